/* The Bus Pirate's terminal, which prints each step of an I2C transfer on a line of its own:
 *
 *     I2C START BIT
 *     WRITE: 0x78 ACK
 *
 * The line that was typed is passed over, since these repeat it. */
#include "sim/input/common/readers.h"
#include "sim/input/log/hex_line.h"

#include <stdlib.h>

typedef struct {
    feed_t *feed;
    bool wants_address;
    hex_line_t line;
} bus_pirate_t;

bool bus_pirate_recognises(span_t line)
{
    return span_in(span_trim(line), "I2C START BIT|I2C START") >= 0;
}

static bool take_line(bus_pirate_t *pirate, span_t text)
{
    feed_t *feed = pirate->feed;
    hex_line_t *line = &pirate->line;
    text = span_trim(text);
    const bool is_start_or_stop = span_starts(text, "I2C ST") || span_starts(text, "I2C REPEATED START");
    if (is_start_or_stop) {
        pirate->wants_address = !span_starts(text, "I2C STOP");
        return feed_end(feed);
    }
    const bool is_write = span_starts(text, "WRITE:") || span_starts(text, "TX:");
    const bool continues_write = span_starts(text, "0x") && feed->clock.in_transfer;
    if (!is_write && !continues_write) {
        return true;
    }
    hex_line_parse(line, text, (log_style_t){pirate->wants_address ? LAYOUT_ADDRESSED : LAYOUT_CONTROL});
    const bool is_empty = pirate->wants_address ? line->address == NOT_GIVEN : line->count == 0;
    if (line->broken.at || is_empty) {
        return FAIL(feed->problem, "the line does not hold bytes in hex");
    }
    bus_clock_set_nacked(&feed->clock, line->nacked);
    if (pirate->wants_address) {
        const bool reading = line->address & 1;
        pirate->wants_address = false;
        if (!feed_begin(feed, (uint8_t)(line->address >> 1), reading)) {
            return false;
        }
    }
    return !feed->clock.in_transfer || feed_write(feed, line->bytes, line->count, false);
}

bool read_bus_pirate(feed_t *feed, stream_t *stream)
{
    bus_pirate_t *pirate = calloc(1, sizeof *pirate);
    if (!pirate) {
        return FAIL(feed->problem, "out of memory");
    }
    pirate->feed = feed;
    log_begin(feed, BUS_I2C);
    feed_note(feed, "read as a Bus Pirate's terminal, which has no times");
    bool good = true;
    for (span_t text; good && log_next_line(stream, &text);) {
        bus_clock_cite(&feed->clock, stream->line, NULL);
        good = take_line(pirate, text) || stream_blame(stream);
    }
    free(pirate);
    return good && !stream->failed;
}
