/* What the options ask of a run's golden pictures: --expect, --diff and --accept. */
#ifndef FRONTENDS_COMMON_GOLDENS_H
#define FRONTENDS_COMMON_GOLDENS_H

#include "frontends/common/options.h"

bool goldens_save_diffs(const options_t *options, const comparisons_t *comparisons, feed_t *feed);
void goldens_note_accepted(const comparisons_t *comparisons, feed_t *feed);

#endif
