/* Splits a statement into words. */
#include "sim/base/quantity.h"
#include "sim/input/trace/statements.h"

#include <inttypes.h>
#include <string.h>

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

bool trace_at_end(trace_t *trace)
{
    for (size_t length = 0; (length = separator_length(trace->at)) > 0;) {
        trace->at += length;
    }
    return !*trace->at || is_comment(trace->at);
}

span_t trace_word(trace_t *trace)
{
    const bool at_end = trace_at_end(trace);
    span_t word = {trace->at, 0};
    trace->blame = trace->at;
    for (const char *c = word.at; !at_end && *c && !is_comment(c) && !separator_length(c); c++) {
        /* A `*` is a word of its own, and so is a `+` at the start of one. */
        if (word.length > 0 && (*c == '*' || *word.at == '*' || *word.at == '+')) {
            break;
        }
        word.length++;
    }
    trace->at += word.length;
    return word;
}

span_t trace_rest(trace_t *trace)
{
    while (space_length(trace->at)) {
        trace->at += space_length(trace->at);
    }
    const char *start = trace->at;
    trace->blame = start;
    const char *close = *start == '"' ? strchr(start + 1, '"') : NULL;
    if (close) {
        trace->at = close + 1;
        if (trace_at_end(trace)) {
            return (span_t){start + 1, (size_t)(close - start - 1)};
        }
    }
    trace->at = start;
    while (*trace->at && !is_comment(trace->at)) {
        trace->at++;
    }
    return span_trim((span_t){start, (size_t)(trace->at - start)});
}

bool trace_choice(trace_t *trace, const char *what, const char *const *list, size_t count, int *index)
{
    return parse_choice(trace_word(trace), what, list, count, index, trace->feed->problem);
}

bool trace_number(trace_t *trace, const char *what, uint64_t least, uint64_t most, uint64_t *value)
{
    const span_t word = trace_word(trace);
    const bool hex = span_starts(word, "0x");
    const span_t digits = hex ? (span_t){word.at + 2, word.length - 2} : word;
    if (scan_unsigned(digits, hex ? 16 : 10, value) && *value >= least && *value <= most) {
        return true;
    }
    return REFUSE(trace, "%s must be a number from %" PRIu64 " to %s%" PRIu64 ", not `%.*s`", what, least,
                  most == REPEAT_LIMIT ? "the limit of 2^20, which is " : "", most, SPAN(word));
}

bool trace_byte(trace_t *trace, uint8_t *byte)
{
    const span_t word = trace_word(trace);
    if (word.length == 0) {
        return REFUSE(trace, "a byte is missing");
    }
    return scan_byte(word, byte) ||
           REFUSE(trace, "`%.*s` is not a byte; bytes are hex, as in AE, 0xAE or AEh", SPAN(word));
}
