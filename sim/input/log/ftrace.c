/* The Linux kernel's trace of its i2c, smbus, spi and gpio events. It prints no more than 64 bytes of a
 * transfer.
 *
 *     oled-412 [001] ..... 52.100200: i2c_write: i2c-1 #0 a=03c f=0000 l=2 [00-af] */
#include "core/bus/i2c_port.h"
#include "sim/base/quantity.h"
#include "sim/input/common/readers.h"
#include "sim/input/log/hex_line.h"

#include <stdlib.h>
#include <string.h>

enum { NO_GPIO = -1 };

typedef struct {
    feed_t *feed;
    bool has_i2c; /* it has i2c events; an SMBus call that the kernel emulates appears as one of those too */
    bool has_origin;
    ps_t origin;
    int64_t dc_gpio;
    int64_t latest_low; /* the GPIO that was last set to 0 */
    bool dc;
    hex_line_t line;
} ftrace_t;

bool ftrace_recognises(span_t line)
{
    return span_find(line, "i2c_write: i2c-") || span_find(line, "smbus_write: i2c-") ||
           span_find(line, "spi_transfer_start: spi");
}

/* The number after `key`. */
static bool find_number(ftrace_t *ftrace, span_t line, const char *key, unsigned base, uint64_t *value)
{
    const char *at = span_find(line, key);
    const char *digits = at ? at + strlen(key) : "";
    const size_t length = strspn(digits, base == 16 ? "0123456789abcdefABCDEF" : "0123456789");
    if (scan_unsigned((span_t){digits, length}, base, value)) {
        return true;
    }
    const char *name = *key == ' ' ? key + 1 : key;
    return FAIL(ftrace->feed->problem, "the event has no `%s`; is the file cut off?", name);
}

/* Adds the bytes of "[00-af]" to the line, and takes the declared length from after `length_key`. */
static bool find_bytes(ftrace_t *ftrace, span_t event, const char *length_key)
{
    hex_line_t *line = &ftrace->line;
    const char *open = memchr(event.at, '[', event.length);
    const char *close = open ? strchr(open, ']') : NULL;
    uint64_t length = 0;
    if (!close || !find_number(ftrace, event, length_key, 10, &length)) {
        return FAIL(ftrace->feed->problem, "the event's bytes have no end; is the file cut off?");
    }
    for (const char *at = open + 1; at < close; at += 3) {
        if (line->count == LINE_BYTES_MAX || !scan_byte((span_t){at, 2}, &line->bytes[line->count])) {
            return FAIL(ftrace->feed->problem, "`%.2s` is not a byte", at);
        }
        line->count++;
    }
    line->length = (int64_t)MIN(length, LINE_BYTES_MAX);
    return true;
}

static bool has_no_problem(const feed_t *feed)
{
    return *feed->problem->text == '\0';
}

static bool send_i2c(ftrace_t *ftrace, span_t event)
{
    feed_t *feed = ftrace->feed;
    const hex_line_t *line = &ftrace->line;
    uint64_t address = 0;
    if (!feed->plan.started) {
        log_begin(feed, BUS_I2C);
    }
    if (!find_number(ftrace, event, " a=", 16, &address)) {
        return false;
    }
    if (!feed_start(feed) || feed->plan.setup.bus != BUS_I2C) {
        return has_no_problem(feed); /* if the display is on another bus, this is another device's traffic */
    }
    const bool data = line->count > 0 && line->bytes[0] == CONTROL_DC;
    return feed_begin(feed, address & SEVEN_BIT_MAX, false) && hex_line_send(line, feed, data) &&
           feed_end(feed);
}

static bool take_i2c(ftrace_t *ftrace, span_t event)
{
    return find_bytes(ftrace, event, " l=") && send_i2c(ftrace, event);
}

/* The value of `c=` is the first byte on the bus, and the listed bytes follow it. The list of an I2C block
 * begins with a count that is not sent, so there `c` takes the place of the first listed byte. */
static bool take_smbus(ftrace_t *ftrace, span_t event)
{
    hex_line_t *line = &ftrace->line;
    uint64_t first = 0;
    if (ftrace->has_i2c) {
        return true;
    }
    line->count = span_find(event, "I2C_BLOCK") ? 0 : 1;
    if (!find_number(ftrace, event, " c=", 16, &first) || !find_bytes(ftrace, event, " l=")) {
        return false;
    }
    line->bytes[0] = (uint8_t)first;
    return send_i2c(ftrace, event);
}

/* D/C is the GPIO that went low last before the first transfer, since a driver begins with a command. */
static bool take_spi(ftrace_t *ftrace, span_t event)
{
    feed_t *feed = ftrace->feed;
    if (ftrace->has_i2c && ftrace->dc_gpio == NO_GPIO) {
        return true;
    }
    if (ftrace->dc_gpio == NO_GPIO) {
        ftrace->dc_gpio = ftrace->latest_low;
        feed_note(feed, "GPIO %d is taken for D/C; `--pin dc=N` names another", (int)ftrace->dc_gpio);
    }
    if (!feed->plan.started) {
        log_begin(feed, BUS_SPI4);
    }
    if (ftrace->dc_gpio == NO_GPIO) {
        return FAIL(feed->problem, "the trace does not show D/C; turn on the event gpio:gpio_value too");
    }
    return find_bytes(ftrace, event, " len=") && feed_open(feed, ftrace->dc) &&
           hex_line_send(&ftrace->line, feed, ftrace->dc) && feed_end(feed);
}

static bool take_gpio(ftrace_t *ftrace, span_t event)
{
    uint64_t gpio = 0;
    const bool high = !span_ends(span_trim(event), " 0");
    if (!span_find(event, " set ") || !find_number(ftrace, event, ": ", 10, &gpio)) {
        return has_no_problem(ftrace->feed);
    }
    if (!high) {
        ftrace->latest_low = (int64_t)(gpio & INT32_MAX);
    }
    if ((int64_t)gpio == ftrace->dc_gpio) {
        ftrace->dc = high;
    }
    return true;
}

/* "52.100200: " stands before the event's name, unless the paste has dropped it. */
static void take_time(ftrace_t *ftrace, span_t line, const char *event)
{
    if ((size_t)(event - line.at) <= strlen(": ")) {
        return;
    }
    const char *end = event - strlen(": ");
    const char *start = end;
    while (start > line.at && strchr("0123456789.", start[-1])) {
        start--;
    }
    const span_t digits = {start, (size_t)(end - start)};
    decimal_t number;
    ps_t time = 0;
    if (digits.length == 0 || !scan_decimal(digits, false, &number) ||
        !decimal_scale(number, SECOND, &time)) {
        return;
    }
    if (!ftrace->has_origin) {
        ftrace->origin = time;
        ftrace->has_origin = true;
    }
    bus_clock_reach(&ftrace->feed->clock, time - ftrace->origin);
}

static bool take_line(ftrace_t *ftrace, span_t line)
{
    static const struct {
        const char *name;
        bool (*take)(ftrace_t *ftrace, span_t event);
    } events[] = {{"i2c_write: ", take_i2c},
                  {"smbus_write: ", take_smbus},
                  {"spi_transfer_start: ", take_spi},
                  {"gpio_value: ", take_gpio}};
    if (span_find(line, "[LOST ") && ftrace->feed->plan.started) {
        return feed_doubt(ftrace->feed, DOUBT_GAP,
                          "the kernel lost events here, so some traffic may be missing");
    }
    if (*line.at == '#') {
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        const char *at = span_find(line, events[i].name);
        if (at) {
            ftrace->line.count = 0;
            take_time(ftrace, line, at);
            return events[i].take(ftrace, (span_t){at, line.length - (size_t)(at - line.at)});
        }
    }
    return true;
}

bool read_ftrace(feed_t *feed, stream_t *stream)
{
    stream->exported = true;
    ftrace_t *ftrace = calloc(1, sizeof *ftrace);
    const char *dc = feed->plan.given.pins[ROLE_DC];
    uint64_t gpio = 0;
    if (!ftrace) {
        return FAIL(feed->problem, "out of memory");
    }
    ftrace->feed = feed;
    ftrace->has_i2c = span_find(stream_unread(stream), "i2c_write: ");
    ftrace->latest_low = NO_GPIO;
    ftrace->dc_gpio = NO_GPIO;
    if (dc && scan_unsigned(span_of(dc), 10, &gpio)) {
        ftrace->dc_gpio = (int64_t)(gpio & INT32_MAX);
    }
    ftrace->line.exact_length = true;
    feed_note(feed, "read as the kernel's trace, whose times are those of its calls");
    bool good = true;
    for (span_t line; good && log_next_line(stream, &line);) {
        bus_clock_cite(&feed->clock, stream->line, NULL);
        good = take_line(ftrace, line) || stream_blame(stream);
    }
    free(ftrace);
    return good && !stream->failed;
}
