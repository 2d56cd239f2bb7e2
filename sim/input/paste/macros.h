/* #define, and the expansion of macros, as C has them. */
#ifndef SIM_INPUT_PASTE_MACROS_H
#define SIM_INPUT_PASTE_MACROS_H

#include "sim/input/paste/tokens.h"

enum { MACROS_MAX = 4096, MACRO_BUCKETS = 1024, JOINED_SIZE = 1 << 16 };

typedef struct macro macro_t;
struct macro {
    span_t name;
    const token_t *parameters; /* after the opening bracket; NULL if it has no brackets */
    const token_t *body, *end; /* NULL after an #undef */
    bool is_expanding;
    macro_t *next; /* in its bucket */
};

typedef struct {
    stream_t *stream;
    macro_t list[MACROS_MAX];
    macro_t *buckets[MACRO_BUCKETS];
    size_t count;
    char joined[JOINED_SIZE]; /* the text of the tokens that ## has made */
    size_t joined_length;
    size_t work;
    unsigned depth;
} macros_t;

/* What the latest #define or #undef has said of that name; NULL if none has spoken. */
macro_t *macros_find(const macros_t *macros, span_t name);

/* `end` is that of the directive. It is NULL for an #undef. */
bool macros_define(macros_t *macros, const token_t *name, const token_t *end);

/* Adds the tokens from `first` up to `end` to `out`. */
bool macros_expand(macros_t *macros, const token_t *first, const token_t *end, tokens_t *out);

#endif
