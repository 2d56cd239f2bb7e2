/* From SEG and COM pins to the glass. A wrong setting scrambles the picture because the wiring says so. */
#ifndef CORE_PANEL_PICTURE_H
#define CORE_PANEL_PICTURE_H

#include "core/machine.h"

/* The level of each pixel: 0 or 1, or 0 to 15. */
typedef struct {
    unsigned width, height;
    uint8_t top_level;
    uint8_t level[COM_MAX][SEG_MAX];
} picture_t;

/* Where a pixel of the glass gets its level from. Only the pins are known for a row that is not scanned. */
typedef struct {
    unsigned seg, com;
    bool scanned;
    unsigned line;
    ram_place_t place;
} pixel_source_t;

void picture_clear(picture_t *picture, const module_t *module);

/* What a whole frame would show with the present registers and RAM. */
void picture_take(picture_t *picture, const machine_t *machine);

/* The same, as if the glass were lit. */
void picture_scan(picture_t *picture, const machine_t *machine);

/* What one slot of the scan puts on its row of the glass. */
void picture_row(const machine_t *machine, unsigned slot, uint8_t levels[SEG_MAX]);

pixel_source_t picture_source(const machine_t *machine, unsigned x, unsigned y);
uint64_t picture_hash(const picture_t *picture);
bool picture_is_dark(const picture_t *picture);

#endif
