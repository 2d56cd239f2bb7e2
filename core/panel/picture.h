/* The picture on the glass, as a level for each pixel.
 *
 * It is worked out by following the wiring from RAM through the SEG and COM pins. So a wrong setting
 * scrambles the picture just as it does on real glass. Brightness is left to light.h. */
#ifndef CORE_PANEL_PICTURE_H
#define CORE_PANEL_PICTURE_H

#include "core/module/machine.h"

enum { PIXELS_MAX = SEG_MAX * COM_MAX };

/* The level of each pixel: 0 or 1, or 0 to 15. The lines follow one another with no gaps, so a small glass
 * touches little of the array. */
typedef struct {
    unsigned width, height;
    uint8_t top_level;
    uint8_t level[PIXELS_MAX];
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

/* The levels that one slot of the scan gives the pixels along its row of the glass. */
void picture_row(const machine_t *machine, unsigned slot, uint8_t *levels);

/* Puts such a row into a picture. */
void picture_put_row(picture_t *picture, const glass_t *glass, unsigned row, const uint8_t *levels);

pixel_source_t picture_source(const machine_t *machine, unsigned x, unsigned y);
uint64_t picture_hash(const picture_t *picture);
bool picture_is_dark(const picture_t *picture);

static inline size_t picture_size(const picture_t *picture)
{
    return (size_t)picture->width * picture->height;
}

static inline uint8_t picture_level(const picture_t *picture, unsigned x, unsigned y)
{
    return picture->level[y * picture->width + x];
}

#endif
