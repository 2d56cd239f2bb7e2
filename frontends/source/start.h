/* Runs one of a driver's functions from nothing: with unknown arguments, and for a method, on a new object.
 */
#ifndef FRONTENDS_SOURCE_START_H
#define FRONTENDS_SOURCE_START_H

#include "frontends/source/bus/bus.h"

enum { TARGETS_MAX = 16, TOTAL_BLOCKS = 100000000 };

typedef struct {
    const program_t *program;
    origins_t *origins;
    const function_t *first;                    /* where the run starts */
    const function_t *targets[TARGETS_MAX + 1]; /* only what the first of these to be entered sends counts */
    size_t wire_buffer;
    bool has_spi_module;
    bool any_address;    /* a transfer to any address is taken to be meant for the display */
    bool zeroes_globals; /* globals keep their first values, even those that another function sets */
    bool takes_defaults; /* arguments have their default values */
    const char *reached; /* the names of the functions that `first` can reach */
    branches_t branches;
    uint64_t *blocks; /* of all the runs of this input */
} run_plan_t;

typedef struct {
    run_t run;
    bus_listener_t bus;
    bool constructed; /* a constructor has given values to fields */
    bool took_defaults;
} attempt_t;

void attempt_run(attempt_t *it, run_plan_t *plan, const bool choices[CHOICES_MAX]);

#endif
