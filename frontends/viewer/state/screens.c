#include "frontends/viewer/state/screens.h"

#include <stdlib.h>

static const uint8_t *packed_at(const screens_t *screens, size_t index)
{
    return screens->ring[(screens->first + index) % SCREENS_MAX].packed;
}

static void drop_oldest(screens_t *screens)
{
    free(screens->ring[screens->first].packed);
    screens->bytes -= screens->ring[screens->first].size;
    screens->first = (screens->first + 1) % SCREENS_MAX;
    screens->count--;
}

void screens_add(screens_t *screens, const screen_t *screen)
{
    const size_t size = screen_packed_size(screen);
    uint8_t *packed = malloc(size);
    if (!packed) {
        return;
    }
    while (screens->count == SCREENS_MAX || (screens->count > 0 && screens->bytes + size > SCREENS_BYTES)) {
        drop_oldest(screens);
    }
    screen_pack(screen, packed);
    const size_t slot = (screens->first + screens->count++) % SCREENS_MAX;
    screens->ring[slot].packed = packed;
    screens->ring[slot].size = size;
    screens->bytes += size;
}

void screens_free(screens_t *screens)
{
    while (screens->count > 0) {
        drop_oldest(screens);
    }
}

static size_t count_until(const screens_t *screens, ps_t time)
{
    size_t count = screens->count;
    while (count > 0 && screen_packed_head(packed_at(screens, count - 1)).at > time) {
        count--;
    }
    return count;
}

void screens_find(const screens_t *screens, ps_t time, screen_t *screen)
{
    const size_t count = count_until(screens, time);
    if (count > 0) {
        screen_unpack(screen, packed_at(screens, count - 1));
    } else {
        screen->head = (screen_head_t){0};
    }
}

/* Before the first screen of a run, the glass was dark. */
ps_t screens_last_change(const screens_t *screens, ps_t time, size_t pixel)
{
    for (size_t count = count_until(screens, time); count > 0; count--) {
        const uint8_t *packed = packed_at(screens, count - 1);
        const bool was_lit = count > 1 && screen_packed_is_lit(packed_at(screens, count - 2), pixel);
        if (screen_packed_is_lit(packed, pixel) != was_lit) {
            return screen_packed_head(packed).at;
        }
    }
    return NEVER;
}
