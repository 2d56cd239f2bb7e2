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

static ps_t greatest_common_divisor(ps_t a, ps_t b)
{
    while (b != 0) {
        const ps_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static void try_interval(grid_t *grid, ps_t interval)
{
    const double rounding = (double)grid->rounding;
    grid->divisor = greatest_common_divisor(grid->divisor, interval);
    for (size_t i = 0; grid->possible >> i; i++) {
        const double period = period_of(i);
        const double exact = MAX(round((double)interval / period), 1) * period;
        const bool misses_grid = fabs(exact - (double)interval) > rounding * 1.001;
        const bool too_fine_to_tell = period < 5 * rounding;
        if (misses_grid || too_fine_to_tell) {
            grid->possible &= ~(1U << i);
        } else if (fabs(remainder(exact, rounding)) > rounding / 10) {
            grid->shown |= 1U << i; /* a round interval would fit many rates, so it is no evidence */
        }
    }
}

/* A place in `recent`, by Fibonacci hashing. */
static size_t hash_of(ps_t interval)
{
    return (size_t)(((uint64_t)interval * UINT64_C(0x9E3779B97F4A7C15)) >> 56);
}

void grid_add(grid_t *grid, const sample_t *edges, size_t count)
{
    for (const sample_t *edge = edges; edge < edges + count; edge++) {
        const ps_t interval = edge->at - grid->last;
        ps_t *slot = &grid->recent[hash_of(interval)];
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
    if (!rates) {
        return MAX(grid->divisor, grid->rounding);
    }
    const size_t slowest = (size_t)__builtin_ctz(rates);
    return MAX(grid->divisor, (ps_t)ceil(period_of(slowest)));
}
