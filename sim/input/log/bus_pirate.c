/* The Bus Pirate's terminal, which tells each step of an I2C transfer on a line of its own:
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

static bool take_line(bus_pirate_t *it, span_t text)
{
    hex_line_t *line = &it->line;
    text = span_trim(text);
    if (span_starts(text, "I2C ST") || span_starts(text, "I2C REPEATED START")) {
        it->wants_address = !span_starts(text, "I2C STOP");
        return feed_end(it->feed);
    }
    if (!span_starts(text, "WRITE:") && !span_starts(text, "TX:") &&
        !(span_starts(text, "0x") && it->feed->clock.in_transfer)) {
        return true;
    }
    hex_line_parse(line, text, (log_style_t){it->wants_address ? LAYOUT_ADDRESSED : LAYOUT_CONTROL});
    if (line->broken.at || ((line->count == 0 || it->wants_address) && line->address == NOT_GIVEN)) {
        return FAIL(it->feed->problem, "the line does not hold bytes in hex");
    }
    bus_clock_set_nacked(&it->feed->clock, line->nacked);
    const bool begun =
        !it->wants_address || feed_begin(it->feed, (uint8_t)(line->address >> 1), line->address & 1);
    it->wants_address = false;
    return begun && (!it->feed->clock.in_transfer || feed_write(it->feed, line->bytes, line->count, false));
}

bool read_bus_pirate(feed_t *feed, stream_t *stream)
{
    bus_pirate_t *it = calloc(1, sizeof *it);
    if (!it) {
        return FAIL(feed->problem, "out of memory");
    }
    it->feed = feed;
    log_begin(feed, BUS_I2C);
    feed_note(feed, "read as a Bus Pirate's terminal, which has no times");
    bool good = true;
    for (span_t text; good && (text.at = stream_line(stream, &text.length));) {
        bus_clock_cite(&feed->clock, stream->line, NULL);
        good = take_line(it, text) || stream_blame(stream);
    }
    free(it);
    return good && !stream->failed;
}
