/* Finds the calls that drew one character each.
 *
 * A function is trusted to draw characters once one of its arguments, or the letters that it reads, have been
 * seen to decide its shapes as characters would. The trust lasts, so a later screen may have a single digit.
 */
#include "sim/layout/read/state.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLES_MAX = 32, CANDIDATES_MAX = 48, CODE_MAX = 0xFFFF };

typedef struct {
    size_t count;
    uint32_t nodes[SAMPLES_MAX];
    shape_t shapes[SAMPLES_MAX];
} samples_t;

static uint32_t code_of(const traced_call_t *call, writer_t writer)
{
    const uint32_t value = call->entry.arguments[writer.argument];
    return writer.is_narrow && value <= CODE_MAX ? value & UINT8_MAX : value;
}

static bool is_call_of(const traced_call_t *call, writer_t writer)
{
    return call->entry.function == writer.function && call->is_letter == writer.by_letters;
}

static const writer_t *find_writer(const writer_t *list, size_t count, const traced_call_t *call)
{
    for (size_t i = 0; i < count; i++) {
        if (is_call_of(call, list[i])) {
            return &list[i];
        }
    }
    return NULL;
}

/* ---- Which calls may be glyphs ---- */

static bool has_size_of_glyph(const node_t *node)
{
    const int shorter = MIN(rect_width(node->box), rect_height(node->box));
    const int longer = MAX(rect_width(node->box), rect_height(node->box));
    return shorter >= 3 && longer >= 4 && longer <= SHAPE_SIDE;
}

static bool is_usable_letter(const reader_t *reader, const node_t *node)
{
    const node_t *parent = &reader->nodes[node->parent];
    if (parent->call->reads_binary || parent->looks_ahead || node->call->entry.arguments[0] == '\0') {
        return false;
    }
    const string_t string = string_of(reader->tracer, node->call);
    return !string_converts_at(&string, node->call->place);
}

static bool may_be_glyph(const reader_t *reader, const node_t *node)
{
    return node->call->is_letter ? is_usable_letter(reader, node) : !node->call->is_open;
}

/* Some functions read the next letter before they draw the last one, so that each letter owns the ink of the
 * one before. That shows when the closing NUL has ink and the first letter has none. */
static void mark_readers_that_look_ahead(reader_t *reader)
{
    shape_t shape;
    for (uint32_t i = 1; i < reader->node_count; i++) {
        const traced_call_t *call = reader->nodes[i].call;
        if (!call->is_letter || call->entry.arguments[0] != '\0') {
            continue;
        }
        while (call->letter != NO_CALL_ID) {
            call = tracer_call(reader->tracer, call->letter);
        }
        tree_shape(reader, i, &shape);
        const bool first_is_blank = call->read_in != reader->readings && call->entry.arguments[0] != ' ';
        reader->nodes[reader->nodes[i].parent].looks_ahead |= shape.pixels > 0 && first_is_blank;
    }
}

/* ---- Trust ---- */

static void take_samples(const reader_t *reader, writer_t writer, samples_t *samples)
{
    samples->count = 0;
    for (uint32_t i = 1; i < reader->node_count && samples->count < SAMPLES_MAX; i++) {
        const node_t *node = &reader->nodes[i];
        if (is_call_of(node->call, writer) && has_size_of_glyph(node) && may_be_glyph(reader, node)) {
            shape_t *shape = &samples->shapes[samples->count];
            tree_shape(reader, i, shape);
            if (!shape_is_flat(shape)) {
                samples->nodes[samples->count++] = i;
            }
        }
    }
}

typedef struct {
    int printable, controls; /* samples whose value is printable ASCII; and whose value cannot have ink */
    int fitting, differing;  /* printable ones whose shape is like that character; and unlike it */
    int contrasts;           /* pairs that differ in both value and shape */
    int neighbours;    /* those that also stand level with each other, as letters or digits of one text do */
    int conflicts;     /* samples that differ from an earlier one in only one of the two */
    bool is_confirmed; /* a letter is handed on as an argument */
} evidence_t;

static bool is_passed_as_argument(const reader_t *reader, uint32_t letter, uint32_t code)
{
    for (const node_t *it = reader->nodes + letter + 1; it < reader->nodes + reader->node_count; it++) {
        for (size_t i = 0; it->parent == letter && i < CALL_ARGUMENTS; i++) {
            const uint32_t argument = it->call->entry.arguments[i];
            if (argument <= CODE_MAX && (argument & UINT8_MAX) == code) {
                return true;
            }
        }
    }
    return false;
}

/* They share their top and bottom, or a baseline; or if the text is turned, their sides. */
static bool are_level(const shape_t *a, const shape_t *b)
{
    const bool in_a_row = abs(a->box.top - b->box.top) <= 1 && abs(a->box.bottom - b->box.bottom) <= 1;
    const bool in_a_column = abs(a->box.left - b->box.left) <= 1 && abs(a->box.right - b->box.right) <= 1;
    const int shorter = MIN(rect_height(a->box), rect_height(b->box));
    const int taller = MAX(rect_height(a->box), rect_height(b->box));
    const bool on_one_line = a->box.bottom == b->box.bottom && 3 * shorter >= 2 * taller;
    return (in_a_row || in_a_column || on_one_line) && rect_is_empty(rect_common(a->box, b->box));
}

static void compare_with_earlier(const reader_t *reader, const samples_t *samples, writer_t writer,
                                 size_t index, evidence_t *evidence)
{
    const node_t *node = &reader->nodes[samples->nodes[index]];
    const shape_t *shape = &samples->shapes[index];
    const uint32_t code = code_of(node->call, writer);
    bool conflicts = false;
    for (size_t i = 0; i < index; i++) {
        const node_t *other = &reader->nodes[samples->nodes[i]];
        const uint32_t other_code = code_of(other->call, writer);
        const bool same_font = other->parent == node->parent;
        if (!is_printable(other_code)) {
            continue;
        }
        if (shape_equals(shape, &samples->shapes[i])) {
            conflicts |= tolower((int)code) != tolower((int)other_code);
        } else if (code == other_code) {
            conflicts |= same_font;
        } else {
            evidence->contrasts += same_font || !writer.by_letters;
            evidence->neighbours += are_level(shape, &samples->shapes[i]);
        }
    }
    evidence->conflicts += conflicts;
}

static evidence_t gather_evidence(const reader_t *reader, const samples_t *samples, writer_t writer)
{
    evidence_t it = {0};
    for (size_t i = 0; i < samples->count; i++) {
        const uint32_t code = code_of(reader->nodes[samples->nodes[i]].call, writer);
        it.controls += code <= ' ' || code > CODE_MAX;
        if (is_printable(code)) {
            const likeness_t likeness = shape_likeness(&samples->shapes[i], code);
            it.printable++;
            it.fitting += likeness == LIKENESS_FITS;
            it.differing += likeness == LIKENESS_DIFFERS;
            if (writer.by_letters && !it.is_confirmed) {
                it.is_confirmed = is_passed_as_argument(reader, samples->nodes[i], code);
            }
            compare_with_earlier(reader, samples, writer, i, &it);
        }
    }
    return it;
}

/* Whether the value only says where the shape is, or how large: in every sample it differs from one measure
 * of the box by the same amount. Along x there is some slack, for a glyph's blank columns. */
static bool follows_geometry(const reader_t *reader, const samples_t *samples, writer_t writer)
{
    enum { LEFT, RIGHT, TOP, BOTTOM, WIDTH, HEIGHT, MEASURES };
    for (size_t measure = 0; measure < MEASURES; measure++) {
        int least = INT_MAX;
        int most = INT_MIN;
        int slack = 0;
        for (size_t i = 0; i < samples->count; i++) {
            const node_t *node = &reader->nodes[samples->nodes[i]];
            const rect_t box = node->box;
            const int measures[MEASURES] = {
                [LEFT] = box.left,      [RIGHT] = -box.right,      [TOP] = box.top,
                [BOTTOM] = -box.bottom, [WIDTH] = rect_width(box), [HEIGHT] = rect_height(box)};
            const int difference = (int)(code_of(node->call, writer) & CODE_MAX) - measures[measure];
            least = MIN(least, difference);
            most = MAX(most, difference);
            if (measure == LEFT || measure == RIGHT) {
                slack = MAX(slack, 1 + rect_height(box) / 6);
            }
        }
        if (most - least <= slack) {
            return true;
        }
    }
    return false;
}

/* How well the samples show that this writer draws characters; 0 or less if they do not. Reading a string is
 * strong evidence by itself, so a writer by letters needs less from its shapes. */
static int merit_of(const reader_t *reader, const samples_t *samples, writer_t writer)
{
    const evidence_t it = gather_evidence(reader, samples, writer);
    if (4 * it.conflicts > it.printable || 3 * it.controls > it.printable) {
        return 0;
    }
    if (writer.by_letters) {
        return (it.contrasts > 0 || it.is_confirmed) && it.fitting >= it.differing;
    }
    const bool passes = it.neighbours > 0 && it.fitting >= 2 && it.fitting >= 4 * it.differing;
    if (!passes || follows_geometry(reader, samples, writer)) {
        return 0;
    }
    return it.fitting - it.differing - it.conflicts;
}

static void try_candidate(reader_t *reader, writer_t candidate)
{
    samples_t samples;
    writer_t best = candidate;
    int best_merit = 0;
    take_samples(reader, candidate, &samples);
    /* Each argument is tried whole, and then as its low byte alone. A letter has only one. */
    const unsigned ways = candidate.by_letters ? 1 : 2 * CALL_ARGUMENTS;
    for (unsigned way = 0; way < ways; way++) {
        candidate.argument = (uint8_t)(way % CALL_ARGUMENTS);
        candidate.is_narrow = way >= CALL_ARGUMENTS;
        const int merit = merit_of(reader, &samples, candidate);
        if (merit > best_merit) {
            best = candidate;
            best_merit = merit;
        }
    }
    if (best_merit > 0 && reader->writer_count < WRITERS_MAX) {
        reader->writers[reader->writer_count++] = best;
    }
}

/* On a screen with few shapes, an argument may look like a character by chance. If a fuller screen
 * contradicts it, the function is never trusted again. */
static void recheck_writer(const reader_t *reader, writer_t *writer)
{
    enum { FULL_SCREEN = 6 };
    samples_t samples;
    take_samples(reader, *writer, &samples);
    const evidence_t it =
        samples.count >= FULL_SCREEN ? gather_evidence(reader, &samples, *writer) : (evidence_t){0};
    const bool is_garbled = it.conflicts >= 2 && 3 * it.conflicts > it.printable;
    writer->is_refuted = is_garbled && 4 * it.differing > it.fitting;
}

static void find_writers(reader_t *reader)
{
    writer_t tried[CANDIDATES_MAX];
    size_t count = 0;
    for (writer_t *it = reader->writers; it < reader->writers + reader->writer_count; it++) {
        if (!it->by_letters && !it->is_refuted) {
            recheck_writer(reader, it);
        }
    }
    for (uint32_t i = 1; i < reader->node_count && count < CANDIDATES_MAX; i++) {
        const traced_call_t *call = reader->nodes[i].call;
        if (has_size_of_glyph(&reader->nodes[i]) && !find_writer(tried, count, call) &&
            !find_writer(reader->writers, reader->writer_count, call)) {
            tried[count] = (writer_t){call->entry.function, call->is_letter};
            try_candidate(reader, tried[count++]);
        }
    }
}

/* ---- Choosing ---- */

/* Where calls nest, the glyph is the outermost one that holds a single character. An inner one may be given
 * only the character's index in a font. */
static void mark_glyphs(reader_t *reader)
{
    for (node_t *it = reader->nodes + reader->node_count - 1; it > reader->nodes; it--) {
        const writer_t *writer = find_writer(reader->writers, reader->writer_count, it->call);
        if (writer && !writer->is_refuted && it->glyphs_inside <= 1 && may_be_glyph(reader, it)) {
            const uint32_t code = code_of(it->call, *writer);
            it->code = code <= CODE_MAX ? code : 0;
        }
        reader->nodes[it->parent].glyphs_inside += it->code ? 1 : it->glyphs_inside;
    }
    for (uint32_t i = 1; i < reader->node_count; i++) {
        node_t *it = &reader->nodes[i];
        const uint32_t outer = reader->nodes[it->parent].glyph;
        if (outer) {
            it->glyph = outer;
        } else {
            it->glyph = it->code ? i : 0;
        }
    }
}

static void add_glyph(reader_t *reader, uint32_t node)
{
    glyph_t glyph = {node, reader->nodes[node].code};
    traced_call_t *call = reader->nodes[node].call;
    tree_shape(reader, node, &glyph.shape);
    if (glyph.code == ' ' || glyph.shape.pixels == 0) {
        return;
    }
    const writer_t *writer = find_writer(reader->writers, reader->writer_count, call);
    glyph.follows_space = writer && (call->earlier_space_bits >> writer->argument & 1);
    call->most_pixels = (uint16_t)MAX(call->most_pixels, glyph.shape.pixels);
    glyph.is_remnant = 3 * glyph.shape.pixels < 2U * call->most_pixels;
    size_t place = reader->glyph_count++;
    for (; place > 0 && tree_order(reader, node, reader->glyphs[place - 1].node) < 0; place--) {
        reader->glyphs[place] = reader->glyphs[place - 1];
    }
    reader->glyphs[place] = glyph;
}

void glyphs_find(reader_t *reader)
{
    mark_readers_that_look_ahead(reader);
    find_writers(reader);
    mark_glyphs(reader);
    reader->glyph_count = 0;
    for (uint32_t i = 1; i < reader->node_count && reader->glyph_count < GLYPHS_MAX; i++) {
        if (reader->nodes[i].glyph == i) {
            add_glyph(reader, i);
        }
    }
}
