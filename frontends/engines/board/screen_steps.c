/* The statements of a script that read the screen: `expect text`, `expect no text` and `wait text`. */
#include "frontends/engines/board/board.h"
#include "sim/base/quantity.h"

#include <string.h>

/* ---- Reading them ---- */

/* The step points into `text`, which must last until the step is added. */
static bool take_text(trace_t *trace, script_step_t *step, char text[ELEMENT_TEXT_SIZE])
{
    board_t *board = script_board(trace);
    size_t length = 0;
    if (!board->engine->trace) {
        return REFUSE(trace,
                      "the text is read from the calls that draw, which a Linux program does not show");
    }
    if (!script_quoted(trace, text, ELEMENT_TEXT_SIZE - 1, &length,
                       "expect text \"Ready\", and may have 127 bytes")) {
        return false;
    }
    if (span_trim((span_t){text, length}).length == 0 || strcspn(text, "\r\n") < length) {
        return REFUSE(trace, "the text must be one line, with something in it");
    }
    board->inspector.is_needed = true;
    step->event = script_claim(trace, (span_t){text, length});
    return script_is_within_run(trace, "comes at");
}

bool run_expect(trace_t *trace)
{
    char text[ELEMENT_TEXT_SIZE] = "";
    if (script_take_keyword(trace, "serial")) {
        return run_expect_serial(trace);
    }
    if (script_take_keyword(trace, "pin")) {
        return run_expect_pin(trace);
    }
    const bool is_denied = script_take_keyword(trace, "no");
    script_step_t step = {SCRIPT_EXPECT_TEXT, .value = !is_denied};
    if (!script_take_keyword(trace, "text")) {
        return is_denied ? REFUSE(trace, "after `expect no` comes `text`") : trace_expect(trace);
    }
    return take_text(trace, &step, text) && script_add_step(trace, step);
}

bool run_wait(trace_t *trace)
{
    char text[ELEMENT_TEXT_SIZE] = "";
    script_step_t step = {SCRIPT_AWAIT};
    ps_t time = 0;
    if (!script_take_keyword(trace, "text")) {
        return trace_wait(trace);
    }
    if (!take_text(trace, &step, text) || !script_add_step(trace, step)) {
        return false;
    }
    if (trace_at_end(trace)) {
        return REFUSE(trace, "say how long to wait at most, as in wait text \"Ready\" 5s");
    }
    if (!parse_time(trace_rest(trace), &time, trace->feed->problem) || !feed_wait(trace->feed, time)) {
        return false;
    }
    step.kind = SCRIPT_GIVE_UP;
    step.value = (double)time;
    trace->clock += time;
    return script_is_within_run(trace, "may last until") && script_add_step(trace, step);
}

/* ---- Taking them ---- */

static void fail(board_t *board, script_step_t *step, const screen_t *screen, const char *before,
                 const char *after)
{
    char said[300];
    screen_quote(screen, said, sizeof said);
    const bool is_partly_read = screen_has_pictures(screen) && *said == '"';
    script_fail(board, step, "the screen %s \"%s\"%s\nit says %s%s", before, step->event.text, after, said,
                is_partly_read ? "; the rest could not be read as text" : "");
}

/* If nothing on a lit screen can be read, any text may be there. */
static bool is_unreadable(const screen_t *screen)
{
    for (size_t i = 0; i < screen->head.count; i++) {
        if (*screen->elements[i].text) {
            return false;
        }
    }
    return screen->head.count > 0;
}

/* There is no screen in a trial run. */
void screen_judge_text(board_t *board, script_step_t *step, const screen_t *screen)
{
    if (!screen) {
        return;
    }
    const bool says = screen_says(screen, span_of(step->event.text));
    const bool should_say = step->value > 0;
    if (is_unreadable(screen)) {
        fail(board, step, screen, "could not be read, so it is not known whether it says", "");
    } else if (says != should_say) {
        fail(board, step, screen, says ? "says" : "does not say", "");
    }
}

void screen_take_step(board_t *board, script_step_t *step)
{
    inspector_t *it = &board->inspector;
    if (!it->tracer || (step->kind == SCRIPT_GIVE_UP && !it->awaited)) {
        return;
    }
    it->awaited = step->kind == SCRIPT_AWAIT ? step->event.text : NULL;
    const screen_t *screen = inspector_screen(board);
    if (step->kind == SCRIPT_GIVE_UP && !screen_says(screen, span_of(step->event.text))) {
        fail(board, step, screen, "did not say", words(" within %s", time_text((ps_t)step->value).s).s);
    }
}

void screen_check_awaited(board_t *board)
{
    inspector_t *it = &board->inspector;
    script_t *script = &board->script;
    if (!it->awaited || !it->screen || !screen_says(it->screen, span_of(it->awaited))) {
        return;
    }
    size_t last = script->done;
    while (script->steps[last].kind != SCRIPT_GIVE_UP) {
        last++;
    }
    it->awaited = NULL;
    script_bring_forward(script, script->steps[last].at, script->steps[last].at - board->now);
}
