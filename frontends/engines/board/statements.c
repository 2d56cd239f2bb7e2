/* The statements of a script that work pins, the serial port and the power. The rest are in fittings.c,
 * network.c, probes.c and screen_steps.c. */
#include "frontends/engines/board/board.h"
#include "sim/base/quantity.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { DETENTS_MAX = 1000 };

/* ---- Pins ---- */

static bool take_pin(trace_t *trace, knob_info_t *knob)
{
    const span_t name = trace_word(trace);
    knob->target = words("%.*s", SPAN(name));
    return boards_find_pin(script_board(trace), name, &knob->pin);
}

static bool let_pass(trace_t *trace, ps_t time)
{
    trace->clock += time;
    return feed_wait(trace->feed, time);
}

static bool run_set(trace_t *trace)
{
    const int32_t supply = script_board(trace)->engine->supply_mv;
    knob_info_t knob = {KNOB_SWITCH};
    if (!take_pin(trace, &knob)) {
        return false;
    }
    const span_t level = trace_rest(trace);
    int32_t millivolts = span_is(level, "1") ? supply : 0;
    knob.kind = span_in(level, "0|1") < 0 ? KNOB_SLIDER : KNOB_SWITCH;
    if (knob.kind == KNOB_SLIDER && !parse_volts(level, &millivolts, trace->feed->problem)) {
        append(trace->feed->problem->text, sizeof trace->feed->problem->text, "; or say 0 or 1");
        return false;
    }
    if (millivolts > supply) {
        return REFUSE(trace, "%s is more than the supply of %s", volts_text(millivolts).s,
                      volts_text(supply).s);
    }
    knobs_add(script_board(trace), &knob);
    return script_add_step(trace, (script_step_t){SCRIPT_SET, .line = knob.pin.line, .value = millivolts});
}

static bool add_button_step(trace_t *trace, const knob_info_t *knob, script_step_kind_t kind)
{
    knobs_add(script_board(trace), knob);
    return script_add_step(trace,
                           (script_step_t){kind, .line = knob->pin.line, .value = knob->pin.pressed_mv});
}

static bool run_hold(trace_t *trace)
{
    knob_info_t knob = {KNOB_BUTTON};
    return take_pin(trace, &knob) && add_button_step(trace, &knob, SCRIPT_PRESS);
}

static bool run_release(trace_t *trace)
{
    knob_info_t knob = {KNOB_BUTTON};
    return take_pin(trace, &knob) && add_button_step(trace, &knob, SCRIPT_RELEASE);
}

static bool run_press(trace_t *trace)
{
    knob_info_t knob = {KNOB_BUTTON};
    ps_t time = 0;
    if (!take_pin(trace, &knob) || !parse_time(trace_rest(trace), &time, trace->feed->problem)) {
        return false;
    }
    return add_button_step(trace, &knob, SCRIPT_PRESS) && let_pass(trace, time) &&
           add_button_step(trace, &knob, SCRIPT_RELEASE);
}

/* ---- Encoders ---- */

/* Such as 3, +3 or -1. Unicode's minus sign will do too. */
static bool take_detents(trace_t *trace, int32_t *detents)
{
    static const char unicode_minus[] = "\xE2\x88\x92";
    const span_t word = trace_rest(trace);
    size_t sign_length = 0;
    if (span_starts(word, unicode_minus)) {
        sign_length = strlen(unicode_minus);
    } else if (span_starts(word, "+") || span_starts(word, "-")) {
        sign_length = 1;
    }
    const span_t digits = {word.at + sign_length, word.length - sign_length};
    uint64_t count = 0;
    if (!scan_unsigned(digits, 10, &count) || count == 0 || count > DETENTS_MAX) {
        return REFUSE(trace, "`%.*s` is not a number of detents, such as +3 or -1; the limit is 1,000",
                      SPAN(word));
    }
    const bool is_negative = sign_length > 0 && *word.at != '+';
    *detents = is_negative ? -(int32_t)count : (int32_t)count;
    return true;
}

static void set_high_unless_driven(board_t *board, line_t line)
{
    if (board->lines[line].outside_mv == NOT_DRIVEN) {
        line_set_outside(board, line, board->engine->supply_mv);
    }
}

/* An encoder's pins are high from the start of the run, however late the script first turns it. */
static bool take_turn(trace_t *trace, knob_info_t *knob, int32_t *detents)
{
    knob_info_t second = {KNOB_ENCODER};
    if (!take_pin(trace, knob) || !take_pin(trace, &second)) {
        return false;
    }
    if (second.pin.line == knob->pin.line) {
        return REFUSE(trace, "an encoder has two different pins");
    }
    if (!take_detents(trace, detents)) {
        return false;
    }
    knob->kind = KNOB_ENCODER;
    knob->second = second.pin.line;
    knob->target = words("%s %s", knob->target.s, second.target.s);
    set_high_unless_driven(script_board(trace), knob->pin.line);
    set_high_unless_driven(script_board(trace), knob->second);
    return true;
}

/* In each detent the leading pin falls, then the other, and then they rise in that order. */
static bool run_turn(trace_t *trace)
{
    enum { EDGES = 4 };
    const ps_t gap = DETENT_TIME / (EDGES + 1); /* two of these follow a detent's last edge */
    const double supply = script_board(trace)->engine->supply_mv;
    knob_info_t knob = {KNOB_ENCODER};
    int32_t detents = 0;
    if (!take_turn(trace, &knob, &detents)) {
        return false;
    }
    knobs_add(script_board(trace), &knob);
    const line_t leading = detents > 0 ? knob.pin.line : knob.second;
    const line_t trailing = detents > 0 ? knob.second : knob.pin.line;
    for (int32_t edge = 0; edge < EDGES * abs(detents); edge++) {
        const bool falls = edge % EDGES < 2;
        const bool ends_detent = edge % EDGES == EDGES - 1;
        const line_t line = edge % 2 == 0 ? leading : trailing;
        const script_step_t step = {SCRIPT_SET, .line = line, .value = falls ? 0 : supply};
        if (!script_add_step(trace, step) || !let_pass(trace, ends_detent ? 2 * gap : gap)) {
            return false;
        }
    }
    return true;
}

/* ---- Keys ---- */

static bool run_key(trace_t *trace)
{
    board_t *board = script_board(trace);
    const span_t name = trace_word(trace);
    const bool is_letter_or_digit = name.length == 1 && isalnum((unsigned char)*name.at);
    if (!is_letter_or_digit && span_in(name, "up|down|left|right|space|enter") < 0) {
        return REFUSE(trace, "`%.*s` is not a key: a letter, a digit, up, down, left, right, space or enter",
                      SPAN(name));
    }
    const bool turns = script_take_keyword(trace, "turn");
    knob_info_t knob = {KNOB_BUTTON};
    int32_t detents = 0;
    const bool has_knob = turns ? take_turn(trace, &knob, &detents) : take_pin(trace, &knob);
    if (!has_knob) {
        return false;
    }
    return knobs_bind_key(board, name, &knob, detents) ||
           REFUSE(trace, "the script is past the limit of 24 keys");
}

/* ---- The serial port and the power ---- */

/* Takes what follows a backslash. */
static bool take_escape(trace_t *trace, char *byte)
{
    const char *at = trace->at;
    if (at[0] == 'x' && digit_value(at[1]) < 16 && digit_value(at[2]) < 16) {
        *byte = (char)(digit_value(at[1]) << 4 | digit_value(at[2]));
        trace->at += 3;
        return true;
    }
    trace->blame = at - 1;
    switch (*at) {
    case 'n': *byte = '\n'; break;
    case 'r': *byte = '\r'; break;
    case 't': *byte = '\t'; break;
    case '\\':
    case '"': *byte = *at; break;
    default:
        return REFUSE(trace,
                      "after a backslash comes n, r, t, a quote, a backslash, or x and two hex digits");
    }
    trace->at++;
    return true;
}

bool script_quoted(trace_t *trace, char *text, size_t size, size_t *length, const char *example)
{
    trace_at_end(trace); /* skips the spaces */
    trace->blame = trace->at;
    const bool quoted = *trace->at == '"';
    if (quoted) {
        trace->at++;
    }
    while (quoted && *trace->at && *trace->at != '"' && *length < size) {
        char *byte = &text[*length];
        *byte = *trace->at++;
        if (*byte == '\\' && !take_escape(trace, byte)) {
            return false;
        }
        (*length)++;
    }
    if (!quoted || *trace->at != '"') {
        return REFUSE(trace, "the text goes in straight quotes, as in %s", example);
    }
    trace->at++;
    return true;
}

static bool run_send(trace_t *trace)
{
    char text[SERIAL_ROOM];
    size_t length = 0;
    if (!script_board(trace)->engine->has_serial) {
        trace_word(trace);
        return REFUSE(trace, "a Linux program has no serial port here; give it standard input instead");
    }
    return script_quoted(trace, text, sizeof text, &length, "send \"menu\\n\", and may have 4,096 bytes") &&
           script_add_step(trace, (script_step_t){SCRIPT_SEND, .event = {.text = text, .count = length}});
}

static bool run_reboot(trace_t *trace)
{
    return script_add_step(trace, (script_step_t){SCRIPT_REBOOT});
}

const statement_t script_statements[] = {
    {"set", run_set},         {"press", run_press},   {"hold", run_hold},
    {"release", run_release}, {"turn", run_turn},     {"key", run_key},
    {"part", run_part},       {"device", run_device}, {"send", run_send},
    {"reboot", run_reboot},   {"wifi", run_wifi},     {"reply", run_reply},
    {"expect", run_expect},   {"wait", run_wait},     {NULL},
};
