/* Finds the glyphs that an edge of the glass has cut. */
#include "sim/layout/read/state.h"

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
