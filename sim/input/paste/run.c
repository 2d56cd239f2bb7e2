/* Gaps, limits and trials. */
#include "sim/input/paste/run.h"

#include <stdarg.h>

/* A gap for a call may be excused later, if the call is outside the initialisation. So it stands in only for
 * another call on the same side of the first byte. */
static bool repeats(const gap_t *gap, const gap_t *earlier)
{
    const bool covers_it = !earlier->is_call || (gap->is_call && gap->comes_first == earlier->comes_first);
    return covers_it && strcmp(gap->text, earlier->text) == 0;
}

void run_add_gap(run_t *run, gap_t gap)
{
    if (!run->store || run->skipping) {
        return;
    }
    gap.step = run->traffic.count;
    gap.comes_first = run->traffic.payload == 0;
    run->gaps_met++;
    for (size_t i = 0; i < run->gap_count; i++) {
        if (repeats(&gap, &run->store->gaps[i])) {
            return;
        }
    }
    if (run->gap_count < GAPS_MAX) {
        run->store->gaps[run->gap_count++] = gap;
    }
}

void run_gap(run_t *run, const token_t *place, const char *format, ...)
{
    gap_t gap = {place};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(gap.text, sizeof gap.text, format, arguments);
    va_end(arguments);
    run_add_gap(run, gap);
}

void run_blame(run_t *run, value_t value)
{
    const token_t *place = value.origin;
    if (place->kind == TOKEN_NUMBER && !value_of_literal(place).is_known) {
        run_gap(run, place, "`%.*s` is not a C integer of 32 bits", SPAN(place->text));
    } else if (token_in(place, "/ % /= %=")) {
        run_gap(run, place, "this divides by zero");
    } else if (token_is(place, "[")) {
        run_gap(run, place,
                "this reads outside an array, or in one that is nested, or past the limit of 4,096 elements "
                "or 65,536 in all");
    } else if (place->kind != TOKEN_NAME) {
        run_gap(run, place, "cannot work out the value at `%.*s`", SPAN(place->written));
    } else if (token_is(place + 1, "(")) {
        run_gap(run, place, "cannot follow %.*s()", SPAN(place->text));
    } else if (place > run->tokens && token_in(place - 1, ". ->")) {
        run_gap(run, place, "the field `%.*s` is not followed, so put its number there", SPAN(place->text));
    } else {
        run_gap(run, place, "`%.*s` is unknown", SPAN(place->text));
        run->wants_defines = true;
    }
}

void run_lose(run_t *run, const char *wanted)
{
    const unsigned skipping = run->skipping;
    if (run_goes_on(run)) {
        const words_t found =
            run->at->kind == TOKEN_END ? words("the end") : words("`%.*s`", SPAN(run->at->text));
        run->skipping = 0;
        run_gap(run, run->at, "cannot follow this: expected %s, but found %s", wanted, found.s);
        run->skipping = skipping;
    }
    run->is_lost = true;
}

void run_stop(run_t *run, const char *limit)
{
    if (!run->limit) {
        run->limit = limit;
        run->limit_place = run->at;
    }
}

bool run_spend(run_t *run, size_t work)
{
    run->work += work;
    if (run->work > WORK_MAX) {
        run_stop(run, "30 million steps");
    }
    if (run->nesting > NESTING_MAX) {
        run_stop(run, "200 brackets, blocks and calls within each other");
    }
    return !run->limit;
}

void names_add(names_t *names, span_t name)
{
    for (size_t i = 0; i < names->count; i++) {
        if (same_text(names->list[i], name)) {
            return;
        }
    }
    if (names->count < NAMES_MAX) {
        names->list[names->count++] = name;
    } else {
        names->has_more = true;
    }
}

bool run_takes(run_t *run, const char *text)
{
    const bool is_next = token_is(run->at, text);
    run->at += is_next;
    return is_next;
}

void run_wants(run_t *run, const char *text)
{
    if (!run_takes(run, text)) {
        run_lose(run, words("`%s`", text).s);
    }
}

/* ---- Trials ---- */

trial_t trial_begin(run_t *run)
{
    if (run->trials++ == 0 && !run->keeps_journal) {
        run->journal_count = 0;
    }
    return (trial_t){run->journal_count, run->gap_count, run->gaps_met, traffic_mark(&run->traffic)};
}

/* The journal keeps its entries, so that trial_forget() can find what was stored. */
void trial_end(run_t *run, trial_t *trial)
{
    const size_t first_step = trial->traffic.count;
    for (size_t i = run->journal_count; i > trial->journal_count; i--) {
        run->store->cells[run->store->journal[i - 1].cell] = run->store->journal[i - 1].before;
    }
    trial->sent = run->traffic.payload - trial->traffic.payload;
    trial->has_gaps = run->gaps_met > trial->gaps_met;
    trial->flow = run->flow;
    if (run->traffic.count > first_step) {
        trial->digest = traffic_commands(&run->traffic, first_step).digest;
        trial->has_waited = traffic_count(&run->traffic, first_step, PASTED_WAIT, SIDE_UNSURE) > 0;
        trial->has_moved_res = traffic_count(&run->traffic, first_step, PASTED_RES, SIDE_UNSURE) > 0;
    }
    trial->has_moved_dc = run->traffic.wires.dc_sets > trial->traffic.wires.dc_sets;
    run_spend(run, run->journal_count - trial->journal_count + run->traffic.count - first_step);
    traffic_undo(&run->traffic, &trial->traffic);
    run->gap_count = trial->gap_count;
    run->gaps_met = trial->gaps_met;
    run->flow = FLOW_ON;
    run->trials--;
}

bool trial_forget(run_t *run, const trial_t *trial, value_t cause)
{
    bool has_changed = false;
    for (size_t i = trial->journal_count; i < run->journal_count; i++) {
        const uint32_t cell = run->store->journal[i].cell;
        value_t *value = &run->store->cells[cell];
        if (cell < run->cell_count) {
            has_changed |= value->is_known || value->serial;
            memory_lose(run, *value);
            *value = (value_t){.origin = cause.origin, .is_outcome = cause.is_outcome};
        }
    }
    if (trial->has_waited) {
        send_wait(run, NEVER, cause.origin);
    }
    if (trial->has_moved_dc) {
        run->traffic.wires.dc = SIDE_UNSURE;
    }
    run->traffic.wires.has_unknown_res |= trial->has_moved_res;
    return has_changed;
}
