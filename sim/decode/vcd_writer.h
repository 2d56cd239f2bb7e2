/* Writes events as a waveform that meets every timing figure of the module and the controller. Where that
 * takes longer than the trace allows, or the trace's clock is too fast, the waveform runs behind. */
#ifndef SIM_DECODE_VCD_WRITER_H
#define SIM_DECODE_VCD_WRITER_H

#include "core/module/machine.h"
#include "core/pins/pins.h"
#include "sim/pipeline/feed.h"

enum { HELD_EDGES = 32 };

/* One clock cycle: the time before the pulse of the clock or strobe, the pulse, and the time after it. */
typedef struct {
    ps_t lead, active, tail;
} phases_t;

typedef struct {
    FILE *out;
    const setup_t *setup;
    machine_t machine;
    ps_t tick;
    ps_t cycle;
    phases_t phases;
    ps_t now, written_at;
    ps_t lag;       /* how far the waveform runs behind the events */
    uint32_t wires; /* the pins that the file has */
    uint32_t levels;
    bool in_transfer, acknowledged, reading;

    /* The starting levels are not written until it is known whether the rails begin off. Edges of RES# before
     * then are held here. */
    bool started;
    sample_t held[HELD_EDGES];
    size_t held_count;
} vcd_writer_t;

/* Starts from all zeros. Errors in writing are left on the stream. */
sink_t vcd_writer_sink(vcd_writer_t *writer, FILE *out);
void vcd_writer_finish(vcd_writer_t *writer);

#endif
