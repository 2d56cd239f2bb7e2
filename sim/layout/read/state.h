/* The reader from the inside. */
#ifndef SIM_LAYOUT_READ_STATE_H
#define SIM_LAYOUT_READ_STATE_H

#include "sim/layout/read/reader.h"
#include "sim/layout/read/shape.h"

enum { NODES_MAX = 1 << 16, TWIN_SLOTS = 2 * NODES_MAX, GLYPHS_MAX = 1024, LINES_OF_TEXT_MAX = 192 };
enum {
    WRITERS_MAX = 256,
    STRING_SIZE = 260,
    FLAWS_MAX = 32,
    FLAWS_REPORTED_MAX = 64,
    SPECIMENS = 4,
    ASCII = 128
};

/* ---- tree.c ---- */

/* A call that has pixels on the glass, itself or through its callees. A parent comes before its children, and
 * number 0 is the root. */
typedef struct {
    traced_call_t *call;
    uint32_t parent;
    rect_t box;
    unsigned pixels, lit;
    unsigned children;

    unsigned glyphs_inside;
    uint32_t code;    /* if it is a glyph; else 0 */
    uint32_t glyph;   /* the node of the glyph that it is, or is part of; else 0 */
    bool looks_ahead; /* it reads each letter before it draws the previous one */
    uint8_t element;  /* 1 more than its index, once it has one */
} node_t;

void tree_build(reader_t *reader, const machine_t *machine);

/* Gives the node's ink: those of its pixels that stand out from their surroundings, whether lit or dark. A
 * node that is too large for a character has none. */
void tree_shape(const reader_t *reader, uint32_t node, shape_t *shape);

/* Below 0 if the first was drawn before the second. */
int tree_order(const reader_t *reader, uint32_t first, uint32_t second);

typedef struct {
    uint32_t node; /* the call that the user's code made; 0 if that is not known */
    uint64_t site;
} caller_t;

caller_t tree_caller(const reader_t *reader, uint32_t node);

/* ---- glyphs.c ---- */

/* A function that has been seen to draw characters. */
typedef struct {
    uint32_t function;
    bool by_letters;  /* the characters are the letters that it reads, and not an argument */
    uint8_t argument; /* which one holds the character */
    bool is_narrow;   /* only the argument's low byte counts, as for a char on an AVR */
    bool is_refuted;
} writer_t;

typedef struct {
    uint32_t node, code;
    shape_t shape;
    bool follows_space; /* its writer was called for a space just before it */
    bool is_remnant;    /* too little is left of it to read */
    int overhang;       /* how many pixels of it an edge is known to cut off */
    bool looks_cut;     /* by an edge, though by how much is not known */
} glyph_t;

void glyphs_find(reader_t *reader);

/* ---- strings.c ---- */

/* The string that a letter was read from. */
typedef struct {
    size_t length;
    char bytes[STRING_SIZE];
} string_t;

/* Empty if the call is no letter. */
string_t string_of(const tracer_t *tracer, const traced_call_t *letter);

/* Whether that byte ends a printf conversion, as the d of %3d does, so that something else is drawn. */
bool string_converts_at(const string_t *string, size_t place);

/* The character of UTF-8 that holds that byte; nothing if the string is not valid UTF-8. */
span_t string_character_at(const string_t *string, size_t place);

/* ---- lines.c ---- */

/* Glyphs that were drawn one after another, and stand side by side. */
typedef struct {
    glyph_t *first, *last;
    rect_t box;
    direction_t direction;
    bool has_direction;
    bool is_backwards; /* it was drawn from its end, as numbers sometimes are */
    int pitch;         /* about how far one glyph is from the next */
    bool is_cut;       /* one of its glyphs looks cut, by `cut_edge` */
    direction_t cut_edge;
    caller_t caller;
    char text[ELEMENT_TEXT_SIZE]; /* empty if it cannot be read */
} text_line_t;

void lines_find(reader_t *reader);

/* ---- cuts.c ---- */

/* Sets each glyph's overhang, where its character has been seen whole. */
void cuts_measure(reader_t *reader);

/* Marks the glyphs that look cut, and their lines. */
void cuts_infer(reader_t *reader);

/* ---- spelling.c ---- */

void lines_spell(reader_t *reader);

/* ---- elements.c and flaws.c ---- */

typedef struct {
    flaw_t flaw;
    uint64_t key;
    ps_t since;
    int left; /* where its text began at that time */
} standing_flaw_t;

void elements_make(reader_t *reader);
void flaws_find(reader_t *reader, const glass_t *glass, colour_t colour);

/* ---- The whole ---- */

struct reader {
    const tracer_t *tracer;
    locate_t *locate;
    void *context;

    /* What is kept from one screen to the next. */
    uint32_t readings;
    writer_t writers[WRITERS_MAX];
    size_t writer_count;
    shape_t specimens[ASCII][SPECIMENS]; /* of each character, seen whole */
    size_t specimen_counts[ASCII];
    standing_flaw_t flaws[FLAWS_MAX], earlier_flaws[FLAWS_MAX];
    size_t flaw_count, earlier_count;
    flaw_t reported[FLAWS_REPORTED_MAX];
    size_t reported_count;

    picture_t picture;
    uint32_t leaves[PIXELS_MAX]; /* the node of each pixel */
    node_t nodes[NODES_MAX];
    uint32_t node_count;
    struct {
        uint32_t read_in, node;
    } twins[TWIN_SLOTS];
    glyph_t glyphs[GLYPHS_MAX]; /* in the order of their drawing */
    size_t glyph_count;
    text_line_t lines[LINES_OF_TEXT_MAX];
    size_t line_count;
    screen_t screen;
};

static inline const traced_call_t *glyph_call(const reader_t *reader, const glyph_t *glyph)
{
    return reader->nodes[glyph->node].call;
}

static inline bool glyphs_are_siblings(const reader_t *reader, const glyph_t *a, const glyph_t *b)
{
    return reader->nodes[a->node].parent == reader->nodes[b->node].parent;
}

/* Whether both are letters of one string, with `a` the earlier. */
static inline bool glyphs_share_a_string(const reader_t *reader, const glyph_t *a, const glyph_t *b)
{
    return glyphs_are_siblings(reader, a, b) && glyph_call(reader, a)->is_letter &&
           glyph_call(reader, b)->is_letter && glyph_call(reader, a)->place < glyph_call(reader, b)->place;
}

/* Whether it is a character of ASCII that has ink. */
static inline bool is_printable(uint32_t code)
{
    return code > ' ' && code <= '~';
}

static inline direction_t opposite_direction(direction_t direction)
{
    static const direction_t opposites[] = {
        [RUNS_RIGHT] = RUNS_LEFT, [RUNS_LEFT] = RUNS_RIGHT, [RUNS_DOWN] = RUNS_UP, [RUNS_UP] = RUNS_DOWN};
    return opposites[direction];
}

static inline rect_t reader_glass(const reader_t *reader)
{
    return (rect_t){0, 0, (int16_t)reader->picture.width, (int16_t)reader->picture.height};
}

#endif
