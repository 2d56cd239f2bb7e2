#include "sim/pipeline/connector.h"

#include "sim/base/quantity.h"

#include <stdio.h>

enum { CLOCKED_PINS = PINS_PARALLEL | PIN_CLOCK | PIN_DATA | PIN_WR | PIN_RD, BYTE_BITS = 8 };

void connector_init(connector_t *connector, feed_t *feed, const machine_t *machine)
{
    *connector = (connector_t){.feed = feed, .machine = machine, .levels = PINS_POWER_AND_RESET};
}

static bool send(connector_t *connector, event_t event)
{
    feed_t *feed = connector->feed;
    if (event.kind == EVENT_POWER && event.value == RAIL_ON) {
        event.value = voltage_nominal(setup_rail(&feed->plan.setup, event.rail));
    }
    return feed_emit(feed, &event);
}

bool connector_start(connector_t *connector)
{
    if (connector->feed->plan.started) {
        return true;
    }
    bool good = feed_start(connector->feed);
    connector->levels |= pins_idle_levels(connector->feed->plan.setup.bus) & CLOCKED_PINS;
    for (size_t i = 0; good && i < connector->held_count; i++) {
        good = send(connector, connector->held[i]);
    }
    return good;
}

static bool is_same_kind(bus_t a, bus_t b)
{
    return a == b || (bus_is_spi(a) && bus_is_spi(b)) || (bus_is_parallel(a) && bus_is_parallel(b));
}

bool connector_use(connector_t *connector, bus_t bus)
{
    feed_t *feed = connector->feed;
    if (!feed->plan.started && !feed->plan.stated.has[SETTING_BUS]) {
        plan_state(&feed->plan, SETTING_BUS, bus);
    }
    const bool started = connector_start(connector);
    const bus_t panel_bus = started ? feed->plan.setup.bus : BUS_COUNT;
    return is_same_kind(panel_bus, bus) ||
           FAIL(feed->problem, "this is %s traffic, but the panel is on the bus %s", bus_info[bus].title,
                panel_bus < BUS_COUNT ? bus_ids[panel_bus] : "");
}

bool connector_wait(connector_t *connector, ps_t time)
{
    feed_t *feed = connector->feed;
    if (time > TIME_LIMIT - feed->clock.now) {
        return FAIL(feed->problem, "this is past " TIME_LIMIT_TEXT);
    }
    bus_clock_reach(&feed->clock, feed->clock.now + time);
    return true;
}

bool connector_event(connector_t *connector, event_t event)
{
    event.at = connector->feed->clock.now;
    if (connector->feed->plan.started || connector->held_count == CONNECTOR_HELD) {
        return connector_start(connector) && send(connector, event);
    }
    if (event.text) {
        snprintf(connector->held_marks[connector->held_count], CONNECTOR_MARK, "%s", event.text);
        event.text = connector->held_marks[connector->held_count];
    }
    connector->held[connector->held_count++] = event;
    return true;
}

/* ---- Pins ---- */

static bool decode(connector_t *connector)
{
    const uint32_t levels =
        connector->acknowledging ? connector->levels & ~(uint32_t)PIN_DATA : connector->levels;
    return pins_feed(&connector->pins, &(sample_t){connector->feed->clock.now, levels}, 1) &&
           pins_flush(&connector->pins);
}

/* The chip holds SDA low from the fall of SCL after a byte's eighth bit until the next fall. */
static bool will_acknowledge(const connector_t *connector)
{
    const i2c_pins_t *bus = &connector->pins.i2c;
    const i2c_port_t *port = &connector->machine->port;
    if (bus->bits != BYTE_BITS || !machine_listening(connector->machine)) {
        return false;
    }
    if (bus->phase == I2C_ADDRESS) {
        const unsigned address = (bus->shift & UINT8_MAX) >> 1;
        return address == port->address;
    }
    return port->addressed && !bus->reading;
}

bool connector_set(connector_t *connector, uint32_t mask, uint32_t levels)
{
    feed_t *feed = connector->feed;
    const uint32_t changed = (connector->levels ^ levels) & mask;
    const uint32_t rising = changed & levels;
    const uint32_t falling = changed & ~levels;
    if ((changed & CLOCKED_PINS) && !connector->clocked) {
        connector->clocked = true;
        pins_init(&connector->pins, &feed->plan.setup, PIN_RES, feed_emit, feed);
        if (!decode(connector)) {
            return false;
        }
    }
    connector->levels ^= changed;
    if ((rising & PIN_CS) && !feed_end(feed)) {
        return false;
    }
    if (!connector->clocked) {
        if (changed & PIN_RES) {
            return connector_event(connector, (event_t){EVENT_RES, .value = (levels & PIN_RES) != 0});
        }
        return true;
    }
    if (feed->plan.setup.bus == BUS_I2C && (falling & PIN_CLOCK)) {
        connector->acknowledging = will_acknowledge(connector);
    }
    return !changed || decode(connector);
}

/* ---- Whole transfers ---- */

bool connector_i2c_begin(connector_t *connector, uint8_t address, bool reading, bool *acknowledged)
{
    feed_t *feed = connector->feed;
    if (!connector_use(connector, BUS_I2C)) {
        return false;
    }
    *acknowledged = address == connector->machine->port.address && machine_listening(connector->machine);
    bus_clock_set_nacked(&feed->clock, !*acknowledged);
    const bool good = feed_begin(feed, address, reading);
    bus_clock_set_nacked(&feed->clock, false);
    if (good && !*acknowledged) {
        return feed_end(feed);
    }
    return good;
}

bool connector_spi(connector_t *connector, const uint8_t *bytes, size_t count)
{
    feed_t *feed = connector->feed;
    if (!connector_use(connector, BUS_SPI4)) {
        return false;
    }
    if (connector->levels & PIN_CS) {
        const double duration = BYTE_BITS * (double)count * (double)feed->clock.cycle;
        connector->unselected_clocks += BYTE_BITS * (uint64_t)count;
        return connector_wait(connector, (ps_t)MIN(duration, (double)NEVER));
    }
    connector->ever_selected = true;
    if (!feed->clock.in_transfer && !feed_begin(feed, 0, false)) {
        return false;
    }
    return feed_write(feed, bytes, count, connector->levels & PIN_DC);
}

bool connector_sync(connector_t *connector)
{
    feed_t *feed = connector->feed;
    if (!connector_start(connector) || !feed_wait(feed, 0)) {
        return false;
    }
    const bool spi_pins = connector->clocked && bus_is_spi(feed->plan.setup.bus);
    const uint64_t ignored_clocks =
        connector->unselected_clocks + (spi_pins ? connector->pins.spi.unselected_clocks : 0);
    if (connector->clocked && connector->pins.stopwatch.gauges[T_CYCLE].worst != NEVER) {
        feed_take_timing(feed, &connector->pins.stopwatch);
    }
    const bool never_selected = !connector->ever_selected && !feed->has_pins;
    if (ignored_clocks < BYTE_BITS || !never_selected || connector->unselected_reported) {
        return true;
    }
    connector->unselected_reported = true;
    return connector_event(connector, (event_t){EVENT_FAULT, .fault = FAULT_NOT_SELECTED,
                                                .value = (int32_t)MIN(ignored_clocks, INT32_MAX)});
}
