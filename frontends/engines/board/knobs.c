/* The window's controls: a knob for each button, switch, encoder, voltage and reading that the script names.
 * When the user works one, that becomes a statement of the script. */
#include "frontends/engines/board/board.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SHORTEST_PRESS (100 * MILLISECOND) /* so that firmware which polls between slow frames sees a tap */

/* ---- The list ---- */

static bool is_same(const knob_info_t *a, const knob_info_t *b)
{
    if (a->part || b->part) {
        return a->part == b->part && a->reading == b->reading;
    }
    return a->kind == b->kind && a->pin.line == b->pin.line && a->pin.pressed_mv == b->pin.pressed_mv;
}

/* A knob that the pane has no room for is left out, but its key still works. */
void knobs_add(board_t *board, const knob_info_t *knob)
{
    knobs_t *it = &board->knobs;
    size_t index = 0;
    while (index < it->count && !is_same(&it->list[index], knob)) {
        index++;
    }
    if (index == it->count && index < KNOBS_MAX) {
        it->list[it->count++] = *knob;
    }
}

bool knobs_bind_key(board_t *board, span_t name, const knob_info_t *knob, int32_t detents)
{
    char(*names)[KEY_NAME_SIZE] = board->live.keys;
    size_t index = 0;
    while (index < LIVE_KEYS && *names[index] && !span_is(name, names[index])) {
        index++;
    }
    /* A board that is recognised as the firmware runs leaves the user's own keys alone. */
    if (board->running && (index == LIVE_KEYS || *names[index])) {
        return true;
    }
    if (index == LIVE_KEYS) {
        return false;
    }
    knobs_add(board, knob);
    board->knobs.keys[index] = *knob;
    board->knobs.key_detents[index] = detents;
    for (size_t i = 0; i < name.length; i++) {
        names[index][i] = (char)tolower((unsigned char)name.at[i]);
    }
    return true;
}

/* ---- Showing ---- */

static words_t date_text(double unix_time)
{
    words_t text = {""};
    struct tm date;
    strftime(text.s, sizeof text.s, "%Y-%m-%dT%H:%M:%S", gmtime_r(&(time_t){(time_t)unix_time}, &date));
    return text;
}

/* A date's slider runs over its day. */
static measure_t range_of(const board_t *board, const knob_info_t *knob)
{
    if (!knob->part) {
        return (measure_t){"", "V", 0, board->engine->supply_mv / 1000.0};
    }
    measure_t range = knob->part->type->readings[knob->reading];
    if (!range.unit) {
        range.least = floor(knob->part->readings[knob->reading] / seconds(DAY)) * seconds(DAY);
        range.most = range.least + seconds(DAY) - 1;
    }
    return range;
}

/* A slider's reading, or the volts on its pin. */
static double value_of(const board_t *board, const knob_info_t *knob)
{
    if (knob->part) {
        return knob->part->readings[knob->reading];
    }
    return MAX(board->lines[knob->pin.line].outside_mv, 0) / 1000.0;
}

static knob_t describe(const board_t *board, const knob_info_t *knob)
{
    const line_state_t *line = &board->lines[knob->pin.line];
    knob_t it = {knob->kind};
    if (knob->part) {
        snprintf(it.label, sizeof it.label, "%.20s %.14s", knob->target.s, range_of(board, knob).name);
    } else {
        snprintf(it.label, sizeof it.label, "%.20s", knob->target.s);
    }
    if (knob->kind == KNOB_BUTTON) {
        /* Buttons on a resistor ladder share a pin, and differ in their voltage. */
        const bool is_this_button =
            knob->pin.pressed_mv == PRESS_EITHER_WAY || knob->pin.pressed_mv == line->outside_mv;
        it.share = line->pressed && is_this_button;
    } else if (knob->kind == KNOB_SWITCH) {
        it.share = board_level(board, knob->pin.line);
    } else if (knob->kind == KNOB_SLIDER) {
        const measure_t range = range_of(board, knob);
        const double value = value_of(board, knob);
        it.share = (float)((value - range.least) / (range.most - range.least));
        if (range.unit) {
            snprintf(it.value, sizeof it.value, "%.15s", words("%g %s", value, range.unit).s);
        } else {
            snprintf(it.value, sizeof it.value, "%.15s", date_text(value).s + strlen("2025-06-15T"));
        }
    }
    return it;
}

void knobs_describe(board_t *board)
{
    board->live.knob_count = board->knobs.count;
    for (size_t i = 0; i < board->knobs.count; i++) {
        board->live.knobs[i] = describe(board, &board->knobs.list[i]);
    }
}

/* ---- Working ---- */

/* A slider moves by the largest power of ten that gives it at least 300 steps. A date moves by minutes. */
static double step_of(const measure_t *range)
{
    enum { FEWEST_STEPS = 300, SECONDS_PER_MINUTE = 60 };
    if (!range->unit) {
        return SECONDS_PER_MINUTE;
    }
    return pow(10, floor(log10((range->most - range->least) / FEWEST_STEPS)));
}

static words_t slide_to(const board_t *board, const knob_info_t *knob, double value)
{
    const measure_t range = range_of(board, knob);
    const double step = step_of(&range);
    const double rounded = round(value / step) * step;
    value = MAX(MIN(rounded, range.most), range.least);
    if (!knob->part) {
        return words("set %s %gV", knob->target.s, value);
    }
    return words("part %s %s=%s", knob->target.s, range.name,
                 range.unit ? words("%g", value).s : date_text(value).s);
}

static input_t turn(const board_t *board, const knob_info_t *knob, int32_t steps)
{
    if (knob->kind == KNOB_ENCODER) {
        return (input_t){words("turn %s %+d", knob->target.s, steps), board->now, abs(steps) * DETENT_TIME};
    }
    const measure_t range = range_of(board, knob);
    const double value = value_of(board, knob) + steps * step_of(&range);
    return (input_t){slide_to(board, knob, value), board->now};
}

static input_t push(board_t *board, const knob_info_t *knob, bool down)
{
    line_state_t *line = &board->lines[knob->pin.line];
    if (knob->kind == KNOB_SWITCH && down) {
        return (input_t){words("set %s %d", knob->target.s, !board_level(board, knob->pin.line)), board->now};
    }
    if (knob->kind != KNOB_BUTTON) {
        return (input_t){{""}};
    }
    if (down) {
        line->held_at = script_free_time(&board->script, MAX(board->now, line->held_at), 0);
        return (input_t){words("hold %s", knob->target.s), line->held_at};
    }
    line->held_at = MAX(board->now, line->held_at + SHORTEST_PRESS);
    return (input_t){words("release %s", knob->target.s), line->held_at};
}

input_t knobs_work(board_t *board, control_t control)
{
    const knobs_t *it = &board->knobs;
    const size_t index = (size_t)control.value;
    if (control.kind == CONTROL_KEY_DOWN || control.kind == CONTROL_KEY_UP) {
        const bool down = control.kind == CONTROL_KEY_DOWN;
        const int32_t detents = it->key_detents[index % LIVE_KEYS];
        const knob_info_t *knob = &it->keys[index % LIVE_KEYS];
        return detents && down ? turn(board, knob, detents) : push(board, knob, down);
    }
    const knob_info_t *knob = &it->list[index % KNOBS_MAX];
    const measure_t range = range_of(board, knob);
    switch (control.kind) {
    case CONTROL_TURN: return turn(board, knob, control.amount);
    case CONTROL_SLIDE:
        return (input_t){
            slide_to(board, knob, range.least + (range.most - range.least) * control.amount / SLIDE_STEPS),
            board->now};
    default: return push(board, knob, control.amount);
    }
}
