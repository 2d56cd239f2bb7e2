/* The struct behind the public oledsim_t (sim/include/oledsim.h). Only the library's own files include
 * this.
 *
 * A panel is a connector that takes the driver's calls, a feed, and a simulation. */
#ifndef SIM_LIBRARY_PANEL_H
#define SIM_LIBRARY_PANEL_H

#include "sim/base/outfile.h"
#include "sim/decode/trace_writer.h"
#include "sim/include/oledsim.h"
#include "sim/pipeline/connector.h"
#include "sim/pipeline/simulation.h"

struct oledsim {
    problem_t refusal; /* why traffic was refused; after that the panel takes no more */
    problem_t problem; /* why the latest call of another kind failed */
    feed_t feed;
    connector_t connector;
    ps_t pin_moved_at;
    bool no_stop; /* the next I2C transfer ends with no STOP */
    simulation_t simulation;

    bool concluded, explained;
    outcome_t outcome;
    oledsim_finding_t findings[FINDINGS_MAX];

    char record_path[PATH_SIZE];
    outfile_t record;
    trace_writer_t writer;
};

/* An empty problem, for a call whose failure leaves the panel usable. */
static inline problem_t *fresh_problem(oledsim_t *panel)
{
    *panel->problem.text = '\0';
    return &panel->problem;
}

static inline oledsim_status_t status_of(bool done)
{
    return done ? OLEDSIM_OK : OLEDSIM_ERROR;
}

#endif
