#include "sim/pipeline/feed.h"

#include "core/bus/i2c_port.h"
#include "sim/base/quantity.h"
#include "sim/profile/profile.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void feed_init(feed_t *feed, const char *name, const wiring_t *given, problem_t *problem)
{
    *feed = (feed_t){.name = name, .problem = problem, .plan.given = *given, .link.back = -1};
}

void feed_free(feed_t *feed)
{
    sites_free(feed->sites);
    feed->sites = NULL;
    free(feed->screen);
    feed->screen = NULL;
}

void feed_connect(feed_t *feed, sink_t sink)
{
    feed->sinks[feed->sink_count++] = sink;
}

void feed_disconnect_last(feed_t *feed)
{
    feed->sink_count--;
}

void feed_rename(feed_t *feed, const char *name)
{
    const size_t length = strnlen(name, sizeof feed->own_name - 1);
    memmove(feed->own_name, name, length);
    feed->own_name[length] = '\0';
    feed->name = feed->own_name;
}

void feed_protect(feed_t *feed, outputs_t outputs)
{
    feed->outputs = outputs;
}

void feed_note(feed_t *feed, const char *format, ...)
{
    char note[sizeof feed->notes];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    for (char *end = strchr(note, '\n'); end; end = strchr(end, '\n')) {
        *end = ' ';
    }
    append(feed->notes, sizeof feed->notes, "%s\n", note);
}

bool feed_screen(feed_t *feed, const screen_t *screen)
{
    if (!feed->screen) {
        feed->screen = malloc(sizeof *screen);
    }
    if (!feed->screen) {
        return FAIL(feed->problem, "out of memory");
    }
    *feed->screen = *screen;
    for (const sink_t *sink = feed->sinks; sink < feed->sinks + feed->sink_count; sink++) {
        if (sink->screen) {
            sink->screen(sink->context, screen);
        }
    }
    return true;
}

void feed_serial(const feed_t *feed, span_t text)
{
    for (const sink_t *sink = feed->sinks; sink < feed->sinks + feed->sink_count; sink++) {
        if (sink->serial) {
            sink->serial(sink->context, text);
        }
    }
}

/* ---- What the input has shown ---- */

void feed_set_cut_off(feed_t *feed, bool cut_off)
{
    feed->cut_off = cut_off;
}

void feed_leave_open(feed_t *feed)
{
    feed->open_ended = true;
}

void feed_set_undersampled(feed_t *feed, bool undersampled)
{
    feed->undersampled = undersampled;
}

void feed_take_timing(feed_t *feed, const stopwatch_t *stopwatch)
{
    feed->has_pins = true;
    feed->stopwatch = *stopwatch;
}

ending_t feed_ending(const feed_t *feed)
{
    if (feed->cut_off) {
        return ENDING_CUT;
    }
    if (feed->open_ended || feed->plan.setup.capture) {
        return ENDING_OPEN;
    }
    return ENDING_WHOLE;
}

/* ---- The start ---- */

bool feed_state_module(feed_t *feed, span_t reference)
{
    char path[PATH_SIZE];
    path_beside(path, profile_is_file(reference) ? feed->name : "", reference);
    return plan_state_module(&feed->plan, path, &feed->outputs, feed->problem);
}

bool feed_start(feed_t *feed)
{
    if (feed->plan.started) {
        return true;
    }
    if (!plan_settle(&feed->plan, &feed->outputs, feed->problem)) {
        return false;
    }
    bus_clock_set_cycle(&feed->clock, feed->plan.setup.cycle);
    bus_clock_set_address(&feed->clock, feed->plan.setup.address);
    feed->address_found = !feed->plan.setup.capture || feed->plan.given.has[SETTING_ADDRESS];
    for (const sink_t *sink = feed->sinks; sink < feed->sinks + feed->sink_count; sink++) {
        if (sink->begin && !sink->begin(sink->context, feed)) {
            return false;
        }
    }
    return true;
}

/* ---- Events ---- */

static bool deliver(feed_t *feed, const event_t *event)
{
    for (const sink_t *sink = feed->sinks; sink < feed->sinks + feed->sink_count; sink++) {
        if (sink->event && !sink->event(sink->context, event)) {
            return false;
        }
    }
    return true;
}

/* A capture does not say which of its two addresses the display has. It is taken to be the first one that is
 * acknowledged and then written to. */
static bool notice_address(feed_t *feed, const event_t *begin)
{
    enum { ADDRESS_MASK = 0x7F };
    const uint8_t address = begin->value & ADDRESS_MASK;
    feed->addresses_seen[address / 64] |= UINT64_C(1) << (address % 64);
    feed->address_answered = !feed->address_found && !begin->nacked && is_display_address(address);
    if (!feed->address_answered || address == feed->clock.address) {
        return true;
    }
    feed->clock.address = address;
    return deliver(feed, &(event_t){EVENT_STRAP, .at = begin->at, .value = address, .line = begin->line});
}

bool feed_emit(void *context, const event_t *event)
{
    feed_t *feed = context;
    if (!feed->plan.started && !feed_start(feed)) {
        return false;
    }
    if (event->kind == EVENT_BEGIN && feed->plan.setup.bus == BUS_I2C && !notice_address(feed, event)) {
        return false;
    }
    if (feed->address_answered && event->kind == EVENT_WRITE) {
        feed->address_found = true;
        feed->address_answered = false;
        feed_note(feed, "the display answers at address %02X", feed->clock.address);
    }
    feed->clock.now = MAX(feed->clock.now, event_end(event));
    return deliver(feed, event);
}

static bool emit_here(feed_t *feed, event_t event)
{
    event.line = feed->clock.line;
    event.source = feed->clock.source;
    return feed_emit(feed, &event);
}

bool feed_doubt(feed_t *feed, doubt_t kind, const char *text)
{
    return emit_here(feed, (event_t){EVENT_FAULT, .value = (int32_t)kind, .at = feed->clock.now,
                                     .fault = FAULT_DOUBT, .text = text});
}

/* Whether `count` times `each` still fits before the limit. */
static bool has_time(feed_t *feed, uint64_t count, ps_t each)
{
    ps_t total = 0;
    if (__builtin_mul_overflow(count, each, &total) || total > TIME_LIMIT - feed->clock.now) {
        return FAIL(feed->problem, "this is past " TIME_LIMIT_TEXT);
    }
    return true;
}

static bool spend_cycles(feed_t *feed, unsigned cycles)
{
    if (!has_time(feed, cycles, feed->clock.cycle)) {
        return false;
    }
    feed->clock.now += cycles * feed->clock.cycle;
    return true;
}

bool feed_begin(feed_t *feed, uint8_t address, bool reading)
{
    if (!feed_start(feed)) {
        return false;
    }
    feed->clock.in_transfer = true;
    feed->clock.reading = reading && feed->plan.setup.bus == BUS_I2C;
    const ps_t cycle = feed->plan.setup.clock_unknown ? 0 : feed->clock.cycle;
    const event_t begin = {EVENT_BEGIN,      .at = feed->clock.now, .step = cycle,
                           .value = address, .reading = reading,    .nacked = feed->clock.nacked};
    return emit_here(feed, begin) && spend_cycles(feed, bus_info[feed->plan.setup.bus].lead_cycles);
}

static bool move_bytes(feed_t *feed, event_t event)
{
    event.step = bus_info[feed->plan.setup.bus].byte_cycles * feed->clock.cycle;
    event.at = feed->clock.now + event.step;
    if (event.count == 0) {
        return true;
    }
    return has_time(feed, event.count, event.step) && emit_here(feed, event);
}

/* After an I2C address with the R/W# bit set, the chip sends, whatever the master meant to do. */
bool feed_write(feed_t *feed, const uint8_t *bytes, size_t count, bool data)
{
    if (feed->clock.reading) {
        return feed_read(feed, NULL, count, data);
    }
    return move_bytes(feed, (event_t){EVENT_WRITE, .bytes = bytes, .count = count, .data = data});
}

bool feed_read(feed_t *feed, uint8_t *reply, size_t count, bool data)
{
    event_t event = {EVENT_READ, .count = count, .data = data};
    event.reply = reply;
    return move_bytes(feed, event);
}

bool feed_end(feed_t *feed)
{
    if (!feed->clock.in_transfer) {
        return true;
    }
    feed->clock.in_transfer = false;
    return spend_cycles(feed, bus_info[feed->plan.setup.bus].tail_cycles) &&
           emit_here(feed, (event_t){EVENT_END, .at = feed->clock.now});
}

bool feed_open(feed_t *feed, bool data)
{
    if (!feed_start(feed) || !feed_end(feed) || !feed_begin(feed, feed->clock.address, false)) {
        return false;
    }
    if (feed->plan.setup.bus == BUS_I2C) {
        const uint8_t control = data ? CONTROL_DC : 0;
        return feed_write(feed, &control, 1, data);
    }
    return true;
}

bool feed_now(feed_t *feed, event_t event)
{
    if (!feed_end(feed)) {
        return false;
    }
    event.at = feed->clock.now;
    return emit_here(feed, event);
}

bool feed_wait(feed_t *feed, ps_t time)
{
    return feed_end(feed) && has_time(feed, 1, time) &&
           emit_here(feed, (event_t){EVENT_WAIT, .at = feed->clock.now + time});
}

bool feed_power(feed_t *feed, rail_t rail, int32_t millivolts)
{
    if (!feed_start(feed)) {
        return false;
    }
    const int32_t value =
        millivolts == RAIL_ON ? voltage_nominal(setup_rail(&feed->plan.setup, rail)) : millivolts;
    return feed_now(feed, (event_t){EVENT_POWER, .rail = rail, .value = value});
}
