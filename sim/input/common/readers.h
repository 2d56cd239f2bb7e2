/* The reader of each input format, and the tests that tell the formats apart.
 *
 * A reader takes a stream at its start, and sends all of it to the feed as events. If it fails, the reason
 * is in the feed's problem. format.c chooses the reader. */
#ifndef SIM_INPUT_COMMON_READERS_H
#define SIM_INPUT_COMMON_READERS_H

#include "sim/base/stream.h"
#include "sim/pipeline/feed.h"

typedef bool input_reader_t(feed_t *feed, stream_t *stream);

input_reader_t read_trace;
input_reader_t read_recording; /* the serial recorder's lines, among other output */
input_reader_t read_source;    /* C and C++ */
input_reader_t read_paste;     /* as much of C as an initialisation needs, with no compiler */
input_reader_t read_hex_log;   /* a transfer on each line */
input_reader_t read_ftrace;
input_reader_t read_bus_pirate;
input_reader_t read_esphome;
input_reader_t read_i2c_tools;   /* i2cset and i2ctransfer */
input_reader_t read_annotations; /* sigrok-cli and PulseView */
input_reader_t read_vcd;
input_reader_t read_table;   /* CSV of levels, of volts, or of an analyzer's bytes */
input_reader_t read_archive; /* sigrok .sr, DSView .dsl and Saleae .sal */
input_reader_t read_saleae_export;
input_reader_t read_kingst;
input_reader_t read_firmware;

/* As read_paste(), but it fails for more than an array, or a run of calls with constant arguments. */
input_reader_t read_plain_paste;

#define RECORDER_MARKER "@oled "
#define ESPHOME_MARKER "[VV][i2c"

/* Each says whether a line could only belong to its format. */
bool table_recognises(span_t line);
bool annotations_recognise(span_t line);
bool ftrace_recognises(span_t line);
bool bus_pirate_recognises(span_t line);
bool i2c_tools_recognise(span_t line);

/* These need more of the file than a line. */
bool hex_log_recognises(span_t head);
bool kingst_recognises(span_t head);

#endif
