/* Writes events as a trace, for `oledsim decode` and for recording.
 *
 * Connect trace_writer_sink() to a feed, and call trace_writer_finish() at the end. The trace replays to
 * the same picture and the same verdict, and has each command explained in a comment. */
#ifndef SIM_DECODE_TRACE_WRITER_H
#define SIM_DECODE_TRACE_WRITER_H

#include "core/rules/rules.h"
#include "sim/decode/disassembler.h"
#include "sim/pipeline/feed.h"

typedef struct {
    FILE *out;
    const feed_t *feed;
    machine_t machine;
    rules_t rules;      /* they watch the machine, for findings that the trace itself cannot show */
    rule_set_t unshown; /* further rules whose findings came from something that is not written */
    disassembler_t disassembler;
    ps_t clock, cycle; /* as they would be in a replay of what has been written */
    bool exact_next;   /* the next gap follows RES# or a rail, so it is kept however short */
} trace_writer_t;

/* Starts from all zeros. Errors in writing are left on the stream. */
sink_t trace_writer_sink(trace_writer_t *writer, FILE *out);
void trace_writer_finish(trace_writer_t *writer);

#endif
