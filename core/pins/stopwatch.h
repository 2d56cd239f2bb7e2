/* The intervals that a pin decoder measures. They are judged only at the end, when the capture's
 * resolution is known, so those under their limit are kept as a small histogram. */
#ifndef CORE_PINS_STOPWATCH_H
#define CORE_PINS_STOPWATCH_H

#include "core/bus/bus.h"

enum { GAUGE_TALLIES = 16 };

typedef struct {
    ps_t value;
    uint64_t count;
} tally_t;

/* An upper limit and its values are kept negated, so that less is always worse. */
typedef struct {
    ps_t watch; /* a value at or above this is neither the worst nor under the limit, so it is ignored */
    ps_t limit;
    ps_t worst, worst_at;
    tally_t tallies[GAUGE_TALLIES];
    size_t tally_count;
} gauge_t;

typedef struct {
    gauge_t gauges[FIGURE_COUNT];
    ps_t resolution; /* the sample period; 0 if times are exact */
    /* A bit for each figure that rests on guessed cycle counts, and may be twice as long. */
    uint64_t estimated;
} stopwatch_t;

void stopwatch_init(stopwatch_t *stopwatch, const ps_t limits[FIGURE_COUNT]);
void gauge_record(gauge_t *gauge, ps_t value, ps_t at);

static inline void gauge_offer(gauge_t *gauge, ps_t value, ps_t at)
{
    if (value < gauge->watch) {
        gauge_record(gauge, value, at);
    }
}

/* An interval from LONG_AGO began before the input did, and is no measurement. */
static inline void stopwatch_note(stopwatch_t *stopwatch, figure_t figure, ps_t from, ps_t to)
{
    gauge_t *gauge = &stopwatch->gauges[figure];
    if (to - from < gauge->watch && from != LONG_AGO) {
        gauge_record(gauge, to - from, to);
    }
}

static inline void stopwatch_note_longest(stopwatch_t *stopwatch, figure_t figure, ps_t from, ps_t to)
{
    gauge_t *gauge = &stopwatch->gauges[figure];
    if (from - to < gauge->watch && from != LONG_AGO) {
        gauge_record(gauge, from - to, to);
    }
}

#endif
