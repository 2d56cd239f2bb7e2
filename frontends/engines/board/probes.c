/* The statements of a script that check what is not on the screen: `expect serial` and `expect pin`. */
#include "frontends/engines/board/board.h"

#include <stdlib.h>
#include <string.h>

enum { HEARD_ROOM = 2 << 20, WANTED_MAX = 127, QUOTED_MAX = 200 };

/* ---- The serial port ---- */

/* Line ends differ from one program to the next, so CR is left out of what is expected and what is heard. */
bool run_expect_serial(trace_t *trace)
{
    board_t *board = script_board(trace);
    char text[WANTED_MAX + 1] = "";
    size_t length = 0;
    size_t kept = 0;
    if (!board->engine->has_serial) {
        return REFUSE(trace, "a Linux program has no serial port here; test its standard output instead");
    }
    if (!script_quoted(trace, text, WANTED_MAX, &length, "expect serial \"saved\", and may have 127 bytes")) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        if (text[i] != '\r') {
            text[kept++] = text[i];
        }
    }
    if (kept == 0) {
        return REFUSE(trace, "the text must have something in it");
    }
    if (!board->heard) {
        board->heard = malloc(HEARD_ROOM);
    }
    if (!board->heard) {
        return REFUSE(trace, "out of memory");
    }
    return script_is_within_run(trace, "comes at") &&
           script_add_step(trace, (script_step_t){SCRIPT_EXPECT_SERIAL,
                                                  .event = script_claim(trace, (span_t){text, kept})});
}

static void forget(board_t *board, size_t count)
{
    board->heard_count -= count;
    memmove(board->heard, board->heard + count, board->heard_count);
}

void probes_hear(board_t *board, uint8_t byte)
{
    if (!board->heard || byte == '\r') {
        return;
    }
    if (board->heard_count == HEARD_ROOM) {
        forget(board, HEARD_ROOM / 2);
    }
    board->heard[board->heard_count++] = (char)byte;
}

/* As a script would write it. */
static void quote(char *out, size_t size, span_t text)
{
    snprintf(out, size, "\"");
    for (const char *c = text.at; c < text.at + text.length; c++) {
        if (*c == '\n') {
            append(out, size, "\\n");
        } else if ((uint8_t)*c < ' ') {
            append(out, size, "\\x%02X", *c);
        } else {
            append(out, size, "%c", *c);
        }
    }
    append(out, size, "\"");
}

/* The output is used up as far as the text that is found. So to expect a text twice, it must be printed
 * twice. */
static void judge_serial(board_t *board, script_step_t *step)
{
    const span_t text = {step->event.text, step->event.count};
    const char *found = memmem(board->heard, board->heard_count, text.at, text.length);
    const size_t shown = MIN(board->heard_count, QUOTED_MAX);
    char wanted[QUOTED_MAX];
    char heard[QUOTED_MAX + QUOTED_MAX / 2];
    if (found) {
        forget(board, (size_t)(found - board->heard) + text.length);
        return;
    }
    quote(wanted, sizeof wanted, text);
    quote(heard, sizeof heard, (span_t){board->heard + board->heard_count - shown, shown});
    script_fail(
        board, step,
        "the firmware has not printed %s\nwhat it has printed since the last text that was found %s %s",
        wanted, shown < board->heard_count ? "ends in" : "is", heard);
}

/* ---- Pins ---- */

bool run_expect_pin(trace_t *trace)
{
    static const char *const levels[] = {"0", "1"};
    const span_t name = trace_word(trace);
    pin_name_t pin;
    int level = 0;
    return boards_find_pin(script_board(trace), name, &pin) &&
           trace_choice(trace, "a level", levels, COUNT_OF(levels), &level) &&
           script_is_within_run(trace, "comes at") &&
           script_add_step(trace, (script_step_t){SCRIPT_EXPECT_PIN, .line = pin.line, .value = level,
                                                  .event = script_claim(trace, name)});
}

static void judge_pin(board_t *board, script_step_t *step)
{
    const bool is_high = board_level(board, step->line);
    const bool is_driven = board->lines[step->line].pad.drive != LEVEL_FLOATING;
    if (is_high != (step->value > 0)) {
        script_fail(board, step, "pin %s is %d, not %d\n%s", step->event.text, is_high, !is_high,
                    is_driven ? "the firmware drives it so"
                              : "the firmware does not drive it: it is an input, or a timer's output");
    }
}

void probes_take_step(board_t *board, script_step_t *step)
{
    if (step->kind == SCRIPT_EXPECT_SERIAL) {
        judge_serial(board, step);
    } else {
        judge_pin(board, step);
    }
}
