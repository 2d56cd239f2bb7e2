/* Between rules.c and each family of rules. */
#ifndef CORE_RULES_FAMILIES_H
#define CORE_RULES_FAMILIES_H

#include "core/rules/state.h"

#include <inttypes.h>

/* Each returns a finding to be put into words, or NULL if it folded into an earlier one. */
finding_t *report(rules_t *rules, rule_t rule);
finding_t *report_transfer(rules_t *rules, rule_t rule, uint64_t key); /* counts transfers, not bytes */
finding_t *report_at(rules_t *rules, rule_t rule, const place_t *place);
finding_t *report_as(rules_t *rules, rule_t rule, severity_t severity, uint64_t key, int64_t worst,
                     const place_t *place);
void report_draft(rules_t *rules, const finding_t *draft, severity_t severity);

moment_t moment_now(const rules_t *rules);

/* Whether less than `needed` has surely passed. If the input cannot tell, lists `rule` as unchecked. */
bool too_soon(rules_t *rules, rule_t rule, moment_t since, ps_t needed);

/* The bytes that would give one register another value, such as "8D 14". */
words_t bytes_to_set(const rules_t *rules, reg_t reg, uint8_t value);

static inline const setup_t *setup_of(const rules_t *rules)
{
    return rules->machine->setup;
}

static inline const module_t *module_of(const rules_t *rules)
{
    return &rules->machine->setup->module;
}

static inline const controller_t *controller_of(const rules_t *rules)
{
    return rules->machine->chip.controller;
}

static inline const uint8_t *registers_of(const rules_t *rules)
{
    return rules->machine->chip.reg;
}

/* Whether the last command, reset or change of rail turned a register on, or off. */
static inline bool turned_on(const rules_t *rules, reg_t reg)
{
    return registers_of(rules)[reg] && !rules->machine->step.before[reg];
}

static inline bool turned_off(const rules_t *rules, reg_t reg)
{
    return !registers_of(rules)[reg] && rules->machine->step.before[reg];
}

void power_init(rules_t *rules);
void power_time_passes(rules_t *rules);
void power_rail(rules_t *rules);
void power_ranges(rules_t *rules);
void power_command(rules_t *rules);
void power_lost_bytes(rules_t *rules);
void power_finish(rules_t *rules);

void reset_init(rules_t *rules);
void reset_rail(rules_t *rules);
void reset_pin(rules_t *rules);
void reset_transfer(rules_t *rules);
void reset_lost_bytes(rules_t *rules);
void reset_finish(rules_t *rules);

void wake_command(rules_t *rules);
void wake_data(rules_t *rules);
void wake_restart(rules_t *rules);
void wake_finish(rules_t *rules);

void bus_begin(rules_t *rules);
void bus_command_byte(rules_t *rules);
void bus_break(rules_t *rules, bool for_good);
void bus_fault(rules_t *rules);

void i2c_begin(rules_t *rules);
void i2c_bytes(rules_t *rules);
void i2c_end(rules_t *rules);
void i2c_finish(rules_t *rules);

void commands_pending(rules_t *rules);
void commands_whole(rules_t *rules);
void commands_unknown(rules_t *rules);
void commands_data(rules_t *rules);
void commands_locked(rules_t *rules);
void commands_finish(rules_t *rules);
void arguments_check(rules_t *rules);

void scroll_command(rules_t *rules);
void scroll_ram_access(rules_t *rules);

void writes_command(rules_t *rules);
void writes_data(rules_t *rules);
void writes_transfer_end(rules_t *rules);
void writes_restart(rules_t *rules);
void writes_finish(rules_t *rules);

void looks_init(rules_t *rules);
void looks_time_passes(rules_t *rules, ps_t time);
void looks_registers(rules_t *rules);
void looks_finish(rules_t *rules);
void wear_look(rules_t *rules, ps_t time);

/* Each says whether its condition holds now, and if so fills in the draft. */
bool judge_panel_supply(const rules_t *rules, finding_t *draft);
bool judge_pump_with_vcc(const rules_t *rules, finding_t *draft);
bool judge_glass(const rules_t *rules, finding_t *draft);
bool judge_noise(const rules_t *rules, finding_t *draft);
bool judge_remap(const rules_t *rules, finding_t *draft);
bool judge_iref(const rules_t *rules, finding_t *draft);
bool judge_all_on(const rules_t *rules, finding_t *draft);
bool judge_all_off(const rules_t *rules, finding_t *draft);

#endif
