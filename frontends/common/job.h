/* One input, from the options to the pictures and the verdict. `run`, `check`, `exec` and `avr` differ only
 * in what feeds it and in what they draw. */
#ifndef FRONTENDS_COMMON_JOB_H
#define FRONTENDS_COMMON_JOB_H

#include "frontends/common/options.h"
#include "sim/base/outfile.h"

typedef struct {
    const options_t *options;
    problem_t problem;
    feed_t feed;
    result_t result;
    sampler_t at;
    gif_t *gif;
    frames_t *frames;
    meter_t *meter;
    stats_t stats;
    simulation_t simulation;
    outcome_t outcome;
    snapshot_t snapshot_at;
} job_t;

/* NULL if out of memory. If it cannot begin, job->problem says why. */
job_t *job_new(const options_t *options, const char *name);
void job_free(job_t *job);

/* Reads a file once without drawing, so that an animation which is too long is refused before it is begun. */
bool job_animation_fits(job_t *job);

/* After the feed has had all its events: saves the pictures and fills in job->result. */
bool job_conclude(job_t *job);

/* The report's destination, by the options. */
typedef struct {
    report_t report;
    outfile_t file;
    bool draw;
    bool clashed; /* an input has named one of the outputs */
    exit_status_t status;
} verdict_t;

bool verdict_open(verdict_t *verdict, const options_t *options);
void verdict_add(verdict_t *verdict, const job_t *job); /* NULL: there was no memory for it */
exit_status_t verdict_close(verdict_t *verdict);

#endif
