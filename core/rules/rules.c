/* Hands each step of the machine to the families that care about it. */
#include "core/rules/rules.h"

#include "core/rules/families.h"

#include <string.h>

void rules_init(rules_t *rules, const machine_t *machine)
{
    memset(rules, 0, offsetof(rules_t, findings));
    findings_clear(&rules->findings);
    rules->machine = machine;
    rules->now = machine->chip.now;
    rules->last_lit = LONG_AGO;
    rules->wake.ever_on = rules->wake.on_since_reset = machine->chip.reg[REG_DISPLAY_ON];
    rules->commands.scroll_ready = machine->setup->warm;
    power_init(rules);
    reset_init(rules);
    looks_init(rules);
}

void rules_copy(rules_t *to, const rules_t *from)
{
    const findings_t *findings = &from->findings;
    memcpy(to, from, offsetof(rules_t, findings.list) + findings->count * sizeof(finding_t));
    memcpy(to->findings.unchecked, findings->unchecked, findings->unchecked_count * sizeof(unchecked_t));
}

void rules_pass_time(rules_t *rules, const machine_t *machine, ps_t time)
{
    if (time <= rules->now) {
        return;
    }
    rules->machine = machine;
    if (rules->power.range_due || rules->power.orphan != RULE_NONE) {
        power_time_passes(rules);
    }
    if (machine->chip.reg[REG_DISPLAY_ON]) {
        looks_time_passes(rules, time);
    }
    rules->now = time;
}

static void watch_restart(rules_t *rules)
{
    memset(rules->is_set, 0, sizeof rules->is_set);
    rules->commands.last.command = NULL;
    rules->commands.scroll_ready = false;
    bus_break(rules, true);
    wake_restart(rules);
    writes_restart(rules);
    looks_registers(rules);
}

static void watch_rail(rules_t *rules)
{
    const machine_t *machine = rules->machine;
    if (machine->step.cold_start) {
        const event_t *event = rules->event;
        rules_init(rules, machine); /* whatever came before happened to an unpowered chip */
        rules->event = event;
    }
    power_rail(rules);
    reset_rail(rules);
    if (!machine_powered(machine)) {
        watch_restart(rules);
    }
    looks_registers(rules);
}

static void watch_command(rules_t *rules)
{
    const instruction_t *instruction = &rules->machine->chip.instruction;
    if (instruction->length == 1) {
        commands_pending(rules);
    }
    for (size_t i = 0; i < COMMAND_FIELDS_MAX && instruction->command->fields[i].reg; i++) {
        rules->set_by[instruction->command->fields[i].reg] = rules->commands.opcode_place;
        rules->is_set[instruction->command->fields[i].reg] = true;
    }
    commands_whole(rules);
    arguments_check(rules);
    scroll_command(rules);
    power_command(rules);
    wake_command(rules);
    writes_command(rules);
    looks_registers(rules);
}

static void watch_data(rules_t *rules)
{
    if (rules->bus.mirrored_count) {
        bus_break(rules, true);
    }
    commands_data(rules);
    scroll_ram_access(rules);
    wake_data(rules);
    writes_data(rules);
}

static void watch_bytes(rules_t *rules)
{
    const step_kind_t kind = rules->machine->step.kind;
    if (setup_of(rules)->bus == BUS_I2C) {
        i2c_bytes(rules);
    }
    if (kind == STEP_ELSEWHERE) {
        return;
    }
    if (rules->power.range_due) {
        power_ranges(rules);
    }
    if (kind == STEP_PENDING || kind == STEP_COMMAND || kind == STEP_UNKNOWN) {
        bus_command_byte(rules);
    }
    switch (kind) {
    case STEP_UNPOWERED:
    case STEP_NO_CORE: power_lost_bytes(rules); break;
    case STEP_IN_RESET: reset_lost_bytes(rules); break;
    case STEP_LOCKED: commands_locked(rules); break;
    case STEP_PENDING: commands_pending(rules); break;
    case STEP_COMMAND: watch_command(rules); break;
    case STEP_UNKNOWN: commands_unknown(rules); break;
    case STEP_DATA: watch_data(rules); break;
    case STEP_RAM_READ: scroll_ram_access(rules); break;
    default: break;
    }
    rules->looks.changed_at = rules->now = rules->machine->chip.now;
}

static void watch_end(rules_t *rules)
{
    bus_break(rules, false);
    if (setup_of(rules)->bus == BUS_I2C) {
        writes_transfer_end(rules);
        i2c_end(rules);
    }
}

/* A master that gives up at the NACK sends no bytes to be lost, but the cause is the same. */
static void watch_refusal(rules_t *rules)
{
    if (rules->event->nacked && !machine_powered(rules->machine)) {
        power_lost_bytes(rules);
    } else if (rules->event->nacked && rules->machine->in_reset) {
        reset_lost_bytes(rules);
    }
}

static void watch_begin(rules_t *rules)
{
    const bool i2c = setup_of(rules)->bus == BUS_I2C;
    rules->told = 0;
    watch_end(rules); /* a repeated START has no STOP */
    if (i2c) {
        i2c_begin(rules);
    }
    if (!i2c || rules->machine->port.addressed) {
        bus_begin(rules);
        reset_transfer(rules);
        watch_refusal(rules);
    }
}

void rules_watch(rules_t *rules, const machine_t *machine, const event_t *event)
{
    rules->machine = machine;
    rules->event = event;
    switch (event->kind) {
    case EVENT_WAIT: rules->unknown_waits += event->assumed; break;
    case EVENT_POWER: watch_rail(rules); break;
    case EVENT_RES:
        reset_pin(rules);
        if (machine->in_reset) {
            watch_restart(rules);
        }
        break;
    case EVENT_BEGIN: watch_begin(rules); break;
    case EVENT_WRITE:
    case EVENT_READ: watch_bytes(rules); break;
    case EVENT_END: watch_end(rules); break;
    case EVENT_FAULT: bus_fault(rules); break;
    default: break;
    }
}

void rules_finish(rules_t *rules, const machine_t *machine, const timing_report_t *timing)
{
    const event_t end = {EVENT_WAIT, .at = rules->now};
    rules->machine = machine;
    rules->event = &end;
    watch_end(rules);
    bus_break(rules, true);
    power_finish(rules);
    reset_finish(rules);
    i2c_finish(rules);
    commands_finish(rules);
    writes_finish(rules);
    looks_finish(rules);
    wake_finish(rules);
    timing_findings(&rules->findings, machine->setup, timing);
    rules->event = NULL;
}
