/* The rules watch a machine and never touch it. Before each step call rules_pass_time(), after it
 * rules_watch(); at the end, rules_finish(). Like the machine they are a plain value.
 *
 * Each step goes first into the ledger (ledger.h), and then to the families that asked for it (watch.h). */
#ifndef CORE_RULES_RULES_H
#define CORE_RULES_RULES_H

#include "core/rules/families/arguments.h"
#include "core/rules/families/bus.h"
#include "core/rules/families/commands.h"
#include "core/rules/families/flicker.h"
#include "core/rules/families/glass.h"
#include "core/rules/families/i2c.h"
#include "core/rules/families/loop.h"
#include "core/rules/families/origin.h"
#include "core/rules/families/picture.h"
#include "core/rules/families/positions.h"
#include "core/rules/families/power.h"
#include "core/rules/families/reset.h"
#include "core/rules/families/scroll.h"
#include "core/rules/families/wake.h"
#include "core/rules/families/wear.h"
#include "core/rules/families/writes.h"

enum { FAMILY_COUNT = 16 };

/* The families that have one hook, by their places in family_slots. */
typedef struct {
    uint8_t count;
    uint8_t slots[FAMILY_COUNT];
} listeners_t;

typedef struct {
    watch_t watch;
    listeners_t listeners[HOOK_COUNT];
    bus_state_t bus;
    i2c_state_t i2c;
    origin_state_t origin;
    commands_state_t commands;
    arguments_state_t arguments;
    scroll_state_t scroll;
    power_state_t power;
    reset_state_t reset;
    wake_state_t wake;
    writes_state_t writes;
    positions_state_t positions;
    loop_state_t loop;
    flicker_state_t flicker;
    glass_state_t glass;
    picture_state_t picture;
    wear_state_t wear;
    findings_t findings;
} rules_t;

typedef struct {
    const family_t *family;
    size_t offset; /* of its state in rules_t */
} family_slot_t;

extern const family_slot_t family_slots[];

void rules_init(rules_t *rules, const machine_t *machine);

/* As assignment, but without touching the room for findings that is not in use. */
void rules_copy(rules_t *to, const rules_t *from);

/* The machine has stood as it is until `time`. */
void rules_pass_time(rules_t *rules, const machine_t *machine, ps_t time);

/* When the rules next want to see the machine between two bytes. */
static inline ps_t rules_deadline(const rules_t *rules)
{
    return rules->watch.check.next;
}

void rules_watch(rules_t *rules, const machine_t *machine, const event_t *event);

/* Takes one step of the event, with the rules watching. Returns how many of its bytes that was. */
static inline size_t rules_step(rules_t *rules, machine_t *machine, const event_t *event)
{
    rules_pass_time(rules, machine, event->at);
    machine_step(machine, event, rules_deadline(rules));
    rules_watch(rules, machine, event);
    return machine->step.count;
}

/* How the input ends, if it ends now. `if_busy` is how it ends if the panel was written to just before. */
ending_t rules_ending(const rules_t *rules, ending_t if_busy);

/* `machine` has settled. `timing` is NULL for byte-level input. */
void rules_finish(rules_t *rules, const machine_t *machine, const timing_report_t *timing, ending_t ending);

#endif
