/* Which built-in module some traffic was written for.
 *
 * The opening of the input is replayed against each module, with the rules watching. The one on which they
 * find the least wrong fits best. But the commonest module of that size is preferred, unless the traffic has
 * evidence for another. `--module auto` takes the winner. If the module was only assumed, a hint names it. */
#ifndef SIM_PIPELINE_FIT_H
#define SIM_PIPELINE_FIT_H

#include "core/diagnosis/common/search.h"
#include "sim/pipeline/feed.h"

/* A module that fits clearly better than the feed's own, or NULL. `replay` is only room to work in. */
const char *fit_better(const feed_t *feed, const journal_t *journal, ending_t ending, replay_t *replay);

/* Puts advice to use that module at the start of the first finding's hint. */
void fit_advise(findings_t *findings, const char *module);

/* Reads the input into a feed, which may stop it early. */
typedef void dry_reader_t(feed_t *feed, void *context);

/* Reads the input once to choose the feed's module, and notes why. False only if out of memory. */
bool fit_choose(feed_t *feed, dry_reader_t *read_dry, void *context);

#endif
