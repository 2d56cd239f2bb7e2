#include "sim/history/tape.h"

#include <stdio.h>
#include <string.h>

void tape_init(tape_t *tape, const setup_t *setup)
{
    memset(tape, 0, offsetof(tape_t, machine));
    machine_init(&tape->machine, setup);
    tape->index = 1;
    tape->cycle = setup->cycle;
}

void tape_copy(tape_t *to, const tape_t *from)
{
    memcpy(to, from, offsetof(tape_t, machine));
    machine_copy(&to->machine, &from->machine);
}

const entry_t *tape_entry(const tape_t *tape, uint64_t number)
{
    if (number >= tape->entry_count || tape->entry_count - number > TAPE_ENTRIES) {
        return NULL;
    }
    return &tape->entries[number % TAPE_ENTRIES];
}

/* Whether a step belongs to the last entry. A run of data goes on across transfers, since some drivers make a
 * transfer for each byte. It ends when the pointer comes back to where the run began. */
static bool continues(const entry_t *last, const step_t *step)
{
    if (step->kind == STEP_OTHER || step->kind == STEP_COMMAND || step->kind == STEP_UNKNOWN ||
        step->kind != last->step) {
        return false;
    }
    if (step->kind != STEP_DATA) {
        return true;
    }
    const bool back_at_start =
        !step->run.second && step->run.column == last->start.column && step->run.page == last->start.page;
    return !back_at_start;
}

static void add_entry(tape_t *tape, const event_t *event)
{
    const machine_t *machine = &tape->machine;
    entry_t *entry = &tape->entries[(tape->entry_count - 1) % TAPE_ENTRIES];
    if (tape->entry_count == 0 || !continues(entry, &machine->step)) {
        entry = &tape->entries[tape->entry_count % TAPE_ENTRIES];
        tape->entry_count++;
        *entry = (entry_t){.event = event->kind,
                           .step = machine->step.kind,
                           .from = event->at,
                           .line = event->line,
                           .value = event->value,
                           .start = machine->step.run};
    }
    entry->until = machine->chip.now;
    entry->count += machine->step.count;
    if (event->kind == EVENT_MARK) {
        snprintf(entry->text, sizeof entry->text, "%s", event->text);
    } else if (event->kind == EVENT_POWER) {
        entry->rail = event->rail;
    } else if (event->kind == EVENT_FAULT) {
        entry->fault = event->fault;
    } else {
        entry->instruction = machine->chip.instruction;
    }
}

static void note_changes(tape_t *tape)
{
    const machine_t *machine = &tape->machine;
    if (memcmp(machine->step.before, machine->chip.reg, REG_COUNT) != 0) {
        for (size_t i = 0; i < REG_COUNT; i++) {
            tape->changed[i] = machine->step.before[i] != machine->chip.reg[i];
        }
    }
}

size_t tape_step(tape_t *tape, const event_t *event, ps_t deadline)
{
    tape->machine.author = tape->index;
    const size_t count = machine_step(&tape->machine, event, deadline);
    const step_kind_t kind = tape->machine.step.kind;
    if (kind == STEP_COMMAND || event->kind == EVENT_RES || event->kind == EVENT_POWER ||
        event->kind == EVENT_REBOOT) {
        note_changes(tape);
    }
    if (event->kind == EVENT_BEGIN) {
        if (event->step) {
            tape->cycle = event->step;
        }
    } else if (event->kind == EVENT_END) {
        if (event->at > tape->transfer_ends[0]) {
            tape->transfer_ends[1] = tape->transfer_ends[0];
        }
        tape->transfer_ends[0] = event->at;
    } else if (event->kind != EVENT_WAIT && kind != STEP_CONTROL && kind != STEP_PENDING) {
        add_entry(tape, event);
    }
    return count;
}
