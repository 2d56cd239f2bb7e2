#include "sim/input/paste/replay.h"

#include "sim/input/paste/array.h"

#include <stdlib.h>

typedef struct {
    const run_t *run;
    const char *text;
    feed_t *feed;
    stream_t *stream;
    char source[ARRAY_SOURCE];
    byte_side_t side; /* of the open transfer, if that is not replayed as it is */
    bool has_sent_array;
    uint64_t unsettled_data;
} replay_t;

static void cite(replay_t *it, const token_t *place)
{
    if (!place || (it->feed->clock.source && it->stream->line == place->line)) {
        return;
    }
    const char *start = place->written.at;
    while (start > it->text && start[-1] != '\n') {
        start--;
    }
    const span_t line = span_trim((span_t){start, strcspn(start, "\n")});
    snprintf(it->source, sizeof it->source, "%.*s", (int)line.length, line.at);
    bus_clock_cite(&it->feed->clock, place->line, it->source);
    it->stream->line = place->line;
}

/* Gives the step after the array, or NULL on failure. */
static const sent_t *send_array(replay_t *it, const sent_t *step, const sent_t *end)
{
    array_t *array = calloc(1, sizeof *array);
    bool good = array || FAIL(it->feed->problem, "out of memory");
    good = good && (!it->has_sent_array ||
                    FAIL(it->feed->problem, "a second array: cannot tell whether it holds commands or data"));
    it->has_sent_array = true;
    for (; good && step < end && step->kind == PASTED_LISTED && !(step->begins && array->count); step++) {
        cite(it, step->place);
        good =
            array->count < ARRAY_MAX ||
            FAIL(it->feed->problem, "the array is past the limit of 4,096 command bytes; is it a picture?");
        if (good) {
            array->lines[array->count] = step->place->line;
            memcpy(array->sources[array->count], it->source, ARRAY_SOURCE);
            array->bytes[array->count++] = (uint8_t)step->value;
        }
    }
    good = good && array_send(array, it->feed);
    free(array);
    return good ? step : NULL;
}

static bool replay_byte(replay_t *it, const sent_t *step, bool is_exact)
{
    feed_t *feed = it->feed;
    const uint8_t byte = step->value == UNSETTLED ? 0 : (uint8_t)step->value;
    it->unsettled_data += step->value == UNSETTLED && step->side == SIDE_DATA;
    const bool is_data = step->side == SIDE_DATA;
    if (is_exact) {
        return !feed->clock.in_transfer || feed_write(feed, &byte, 1, false);
    }
    if (step->side > SIDE_DATA) {
        return true;
    }
    const bool goes_on = feed->clock.in_transfer && step->side == it->side && !step->begins;
    it->side = step->side;
    return (goes_on || feed_open(feed, is_data)) && feed_write(feed, &byte, 1, is_data);
}

static bool replay_step(replay_t *it, const sent_t *step)
{
    feed_t *feed = it->feed;
    const bool is_exact = step->is_exact && feed->plan.setup.bus == BUS_I2C;
    const uint8_t address = step->value == UNSETTLED ? feed->clock.address : (uint8_t)step->value;
    switch (step->kind) {
    case PASTED_BYTE: return replay_byte(it, step, is_exact);
    case PASTED_START:
        it->side = SIDE_UNSURE;
        return feed_end(feed) && (!is_exact || feed_begin(feed, address, false));
    case PASTED_WAIT:
        return step->value == NEVER ? feed_now(feed, (event_t){EVENT_WAIT, .assumed = true})
                                    : feed_wait(feed, step->value);
    case PASTED_RES:
        return it->run->traffic.wires.has_unknown_res ||
               feed_now(feed, (event_t){EVENT_RES, .value = (int32_t)step->value});
    default: return feed_end(feed);
    }
}

static void state_plan(const run_t *run, plan_t *plan)
{
    const traffic_t *traffic = &run->traffic;
    const bool is_one_array = traffic_count(traffic, 0, PASTED_LISTED, SIDE_UNSURE) == traffic->count;
    const bool has_data = traffic_count(traffic, 0, PASTED_BYTE, SIDE_DATA) > 0;
    for (const sent_t *step = traffic->steps; step < traffic->steps + traffic->count; step++) {
        if (step->kind == PASTED_START && is_display_address((int32_t)step->value) &&
            !plan->stated.has[SETTING_ADDRESS]) {
            plan_state(plan, SETTING_ADDRESS, step->value);
        }
    }
    if (traffic->wires.uses_i2c || traffic->wires.uses_spi) {
        plan_state(plan, SETTING_BUS, traffic->wires.uses_i2c ? BUS_I2C : BUS_SPI4);
    }
    plan_admit(plan, UNSEEN_CLOCK);
    plan_set_commands_only(plan, run->is_plain ? is_one_array : !has_data);
}

static void note_names(feed_t *feed, const char *lead, const names_t *names, const char *form)
{
    char list[1024] = "";
    const bool are_calls = *form == '(';
    for (size_t i = 0; i < names->count; i++) {
        append(list, sizeof list, "%s%s%.*s%s", i ? ", " : "", are_calls ? "" : "`", SPAN(names->list[i]),
               form);
    }
    if (names->count > 0) {
        feed_note(feed, "%s %s%s", lead, list, names->has_more ? " and more" : "");
    }
}

static void note_reading(const run_t *run, feed_t *feed)
{
    names_t before = {.count = 0};
    names_t after = {.count = 0};
    for (const gap_t *gap = run->store->gaps; gap < run->store->gaps + run->gap_count; gap++) {
        names_add(gap->comes_first ? &before : &after, gap->place->text);
    }
    if (run->entry && (!run->is_plain || run->takes_defaults)) {
        feed_note(feed, "ran %.*s()%s", SPAN(run->entry->name->text),
                  run->takes_defaults ? " with its default arguments" : "");
    }
    if (run->main_loop) {
        feed_note(feed, "the endless loop on line %u comes after display on, and is not run",
                  run->main_loop->line);
    }
    note_names(feed, "known by name:", &run->by_name, "()");
    note_names(feed, "passed over:", &run->passed_over, "()");
    note_names(feed, "it is assumed to go on where it tests", &run->assumed, "`");
    note_names(feed, "other commands would be sent if you defined", &run->undefined, "`");
    note_names(feed, "taken as undefined, since another size is defined:", &run->other_sizes, "`");
    note_names(feed, "called before the first command, and not checked:", &before, "()");
    note_names(feed, "called with the display on, and not checked:", &after, "()");
    if (run->traffic.wires.has_unknown_res) {
        feed_note(feed, "what it does with RES# is not settled, and is left out");
    }
}

bool paste_replay(const run_t *run, const char *text, feed_t *feed, stream_t *stream)
{
    replay_t it = {run, text, feed, stream, .side = SIDE_UNSURE};
    const sent_t *step = run->traffic.steps;
    const sent_t *end = step + run->traffic.count;
    state_plan(run, &feed->plan);
    while (step && step < end) {
        cite(&it, step->place);
        if (step->kind == PASTED_LISTED) {
            step = send_array(&it, step, end);
        } else {
            step = feed_start(feed) && replay_step(&it, step) ? step + 1 : NULL;
        }
    }
    bus_clock_drop_source(&feed->clock);
    note_reading(run, feed);
    if (it.unsettled_data) {
        feed_note(feed, "%s bytes of display data are not settled, and are drawn as 00",
                  count_text(it.unsettled_data).s);
    }
    return step || stream_blame(stream);
}
