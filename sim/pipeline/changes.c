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
    bool explained[PIXELS_MAX];
    char *out;
    size_t size;
    unsigned untold;
} telling_t;

static rect_t shifted(rect_t box, move_t by)
{
    return (rect_t){(int16_t)(box.left + by.x), (int16_t)(box.top + by.y), (int16_t)(box.right + by.x),
                    (int16_t)(box.bottom + by.y)};
}

static size_t pixel_at(const telling_t *it, int x, int y)
{
    return (size_t)y * it->golden->picture.width + (size_t)x;
}

static bool is_foreign(const telling_t *it, const element_t *element, int x, int y)
{
    const uint8_t owner = it->screen->owners[pixel_at(it, x, y)];
    return owner != 0 && &it->screen->elements[owner - 1] != element;
}

/* ---- One element ---- */

/* How many pixels of a box differ in that way, and are neither explained yet nor another element's. */
static unsigned differences_in(const telling_t *it, const element_t *element, rect_t box,
                               pixel_verdict_t verdict)
{
    unsigned count = 0;
    box = rect_common(box, it->glass);
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            const size_t pixel = pixel_at(it, x, y);
            count += it->golden->verdict[pixel] == verdict && !it->explained[pixel] &&
                     !is_foreign(it, element, x, y);
        }
    }
    return count;
}

static bool has_new_pixels(const telling_t *it, const element_t *element)
{
    return differences_in(it, element, element->box, PIXEL_TOO_BRIGHT) > 0;
}

/* What a text has lost from either end lies just outside its box. */
static bool has_lost_letters(const telling_t *it, const element_t *element)
{
    const int16_t reach = (int16_t)(2 * rect_height(element->box));
    const rect_t wider =
        rect_union(shifted(element->box, (move_t){-reach, 0}), shifted(element->box, (move_t){reach, 0}));
    return *element->text && differences_in(it, element, wider, PIXEL_TOO_DARK) > 0;
}

/* It must have left where it was, or another text of the same words would pass for its old place. */
static bool stood_at(const telling_t *it, const element_t *element, move_t back)
{
    const golden_t *golden = it->golden;
    bool has_left = false;
    for (int y = element->box.top; y < element->box.bottom; y++) {
        for (int x = element->box.left; x < element->box.right; x++) {
            const size_t was = pixel_at(it, x + back.x, y + back.y);
            if (!is_foreign(it, element, x, y) &&
                golden->wanted.level[was] != golden->picture.level[pixel_at(it, x, y)]) {
                return false;
            }
            has_left |= golden->verdict[was] == PIXEL_TOO_DARK;
        }
    }
    return has_left;
}

/* The nearest such place; or no shift at all. */
static move_t find_old_place(const telling_t *it, const element_t *element)
{
    const rect_t box = element->box;
    move_t best = {0, 0};
    int least = INT16_MAX;
    for (int y = -box.top; y <= it->glass.bottom - box.bottom; y++) {
        for (int x = -box.left; x <= it->glass.right - box.right; x++) {
            const int distance = abs(x) + abs(y);
            if (distance < least && stood_at(it, element, (move_t){x, y})) {
                best = (move_t){x, y};
                least = distance;
            }
        }
    }
    return best;
}

static bool was_blank(const telling_t *it, rect_t box)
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

static void explain_box(telling_t *it, const element_t *element, rect_t box)
{
    box = rect_common(box, it->glass);
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            it->explained[pixel_at(it, x, y)] |= !is_foreign(it, element, x, y);
        }
    }
}

/* A text that has become shorter leaves the rest of its line different too. */
static void explain_line(telling_t *it, const element_t *element)
{
    const rect_t line = {0, (int16_t)(element->box.top - 2), it->glass.right,
                         (int16_t)(element->box.bottom + 2)};
    rect_t reach = element->box;
    for (int side = 0; *element->text && side < 2; side++) {
        const int step = side ? 1 : -1;
        int gap = 0;
        for (int x = side ? reach.right : reach.left - 1;
             rect_holds(it->glass, x, 0) && gap <= rect_height(line); x += step) {
            const rect_t column =
                rect_common((rect_t){(int16_t)x, line.top, (int16_t)(x + 1), line.bottom}, it->glass);
            gap = was_blank(it, column) ? gap + 1 : 0;
            reach = gap ? reach : rect_union(reach, column);
        }
    }
    explain_box(it, element, reach);
}

/* ---- Words ---- */

static void tell(telling_t *it, const char *clause)
{
    enum { ROOM_FOR_COUNT = 24 };
    if (it->untold || (*it->out && strlen(it->out) + strlen(clause) + ROOM_FOR_COUNT > it->size)) {
        it->untold++;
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

static void tell_if_moved(telling_t *it, const element_t *element, const sites_t *sites)
{
    char clause[CLAUSE_SIZE];
    const move_t back = find_old_place(it, element);
    if (back.x || back.y) {
        name_element(clause, element, sites);
        say_move(clause, back);
        tell(it, clause);
        explain_box(it, element, element->box);
        explain_box(it, element, shifted(element->box, back));
    }
}

static void tell_changed(telling_t *it, const element_t *element, const sites_t *sites)
{
    char clause[CLAUSE_SIZE];
    const bool is_new = was_blank(it, element->box);
    name_element(clause, element, sites);
    append(clause, sizeof clause, is_new ? " is new" : " has changed");
    if (*element->text) {
        append(clause, sizeof clause, ", and says \"%.80s\"", element->text);
    }
    tell(it, clause);
    explain_line(it, element);
}

static void tell_the_rest(telling_t *it)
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
        tell(it, words("something is gone from between (%d, %d) and (%d, %d)", box.left, box.top,
                       box.right - 1, box.bottom - 1)
                     .s);
    }
}

/* Moves come first, so that a frame round a text which has moved is not said to have changed. */
void changes_describe(const golden_t *golden, const screen_t *screen, const sites_t *sites, char *out,
                      size_t size)
{
    const element_t *end = screen->elements + screen->head.count;
    telling_t it = {golden,
                    screen,
                    {0, 0, (int16_t)screen->head.width, (int16_t)screen->head.height},
                    .out = out,
                    .size = size};
    *out = '\0';
    for (const element_t *element = screen->elements; element < end; element++) {
        if (has_new_pixels(&it, element)) {
            tell_if_moved(&it, element, sites);
        }
    }
    for (const element_t *element = screen->elements; element < end; element++) {
        if (has_new_pixels(&it, element) || has_lost_letters(&it, element)) {
            tell_changed(&it, element, sites);
        }
    }
    tell_the_rest(&it);
    if (it.untold) {
        append(out, size, "; and %u more", it.untold);
    }
}
