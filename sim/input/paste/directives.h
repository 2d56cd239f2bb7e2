/* The preprocessor: takes the lines that #if keeps, and expands their macros.
 *
 * A paste has left its headers behind, so a name that it does not define may still be defined. A test of
 * such a name is `open`. It is first decided as C would, and the caller can have it decided the other way
 * to see whether that matters. */
#ifndef SIM_INPUT_PASTE_DIRECTIVES_H
#define SIM_INPUT_PASTE_DIRECTIVES_H

#include "sim/input/paste/macros.h"
#include "sim/input/paste/run.h"

enum { OPEN_TESTS_MAX = 64 };

typedef struct {
    const token_t *directive;
    token_t name;   /* the first that is not settled */
    uint64_t needs; /* the tests that were reversed when this one was met */
    bool wants_value;
    bool is_excused; /* a later #elif of its group is surely true, which shows what was meant */
} open_test_t;

typedef struct {
    stream_t *stream;
    const char *text;
    tokens_t raw;
    open_test_t open[OPEN_TESTS_MAX];
    size_t open_count;

    /* From the latest pass. */
    macros_t macros;
    tokens_t tokens;
    const token_t *error; /* the first #error that it reached */
    bool has_tests;
    names_t other_sizes; /* taken as undefined, since the paste defines another size */
} preprocessor_t;

/* `reversed` has a bit for each of the open tests. */
bool preprocess(preprocessor_t *it, uint64_t reversed);

#endif
