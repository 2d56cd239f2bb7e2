/* Writes the steps of a machine as trace statements, each with a comment on what the chip made of it.
 *
 * It gathers the bytes of a command, or of a run of data, on one line. The trace writer adds the header
 * and the times. */
#ifndef SIM_DECODE_DISASSEMBLER_H
#define SIM_DECODE_DISASSEMBLER_H

#include "core/module/machine.h"

#include <stdio.h>

typedef struct {
    char statement[300]; /* empty for a remark */
    char comment[200];
} disassembly_t;

typedef struct {
    FILE *out;

    disassembly_t line;
    bool line_open, reading_line;
    size_t line_items;
    step_kind_t line_kind; /* what became of its bytes; STEP_OTHER until it has some */
    bool line_data;        /* its level of D/C# */
    uint8_t byte;
    uint64_t repeats; /* of `byte`, not yet written */
    uint64_t reads;

    uint8_t address;
    bool in_transfer; /* a replay of the statements so far would be inside a transfer */
    i2c_port_t port;  /* before the present step */
} disassembler_t;

/* Call after each machine_step(), which must take one byte at a time. */
void disassembler_step(disassembler_t *disassembler, const machine_t *machine, const event_t *event);

/* Both end the present line. The second ends the transfer too, so that the caller can write a statement of
 * its own. */
void disassembler_flush(disassembler_t *disassembler);
void disassembler_interrupt(disassembler_t *disassembler);

/* What became of bytes that were neither a command nor data, and what a pin decoder saw. */
const char *step_text(step_kind_t kind);
const char *fault_text(fault_t fault);

#endif
