#include "core/controller/scan.h"

#include "core/controller/motion.h"

#include <string.h>

unsigned scan_drive_clocks(const chip_t *chip, unsigned level)
{
    if (level == 0) {
        return 0;
    }
    if (chip->controller->ram->bits == 1) {
        return chip->controller->drive_clocks + chip->reg[REG_PULSE];
    }
    return chip->reg[REG_GREY1 + level - 1];
}

/* SSD1306 8.3, SSD1327 7.3. */
unsigned scan_row_clocks(const chip_t *chip)
{
    const unsigned phases =
        (unsigned)(chip->reg[REG_PHASE1] + chip->reg[REG_PHASE2]) * chip->traits.phase_clocks;
    const controller_t *controller = chip->controller;
    return phases + controller->drive_clocks + chip->reg[REG_PULSE] + chip->reg[REG_GREY15] +
           (controller->more_clocks ? controller->more_clocks(chip->reg) : 0);
}

void scan_retime(chip_t *chip)
{
    const double khz =
        chip->controller->oscillator_khz[chip->reg[REG_OSCILLATOR]] * chip->traits.clock_factor;
    const double clocks =
        scan_row_clocks(chip) * controller_divisor(chip->controller, chip->reg[REG_DIVIDER]);
    chip->scan.period = (ps_t)(clocks * (double)MILLISECOND / khz);
}

/* Assumed: the scan runs from AF, and only the outputs wait for the turn-on delay. They wait only the first
 * time after a reset, because AF followed at once by AE is reported to flash (QMK pull request 18747). */
void scan_start(chip_t *chip)
{
    chip->scan.slot = 0;
    chip->scan.frame++;
    chip->scan.due = chip->now + chip->scan.period;
    chip->scan.outputs_at = chip->now + (chip->scan.has_lit ? 0 : chip->traits.turn_on_delay);
}

ps_t scan_frame_period(const chip_t *chip)
{
    return chip->scan.period * (chip->reg[REG_MUX] + 1);
}

/* The slots of this frame after the present one. On real silicon, a counter that is already past a new and
 * smaller multiplex ratio is reported to run on to its top. */
static unsigned slots_left(const chip_t *chip)
{
    const unsigned last =
        chip->scan.slot <= chip->reg[REG_MUX] ? chip->reg[REG_MUX] : chip->controller->coms - 1U;
    return last - chip->scan.slot;
}

ps_t scan_next_frame(const chip_t *chip)
{
    return chip->scan.due + slots_left(chip) * chip->scan.period;
}

void chip_run_until(chip_t *chip, ps_t time)
{
    scan_t *scan = &chip->scan;
    chip->now = MAX(chip->now, time);
    if (!chip->reg[REG_DISPLAY_ON] || time < scan->due) {
        return; /* assumed: a fade pauses in sleep */
    }
    const ps_t begun = (time - scan->due) / scan->period + 1; /* slots that have begun since the last call */
    const ps_t beyond =
        begun - slots_left(chip) - 1; /* the latest, counted from the start of the next frame */
    scan->due += begun * scan->period;
    if (beyond < 0) {
        scan->slot = (uint8_t)(scan->slot + begun);
        return;
    }
    const ps_t slots = chip->reg[REG_MUX] + 1;
    const uint64_t frames = (uint64_t)(beyond / slots) + 1;
    scan->slot = (uint8_t)(beyond % slots);
    scan->frame += frames;
    motion_pass_frames(chip, frames);
}

/* SSD1306 table 10-3, SSD1327 figure 9-5. */
unsigned com_pin(unsigned line, unsigned coms, bool alternate, bool swap)
{
    const unsigned bank = coms / 2;
    const unsigned pin = alternate ? line / 2 + line % 2 * bank : line;
    return swap ? pin ^ bank : pin;
}

/* SSD1306 tables 10-1 and 10-2: a reversed scan mirrors about the ratio and turns the offset round. */
unsigned scan_pin_of_slot(const controller_t *controller, const uint8_t reg[REG_COUNT], unsigned slot)
{
    const unsigned line =
        reg[REG_COM_REVERSE] ? reg[REG_MUX] - slot + reg[REG_OFFSET] : slot - reg[REG_OFFSET];
    return com_pin(line % controller->coms, controller->coms, reg[REG_COM_ALTERNATE], reg[REG_COM_SWAP]);
}

int scan_slot_of_pin(const controller_t *controller, const uint8_t reg[REG_COUNT], unsigned pin)
{
    const unsigned bank = controller->coms / 2U;
    unsigned unswapped = pin;
    if (reg[REG_COM_SWAP]) {
        unswapped = pin ^ bank;
    } else if (scan_is_dual(reg)) {
        unswapped = pin % bank;
    }
    const unsigned line = reg[REG_COM_ALTERNATE] ? unswapped % bank * 2 + unswapped / bank : unswapped;
    const unsigned unreversed = reg[REG_COM_REVERSE] ? reg[REG_MUX] - line : line;
    const unsigned slot = (unreversed + reg[REG_OFFSET]) % controller->coms;
    return slot <= reg[REG_MUX] ? (int)slot : NOT_SCANNED;
}

/* Assumed: zoom halves the slot before the start line is added. */
unsigned scan_line(const chip_t *chip, unsigned slot)
{
    const unsigned line =
        ((slot >> chip->reg[REG_ZOOM]) + chip->reg[REG_START_LINE]) % chip->controller->coms;
    return motion_lift_line(chip, line);
}

/* When all pixels are forced on, inversion has no effect, as the SH1106 documents. */
void scan_levels(const chip_t *chip, unsigned slot, uint8_t levels[SEG_MAX])
{
    const uint8_t top = controller_top_level(chip->controller);
    const bool outside = !scan_shows(chip->reg, slot);
    if (chip->reg[REG_ALL_ON] || chip->reg[REG_ALL_OFF] || outside) {
        memset(levels, chip->reg[REG_ALL_ON] && !outside ? top : 0, controller_segs(chip->controller));
        return;
    }
    chip->controller->ram->fetch(chip, scan_line(chip, slot), levels);
    if (chip->reg[REG_INVERSE]) {
        for (size_t seg = controller_segs(chip->controller); seg-- > 0;) {
            levels[seg] ^= top;
        }
    }
}
