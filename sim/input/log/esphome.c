/* ESPHome's log at the level VERY_VERBOSE, which prints each I2C transfer in one of two ways:
 *
 *     [12:00:00][VV][i2c.arduino:176]: 0x3C TX 00AE
 *
 *     [12:00:00][VV][i2c:079]: Beginning Transmission to 0x3C:
 *     [12:00:00][VV][i2c:117]:     Writing 0b10101110 (0xAE)
 *
 * A failure is printed after its transfer, so each transfer is held until the next begins. */
#include "sim/base/quantity.h"
#include "sim/input/common/readers.h"
#include "sim/input/log/hex_line.h"

#include <stdlib.h>

typedef struct {
    feed_t *feed;
    uint64_t passed_over;
    hex_line_t held; /* its address is NOT_GIVEN if there is none */
} esphome_t;

static bool send_held(esphome_t *log)
{
    feed_t *feed = log->feed;
    const int address = log->held.address;
    log->held.address = NOT_GIVEN;
    if (address == NOT_GIVEN) {
        return true;
    }
    bus_clock_set_nacked(&feed->clock, log->held.nacked);
    return feed_begin(feed, address & SEVEN_BIT_MAX, false) &&
           feed_write(feed, log->held.bytes, log->held.count, false) && feed_end(feed);
}

/* The text that follows `marker`, or none. */
static span_t text_after(span_t text, const char *marker)
{
    const char *found = span_find(text, marker);
    const size_t used = found ? (size_t)(found - text.at) + span_of(marker).length : text.length;
    return (span_t){text.at + used, text.length - used};
}

/* Takes "0x3C TX 00AE", "0x3C TX 00.AE (2)" or "0x3C:". */
static bool hold_transfer(esphome_t *log, span_t text, uint64_t line)
{
    const char *count = span_find(text, " (");
    if (count) {
        text.length = (size_t)(count - text.at);
    }
    if (!send_held(log)) {
        return false;
    }
    bus_clock_cite(&log->feed->clock, line, NULL);
    hex_line_parse(&log->held, text, (log_style_t){LAYOUT_ADDRESSED});
    return !log->held.broken.at ||
           FAIL(log->feed->problem, "`%.*s` is not bytes in hex", SPAN(log->held.broken));
}

static bool add_byte(esphome_t *log, span_t digits)
{
    uint64_t value = 0;
    if (digits.length < 2 || !scan_unsigned((span_t){digits.at, 2}, 16, &value) ||
        log->held.count == LINE_BYTES_MAX) {
        return FAIL(log->feed->problem, "the line does not hold a byte in hex");
    }
    log->held.bytes[log->held.count++] = (uint8_t)value;
    return true;
}

static bool take_line(esphome_t *log, span_t text, uint64_t line)
{
    const span_t message = span_trim(text_after(text_after(text, "][i2c"), ": "));
    if (span_starts(message, "0x") && span_find(message, " TX")) {
        return hold_transfer(log, message, line);
    }
    if (span_starts(message, "Beginning Transmission to ")) {
        return hold_transfer(log, text_after(message, " to "), line);
    }
    if (span_starts(message, "Writing 0b")) {
        return add_byte(log, text_after(message, "(0x"));
    }
    const bool tx_failed = span_starts(message, "TX") && span_find(message, "not ack");
    if (tx_failed || span_find(message, "NACK on transmit of address")) {
        log->held.nacked = true;
    }
    if (message.length == 0 && span_trim(text).length > 0) {
        log->passed_over++;
    }
    return true;
}

bool read_esphome(feed_t *feed, stream_t *stream)
{
    esphome_t *log = calloc(1, sizeof *log);
    if (!log) {
        return FAIL(feed->problem, "out of memory");
    }
    log->feed = feed;
    log->held.address = NOT_GIVEN;
    log_begin(feed, BUS_I2C);
    feed_note(feed, "read as ESPHome's log of I2C, with no times");
    stream->lenient = true;
    bool good = true;
    for (span_t text; good && log_next_line(stream, &text);) {
        good = take_line(log, text, stream->line) || stream_blame(stream);
    }
    good = good && !stream->failed && send_held(log);
    log_count_others(feed, log->passed_over);
    free(log);
    return good;
}
