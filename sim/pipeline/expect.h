/* Tests the `expect` lines of a trace or a script. One that is false becomes an `expectation` finding. */
#ifndef SIM_PIPELINE_EXPECT_H
#define SIM_PIPELINE_EXPECT_H

#include "core/rules/rules.h"
#include "sim/pipeline/comparisons.h"

/* False only if the expectation could not be tried, and then the feed has the problem. */
bool expect_line(comparisons_t *comparisons, const feed_t *feed, const machine_t *machine, rules_t *rules,
                 const event_t *event);

#endif
