#include "core/rules/rules.h"

#include <string.h>

/* The picture is judged when it lasts long enough to be seen (GLANCE). If the bus never pauses for that long,
 * it is judged at this interval. */
#define CHECK_INTERVAL (100 * MILLISECOND)

const family_slot_t family_slots[] = {
    {&power_family, offsetof(rules_t, power)},
    {&reset_family, offsetof(rules_t, reset)},
    {&bus_family, offsetof(rules_t, bus)},
    {&i2c_family, offsetof(rules_t, i2c)},
    {&origin_family, offsetof(rules_t, origin)},
    {&commands_family, offsetof(rules_t, commands)},
    {&arguments_family, offsetof(rules_t, arguments)},
    {&scroll_family, offsetof(rules_t, scroll)},
    {&writes_family, offsetof(rules_t, writes)},
    {&positions_family, offsetof(rules_t, positions)},
    {&loop_family, offsetof(rules_t, loop)},
    {&flicker_family, offsetof(rules_t, flicker)},
    {&glass_family, offsetof(rules_t, glass)},
    {&picture_family, offsetof(rules_t, picture)},
    {&wake_family, offsetof(rules_t, wake)},
    {&wear_family, offsetof(rules_t, wear)},
};

_Static_assert(COUNT_OF(family_slots) == FAMILY_COUNT, "FAMILY_COUNT must count the families");

static void tell(rules_t *rules, hook_t hook)
{
    watch_t *watch = &rules->watch;
    watch->findings = &rules->findings;
    const listeners_t *listeners = &rules->listeners[hook];
    for (size_t i = 0; i < listeners->count; i++) {
        const family_slot_t *slot = &family_slots[listeners->slots[i]];
        watch->family = slot->family;
        watch->state = (char *)rules + slot->offset;
        slot->family->hooks[hook](watch);
    }
}

void rules_init(rules_t *rules, const machine_t *machine)
{
    watch_t *watch = &rules->watch;
    memset(rules, 0, offsetof(rules_t, findings));
    findings_clear(&rules->findings);
    for (size_t i = 0; i < COUNT_OF(family_slots); i++) {
        for (hook_t hook = 0; hook < HOOK_COUNT; hook++) {
            listeners_t *listeners = &rules->listeners[hook];
            if (family_slots[i].family->hooks[hook]) {
                listeners->slots[listeners->count++] = (uint8_t)i;
            }
        }
    }
    watch->machine = machine;
    watch->now = machine->chip.now;
    watch->check.next = machine->chip.reg[REG_DISPLAY_ON] ? CHECK_INTERVAL : NEVER;
    ledger_init(&watch->ledger, machine);
    tell(rules, ON_START);
}

void rules_copy(rules_t *to, const rules_t *from)
{
    const findings_t *findings = &from->findings;
    memcpy(to, from, offsetof(rules_t, findings.list) + findings->count * sizeof(finding_t));
    memcpy(to->findings.unchecked, findings->unchecked, findings->unchecked_count * sizeof(unchecked_t));
}

/* ---- Checking the glass ---- */

static void check_glass(rules_t *rules, check_reason_t reason, ps_t until)
{
    const chip_t *chip = &rules->watch.machine->chip;
    const bool on = chip->reg[REG_DISPLAY_ON];
    glass_check_t *check = &rules->watch.check;
    check->reason = reason;
    check->from = rules->watch.ledger.changed_at;
    check->until = until;
    if (check->stale) {
        ledger_show(&rules->watch.ledger, module_of(&rules->watch), chip->reg);
        rules->watch.scans++;
    }
    tell(rules, ON_GLASS_CHECK);
    check->stale = !on || chip->reg[REG_SCROLLING];
    check->previous = until;
    if (!on) {
        check->next = NEVER;
    } else if (until < chip->scan.outputs_at) {
        check->next = chip->scan.outputs_at;
    } else {
        check->next = until + CHECK_INTERVAL;
    }
}

void rules_pass_time(rules_t *rules, const machine_t *machine, ps_t time)
{
    watch_t *watch = &rules->watch;
    if (time <= watch->now) {
        return;
    }
    watch->machine = machine;
    if (watch->wants_time) {
        tell(rules, ON_TIME);
    }
    if (machine->chip.reg[REG_DISPLAY_ON]) {
        if (time >= machine->chip.scan.outputs_at) {
            watch->ledger.last_lit = time;
        }
        if (time >= watch->check.next || time - watch->ledger.changed_at >= GLANCE) {
            check_glass(rules, CHECK_AFTER_TIME, time);
        }
    }
    watch->now = time;
}

/* The pointer and the window, which lie between these two ranges of registers, never change the glass. */
static bool may_change_glass(const uint8_t reg[REG_COUNT], const uint8_t before[REG_COUNT])
{
    return memcmp(reg, before, REG_ADDRESSING) != 0 ||
           memcmp(&reg[REG_SEG_REMAP], &before[REG_SEG_REMAP], REG_COUNT - REG_SEG_REMAP) != 0;
}

static void registers_changed(rules_t *rules)
{
    watch_t *watch = &rules->watch;
    const uint8_t *reg = registers_of(watch);
    const uint8_t *before = watch->machine->step.before;
    if (watch->event->kind == EVENT_POWER || watch->event->kind == EVENT_REBOOT ||
        may_change_glass(reg, before)) {
        watch->check.stale = true;
    }
    watch->ledger.changed_at = watch->machine->chip.now;
    if (reg[REG_DISPLAY_ON] == before[REG_DISPLAY_ON]) {
        return;
    }
    tell(rules, ON_SWITCH);
    if (watch->event->kind == EVENT_WRITE) {
        check_glass(rules, CHECK_AT_SWITCH, watch->ledger.changed_at);
    } else {
        watch->check.next = NEVER; /* after a reset the registers say nothing about what was on show */
    }
}

/* ---- Events ---- */

static void watch_restart(rules_t *rules)
{
    if (ledger_restart(&rules->watch.ledger, rules->watch.machine, rules->watch.event)) {
        tell(rules, ON_BURST);
    }
    tell(rules, ON_RESTART);
}

static void watch_rail(rules_t *rules)
{
    const machine_t *machine = rules->watch.machine;
    if (machine->step.cold_start) {
        const event_t *event = rules->watch.event;
        rules_init(rules, machine); /* whatever came before happened to an unpowered chip */
        rules->watch.event = event;
    }
    tell(rules, ON_RAIL);
    if (!machine_powered(machine)) {
        watch_restart(rules);
    }
    registers_changed(rules);
}

/* A transfer that a reboot cuts off is not judged. */
static void watch_reboot(rules_t *rules)
{
    rules->watch.ledger.transfer.open = false;
    watch_restart(rules);
    registers_changed(rules);
}

static void watch_res(rules_t *rules)
{
    const machine_t *machine = rules->watch.machine;
    rules->watch.ledger.any_pulse |= machine->in_reset != machine->step.was_in_reset;
    tell(rules, ON_RES);
    if (machine->in_reset) {
        watch_restart(rules);
        registers_changed(rules);
    }
}

static void watch_cut_short(rules_t *rules)
{
    watch_t *watch = &rules->watch;
    const instruction_t *it = &watch->machine->step.cut_short;
    if (it->count > 1) {
        const bool closed_burst = ledger_command(&watch->ledger, watch->machine, it->command);
        if (closed_burst) {
            tell(rules, ON_BURST);
        }
    }
    tell(rules, ON_CUT_SHORT);
    watch->check.stale = true;
}

static void watch_bytes(rules_t *rules)
{
    static const hook_t hooks[] = {
        [STEP_UNPOWERED] = ON_LOST,   [STEP_IN_RESET] = ON_LOST,   [STEP_LOCKED] = ON_LOST,
        [STEP_NO_CORE] = ON_LOST,     [STEP_CONTROL] = ON_CONTROL, [STEP_COMMAND] = ON_COMMAND,
        [STEP_UNKNOWN] = ON_UNKNOWN,  [STEP_DATA] = ON_DATA,       [STEP_RAM_READ] = ON_READ,
        [STEP_STATUS_READ] = ON_READ, [STEP_RAM_SHUT] = ON_LOST,
    };
    watch_t *watch = &rules->watch;
    const step_t *step = &watch->machine->step;
    const bool more_data = step->kind == STEP_DATA && watch->ledger.transfer.has_data;
    if (step_is_command_byte(step) && step->cut_short.command) {
        watch_cut_short(rules);
    }
    if (ledger_bytes(&watch->ledger, watch->machine, watch->event)) {
        tell(rules, ON_BURST);
    }
    if (step->kind == STEP_ELSEWHERE) {
        return;
    }
    if (step_is_command_byte(step)) {
        tell(rules, ON_COMMAND_BYTE);
    }
    if (step->kind != STEP_PENDING && !more_data) {
        tell(rules, hooks[step->kind]);
    }
    if (step->kind == STEP_COMMAND) {
        registers_changed(rules);
    } else if (step->kind == STEP_DATA && watch->ledger.prelude.bytes) {
        watch->ledger.prelude = (prelude_t){0};
    }
    watch->ledger.changed_at = watch->now = watch->machine->chip.now;
}

static void watch_end(rules_t *rules)
{
    if (rules->watch.ledger.transfer.open) {
        tell(rules, ON_END);
        rules->watch.ledger.transfer.open = false;
    }
}

static void watch_begin(rules_t *rules)
{
    watch_t *watch = &rules->watch;
    watch->told = (rule_set_t){0};
    watch_end(rules); /* a repeated START has no STOP */
    ledger_begin(&watch->ledger, watch->event);
    tell(rules, ON_BEGIN);
    /* A master that gives up at the NACK sends no bytes to be lost, but the cause is the same. */
    if (watch->event->nacked && is_addressed(watch) && !machine_listening(watch->machine)) {
        tell(rules, ON_LOST);
    }
}

void rules_watch(rules_t *rules, const machine_t *machine, const event_t *event)
{
    rules->watch.machine = machine;
    rules->watch.event = event;
    switch (event->kind) {
    case EVENT_WAIT: rules->watch.ledger.unknown_waits += event->assumed; break;
    case EVENT_POWER: watch_rail(rules); break;
    case EVENT_REBOOT: watch_reboot(rules); break;
    case EVENT_RES: watch_res(rules); break;
    case EVENT_BEGIN: watch_begin(rules); break;
    case EVENT_WRITE:
    case EVENT_READ: watch_bytes(rules); break;
    case EVENT_END: watch_end(rules); break;
    case EVENT_FAULT: tell(rules, ON_FAULT); break;
    default: break;
    }
}

ending_t rules_ending(const rules_t *rules, ending_t if_busy)
{
    const ledger_t *ledger = &rules->watch.ledger;
    if (if_busy == ENDING_WHOLE || rules->watch.now - ledger->changed_at >= GLANCE) {
        return ENDING_WHOLE;
    }
    return ledger->transfer.open ? ENDING_CUT : if_busy;
}

void rules_finish(rules_t *rules, const machine_t *machine, const timing_report_t *timing, ending_t ending)
{
    watch_t *watch = &rules->watch;
    const event_t end = {EVENT_WAIT, .at = watch->now};
    watch->machine = machine;
    watch->event = &end;
    watch->timing = timing;
    watch->ending = ending;
    watch_end(rules);
    if (ledger_close(&watch->ledger, ending == ENDING_WHOLE ? CLOSED_BY_MOVE : CLOSED_BY_CUT)) {
        tell(rules, ON_BURST);
    }
    watch->check.stale = true;
    check_glass(rules, CHECK_AT_END, machine->chip.now);
    tell(rules, ON_FINISH);
    watch->event = NULL;
}
