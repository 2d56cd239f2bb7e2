/* A simulation is a machine with the rules watching it. Connect simulation_sink() to a feed to run it.
 *
 * simulation_conclude() gives the picture and the findings so far, and simulation_explain() adds their
 * causes. Anything that needs the glass at other times, such as a GIF, attaches a sampler. */
#ifndef SIM_PIPELINE_SIMULATION_H
#define SIM_PIPELINE_SIMULATION_H

#include "core/diagnosis/diagnosis.h"
#include "core/panel/scanout.h"
#include "sim/pipeline/expect.h"
#include "sim/pipeline/feed.h"

/* What the glass shows at one moment. */
typedef struct {
    picture_t picture;
    glow_t glow;
} snapshot_t;

typedef struct simulation simulation_t;

/* Visits the simulation at regular times, but sleeps while nothing can change. */
typedef struct {
    ps_t next, until;
    ps_t interval; /* 0: as each frame ends */
    bool needs_scanout;
    bool (*visit)(void *context, const simulation_t *simulation);
    /* Optional. It is called after each byte and each other event. */
    void (*step)(void *context, const simulation_t *simulation, const event_t *event);
    bool thins_out; /* visits may grow rarer the longer there is no event, as in a long scroll */
    void *context;
    bool asleep;
} sampler_t;

enum { SAMPLERS_MAX = 4 };

struct simulation {
    const feed_t *feed;
    comparisons_t comparisons;
    sampler_t *samplers[SAMPLERS_MAX];
    size_t sampler_count;
    bool bytewise;       /* a sampler has a `step`, so the machine takes one byte at a time */
    uint8_t byte_before; /* what was under the pointer before the last step, if `bytewise` */
    scanout_t *scanout;
    ps_t changed_at, moved_at; /* the latest event, and the latest scrolling or fading */
    ps_t next_event;           /* during a visit, the time of the next event */
    const char *better;        /* a module that fits clearly better than the one that was assumed */
    machine_t machine;
    rules_t rules;
    diagnosis_t diagnosis;
};

typedef struct {
    bool on;
    double frame_hz, luminance_cd_m2, supply_ma;
} panel_figures_t;

/* What a simulation comes to, if its input ends now. */
typedef struct {
    machine_t machine; /* settled */
    rules_t rules;
    ending_t ending;
    timing_report_t timing;
    snapshot_t snapshot;
    panel_figures_t panel;
} outcome_t;

/* Starts from all zeros, with any samplers added. */
sink_t simulation_sink(simulation_t *simulation);
void simulation_add(simulation_t *simulation, sampler_t *sampler);
void simulation_free(simulation_t *simulation);

/* Leaves the simulation as it is. The findings have no causes until simulation_explain(). */
void simulation_conclude(const simulation_t *simulation, outcome_t *outcome);

/* Finds the causes of an outcome's findings, and puts them in order. More events may follow. */
void simulation_explain(simulation_t *simulation, outcome_t *outcome);

/* Lets the samplers see what follows the input. Those with no end of their own stop at `end`. */
bool simulation_run_out(simulation_t *simulation, ps_t end);

/* The glass as a whole frame would show it, and as the scanout has seen it. */
void snapshot_steady(snapshot_t *snapshot, const machine_t *machine);
void snapshot_scanned(snapshot_t *snapshot, const scanout_t *scanout, const machine_t *machine);

#endif
