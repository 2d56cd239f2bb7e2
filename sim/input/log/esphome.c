/* ESPHome's log at the level VERY_VERBOSE, which tells each I2C transfer in one of two ways:
 *
 *     [12:00:00][VV][i2c.arduino:176]: 0x3C TX 00AE
 *
 *     [12:00:00][VV][i2c:079]: Beginning Transmission to 0x3C:
 *     [12:00:00][VV][i2c:117]:     Writing 0b10101110 (0xAE)
 *
 * A failure is told after its transfer, so each transfer is held until the next begins. */
#include "sim/base/quantity.h"
#include "sim/input/common/readers.h"
#include "sim/input/log/hex_line.h"

#include <stdlib.h>

typedef struct {
    feed_t *feed;
    uint64_t passed_over;
    hex_line_t held; /* its address is NOT_GIVEN if there is none */
} esphome_t;

static bool send_held(esphome_t *it)
{
    feed_t *feed = it->feed;
    const int address = it->held.address;
    it->held.address = NOT_GIVEN;
    if (address == NOT_GIVEN) {
        return true;
    }
    bus_clock_set_nacked(&feed->clock, it->held.nacked);
    return feed_begin(feed, address & 0x7F, false) &&
           feed_write(feed, it->held.bytes, it->held.count, false) && feed_end(feed);
}

/* The text that follows `marker`, or none. */
static span_t after(span_t text, const char *marker)
{
    const char *found = span_find(text, marker);
    const size_t used = found ? (size_t)(found - text.at) + span_of(marker).length : text.length;
    return (span_t){text.at + used, text.length - used};
}

/* Takes "0x3C TX 00AE", "0x3C TX 00.AE (2)" or "0x3C:". */
static bool hold(esphome_t *it, span_t text, uint64_t line)
{
    const char *count = span_find(text, " (");
    text.length = count ? (size_t)(count - text.at) : text.length;
    if (!send_held(it)) {
        return false;
    }
    bus_clock_cite(&it->feed->clock, line, NULL);
    hex_line_parse(&it->held, text, (log_style_t){LAYOUT_ADDRESSED});
    return !it->held.broken.at ||
           FAIL(it->feed->problem, "`%.*s` is not bytes in hex", SPAN(it->held.broken));
}

static bool add_byte(esphome_t *it, span_t digits)
{
    uint64_t value = 0;
    if (digits.length < 2 || !scan_unsigned((span_t){digits.at, 2}, 16, &value) ||
        it->held.count == LINE_BYTES_MAX) {
        return FAIL(it->feed->problem, "the line does not hold a byte in hex");
    }
    it->held.bytes[it->held.count++] = (uint8_t)value;
    return true;
}

static bool take_line(esphome_t *it, span_t text, uint64_t line)
{
    const span_t message = span_trim(after(after(text, "][i2c"), ": "));
    if (span_starts(message, "0x") && span_find(message, " TX")) {
        return hold(it, message, line);
    }
    if (span_starts(message, "Beginning Transmission to ")) {
        return hold(it, after(message, " to "), line);
    }
    if (span_starts(message, "Writing 0b")) {
        return add_byte(it, after(message, "(0x"));
    }
    it->held.nacked |= (span_starts(message, "TX") && span_find(message, "not ack")) ||
                       span_find(message, "NACK on transmit of address");
    it->passed_over += message.length == 0 && span_trim(text).length > 0;
    return true;
}

bool read_esphome(feed_t *feed, stream_t *stream)
{
    esphome_t *it = calloc(1, sizeof *it);
    if (!it) {
        return FAIL(feed->problem, "out of memory");
    }
    it->feed = feed;
    it->held.address = NOT_GIVEN;
    log_begin(feed, BUS_I2C);
    feed_note(feed, "read as ESPHome's log of I2C, with no times");
    stream->lenient = true;
    bool good = true;
    for (span_t text; good && (text.at = stream_line(stream, &text.length));) {
        good = take_line(it, text, stream->line) || stream_blame(stream);
    }
    good = good && !stream->failed && send_held(it);
    log_count_others(feed, it->passed_over);
    free(it);
    return good;
}
