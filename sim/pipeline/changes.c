#include "sim/pipeline/changes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { CLAUSE_SIZE = 200 };

typedef struct {
    int x, y;
} move_t;

typedef struct {
    const golden_t *golden;
    const screen_t *screen;
    rect_t glass;
    bool explained[PIXELS_MAX]; /* a clause already accounts for this pixel */
    char *out;
    size_t size;
    unsigned omitted; /* clauses that did not fit in `out` */
} description_t;

static rect_t shifted(rect_t box, move_t by)
{
    return (rect_t){(int16_t)(box.left + by.x), (int16_t)(box.top + by.y), (int16_t)(box.right + by.x),
                    (int16_t)(box.bottom + by.y)};
}

static size_t pixel_at(const description_t *it, int x, int y)
{
    return (size_t)y * it->golden->picture.width + (size_t)x;
}

static bool belongs_to_another(const description_t *it, const element_t *element, int x, int y)
{
    const uint8_t owner = it->screen->owners[pixel_at(it, x, y)];
    return owner != 0 && &it->screen->elements[owner - 1] != element;
}

/* ---- One element ---- */

/* Counts the pixels of a box that have this verdict. Those that are explained already, or that belong to
 * another element, are left out. */
static unsigned differences_in(const description_t *it, const element_t *element, rect_t box,
                               pixel_verdict_t verdict)
{
    unsigned count = 0;
    box = rect_common(box, it->glass);
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            const size_t pixel = pixel_at(it, x, y);
            if (it->golden->verdict[pixel] == verdict && !it->explained[pixel] &&
                !belongs_to_another(it, element, x, y)) {
                count++;
            }
        }
    }
    return count;
}

static bool has_new_pixels(const description_t *it, const element_t *element)
{
    return differences_in(it, element, element->box, PIXEL_TOO_BRIGHT) > 0;
}

/* Letters that a text has lost from either end lay just outside its box, so a wider box is searched. */
static bool has_lost_letters(const description_t *it, const element_t *element)
{
    const int16_t reach = (int16_t)(2 * rect_height(element->box));
    const rect_t wider =
        rect_union(shifted(element->box, (move_t){-reach, 0}), shifted(element->box, (move_t){reach, 0}));
    return *element->text && differences_in(it, element, wider, PIXEL_TOO_DARK) > 0;
}

/* Whether the golden picture has the element's pixels at the offset `back`. Some pixel there must also have
 * gone dark. Otherwise a second text with the same words would be taken for the element's old place. */
static bool has_moved_from(const description_t *it, const element_t *element, move_t back)
{
    const golden_t *golden = it->golden;
    bool has_left = false;
    for (int y = element->box.top; y < element->box.bottom; y++) {
        for (int x = element->box.left; x < element->box.right; x++) {
            const size_t was = pixel_at(it, x + back.x, y + back.y);
            if (!belongs_to_another(it, element, x, y) &&
                golden->wanted.level[was] != golden->picture.level[pixel_at(it, x, y)]) {
                return false;
            }
            has_left |= golden->verdict[was] == PIXEL_TOO_DARK;
        }
    }
    return has_left;
}

/* The offset of the nearest place that the element may have moved from, or (0, 0) if there is none. */
static move_t find_old_place(const description_t *it, const element_t *element)
{
    const rect_t box = element->box;
    move_t best = {0, 0};
    int least = INT16_MAX;
    for (int y = -box.top; y <= it->glass.bottom - box.bottom; y++) {
        for (int x = -box.left; x <= it->glass.right - box.right; x++) {
            const int distance = abs(x) + abs(y);
            if (distance < least && has_moved_from(it, element, (move_t){x, y})) {
                best = (move_t){x, y};
                least = distance;
            }
        }
    }
    return best;
}

static bool was_blank(const description_t *it, rect_t box)
{
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            if (it->golden->wanted.level[pixel_at(it, x, y)]) {
                return false;
            }
        }
    }
    return true;
}

static void explain_box(description_t *it, const element_t *element, rect_t box)
{
    box = rect_common(box, it->glass);
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            it->explained[pixel_at(it, x, y)] |= !belongs_to_another(it, element, x, y);
        }
    }
}

/* Widens `box` over what the golden picture has on the same line of text, from column `x` in the direction of
 * `step`. It stops at a gap that is wider than the line is high. */
static rect_t extend_along_line(const description_t *it, rect_t box, rect_t line, int x, int step)
{
    int gap = 0;
    for (; rect_holds(it->glass, x, 0) && gap <= rect_height(line); x += step) {
        const rect_t column =
            rect_common((rect_t){(int16_t)x, line.top, (int16_t)(x + 1), line.bottom}, it->glass);
        if (was_blank(it, column)) {
            gap++;
        } else {
            gap = 0;
            box = rect_union(box, column);
        }
    }
    return box;
}

/* If a text has become shorter, the rest of its line differs too, and that is part of the same change. */
static void explain_line(description_t *it, const element_t *element)
{
    enum { MARGIN = 2 };
    const rect_t line = {0, (int16_t)(element->box.top - MARGIN), it->glass.right,
                         (int16_t)(element->box.bottom + MARGIN)};
    rect_t box = element->box;
    if (*element->text) {
        box = extend_along_line(it, box, line, box.left - 1, -1);
        box = extend_along_line(it, box, line, box.right, 1);
    }
    explain_box(it, element, box);
}

/* ---- Words ---- */

static bool has_clause(const description_t *it, const char *clause)
{
    const size_t length = strlen(clause);
    for (const char *at = strstr(it->out, clause); at; at = strstr(at + 1, clause)) {
        if (at[length] == ';' || at[length] == '\0') {
            return true;
        }
    }
    return false;
}

/* One line in a loop draws many elements, and what holds for them all is said once. */
static void add_clause(description_t *it, const char *clause)
{
    enum { ROOM_FOR_COUNT = 24 };
    if (has_clause(it, clause)) {
        return;
    }
    const bool fits = !*it->out || strlen(it->out) + strlen(clause) + ROOM_FOR_COUNT <= it->size;
    if (it->omitted || !fits) {
        it->omitted++;
    } else {
        append(it->out, it->size, "%s%s", *it->out ? "; " : "", clause);
    }
}

static void name_element(char clause[CLAUSE_SIZE], const element_t *element, const sites_t *sites)
{
    const frame_t frame = sites_cite(sites, element->site, "");
    const char *slash = strrchr(frame.file, '/');
    snprintf(clause, CLAUSE_SIZE, "the %s at ", *element->text ? "text" : "drawing");
    if (frame.line) {
        append(clause, CLAUSE_SIZE, "%.60s:%" PRIu32, slash ? slash + 1 : frame.file, frame.line);
    } else {
        append(clause, CLAUSE_SIZE, "(%d, %d)", element->box.left, element->box.top);
    }
}

static void say_distance(char clause[CLAUSE_SIZE], int pixels, const char *less, const char *more)
{
    append(clause, CLAUSE_SIZE, "%d pixel%s %s", abs(pixels), plural((uint64_t)abs(pixels)),
           pixels < 0 ? less : more);
}

static void say_move(char clause[CLAUSE_SIZE], move_t back)
{
    append(clause, CLAUSE_SIZE, " is ");
    if (back.x) {
        say_distance(clause, -back.x, "further left", "further right");
    }
    if (back.x && back.y) {
        append(clause, CLAUSE_SIZE, " and ");
    }
    if (back.y) {
        say_distance(clause, -back.y, "higher", "lower");
    }
}

static void describe_if_moved(description_t *it, const element_t *element, const sites_t *sites)
{
    char clause[CLAUSE_SIZE];
    const move_t back = find_old_place(it, element);
    if (back.x || back.y) {
        name_element(clause, element, sites);
        say_move(clause, back);
        add_clause(it, clause);
        explain_box(it, element, element->box);
        explain_box(it, element, shifted(element->box, back));
    }
}

static void describe_change(description_t *it, const element_t *element, const sites_t *sites)
{
    char clause[CLAUSE_SIZE];
    const bool is_new = was_blank(it, element->box);
    name_element(clause, element, sites);
    append(clause, sizeof clause, is_new ? " is new" : " has changed");
    if (*element->text) {
        append(clause, sizeof clause, ", and says \"%.80s\"", element->text);
    }
    add_clause(it, clause);
    explain_line(it, element);
}

static void describe_the_rest(description_t *it)
{
    rect_t box = {0};
    for (int y = 0; y < it->glass.bottom; y++) {
        for (int x = 0; x < it->glass.right; x++) {
            if (golden_differs_at(it->golden, (unsigned)x, (unsigned)y) &&
                !it->explained[pixel_at(it, x, y)]) {
                box = rect_union(box, rect_of_pixel(x, y));
            }
        }
    }
    if (!rect_is_empty(box)) {
        const words_t clause = words("something is gone from between (%d, %d) and (%d, %d)", box.left,
                                     box.top, box.right - 1, box.bottom - 1);
        add_clause(it, clause.s);
    }
}

/* Moves come first, so that a frame round a text which has moved is not said to have changed. */
void changes_describe(const golden_t *golden, const screen_t *screen, const sites_t *sites, char *out,
                      size_t size)
{
    const element_t *end = screen->elements + screen->head.count;
    const rect_t glass = {0, 0, (int16_t)screen->head.width, (int16_t)screen->head.height};
    description_t it = {.golden = golden, .screen = screen, .glass = glass, .out = out, .size = size};
    *out = '\0';
    for (const element_t *element = screen->elements; element < end; element++) {
        if (has_new_pixels(&it, element)) {
            describe_if_moved(&it, element, sites);
        }
    }
    for (const element_t *element = screen->elements; element < end; element++) {
        if (has_new_pixels(&it, element) || has_lost_letters(&it, element)) {
            describe_change(&it, element, sites);
        }
    }
    describe_the_rest(&it);
    if (it.omitted) {
        append(out, size, "; and %u more", it.omitted);
    }
}
