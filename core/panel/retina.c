#include "core/panel/retina.h"

#include "core/controller/scan.h"

#include <string.h>

static void see_slot(retina_t *retina, const machine_t *machine, unsigned slot, ps_t at)
{
    const chip_t *chip = &machine->chip;
    const int y =
        machine->setup->module.glass.row_of_pin[scan_pin_of_slot(chip->controller, chip->reg, slot)];
    if (y == NO_ROW || !machine_lit(machine)) {
        return;
    }
    retina->newest[y] = (uint8_t)((retina->newest[y] + 1) % RETINA_DEPTH);
    flash_t *flash = &retina->flashes[y][retina->newest[y]];
    flash->at = at;
    flash->lasts = scan_frame_period(chip);
    flash->frame = chip->scan.frame;
    light_levels(machine, flash->light);
    picture_row(machine, slot, flash->level);
}

static ps_t memory_span(const chip_t *chip)
{
    return MIN(PERSISTENCE, (RETINA_DEPTH - 1) * scan_frame_period(chip));
}

void retina_watch(retina_t *retina, machine_t *machine, ps_t time)
{
    chip_t *chip = &machine->chip;
    chip_run_until(chip, time - memory_span(chip) - scan_frame_period(chip));
    while (retina_deadline(machine) <= time) {
        chip_run_until(chip, chip->scan.due);
        see_slot(retina, machine, chip->scan.slot, chip->now);
    }
    chip_run_until(chip, time);
}

void retina_prime(retina_t *retina, const machine_t *machine)
{
    const chip_t *chip = &machine->chip;
    const ps_t slots = chip->reg[REG_MUX] + 1;
    memset(retina, 0, sizeof *retina);
    for (ps_t ago = (memory_span(chip) / chip->scan.period) + slots; ago >= 0; ago--) {
        const unsigned slot = (unsigned)(((chip->scan.slot - ago) % slots + slots) % slots);
        see_slot(retina, machine, slot, chip->scan.due - (ago + 1) * chip->scan.period);
    }
}

ps_t retina_deadline(const machine_t *machine)
{
    return machine->chip.reg[REG_DISPLAY_ON] ? machine->chip.scan.due : NEVER;
}

void retina_picture(const retina_t *retina, const machine_t *machine, picture_t *picture)
{
    const scan_t *scan = &machine->chip.scan;
    picture_clear(picture, &machine->setup->module);
    for (unsigned y = 0; y < picture->height && machine_lit(machine); y++) {
        const flash_t *flash = &retina->flashes[y][retina->newest[y]];
        if (flash->lasts && flash->frame + 1 >= scan->frame && flash->at >= scan->outputs_at) {
            memcpy(picture->level[y], flash->level, picture->width);
        }
    }
}

/* Each flash is spread over the frame that follows it, so a steady picture gives steady light. */
void retina_glow(const retina_t *retina, const machine_t *machine, glow_t *glow)
{
    const ps_t now = machine->chip.now;
    const ps_t span = memory_span(&machine->chip);
    glow->width = (unsigned)machine->setup->module.glass.width;
    glow->height = (unsigned)machine->setup->module.glass.height;
    for (unsigned y = 0; y < glow->height; y++) {
        double sum[SEG_MAX] = {0};
        for (const flash_t *flash = retina->flashes[y]; flash < retina->flashes[y] + RETINA_DEPTH; flash++) {
            const ps_t overlap = MIN(flash->at + flash->lasts, now) - MAX(flash->at, now - span);
            for (unsigned x = 0; overlap > 0 && x < glow->width; x++) {
                sum[x] += flash->light[flash->level[x]] * (double)overlap;
            }
        }
        for (unsigned x = 0; x < glow->width; x++) {
            glow->light[y][x] = (float)(sum[x] / (double)span);
        }
    }
}
