#include "core/controller/motion.h"

/* Assumed: no datasheet says how many steps a fade has. */
enum { FADE_STEPS = 16, FADE_INTERVAL_FRAMES = 8 };

/* Scrolls an area of RAM sideways. If the first column is past the last, the SSD1306 is reported to keep the
 * columns between them still, and to turn the rest as a ring across the edge. Assumed: on the other chips
 * such limits move nothing. */
static void rotate(chip_t *chip, ram_area_t area, bool left, uint64_t steps)
{
    const controller_t *controller = chip->controller;
    if (area.first_column <= area.last_column) {
        controller->ram->rotate(chip, area, left, chip->motion.scroll_steps, steps);
    } else if (controller->scroll_limits_undocumented) {
        /* Turn the whole width so that the ring starts at column 0, scroll the ring, and turn the whole
         * back. */
        ram_area_t all = area;
        all.first_column = 0;
        all.last_column = (uint8_t)(controller->columns - 1);
        ram_area_t ring = all;
        ring.last_column = (uint8_t)(controller->columns - area.first_column + area.last_column);
        controller->ram->rotate(chip, all, true, 0, area.first_column);
        controller->ram->rotate(chip, ring, left, 0, steps);
        controller->ram->rotate(chip, all, false, 0, area.first_column);
    }
}

static void finish_shift(chip_t *chip)
{
    shift_t *shift = &chip->motion.shift;
    if (!shift->pending) {
        return;
    }
    rotate(chip, shift->area, shift->left, 1);
    if (shift->blanks) {
        const unsigned column = shift->left ? shift->area.last_column : shift->area.first_column;
        for (unsigned page = shift->area.first_page; page <= shift->area.last_page; page++) {
            ram_blank(chip, column, page);
        }
    }
    shift->pending = false;
}

static void scroll(chip_t *chip, uint64_t frames)
{
    motion_t *motion = &chip->motion;
    const unsigned interval = chip->controller->scroll_frames[chip->reg[REG_SCROLL_INTERVAL]];
    const uint64_t total = MIN(motion->scroll_frames, interval - 1) + frames;
    const uint64_t steps = total / interval;
    motion->scroll_frames = (uint32_t)(total % interval);
    if (steps == 0) {
        return;
    }
    if (chip->reg[REG_SCROLL_SIDEWAYS]) {
        const uint8_t *reg = chip->reg;
        const ram_area_t area = {reg[REG_SCROLL_FIRST_COLUMN], reg[REG_SCROLL_LAST_COLUMN],
                                 reg[REG_SCROLL_FIRST_PAGE], reg[REG_SCROLL_LAST_PAGE]};
        rotate(chip, area, reg[REG_SCROLL_LEFT], steps * reg[REG_SCROLL_SIDEWAYS]);
    }
    if (chip->reg[REG_AREA_ROWS]) {
        motion->lift =
            (uint8_t)((motion->lift + steps * chip->reg[REG_SCROLL_ROWS]) % chip->reg[REG_AREA_ROWS]);
    }
    motion->scroll_steps += steps;
}

void motion_pass_frames(chip_t *chip, uint64_t frames)
{
    chip->motion.fade_frames += frames;
    finish_shift(chip);
    if (chip->reg[REG_SCROLLING]) {
        scroll(chip, frames);
    }
}

/* Assumed: vertical scrolling is an offset in the scan, and leaves RAM alone. */
unsigned motion_lift_line(const chip_t *chip, unsigned line)
{
    const unsigned top = chip->reg[REG_FIXED_ROWS];
    const unsigned rows = chip->reg[REG_AREA_ROWS];
    if (line < top || line >= top + rows) {
        return line;
    }
    return (top + (line - top + chip->motion.lift) % rows) % chip->controller->coms;
}

double motion_fade(const chip_t *chip)
{
    if (chip->reg[REG_FADE] < FADE_OUT) {
        return 1;
    }
    const uint64_t steps =
        chip->motion.fade_frames / FADE_INTERVAL_FRAMES / (chip->reg[REG_FADE_INTERVAL] + 1U);
    const uint64_t round_trip = (uint64_t)FADE_STEPS * 2;
    const uint64_t phase = chip->reg[REG_FADE] == FADE_BLINK ? steps % round_trip : MIN(steps, FADE_STEPS);
    return 1 - (double)MIN(phase, round_trip - phase) / FADE_STEPS;
}

bool motion_active(const chip_t *chip)
{
    const bool fading =
        chip->reg[REG_FADE] == FADE_BLINK || (chip->reg[REG_FADE] == FADE_OUT && motion_fade(chip) > 0);
    return chip->reg[REG_DISPLAY_ON] && (chip->reg[REG_SCROLLING] || fading);
}

void motion_restart_scroll(chip_t *chip, const instruction_t *instruction)
{
    (void)instruction;
    chip->motion.scroll_frames = 0;
    if (!chip->reg[REG_SCROLLING]) {
        chip->motion.lift = 0;
    }
}

void motion_restart_fade(chip_t *chip, const instruction_t *instruction)
{
    (void)instruction;
    chip->motion.fade_frames = 0;
}

/* A scroll is reported not to resume after AE and AF (QMK issue 20458). */
void motion_sleep(chip_t *chip)
{
    finish_shift(chip);
    chip->reg[REG_SCROLLING] = 0;
    motion_restart_scroll(chip, NULL);
}

/* The datasheets allow this command two frames, but drivers that wait little more than one frame work. So it
 * acts as the next frame begins. The third argument is reported to choose between wrapping (00) and a black
 * column (01). Assumed: if an earlier one is still waiting, that acts at once, and so does one sent in
 * sleep. */
void motion_scroll_once(chip_t *chip, const instruction_t *instruction)
{
    const uint8_t *values = instruction->values;
    const ram_area_t area = {
        .first_page = values[0], .last_page = values[1], .first_column = values[2], .last_column = values[3]};
    finish_shift(chip);
    chip->motion.shift =
        (shift_t){.pending = true, .left = values[4], .blanks = instruction->bytes[3] & 1, .area = area};
    if (!chip->reg[REG_DISPLAY_ON]) {
        finish_shift(chip);
    }
}
