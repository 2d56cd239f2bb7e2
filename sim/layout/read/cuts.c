/* Finds the glyphs that an edge of the glass has cut.
 *
 * If the character has been seen whole, the cut is measured. If not, it is inferred from what characters are
 * like in any font, which misses a cut of a row or two through letters that have no holes. */
#include "sim/layout/read/state.h"

#include <ctype.h>
#include <string.h>

/* ---- Against a specimen ---- */

static bool is_at_an_edge(rect_t box, rect_t glass)
{
    return box.left <= 1 || box.top <= 1 || box.right >= glass.right - 1 || box.bottom >= glass.bottom - 1;
}

/* A specimen is the shape of a character that was seen whole. A glyph is cut by an edge if it is exactly the
 * part of a specimen that would show there. A new shape that is not cut becomes a specimen itself. */
static void compare_with_specimens(reader_t *reader, glyph_t *glyph)
{
    shape_t *specimens = reader->specimens[glyph->code];
    size_t *count = &reader->specimen_counts[glyph->code];
    for (size_t i = 0; i < MIN(*count, SPECIMENS); i++) {
        if (shape_equals(&glyph->shape, &specimens[i])) {
            return;
        }
    }
    const bool may_be_cut = is_at_an_edge(glyph->shape.box, reader_glass(reader));
    for (size_t i = 0; may_be_cut && i < MIN(*count, SPECIMENS); i++) {
        glyph->overhang = shape_overhang(&glyph->shape, &specimens[i], reader_glass(reader));
        if (glyph->overhang > 0) {
            glyph->is_remnant |= 2 * glyph->shape.pixels < specimens[i].pixels;
            return;
        }
    }
    if (!glyph->is_remnant) {
        specimens[(*count)++ % SPECIMENS] = glyph->shape;
    }
}

static void compare_glyphs(reader_t *reader, bool at_edge)
{
    for (glyph_t *it = reader->glyphs; it < reader->glyphs + reader->glyph_count; it++) {
        if (is_printable(it->code) && is_at_an_edge(it->shape.box, reader_glass(reader)) == at_edge) {
            compare_with_specimens(reader, it);
        }
    }
}

void cuts_measure(reader_t *reader)
{
    /* Those that are clear of the edges go first, to be specimens for the rest. */
    compare_glyphs(reader, false);
    compare_glyphs(reader, true);
}

/* ---- With no specimen ---- */

/* In a font whose characters are smaller than this, holes are left open on purpose. */
enum { SMALLEST_SIDE = 5 };

typedef enum { WIDTH_OF_ITS_OWN, WIDTH_OF_DIGITS, WIDTH_OF_CAPITALS, WIDTH_OF_SMALL_LETTERS } width_class_t;

/* The characters of one class are about equally wide in any font. */
static width_class_t width_class(const glyph_t *glyph)
{
    const int code = (int)glyph->code;
    if (glyph->is_remnant || !is_printable(glyph->code) || !isalnum(code) || strchr("MWmwIJijlfrt1", code)) {
        return WIDTH_OF_ITS_OWN;
    }
    if (isdigit(code)) {
        return WIDTH_OF_DIGITS;
    }
    return isupper(code) ? WIDTH_OF_CAPITALS : WIDTH_OF_SMALL_LETTERS;
}

static rect_t box_along(const text_line_t *line, const glyph_t *glyph)
{
    return rect_along(glyph->shape.box, line->direction);
}

/* The glass, with all but one of its edges moved out of reach. */
static rect_t glass_with_one_edge(const reader_t *reader, direction_t edge)
{
    const rect_t glass = reader_glass(reader);
    const rect_t sides[] = {
        [RUNS_RIGHT] = {INT16_MIN, INT16_MIN, glass.right, INT16_MAX},
        [RUNS_LEFT] = {glass.left, INT16_MIN, INT16_MAX, INT16_MAX},
        [RUNS_DOWN] = {INT16_MIN, INT16_MIN, INT16_MAX, glass.bottom},
        [RUNS_UP] = {INT16_MIN, glass.top, INT16_MAX, INT16_MAX},
    };
    return sides[edge];
}

/* Some fonts fill the bowl of an `a`, or leave that of an `R` open, so those are no evidence. */
static bool is_cut_open(const reader_t *reader, const glyph_t *glyph, direction_t edge)
{
    const rect_t box = glyph->shape.box;
    const bool is_small = MAX(rect_width(box), rect_height(box)) < SMALLEST_SIDE;
    if (glyph->is_remnant || is_small || glyph->code == 'a' || glyph->code == 'R') {
        return false;
    }
    return shape_is_cut_open(&glyph->shape, glyph->code, glass_with_one_edge(reader, edge));
}

/* A digit or a capital is seldom much wider than it is tall. */
static bool is_too_low(const text_line_t *line, const glyph_t *glyph)
{
    const bool is_tall_kind =
        width_class(glyph) == WIDTH_OF_DIGITS || width_class(glyph) == WIDTH_OF_CAPITALS;
    const int width = rect_width(box_along(line, glyph));
    const int height = rect_height(rect_along(line->box, line->direction));
    return is_tall_kind && width >= SMALLEST_SIDE && 3 * height < 2 * width;
}

/* Whether the line's last glyph is at most three fifths as wide as each other one of its class. A few
 * letters are as narrow as that in common fonts, such as the s of Times. */
static bool ends_too_narrow(const text_line_t *line)
{
    const width_class_t class = width_class(line->last);
    if (class == WIDTH_OF_ITS_OWN || strchr("EFLSs", (int)line->last->code)) {
        return false;
    }
    const int width = rect_width(box_along(line, line->last));
    size_t peers = 0;
    for (const glyph_t *it = line->first; it < line->last; it++) {
        if (width_class(it) == class) {
            if (5 * width > 3 * rect_width(box_along(line, it))) {
                return false;
            }
            peers++;
        }
    }
    return peers > 0;
}

static bool is_cut_by(const reader_t *reader, const text_line_t *line, const glyph_t *glyph, direction_t edge)
{
    if (rect_along(glyph->shape.box, edge).right < rect_along(reader_glass(reader), edge).right) {
        return false;
    }
    if (edge == line->direction) {
        return glyph == line->last && (is_cut_open(reader, glyph, edge) || ends_too_narrow(line));
    }
    return is_cut_open(reader, glyph, edge) || is_too_low(line, glyph);
}

/* A lone glyph is not judged, since it may be an icon. Nor is the edge where a line begins, since whole text
 * often touches it. */
static void infer_cut(const reader_t *reader, text_line_t *line)
{
    if (line->first == line->last) {
        return;
    }
    for (direction_t edge = RUNS_RIGHT; edge <= RUNS_UP; edge++) {
        if (edge == opposite_direction(line->direction)) {
            continue;
        }
        for (glyph_t *it = line->first; it <= line->last; it++) {
            if (is_cut_by(reader, line, it, edge)) {
                it->looks_cut = true;
                line->is_cut = true;
                line->cut_edge = edge;
            }
        }
    }
}

void cuts_infer(reader_t *reader)
{
    for (size_t i = 0; i < reader->line_count; i++) {
        infer_cut(reader, &reader->lines[i]);
    }
}
