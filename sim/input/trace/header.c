/* The lines that say how the module is connected. */
#include "sim/input/trace/statements.h"

#include <inttypes.h>

enum { TRACE_FORMAT = 1 };

static bool refuse_late_header(trace_t *trace, const char *keyword)
{
    return REFUSE(trace, "`%s` is a header line: put it above line %" PRIu64, keyword,
                  trace->first_event_line);
}

/* A header line may come again if it says the same, as it does when recorded firmware restarts. */
static bool state_setting(trace_t *trace, setting_t setting, const char *keyword)
{
    feed_t *feed = trace->feed;
    const wiring_t before = feed->plan.stated;
    if (!plan_state_text(&feed->plan, setting, trace_word(trace), feed->problem)) {
        return false;
    }
    if (before.has[setting]) {
        return before.value[setting] == feed->plan.stated.value[setting] ||
               REFUSE(trace, "this contradicts the earlier `%s` line", keyword);
    }
    const bool same_bus = setting == SETTING_BUS && feed->plan.stated.value[setting] == feed->plan.setup.bus;
    if (feed->plan.started && !same_bus && !trace->forgiving) {
        return refuse_late_header(trace, keyword);
    }
    return true;
}

static bool run_format(trace_t *trace)
{
    uint64_t format = 0;
    if (!trace_number(trace, "the format", 1, UINT32_MAX, &format)) {
        return false;
    }
    return format <= TRACE_FORMAT || REFUSE(trace, "format %" PRIu64 " needs a later oledsim", format);
}

static bool run_module(trace_t *trace)
{
    const span_t name = trace_rest(trace);
    if (name.length == 0) {
        return REFUSE(trace, "a module id is missing; `oledsim modules` lists them");
    }
    if (*trace->module) {
        return span_is(name, trace->module) || REFUSE(trace, "this contradicts the earlier `module` line");
    }
    snprintf(trace->module, sizeof trace->module, "%.*s", (int)name.length, name.at);
    if (trace->feed->plan.started) {
        return trace->forgiving || refuse_late_header(trace, "module");
    }
    return feed_state_module(trace->feed, name);
}

/* The rate may change between transfers. */
static bool run_bus(trace_t *trace)
{
    feed_t *feed = trace->feed;
    if (!feed_end(feed) || !state_setting(trace, SETTING_BUS, "bus")) {
        return false;
    }
    if (trace_at_end(trace)) {
        return true;
    }
    if (!plan_state_text(&feed->plan, SETTING_RATE, trace_rest(trace), feed->problem)) {
        return false;
    }
    const bool overridden =
        feed->plan.given.has[SETTING_RATE] || feed->plan.stated.value[SETTING_BUS] != feed->plan.setup.bus;
    if (feed->plan.started && !overridden) {
        bus_clock_set_cycle(&feed->clock, feed->plan.stated.value[SETTING_RATE]);
    }
    return true;
}

/* SA0 is a pin, so unlike the other header lines this one may come at any time. */
static bool run_address(trace_t *trace)
{
    feed_t *feed = trace->feed;
    if (!plan_state_text(&feed->plan, SETTING_ADDRESS, trace_word(trace), feed->problem)) {
        return false;
    }
    if (!feed->plan.started || feed->plan.given.has[SETTING_ADDRESS]) {
        return true;
    }
    bus_clock_set_address(&feed->clock, (uint8_t)feed->plan.stated.value[SETTING_ADDRESS]);
    return feed_now(feed, (event_t){EVENT_STRAP, .value = feed->clock.address});
}

static bool run_supply(trace_t *trace)
{
    return state_setting(trace, SETTING_SUPPLY, "supply");
}

static bool run_start(trace_t *trace)
{
    return state_setting(trace, SETTING_START, "start");
}

static bool run_allow(trace_t *trace)
{
    do {
        rule_t rule = RULE_NONE;
        if (!parse_rule(trace_word(trace), &rule, trace->feed->problem)) {
            return false;
        }
        rule_set_t one = {0};
        one.has[rule] = true;
        plan_allow(&trace->feed->plan, &one);
    } while (!trace_at_end(trace));
    return true;
}

const statement_t header_statements[] = {
    {"module", run_module}, {"bus", run_bus},     {"address", run_address}, {"supply", run_supply},
    {"start", run_start},   {"allow", run_allow}, {"format", run_format},   {NULL},
};
