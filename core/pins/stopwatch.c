#include "core/pins/stopwatch.h"

#include <stdlib.h>

void stopwatch_init(stopwatch_t *stopwatch, const ps_t limits[FIGURE_COUNT])
{
    for (size_t i = 0; i < FIGURE_COUNT; i++) {
        const bool absent = figure_info[i].optional && limits[i] == 0;
        const ps_t limit = figure_info[i].maximum ? -limits[i] : limits[i];
        stopwatch->gauges[i] = (gauge_t){.watch = absent ? -NEVER : NEVER, .limit = limit, .worst = NEVER};
    }
    stopwatch->resolution = 0;
    stopwatch->estimated = 0;
}

/* When the histogram is full, a value counts as the nearest one in it. */
static tally_t *tally_for(gauge_t *gauge, ps_t value)
{
    tally_t *nearest = gauge->tallies;
    for (tally_t *tally = gauge->tallies; tally < gauge->tallies + gauge->tally_count; tally++) {
        if (tally->value == value) {
            return tally;
        }
        if (llabs(tally->value - value) < llabs(nearest->value - value)) {
            nearest = tally;
        }
    }
    if (gauge->tally_count == GAUGE_TALLIES) {
        return nearest;
    }
    gauge->tallies[gauge->tally_count] = (tally_t){value, 0};
    return &gauge->tallies[gauge->tally_count++];
}

void gauge_record(gauge_t *gauge, ps_t value, ps_t at)
{
    if (value < gauge->worst) {
        gauge->worst = value;
        gauge->worst_at = at;
        gauge->watch = MAX(value, gauge->limit);
    }
    if (value < gauge->limit) {
        tally_for(gauge, value)->count++;
    }
}
