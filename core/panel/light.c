#include "core/panel/light.h"

#include <math.h>

/* Assumed: the share of the all-lit current that scanning and the pump take with nothing lit. */
static const double idle_share = 0.03;

void light_levels(const machine_t *machine, float light[GREY_LEVELS])
{
    const module_t *module = &machine->setup->module;
    const supply_mode_t *mode = &module->modes[machine->setup->supply];
    const unsigned top = machine_lit(machine) ? controller_top_level(module->controller) : 0;
    for (unsigned level = 0; level < GREY_LEVELS; level++) {
        if (level <= top) {
            light[level] = (float)(module_drive(module, mode, &machine->chip, level) / mode->reference_drive);
        } else {
            light[level] = 0;
        }
    }
}

void light_glow(glow_t *glow, const machine_t *machine, const picture_t *picture)
{
    float light[GREY_LEVELS];
    light_levels(machine, light);
    glow->width = picture->width;
    glow->height = picture->height;
    for (size_t i = 0; i < picture_size(picture); i++) {
        glow->light[i] = light[picture->level[i]];
    }
}

double light_typical_cd_m2(const setup_t *setup)
{
    const supply_mode_t *mode = &setup->module.modes[setup->supply];
    return mode->luminance_cd_m2 > 0 ? mode->luminance_cd_m2 : mode->luminance_min_cd_m2;
}

double light_cd_m2(const machine_t *machine)
{
    float light[GREY_LEVELS];
    light_levels(machine, light);
    return light[controller_top_level(machine->chip.controller)] * light_typical_cd_m2(machine->setup);
}

double light_supply_ma(const machine_t *machine, const glow_t *glow)
{
    const module_t *module = &machine->setup->module;
    if (!machine_driving(machine)) {
        return machine_rail_present(machine) ? module->panel_sleep_ua[0] / 1000 : 0;
    }
    double sum = 0;
    for (unsigned i = 0; i < glow->width * glow->height; i++) {
        sum += glow->light[i];
    }
    const double load = sum / (glow->width * glow->height);
    return module->modes[machine->setup->supply].current_ma[0] * (idle_share + (1 - idle_share) * load);
}

/* Interpolates by a power law between two neighbouring points of the table, which has the brightest first.
 * Outside the table, life is assumed to go inversely with luminance, because the tables are too short for
 * their own slope to be extended. */
double light_half_life_hours(const module_t *module, double cd_m2)
{
    const double *at = module->lifetime_cd_m2;
    const double *hours = module->lifetime_hours;
    if (module->lifetime_count == 0 || cd_m2 <= 0) {
        return 0;
    }
    size_t i = 0;
    while (i + 1 < module->lifetime_count && cd_m2 <= at[i + 1]) {
        i++;
    }
    const bool inside = cd_m2 < at[i] && i + 1 < module->lifetime_count;
    const double slope = inside ? log(hours[i + 1] / hours[i]) / log(at[i] / at[i + 1]) : 1;
    return hours[i] * pow(at[i] / cd_m2, slope);
}
