#include "core/panel/scanout.h"

#include "core/controller/scan.h"

#include <string.h>

/* Where the levels of one pass over a row begin in scanout_t.levels. */
static size_t levels_of(const glass_t *glass, unsigned row, unsigned pass)
{
    return ((size_t)row * SCANOUT_DEPTH + pass) * glass_row_length(glass);
}

static void record_pin(scanout_t *scanout, const machine_t *machine, unsigned slot, unsigned pin, ps_t at)
{
    const glass_t *glass = &machine->setup->module.glass;
    const int row = glass->row_of_pin[pin];
    if (row == NO_ROW || !machine_lit(machine)) {
        return;
    }
    scanout->newest[row] = (uint8_t)((scanout->newest[row] + 1) % SCANOUT_DEPTH);
    row_scan_t *pass = &scanout->passes[row][scanout->newest[row]];
    pass->at = at;
    pass->lasts = scan_frame_period(&machine->chip);
    pass->frame = machine->chip.scan.frame;
    light_levels(machine, pass->light);
    picture_row(machine, slot, &scanout->levels[levels_of(glass, (unsigned)row, scanout->newest[row])]);
}

static void record_slot(scanout_t *scanout, const machine_t *machine, unsigned slot, ps_t at)
{
    const chip_t *chip = &machine->chip;
    const unsigned pin = scan_pin_of_slot(chip->controller, chip->reg, slot);
    const unsigned bank = chip->controller->coms / 2U;
    if (!scan_is_dual(chip->reg)) {
        record_pin(scanout, machine, slot, pin, at);
    } else if (pin < bank) {
        record_pin(scanout, machine, slot, pin, at);
        record_pin(scanout, machine, slot, pin + bank, at);
    }
}

/* The time over which light is averaged: the eye's persistence, or less if the kept passes do not cover
 * it. */
static ps_t memory_span(const chip_t *chip)
{
    return MIN(PERSISTENCE, (SCANOUT_DEPTH - 1) * scan_frame_period(chip));
}

void scanout_watch(scanout_t *scanout, machine_t *machine, ps_t time)
{
    chip_t *chip = &machine->chip;
    chip_run_until(chip, time - memory_span(chip) - scan_frame_period(chip));
    while (scanout_deadline(machine) <= time) {
        chip_run_until(chip, chip->scan.due);
        record_slot(scanout, machine, chip->scan.slot, chip->now);
    }
    chip_run_until(chip, time);
}

void scanout_prime(scanout_t *scanout, const machine_t *machine)
{
    const chip_t *chip = &machine->chip;
    const ps_t slots = chip->reg[REG_MUX] + 1;
    memset(scanout, 0, offsetof(scanout_t, levels));
    for (ps_t ago = (memory_span(chip) / chip->scan.period) + slots; ago >= 0; ago--) {
        const ps_t remainder = (chip->scan.slot - ago) % slots; /* may be negative */
        const unsigned slot = (unsigned)((remainder + slots) % slots);
        record_slot(scanout, machine, slot, chip->scan.due - (ago + 1) * chip->scan.period);
    }
}

ps_t scanout_deadline(const machine_t *machine)
{
    return machine->chip.reg[REG_DISPLAY_ON] ? machine->chip.scan.due : NEVER;
}

void scanout_picture(const scanout_t *scanout, const machine_t *machine, picture_t *picture)
{
    const scan_t *scan = &machine->chip.scan;
    const glass_t *glass = &machine->setup->module.glass;
    picture_clear(picture, &machine->setup->module);
    if (!machine_lit(machine)) {
        return;
    }
    for (unsigned row = 0; row < glass_rows(glass); row++) {
        const row_scan_t *pass = &scanout->passes[row][scanout->newest[row]];
        const bool is_recent = pass->frame + 1 >= scan->frame; /* from this frame or the last */
        if (pass->lasts && is_recent && pass->at >= scan->outputs_at) {
            picture_put_row(picture, glass, row,
                            &scanout->levels[levels_of(glass, row, scanout->newest[row])]);
        }
    }
}

/* Each pass is spread over the frame that follows it, so a steady picture gives steady light. */
void scanout_glow(const scanout_t *scanout, const machine_t *machine, glow_t *glow)
{
    const ps_t now = machine->chip.now;
    const ps_t span = memory_span(&machine->chip);
    const glass_t *glass = &machine->setup->module.glass;
    const unsigned length = glass_row_length(glass);
    glow->width = (unsigned)glass->width;
    glow->height = (unsigned)glass->height;
    for (unsigned row = 0; row < glass_rows(glass); row++) {
        double sum[SEG_MAX];
        memset(sum, 0, length * sizeof *sum);
        for (unsigned i = 0; i < SCANOUT_DEPTH; i++) {
            const row_scan_t *pass = &scanout->passes[row][i];
            const uint8_t *levels = &scanout->levels[levels_of(glass, row, i)];
            const ps_t overlap = MIN(pass->at + pass->lasts, now) - MAX(pass->at, now - span);
            if (overlap <= 0) {
                continue;
            }
            for (unsigned along = 0; along < length; along++) {
                sum[along] += pass->light[levels[along]] * (double)overlap;
            }
        }
        for (unsigned along = 0; along < length; along++) {
            glow->light[glass_pixel(glass, row, along)] = (float)(sum[along] / (double)span);
        }
    }
}
