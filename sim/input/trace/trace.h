/* Reads the trace language (docs/traces.md), and sends each statement to a feed.
 *
 * trace_read() takes a whole file. Recorder logs and the library's set-up string hand over one statement
 * at a time. */
#ifndef SIM_INPUT_TRACE_TRACE_H
#define SIM_INPUT_TRACE_TRACE_H

#include "sim/base/stream.h"
#include "sim/pipeline/feed.h"

enum { REPEAT_LIMIT = 1 << 20 };

typedef struct statement statement_t;

typedef struct {
    feed_t *feed;
    stream_t *stream;
    const statement_t *own; /* in a script, the statements that stand in for those of traffic */
    bool forgiving;         /* lines may have been lost, so a statement that is out of place is no error */
    const char *at;         /* the next character */
    const char *blame;      /* what an error points at */
    rule_set_t seen;        /* the rules of its `seen` lines */
    bool any_statement;
    bool writing, data; /* the transfer that `+` would continue */
    ps_t clock;         /* the time that `at` and `wait` alone have reached */
    uint64_t first_event_line;
    char module[PATH_SIZE];
} trace_t;

/* Runs all of its stream. */
bool trace_read(trace_t *trace);

/* Runs the statement that starts at `from`, within `line`. */
bool trace_statement(trace_t *trace, const char *line, const char *from);

/* Whether a line begins as a statement does. */
bool trace_recognises(span_t line);

/* Whether a line is a statement that firmware would not print by chance. */
bool trace_is_sure(span_t line);

/* Whether a line is `cmd`, `data` or `i2c` and a byte, with at most one slip in the keyword. */
bool trace_is_mistyped(span_t line);

#endif
