/* The rules watch a machine and never touch it. Before each step call rules_pass_time(), after it
 * rules_watch(); at the end, rules_finish(). */
#ifndef CORE_RULES_RULES_H
#define CORE_RULES_RULES_H

#include "core/rules/state.h"
#include "core/rules/timing.h"

void rules_init(rules_t *rules, const machine_t *machine);

/* As assignment, but without touching the room for findings that is not in use. */
void rules_copy(rules_t *to, const rules_t *from);

/* The machine has stood as it is until `time`. */
void rules_pass_time(rules_t *rules, const machine_t *machine, ps_t time);

/* When the rules next want to see the machine between two bytes. */
static inline ps_t rules_deadline(const rules_t *rules)
{
    return rules->looks.next;
}

void rules_watch(rules_t *rules, const machine_t *machine, const event_t *event);

/* `machine` has settled. `timing` is NULL for byte-level input. */
void rules_finish(rules_t *rules, const machine_t *machine, const timing_report_t *timing);

#endif
