/* Infers the sample period of a capture that does not state one: the coarsest grid that holds all edges. */
#ifndef SIM_INPUT_CAPTURE_GRID_H
#define SIM_INPUT_CAPTURE_GRID_H

#include "core/pins/pins.h"

typedef struct {
    ps_t rounding; /* the last digit of the file's times */
    ps_t last;     /* the time of the latest edge */
    ps_t divisor;  /* the greatest common divisor of the intervals */
    /* These have a bit for each of the known rates whose period is not a round number. */
    uint32_t possible; /* every interval fits the rate */
    uint32_t shown;    /* some interval fits it, and was visibly rounded */
    ps_t recent[256];  /* intervals that have been tried */
} grid_t;

void grid_init(grid_t *grid, ps_t rounding);
void grid_add(grid_t *grid, const sample_t *edges, size_t count);
ps_t grid_period(const grid_t *grid);

#endif
