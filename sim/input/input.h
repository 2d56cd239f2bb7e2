/* The way in for every input. Connect sinks to a feed, and call input_read().
 *
 * It opens the file, tells its format from the content, and runs the right reader. A failure names the
 * file, the line and the cause. */
#ifndef SIM_INPUT_INPUT_H
#define SIM_INPUT_INPUT_H

#include "core/module/machine.h"
#include "core/rules/common/findings.h"
#include "sim/base/stream.h"
#include "sim/input/common/readers.h"
#include "sim/pipeline/feed.h"

/* Sends the input that feed->name names to the feed's sinks. A problem names the file. */
bool input_read(feed_t *feed, const stream_options_t *options);

/* The same with a known reader. To choose a module the stream is read twice, and a pipe is first copied
 * whole. */
bool input_read_with(input_reader_t *reader, feed_t *feed, stream_t *stream);

/* Fails for a capture in which nothing reached the display, unless a rule has found an error that says why.
 * Such a capture proves nothing about the firmware. The problem says what the capture does hold. */
bool input_has_display(const feed_t *feed, const machine_t *machine, const findings_t *findings);

/* Whether the input is a project: a sketch, a platformio.ini, or a folder. If so, `folder` gets the folder
 * of its sources. Pass it in as an empty string. */
bool input_project_folder(const char *name, char folder[PATH_SIZE]);

#endif
