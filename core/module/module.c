#include "core/module/module.h"

#include "core/controller/motion.h"
#include "core/controller/scan.h"

const char *const supply_ids[SUPPLY_COUNT] = {"internal", "external"};
const char *const colour_ids[COLOUR_COUNT] = {"white", "blue", "yellow", "yellow-blue"};

static void wire_rows(glass_t *glass, unsigned coms)
{
    for (size_t pin = 0; pin < COM_MAX; pin++) {
        glass->row_of_pin[pin] = NO_ROW;
    }
    for (int32_t y = 0; y < (int32_t)glass_rows(glass); y++) {
        const unsigned line = (unsigned)(glass->com_first + glass->com_step * y);
        const unsigned pin = com_pin(line, coms, glass->com_alternate, glass->com_swap);
        glass->pin_of_row[y] = (uint8_t)pin;
        glass->row_of_pin[pin] = (int16_t)y;
    }
}

/* The segment current of a chip that has no reference current at all. This value gives 72x40 glass 30 % of
 * its usual light, as is reported in rust-embedded-community/ssd1306 pull request 141. */
static const double no_iref_ua = 6.3;

/* The share of the current that is left at contrast 00. It is reported to vanish with DB 00, and to grow with
 * VCOMH. Assumed: it grows in proportion. The profile gives it for the VCOMH level that a reset leaves. */
static double contrast_floor(const module_t *module, const chip_t *chip)
{
    return MIN(module->contrast_floor * chip->reg[REG_VCOMH] / module->controller->reset[REG_VCOMH], 1);
}

/* SSD1306 8.8, SSD1322 8.6. Without a reference the contrast setting is reported to do nothing. */
static double segment_current(const module_t *module, const supply_mode_t *mode, const chip_t *chip)
{
    const controller_t *controller = module->controller;
    const bool internal = module->has_internal_iref && chip->reg[REG_IREF_INTERNAL];
    const double iref = internal ? controller->internal_iref_ua[chip->reg[REG_IREF_HIGH]] : mode->iref_ua;
    const uint8_t setting = chip->reg[REG_DIM] ? chip->reg[REG_DIM_CONTRAST] : chip->reg[REG_CONTRAST];
    const double contrast = (setting + controller->contrast_bias) / 256.0;
    const double master = (chip->reg[REG_MASTER_CURRENT] + 1.0) / (controller->reset[REG_MASTER_CURRENT] + 1);
    const double least = contrast_floor(module, chip);
    return iref > 0 ? iref * master * (least + (1 - least) * contrast) : no_iref_ua;
}

/* Light from the pre-charge phase, and the sag of an overloaded pump, are left out. */
double module_drive(const module_t *module, const supply_mode_t *mode, const chip_t *chip, unsigned level)
{
    const unsigned row = scan_row_clocks(chip);
    const double duty = MIN(scan_drive_clocks(chip, level), row) / (row * (chip->reg[REG_MUX] + 1.0));
    return segment_current(module, mode, chip) * duty * motion_fade(chip);
}

static void calibrate(module_t *module, supply_mode_t *mode)
{
    chip_t chip;
    chip_init(&chip, module->controller, module->traits);
    for (size_t i = 0; i < mode->init_length; i++) {
        chip_command(&chip, mode->init[i]);
    }
    mode->reference_drive = module_drive(module, mode, &chip, controller_top_level(module->controller));
}

void module_complete(module_t *module)
{
    wire_rows(&module->glass, module->controller->coms);
    for (size_t i = 0; i < SUPPLY_COUNT; i++) {
        if (module->modes[i].available) {
            calibrate(module, &module->modes[i]);
        }
    }
}

bool module_has_bus(const module_t *module, bus_t bus)
{
    for (size_t i = 0; i < module->bus_count; i++) {
        if (module->buses[i] == bus) {
            return true;
        }
    }
    return false;
}

words_t module_buses_text(const module_t *module)
{
    words_t text = {""};
    for (size_t i = 0; i < module->bus_count; i++) {
        append(text.s, sizeof text.s, "%s%s", i ? ", " : "", bus_ids[module->buses[i]]);
    }
    return text;
}

ps_t controller_limit(const module_t *module, bus_t bus, figure_t figure, int32_t logic_mv)
{
    return controller_grade(module->controller, logic_mv)->timing[bus]->ns[figure] * NANOSECOND;
}

ps_t module_limit(const module_t *module, bus_t bus, figure_t figure, int32_t logic_mv)
{
    if (module->own_timing[bus] >> figure & 1) {
        return module->timing[bus].ns[figure] * NANOSECOND;
    }
    return controller_limit(module, bus, figure, logic_mv);
}

ps_t strictest_limit(const module_t *module, bus_t bus, figure_t figure, int32_t logic_mv)
{
    const ps_t by_module = module_limit(module, bus, figure, logic_mv);
    const ps_t by_controller = controller_limit(module, bus, figure, logic_mv);
    if (figure_info[figure].maximum && by_module && by_controller) {
        return MIN(by_module, by_controller);
    }
    /* The limit is a lower one, or one of the two is 0 because its datasheet gives none. */
    return MAX(by_module, by_controller);
}

int32_t voltage_nominal(const voltage_range_t *range)
{
    return range->typical_mv ? range->typical_mv : (range->min_mv + range->max_mv) / 2;
}

const voltage_range_t *setup_rail(const setup_t *setup, rail_t rail)
{
    return rail == RAIL_LOGIC ? &setup->module.logic : &setup->module.modes[setup->supply].rail;
}

const char *setup_rail_name(const setup_t *setup, rail_t rail)
{
    if (rail == RAIL_PANEL) {
        return setup->supply == SUPPLY_INTERNAL ? "VBAT" : "VCC";
    }
    /* A chip that makes its own VDD calls its logic supply VCI. */
    return controller_setter(setup->module.controller, REG_REGULATOR_OFF, 0) ? "VCI" : "VDD";
}

static void swap_sides(double sides[2])
{
    const double across = sides[0];
    sides[0] = sides[1];
    sides[1] = across;
}

/* Turns the glass clockwise. The pins that ran down it then run from right to left, and those that ran across
 * it run down. */
static void turn_a_quarter(glass_t *glass)
{
    const int32_t width = glass->width;
    int32_t *first = glass->turned ? &glass->seg_first : &glass->com_first;
    int32_t *step = glass->turned ? &glass->seg_step : &glass->com_step;
    *first += *step * (glass->height - 1);
    *step = -*step;
    glass->turned = !glass->turned;
    glass->width = glass->height;
    glass->height = width;
    swap_sides(glass->pitch_mm);
    swap_sides(glass->pixel_mm);
    glass->quarter_turns++;
}

void module_rotate(module_t *module, unsigned quarter_turns)
{
    for (unsigned i = 0; i < quarter_turns; i++) {
        turn_a_quarter(&module->glass);
    }
    if (quarter_turns) {
        module_complete(module);
    }
}
