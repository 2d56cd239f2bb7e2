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

/* Only one call can show that a text runs in any way but to the right. */
static bool joins(const reader_t *reader, const text_line_t *line, const glyph_t *glyph,
                  direction_t direction)
{
    const rect_t last = rect_along(line->last->shape.box, direction);
    const rect_t whole = rect_along(line->box, direction);
    const rect_t next = rect_along(glyph->shape.box, direction);
    const int height = MAX(rect_height(whole), rect_height(next));
    const bool same_string = glyphs_share_a_string(reader, line->last, glyph);
    const bool is_one_call = glyphs_are_siblings(reader, line->last, glyph) || line->caller.node != 0;
    const int apart = -rect_height(rect_common(whole, next));
    const bool is_level = apart < 0 || (same_string && apart < MAX(height, rect_width(next)) &&
                                        MIN(rect_height(whole), rect_height(next)) < 4);
    if (next.left + next.right <= last.left + last.right || !is_level) {
        return false;
    }
    if (same_string) {
        return !has_line_break_between(reader, line->last, glyph);
    }
    const bool is_near = next.left - last.right <= height && next.left >= last.right - 1;
    return is_near && (direction == RUNS_RIGHT || line->has_direction || is_one_call);
}

static void measure(text_line_t *line)
{
    const rect_t first = rect_along(line->first->shape.box, line->direction);
    const rect_t whole = rect_along(line->box, line->direction);
    const int count = (int)(line->last - line->first) + 1;
    int widest = rect_width(first);
    for (const glyph_t *it = line->first; it <= line->last; it++) {
        widest = MAX(widest, rect_width(rect_along(it->shape.box, line->direction)));
    }
    line->pitch =
        MAX(MIN(widest + 1 + rect_height(whole) / 12, (rect_width(whole) + 1 + count / 2) / count + 1),
            2 * rect_height(whole) / 3);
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

/* Above 0 if the line stands as it would for a reader who has turned the glass to make it run that way. */
static int uprightness(const text_line_t *line, direction_t direction)
{
    int votes = 0;
    for (const glyph_t *it = line->first; it <= line->last; it++) {
        const int code = it->code < ASCII && !it->is_remnant && it->overhang == 0 ? (int)it->code : ' ';
        const int weight = strchr("TFPY79r", code) ? 1 : strchr("LJ6bdh", code) ? -1 : 0;
        votes += weight ? weight * shape_lean(&it->shape, direction >= RUNS_DOWN) : 0;
    }
    return direction == RUNS_RIGHT || direction == RUNS_UP ? votes : -votes;
}

static bool is_of_a_string(const reader_t *reader, const text_line_t *line)
{
    for (const glyph_t *it = line->first; it < line->last; it++) {
        if (glyphs_share_a_string(reader, it, it + 1) ||
            (it->code < ASCII && it->code > '9' && it[1].code > '9')) {
            return true;
        }
    }
    return false;
}

static direction_t opposite(direction_t direction)
{
    return (direction_t)(direction ^ 1U);
}

/* A string is drawn from its start. The digits of a number may be drawn from its end, so they read as the
 * strings do, or else as their own shapes say. */
static void settle_directions(reader_t *reader)
{
    size_t counts[RUNS_UP + 1] = {0};
    direction_t usual = RUNS_RIGHT;
    int upright = 0;
    for (const text_line_t *it = reader->lines; it < reader->lines + reader->line_count; it++) {
        if (is_of_a_string(reader, it)) {
            counts[it->direction]++;
            usual = counts[it->direction] > counts[usual] ? it->direction : usual;
            upright += uprightness(it, it->direction);
        }
    }
    for (text_line_t *it = reader->lines; it < reader->lines + reader->line_count; it++) {
        it->direction = it->has_direction ? it->direction : usual;
        if (it->has_direction && !is_of_a_string(reader, it)) {
            const int votes = counts[usual] ? 0 : uprightness(it, it->direction);
            it->is_backwards =
                votes ? votes < 0 && it->direction == RUNS_LEFT : it->direction == opposite(usual);
        }
        measure(it);
    }
    reader->screen.head.handedness = upright > 0    ? READS_RIGHTLY
                                     : upright < -1 ? READS_MIRRORED
                                                    : READS_UNKNOWN;
}

void lines_find(reader_t *reader)
{
    reader->line_count = 0;
    for (size_t i = 0; i < reader->glyph_count; i++) {
        take_glyph(reader, &reader->glyphs[i]);
    }
    settle_directions(reader);
}
