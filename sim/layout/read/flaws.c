/* The layout rules. Each judges one screen, and a flaw is reported only once it has stood still. */
#include "sim/layout/read/state.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* A ticker that steps by whole characters moves more often than this. */
#define STANDS_STILL (600 * MILLISECOND)

/* ---- The list ---- */

static uint64_t identity_of(const flaw_t *flaw)
{
    return (flaw->site ? flaw->site : flaw->path) * RULE_COUNT + flaw->rule;
}

/* The key tells whether a flaw on the next screen is the same one: the same code must begin its text with the
 * same character at the same place. A number may change, so a first digit counts only for its rough row. */
static uint64_t key_of(const reader_t *reader, const flaw_t *flaw, const text_line_t *line)
{
    const traced_call_t *call = glyph_call(reader, line->first);
    const bool is_digit = line->first->code < ASCII && isdigit((int)line->first->code);
    const rect_t start = rect_along(line->first->shape.box, line->direction);
    const int position = is_digit ? start.top / 4 : start.left * 512 + start.top;
    const uint64_t character = is_digit ? 0 : line->first->code;
    const uint64_t index = call->is_letter ? call->place : 0;
    return identity_of(flaw) ^ ((uint64_t)(uint32_t)position << 32) ^ (character << 24) ^ (index << 16);
}

static void add_flaw(reader_t *reader, rule_t rule, const text_line_t *line, const char *format, ...)
    PRINTF_LIKE(4, 5);

static void add_flaw(reader_t *reader, rule_t rule, const text_line_t *line, const char *format, ...)
{
    if (reader->flaw_count == FLAWS_MAX) {
        return;
    }
    const traced_call_t *call = glyph_call(reader, line->first);
    standing_flaw_t *it = &reader->flaws[reader->flaw_count++];
    *it = (standing_flaw_t){{rule, line->caller.site, call->path}, .since = reader->screen.head.at};
    it->key = key_of(reader, &it->flaw, line);
    it->left = rect_along(line->first->shape.box, line->direction).left;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(it->flaw.text, sizeof it->flaw.text, format, arguments);
    va_end(arguments);
    /* The ink of a 1 begins further in than that of other digits, so a number that stands still has some
     * play. */
    const int play = MAX(line->pitch / 3, 1);
    for (size_t i = 0; i < reader->earlier_count; i++) {
        const standing_flaw_t *earlier = &reader->earlier_flaws[i];
        if (earlier->key == it->key && abs(earlier->left - it->left) <= play) {
            it->since = earlier->since;
            it->left = earlier->left;
            return;
        }
    }
}

/* The same words are not said again for another way to the same line. */
static bool was_reported(const reader_t *reader, const flaw_t *flaw)
{
    for (const flaw_t *it = reader->reported; it < reader->reported + reader->reported_count; it++) {
        if (identity_of(it) == identity_of(flaw) || strcmp(it->text, flaw->text) == 0) {
            return true;
        }
    }
    return false;
}

const flaw_t *reader_next_flaw(reader_t *reader, ps_t now)
{
    if (reader->reported_count >= FLAWS_REPORTED_MAX) {
        return NULL;
    }
    for (const standing_flaw_t *it = reader->flaws; it < reader->flaws + reader->flaw_count; it++) {
        if (now - it->since >= STANDS_STILL && !was_reported(reader, &it->flaw)) {
            reader->reported[reader->reported_count++] = it->flaw;
            return &it->flaw;
        }
    }
    return NULL;
}

/* ---- What a line has lost ---- */

/* The characters of its string, before or after it, that were drawn and are nowhere on the glass. */
typedef struct {
    string_t string;
    size_t lost; /* how many bytes they reach from the line, spaces included */
    int spaces;  /* between those and the line */
} loss_t;

/* The place in the string at which a search outwards from that glyph must stop: that of the next glyph on the
 * glass, or else just outside the string. */
static ptrdiff_t limit_of_loss(const reader_t *reader, const glyph_t *edge, size_t length, bool at_end)
{
    if (at_end) {
        const bool has_next =
            edge + 1 < reader->glyphs + reader->glyph_count && glyphs_share_a_string(reader, edge, edge + 1);
        return has_next ? (ptrdiff_t)glyph_call(reader, edge + 1)->place : (ptrdiff_t)length;
    }
    const bool has_previous = edge > reader->glyphs && glyphs_share_a_string(reader, edge - 1, edge);
    return has_previous ? (ptrdiff_t)glyph_call(reader, edge - 1)->place : -1;
}

static loss_t loss_of(const reader_t *reader, const text_line_t *line, bool at_end)
{
    const glyph_t *edge = at_end ? line->last : line->first;
    loss_t it = {string_of(reader->tracer, glyph_call(reader, edge))};
    if (it.string.length == 0) {
        return it;
    }
    const ptrdiff_t step = at_end ? 1 : -1;
    const ptrdiff_t place = glyph_call(reader, edge)->place;
    const ptrdiff_t limit = limit_of_loss(reader, edge, it.string.length, at_end);
    for (ptrdiff_t at = place + step; at != limit && !strchr("\r\n", it.string.bytes[at]); at += step) {
        if (isgraph((unsigned char)it.string.bytes[at])) {
            it.lost = (size_t)((at - place) * step);
        } else if (it.lost == 0 && it.string.bytes[at] == ' ') {
            it.spaces++;
        }
    }
    return it;
}

/* The line as it was meant, with what it has lost at either end. */
static words_t meant_text(const reader_t *reader, const text_line_t *line)
{
    const loss_t front = loss_of(reader, line, false);
    const loss_t back = loss_of(reader, line, true);
    const size_t first = glyph_call(reader, line->first)->place;
    const size_t last = glyph_call(reader, line->last)->place;
    const bool is_one_string =
        front.string.length > 0 && glyphs_are_siblings(reader, line->first, line->last) && first <= last;
    if (!is_one_string) {
        return words("%s%.*s", line->text, (int)back.lost, back.lost ? back.string.bytes + last + 1 : "");
    }
    const span_t character = string_character_at(&front.string, first - front.lost);
    const char *start = character.at ? character.at : front.string.bytes + first - front.lost;
    return words("%.*s", (int)(front.string.bytes + last + 1 + back.lost - start), start);
}

static bool is_readable(const text_line_t *line)
{
    return *line->text != '\0';
}

/* ---- text-clipped ---- */

static const char *edge_name(direction_t direction)
{
    static const char *const names[] = {
        [RUNS_RIGHT] = "right", [RUNS_LEFT] = "left", [RUNS_DOWN] = "bottom", [RUNS_UP] = "top"};
    return names[direction];
}

/* Whether another text lies beyond that end of the line. If so, the lost letters were covered and not cut
 * off. */
static bool has_neighbour(const reader_t *reader, const text_line_t *line, bool at_end)
{
    const rect_t box = rect_along(line->box, line->direction);
    for (const text_line_t *it = reader->lines; it < reader->lines + reader->line_count; it++) {
        const rect_t other = rect_along(it->box, line->direction);
        const bool is_beyond = at_end ? other.right > box.right : other.left < box.left;
        if (is_beyond && 2 * rect_height(rect_common(box, other)) > rect_height(box)) {
            return true;
        }
    }
    return false;
}

static bool judge_lost_letters(reader_t *reader, const text_line_t *line, bool at_end)
{
    const rect_t box = rect_along(line->box, line->direction);
    const rect_t glass = rect_along(reader_glass(reader), line->direction);
    const loss_t loss = loss_of(reader, line, at_end);
    const int room = at_end ? glass.right - box.right : box.left - glass.left;
    if (loss.lost == 0 || room > (loss.spaces + 1) * line->pitch || has_neighbour(reader, line, at_end)) {
        return false;
    }
    const int letters = (int)(glyph_call(reader, line->last)->place - glyph_call(reader, line->first)->place);
    const int run = rect_along(line->last->shape.box, line->direction).left - box.left;
    const bool is_measured = glyphs_share_a_string(reader, line->first, line->last);
    const int lost_width = is_measured ? (int)loss.lost * run / letters : (int)loss.lost * line->pitch;
    const glyph_t *outermost = at_end ? line->last : line->first;
    const int excess = MAX(lost_width + outermost->overhang - room, 1);
    const direction_t edge = at_end ? line->direction : opposite_direction(line->direction);
    add_flaw(reader, RULE_TEXT_CLIPPED, line,
             "`%s` runs about %d pixel%s past the %s edge\nonly `%s` shows; shorten it, move it or use a "
             "smaller font",
             meant_text(reader, line).s, excess, plural((uint64_t)excess), edge_name(edge), line->text);
    return true;
}

static direction_t nearest_edge(rect_t box, rect_t glass)
{
    const int distances[] = {[RUNS_RIGHT] = glass.right - box.right,
                             [RUNS_LEFT] = box.left,
                             [RUNS_DOWN] = glass.bottom - box.bottom,
                             [RUNS_UP] = box.top};
    direction_t nearest = RUNS_RIGHT;
    for (direction_t edge = RUNS_RIGHT; edge <= RUNS_UP; edge++) {
        if (distances[edge] <= distances[nearest]) {
            nearest = edge;
        }
    }
    return nearest;
}

/* A glyph that is a plain bar matches part of any longer bar. So it counts as cut only if little of it is
 * left, and its line can be read. */
static void judge_cut_glyphs(reader_t *reader, const text_line_t *line)
{
    const glyph_t *worst = NULL;
    for (const glyph_t *it = line->first; it <= line->last; it++) {
        const bool is_proof =
            it->overhang > 0 && (!shape_is_flat(&it->shape) || (it->is_remnant && is_readable(line)));
        if (is_proof && (!worst || it->overhang > worst->overhang)) {
            worst = it;
        }
    }
    if (worst) {
        add_flaw(reader, RULE_TEXT_CLIPPED, line,
                 "`%s` runs %d pixel%s past the %s edge\nmove it in, or use a smaller font",
                 meant_text(reader, line).s, worst->overhang, plural((uint64_t)worst->overhang),
                 edge_name(nearest_edge(worst->shape.box, reader_glass(reader))));
    } else if (line->is_cut && is_readable(line)) {
        add_flaw(reader, RULE_TEXT_CLIPPED, line,
                 "`%s` is cut off by the %s edge\nmove it in, or use a smaller font; the cut is inferred "
                 "from its letters' shapes",
                 meant_text(reader, line).s, edge_name(line->cut_edge));
    }
}

/* A line is reported once: for letters lost at its end, or else at its start, or else for glyphs that are
 * cut. */
static void judge_clipping(reader_t *reader, const text_line_t *line)
{
    if (is_readable(line) && judge_lost_letters(reader, line, true)) {
        return;
    }
    if (is_readable(line) && judge_lost_letters(reader, line, false)) {
        return;
    }
    judge_cut_glyphs(reader, line);
}

/* ---- text-overlap and text-stale ---- */

/* Lines that only touch can still be read. The same character a pixel or two away is a shadow, or makes it
 * bold. */
static bool collide(const glyph_t *a, const glyph_t *b)
{
    const rect_t common = rect_common(a->shape.box, b->shape.box);
    const bool is_shadow = a->code == b->code && abs(a->shape.box.left - b->shape.box.left) <= 3;
    const int narrower = MIN(rect_width(a->shape.box), rect_width(b->shape.box));
    const int shorter = MIN(rect_height(a->shape.box), rect_height(b->shape.box));
    return rect_width(common) >= MAX(2, narrower / 4) && rect_height(common) >= MAX(2, (shorter + 2) / 3) &&
           !is_shadow;
}

/* A glyph that paints its background leaves no ink under it to collide with. The older glyph then ends just
 * where the newer one's cell begins, well short of the rest of its line. */
static bool is_shorn_by(const reader_t *reader, const text_line_t *line, const glyph_t *older,
                        const glyph_t *newer)
{
    const rect_t ink = older->shape.box;
    const rect_t cell = reader->nodes[newer->node].box;
    const int least_lost = MAX(2, (rect_height(line->box) + 2) / 3);
    const bool lost_bottom = ink.bottom == cell.top && line->box.bottom - ink.bottom >= least_lost;
    const bool lost_top = ink.top == cell.bottom && ink.top - line->box.top >= least_lost;
    const bool is_in_line = rect_height(rect_common(line->box, newer->shape.box)) >= least_lost;
    const bool is_full_height =
        older->code < ASCII && (isupper((int)older->code) || isdigit((int)older->code));
    return is_in_line && 2 * rect_width(rect_common(ink, cell)) > rect_width(ink) &&
           (lost_bottom || (lost_top && is_full_height));
}

static bool lines_collide(const reader_t *reader, const text_line_t *a, const text_line_t *b)
{
    if (rect_is_empty(rect_common(a->box, b->box))) {
        return false;
    }
    for (const glyph_t *one = a->first; one <= a->last; one++) {
        for (const glyph_t *other = b->first; other <= b->last; other++) {
            if (collide(one, other) || is_shorn_by(reader, a, one, other)) {
                return true;
            }
        }
    }
    return false;
}

/* Whether the newer line begins where what is left of the older one ends; or without `at_end`, whether it
 * ends where that begins. */
static bool adjoins(const text_line_t *older, const text_line_t *newer, bool at_end)
{
    const rect_t old = rect_along(older->box, newer->direction);
    const rect_t new = rect_along(newer->box, newer->direction);
    const int gap = at_end ? new.left - old.right : old.left - new.right;
    const int common = rect_height(rect_common(old, new));
    return gap >= -1 && gap < MAX(newer->pitch, older->pitch) &&
           2 * common > MIN(rect_height(old), rect_height(new));
}

static bool are_of_a_kind(uint32_t a, uint32_t b)
{
    return a < ASCII && b < ASCII &&
           ((isdigit((int)a) && isdigit((int)b)) || (isalpha((int)a) && isalpha((int)b)));
}

/* Numbers are often drawn over a template, such as 00:00, of which the rest is meant to stay. So unless one
 * line of code drew both, what is left must run on from the new text, as the F of OFF does from ON. */
static bool is_left_over(const reader_t *reader, const text_line_t *older, const text_line_t *newer)
{
    const bool same_code = glyph_call(reader, older->first)->path == glyph_call(reader, newer->last)->path;
    const loss_t front = loss_of(reader, older, false);
    const bool lost_front = front.lost > 0 && front.spaces == 0;
    if (adjoins(older, newer, true)) {
        return same_code && loss_of(reader, older, true).lost > 0;
    }
    if (!adjoins(older, newer, false)) {
        return false;
    }
    const bool runs_on = are_of_a_kind(older->first->code, newer->last->code);
    if (!same_code) {
        return lost_front && runs_on;
    }
    const bool has_no_string = front.string.length == 0;
    return lost_front || older->first->is_remnant || (has_no_string && runs_on);
}

static bool is_covered_by(const reader_t *reader, const text_line_t *older, const text_line_t *newer)
{
    const loss_t back = loss_of(reader, older, true);
    const char *lost = back.string.bytes + glyph_call(reader, older->last)->place + 1;
    return back.lost > 0 && back.spaces == 0 && isalpha((unsigned char)*lost) && adjoins(older, newer, true);
}

static void judge_pair(reader_t *reader, const text_line_t *older, const text_line_t *newer)
{
    const bool same_frame = tracer_is_paged(reader->tracer) ||
                            glyph_call(reader, older->last)->sent == glyph_call(reader, newer->first)->sent;
    const bool collides = lines_collide(reader, older, newer);
    if (same_frame && (collides || is_covered_by(reader, older, newer))) {
        add_flaw(reader, RULE_TEXT_OVERLAP, newer, "`%s` is drawn over `%s`\nmove one of them, or shorten it",
                 meant_text(reader, newer).s, meant_text(reader, older).s);
    } else if (!same_frame && (collides || is_left_over(reader, older, newer))) {
        add_flaw(reader, RULE_TEXT_STALE, newer,
                 "part of an earlier `%s` is left %s `%s`\nclear that area first, or pad the text to its "
                 "longest and draw its background",
                 meant_text(reader, older).s, collides ? "under" : "beside", meant_text(reader, newer).s);
    }
}

/* ---- text-wrapped and text-garbled ---- */

/* `next` is the line that was drawn after this one. */
static void judge_wrapping(reader_t *reader, const text_line_t *line, const text_line_t *next)
{
    const glyph_t *last = line->last;
    const glyph_t *first = next->first;
    if (!is_readable(next) || !glyphs_share_a_string(reader, last, first)) {
        return;
    }
    const bool are_adjacent = glyph_call(reader, last)->place + 1 == glyph_call(reader, first)->place;
    const rect_t above = rect_along(line->box, line->direction);
    const rect_t below = rect_along(next->box, line->direction);
    const bool goes_back =
        below.left < above.right - line->pitch && rect_height(rect_common(above, below)) <= 0;
    if (are_adjacent && goes_back) {
        add_flaw(reader, RULE_TEXT_WRAPPED, line,
                 "a word is broken between `%s` and `%s`\nshorten the text, use a smaller font, or break it "
                 "at a space",
                 line->text, next->text);
    }
}

static void judge_encoding(reader_t *reader, const text_line_t *line)
{
    for (const glyph_t *it = line->first; it < line->last; it++) {
        if (it->code < ASCII || !glyphs_share_a_string(reader, it, it + 1)) {
            continue;
        }
        const string_t string = string_of(reader->tracer, glyph_call(reader, it));
        const span_t character = string_character_at(&string, glyph_call(reader, it)->place);
        const char *next_byte = string.bytes + glyph_call(reader, it + 1)->place;
        if (character.length > 1 && next_byte < character.at + character.length) {
            add_flaw(reader, RULE_TEXT_GARBLED, line,
                     "each byte of `%.*s` is drawn as a character of its own\nthis font does not know UTF-8; "
                     "use its "
                     "own code for that character, or the library's call for UTF-8",
                     SPAN(character));
            return;
        }
    }
}

/* ---- colour-split ---- */

static void judge_colours(reader_t *reader, const text_line_t *line, const glass_t *glass)
{
    const rect_t box = line->box;
    if (glass_is_yellow(glass, (unsigned)box.left, (unsigned)box.top) !=
        glass_is_yellow(glass, (unsigned)box.right - 1, (unsigned)box.bottom - 1)) {
        add_flaw(reader, RULE_COLOUR_SPLIT, line,
                 "`%s` lies across the gap between yellow and blue\nkeep it within the yellow quarter of the "
                 "glass, or clear of it",
                 line->text);
    }
}

void flaws_find(reader_t *reader, const glass_t *glass, colour_t colour)
{
    memcpy(reader->earlier_flaws, reader->flaws, reader->flaw_count * sizeof *reader->flaws);
    reader->earlier_count = reader->flaw_count;
    reader->flaw_count = 0;
    for (const text_line_t *it = reader->lines; it < reader->lines + reader->line_count; it++) {
        judge_clipping(reader, it);
        if (!is_readable(it)) {
            continue;
        }
        for (const text_line_t *older = reader->lines; older < it; older++) {
            if (is_readable(older) || older->first->is_remnant) {
                judge_pair(reader, older, it);
            }
        }
        if (it + 1 < reader->lines + reader->line_count) {
            judge_wrapping(reader, it, it + 1);
        }
        judge_encoding(reader, it);
        if (colour == COLOUR_YELLOW_BLUE) {
            judge_colours(reader, it, glass);
        }
    }
}
