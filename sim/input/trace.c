#include "sim/input/trace.h"

#include "sim/base/quantity.h"
#include "sim/input/readers.h"

#include <inttypes.h>
#include <string.h>

enum { REPEAT_LIMIT = 1 << 20, BLOCK = 4096, TRACE_FORMAT = 1 };

#define REFUSE(trace, ...) FAIL((trace)->feed->problem, __VA_ARGS__)

/* ---- Words ---- */

static bool is_comment(const char *at)
{
    return *at == '#' || (at[0] == '/' && at[1] == '/');
}

/* Braces, semicolons and block comments come along when bytes are pasted from C. */
static size_t separator_length(const char *at)
{
    if (*at == ' ' || *at == ',' || *at == ';' || *at == '{' || *at == '}') {
        return 1;
    }
    const char *end = at[0] == '/' && at[1] == '*' ? strstr(at + 2, "*/") : NULL;
    return end ? (size_t)(end + 2 - at) : space_length(at);
}

static bool at_end(trace_t *trace)
{
    for (size_t length = 0; (length = separator_length(trace->at)) > 0;) {
        trace->at += length;
    }
    return !*trace->at || is_comment(trace->at);
}

static span_t next_word(trace_t *trace)
{
    const bool none = at_end(trace);
    span_t word = {trace->at, 0};
    trace->blame = trace->at;
    for (const char *c = word.at; !none && *c && !is_comment(c) && !separator_length(c); c++) {
        if (word.length > 0 && (*c == '*' || *word.at == '*' || *word.at == '+')) {
            break;
        }
        word.length++;
    }
    trace->at += word.length;
    return word;
}

/* The rest of the statement. In quotes, it may hold # and //. */
static span_t rest(trace_t *trace)
{
    while (space_length(trace->at)) {
        trace->at += space_length(trace->at);
    }
    const char *start = trace->blame = trace->at;
    const char *close = *start == '"' ? strchr(start + 1, '"') : NULL;
    if (close) {
        trace->at = close + 1;
        if (at_end(trace)) {
            return (span_t){start + 1, (size_t)(close - start - 1)};
        }
    }
    for (trace->at = start; *trace->at && !is_comment(trace->at); trace->at++) {
    }
    return span_trim((span_t){start, (size_t)(trace->at - start)});
}

static bool next_choice(trace_t *trace, const char *what, const char *const *list, size_t count, int *index)
{
    return parse_choice(next_word(trace), what, list, count, index, trace->feed->problem);
}

static bool next_number(trace_t *trace, const char *what, uint64_t least, uint64_t most, uint64_t *value)
{
    const span_t word = next_word(trace);
    const bool hex = span_starts(word, "0x");
    if (scan_unsigned(hex ? (span_t){word.at + 2, word.length - 2} : word, hex ? 16 : 10, value) &&
        *value >= least && *value <= most) {
        return true;
    }
    return REFUSE(trace, "%s must be a number from %" PRIu64 " to %s%" PRIu64 ", not `%.*s`", what, least,
                  most == REPEAT_LIMIT ? "the limit of 2^20, which is " : "", most, SPAN(word));
}

static bool next_byte(trace_t *trace, uint8_t *byte)
{
    const span_t word = next_word(trace);
    if (word.length == 0) {
        return REFUSE(trace, "a byte is missing");
    }
    return scan_byte(word, byte) ||
           REFUSE(trace, "`%.*s` is not a byte; bytes are hex, as in AE, 0xAE or AEh", SPAN(word));
}

/* ---- Header lines ---- */

static bool too_late(trace_t *trace, const char *keyword)
{
    return REFUSE(trace, "`%s` is a header line: put it above line %" PRIu64, keyword,
                  trace->first_event_line);
}

/* A header line may come again if it says the same, as it does when recorded firmware restarts. */
static bool state(trace_t *trace, setting_t setting, const char *keyword)
{
    feed_t *feed = trace->feed;
    const wiring_t before = feed->stated;
    if (!wiring_parse(&feed->stated, setting, next_word(trace), feed->problem)) {
        return false;
    }
    if (before.has[setting]) {
        return before.value[setting] == feed->stated.value[setting] ||
               REFUSE(trace, "this contradicts the earlier `%s` line", keyword);
    }
    const bool same_bus = setting == SETTING_BUS && feed->stated.value[setting] == feed->setup.bus;
    return !feed->started || same_bus || trace->forgiving || too_late(trace, keyword);
}

static bool run_format(trace_t *trace)
{
    uint64_t format = 0;
    return next_number(trace, "the format", 1, UINT32_MAX, &format) &&
           (format <= TRACE_FORMAT || REFUSE(trace, "format %" PRIu64 " needs a later oledsim", format));
}

static bool run_module(trace_t *trace)
{
    const span_t name = rest(trace);
    if (name.length == 0) {
        return REFUSE(trace, "a module id is missing; `oledsim modules` lists them");
    }
    if (*trace->module) {
        return span_is(name, trace->module) || REFUSE(trace, "this contradicts the earlier `module` line");
    }
    snprintf(trace->module, sizeof trace->module, "%.*s", (int)name.length, name.at);
    if (trace->feed->started) {
        return trace->forgiving || too_late(trace, "module");
    }
    return feed_state_module(trace->feed, name);
}

/* The rate may change between transfers. */
static bool run_bus(trace_t *trace)
{
    feed_t *feed = trace->feed;
    if (!feed_end(feed) || !state(trace, SETTING_BUS, "bus")) {
        return false;
    }
    if (at_end(trace)) {
        return true;
    }
    if (!wiring_parse(&feed->stated, SETTING_RATE, rest(trace), feed->problem)) {
        return false;
    }
    if (feed->started && !feed->given.has[SETTING_RATE] &&
        feed->stated.value[SETTING_BUS] == feed->setup.bus) {
        feed->cycle = feed->stated.value[SETTING_RATE];
    }
    return true;
}

/* SA0 is a pin, so unlike the other header lines this one may come at any time. */
static bool run_address(trace_t *trace)
{
    feed_t *feed = trace->feed;
    if (!wiring_parse(&feed->stated, SETTING_ADDRESS, next_word(trace), feed->problem)) {
        return false;
    }
    if (!feed->started || feed->given.has[SETTING_ADDRESS]) {
        return true;
    }
    feed->address = (uint8_t)feed->stated.value[SETTING_ADDRESS];
    return feed_now(feed, (event_t){EVENT_STRAP, .value = feed->address});
}

static bool run_supply(trace_t *trace)
{
    return state(trace, SETTING_SUPPLY, "supply");
}

static bool run_start(trace_t *trace)
{
    return state(trace, SETTING_START, "start");
}

static bool run_allow(trace_t *trace)
{
    do {
        rule_t rule = RULE_NONE;
        if (!parse_rule(next_word(trace), &rule, trace->feed->problem)) {
            return false;
        }
        trace->feed->allowed |= RULE_BIT(rule);
    } while (!at_end(trace));
    return true;
}

/* ---- Rails, RES# and time ---- */

static bool run_power(trace_t *trace)
{
    static const char *const rails[] = {"vbat", "vcc", "vdd", "vci"}; /* the first two in supply_t's order */
    feed_t *feed = trace->feed;
    int name = 0;
    if (!next_choice(trace, "a rail", rails, COUNT_OF(rails), &name) || !feed_start(feed)) {
        return false;
    }
    const bool other_rail = name < SUPPLY_COUNT && name != (int)feed->setup.supply;
    /* Where the user has overridden the header, the trace's rail stands for the one that exists now. */
    if (other_rail && !feed->given.has[SETTING_SUPPLY] && !feed->given.module) {
        const bool possible = feed->setup.module.modes[name].available;
        return REFUSE(trace, "with `supply %s` the panel's rail is %s%s", supply_ids[feed->setup.supply],
                      rails[feed->setup.supply],
                      possible ? words("; for %s, say `supply %s` above", rails[name], supply_ids[name]).s
                               : "");
    }
    const span_t level = rest(trace);
    int32_t millivolts = span_is(level, "on") ? RAIL_ON : 0;
    if (span_in(level, "on|off") < 0 && !parse_volts(level, &millivolts, feed->problem)) {
        append(feed->problem->text, sizeof feed->problem->text, "; or say on or off");
        return false;
    }
    return feed_power(feed, name < SUPPLY_COUNT ? RAIL_PANEL : RAIL_LOGIC,
                      other_rail && millivolts ? RAIL_ON : millivolts);
}

static bool run_res(trace_t *trace)
{
    static const char *const levels[] = {"0", "1"};
    int level = 0;
    return next_choice(trace, "a level", levels, COUNT_OF(levels), &level) &&
           feed_now(trace->feed, (event_t){EVENT_RES, .value = level});
}

static bool run_wait(trace_t *trace)
{
    const span_t text = rest(trace);
    ps_t time = 0;
    if (span_is(text, "?")) {
        return feed_now(trace->feed, (event_t){EVENT_WAIT, .assumed = true});
    }
    if (!parse_time(text, &time, trace->feed->problem) || !feed_wait(trace->feed, time)) {
        return false;
    }
    trace->clock += time;
    return true;
}

/* Bytes that are still on the bus may make it late; only the trace's own times can contradict it. */
static bool run_at(trace_t *trace)
{
    feed_t *feed = trace->feed;
    ps_t time = 0;
    if (!parse_time(rest(trace), &time, feed->problem) || !feed_end(feed)) {
        return false;
    }
    if (time < trace->clock) {
        return REFUSE(trace, "time cannot go back: the trace has already reached %s",
                      time_literal(trace->clock).s);
    }
    trace->clock = time;
    return feed_wait(feed, MAX(time - feed->now, 0));
}

/* ---- Traffic ---- */

static bool send_bytes(trace_t *trace)
{
    uint8_t block[BLOCK];
    size_t used = 0;
    while (!at_end(trace)) {
        uint8_t byte = 0;
        uint64_t count = 1;
        if (!next_byte(trace, &byte)) {
            return false;
        }
        if (!at_end(trace) && *trace->at == '*' &&
            (trace->at++, !next_number(trace, "a repeat count", 1, REPEAT_LIMIT, &count))) {
            return false;
        }
        for (size_t some = 0; count > 0; count -= some) {
            some = (size_t)MIN(count, BLOCK - used);
            memset(block + used, byte, some);
            used = (used + some) % BLOCK;
            if (used == 0 && !feed_write(trace->feed, block, BLOCK, trace->data)) {
                return false;
            }
        }
    }
    trace->writing = true;
    return feed_write(trace->feed, block, used, trace->data);
}

static bool run_transfer(trace_t *trace, bool data)
{
    trace->data = data;
    if (at_end(trace)) {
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
    if (!trace->feed->in_transfer || !trace->writing) {
        return trace->forgiving ? (rest(trace), true)
                                : REFUSE(trace, "`+` continues a write, but none is under way");
    }
    return send_bytes(trace);
}

static bool next_read(trace_t *trace, bool data)
{
    uint64_t count = 1;
    trace->writing = false;
    return (at_end(trace) || next_number(trace, "the count", 0, REPEAT_LIMIT, &count)) &&
           feed_read(trace->feed, NULL, (size_t)count, data);
}

static bool run_addressed(trace_t *trace)
{
    feed_t *feed = trace->feed;
    uint8_t address = 0;
    if (!feed_start(feed)) {
        return false;
    }
    if (feed->setup.bus != BUS_I2C) {
        return REFUSE(trace, "the bus is %s; use `cmd` and `data`, or say `bus i2c`",
                      bus_ids[feed->setup.bus]);
    }
    if (!next_byte(trace, &address)) {
        return false;
    }
    if (address > 0x7F) {
        return REFUSE(trace, "%02X is not a 7-bit address", address);
    }
    const char *bytes = trace->at;
    if (span_is(next_word(trace), "read")) {
        return feed_begin(feed, address, true) && next_read(trace, false);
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
    if (!next_choice(trace, "something to read", kinds, COUNT_OF(kinds), &data) || !feed_start(feed)) {
        return false;
    }
    if (!bus_info[feed->setup.bus].reads) {
        return REFUSE(trace, "%s is write-only", bus_info[feed->setup.bus].title);
    }
    return feed_open(feed, data) && (feed->setup.bus != BUS_I2C || feed_begin(feed, feed->address, true)) &&
           next_read(trace, data);
}

/* ---- Marks and expectations ---- */

static bool run_mark(trace_t *trace)
{
    char text[256];
    const span_t label = rest(trace);
    snprintf(text, sizeof text, "%.*s", (int)label.length, label.at);
    return feed_now(trace->feed, (event_t){EVENT_MARK, .text = text});
}

static bool expect_picture(trace_t *trace)
{
    char path[PATH_SIZE];
    const span_t name = rest(trace);
    path_beside(path, trace->feed->name, name);
    return (name.length > 0 || REFUSE(trace, "the name of a PNG file is missing")) &&
           feed_may_read(trace->feed, path) &&
           feed_now(trace->feed, (event_t){EVENT_EXPECT, .expect = EXPECT_PICTURE, .text = path});
}

static bool expect_pixel(trace_t *trace)
{
    const module_t *module = &trace->feed->setup.module;
    uint64_t x = 0;
    uint64_t y = 0;
    uint64_t level = 0;
    return next_number(trace, "x", 0, (uint64_t)module->glass.width - 1, &x) &&
           next_number(trace, "y", 0, (uint64_t)module->glass.height - 1, &y) &&
           next_number(trace, "the level", 0, controller_top_level(module->controller), &level) &&
           feed_now(trace->feed, (event_t){EVENT_EXPECT, .expect = EXPECT_PIXEL, .x = (uint16_t)x,
                                           .y = (uint16_t)y, .value = (int32_t)level});
}

/* A hex byte, or a word that the listing uses for the value, such as on or page. */
static bool expect_register(trace_t *trace, reg_t reg)
{
    const char *start = trace->at;
    const span_t word = next_word(trace);
    uint8_t value = 0;
    while (value < 4 && !span_is(word, register_text(trace->feed->setup.module.controller, reg, value).s)) {
        value++;
    }
    trace->at = value < 4 ? trace->at : start;
    return (value < 4 || next_byte(trace, &value)) &&
           feed_now(trace->feed,
                    (event_t){EVENT_EXPECT, .expect = EXPECT_REGISTER, .x = (uint16_t)reg, .value = value});
}

static bool run_expect(trace_t *trace)
{
    static const char *const subjects[] = {"picture", "pixel", "read"};
    guess_t guess = {next_word(trace)};
    uint8_t byte = 0;
    if (!feed_start(trace->feed)) {
        return false;
    }
    switch (span_index(guess.wrong, subjects, COUNT_OF(subjects))) {
    case 0: return expect_picture(trace);
    case 1: return expect_pixel(trace);
    case 2:
        return next_byte(trace, &byte) &&
               feed_now(trace->feed, (event_t){EVENT_EXPECT, .expect = EXPECT_READ, .value = byte});
    default: break;
    }
    for (reg_t reg = 0; reg < REG_COUNT; reg++) {
        if (register_id(reg) && span_is(guess.wrong, register_id(reg))) {
            return expect_register(trace, reg);
        }
        guess_offer(&guess, register_id(reg) ? register_id(reg) : "");
    }
    for (size_t i = 0; i < COUNT_OF(subjects); i++) {
        guess_offer(&guess, subjects[i]);
    }
    return REFUSE(trace, "`%.*s` is not picture, pixel, read or a register%s", SPAN(guess.wrong),
                  guess_text(&guess).s);
}

/* ---- Statements ---- */

static const struct {
    const char *keyword;
    bool (*run)(trace_t *trace);
} statements[] = {
    {"cmd", run_cmd},         {"data", run_data},
    {"i2c", run_i2c},         {"+", run_more},
    {"wait", run_wait},       {"at", run_at},
    {"res", run_res},         {"power", run_power},
    {"read", run_read},       {"restart", run_addressed},
    {"mark", run_mark},       {"expect", run_expect},
    {"module", run_module},   {"bus", run_bus},
    {"address", run_address}, {"supply", run_supply},
    {"start", run_start},     {"allow", run_allow},
    {"format", run_format},
};

bool trace_recognises(span_t line)
{
    line = span_trim(line);
    size_t length = 0;
    while (length < line.length && !space_length(line.at + length)) {
        length++;
    }
    const span_t after = span_trim((span_t){line.at + length, line.length - length});
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        if (span_is((span_t){line.at, length}, statements[i].keyword)) {
            return after.length > 0 && !strchr("=([", *after.at) && *line.at != '+';
        }
    }
    return false;
}

static bool expect_end(trace_t *trace)
{
    const span_t extra = next_word(trace);
    return extra.length == 0 || REFUSE(trace, "`%.*s` is one word too many", SPAN(extra));
}

static bool run_statement(trace_t *trace)
{
    guess_t guess = {next_word(trace)};
    uint8_t byte = 0;
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        if (span_is(guess.wrong, statements[i].keyword)) {
            return statements[i].run(trace) && expect_end(trace);
        }
    }
    if (scan_byte(guess.wrong, &byte)) {
        return REFUSE(trace, "bytes need `cmd`, `data` or `+` in front of them");
    }
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        guess_offer(&guess, statements[i].keyword);
    }
    if (span_in(guess.wrong, "delay|sleep|command") >= 0) {
        snprintf(guess.best, sizeof guess.best, "%s", span_is(guess.wrong, "command") ? "cmd" : "wait");
    }
    return REFUSE(trace, "`%.*s` is not a statement%s", SPAN(guess.wrong), guess_text(&guess).s);
}

bool trace_statement(trace_t *trace, const char *line, const char *from)
{
    feed_t *feed = trace->feed;
    trace->at = from;
    if (at_end(trace)) {
        return true;
    }
    trace->any_statement = true;
    feed->line = trace->stream->line;
    feed->source = trace->at;
    trace->first_event_line = feed->started ? trace->first_event_line : feed->line;
    const bool done = run_statement(trace);
    feed->source = NULL;
    if (!done) {
        size_t column = 1;
        for (const char *c = line; c < trace->blame; c++) {
            column += (*c & 0xC0) != 0x80;
        }
        problem_locate(feed->problem, "%s:%" PRIu64 ":%zu", trace->stream->name, feed->line, column);
        trace->stream->failed = true;
    }
    return done;
}

bool read_trace(feed_t *feed, stream_t *stream)
{
    trace_t trace = {.feed = feed, .stream = stream};
    size_t length = 0;
    for (const char *line = NULL; (line = stream_line(stream, &length));) {
        if (!trace_statement(&trace, line, line)) {
            return false;
        }
    }
    return !stream->failed &&
           (trace.any_statement || STREAM_FAIL(stream, "there are only comments and blank lines in it"));
}
