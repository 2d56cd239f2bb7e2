/* The statements that the hardware never sees: marks, expectations, recorded findings and the ending. */
#include "sim/input/trace/statements.h"

#include <string.h>

static bool run_mark(trace_t *trace)
{
    char text[256];
    const span_t label = trace_rest(trace);
    snprintf(text, sizeof text, "%.*s", (int)label.length, label.at);
    return feed_now(trace->feed, (event_t){EVENT_MARK, .text = text});
}

/* A file's name may have spaces, and even the word `ignore`. So that word counts only after the
 * name's `.png`, or after its closing quote. */
static span_t take_picture_name(trace_t *trace)
{
    const span_t rest = trace_rest(trace);
    const char *end = trace->at;
    const bool is_quoted = *rest.at == '"';
    const span_t inside_quote = {rest.at + 1, rest.length - 1};
    const char *ending = is_quoted ? span_find(inside_quote, "\" ") : span_find(rest, ".png");
    if (ending) {
        const char *after = ending + (is_quoted ? 1 : strlen(".png"));
        span_t name = {rest.at, (size_t)(after - rest.at)};
        if (is_quoted) {
            name = (span_t){name.at + 1, name.length - 2};
        }
        trace->at = after;
        if (space_length(after) && span_is(trace_word(trace), "ignore")) {
            trace->at = after;
            return name;
        }
    }
    trace->at = end;
    trace->blame = rest.at;
    return rest;
}

static bool take_ignored_box(trace_t *trace)
{
    const glass_t *glass = &trace->feed->plan.setup.module.glass;
    const bool is_known = !plan_wants_auto(&trace->feed->plan);
    const uint64_t room_across = is_known ? (uint64_t)glass->width : SEG_MAX;
    const uint64_t room_down = is_known ? (uint64_t)glass->height : SEG_MAX;
    uint64_t x = 0;
    uint64_t y = 0;
    uint64_t width = 0;
    uint64_t height = 0;
    return trace_number(trace, "x", 0, room_across - 1, &x) &&
           trace_number(trace, "y", 0, room_down - 1, &y) &&
           trace_number(trace, "the width", 1, room_across - x, &width) &&
           trace_number(trace, "the height", 1, room_down - y, &height) &&
           feed_now(trace->feed, (event_t){EVENT_EXPECT, .expect = EXPECT_IGNORE, .x = (uint16_t)x,
                                           .y = (uint16_t)y, .value = (int32_t)width, .step = (ps_t)height});
}

static bool expect_picture(trace_t *trace)
{
    char path[PATH_SIZE];
    const span_t name = take_picture_name(trace);
    if (name.length == 0) {
        return REFUSE(trace, "the name of a PNG file is missing");
    }
    while (!trace_at_end(trace)) {
        const span_t word = trace_word(trace);
        if (!span_is(word, "ignore")) {
            return REFUSE(trace, "`%.*s` is one word too many; each box needs an `ignore` of its own",
                          SPAN(word));
        }
        if (!take_ignored_box(trace)) {
            return false;
        }
    }
    trace->blame = name.at;
    path_beside(path, trace->feed->name, name);
    return outputs_spare(&trace->feed->outputs, path, trace->feed->problem) &&
           feed_now(trace->feed, (event_t){EVENT_EXPECT, .expect = EXPECT_PICTURE, .text = path});
}

static bool expect_pixel(trace_t *trace)
{
    const module_t *module = &trace->feed->plan.setup.module;
    uint64_t x = 0;
    uint64_t y = 0;
    uint64_t level = 0;
    if (plan_wants_auto(&trace->feed->plan)) {
        trace_rest(trace); /* the size of the glass is not known yet */
        return true;
    }
    return trace_number(trace, "x", 0, (uint64_t)module->glass.width - 1, &x) &&
           trace_number(trace, "y", 0, (uint64_t)module->glass.height - 1, &y) &&
           trace_number(trace, "the level", 0, controller_top_level(module->controller), &level) &&
           feed_now(trace->feed, (event_t){EVENT_EXPECT, .expect = EXPECT_PIXEL, .x = (uint16_t)x,
                                           .y = (uint16_t)y, .value = (int32_t)level});
}

/* A hex byte, or a word that the listing uses for the value, such as on or page. */
static bool take_register_value(trace_t *trace, reg_t reg, uint8_t *value)
{
    enum { NAMED_VALUES = 4 }; /* only the values 0 to 3 are looked up by their words */
    const controller_t *controller = trace->feed->plan.setup.module.controller;
    const char *start = trace->at;
    const span_t word = trace_word(trace);
    for (unsigned named = 0; named < NAMED_VALUES; named++) {
        if (span_is(word, register_text(controller, reg, (uint8_t)named).s)) {
            *value = (uint8_t)named;
            return true;
        }
    }
    trace->at = start;
    return trace_byte(trace, value);
}

static bool expect_register(trace_t *trace, reg_t reg)
{
    uint8_t value = 0;
    return take_register_value(trace, reg, &value) &&
           feed_now(trace->feed,
                    (event_t){EVENT_EXPECT, .expect = EXPECT_REGISTER, .x = (uint16_t)reg, .value = value});
}

bool trace_expect(trace_t *trace)
{
    enum { PICTURE, PIXEL, READ };
    static const char *const subjects[] = {[PICTURE] = "picture", [PIXEL] = "pixel", [READ] = "read"};
    guess_t guess = {trace_word(trace)};
    uint8_t byte = 0;
    if (span_in(guess.wrong, "text|no") >= 0) {
        return REFUSE(trace, "`expect text` " NEEDS_DRAWING_CALLS ", with this line in a --script");
    }
    if (span_in(guess.wrong, "serial|pin") >= 0) {
        return REFUSE(trace, "`expect %.*s` needs running firmware, and belongs in a --script",
                      SPAN(guess.wrong));
    }
    if (!feed_start(trace->feed)) {
        return false;
    }
    switch (span_index(guess.wrong, subjects, COUNT_OF(subjects))) {
    case PICTURE: return expect_picture(trace);
    case PIXEL: return expect_pixel(trace);
    case READ:
        return trace_byte(trace, &byte) &&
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
    guess_offer(&guess, trace->own ? "text" : "");
    guess_offer(&guess, trace->own ? "serial" : "");
    guess_offer(&guess, trace->own ? "pin" : "");
    return REFUSE(trace, "`%.*s` is not %spicture, pixel, read or a register%s", SPAN(guess.wrong),
                  trace->own ? "text, serial, pin, " : "", guess_text(&guess).s);
}

/* Text in straight quotes, with no escapes. */
static bool take_quoted(trace_t *trace, span_t *text)
{
    trace_at_end(trace);
    trace->blame = trace->at;
    const char *end = *trace->at == '"' ? strchr(trace->at + 1, '"') : NULL;
    if (!end) {
        return REFUSE(trace, "the message and the hint each go in straight quotes");
    }
    *text = (span_t){trace->at + 1, (size_t)(end - trace->at - 1)};
    trace->at = end + 1;
    return true;
}

static bool run_seen(trace_t *trace)
{
    char text[sizeof(finding_t)];
    int severity = 0;
    rule_t rule = RULE_NONE;
    span_t message = {""};
    span_t hint = {""};
    if (!trace_choice(trace, "a severity", severity_ids + 1, SEVERITY_COUNT - 1, &severity) ||
        !parse_rule(trace_word(trace), &rule, trace->feed->problem) || !take_quoted(trace, &message) ||
        !take_quoted(trace, &hint)) {
        return false;
    }
    snprintf(text, sizeof text, "%.*s\n%.*s", (int)message.length, message.at, (int)hint.length, hint.at);
    /* A rule's first `seen` line has the key 0, so it folds with what the rule itself finds. Each later one
     * is kept apart by its line number. */
    const uint16_t key = trace->seen.has[rule] ? (uint16_t)trace->feed->clock.line : 0;
    trace->seen.has[rule] = true;
    return feed_now(trace->feed, (event_t){EVENT_FINDING, (int32_t)rule, .x = (uint16_t)(severity + 1),
                                           .y = key, .text = text});
}

static bool run_end(trace_t *trace)
{
    enum { OPEN, CUT };
    static const char *const ways[] = {[OPEN] = "open", [CUT] = "cut"};
    int way = 0;
    if (!trace_choice(trace, "an ending", ways, COUNT_OF(ways), &way)) {
        return false;
    }
    feed_leave_open(trace->feed);
    feed_set_cut_off(trace->feed, way == CUT);
    return true;
}

const statement_t claim_statements[] = {
    {"seen", run_seen}, {"end", run_end}, {"mark", run_mark}, {"expect", trace_expect}, {NULL},
};
