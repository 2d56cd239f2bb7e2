/* Where an input has got to: the time, the transfer that is open, and the line that is being read. */
#ifndef SIM_PIPELINE_BUS_CLOCK_H
#define SIM_PIPELINE_BUS_CLOCK_H

#include "core/base/units.h"

typedef struct {
    ps_t now;
    ps_t cycle;
    uint8_t address; /* of the display */
    bool in_transfer;
    bool reading; /* the present I2C transfer has the R/W# bit set */
    bool nacked;  /* the input shows that the next address was not acknowledged */
    uint64_t line;
    const char *source; /* the text of that line, or NULL */
} bus_clock_t;

/* Time never goes back. */
static inline void bus_clock_reach(bus_clock_t *clock, ps_t time)
{
    clock->now = MAX(clock->now, time);
}

static inline void bus_clock_set_cycle(bus_clock_t *clock, ps_t cycle)
{
    clock->cycle = cycle;
}

static inline void bus_clock_set_address(bus_clock_t *clock, uint8_t address)
{
    clock->address = address;
}

static inline void bus_clock_set_nacked(bus_clock_t *clock, bool nacked)
{
    clock->nacked = nacked;
}

/* The events that follow come from this line. */
static inline void bus_clock_cite(bus_clock_t *clock, uint64_t line, const char *source)
{
    clock->line = line;
    clock->source = source;
}

/* Call it before the line's text is freed or overwritten. */
static inline void bus_clock_drop_source(bus_clock_t *clock)
{
    clock->source = NULL;
}

#endif
