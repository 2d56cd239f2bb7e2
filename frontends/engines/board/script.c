/* The statements of a script. Those that it shares with a trace run on a feed of their own, which keeps the
 * script's time and hands back its marks and expectations. */
#include "frontends/engines/board/board.h"
#include "frontends/engines/parts/device.h"
#include "sim/base/quantity.h"
#include "sim/input/trace/statements.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { STEPS_LIMIT = 1 << 16, SIZE_LIMIT = 16 << 20, FIRST_ROOM = 16 };

typedef struct {
    trace_t trace; /* first, since that is what a statement is handed */
    board_t *board;
    feed_t feed;
} script_reader_t;

static board_t *board_of(trace_t *trace)
{
    return ((script_reader_t *)trace)->board;
}

/* The step gets its own copy of the event's texts. */
static bool add_step(trace_t *trace, script_step_t step)
{
    script_t *script = &board_of(trace)->script;
    const char *text = step.event.text ? step.event.text : "";
    const char *source = step.event.source ? step.event.source : "";
    const size_t length = step.kind == SCRIPT_SEND ? step.event.count : strlen(text);
    if (script->count == STEPS_LIMIT || trace->stream->position > SIZE_LIMIT) {
        return REFUSE(trace, "the script is past the limit of %s",
                      script->count == STEPS_LIMIT ? "65,536 steps" : "16 MiB");
    }
    if (script->count == script->room) {
        script_step_t *larger = realloc(script->steps, MAX(2 * script->room, FIRST_ROOM) * sizeof step);
        if (!larger) {
            return REFUSE(trace, "out of memory");
        }
        script->steps = larger;
        script->room = MAX(2 * script->room, FIRST_ROOM);
    }
    if (!(step.texts = calloc(length + strlen(source) + 2, 1))) {
        return REFUSE(trace, "out of memory");
    }
    step.event.text = memcpy(step.texts, text, length);
    step.event.source = memcpy(step.texts + length + 1, source, strlen(source) + 1);
    step.at = trace->feed->clock.now;
    script->steps[script->count++] = step;
    return true;
}

void script_free(script_t *script)
{
    while (script->count > 0) {
        free(script->steps[--script->count].texts);
    }
    free(script->steps);
}

/* ---- Pins ---- */

static bool take_pin(trace_t *trace, pin_name_t *pin)
{
    return boards_find_pin(board_of(trace), trace_word(trace), pin);
}

static bool run_set(trace_t *trace)
{
    const int32_t supply = board_of(trace)->engine->supply_mv;
    pin_name_t pin;
    if (!take_pin(trace, &pin)) {
        return false;
    }
    const span_t level = trace_rest(trace);
    int32_t millivolts = span_is(level, "1") ? supply : 0;
    if (span_in(level, "0|1") < 0 && !parse_volts(level, &millivolts, trace->feed->problem)) {
        append(trace->feed->problem->text, sizeof trace->feed->problem->text, "; or say 0 or 1");
        return false;
    }
    return (millivolts <= supply || REFUSE(trace, "%s is more than the supply of %s",
                                           volts_text(millivolts).s, volts_text(supply).s)) &&
           add_step(trace, (script_step_t){SCRIPT_SET, .line = pin.line, .value = millivolts});
}

static bool run_press(trace_t *trace)
{
    pin_name_t pin;
    ps_t time = 0;
    if (!take_pin(trace, &pin) || !parse_time(trace_rest(trace), &time, trace->feed->problem)) {
        return false;
    }
    trace->clock += time;
    return add_step(trace, (script_step_t){SCRIPT_PRESS, .line = pin.line, .value = pin.pressed_mv}) &&
           feed_wait(trace->feed, time) && add_step(trace, (script_step_t){SCRIPT_RELEASE, .line = pin.line});
}

static bool run_key(trace_t *trace)
{
    board_t *board = board_of(trace);
    char(*names)[KEY_NAME_SIZE] = board->live.keys;
    const span_t name = trace_word(trace);
    size_t index = 0;
    pin_name_t pin;
    if (!(name.length == 1 && isalnum((unsigned char)*name.at)) &&
        span_in(name, "up|down|left|right|space|enter") < 0) {
        return REFUSE(trace, "`%.*s` is not a key: a letter, a digit, up, down, left, right, space or enter",
                      SPAN(name));
    }
    while (index < LIVE_KEYS && *names[index] && !span_is(name, names[index])) {
        index++;
    }
    if (index == LIVE_KEYS || !take_pin(trace, &pin)) {
        return REFUSE(trace, "the script is past the limit of 24 keys");
    }
    if (*names[index] && board->running) {
        return true; /* a board that is recognised late leaves the user's own keys alone */
    }
    board->script.keys[index] = pin;
    for (size_t i = 0; i < name.length; i++) {
        names[index][i] = (char)tolower((unsigned char)name.at[i]);
    }
    return true;
}

/* ---- Devices and the serial port ---- */

static bool run_device(trace_t *trace)
{
    uint8_t address = 0;
    if (!trace_byte(trace, &address)) {
        return false;
    }
    if (address >= I2C_ADDRESSES ||
        i2c_is_panel(board_of(trace), board_of(trace)->wiring.pinned.lines[ROLE_SCL], address)) {
        return address < I2C_ADDRESSES
                   ? REFUSE(trace, "%02X is the display's own address", address)
                   : REFUSE(trace, "%02X includes the R/W# bit; the 7-bit address is %02X", address,
                            address >> 1);
    }
    socket_t *socket = parts_find(board_of(trace), PART_ON_I2C, address);
    socket = socket ? socket : parts_add(board_of(trace), &device_type, address);
    bool good = (socket || REFUSE(trace, "out of memory")) &&
                add_step(trace, (script_step_t){SCRIPT_ATTACH, .socket = socket});
    while (good && !trace_at_end(trace)) {
        const span_t word = trace_word(trace);
        const size_t length = MIN(strcspn(word.at, "="), word.length);
        uint8_t index = 0;
        uint8_t value = 0;
        good = ((length < word.length && scan_byte((span_t){word.at, length}, &index) &&
                 scan_byte((span_t){word.at + length + 1, word.length - length - 1}, &value)) ||
                REFUSE(trace, "`%.*s` is not REGISTER=VALUE in hex, such as 75=68", SPAN(word))) &&
               add_step(trace,
                        (script_step_t){SCRIPT_REGISTER, .socket = socket, .index = index, .value = value});
    }
    return good;
}

static bool take_escape(trace_t *trace, char *byte)
{
    static const char escapes[] = "n\nr\rt\t\\\\\"\"";
    const char *found = *trace->at ? strchr(escapes, *trace->at) : NULL;
    if (*trace->at == 'x' && digit_value(trace->at[1]) < 16 && digit_value(trace->at[2]) < 16) {
        *byte = (char)(digit_value(trace->at[1]) << 4 | digit_value(trace->at[2]));
        trace->at += 3;
        return true;
    }
    trace->blame = trace->at - 1;
    if (!found || (found - escapes) % 2) {
        return REFUSE(trace,
                      "after a backslash comes n, r, t, a quote, a backslash, or x and two hex digits");
    }
    *byte = found[1];
    trace->at++;
    return true;
}

static bool run_send(trace_t *trace)
{
    char text[SERIAL_ROOM];
    size_t length = 0;
    trace_at_end(trace);
    trace->blame = trace->at;
    if (!board_of(trace)->engine->has_serial) {
        return REFUSE(trace, "a Linux program has no serial port here; give it standard input instead");
    }
    const bool quoted = *trace->at == '"';
    for (trace->at += quoted; quoted && *trace->at && *trace->at != '"' && length < sizeof text; length++) {
        if ((text[length] = *trace->at++) == '\\' && !take_escape(trace, &text[length])) {
            return false;
        }
    }
    if (!quoted || *trace->at != '"') {
        return REFUSE(trace,
                      "the text goes in straight quotes, as in send \"menu\\n\", and may have 4,096 bytes");
    }
    trace->at++;
    return add_step(trace, (script_step_t){SCRIPT_SEND, .event = {.text = text, .count = length}});
}

static const statement_t statements[] = {{"set", run_set},       {"press", run_press}, {"key", run_key},
                                         {"device", run_device}, {"send", run_send},   {NULL}};

/* ---- Reading ---- */

static bool take_event(void *context, const event_t *event)
{
    script_reader_t *reader = context;
    board_t *board = reader->board;
    const options_t *options = board->options;
    event_t copy = *event;
    if (event->kind == EVENT_WAIT) {
        return !event->assumed || REFUSE(&reader->trace, "a script's waits need a length");
    }
    if (event->kind == EVENT_EXPECT && event->at > options->duration) {
        return REFUSE(&reader->trace, "this comes at %s, after --for has ended the run",
                      time_text(event->at).s);
    }
    if (event->kind == EVENT_EXPECT && event->expect == EXPECT_PICTURE && !options->accept &&
        options->verb != VERB_DECODE && access(event->text, R_OK) < 0) {
        return REFUSE(&reader->trace, "%s: %s; `--accept` writes it from this run", event->text,
                      strerror(errno));
    }
    copy.line =
        sites_add(&board->feed->sites, &(frame_t){"", reader->feed.name, (uint32_t)event->line}, 1, 0);
    return add_step(&reader->trace, (script_step_t){SCRIPT_EVENT, .event = copy});
}

static void reader_init(script_reader_t *reader, board_t *board, stream_t *stream)
{
    reader->trace = (trace_t){&reader->feed, stream, statements};
    reader->board = board;
    options_feed(board->options, &reader->feed, stream->name, board->feed->problem);
    feed_connect(&reader->feed, (sink_t){NULL, take_event, reader});
}

void script_add_builtin(board_t *board, const char *text)
{
    static script_reader_t reader;
    static stream_t stream = {"the board"};
    reader_init(&reader, board, &stream);
    for (span_t rest = span_of(text ? text : ""); rest.length > 0;) {
        const span_t line = span_take_line(&rest);
        const words_t statement = words("%.*s", SPAN(line));
        trace_statement(&reader.trace, statement.s, statement.s);
    }
}

bool script_read(board_t *board, const char *path)
{
    static script_reader_t reader;
    static stream_t stream;
    bool good = stream_open(&stream, path, NULL, board->feed->problem);
    if (good) {
        reader_init(&reader, board, &stream);
        good = trace_read(&reader.trace);
    }
    plan_allow(&board->feed->plan, &reader.feed.plan.allowed);
    board->script.length = reader.feed.clock.now;
    stream_close(&stream);
    return good;
}

/* ---- Running ---- */

static void take_step(board_t *board, const script_step_t *step)
{
    switch (step->kind) {
    case SCRIPT_SET: line_set_outside(board, step->line, step->value); break;
    case SCRIPT_PRESS: line_press(board, step->line, step->value); break;
    case SCRIPT_RELEASE: line_release(board, step->line); break;
    case SCRIPT_ATTACH: parts_attach(board, step->socket); break;
    case SCRIPT_REGISTER: device_fix(&step->socket->part, step->index, (uint16_t)step->value); break;
    case SCRIPT_SEND: serial_type(board, (span_t){step->event.text, step->event.count}); break;
    default: wiring_take(board, (activity_t){step->at, board->script.done, ACTIVITY_SCRIPT}); break;
    }
}

void script_run_until(board_t *board, ps_t time)
{
    script_t *script = &board->script;
    for (; script->done < script->count && script->steps[script->done].at <= time; script->done++) {
        take_step(board, &script->steps[script->done]);
    }
}

ps_t script_next_time(const script_t *script)
{
    return script->done < script->count ? script->steps[script->done].at : NEVER;
}
