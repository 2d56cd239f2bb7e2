/* What the statements of the trace language share.
 *
 * Each statement is a function in a table. It takes its words from the present line with these helpers,
 * and reports a mistake with REFUSE(). Scripts add statements of their own in the same way. */
#ifndef SIM_INPUT_TRACE_STATEMENTS_H
#define SIM_INPUT_TRACE_STATEMENTS_H

#include "sim/input/trace/trace.h"

#define REFUSE(trace, ...) FAIL((trace)->feed->problem, __VA_ARGS__)

struct statement {
    const char *keyword;
    bool (*run)(trace_t *trace);
};

/* Each table ends with an entry that has no keyword. */
extern const statement_t traffic_statements[], bench_statements[], claim_statements[], header_statements[];

/* A script has further kinds of `wait` and `expect`. It calls these for the kinds that a trace has too. */
bool trace_wait(trace_t *trace);
bool trace_expect(trace_t *trace);

/* Skips any separators, and says whether the statement has ended. */
bool trace_at_end(trace_t *trace);

/* The rest of the statement. In quotes, it may hold # and //. */
span_t trace_rest(trace_t *trace);

/* Each takes the next word, which an error then points at. */
span_t trace_word(trace_t *trace);
bool trace_choice(trace_t *trace, const char *what, const char *const *list, size_t count, int *index);
bool trace_number(trace_t *trace, const char *what, uint64_t least, uint64_t most, uint64_t *value);
bool trace_byte(trace_t *trace, uint8_t *byte);

#endif
