/* Faults of a capture itself: spikes, unknown levels and gaps. Each becomes a doubt in the stream of events,
 * so that the firmware is not blamed for it. */
#ifndef SIM_INPUT_CAPTURE_FLAWS_H
#define SIM_INPUT_CAPTURE_FLAWS_H

#include "sim/pipeline/feed.h"
#include "sim/search/probe.h"

enum { UNKNOWNS_MAX = 4096 };

/* From `at` on, these channels have no known level. */
typedef struct {
    ps_t at;
    uint64_t channels;
    bool gap;
} unknown_t;

typedef struct {
    feed_t *feed;
    const pin_map_t *map;
    pins_t *pins;
    uint32_t spike_pins; /* the pins on which a pulse of one sample can only be a spike */
    ps_t period;
    uint32_t unknown_pins;
    size_t next, count; /* of `unknowns`; the decoder has yet to reach those from `next` on */
    unknown_t unknowns[UNKNOWNS_MAX];
} flaws_t;

/* `first` is a block of pin levels. `period` is that of the samples, or 0 if they are exact. */
void flaws_expect_spikes(flaws_t *flaws, block_t first, ps_t period);

/* Feeds pin levels to the decoder, less their spikes. */
bool flaws_decode(flaws_t *flaws, sample_t *samples, size_t count);

/* Reports the gaps that come after the last change. */
bool flaws_finish(flaws_t *flaws);

#endif
