#include "sim/layout/read/shape.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* In a smaller font, strokes run together. */
enum { LEGIBLE_SIDE = 6 };

static bool has_ink(const shape_t *shape, int x, int y)
{
    if (!rect_holds(shape->box, x, y)) {
        return false;
    }
    return (shape->rows[y - shape->box.top] >> (x - shape->box.left)) & 1;
}

void shape_trim(shape_t *shape)
{
    int first = -1;
    int last = -1;
    uint64_t columns = 0;
    shape->pixels = 0;
    for (int y = 0; y < rect_height(shape->box); y++) {
        if (shape->rows[y]) {
            first = first < 0 ? y : first;
            last = y;
        }
        columns |= shape->rows[y];
        shape->pixels += (unsigned)__builtin_popcountll(shape->rows[y]);
    }
    if (!columns) {
        shape->box = (rect_t){0};
        return;
    }
    const int left = __builtin_ctzll(columns);
    const int right = SHAPE_SIDE - __builtin_clzll(columns);
    for (int y = first; y <= last; y++) {
        shape->rows[y - first] = shape->rows[y] >> left;
    }
    const rect_t was = shape->box;
    shape->box = (rect_t){(int16_t)(was.left + left), (int16_t)(was.top + first), (int16_t)(was.left + right),
                          (int16_t)(was.top + last + 1)};
}

bool shape_equals(const shape_t *a, const shape_t *b)
{
    return rect_height(a->box) == rect_height(b->box) &&
           memcmp(a->rows, b->rows, (size_t)rect_height(a->box) * sizeof *a->rows) == 0;
}

bool shape_is_flat(const shape_t *shape)
{
    uint64_t inked = 0;
    for (int y = 0; y < rect_height(shape->box); y++) {
        if (shape->rows[y] && inked && shape->rows[y] != inked) {
            return false;
        }
        inked |= shape->rows[y];
    }
    return true;
}

/* ---- Holes and pieces ---- */

/* With a margin of one pixel all round. */
enum { PLOT_SIDE = SHAPE_SIDE + 2 };

typedef struct {
    int width, height;
    bool open[PLOT_SIDE * PLOT_SIDE];
} plot_t;

static void flood(plot_t *plot, int start, bool with_corners)
{
    static const int steps[][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {1, -1}, {-1, 1}, {-1, -1}};
    const size_t step_count = with_corners ? COUNT_OF(steps) : COUNT_OF(steps) / 2;
    uint16_t waiting[PLOT_SIDE * PLOT_SIDE];
    size_t count = 0;
    plot->open[start] = false;
    waiting[count++] = (uint16_t)start;
    while (count > 0) {
        const int at = waiting[--count];
        for (size_t i = 0; i < step_count; i++) {
            const int x = at % plot->width + steps[i][0];
            const int y = at / plot->width + steps[i][1];
            const bool is_inside = x >= 0 && x < plot->width && y >= 0 && y < plot->height;
            const int neighbour = y * plot->width + x;
            if (is_inside && plot->open[neighbour]) {
                plot->open[neighbour] = false;
                waiting[count++] = (uint16_t)neighbour;
            }
        }
    }
}

/* Counts the connected regions of ink, or of background. Ink pixels that touch at a corner are connected, so
 * background pixels that do are not. Whatever lies outside `within` belongs to neither. */
static unsigned count_regions(const shape_t *shape, bool of_ink, rect_t within)
{
    plot_t plot = {rect_width(shape->box) + 2, rect_height(shape->box) + 2};
    unsigned count = 0;
    for (int at = 0; at < plot.width * plot.height; at++) {
        const int x = shape->box.left - 1 + at % plot.width;
        const int y = shape->box.top - 1 + at / plot.width;
        plot.open[at] = has_ink(shape, x, y) == of_ink && rect_holds(within, x, y);
    }
    for (int at = 0; at < plot.width * plot.height; at++) {
        if (plot.open[at]) {
            flood(&plot, at, of_ink);
            count++;
        }
    }
    return count;
}

static unsigned count_pieces(const shape_t *shape)
{
    return count_regions(shape, true, shape->box);
}

/* One region of the background is the outside, and no hole. */
static unsigned count_holes(const shape_t *shape)
{
    const rect_t everywhere = {INT16_MIN, INT16_MIN, INT16_MAX, INT16_MAX};
    return count_regions(shape, false, everywhere) - 1;
}

bool shape_is_ring(const shape_t *shape)
{
    return count_pieces(shape) == 1 && count_holes(shape) == 1;
}

static bool is_legible(const shape_t *shape, uint32_t code)
{
    const int longer = MAX(rect_width(shape->box), rect_height(shape->box));
    const int shorter = MIN(rect_width(shape->box), rect_height(shape->box));
    const int needed = islower((int)code) ? LEGIBLE_SIDE - 1 : LEGIBLE_SIDE;
    return longer >= needed && shorter > 3;
}

typedef struct {
    const char *characters;
    unsigned least_holes, most_holes, most_pieces;
} kind_t;

/* The ranges allow for fonts that differ: a 4 may be open, an e shut, a zero slashed, and a small font may
 * have only capitals. NULL if nothing is known of the character. */
static const kind_t *kind_of(uint32_t code)
{
    static const kind_t kinds[] = {
        {"CEFGHIJKLNSTUVXYZcfhklnstuvxyz12357", .most_pieces = 1},
        {"ADOPRabdopq69", .least_holes = 1, .most_holes = 2, .most_pieces = 1},
        {"B8", .least_holes = 2, .most_holes = 2, .most_pieces = 1},
        {"0Q", .least_holes = 1, .most_holes = 2, .most_pieces = 2},
        {"ij", .most_pieces = 2},
        {"MWmwegr4", .most_holes = 2, .most_pieces = 1},
        {"()[]{}<>/\\+^~,'", .most_pieces = 1},
        {":;!?=\"", .most_pieces = 2},
    };
    if (code <= ' ' || code > '~') {
        return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (strchr(kinds[i].characters, (int)code)) {
            return &kinds[i];
        }
    }
    return NULL;
}

likeness_t shape_likeness(const shape_t *shape, uint32_t code)
{
    const kind_t *kind = kind_of(code);
    if (!kind || !is_legible(shape, code)) {
        return LIKENESS_UNKNOWN;
    }
    const unsigned holes = count_holes(shape);
    const bool has_its_holes = holes >= kind->least_holes && holes <= kind->most_holes;
    return has_its_holes && count_pieces(shape) <= kind->most_pieces ? LIKENESS_FITS : LIKENESS_DIFFERS;
}

/* ---- Edges ---- */

static bool shows_as(const shape_t *whole, const shape_t *part, rect_t glass)
{
    const rect_t shown = rect_common(whole->box, glass);
    for (int y = shown.top; y < shown.bottom; y++) {
        for (int x = shown.left; x < shown.right; x++) {
            if (has_ink(whole, x, y) != has_ink(part, x, y)) {
                return false;
            }
        }
    }
    return true;
}

int shape_overhang(const shape_t *part, const shape_t *whole, rect_t glass)
{
    const int width = rect_width(whole->box);
    const int height = rect_height(whole->box);
    shape_t moved = *whole;
    for (int top = part->box.top; top + height >= part->box.bottom; top--) {
        for (int left = part->box.left; left + width >= part->box.right; left--) {
            moved.box =
                (rect_t){(int16_t)left, (int16_t)top, (int16_t)(left + width), (int16_t)(top + height)};
            const int across = MAX(glass.left - moved.box.left, moved.box.right - glass.right);
            const int down = MAX(glass.top - moved.box.top, moved.box.bottom - glass.bottom);
            if (MAX(across, down) > 0 && shows_as(&moved, part, glass)) {
                return MAX(across, down);
            }
        }
    }
    return 0;
}

bool shape_is_cut_open(const shape_t *shape, uint32_t code, rect_t glass)
{
    const kind_t *kind = kind_of(code);
    if (!kind || kind->least_holes == 0) {
        return false;
    }
    const unsigned holes = count_holes(shape);
    const unsigned holes_against_edge = count_regions(shape, false, glass) - 1;
    /* A slashed zero keeps one of its holes. */
    const bool may_lack_one = holes < kind->least_holes || code == '0';
    return may_lack_one && holes_against_edge > holes && count_pieces(shape) == 1;
}

int shape_lean(const shape_t *shape, bool along_x)
{
    const rect_t box = shape->box;
    int moment = 0;
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            const int from_middle =
                along_x ? box.left + box.right - 1 - 2 * x : box.top + box.bottom - 1 - 2 * y;
            moment += has_ink(shape, x, y) ? from_middle : 0;
        }
    }
    const int side = along_x ? rect_width(box) : rect_height(box);
    /* The moment is in half pixels, so this asks for the ink's centre to be off by over 1/32 of the side. */
    if (16 * abs(moment) <= side * (int)shape->pixels) {
        return 0;
    }
    return moment > 0 ? 1 : -1;
}
