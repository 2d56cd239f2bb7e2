#include "sim/input/wire.h"

#include "sim/base/quantity.h"

#include <stdio.h>

enum { CLOCKED_PINS = PINS_PARALLEL | PIN_CLOCK | PIN_DATA | PIN_WR | PIN_RD, ADDRESS_BITS = 8 };

void wire_init(wire_t *wire, feed_t *feed, const machine_t *machine)
{
    *wire = (wire_t){feed, machine, PINS_POWER_AND_RESET};
}

static bool send(wire_t *wire, event_t event)
{
    feed_t *feed = wire->feed;
    if (event.kind == EVENT_POWER && event.value == RAIL_ON) {
        event.value = voltage_nominal(setup_rail(&feed->setup, event.rail));
    }
    return feed_emit(feed, &event);
}

bool wire_start(wire_t *wire)
{
    if (wire->feed->started) {
        return true;
    }
    bool good = feed_start(wire->feed);
    wire->levels |= pins_idle_levels(wire->feed->setup.bus) & CLOCKED_PINS;
    for (size_t i = 0; good && i < wire->held_count; i++) {
        good = send(wire, wire->held[i]);
    }
    return good;
}

bool wire_use(wire_t *wire, bus_t bus)
{
    feed_t *feed = wire->feed;
    if (!feed->started && !feed->stated.has[SETTING_BUS]) {
        wiring_put(&feed->stated, SETTING_BUS, bus);
    }
    const bus_t has = wire_start(wire) ? feed->setup.bus : BUS_COUNT;
    return has == bus || (bus_is_spi(has) && bus_is_spi(bus)) ||
           (bus_is_parallel(has) && bus_is_parallel(bus)) ||
           FAIL(feed->problem, "this is %s traffic, but the panel is on the bus %s", bus_info[bus].title,
                has < BUS_COUNT ? bus_ids[has] : "");
}

bool wire_wait(wire_t *wire, ps_t time)
{
    feed_t *feed = wire->feed;
    if (time > TIME_LIMIT - feed->now) {
        return FAIL(feed->problem, "this is past " TIME_LIMIT_TEXT);
    }
    feed->now += time;
    return true;
}

bool wire_event(wire_t *wire, event_t event)
{
    event.at = wire->feed->now;
    if (wire->feed->started || wire->held_count == WIRE_HELD) {
        return wire_start(wire) && send(wire, event);
    }
    if (event.text) {
        snprintf(wire->held_marks[wire->held_count], WIRE_MARK, "%s", event.text);
        event.text = wire->held_marks[wire->held_count];
    }
    wire->held[wire->held_count++] = event;
    return true;
}

/* ---- Pins ---- */

static bool decode(wire_t *wire)
{
    const uint32_t levels = wire->acknowledging ? wire->levels & ~(uint32_t)PIN_DATA : wire->levels;
    return pins_feed(&wire->pins, &(sample_t){wire->feed->now, levels}, 1) && pins_flush(&wire->pins);
}

/* The chip holds SDA low from the fall after a byte's eighth bit until the next. */
static bool will_acknowledge(const wire_t *wire)
{
    const i2c_pins_t *bus = &wire->pins.i2c;
    const i2c_port_t *port = &wire->machine->port;
    if (bus->bits != ADDRESS_BITS || !machine_listening(wire->machine)) {
        return false;
    }
    return bus->phase == I2C_ADDRESS ? (bus->shift & UINT8_MAX) >> 1 == port->address
                                     : port->addressed && !bus->reading;
}

bool wire_set(wire_t *wire, uint32_t mask, uint32_t levels)
{
    feed_t *feed = wire->feed;
    const uint32_t changed = (wire->levels ^ levels) & mask;
    if (changed & CLOCKED_PINS && !wire->clocked) {
        wire->clocked = true;
        pins_init(&wire->pins, &feed->setup, PIN_RES, feed_emit, feed);
        if (!decode(wire)) {
            return false;
        }
    }
    wire->levels ^= changed;
    if (changed & levels & PIN_CS && !feed_end(feed)) {
        return false;
    }
    if (!wire->clocked) {
        return !(changed & PIN_RES) ||
               wire_event(wire, (event_t){EVENT_RES, .value = (levels & PIN_RES) != 0});
    }
    if (feed->setup.bus == BUS_I2C && changed & ~levels & PIN_CLOCK) {
        wire->acknowledging = will_acknowledge(wire);
    }
    return !changed || decode(wire);
}

/* ---- Whole transfers ---- */

bool wire_i2c_begin(wire_t *wire, uint8_t address, bool reading, bool *acknowledged)
{
    feed_t *feed = wire->feed;
    if (!wire_use(wire, BUS_I2C)) {
        return false;
    }
    *acknowledged = address == wire->machine->port.address && machine_listening(wire->machine);
    feed->nacked = !*acknowledged;
    const bool good = feed_begin(feed, address, reading);
    feed->nacked = false;
    return good && (*acknowledged || feed_end(feed));
}

bool wire_spi(wire_t *wire, const uint8_t *bytes, size_t count)
{
    feed_t *feed = wire->feed;
    if (!wire_use(wire, BUS_SPI4)) {
        return false;
    }
    if (wire->levels & PIN_CS) {
        wire->unselected_clocks += 8 * (uint64_t)count;
        return wire_wait(wire, (ps_t)MIN(8.0 * (double)count * (double)feed->cycle, (double)NEVER));
    }
    wire->ever_selected = true;
    return (feed->in_transfer || feed_begin(feed, 0, false)) &&
           feed_write(feed, bytes, count, wire->levels & PIN_DC);
}

bool wire_sync(wire_t *wire)
{
    feed_t *feed = wire->feed;
    if (!wire_start(wire) || !feed_wait(feed, 0)) {
        return false;
    }
    const bool spi_pins = wire->clocked && bus_is_spi(feed->setup.bus);
    const uint64_t unheard = wire->unselected_clocks + (spi_pins ? wire->pins.spi.unselected_clocks : 0);
    feed->has_pins = wire->clocked && wire->pins.stopwatch.gauges[T_CYCLE].worst != NEVER;
    feed->stopwatch = wire->pins.stopwatch;
    if (unheard < 8 || wire->ever_selected || feed->has_pins || wire->unselected_told) {
        return true;
    }
    wire->unselected_told = true;
    return wire_event(
        wire, (event_t){EVENT_FAULT, .fault = FAULT_NOT_SELECTED, .value = (int32_t)MIN(unheard, INT32_MAX)});
}
