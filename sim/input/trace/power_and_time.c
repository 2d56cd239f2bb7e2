/* Rails, RES# and time. */
#include "sim/base/quantity.h"
#include "sim/input/trace/statements.h"

static bool run_power(trace_t *trace)
{
    static const char *const rails[] = {"vbat", "vcc", "vdd", "vci"}; /* the first two in supply_t's order */
    feed_t *feed = trace->feed;
    int name = 0;
    if (!trace_choice(trace, "a rail", rails, COUNT_OF(rails), &name) || !feed_start(feed)) {
        return false;
    }
    const bool other_rail = name < SUPPLY_COUNT && name != (int)feed->plan.setup.supply;
    /* Where the user has overridden the header, the trace's rail stands for the one that exists now. */
    if (other_rail && !feed->plan.given.has[SETTING_SUPPLY] && !feed->plan.given.module) {
        const bool possible = feed->plan.setup.module.modes[name].available;
        return REFUSE(trace, "with `supply %s` the panel's rail is %s%s", supply_ids[feed->plan.setup.supply],
                      rails[feed->plan.setup.supply],
                      possible ? words("; for %s, say `supply %s` above", rails[name], supply_ids[name]).s
                               : "");
    }
    const span_t level = trace_rest(trace);
    int32_t millivolts = span_is(level, "on") ? RAIL_ON : 0;
    if (span_in(level, "on|off") < 0 && !parse_volts(level, &millivolts, feed->problem)) {
        append(feed->problem->text, sizeof feed->problem->text, "; or say on or off");
        return false;
    }
    return feed_power(feed, name < SUPPLY_COUNT ? RAIL_PANEL : RAIL_LOGIC,
                      other_rail && millivolts ? RAIL_ON : millivolts);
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

/* Bytes that are still on the bus may make it late; only the trace's own times can contradict it. */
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
