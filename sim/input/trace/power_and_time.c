/* Rails, RES# and time. */
#include "sim/base/quantity.h"
#include "sim/input/trace/statements.h"

/* The first two are the panel's, in the order of supply_t. The others are the logic's. */
static const char *const rails[] = {"vbat", "vcc", "vdd", "vci"};

/* `wanted` is the supply that has the rail which the trace has named. */
static bool refuse_other_rail(trace_t *trace, supply_t wanted)
{
    const setup_t *setup = &trace->feed->plan.setup;
    words_t hint = {""};
    if (setup->module.modes[wanted].available) {
        hint = words("; for %s, say `supply %s` above", rails[wanted], supply_ids[wanted]);
    }
    return REFUSE(trace, "with `supply %s` the panel's rail is %s%s", supply_ids[setup->supply],
                  rails[setup->supply], hint.s);
}

static bool run_power(trace_t *trace)
{
    feed_t *feed = trace->feed;
    int rail = 0;
    if (!trace_choice(trace, "a rail", rails, COUNT_OF(rails), &rail) || !feed_start(feed)) {
        return false;
    }
    const bool is_panel_rail = rail < SUPPLY_COUNT;
    const bool of_other_supply = is_panel_rail && rail != (int)feed->plan.setup.supply;
    const bool header_overridden = feed->plan.given.has[SETTING_SUPPLY] || feed->plan.given.module;
    if (of_other_supply && !header_overridden) {
        return refuse_other_rail(trace, (supply_t)rail);
    }
    const span_t level = trace_rest(trace);
    int32_t millivolts = span_is(level, "on") ? RAIL_ON : 0;
    if (span_in(level, "on|off") < 0 && !parse_volts(level, &millivolts, feed->problem)) {
        append(feed->problem->text, sizeof feed->problem->text, "; or say on or off");
        return false;
    }
    /* The user has overridden the header, so the trace's rail stands for the one that the panel does have.
     * The trace's voltage is not meant for that one. */
    if (of_other_supply && millivolts != 0) {
        millivolts = RAIL_ON;
    }
    return feed_power(feed, is_panel_rail ? RAIL_PANEL : RAIL_LOGIC, millivolts);
}

static bool run_res(trace_t *trace)
{
    static const char *const levels[] = {"0", "1"};
    int level = 0;
    return trace_choice(trace, "a level", levels, COUNT_OF(levels), &level) &&
           feed_now(trace->feed, (event_t){EVENT_RES, .value = level});
}

bool trace_wait(trace_t *trace)
{
    const span_t text = trace_rest(trace);
    ps_t time = 0;
    if (span_starts(text, "text")) {
        return REFUSE(trace, "`wait text` " NEEDS_DRAWING_CALLS ", with this line in a --script");
    }
    if (span_is(text, "?")) {
        return feed_now(trace->feed, (event_t){EVENT_WAIT, .assumed = true});
    }
    if (!parse_time(text, &time, trace->feed->problem) || !feed_wait(trace->feed, time)) {
        return false;
    }
    trace->clock += time;
    return true;
}

/* Traffic may have taken the bus past the given time, which is no error. It is an error only if the trace's
 * own `at` and `wait` lines have passed it. */
static bool run_at(trace_t *trace)
{
    feed_t *feed = trace->feed;
    ps_t time = 0;
    if (!parse_time(trace_rest(trace), &time, feed->problem) || !feed_end(feed)) {
        return false;
    }
    if (time < trace->clock) {
        return REFUSE(trace, "time cannot go back: the trace has already reached %s",
                      time_literal(trace->clock).s);
    }
    trace->clock = time;
    return feed_wait(feed, MAX(time - feed->clock.now, 0));
}

static bool run_reboot(trace_t *trace)
{
    return feed_now(trace->feed, (event_t){EVENT_REBOOT});
}

const statement_t bench_statements[] = {
    {"wait", trace_wait}, {"at", run_at},         {"res", run_res},
    {"power", run_power}, {"reboot", run_reboot}, {NULL},
};
