/* Puts glyphs together into lines of text, and finds which way each reads. */
#include "sim/layout/read/state.h"

#include <stdlib.h>
#include <string.h>

/* ---- Joining ---- */

static direction_t direction_between(rect_t from, rect_t to)
{
    const bool is_stacked = 2 * rect_width(rect_common(from, to)) > MIN(rect_width(from), rect_width(to));
    if (is_stacked && rect_height(rect_common(from, to)) <= 0) {
        return to.top > from.top ? RUNS_DOWN : RUNS_UP;
    }
    return to.left + to.right > from.left + from.right ? RUNS_RIGHT : RUNS_LEFT;
}

static bool has_line_break_between(const reader_t *reader, const glyph_t *a, const glyph_t *b)
{
    const string_t string = string_of(reader->tracer, glyph_call(reader, b));
    const size_t from = glyph_call(reader, a)->place;
    return from + strcspn(string.bytes + from, "\r\n") < glyph_call(reader, b)->place;
}

/* Whether the glyph carries the line on in that direction. */
static bool joins(const reader_t *reader, const text_line_t *line, const glyph_t *glyph,
                  direction_t direction)
{
    const rect_t last = rect_along(line->last->shape.box, direction);
    const rect_t whole = rect_along(line->box, direction);
    const rect_t next = rect_along(glyph->shape.box, direction);
    const int height = MAX(rect_height(whole), rect_height(next));
    const bool same_string = glyphs_share_a_string(reader, line->last, glyph);
    const int vertical_gap = -rect_height(rect_common(whole, next));
    /* A low mark of the same string, such as an underscore, may share no row with the rest. */
    const bool is_low_mark = MIN(rect_height(whole), rect_height(next)) < 4;
    const bool is_level =
        vertical_gap < 0 || (same_string && is_low_mark && vertical_gap < MAX(height, rect_width(next)));
    const bool is_further_on = next.left + next.right > last.left + last.right;
    if (!is_further_on || !is_level) {
        return false;
    }
    if (same_string) {
        return !has_line_break_between(reader, line->last, glyph);
    }
    const bool is_near = next.left - last.right <= height && next.left >= last.right - 1;
    /* A line may set off in a direction other than right only if one call drew both glyphs. */
    const bool is_one_call = glyphs_are_siblings(reader, line->last, glyph) || line->caller.node != 0;
    return is_near && (direction == RUNS_RIGHT || line->has_direction || is_one_call);
}

static void measure_pitch(text_line_t *line)
{
    const rect_t first = rect_along(line->first->shape.box, line->direction);
    const rect_t whole = rect_along(line->box, line->direction);
    const int count = (int)(line->last - line->first) + 1;
    int widest = rect_width(first);
    for (const glyph_t *it = line->first; it <= line->last; it++) {
        widest = MAX(widest, rect_width(rect_along(it->shape.box, line->direction)));
    }
    const int by_widest = widest + 1 + rect_height(whole) / 12;
    const int by_average = (rect_width(whole) + 1 + count / 2) / count + 1;
    const int least = 2 * rect_height(whole) / 3;
    line->pitch = MAX(MIN(by_widest, by_average), least);
}

static void take_glyph(reader_t *reader, glyph_t *glyph)
{
    const caller_t caller = tree_caller(reader, glyph->node);
    if (reader->line_count > 0) {
        text_line_t *line = &reader->lines[reader->line_count - 1];
        const direction_t direction = line->has_direction
                                          ? line->direction
                                          : direction_between(line->last->shape.box, glyph->shape.box);
        if (line->last + 1 == glyph && caller.node == line->caller.node &&
            joins(reader, line, glyph, direction)) {
            line->last = glyph;
            line->box = rect_union(line->box, glyph->shape.box);
            line->direction = direction;
            line->has_direction = true;
            return;
        }
    }
    if (reader->line_count < LINES_OF_TEXT_MAX) {
        reader->lines[reader->line_count++] = (text_line_t){glyph, glyph, glyph->shape.box, .caller = caller};
    }
}

/* ---- Which way up ---- */

/* 1 for a character that has most of its ink at the top, -1 for one that has it at the bottom, and else 0. */
static int expected_lean(const glyph_t *glyph)
{
    if (glyph->code >= ASCII || glyph->is_remnant || glyph->overhang != 0) {
        return 0;
    }
    if (strchr("TFPY79r", (int)glyph->code)) {
        return 1;
    }
    return strchr("LJ6bdh", (int)glyph->code) ? -1 : 0;
}

/* Imagine the glass turned so that the line runs to the right. The result is above 0 if its characters would
 * then be upright, and below 0 if they would be upside down. */
static int uprightness(const text_line_t *line, direction_t direction)
{
    int votes = 0;
    for (const glyph_t *it = line->first; it <= line->last; it++) {
        const int expected = expected_lean(it);
        if (expected != 0) {
            votes += expected * shape_lean(&it->shape, direction >= RUNS_DOWN);
        }
    }
    return direction == RUNS_RIGHT || direction == RUNS_UP ? votes : -votes;
}

static bool is_of_a_string(const reader_t *reader, const text_line_t *line)
{
    for (const glyph_t *it = line->first; it < line->last; it++) {
        const bool is_no_number = it->code < ASCII && it->code > '9' && it[1].code > '9';
        if (glyphs_share_a_string(reader, it, it + 1) || is_no_number) {
            return true;
        }
    }
    return false;
}

static handedness_t handedness_of(int upright_votes)
{
    if (upright_votes > 0) {
        return READS_RIGHTLY;
    }
    return upright_votes < -1 ? READS_MIRRORED : READS_UNKNOWN;
}

/* A string is drawn from its start, but the digits of a number may be drawn from its end. So a number is
 * taken to read in the same direction as most of the strings. With no strings, the shapes of its digits
 * decide. */
static void settle_directions(reader_t *reader)
{
    size_t counts[RUNS_UP + 1] = {0};
    direction_t usual = RUNS_RIGHT;
    int upright = 0;
    for (const text_line_t *it = reader->lines; it < reader->lines + reader->line_count; it++) {
        if (is_of_a_string(reader, it)) {
            counts[it->direction]++;
            if (counts[it->direction] > counts[usual]) {
                usual = it->direction;
            }
            upright += uprightness(it, it->direction);
        }
    }
    for (text_line_t *it = reader->lines; it < reader->lines + reader->line_count; it++) {
        if (!it->has_direction) {
            it->direction = usual;
        } else if (!is_of_a_string(reader, it)) {
            const int votes = counts[usual] ? 0 : uprightness(it, it->direction);
            if (votes != 0) {
                it->is_backwards = votes < 0 && it->direction == RUNS_LEFT;
            } else {
                it->is_backwards = it->direction == opposite_direction(usual);
            }
        }
        measure_pitch(it);
    }
    reader->screen.head.handedness = handedness_of(upright);
}

void lines_find(reader_t *reader)
{
    reader->line_count = 0;
    for (size_t i = 0; i < reader->glyph_count; i++) {
        take_glyph(reader, &reader->glyphs[i]);
    }
    settle_directions(reader);
}
