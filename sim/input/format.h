/* Tells the format of an input from the start of its content.
 *
 * A binary format is known by its first bytes. Text is known by the first line that only one format could
 * hold, or else by all of its head. */
#ifndef SIM_INPUT_FORMAT_H
#define SIM_INPUT_FORMAT_H

#include "sim/input/common/readers.h"

/* Returns the stream's reader, and consumes nothing. If oledsim does not read the format, returns NULL, and
 * the stream's problem says what to do instead.
 *
 * It reads no more of a pipe than it needs, so that a live one is followed at once. */
input_reader_t *format_find_reader(stream_t *stream);

#endif
