/* The reader makes a screen of what the tracer has found, and judges its layout.
 *
 *   tree.c -> glyphs.c -> lines.c -> elements.c
 *                                 -> flaws.c
 *
 * It knows no font and no function's name. A function is taken to draw characters when the values that it is
 * given decide the shapes that it draws. */
#ifndef SIM_LAYOUT_READ_READER_H
#define SIM_LAYOUT_READ_READER_H

#include "core/rules/common/rule.h"
#include "sim/layout/common/screen.h"
#include "sim/layout/watch/tracer.h"

enum { LOCATED_CALLS_MAX = 16 };

typedef struct {
    uint64_t site; /* 0 if it is not known */
    size_t cited;  /* which of the addresses is in the user's own code */
} location_t;

/* The first address is the start of a function that draws. The others are in the calls that led to it. */
typedef location_t locate_t(void *context, const uint32_t *addresses, size_t count, bool is_text);

typedef struct {
    rule_t rule;
    uint64_t site;
    uint32_t path;                          /* tells one line of code from another where there is no site */
    char text[2 * ELEMENT_TEXT_SIZE + 256]; /* a message, a newline and a hint */
} flaw_t;

typedef struct reader reader_t;

/* NULL if there is no memory. `locate` may be NULL. */
reader_t *reader_new(const tracer_t *tracer, locate_t *locate, void *context);
void reader_free(reader_t *reader);

/* What the glass has shown since that time. It lasts until the next call. */
const screen_t *reader_read(reader_t *reader, const machine_t *machine, colour_t colour, ps_t since);

/* The next flaw that has stood still for long enough by now, each only once; or NULL. */
const flaw_t *reader_next_flaw(reader_t *reader, ps_t now);

#endif
