/* An initialisation pasted as C: one array of command bytes, or a run of calls with constant arguments.
 * Calls are known by their names. Whatever is not understood is refused, never skipped. */
#include "sim/base/quantity.h"
#include "sim/input/common/readers.h"
#include "sim/input/paste/array.h"
#include "sim/input/source/c_names.h"
#include "sim/input/source/c_tokens.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    feed_t *feed;
    c_reader_t c;
    char source[128];
    unsigned blocks;
    bool had_function, had_array, had_event;
    bool trusted_a_name;
} listing_t;

#define REFUSE(listing, ...) STREAM_FAIL((listing)->c.stream, __VA_ARGS__)

static void note_place(listing_t *listing)
{
    const span_t line = span_trim(span_of(listing->c.line ? listing->c.line : ""));
    snprintf(listing->source, sizeof listing->source, "%.*s", (int)line.length, line.at);
    bus_clock_cite(&listing->feed->clock, listing->c.stream->line, listing->source);
}

static bool sent(listing_t *listing, bool done)
{
    listing->had_event = true;
    return done || stream_blame(listing->c.stream);
}

static bool next_value(listing_t *listing, int64_t most, int64_t *value)
{
    return c_expression(&listing->c, value) &&
           ((*value >= 0 && *value <= most) ||
            REFUSE(listing, "%lld is not between 0 and %lld", (long long)*value, (long long)most));
}

/* A name that is not defined may still say what it means. */
static bool next_flag(listing_t *listing, const char *no, const char *yes, int64_t *value)
{
    const span_t name = span_of(listing->c.token.text);
    if (listing->c.token.kind == C_NAME && (c_name_has(name, no) || c_name_has(name, yes))) {
        *value = c_name_has(name, yes);
        return c_advance(&listing->c);
    }
    return next_value(listing, 1, value);
}

static bool set_res(listing_t *listing, int64_t level)
{
    return sent(listing, feed_now(listing->feed, (event_t){EVENT_RES, .value = (int32_t)level}));
}

static bool take_res(listing_t *listing)
{
    int64_t level = span_in(span_of(listing->c.token.text), "GPIO_PIN_RESET|GPIO_PIN_SET");
    return (level >= 0 ? c_advance(&listing->c) : next_flag(listing, "low|false", "high|true", &level)) &&
           set_res(listing, level);
}

/* The second argument of OLED_WR_Byte(), which nearly every vendor defines as 0 for a command. */
static bool next_kind(listing_t *listing, int64_t *data)
{
    const c_macro_t *command = c_macro(&listing->c, "OLED_CMD");
    const bool reversed = listing->c.token.kind == C_NUMBER && command && strchr(command->body, '1');
    const bool good = next_flag(listing, "cmd|command", "data|dat", data);
    *data ^= reversed;
    return good;
}

static bool call_write(listing_t *listing, span_t name, call_t call)
{
    c_reader_t *c = &listing->c;
    int64_t value = 0;
    int64_t data = call == CALL_DATA;
    if (!next_value(listing, UINT8_MAX, &value) ||
        (call == CALL_EITHER && !(c_expect(c, ",") && next_kind(listing, &data)))) {
        return false;
    }
    if (call != CALL_EITHER && !strstr(listing->feed->notes, words("%s()", name.at).s)) {
        feed_note(listing->feed, "%s() is read as sending %s", name.at, data ? "data" : "a command");
    }
    if (c_is(c, ",")) {
        return REFUSE(listing, "cannot tell what the second argument of %s() means; send one byte a call",
                      name.at);
    }
    return sent(listing, feed_open(listing->feed, data) &&
                             feed_write(listing->feed, &(uint8_t){(uint8_t)value}, 1, data));
}

static bool call_delay(listing_t *listing, span_t name)
{
    const ps_t unit = c_name_meaning(name).unit;
    int64_t count = 0;
    if (!next_value(listing, unit ? TIME_LIMIT / unit : INT64_MAX, &count)) {
        return false;
    }
    return sent(listing, unit ? feed_wait(listing->feed, count * unit)
                              : feed_now(listing->feed, (event_t){EVENT_WAIT, .assumed = true}));
}

static bool call_pin(listing_t *listing, bool has_port)
{
    c_reader_t *c = &listing->c;
    if (has_port && !(c_advance(c) && c_expect(c, ","))) {
        return false;
    }
    if (!c_name_is_reset(span_of(c->token.text))) {
        return REFUSE(listing, "only the reset pin can be set here, not `%s`", c->token.text);
    }
    return c_advance(c) && c_expect(c, ",") && take_res(listing);
}

static bool run_call(listing_t *listing, span_t name)
{
    const call_t call = c_name_call(name);
    plan_set_commands_only(&listing->feed->plan, false);
    if (listing->had_array && span_find(name, "list")) {
        return REFUSE(listing, "cannot follow %s(); leave it out, since the array counts as sent", name.at);
    }
    switch (call) {
    case CALL_UNKNOWN:
        return REFUSE(listing,
                      "cannot follow %s(); put what it sends in its place, as write_i(), write_d(), "
                      "delay_ms() and RES=, or leave it out",
                      name.at);
    case CALL_DELAY: return call_delay(listing, name);
    case CALL_PIN: return call_pin(listing, span_starts(name, "HAL"));
    case CALL_RES: return take_res(listing);
    case CALL_RES_LOW:
    case CALL_RES_HIGH: return set_res(listing, call == CALL_RES_HIGH);
    default: return call_write(listing, name, call);
    }
}

/* After the opening brace, if there is one. */
static bool read_array(listing_t *listing, array_t *array)
{
    c_reader_t *c = &listing->c;
    for (; !c_is(c, "}") && c->token.kind != C_END; array->count++) {
        int64_t value = 0;
        if (array->count == ARRAY_MAX) {
            return REFUSE(listing, "the array is past the limit of 4,096 command bytes; is it a picture?");
        }
        note_place(listing);
        array->lines[array->count] = listing->feed->clock.line;
        snprintf(array->sources[array->count], ARRAY_SOURCE, "%s", listing->source);
        if (!next_value(listing, UINT8_MAX, &value) ||
            (!c_is(c, "}") && c->token.kind != C_END && !c_expect(c, ","))) {
            return false;
        }
        array->bytes[array->count] = (uint8_t)value;
    }
    return array->count == 0 || sent(listing, array_send(array, listing->feed));
}

static bool run_array(listing_t *listing, bool braced)
{
    if (listing->had_array) {
        return REFUSE(listing, "a second array: cannot tell whether it holds commands or data");
    }
    array_t *array = calloc(1, sizeof *array);
    listing->had_array = true;
    plan_set_commands_only(&listing->feed->plan, !listing->had_event);
    const bool good = (array || REFUSE(listing, "out of memory")) && read_array(listing, array);
    free(array);
    return good && (!braced || c_expect(&listing->c, "}"));
}

static bool skip_past(listing_t *listing, const char *open, const char *close)
{
    c_reader_t *c = &listing->c;
    for (size_t depth = 1; depth > 0;) {
        if (c->token.kind == C_END) {
            return c_expect(c, close);
        }
        depth = depth + c_is(c, open) - c_is(c, close);
        if (!c_advance(c)) {
            return false;
        }
    }
    return true;
}

/* After its opening bracket. Vendors print write_i() and delay() beside the listing; those are taken on
 * trust. */
static bool run_function(listing_t *listing, span_t name)
{
    c_reader_t *c = &listing->c;
    if (!skip_past(listing, "(", ")") || c_is(c, ";")) {
        return !c->stream->failed;
    }
    if (c_name_call(name) != CALL_UNKNOWN) {
        listing->trusted_a_name = true;
        feed_note(listing->feed, "%s() is taken to do what its name says; its body was not read", name.at);
        return c_expect(c, "{") && skip_past(listing, "{", "}");
    }
    if (listing->had_function) {
        return REFUSE(listing, "a second function, %s(): keep only the one to be checked", name.at);
    }
    listing->had_function = true;
    listing->blocks++;
    return c_expect(c, "{");
}

/* After its opening square bracket. */
static bool run_array_declaration(listing_t *listing)
{
    c_reader_t *c = &listing->c;
    bool good = skip_past(listing, "[", "]");
    while (good && c->token.kind == C_NAME) {
        good = c_advance(c); /* PROGMEM and its kin */
    }
    return good && c_expect(c, "=") && c_expect(c, "{") && run_array(listing, true);
}

/* `a`, `a.b`, or the words of a declaration. Leaves the last name in `name`. */
static bool take_names(listing_t *listing, c_token_t *name, unsigned *count)
{
    c_reader_t *c = &listing->c;
    for (*count = 0; c->token.kind == C_NAME || c_is(c, "*") || c_is(c, ".");) {
        if (span_in(span_of(c->token.text), "for|while|do|if|else|switch|goto") >= 0) {
            const bool loop = span_in(span_of(c->token.text), "for|while|do") >= 0;
            return REFUSE(listing, "cannot follow `%s`; %s", c->token.text,
                          loop ? "write the loop out, or use a trace, where `data 00*1024` repeats a byte"
                               : "keep only the statements that run");
        }
        *count = c_is(c, ".") ? 0 : *count + (c->token.kind == C_NAME);
        *name = c->token;
        if (!c_advance(c)) {
            return false;
        }
    }
    return true;
}

static bool run_named(listing_t *listing)
{
    c_reader_t *c = &listing->c;
    c_token_t token = {C_END};
    unsigned names = 0;
    const bool typed =
        span_in(span_of(c->token.text), "void|static|extern|inline|int|unsigned|bool|uint8_t") >= 0;
    if (!take_names(listing, &token, &names)) {
        return false;
    }
    const span_t name = span_of(token.text);
    if (c_is(c, "[")) {
        return c_advance(c) && run_array_declaration(listing);
    }
    if (c_is(c, "(") && typed && listing->blocks == 0) {
        return c_advance(c) && run_function(listing, name);
    }
    if (c_is(c, "(") && names == 1) {
        return c_advance(c) && run_call(listing, name) && c_expect(c, ")") && c_expect(c, ";");
    }
    if (c_is(c, "=") && names == 1 && c_name_is_reset(name)) {
        return c_advance(c) && take_res(listing) && c_expect(c, ";");
    }
    c->stream->line = listing->feed->clock.line;
    return REFUSE(listing, "cannot follow `%s`: only calls, RES=0 or 1, and an array of bytes are understood",
                  listing->source);
}

static bool starts_value(const c_reader_t *c)
{
    const char *after = c->at ? c->at + strspn(c->at, " \t") : "";
    return c->token.kind == C_NUMBER || c_is(c, "(") ||
           (c->token.kind == C_NAME && *after && strchr(",}|+", *after));
}

/* Only as a function's last statement, where it changes nothing. */
static bool run_return(listing_t *listing)
{
    c_reader_t *c = &listing->c;
    return c_advance(c) && (c_is(c, ";") || c_advance(c)) && c_expect(c, ";") &&
           ((c_is(c, "}") && listing->blocks <= 1) ||
            REFUSE(listing, "this comes after `return`, and would never run"));
}

static bool run_statement(listing_t *listing)
{
    c_reader_t *c = &listing->c;
    note_place(listing);
    if (c_is(c, "return")) {
        return run_return(listing);
    }
    if (c_is(c, ";")) {
        return c_advance(c);
    }
    if (c_is(c, "{")) {
        if (!c_advance(c)) {
            return false;
        }
        listing->blocks += !starts_value(c);
        return !starts_value(c) || run_array(listing, true);
    }
    if (c_is(c, "}")) {
        /* Text copied from a datasheet often starts below the opening brace. */
        listing->blocks -= listing->blocks > 0;
        return c_advance(c);
    }
    return starts_value(c) ? run_array(listing, false) : run_named(listing);
}

static bool run_listing(listing_t *listing)
{
    plan_admit(&listing->feed->plan, UNSEEN_CLOCK);
    bool good = c_advance(&listing->c);
    while (good && listing->c.token.kind != C_END) {
        good = run_statement(listing);
    }
    good = good && (listing->blocks == 0 || REFUSE(listing, "the text ends before its closing `}`")) &&
           (listing->had_event || REFUSE(listing, "this looks like C, but sends nothing"));
    bus_clock_drop_source(&listing->feed->clock);
    c_close(&listing->c);
    return good;
}

bool read_listing(feed_t *feed, stream_t *stream)
{
    return run_listing(&(listing_t){.feed = feed, .c = {.stream = stream}});
}

bool read_plain_listing(feed_t *feed, stream_t *stream)
{
    listing_t listing = {.feed = feed, .c = {.stream = stream}};
    return run_listing(&listing) && !listing.trusted_a_name;
}
