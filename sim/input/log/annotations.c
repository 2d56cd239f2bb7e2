/* The I2C decoder's text from sigrok-cli ("i2c-1: Data write: 40"), PulseView's annotation export and
 * DSView's decoded list. Only the last has times; the others' bytes are given the bus's usual time. */
#include "sim/base/quantity.h"
#include "sim/input/capture/table.h"
#include "sim/input/common/readers.h"
#include "sim/input/log/hex_line.h"

#include <string.h>

typedef struct {
    feed_t *feed;
    bool addressing; /* an address waits for its ACK or NACK */
    bool reading;
    uint8_t address;
} annotations_t;

/* What follows the sample range, if there is one. */
static span_t without_range(span_t line)
{
    line = span_trim(line);
    const size_t range = MIN(strspn(line.at, "0123456789-"), line.length);
    return span_trim((span_t){line.at + range, line.length - range});
}

static bool is_i2c(span_t line)
{
    return span_starts(line, "i2c-") || span_starts(line, "I2C: ") ||
           span_starts(line, "I\xC2\xB2"
                             "C") ||
           span_starts(line, "I\xB2"
                             "C");
}

bool annotations_recognise(span_t line)
{
    line = without_range(line);
    return (is_i2c(line) || span_starts(line, "spi-") || span_starts(line, "SPI: MOSI")) &&
           span_find(line, ": ");
}

/* An address line begins a transfer: PulseView can list the Start after it. */
static bool settle_address(annotations_t *it, bool nacked)
{
    if (!it->addressing) {
        return true;
    }
    it->addressing = false;
    bus_clock_set_nacked(&it->feed->clock, nacked);
    return feed_begin(it->feed, it->address, it->reading);
}

static bool take_annotation(annotations_t *it, span_t line)
{
    const char *address = span_find(line, "Address write: ");
    address = address ? address : span_find(line, "Address read: ");
    const bool data = span_find(line, "Data write: ") || span_find(line, "Data read: ");
    uint8_t byte = 0;
    if (!address && !data) {
        if (span_ends(line, "ACK")) {
            return settle_address(it, span_ends(line, "NACK"));
        }
        return !span_ends(line, "Stop") || (settle_address(it, false) && feed_end(it->feed));
    }
    if (!span_ends((span_t){line.at, line.length - 2}, ": ") ||
        !scan_byte((span_t){line.at + line.length - 2, 2}, &byte)) {
        return FAIL(it->feed->problem, "the line does not end in a hex byte; is the file cut off?");
    }
    if (!settle_address(it, false)) {
        return false;
    }
    if (address) {
        *it = (annotations_t){it->feed, true, span_find(line, "read: ") != NULL,
                              byte >> is_8_bit_address(byte)};
        return true;
    }
    return !it->feed->clock.in_transfer ||
           (it->reading ? feed_read(it->feed, NULL, 1, false) : feed_write(it->feed, &byte, 1, false));
}

bool read_decoded_list(table_t *table)
{
    feed_t *feed = table->feed;
    annotations_t annotations = {feed};
    log_begin(feed, BUS_I2C);
    if (span_find(span_of(table->header_text), ":SPI")) {
        return STREAM_FAIL(table->stream,
                           "a decoded list of SPI does not show D/C; save the capture as .dsl");
    }
    feed_note(feed, "I2C bytes from DSView's decoded list");
    while (table_next(table)) {
        ps_t at = 0;
        bus_clock_cite(&feed->clock, table->stream->line, NULL);
        if (!table_time(table, &at)) {
            return false;
        }
        bus_clock_reach(&feed->clock, at);
        for (size_t i = 0; i < table->row.count; i++) {
            if (!take_annotation(&annotations, table->row.cells[i])) {
                return stream_blame(table->stream);
            }
        }
    }
    return !table->stream->failed && settle_address(&annotations, false) &&
           (feed->plan.started ||
            STREAM_FAIL(table->stream, "no display traffic: the list has no I2C address"));
}

bool read_annotations(feed_t *feed, stream_t *stream)
{
    stream->exported = true;
    annotations_t annotations = {feed};
    log_begin(feed, BUS_I2C);
    span_t line;
    feed_note(feed, "I2C bytes from sigrok's annotations, which have no times");
    while ((line.at = stream_line(stream, &line.length))) {
        bus_clock_cite(&feed->clock, stream->line, NULL);
        line = without_range(line);
        line.length -= span_ends(line, "\"");
        if (span_starts(line, "spi") && !feed->plan.started) {
            return STREAM_FAIL(
                stream, "SPI annotations do not show D/C; save the capture as .sr, or export it as VCD");
        }
        if (is_i2c(line) && !take_annotation(&annotations, line)) {
            return stream_blame(stream);
        }
    }
    return !stream->failed && settle_address(&annotations, false);
}
