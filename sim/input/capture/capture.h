/* What all pin-level formats share. A reader names its channels, and pushes their levels at each change.
 *
 * The capture hands each full block to the search (sim/search/search.h) until a wiring is found, and keeps
 * the blocks in a temporary file meanwhile. Then it decodes them all, and the rest as it comes. */
#ifndef SIM_INPUT_CAPTURE_CAPTURE_H
#define SIM_INPUT_CAPTURE_CAPTURE_H

#include "sim/input/capture/flaws.h"
#include "sim/input/capture/grid.h"
#include "sim/search/search.h"

#include <string.h>

enum { CAPTURE_PROBE = 1 << 16, CAPTURE_BLOCK = 1 << 11 };

/* An edge of an analogue channel. The few slowest are kept, and not just one, since the very slowest may be
 * the supply coming up, which does not count. */
typedef struct {
    ps_t lasted, at;
} slope_t;

enum { SLOPES_KEPT = 4 };

typedef struct {
    feed_t *feed;
    channels_t channels;
    ps_t stated_period; /* 0 if the file does not say */
    ps_t least_period;  /* the times are known to be no finer than this */
    bool simulated;     /* so its edges may lie on a coarse grid, and yet be exact */
    grid_t grid;
    uint64_t wanted; /* the channels that matter; a reader may leave the others out */
    slope_t slopes[CHANNELS_MAX][2][SLOPES_KEPT]; /* falling and rising, where a reader has measured them */

    bool decoding;
    FILE *backlog;         /* blocks in which no bus could be found yet */
    wiring_found_t wiring; /* the best so far */
    pin_map_t map;
    pins_t pins;
    flaws_t flaws;

    size_t count, limit;
    sample_t samples[CAPTURE_PROBE];
} capture_t;

/* NULL if out of memory. */
capture_t *capture_new(feed_t *feed);
void capture_free(capture_t *capture);

void capture_name(capture_t *capture, unsigned channel, span_t name);
bool capture_flush(capture_t *capture);

/* From `at` on, these channels have no known level. `gap` says that the recording has just been paused. */
bool capture_unknown(capture_t *capture, ps_t at, uint64_t channels, bool gap);

/* `end` is when the recording stops. */
bool capture_finish(capture_t *capture, ps_t end);

/* Times must not go back. The first call gives the starting levels. */
static inline bool capture_push(capture_t *capture, ps_t at, uint64_t levels)
{
    capture->samples[capture->count++] = (sample_t){at, levels};
    return capture->count < capture->limit || capture_flush(capture);
}

/* Turns sample numbers into times, for a period that need not be whole picoseconds. */
typedef struct {
    ps_t whole;
    double fraction;
    uint64_t last_index; /* within TIME_LIMIT */
} sample_clock_t;

sample_clock_t sample_clock(double hertz);

/* Says that the file states its sample rate. */
sample_clock_t capture_state_rate(capture_t *capture, double hertz);

static inline ps_t sample_time(const sample_clock_t *clock, uint64_t index)
{
    return (ps_t)index * clock->whole + (ps_t)((double)(int64_t)index * clock->fraction);
}

/* Eight bytes of a file as one little-endian word. */
static inline uint64_t load_le64(const void *at)
{
    uint64_t word = 0;
    memcpy(&word, at, sizeof word);
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(word) : word;
}

#endif
