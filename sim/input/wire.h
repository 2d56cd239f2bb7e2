/* The connector as live firmware drives it: whole transfers, single pins, or both. The bus need not be
 * named: the first traffic shows it, and what comes before is held until then. */
#ifndef SIM_INPUT_WIRE_H
#define SIM_INPUT_WIRE_H

#include "core/bus/pins.h"
#include "core/machine.h"
#include "sim/input/feed.h"

enum { WIRE_HELD = 64, WIRE_MARK = 96 };

typedef struct {
    feed_t *feed;
    const machine_t *machine; /* that the feed drives, for its acknowledge */
    uint32_t levels;
    bool clocked; /* a clock, data or strobe pin has moved, so pins are being decoded */
    bool acknowledging;
    pins_t pins;
    uint64_t unselected_clocks;
    bool ever_selected, unselected_told;

    event_t held[WIRE_HELD];
    char held_marks[WIRE_HELD][WIRE_MARK];
    size_t held_count;
} wire_t;

/* CS# is low, as if it were tied, until it is set. */
void wire_init(wire_t *wire, feed_t *feed, const machine_t *machine);

/* Starts the feed on `bus`, unless it has one. Fails if that one is of another kind. */
bool wire_use(wire_t *wire, bus_t bus);

/* Starts it on whichever bus it has, or on the module's first. */
bool wire_start(wire_t *wire);

/* Brings the feed up to date, before its results are read. */
bool wire_sync(wire_t *wire);

/* All of these happen at feed->now. */
bool wire_wait(wire_t *wire, ps_t time);
bool wire_event(wire_t *wire, event_t event); /* POWER, whose value may be RAIL_ON, or MARK */

/* Sets the pins of `mask` to their bits in `levels`. A clock or data pin needs wire_use() first. */
bool wire_set(wire_t *wire, uint32_t mask, uint32_t levels);

/* A START, or a repeated one, and an address. The transfer ends at once if nothing acknowledges. */
bool wire_i2c_begin(wire_t *wire, uint8_t address, bool reading, bool *acknowledged);

/* Bytes from an SPI peripheral, under the present levels of CS# and D/C#. */
bool wire_spi(wire_t *wire, const uint8_t *bytes, size_t count);

#endif
