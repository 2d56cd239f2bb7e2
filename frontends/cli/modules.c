/* oledsim modules. */
#include "frontends/cli/verbs.h"
#include "sim/decode/command_table.h"
#include "sim/profile/profile.h"

#define LABEL "  %-12s "

static words_t range_text(const voltage_range_t *range)
{
    words_t text = range->min_mv && range->max_mv
                       ? words("%g to %s", range->min_mv / 1000.0, volts_text(range->max_mv).s)
                       : (words_t){""};
    if (range->typical_mv) {
        append(text.s, sizeof text.s, "%s%s", *text.s ? ", typically " : "", volts_text(range->typical_mv).s);
    }
    if (range->absolute_max_mv) {
        append(text.s, sizeof text.s, ", never over %s", volts_text(range->absolute_max_mv).s);
    }
    return text;
}

static const char *com_layout_of(const glass_t *glass)
{
    if (glass->com_dual) {
        return "dual";
    }
    return glass->com_alternate ? "alternating" : "sequential";
}

static void describe_glass(const module_t *module)
{
    const glass_t *glass = &module->glass;
    printf(LABEL "%dx%d, %s, %d levels; pixels of %g x %g mm at a pitch of %g x %g mm\n", "glass",
           glass->width, glass->height, colour_ids[glass->colour],
           controller_top_level(module->controller) + 1, glass->pixel_mm[0], glass->pixel_mm[1],
           glass->pitch_mm[0], glass->pitch_mm[1]);
    printf(LABEL "SEG%u at the %s to SEG%u; COM%u at the %s to COM%u, %s\n", "wiring", glass_seg(glass, 0),
           glass->turned ? "top" : "left", glass_seg(glass, glass_row_length(glass) - 1),
           glass->pin_of_row[0], glass->turned ? "left" : "top", glass->pin_of_row[glass_rows(glass) - 1],
           com_layout_of(glass));
}

static void describe_supply(setup_t *setup, supply_t supply)
{
    const supply_mode_t *mode = &setup->module.modes[supply];
    setup->supply = supply;
    printf(LABEL "%s %s", supply_ids[supply], setup_rail_name(setup, RAIL_PANEL), range_text(&mode->rail).s);
    printf(supply == SUPPLY_INTERNAL ? "; the pump makes %s\n" : "%s\n", range_text(&mode->pump_output).s);
    printf(LABEL "%g cd/m2 and %g mA (at most %g) with every pixel lit, after\n" LABEL, "",
           light_typical_cd_m2(setup), mode->current_ma[0], mode->current_ma[1], "");
    for (size_t i = 0; i < mode->init_length; i++) {
        printf("%02X%c", mode->init[i], i + 1 < mode->init_length ? ' ' : '\n');
    }
}

static void describe_timing(const module_t *module, bus_t bus)
{
    printf(LABEL, bus_ids[bus]);
    for (figure_t figure = 0; figure < FIGURE_COUNT; figure++) {
        const figure_info_t *info = &figure_info[figure];
        const ps_t limit = module_limit(module, bus, figure, voltage_nominal(&module->logic));
        if (info->buses >> bus & 1 && (limit || !info->optional)) {
            printf("%s%s %g", figure ? ", " : "", info->key ? info->key : info->symbol,
                   (double)limit / (double)NANOSECOND);
        }
    }
    puts(" ns");
}

static void describe(setup_t *setup)
{
    const module_t *module = &setup->module;
    print_plain(stdout, module->id);
    fputs(": ", stdout);
    print_plain(stdout, module->name);
    printf("\n" LABEL, "source");
    print_plain(stdout, module->source);
    printf("\n" LABEL "%s\n", "controller", module->controller->name);
    describe_glass(module);
    printf(LABEL "%s %s; %g uA, asleep %g uA\n", "logic", setup_rail_name(setup, RAIL_LOGIC),
           range_text(&module->logic).s, module->logic_ua[0], module->logic_sleep_ua[0]);
    for (supply_t supply = 0; supply < SUPPLY_COUNT; supply++) {
        if (module->modes[supply].available) {
            describe_supply(setup, supply);
        }
    }
    printf(LABEL "%s to the first transfer; %s from the rail to AF; %s to the outputs; %s to logic off\n",
           "sequence", time_text(module->ready_delay).s, time_text(module->on_delay).s,
           time_text(module->traits.turn_on_delay).s, time_text(module->off_delay).s);
    for (size_t i = 0; i < module->bus_count; i++) {
        describe_timing(module, module->buses[i]);
    }
    printf("\n%s commands. " COMMAND_TABLE_KEY "%s\n", module->controller->name,
           module->controller->arguments_as_data ? " Arguments go with D/C high." : "");
    print_command_table(stdout, module->controller);
}

static bool list_modules(module_t *module, problem_t *problem)
{
    for (size_t i = 0; i < builtin_profile_count; i++) {
        if (!profile_load(module, builtin_profiles[i].id, NULL, problem)) {
            return false;
        }
        printf("%-19s %-8s %-8s %-28s %s\n", module->id, module->controller->name,
               words("%dx%d", module->glass.width, module->glass.height).s, module_buses_text(module).s,
               module->name);
    }
    return true;
}

exit_status_t verb_modules(const options_t *options)
{
    problem_t problem = {""};
    setup_t setup = {.bus = BUS_I2C};
    const bool good = options->operand_count
                          ? profile_load(&setup.module, options->operands[0], NULL, &problem)
                          : list_modules(&setup.module, &problem);
    if (!good) {
        problem_locate(&problem, "oledsim");
        return complain(&problem);
    }
    if (options->operand_count) {
        describe(&setup);
    }
    return finish_output(EXIT_PASSED);
}
