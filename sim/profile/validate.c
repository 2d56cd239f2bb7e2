/* What a profile may leave out, and whether the rest makes sense together. */
#include "sim/profile/fields.h"

#include <stdio.h>

void draft_init(draft_t *draft)
{
    *draft = (draft_t){.module = {
                           .traits = {.clock_factor = 1, .phase_clocks = 1},
                           .glass = {.pitch_mm = {1, 1},
                                     .pixel_mm = {0.9, 0.9},
                                     .white_point = {0.3127, 0.3290},
                                     .contrast_ratio = 2000},
                       }};
}

/* Sets the problem and the field that it is about, and returns false. */
static bool reject(draft_t *draft, const char *field, const char *reason, problem_t *problem)
{
    snprintf(draft->culprit, sizeof draft->culprit, "%s", field);
    return FAIL(problem, "%s", reason);
}

/* `kind` is "seg" or "com". The glass uses `count` of the controller's `pins` of that kind. */
static bool check_pins(draft_t *draft, const char *kind, int32_t first, int32_t step, int32_t count,
                       unsigned pins, problem_t *problem)
{
    const int32_t last = first + step * (count - 1);
    if (step == 0) {
        return reject(draft, words("glass.%s_step", kind).s, "must be 1 or -1", problem);
    }
    if (MIN(first, last) < 0 || MAX(first, last) >= (int32_t)pins) {
        const words_t reason =
            words("puts the glass on pins %d to %d, but the controller has 0 to %u", first, last, pins - 1);
        return reject(draft, words("glass.%s_first", kind).s, reason.s, problem);
    }
    return true;
}

static bool check_glass(draft_t *draft, problem_t *problem)
{
    const glass_t *glass = &draft->module.glass;
    const controller_t *controller = draft->module.controller;
    if (glass->width == 0) {
        return reject(draft, "glass.width", "is missing", problem);
    }
    if (glass->height == 0) {
        return reject(draft, "glass.height", "is missing", problem);
    }
    if (!check_pins(draft, "seg", glass->seg_first, glass->seg_step, (int32_t)glass_row_length(glass),
                    controller_segs(controller), problem)) {
        return false;
    }
    const unsigned coms = glass->com_dual ? controller->coms / 2 : controller->coms;
    if (!check_pins(draft, "com", glass->com_first, glass->com_step, (int32_t)glass_rows(glass), coms,
                    problem)) {
        return false;
    }
    if (glass->com_dual && !controller_setter(controller, REG_COM_DUAL, 1)) {
        return reject(draft, "glass.com_dual", "must be false: this controller has no dual COM mode",
                      problem);
    }
    if (glass->pixel_mm[0] > glass->pitch_mm[0] || glass->pixel_mm[1] > glass->pitch_mm[1]) {
        return reject(draft, "glass.pixel_mm", "is larger than the pitch", problem);
    }
    return true;
}

static bool check_volts(draft_t *draft, const char *owner, const voltage_range_t *range, problem_t *problem)
{
    enum { LEAST_MV = 100 };
    const int32_t typical = voltage_nominal(range);
    const bool in_order = LEAST_MV <= range->min_mv && range->min_mv <= typical && typical <= range->max_mv &&
                          range->max_mv <= range->absolute_max_mv;
    if (!in_order) {
        return reject(draft, words("%s.volts", owner).s,
                      "needs 0.1 <= min <= typical <= max <= absolute_max; typical may be null", problem);
    }
    return true;
}

static bool check_mode(draft_t *draft, supply_t supply, problem_t *problem)
{
    const supply_mode_t *mode = &draft->module.modes[supply];
    if (!check_volts(draft, supply_ids[supply], &mode->rail, problem)) {
        return false;
    }
    if (mode->iref_ua <= 0 && !draft->module.has_internal_iref) {
        return reject(draft, words("%s.iref_ua", supply_ids[supply]).s,
                      "is needed unless `internal_iref` is true", problem);
    }
    return true;
}

/* Gives a supply mode the initialisation, with its own byte in place of each P. */
static void fill_init(draft_t *draft, supply_t supply)
{
    supply_mode_t *mode = &draft->module.modes[supply];
    for (size_t at = 0; at < draft->init_length; at++) {
        mode->init[at] = draft->init[at] == INIT_P ? draft->init_p[supply] : (uint8_t)draft->init[at];
    }
    mode->init_length = draft->init_length;
}

static bool check_modes(draft_t *draft, problem_t *problem)
{
    const module_t *module = &draft->module;
    const bool pump = module->modes[SUPPLY_INTERNAL].available;
    for (supply_t supply = 0; supply < SUPPLY_COUNT; supply++) {
        if (module->modes[supply].available && !check_mode(draft, supply, problem)) {
            return false;
        }
        fill_init(draft, supply);
    }
    if (!pump && !module->modes[SUPPLY_EXTERNAL].available) {
        return reject(draft, "external", "is missing, and so is `internal`", problem);
    }
    if (pump && !controller_setter(module->controller, REG_PUMP, 1)) {
        return reject(draft, "internal", "must be null: this controller has no pump", problem);
    }
    if (module->has_internal_iref && !module->controller->internal_iref_ua[0]) {
        return reject(draft, "internal_iref", "must be false: this controller has none", problem);
    }
    if (module->vcc_from_gpio && !controller_setter(module->controller, REG_GPIO, 0)) {
        return reject(draft, "vcc_from_gpio", "must be false: this controller has no GPIO", problem);
    }
    return true;
}

static bool check_buses(draft_t *draft, problem_t *problem)
{
    const module_t *module = &draft->module;
    for (size_t i = 0; i < module->bus_count; i++) {
        const bus_t bus = module->buses[i];
        if (module->controller->lacks_buses >> bus & 1) {
            return reject(draft, "buses", words("names %s, which this controller lacks", bus_ids[bus]).s,
                          problem);
        }
    }
    return true;
}

bool draft_finish(draft_t *draft, problem_t *problem)
{
    module_t *module = &draft->module;
    if (!module->controller) {
        return reject(draft, "controller", "is missing; or extend a built-in module", problem);
    }
    if (!check_glass(draft, problem)) {
        return false;
    }
    if (module->bus_count == 0) {
        return reject(draft, "buses", "is missing", problem);
    }
    if (draft->init_length == 0) {
        return reject(draft, "init", "is missing", problem);
    }
    if (!check_volts(draft, "logic", &module->logic, problem) || !check_modes(draft, problem) ||
        !check_buses(draft, problem)) {
        return false;
    }
    module_complete(module);
    for (size_t i = 0; i < SUPPLY_COUNT; i++) {
        const bool has_drive = module->modes[i].reference_drive > 0;
        if (module->modes[i].available && !has_drive) {
            return reject(draft, "init",
                          "leaves the pixels with no current, so brightness cannot be calibrated on it",
                          problem);
        }
    }
    return true;
}
