/* The screens that running firmware has drawn, in order of time. The oldest are dropped, so that memory is
 * bounded. */
#ifndef FRONTENDS_VIEWER_STATE_SCREENS_H
#define FRONTENDS_VIEWER_STATE_SCREENS_H

#include "sim/layout/common/screen.h"

enum { SCREENS_MAX = 1 << 13, SCREENS_BYTES = 32 << 20 };

/* All zeros is empty. */
typedef struct {
    struct {
        uint8_t *packed;
        size_t size;
    } ring[SCREENS_MAX];
    size_t first, count, bytes;
} screens_t;

void screens_add(screens_t *screens, const screen_t *screen);
void screens_free(screens_t *screens);

/* The one that showed at that time; an empty one if none is kept. */
void screens_find(const screens_t *screens, ps_t time, screen_t *screen);

/* When that pixel last went on or off, up to that time; NEVER if it has not in those that are kept. */
ps_t screens_last_change(const screens_t *screens, ps_t time, size_t pixel);

#endif
