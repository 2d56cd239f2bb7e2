/* Records each row of the glass as it is scanned.
 *
 * A write that races the scan therefore tears, and since the last few passes over each row are kept, fast
 * page flipping averages to grey. It is used only for --at, animations and the window; otherwise no row is
 * scanned one by one. */
#ifndef CORE_PANEL_SCANOUT_H
#define CORE_PANEL_SCANOUT_H

#include "core/panel/light.h"

enum { SCANOUT_DEPTH = 16 };

/* Assumed: the time over which an eye averages. */
#define PERSISTENCE (40 * MILLISECOND)

typedef struct {
    ps_t at;
    ps_t lasts; /* until the row's next turn */
    uint64_t frame;
    float light[GREY_LEVELS];
} row_scan_t;

/* Start with all zeros. */
typedef struct {
    row_scan_t passes[COM_MAX][SCANOUT_DEPTH];
    uint8_t newest[COM_MAX];
    uint8_t levels[SCANOUT_DEPTH * PIXELS_MAX]; /* of each pass, packed */
} scanout_t;

/* Runs the machine until `time`, watching the rows that could still matter then. */
void scanout_watch(scanout_t *scanout, machine_t *machine, ps_t time);

/* Fills the scanout as if the machine had been in its present state for a long time. */
void scanout_prime(scanout_t *scanout, const machine_t *machine);

/* When the next row is due; a write must not be applied across it. */
ps_t scanout_deadline(const machine_t *machine);

/* Each row as it was last scanned. */
void scanout_picture(const scanout_t *scanout, const machine_t *machine, picture_t *picture);
void scanout_glow(const scanout_t *scanout, const machine_t *machine, glow_t *glow);

#endif
