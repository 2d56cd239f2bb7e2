/* The row scan. The chip drives one row of the glass at a time, and this says which line of RAM is on
 * which COM pin, and when.
 *
 * Multiplex, offset, start line and the COM settings all act here. chip_run_until() works out where the
 * scan has got to by arithmetic, without visiting each row. */
#ifndef CORE_CONTROLLER_SCAN_H
#define CORE_CONTROLLER_SCAN_H

#include "core/controller/chip.h"

enum { NOT_SCANNED = -1 };

/* The same time reached in any number of calls gives the same state. */
void chip_run_until(chip_t *chip, ps_t time);

void scan_start(chip_t *chip);
void scan_retime(chip_t *chip); /* after a change of registers */

unsigned scan_row_clocks(const chip_t *chip); /* the datasheets' K */
unsigned scan_drive_clocks(const chip_t *chip, unsigned level);
ps_t scan_frame_period(const chip_t *chip);
ps_t scan_next_frame(const chip_t *chip);

/* The COM pin that line `line` of `coms` hangs on; the chip and the glass each have such a layout. */
unsigned com_pin(unsigned line, unsigned coms, bool alternate, bool swap);

/* SSD1322 figure 10-7: each line of the lower bank drives its pin in the upper bank too. Assumed: lines past
 * the lower bank are then dark, and dual COM has no effect in the alternating layout. */
static inline bool scan_is_dual(const uint8_t reg[REG_COUNT])
{
    return reg[REG_COM_DUAL] && !reg[REG_COM_ALTERNATE];
}

/* False if a partial display is on and leaves this slot out. Assumed: its limits count slots, and not lines
 * of RAM. */
static inline bool scan_shows(const uint8_t reg[REG_COUNT], unsigned slot)
{
    return !reg[REG_PARTIAL] || (slot >= reg[REG_PARTIAL_FIRST] && slot <= reg[REG_PARTIAL_LAST]);
}

unsigned scan_pin_of_slot(const controller_t *controller, const uint8_t reg[REG_COUNT], unsigned slot);
int scan_slot_of_pin(const controller_t *controller, const uint8_t reg[REG_COUNT], unsigned pin);

/* The line of RAM that a slot shows, and the level that it gives each SEG pin. */
unsigned scan_line(const chip_t *chip, unsigned slot);
void scan_levels(const chip_t *chip, unsigned slot, uint8_t levels[SEG_MAX]);

#endif
