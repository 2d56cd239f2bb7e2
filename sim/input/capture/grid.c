#include "sim/input/capture/grid.h"

#include <math.h>

/* At these rates the times in a file are rounded, so their common divisor is far finer than the truth.
 * They are the FX2 analysers' divisions of 48 MHz, and the like. */
static const double rates_khz[] = {375,   750,   1500,  3000,  6000,  12000,
                                   16000, 24000, 32000, 48000, 64000, 80000};

void grid_init(grid_t *grid, ps_t rounding)
{
    *grid = (grid_t){.rounding = rounding, .last = LONG_AGO, .possible = (1U << COUNT_OF(rates_khz)) - 1};
}

static double period_of(size_t rate)
{
    return (double)MILLISECOND / rates_khz[rate];
}

static void try_interval(grid_t *grid, ps_t interval)
{
    for (ps_t other = interval; other;) {
        const ps_t remainder = grid->divisor % other;
        grid->divisor = other;
        other = remainder;
    }
    const double rounding = (double)grid->rounding;
    for (size_t i = 0; grid->possible >> i; i++) {
        const double exact = MAX(round((double)interval / period_of(i)), 1) * period_of(i);
        if (fabs(exact - (double)interval) > rounding * 1.001 || period_of(i) < 5 * rounding) {
            grid->possible &= ~(1U << i);
        } else if (fabs(remainder(exact, rounding)) > rounding / 10) {
            grid->shown |= 1U << i; /* round intervals fit many rates, and speak for none */
        }
    }
}

void grid_add(grid_t *grid, const sample_t *edges, size_t count)
{
    for (const sample_t *edge = edges; edge < edges + count; edge++) {
        const ps_t interval = edge->at - grid->last;
        ps_t *slot = &grid->recent[(uint64_t)interval * UINT64_C(0x9E3779B97F4A7C15) >> 56];
        if (*slot != interval && grid->last != LONG_AGO && interval > 0) {
            *slot = interval;
            try_interval(grid, interval);
        }
        grid->last = edge->at;
    }
}

ps_t grid_period(const grid_t *grid)
{
    const uint32_t rates = grid->possible & grid->shown;
    return MAX(grid->divisor, rates ? (ps_t)ceil(period_of((size_t)__builtin_ctz(rates))) : grid->rounding);
}
