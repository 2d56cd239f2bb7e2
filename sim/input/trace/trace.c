#include "sim/base/quantity.h"
#include "sim/input/common/readers.h"
#include "sim/input/trace/statements.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

static bool is_allowed_in_script(const statement_t *statement)
{
    return span_in(span_of(statement->keyword), "wait|at|mark|expect|allow|format") >= 0;
}

/* `own` is a script's table, or NULL in a trace. Each keyword that does not match is offered to `guess`, if
 * there is one. */
static const statement_t *find_statement(span_t keyword, const statement_t *own, guess_t *guess)
{
    const statement_t *const tables[] = {own ? own : traffic_statements, bench_statements, claim_statements,
                                         header_statements};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const statement_t *statement = tables[i]; statement->keyword; statement++) {
            if (own && tables[i] != own && !is_allowed_in_script(statement)) {
                continue;
            }
            if (span_is(keyword, statement->keyword)) {
                return statement;
            }
            if (guess) {
                guess_offer(guess, statement->keyword);
            }
        }
    }
    return NULL;
}

static span_t take_word(span_t *line)
{
    *line = span_trim(*line);
    size_t length = 0;
    while (length < line->length && !space_length(line->at + length)) {
        length++;
    }
    const span_t word = {line->at, length};
    *line = span_trim((span_t){line->at + length, line->length - length});
    return word;
}

bool trace_recognises(span_t line)
{
    const span_t keyword = take_word(&line);
    if (!find_statement(keyword, NULL, NULL) || line.length == 0) {
        return false;
    }
    const bool is_code = strchr("=([", *line.at); /* such as `data = ...` */
    const bool is_common_in_logs = *keyword.at == '+' || span_in(keyword, "seen|end|reboot") >= 0;
    return !is_code && !is_common_in_logs;
}

static bool begins_with_byte(span_t text)
{
    const span_t word = take_word(&text);
    const span_t digits = {word.at, MIN(word.length, strcspn(word.at, "*,"))};
    uint8_t byte = 0;
    return scan_byte(digits, &byte);
}

bool trace_is_sure(span_t line)
{
    const span_t keyword = take_word(&line);
    if (span_in(keyword, "cmd|data|i2c") >= 0) {
        return begins_with_byte(line);
    }
    if (span_in(keyword, "module|bus") < 0 || *keyword.at < 'a') {
        return false; /* a line that begins with a capital may be prose */
    }
    const bool names_bus = span_index(take_word(&line), bus_ids, BUS_COUNT) >= 0;
    const bool value_fits = span_is(keyword, "bus") ? names_bus : !names_bus;
    const bool ends_here = line.length == 0 || *line.at == '#';
    return value_fits && ends_here;
}

bool trace_is_mistyped(span_t line)
{
    guess_t guess = {take_word(&line)};
    for (size_t i = 0; i < guess.wrong.length; i++) {
        const unsigned char c = (unsigned char)guess.wrong.at[i];
        const bool suits_keyword = islower(c) || (i > 0 && isdigit(c));
        if (!suits_keyword) {
            return false;
        }
    }
    guess_offer(&guess, "cmd");
    guess_offer(&guess, "data");
    guess_offer(&guess, "i2c");
    const bool is_near = *guess.best && guess.distance <= 1;
    return guess.wrong.length > 2 && is_near && begins_with_byte(line);
}

static bool expect_end(trace_t *trace)
{
    const span_t extra = trace_word(trace);
    return extra.length == 0 || REFUSE(trace, "`%.*s` is one word too many", SPAN(extra));
}

static bool run_statement(trace_t *trace)
{
    guess_t guess = {trace_word(trace)};
    uint8_t byte = 0;
    const statement_t *statement = find_statement(guess.wrong, trace->own, NULL);
    if (statement) {
        return statement->run(trace) && expect_end(trace);
    }
    if (!trace->own && scan_byte(guess.wrong, &byte)) {
        return REFUSE(trace, "bytes need `cmd`, `data` or `+` in front of them");
    }
    find_statement(guess.wrong, trace->own, &guess);
    if (span_in(guess.wrong, "delay|sleep|command") >= 0) {
        snprintf(guess.best, sizeof guess.best, "%s", span_is(guess.wrong, "command") ? "cmd" : "wait");
    }
    return REFUSE(trace, "`%.*s` is not a statement%s%s", SPAN(guess.wrong), trace->own ? " of a script" : "",
                  guess_text(&guess).s);
}

/* Counts from 1, in characters of UTF-8. */
static size_t column_of(const char *line, const char *at)
{
    size_t column = 1;
    for (const char *c = line; c < at; c++) {
        const bool is_continuation_byte = (*c & 0xC0) == 0x80;
        if (!is_continuation_byte) {
            column++;
        }
    }
    return column;
}

bool trace_statement(trace_t *trace, const char *line, const char *from)
{
    feed_t *feed = trace->feed;
    trace->at = from;
    if (trace_at_end(trace)) {
        return true;
    }
    trace->any_statement = true;
    bus_clock_cite(&feed->clock, trace->stream->line, trace->at);
    if (!feed->plan.started) {
        trace->first_event_line = feed->clock.line;
    }
    const bool done = run_statement(trace);
    bus_clock_drop_source(&feed->clock);
    if (!done) {
        const size_t column = column_of(line, trace->blame);
        problem_locate(feed->problem, "%s:%" PRIu64 ":%zu", trace->stream->name, feed->clock.line, column);
        trace->stream->failed = true;
    }
    return done;
}

bool trace_read(trace_t *trace)
{
    stream_t *stream = trace->stream;
    size_t length = 0;
    for (const char *line = NULL; (line = stream_line(stream, &length));) {
        if (!trace_statement(trace, line, line)) {
            return false;
        }
    }
    if (stream->failed) {
        return false;
    }
    return trace->any_statement || STREAM_FAIL(stream, "there are only comments and blank lines in it");
}

bool read_trace(feed_t *feed, stream_t *stream)
{
    return trace_read(&(trace_t){.feed = feed, .stream = stream});
}
