#include "sim/pipeline/connector.h"

#include "sim/base/quantity.h"

#include <stdio.h>

enum { CLOCKED_PINS = PINS_PARALLEL | PIN_CLOCK | PIN_DATA | PIN_WR | PIN_RD, ADDRESS_BITS = 8 };

void connector_init(connector_t *connector, feed_t *feed, const machine_t *machine)
{
    *connector = (connector_t){feed, machine, PINS_POWER_AND_RESET};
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

bool connector_use(connector_t *connector, bus_t bus)
{
    feed_t *feed = connector->feed;
    if (!feed->plan.started && !feed->plan.stated.has[SETTING_BUS]) {
        plan_state(&feed->plan, SETTING_BUS, bus);
    }
    const bus_t has = connector_start(connector) ? feed->plan.setup.bus : BUS_COUNT;
    return has == bus || (bus_is_spi(has) && bus_is_spi(bus)) ||
           (bus_is_parallel(has) && bus_is_parallel(bus)) ||
           FAIL(feed->problem, "this is %s traffic, but the panel is on the bus %s", bus_info[bus].title,
                has < BUS_COUNT ? bus_ids[has] : "");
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

/* The chip holds SDA low from the fall after a byte's eighth bit until the next. */
static bool will_acknowledge(const connector_t *connector)
{
    const i2c_pins_t *bus = &connector->pins.i2c;
    const i2c_port_t *port = &connector->machine->port;
    if (bus->bits != ADDRESS_BITS || !machine_listening(connector->machine)) {
        return false;
    }
    return bus->phase == I2C_ADDRESS ? (bus->shift & UINT8_MAX) >> 1 == port->address
                                     : port->addressed && !bus->reading;
}

bool connector_set(connector_t *connector, uint32_t mask, uint32_t levels)
{
    feed_t *feed = connector->feed;
    const uint32_t changed = (connector->levels ^ levels) & mask;
    if (changed & CLOCKED_PINS && !connector->clocked) {
        connector->clocked = true;
        pins_init(&connector->pins, &feed->plan.setup, PIN_RES, feed_emit, feed);
        if (!decode(connector)) {
            return false;
        }
    }
    connector->levels ^= changed;
    if (changed & levels & PIN_CS && !feed_end(feed)) {
        return false;
    }
    if (!connector->clocked) {
        return !(changed & PIN_RES) ||
               connector_event(connector, (event_t){EVENT_RES, .value = (levels & PIN_RES) != 0});
    }
    if (feed->plan.setup.bus == BUS_I2C && changed & ~levels & PIN_CLOCK) {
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
    return good && (*acknowledged || feed_end(feed));
}

bool connector_spi(connector_t *connector, const uint8_t *bytes, size_t count)
{
    feed_t *feed = connector->feed;
    if (!connector_use(connector, BUS_SPI4)) {
        return false;
    }
    if (connector->levels & PIN_CS) {
        connector->unselected_clocks += 8 * (uint64_t)count;
        return connector_wait(connector,
                              (ps_t)MIN(8.0 * (double)count * (double)feed->clock.cycle, (double)NEVER));
    }
    connector->ever_selected = true;
    return (feed->clock.in_transfer || feed_begin(feed, 0, false)) &&
           feed_write(feed, bytes, count, connector->levels & PIN_DC);
}

bool connector_sync(connector_t *connector)
{
    feed_t *feed = connector->feed;
    if (!connector_start(connector) || !feed_wait(feed, 0)) {
        return false;
    }
    const bool spi_pins = connector->clocked && bus_is_spi(feed->plan.setup.bus);
    const uint64_t unheard =
        connector->unselected_clocks + (spi_pins ? connector->pins.spi.unselected_clocks : 0);
    if (connector->clocked && connector->pins.stopwatch.gauges[T_CYCLE].worst != NEVER) {
        feed_take_timing(feed, &connector->pins.stopwatch);
    }
    if (unheard < 8 || connector->ever_selected || feed->has_pins || connector->unselected_told) {
        return true;
    }
    connector->unselected_told = true;
    return connector_event(connector, (event_t){EVENT_FAULT, .fault = FAULT_NOT_SELECTED,
                                                .value = (int32_t)MIN(unheard, INT32_MAX)});
}
