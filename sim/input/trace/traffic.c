/* Writes and reads. */
#include "sim/base/quantity.h"
#include "sim/input/trace/statements.h"

#include <string.h>

enum { BLOCK = 4096 };

/* Most of a long trace is "HH HH HH". Takes as many such bytes as fit, but never the last, which a repeat
 * count may follow. A table is quicker here than digit_value(); it holds each digit's value plus one. */
static size_t take_plain_bytes(trace_t *trace, uint8_t *bytes, size_t room)
{
    /* clang-format off */
    static const uint8_t digits[UINT8_MAX + 1] = {
        ['0'] = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, ['A'] = 11, 12, 13, 14, 15, 16, ['a'] = 11, 12, 13, 14, 15, 16};
    /* clang-format on */
    const uint8_t *at = (const uint8_t *)trace->at;
    size_t count = 0;
    for (; count < room && digits[at[0]] && digits[at[1]] && at[2] == ' ' && digits[at[3]]; at += 3) {
        bytes[count++] = (uint8_t)((digits[at[0]] - 1) << 4 | (digits[at[1]] - 1));
    }
    trace->at = (const char *)at;
    return count;
}

/* Takes the `* COUNT` that may follow a byte. Without one, `count` is left as it is. */
static bool take_repeat_count(trace_t *trace, uint64_t *count)
{
    if (trace_at_end(trace) || *trace->at != '*') {
        return true;
    }
    trace->at++;
    return trace_number(trace, "a repeat count", 1, REPEAT_LIMIT, count);
}

static bool send_bytes(trace_t *trace)
{
    uint8_t block[BLOCK];
    size_t used = 0;
    while (!trace_at_end(trace)) {
        uint8_t byte = 0;
        uint64_t count = 1;
        used += take_plain_bytes(trace, block + used, BLOCK - 1 - used);
        if (!trace_byte(trace, &byte) || !take_repeat_count(trace, &count)) {
            return false;
        }
        while (count > 0) {
            const size_t some = (size_t)MIN(count, BLOCK - used);
            memset(block + used, byte, some);
            used += some;
            count -= some;
            if (used == BLOCK) {
                if (!feed_write(trace->feed, block, BLOCK, trace->data)) {
                    return false;
                }
                used = 0;
            }
        }
    }
    trace->writing = true;
    return feed_write(trace->feed, block, used, trace->data);
}

static bool run_transfer(trace_t *trace, bool data)
{
    trace->data = data;
    if (trace_at_end(trace)) {
        trace->blame = trace->at;
        return REFUSE(trace, "`%s` needs at least one byte", data ? "data" : "cmd");
    }
    return feed_open(trace->feed, data) && send_bytes(trace);
}

static bool run_cmd(trace_t *trace)
{
    return run_transfer(trace, false);
}

static bool run_data(trace_t *trace)
{
    return run_transfer(trace, true);
}

static bool run_more(trace_t *trace)
{
    if (trace->feed->clock.in_transfer && trace->writing) {
        return send_bytes(trace);
    }
    if (trace->forgiving) {
        trace_rest(trace); /* the start of the write was lost, so these bytes are dropped */
        return true;
    }
    return REFUSE(trace, "`+` continues a write, but none is under way");
}

static bool read_bytes(trace_t *trace, bool data)
{
    uint64_t count = 1;
    trace->writing = false;
    if (!trace_at_end(trace) && !trace_number(trace, "the count", 0, REPEAT_LIMIT, &count)) {
        return false;
    }
    return feed_read(trace->feed, NULL, (size_t)count, data);
}

static bool run_addressed(trace_t *trace)
{
    feed_t *feed = trace->feed;
    uint8_t address = 0;
    if (!feed_start(feed)) {
        return false;
    }
    if (feed->plan.setup.bus != BUS_I2C) {
        return REFUSE(trace, "the bus is %s; use `cmd` and `data`, or say `bus i2c`",
                      bus_ids[feed->plan.setup.bus]);
    }
    if (!trace_byte(trace, &address)) {
        return false;
    }
    if (address > 0x7F) {
        return REFUSE(trace, "%02X is not a 7-bit address", address);
    }
    const char *bytes = trace->at;
    if (span_is(trace_word(trace), "read")) {
        return feed_begin(feed, address, true) && read_bytes(trace, false);
    }
    trace->at = bytes;
    return feed_begin(feed, address, false) && send_bytes(trace);
}

static bool run_i2c(trace_t *trace)
{
    return feed_end(trace->feed) && run_addressed(trace);
}

static bool run_read(trace_t *trace)
{
    static const char *const kinds[] = {"status", "data"};
    feed_t *feed = trace->feed;
    int data = 0;
    if (!trace_choice(trace, "something to read", kinds, COUNT_OF(kinds), &data) || !feed_start(feed)) {
        return false;
    }
    if (!bus_info[feed->plan.setup.bus].reads) {
        return REFUSE(trace, "%s is write-only", bus_info[feed->plan.setup.bus].title);
    }
    if (!feed_open(feed, data)) {
        return false;
    }
    /* On I2C, a control byte has just said what to read, and a repeated START begins the read. */
    if (feed->plan.setup.bus == BUS_I2C && !feed_begin(feed, feed->clock.address, true)) {
        return false;
    }
    return read_bytes(trace, data);
}

const statement_t traffic_statements[] = {
    {"cmd", run_cmd},   {"data", run_data},         {"i2c", run_i2c}, {"+", run_more},
    {"read", run_read}, {"restart", run_addressed}, {NULL},
};
