/* Reads a script into steps, takes them, and writes it out again. The statements that it shares with a trace
 * run on a feed of their own, which keeps the script's time and hands back its marks and expectations. */
#include "frontends/engines/board/board.h"
#include "frontends/engines/parts/device.h"
#include "sim/base/quantity.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { STEPS_LIMIT = 1 << 16, SIZE_LIMIT = 16 << 20, FIRST_ROOM = 16 };

typedef struct {
    trace_t trace; /* first, since that is what a statement is handed */
    board_t *board;
    feed_t feed;
} script_reader_t;

board_t *script_board(trace_t *trace)
{
    return ((script_reader_t *)trace)->board;
}

bool script_take_keyword(trace_t *trace, const char *keyword)
{
    const char *start = trace->at;
    const bool found = span_is(trace_word(trace), keyword);
    if (!found) {
        trace->at = start;
    }
    return found;
}

uint64_t script_site(trace_t *trace, uint64_t line)
{
    const frame_t frame = {"", trace->feed->name, (uint32_t)line};
    return sites_add(&script_board(trace)->feed->sites, &frame, 1, 0);
}

bool script_is_within_run(trace_t *trace, const char *verb)
{
    const ps_t time = trace->feed->clock.now;
    return time <= script_board(trace)->options->duration ||
           REFUSE(trace, "this %s %s, after --for has ended the run", verb, time_text(time).s);
}

event_t script_claim(trace_t *trace, span_t text)
{
    return (event_t){.text = text.at,
                     .count = text.length,
                     .line = script_site(trace, trace->stream->line),
                     .source = trace->feed->clock.source};
}

void script_fail(board_t *board, script_step_t *step, const char *format, ...)
{
    char message[sizeof(finding_t)];
    char *texts = NULL;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    /* One allocation holds the message and then the source, each with its NUL. */
    if (asprintf(&texts, "%s%c%s", message, '\0', step->event.source) < 0) {
        problem_set(board->feed->problem, "out of memory");
        return;
    }
    free(step->texts);
    step->texts = texts;
    step->event = (event_t){EVENT_FINDING,
                            RULE_EXPECTATION,
                            .x = SEVERITY_ERROR,
                            .y = (uint16_t)(step - board->script.steps),
                            .text = texts,
                            .line = step->event.line,
                            .source = texts + strlen(message) + 1};
}

/* ---- The lists ---- */

/* Gives the list with room for one more, or NULL if there is no memory. */
static void *make_room(void *list, size_t count, size_t *room, size_t size)
{
    if (count < *room) {
        return list;
    }
    const size_t new_room = MAX(2 * *room, FIRST_ROOM);
    void *larger = realloc(list, new_room * size);
    if (larger) {
        *room = new_room;
    }
    return larger;
}

bool script_add_step(trace_t *trace, script_step_t step)
{
    script_t *script = &script_board(trace)->script;
    const char *text = step.event.text ? step.event.text : "";
    const char *source = step.event.source ? step.event.source : "";
    const size_t length = step.kind == SCRIPT_EVENT ? strlen(text) : step.event.count;
    const bool is_file = trace->stream->line > 0;
    if (is_file && script->count >= STEPS_LIMIT) {
        return REFUSE(trace, "the script is past the limit of 65,536 steps");
    }
    if (is_file && trace->stream->position > SIZE_LIMIT) {
        return REFUSE(trace, "the script is past the limit of 16 MiB");
    }
    script_step_t *steps = make_room(script->steps, script->count, &script->room, sizeof step);
    if (!steps) {
        return REFUSE(trace, "out of memory");
    }
    script->steps = steps;
    step.texts = calloc(length + strlen(source) + 2, 1); /* the text and then the source, each with a NUL */
    if (!step.texts) {
        return REFUSE(trace, "out of memory");
    }
    step.event.text = memcpy(step.texts, text, length);
    step.event.source = memcpy(step.texts + length + 1, source, strlen(source) + 1);
    step.at = trace->feed->clock.now;
    size_t place = script->count++;
    for (; place > script->done && steps[place - 1].at > step.at; place--) {
        steps[place] = steps[place - 1];
    }
    steps[place] = step;
    return true;
}

static bool add_line(script_t *script, script_line_t line, span_t text)
{
    script_line_t *lines = make_room(script->lines, script->line_count, &script->line_room, sizeof line);
    if (!lines) {
        return false;
    }
    script->lines = lines;
    line.text = strndup(text.at, text.length);
    if (!line.text) {
        return false;
    }
    size_t place = script->line_count++;
    for (; place > 0 && lines[place - 1].at > line.at; place--) {
        lines[place] = lines[place - 1];
    }
    lines[place] = line;
    return true;
}

void script_free(script_t *script)
{
    for (size_t i = 0; i < script->count; i++) {
        free(script->steps[i].texts);
    }
    for (size_t i = 0; i < script->line_count; i++) {
        free(script->lines[i].text);
    }
    free(script->steps);
    free(script->lines);
}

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
    const bool judges_picture =
        event->kind == EVENT_EXPECT && event->expect == EXPECT_PICTURE && options->verb != VERB_DECODE;
    if (judges_picture && !options->accept && access(event->text, R_OK) < 0) {
        return REFUSE(&reader->trace, "%s: %s; `--accept` writes it from this run", event->text,
                      strerror(errno));
    }
    board->inspector.is_needed |= judges_picture;
    copy.line = script_site(&reader->trace, event->line);
    return script_add_step(&reader->trace, (script_step_t){SCRIPT_EVENT, .event = copy});
}

static void reader_init(script_reader_t *reader, board_t *board, stream_t *stream)
{
    reader->trace = (trace_t){&reader->feed, stream, script_statements};
    reader->board = board;
    options_feed(board->options, &reader->feed, stream->name, board->feed->problem);
    feed_connect(&reader->feed, (sink_t){NULL, take_event, reader});
}

/* Runs a line, and remembers it unless it only lets time pass. */
static bool take_line(script_reader_t *reader, const char *line)
{
    script_t *script = &reader->board->script;
    const size_t steps = script->count;
    const ps_t at = reader->feed.clock.now;
    if (!trace_statement(&reader->trace, line, line)) {
        return false;
    }
    const ps_t until = reader->feed.clock.now;
    const span_t text = span_trim(span_of(line));
    const bool is_at = span_starts(text, "at");
    const bool added_no_step = script->count == steps;
    const bool is_wait = added_no_step && (until > at || is_at || span_starts(text, "wait"));
    if (is_wait && is_at && reader->board->inspector.is_needed) {
        /* A `wait text` before it may end early, which must not move what follows. */
        return script_add_step(&reader->trace, (script_step_t){SCRIPT_AT});
    }
    if (is_wait || text.length == 0) {
        return true;
    }
    return add_line(script, (script_line_t){at, until}, text) || REFUSE(&reader->trace, "out of memory");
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
    size_t length = 0;
    bool good = stream_open(&stream, path, NULL, board->feed->problem);
    reader_init(&reader, board, &stream);
    for (const char *line = NULL; good && (line = stream_line(&stream, &length));) {
        good = take_line(&reader, line);
    }
    good = good && !stream.failed;
    if (good && !reader.trace.any_statement) {
        good = STREAM_FAIL(&stream, "there are only comments and blank lines in it");
    }
    plan_allow(&board->feed->plan, &reader.feed.plan.allowed);
    board->script.length = reader.feed.clock.now;
    stream_close(&stream);
    return good;
}

bool script_add(board_t *board, ps_t at, const char *statement)
{
    static script_reader_t reader;
    static stream_t stream = {"the window"};
    if (board_has_problem(board)) {
        return false;
    }
    reader_init(&reader, board, &stream);
    bus_clock_reach(&reader.feed.clock, at);
    const bool good = take_line(&reader, statement);
    *board->feed->problem->text = '\0';
    return good;
}

void board_warn(board_t *board, rule_t rule, uint64_t site, const char *text)
{
    static script_reader_t reader;
    static stream_t stream = {"the build"};
    const event_t event = {EVENT_FINDING,         (int32_t)rule,
                           .x = SEVERITY_WARNING, .y = (uint16_t)board->script.count,
                           .text = text,          .line = site};
    reader_init(&reader, board, &stream);
    script_add_step(&reader.trace, (script_step_t){SCRIPT_EVENT, .event = event});
}

ps_t script_free_time(const script_t *script, ps_t from, ps_t length)
{
    for (const script_line_t *it = script->lines; it < script->lines + script->line_count; it++) {
        if (it->at < from + length || it->at <= from) {
            from = MAX(from, it->until);
        }
    }
    return from;
}

/* ---- Writing ---- */

/* The pin, if these lines only hold it and release it. */
static const char *pin_of_press(const script_line_t *line, const script_line_t *next)
{
    const char *pin = line->text + strlen("hold ");
    const bool is_pair =
        span_starts(span_of(line->text), "hold ") && span_starts(span_of(next->text), "release ");
    if (!is_pair) {
        return NULL;
    }
    const bool may_have_comment = strpbrk(pin, "#/");
    const bool is_same_pin = strcmp(pin, next->text + strlen("release ")) == 0;
    return is_same_pin && !may_have_comment ? pin : NULL;
}

void script_write(const script_t *script, ps_t end, FILE *out)
{
    const script_line_t *last = script->lines + script->line_count;
    ps_t time = 0;
    for (const script_line_t *it = script->lines; it < last; it++) {
        const char *pressed = it + 1 < last ? pin_of_press(it, it + 1) : NULL;
        if (it->at > time) {
            fprintf(out, "at %s\n", time_literal(it->at).s);
        }
        if (pressed) {
            fprintf(out, "press %s %s\n", pressed, time_literal(it[1].at - it->at).s);
            it++;
        } else {
            fprintf(out, "%s\n", it->text);
        }
        time = it->until;
    }
    fprintf(out, "at %s\n", time_literal(MAX(MAX(end, time), script->length)).s);
}

/* ---- Running ---- */

static void take_step(board_t *board, script_step_t *step)
{
    part_t *part = step->socket ? &step->socket->part : NULL;
    switch (step->kind) {
    case SCRIPT_SET: line_set_outside(board, step->line, (int32_t)step->value); break;
    case SCRIPT_PRESS: line_press(board, step->line, (int32_t)step->value); break;
    case SCRIPT_RELEASE: line_release(board, step->line); break;
    case SCRIPT_ATTACH: parts_attach(board, step->socket); break;
    case SCRIPT_READING: parts_set_reading(board, part, step->index, step->value); break;
    case SCRIPT_REGISTER: device_fix(part, step->index, (uint16_t)step->value); break;
    case SCRIPT_REPLY:
        spi_device_set_reply(part, (const uint8_t *)step->event.text, step->event.count);
        break;
    case SCRIPT_SEND: serial_type(board, (span_t){step->event.text, step->event.count}); break;
    case SCRIPT_WIFI: board->wifi_is_off = step->value < 1; break;
    case SCRIPT_AT:
    case SCRIPT_HTTP: break; /* board_request() looks among the steps that are done */
    case SCRIPT_REBOOT: board_power_cycle(board); break;
    case SCRIPT_EXPECT_SERIAL:
    case SCRIPT_EXPECT_PIN: probes_take_step(board, step); break;
    case SCRIPT_AWAIT:
    case SCRIPT_GIVE_UP: screen_take_step(board, step); break;
    case SCRIPT_EXPECT_TEXT:
    case SCRIPT_EVENT: break;
    }
    /* A mark, an expectation or a finding goes to the panel in its turn among the traffic. */
    const bool has_event = step->event.kind != EVENT_WAIT;
    if (step->kind == SCRIPT_EXPECT_TEXT || has_event) {
        wiring_take(board, (activity_t){step->at, .site = board->script.done, .kind = ACTIVITY_SCRIPT});
    }
}

void script_bring_forward(script_t *script, ps_t end, ps_t by)
{
    size_t step = script->done;
    for (; step < script->count && script->steps[step].kind != SCRIPT_AT; step++) {
        script->steps[step].at = MAX(script->steps[step].at, end) - by;
    }
    const ps_t fixed = step < script->count ? script->steps[step].at : NEVER;
    for (script_line_t *it = script->lines; it < script->lines + script->line_count && it->at < fixed; it++) {
        if (it->at >= end) {
            it->at -= by;
        }
        if (it->until >= end) {
            it->until -= by;
        }
    }
    if (fixed == NEVER) {
        script->length -= by;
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
