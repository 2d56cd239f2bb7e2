#include "sim/pipeline/plan.h"

#include "core/bus/i2c_port.h"
#include "sim/profile/profile.h"

#include <stdlib.h>
#include <string.h>

void plan_give(plan_t *plan, setting_t setting, int64_t value)
{
    wiring_put(&plan->given, setting, value);
}

void plan_state(plan_t *plan, setting_t setting, int64_t value)
{
    wiring_put(&plan->stated, setting, value);
}

bool plan_state_text(plan_t *plan, setting_t setting, span_t text, problem_t *problem)
{
    return wiring_parse(&plan->stated, setting, text, problem);
}

void plan_choose_module(plan_t *plan, const char *module)
{
    plan->given.module = module;
}

void plan_rotate(plan_t *plan, unsigned quarter_turns)
{
    plan->setup.quarter_turns = quarter_turns;
}

void plan_allow(plan_t *plan, const rule_set_t *rules)
{
    rule_set_join(&plan->allowed, rules);
}

void plan_admit(plan_t *plan, unsigned unseen)
{
    setup_t *setup = &plan->setup;
    setup->capture |= (unseen & UNSEEN_EDGES) != 0;
    setup->clock_unknown |= (unseen & UNSEEN_CLOCK) != 0;
    setup->res_unseen |= (unseen & UNSEEN_RES) != 0;
    setup->rail_unseen[RAIL_LOGIC] |= (unseen & UNSEEN_LOGIC_RAIL) != 0;
    setup->rail_unseen[RAIL_PANEL] |= (unseen & UNSEEN_PANEL_RAIL) != 0;
}

void plan_set_resolution(plan_t *plan, ps_t resolution)
{
    plan->setup.resolution = resolution;
}

void plan_set_commands_only(plan_t *plan, bool commands_only)
{
    plan->setup.commands_only = commands_only;
}

void plan_adopt(plan_t *plan, const wiring_t *stated, const setup_t *setup)
{
    plan->setup = *setup;
    plan->setup.module.controller = NULL;
    memcpy(plan->stated.has, stated->has, sizeof stated->has);
    memcpy(plan->stated.value, stated->value, sizeof stated->value);
}

/* ---- The module ---- */

bool plan_wants_auto(const plan_t *plan)
{
    return plan->given.module && strcmp(plan->given.module, AUTO_MODULE) == 0;
}

static bool load_module(plan_t *plan, const char *reference, outputs_t *outputs, problem_t *problem)
{
    if (!profile_load(&plan->setup.module, reference, outputs, problem)) {
        plan->setup.module.controller = NULL;
        return false;
    }
    if (profile_is_file(span_of(reference)) && realpath(reference, plan->module_reference)) {
        return true;
    }
    snprintf(plan->module_reference, sizeof plan->module_reference, "%s", plan->setup.module.id);
    return true;
}

bool plan_state_module(plan_t *plan, const char *reference, outputs_t *outputs, problem_t *problem)
{
    plan->names_module = true;
    if (profile_is_file(span_of(reference)) && !outputs_spare(outputs, reference, problem)) {
        return false;
    }
    return plan->given.module || load_module(plan, reference, outputs, problem);
}

/* ---- Settling ---- */

static int64_t setting(const plan_t *plan, setting_t which, int64_t otherwise)
{
    if (plan->given.has[which]) {
        return plan->given.value[which];
    }
    return plan->stated.has[which] ? plan->stated.value[which] : otherwise;
}

static void choose_bus(plan_t *plan)
{
    setup_t *setup = &plan->setup;
    setup->bus = (bus_t)setting(plan, SETTING_BUS, setup->module.buses[0]);
    /* A rate that was stated for another bus says nothing about this one. */
    if (plan->stated.has[SETTING_BUS] && plan->stated.value[SETTING_BUS] != setup->bus) {
        plan->stated.has[SETTING_RATE] = false;
    }
    const ps_t fastest =
        strictest_limit(&setup->module, setup->bus, T_CYCLE, voltage_nominal(&setup->module.logic));
    setup->cycle = setting(plan, SETTING_RATE, fastest);
    setup->address = (uint8_t)setting(plan, SETTING_ADDRESS, I2C_ADDRESS_SA0_LOW);
    if (plan->given.has[SETTING_RATE]) {
        setup->clock_unknown = false;
    }
}

static bool choose_supply(plan_t *plan, problem_t *problem)
{
    setup_t *setup = &plan->setup;
    const bool pump = setup->module.modes[SUPPLY_INTERNAL].available;
    /* The input's header may be written for a module with a pump. If the user has chosen one without, the
     * supply in the header is ignored. */
    if (plan->given.module && !pump) {
        plan->stated.has[SETTING_SUPPLY] = false;
    }
    setup->supply = (supply_t)setting(plan, SETTING_SUPPLY, pump ? SUPPLY_INTERNAL : SUPPLY_EXTERNAL);
    setup->warm = setting(plan, SETTING_START, false);
    if (!setup->module.modes[setup->supply].available) {
        const supply_t other = setup->supply == SUPPLY_INTERNAL ? SUPPLY_EXTERNAL : SUPPLY_INTERNAL;
        return FAIL(problem, "%s has no %s supply; say `supply %s`", setup->module.id,
                    supply_ids[setup->supply], supply_ids[other]);
    }
    return true;
}

bool plan_settle(plan_t *plan, outputs_t *outputs, problem_t *problem)
{
    if (!plan->setup.module.controller) {
        const bool named = plan->given.module && !plan_wants_auto(plan);
        plan->setup.module_assumed = !plan->given.module;
        if (!load_module(plan, named ? plan->given.module : DEFAULT_MODULE, outputs, problem)) {
            return false;
        }
    }
    module_rotate(&plan->setup.module, plan->setup.quarter_turns);
    choose_bus(plan);
    plan->started = choose_supply(plan, problem);
    return plan->started;
}
