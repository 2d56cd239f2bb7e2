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

/* Begins the transfer of the address that waits, if there is one. The address begins a transfer, and not the
 * Start, because PulseView can list the Start after it. */
static bool settle_address(annotations_t *annotations, bool nacked)
{
    if (!annotations->addressing) {
        return true;
    }
    annotations->addressing = false;
    bus_clock_set_nacked(&annotations->feed->clock, nacked);
    return feed_begin(annotations->feed, annotations->address, annotations->reading);
}

/* Takes an annotation that has no byte. */
static bool take_condition(annotations_t *annotations, span_t line)
{
    if (span_ends(line, "ACK")) {
        return settle_address(annotations, span_ends(line, "NACK"));
    }
    if (span_ends(line, "Stop")) {
        return settle_address(annotations, false) && feed_end(annotations->feed);
    }
    return true;
}

static bool take_annotation(annotations_t *annotations, span_t line)
{
    feed_t *feed = annotations->feed;
    const bool is_address = span_find(line, "Address write: ") || span_find(line, "Address read: ");
    const bool is_data = span_find(line, "Data write: ") || span_find(line, "Data read: ");
    if (!is_address && !is_data) {
        return take_condition(annotations, line);
    }
    const span_t label = {line.at, line.length - 2};
    const span_t digits = {line.at + label.length, 2};
    uint8_t byte = 0;
    if (!span_ends(label, ": ") || !scan_byte(digits, &byte)) {
        return FAIL(feed->problem, "the line does not end in a hex byte; is the file cut off?");
    }
    if (!settle_address(annotations, false)) {
        return false;
    }
    if (is_address) {
        annotations->addressing = true;
        annotations->reading = span_find(line, "read: ") != NULL;
        annotations->address = is_8_bit_address(byte) ? byte >> 1 : byte;
        return true;
    }
    if (!feed->clock.in_transfer) {
        return true;
    }
    return annotations->reading ? feed_read(feed, NULL, 1, false) : feed_write(feed, &byte, 1, false);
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
    if (table->stream->failed || !settle_address(&annotations, false)) {
        return false;
    }
    return feed->plan.started ||
           STREAM_FAIL(table->stream, "no display traffic: the list has no I2C address");
}

bool read_annotations(feed_t *feed, stream_t *stream)
{
    stream->exported = true;
    annotations_t annotations = {feed};
    log_begin(feed, BUS_I2C);
    span_t line;
    feed_note(feed, "I2C bytes from sigrok's annotations, which have no times");
    while (log_next_line(stream, &line)) {
        bus_clock_cite(&feed->clock, stream->line, NULL);
        line = without_range(line);
        if (span_ends(line, "\"")) {
            line.length--;
        }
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
