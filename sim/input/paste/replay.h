/* Gives a feed what a run of a paste has sent, and says how it was read. */
#ifndef SIM_INPUT_PASTE_REPLAY_H
#define SIM_INPUT_PASTE_REPLAY_H

#include "sim/input/paste/run.h"
#include "sim/pipeline/feed.h"

/* `text` is the whole paste. */
bool paste_replay(const run_t *run, const char *text, feed_t *feed, stream_t *stream);

#endif
