/* A machine part of the way through its input, with a short memory of what it has just done.
 * It is a plain value, so a copy is a checkpoint. */
#ifndef SIM_HISTORY_TAPE_H
#define SIM_HISTORY_TAPE_H

#include "core/module/machine.h"

enum { TAPE_ENTRIES = 64, ENTRY_TEXT = 40 };

/* A line of the command list: a command, a run of data, or another event. */
typedef struct {
    event_kind_t event;
    step_kind_t step;
    ps_t from, until;
    uint64_t line;
    uint64_t count;
    int32_t value;
    ram_run_t start;
    union {
        instruction_t instruction;
        char text[ENTRY_TEXT];
        rail_t rail;
        fault_t fault;
    };
} entry_t;

typedef struct {
    uint64_t offset; /* where the event under way is in the history's file */
    uint32_t index;  /* the number of that event, from 1 */
    size_t taken;    /* how many of its bytes have been replayed */

    uint64_t entry_count;
    entry_t entries[TAPE_ENTRIES]; /* a ring */
    ps_t transfer_ends[2];         /* the latest first */
    ps_t cycle;                    /* of the bus, in the latest transfer */
    bool changed[REG_COUNT];       /* by the latest command that changed any */
    machine_t machine;
} tape_t;

void tape_init(tape_t *tape, const setup_t *setup);

/* As machine_copy() and machine_step(). */
void tape_copy(tape_t *to, const tape_t *from);
size_t tape_step(tape_t *tape, const event_t *event, ps_t deadline);

/* NULL if it has not happened yet, or has been forgotten. */
const entry_t *tape_entry(const tape_t *tape, uint64_t number);

#endif
