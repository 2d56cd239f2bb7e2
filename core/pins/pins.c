#include "core/pins/pins.h"

#include "core/pins/decoders.h"

#include <stdlib.h>

static const struct {
    void (*start)(pins_t *pins);
    void (*feed)(pins_t *pins, const sample_t *samples, size_t count);
    void (*finish)(pins_t *pins);
} decoders[BUS_COUNT] = {
    [BUS_I2C] = {i2c_pins_start, i2c_pins_feed, i2c_pins_finish},
    [BUS_SPI4] = {spi_pins_start, spi_pins_feed, spi_pins_finish},
    [BUS_SPI3] = {spi_pins_start, spi_pins_feed, spi_pins_finish},
    [BUS_6800] = {parallel_pins_start, parallel_pins_feed},
    [BUS_8080] = {parallel_pins_start, parallel_pins_feed},
};

uint32_t pins_idle_levels(bus_t bus)
{
    static const uint32_t high[BUS_COUNT] = {[BUS_I2C] = PIN_CLOCK | PIN_DATA, [BUS_8080] = PIN_WR | PIN_RD};
    return high[bus] | PINS_POWER_AND_RESET;
}

void pins_init(pins_t *pins, const setup_t *setup, uint32_t probed, event_handler_t *handler, void *context)
{
    *pins = (pins_t){.setup = setup, .handler = handler, .context = context, .probed = probed};
    ps_t limits[FIGURE_COUNT] = {0};
    for (figure_t figure = 0; figure < FIGURE_COUNT && setup->module.controller; figure++) {
        limits[figure] =
            strictest_limit(&setup->module, setup->bus, figure, voltage_nominal(&setup->module.logic));
    }
    stopwatch_init(&pins->stopwatch, limits);
}

static void send(pins_t *pins, event_t *event)
{
    /* A BEGIN is dated back to its first edge, but never to before an event that has gone out. */
    event->at = MAX(event->at, pins->last_event);
    pins->last_event = event_end(event);
    if (!pins->stopped) {
        pins->stopped = !pins->handler(pins->context, event);
    }
}

/* Sends the bytes that have been gathered, if any. Returns whether the handler wants more. */
static bool send_run(pins_t *pins)
{
    byte_run_t *run = &pins->run;
    if (run->count > 0) {
        const ps_t step = run->count > 1 ? (run->last - run->first) / (ps_t)(run->count - 1) : 0;
        send(pins, &(event_t){EVENT_WRITE, .at = run->first, .step = step, .count = run->count,
                              .bytes = run->bytes, .data = run->data});
        run->count = 0;
    }
    return !pins->stopped;
}

void pins_emit(pins_t *pins, event_t event)
{
    send_run(pins);
    send(pins, &event);
}

void pins_emit_byte(pins_t *pins, ps_t at, uint8_t byte, bool data)
{
    byte_run_t *run = &pins->run;
    const ps_t step = at - run->last;
    if (run->count == 1) {
        run->step = step;
    }
    if (run->count == RUN_BYTES_MAX || data != run->data ||
        llabs(step - run->step) > pins->setup->resolution) {
        send_run(pins);
    }
    if (run->count == 0) {
        run->first = at;
    }
    run->last = at;
    run->data = data;
    run->bytes[run->count++] = byte;
}

void pins_emit_fault(pins_t *pins, ps_t at, fault_t fault, unsigned value)
{
    pins->faults++;
    pins_emit(pins, (event_t){EVENT_FAULT, .at = at, .fault = fault, .value = (int32_t)value});
}

/* A digital channel only says on or off, so on is taken as the nominal voltage. */
static void emit_rail(pins_t *pins, ps_t at, rail_t rail, bool on, bool assumed)
{
    const int32_t millivolts = on ? voltage_nominal(setup_rail(pins->setup, rail)) : 0;
    pins_emit(pins, (event_t){EVENT_POWER, .at = at, .rail = rail, .value = millivolts, .assumed = assumed});
}

bool pins_power_and_reset(pins_t *pins, ps_t at, uint32_t levels)
{
    const uint32_t changed = levels ^ pins->levels;
    const bool tied = !(pins->probed & PIN_PANEL); /* an unprobed panel rail follows the logic supply */
    const uint32_t panel = tied ? PIN_LOGIC : PIN_PANEL;
    /* When both rails move in one sample, the panel's goes down first and comes up last. */
    if (changed & panel & ~levels) {
        emit_rail(pins, at, RAIL_PANEL, false, tied);
    }
    if (changed & PIN_LOGIC) {
        emit_rail(pins, at, RAIL_LOGIC, levels & PIN_LOGIC, false);
    }
    if (changed & panel & levels) {
        emit_rail(pins, at, RAIL_PANEL, true, tied);
    }
    if (changed & PIN_RES) {
        pins_emit(pins, (event_t){EVENT_RES, .at = at, .value = (levels & PIN_RES) != 0});
    }
    return changed & (PIN_RES | PIN_LOGIC);
}

/* Nobody knows since when the first levels have stood, so they are reported as assumed. */
static void start(pins_t *pins, sample_t first)
{
    pins->started = true;
    pins->levels = (uint32_t)first.levels;
    if (pins->probed & (PIN_LOGIC | PIN_PANEL)) {
        const uint32_t panel = pins->probed & PIN_PANEL ? PIN_PANEL : PIN_LOGIC;
        emit_rail(pins, first.at, RAIL_LOGIC, first.levels & PIN_LOGIC, true);
        emit_rail(pins, first.at, RAIL_PANEL, first.levels & panel, true);
    }
    if (!(first.levels & PIN_RES)) {
        pins_emit(pins, (event_t){EVENT_RES, .at = first.at, .value = 0, .assumed = true});
    }
    decoders[pins->setup->bus].start(pins);
}

bool pins_feed(pins_t *pins, const sample_t *samples, size_t count)
{
    if (!pins->started && count > 0) {
        start(pins, samples[0]);
        samples++;
        count--;
    }
    decoders[pins->setup->bus].feed(pins, samples, count);
    return send_run(pins);
}

bool pins_flush(pins_t *pins)
{
    if (pins->setup->bus == BUS_I2C) {
        i2c_pins_flush(pins);
    }
    return send_run(pins);
}

bool pins_finish(pins_t *pins)
{
    if (pins->started && decoders[pins->setup->bus].finish) {
        decoders[pins->setup->bus].finish(pins);
    }
    return send_run(pins);
}
