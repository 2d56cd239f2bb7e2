/* The connector as live firmware drives it: whole transfers, single pins, or both. The bus need not be
 * named: the first traffic shows it, and what comes before is held until then. */
#ifndef SIM_PIPELINE_CONNECTOR_H
#define SIM_PIPELINE_CONNECTOR_H

#include "core/module/machine.h"
#include "core/pins/pins.h"
#include "sim/pipeline/feed.h"

enum { CONNECTOR_HELD = 64, CONNECTOR_MARK = 96 };

typedef struct {
    feed_t *feed;
    const machine_t *machine; /* the one that the feed drives, which decides what is acknowledged */
    uint32_t levels;
    bool clocked; /* a clock, data or strobe pin has moved, so pins are being decoded */
    bool acknowledging;
    pins_t pins;
    uint64_t unselected_clocks;
    bool ever_selected, unselected_reported;

    event_t held[CONNECTOR_HELD];
    char held_marks[CONNECTOR_HELD][CONNECTOR_MARK];
    size_t held_count;
} connector_t;

/* CS# is low, as if it were tied, until it is set. */
void connector_init(connector_t *connector, feed_t *feed, const machine_t *machine);

/* Starts the feed on `bus`, unless it has a bus already. Fails if that is another kind of bus. */
bool connector_use(connector_t *connector, bus_t bus);

/* Starts the feed on the bus that has been named, or else on the module's first bus. */
bool connector_start(connector_t *connector);

/* Brings the feed up to date, before its results are read. */
bool connector_sync(connector_t *connector);

/* All of these happen at feed->clock.now. */
bool connector_wait(connector_t *connector, ps_t time);
bool connector_event(connector_t *connector, event_t event); /* POWER, whose value may be RAIL_ON, or MARK */

/* Sets the pins of `mask` to their bits in `levels`. A clock or data pin needs connector_use() first. */
bool connector_set(connector_t *connector, uint32_t mask, uint32_t levels);

/* A START, or a repeated one, and an address. The transfer ends at once if nothing acknowledges. */
bool connector_i2c_begin(connector_t *connector, uint8_t address, bool reading, bool *acknowledged);

/* Bytes from an SPI peripheral, under the present levels of CS# and D/C#. */
bool connector_spi(connector_t *connector, const uint8_t *bytes, size_t count);

#endif
