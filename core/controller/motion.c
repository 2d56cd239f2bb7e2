#include "core/controller/motion.h"

/* Assumed: no datasheet says how many steps a fade has. */
enum { FADE_STEPS = 16, FADE_INTERVAL_FRAMES = 8 };

/* Assumed: limits the wrong way round move nothing. */
static void rotate(chip_t *chip, const uint8_t reg[REG_COUNT], uint64_t steps)
{
    const ram_area_t area = {reg[REG_SCROLL_FIRST_COLUMN], reg[REG_SCROLL_LAST_COLUMN],
                             reg[REG_SCROLL_FIRST_PAGE], reg[REG_SCROLL_LAST_PAGE]};
    if (area.first_column <= area.last_column) {
        chip->controller->ram->rotate(chip, area, reg[REG_SCROLL_LEFT], chip->motion.scroll_steps, steps);
    }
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
        rotate(chip, chip->reg, steps);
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

/* Assumed: it acts at once rather than within two frames, and the outgoing column wraps. */
void motion_scroll_once(chip_t *chip, const instruction_t *instruction)
{
    uint8_t reg[REG_COUNT] = {0};
    for (size_t i = 0; i < COMMAND_FIELDS_MAX; i++) {
        reg[instruction->command->fields[i].reg] = instruction->values[i];
    }
    rotate(chip, reg, 1);
}
