/* The text of each line, where it is certain. */
#include "sim/layout/read/state.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* For a glyph that is no character of ASCII or of a UTF-8 string, as in a code page. */
#define UNKNOWN_CHARACTER "\xEF\xBF\xBD"
#define DEGREE_SIGN "\xC2\xB0"

/* A Chinese character in GB 2312 may by chance be a valid pair of UTF-8, but is square and at least this
 * large. */
enum { IDEOGRAPH_SIDE = 11 };

/* A lone square glyph of this size is taken for an icon. */
enum { ICON_SIDE = 12 };

/* Whether a line of one glyph is more likely to be an icon. `fits` says that it is like its character. */
static bool looks_like_icon(const reader_t *reader, const text_line_t *line, bool fits)
{
    const glyph_t *glyph = line->first;
    const int longer = MAX(rect_width(line->box), rect_height(line->box));
    const int shorter = MIN(rect_width(line->box), rect_height(line->box));
    const bool is_square = longer >= ICON_SIDE && 8 * (longer - shorter) <= longer;
    const bool may_be_square = is_printable(glyph->code) && strchr("MWOQ%", (int)glyph->code);
    if (is_square && !may_be_square) {
        return true;
    }
    return !glyph_call(reader, glyph)->is_letter && !fits && shorter > 5;
}

/* Whether a glyph of a later line lies over this one, and so has taken some of its pixels. */
static bool is_drawn_over(const reader_t *reader, const text_line_t *line, const glyph_t *glyph)
{
    for (const glyph_t *later = line->last + 1; later < reader->glyphs + reader->glyph_count; later++) {
        if (!rect_is_empty(rect_common(later->shape.box, glyph->shape.box))) {
            return true;
        }
    }
    return false;
}

/* Symbols from a font of icons have the codes of letters, but not their shapes. */
static bool looks_like_text(const reader_t *reader, const text_line_t *line)
{
    int fitting = 0;
    int differing = 0;
    for (const glyph_t *it = line->first; it <= line->last; it++) {
        const bool is_partial = it->is_remnant || it->overhang || it->looks_cut;
        const likeness_t likeness = is_partial ? LIKENESS_UNKNOWN : shape_likeness(&it->shape, it->code);
        fitting += likeness == LIKENESS_FITS;
        differing += likeness == LIKENESS_DIFFERS && !is_drawn_over(reader, line, it);
    }
    const bool is_one_glyph = line->first == line->last;
    if (is_one_glyph && looks_like_icon(reader, line, fitting > 0)) {
        return false;
    }
    return differing <= fitting || (differing == 1 && !is_one_glyph);
}

/* The UTF-8 character that the glyph shows, or nothing if that is not certain. A font that knows UTF-8 draws
 * one glyph for all the bytes of a character, so no other glyph may have come from those bytes. */
static span_t utf8_character(const reader_t *reader, const text_line_t *line, const glyph_t *glyph,
                             const string_t *string)
{
    const span_t nothing = {NULL, 0};
    const span_t character = string_character_at(string, glyph_call(reader, glyph)->place);
    const rect_t box = glyph->shape.box;
    const bool is_square = rect_width(box) >= IDEOGRAPH_SIDE && abs(rect_width(box) - rect_height(box)) <= 2;
    const bool may_be_gb2312 = character.length == 2 && is_square;
    if (character.length <= 1 || may_be_gb2312) {
        return nothing;
    }
    for (const glyph_t *it = line->first; it <= line->last; it++) {
        const char *byte = string->bytes + glyph_call(reader, it)->place;
        const bool is_other_letter =
            it != glyph && glyphs_are_siblings(reader, it, glyph) && glyph_call(reader, it)->is_letter;
        if (is_other_letter && byte >= character.at && byte < character.at + character.length) {
            return nothing;
        }
    }
    return character;
}

/* Each code page has the degree sign somewhere else, so it is known by its shape: a small ring, high in the
 * line. */
static bool is_degree_sign(const text_line_t *line, const glyph_t *glyph)
{
    const rect_t box = glyph->shape.box;
    const bool is_round = abs(rect_width(box) - rect_height(box)) <= 1 && shape_is_ring(&glyph->shape);
    const bool is_high = 3 * (box.bottom - line->box.top) <= 2 * rect_height(line->box);
    return line->direction == RUNS_RIGHT && is_round && is_high;
}

static span_t character_of(const reader_t *reader, const text_line_t *line, const glyph_t *glyph,
                           const string_t *string)
{
    const span_t character = utf8_character(reader, line, glyph, string);
    return character.length == 0 && is_degree_sign(line, glyph) ? span_of(DEGREE_SIGN) : character;
}

static bool is_space_at(const string_t *string, size_t place)
{
    return place < string->length && string->bytes[place] == ' ';
}

static int gap_between(const text_line_t *line, const glyph_t *a, const glyph_t *b)
{
    const rect_t one = rect_along(a->shape.box, line->direction);
    const rect_t other = rect_along(b->shape.box, line->direction);
    return MAX(other.left - one.right, one.left - other.right);
}

/* Whether there is room for a space between two glyphs. In a font of fixed width a narrow glyph has a gap
 * round it anyway, so the gap is evidence only between wide glyphs. */
static bool are_far_apart(const text_line_t *line, const glyph_t *a, const glyph_t *b)
{
    const rect_t one = rect_along(a->shape.box, line->direction);
    const rect_t other = rect_along(b->shape.box, line->direction);
    int least_gap = line->pitch;
    for (const glyph_t *it = line->first; it < line->last; it++) {
        least_gap = MIN(least_gap, gap_between(line, it, it + 1));
    }
    const bool are_wide = 3 * MIN(rect_width(one), rect_width(other)) >= 2 * line->pitch;
    /* This is measured between their centres. */
    const int twice_distance = abs(other.left + other.right - one.left - one.right);
    const int narrowest_space = MAX(2 * least_gap + 2, 1 + line->pitch / 3);
    return twice_distance > 3 * line->pitch + 1 || (are_wide && gap_between(line, a, b) >= narrowest_space);
}

/* A space sets no pixel, so it is no glyph. But the call for it shows, even if its string does not. */
static bool was_given_space(const text_line_t *line, const glyph_t *a, const glyph_t *b)
{
    enum { NARROWEST_SPACE = 2 };
    const glyph_t *later = line->is_backwards ? a : b;
    return later->follows_space && gap_between(line, a, b) >= NARROWEST_SPACE;
}

static size_t spaces_between(const reader_t *reader, const text_line_t *line, const glyph_t *a,
                             const glyph_t *b)
{
    const string_t before = string_of(reader->tracer, glyph_call(reader, a));
    const string_t after = string_of(reader->tracer, glyph_call(reader, b));
    const size_t from = glyph_call(reader, a)->place;
    const size_t to = glyph_call(reader, b)->place;
    const bool is_far = are_far_apart(line, a, b);
    if (!glyphs_share_a_string(reader, a, b)) {
        const bool string_has_space = is_space_at(&before, from + 1) || is_space_at(&after, to - 1);
        return is_far || string_has_space || was_given_space(line, a, b);
    }
    size_t spaces = 0;
    for (size_t place = from + 1; place < to; place++) {
        spaces += is_space_at(&after, place);
    }
    /* Some other byte between them, which drew nothing, may still have left a gap. */
    if (spaces == 0 && to > from + 1 && is_far) {
        return 1;
    }
    return spaces;
}

/* Whether a letter or a digit between two glyphs has been covered. The text must show that one is missing. */
static bool hides_a_letter(const reader_t *reader, const text_line_t *line, const glyph_t *a,
                           const glyph_t *b, const string_t *string)
{
    enum { NARROWEST_LETTER = 3 };
    bool is_lost = false;
    if (!glyphs_share_a_string(reader, a, b)) {
        return abs((int)(b - a)) > 1;
    }
    for (size_t place = glyph_call(reader, a)->place + 1; place < glyph_call(reader, b)->place; place++) {
        is_lost |= isalnum((unsigned char)string->bytes[place]) != 0;
    }
    return is_lost && gap_between(line, a, b) >= NARROWEST_LETTER;
}

static void spell(const reader_t *reader, text_line_t *line)
{
    const ptrdiff_t count = line->last - line->first + 1;
    const glyph_t *before = NULL;
    bool has_known = false;
    for (ptrdiff_t i = 0; i < count; i++) {
        const glyph_t *it = line->is_backwards ? line->last - i : line->first + i;
        const string_t string = string_of(reader->tracer, glyph_call(reader, it));
        const char ascii = (char)it->code;
        const span_t known =
            is_printable(it->code) ? (span_t){&ascii, 1} : character_of(reader, line, it, &string);
        const span_t character = known.length ? known : span_of(UNKNOWN_CHARACTER);
        const char *lost =
            before && hides_a_letter(reader, line, before, it, &string) ? UNKNOWN_CHARACTER : "";
        const size_t spaces = before && !*lost ? spaces_between(reader, line, before, it) : 0;
        const bool has_room =
            strlen(line->text) + strlen(lost) + spaces + character.length < sizeof line->text;
        if (!it->is_remnant && has_room) {
            append(line->text, sizeof line->text, "%s%*s%.*s", lost, (int)spaces, "", (int)character.length,
                   character.at);
            has_known |= known.length > 0;
            before = it;
        }
    }
    if (!has_known) {
        *line->text = '\0';
    }
}

void lines_spell(reader_t *reader)
{
    for (text_line_t *it = reader->lines; it < reader->lines + reader->line_count; it++) {
        if (looks_like_text(reader, it)) {
            spell(reader, it);
        }
    }
}
