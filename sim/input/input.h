/* Reads an input of any format, told from its content. */
#ifndef SIM_INPUT_INPUT_H
#define SIM_INPUT_INPUT_H

#include "sim/base/stream.h"
#include "sim/input/feed.h"

/* Sends the input that feed->name names to the feed's sinks. A problem names the file. */
bool input_read(feed_t *feed, const stream_options_t *options);

/* Says what a capture holds in place of display traffic. Returns false. */
bool input_lacks_display(const feed_t *feed);

#endif
