/* The calls that a driver's bus layer makes. */
#include "sim/library/panel.h"

enum { I2C_ADDRESS_MAX = 0x7F, MILLIVOLTS_MAX = 1000000 };

/* Whether the panel still takes traffic; if so, its results are about to change. */
static bool ready(oledsim_t *panel)
{
    if (!panel) {
        return false;
    }
    panel->concluded = false;
    return !*panel->refusal.text;
}

static oledsim_status_t i2c_begin(oledsim_t *panel, uint8_t address, bool reading)
{
    bool acknowledged = false;
    if (!ready(panel)) {
        return OLEDSIM_ERROR;
    }
    if (address > I2C_ADDRESS_MAX) {
        problem_set(&panel->refusal, "%02X is not a 7-bit address", address);
        return OLEDSIM_ERROR;
    }
    if (!connector_i2c_begin(&panel->connector, address, reading, &acknowledged)) {
        return OLEDSIM_ERROR;
    }
    if (!acknowledged) {
        panel->no_stop = false;
        return OLEDSIM_NACK;
    }
    return OLEDSIM_OK;
}

static bool i2c_end(oledsim_t *panel)
{
    if (panel->no_stop) {
        panel->no_stop = false;
        return true;
    }
    return feed_end(&panel->feed);
}

oledsim_status_t oledsim_i2c_write(oledsim_t *panel, uint8_t address, const uint8_t *bytes, size_t count)
{
    const oledsim_status_t status = i2c_begin(panel, address, false);
    if (status != OLEDSIM_OK) {
        return status;
    }
    return status_of(feed_write(&panel->feed, bytes, count, false) && i2c_end(panel));
}

oledsim_status_t oledsim_i2c_write_control(oledsim_t *panel, uint8_t address, uint8_t control,
                                           const uint8_t *bytes, size_t count)
{
    const oledsim_status_t status = i2c_begin(panel, address, false);
    if (status != OLEDSIM_OK) {
        return status;
    }
    return status_of(feed_write(&panel->feed, &control, 1, false) &&
                     feed_write(&panel->feed, bytes, count, false) && i2c_end(panel));
}

oledsim_status_t oledsim_i2c_read(oledsim_t *panel, uint8_t address, uint8_t *bytes, size_t count)
{
    const oledsim_status_t status = i2c_begin(panel, address, true);
    if (status != OLEDSIM_OK) {
        return status;
    }
    return status_of(feed_read(&panel->feed, bytes, count, false) && i2c_end(panel));
}

oledsim_status_t oledsim_i2c_no_stop(oledsim_t *panel)
{
    if (!ready(panel)) {
        return OLEDSIM_ERROR;
    }
    panel->no_stop = true;
    return OLEDSIM_OK;
}

oledsim_status_t oledsim_spi_write(oledsim_t *panel, const uint8_t *bytes, size_t count)
{
    return status_of(ready(panel) && connector_spi(&panel->connector, bytes, count));
}

static oledsim_status_t transfer(oledsim_t *panel, const uint8_t *bytes, size_t count, bool data)
{
    return status_of(ready(panel) && connector_start(&panel->connector) && feed_open(&panel->feed, data) &&
                     feed_write(&panel->feed, bytes, count, data) && feed_end(&panel->feed));
}

oledsim_status_t oledsim_command(oledsim_t *panel, const uint8_t *bytes, size_t count)
{
    return transfer(panel, bytes, count, false);
}

oledsim_status_t oledsim_data(oledsim_t *panel, const uint8_t *bytes, size_t count)
{
    return transfer(panel, bytes, count, true);
}

static const struct {
    uint32_t mask;
    bus_t bus; /* the bus that using this pin implies, or BUS_COUNT if it implies none */
} pins[] = {
    [OLEDSIM_RES] = {PIN_RES, BUS_COUNT},  [OLEDSIM_DC] = {PIN_DC, BUS_COUNT},
    [OLEDSIM_CS] = {PIN_CS, BUS_COUNT},    [OLEDSIM_SCL] = {PIN_CLOCK, BUS_I2C},
    [OLEDSIM_SDA] = {PIN_DATA, BUS_I2C},   [OLEDSIM_SCLK] = {PIN_CLOCK, BUS_SPI4},
    [OLEDSIM_MOSI] = {PIN_DATA, BUS_SPI4}, [OLEDSIM_WR] = {PIN_WR, BUS_8080},
    [OLEDSIM_RD] = {PIN_RD, BUS_8080},     [OLEDSIM_E] = {PIN_RD, BUS_6800},
    [OLEDSIM_RW] = {PIN_WR, BUS_6800},     [OLEDSIM_D0_TO_D7] = {PINS_PARALLEL, BUS_8080},
};

/* What connector_set() takes as `levels`. For a single pin, the mask picks out its bit. */
static uint32_t levels_for(oledsim_pin_t pin, int level)
{
    if (pin == OLEDSIM_D0_TO_D7) {
        return (uint32_t)level;
    }
    return level ? UINT32_MAX : 0;
}

oledsim_status_t oledsim_pin(oledsim_t *panel, oledsim_pin_t pin, int level)
{
    if (!ready(panel)) {
        return OLEDSIM_ERROR;
    }
    if ((size_t)pin >= COUNT_OF(pins)) {
        problem_set(&panel->refusal, "there is no pin %d", (int)pin);
        return OLEDSIM_ERROR;
    }
    connector_t *connector = &panel->connector;
    const bool implies_bus = pins[pin].bus != BUS_COUNT;
    if (implies_bus && !connector_use(connector, pins[pin].bus)) {
        return OLEDSIM_ERROR;
    }
    const uint32_t levels = levels_for(pin, level);
    const uint32_t changed = (levels ^ connector->levels) & pins[pin].mask;
    if (!changed) {
        return OLEDSIM_OK;
    }
    /* Bit-banged changes with no delay between them are put one clock cycle apart. */
    const bool banging = connector->clocked || implies_bus;
    const bool needs_delay = banging && pin != OLEDSIM_RES && panel->pin_moved_at == panel->feed.clock.now;
    if (needs_delay && !connector_wait(connector, panel->feed.clock.cycle)) {
        return OLEDSIM_ERROR;
    }
    panel->pin_moved_at = panel->feed.clock.now;
    return status_of(connector_set(connector, pins[pin].mask, levels));
}

int oledsim_sda(const oledsim_t *panel)
{
    if (!panel) {
        return 1;
    }
    if (panel->connector.acknowledging) {
        return 0;
    }
    if (!panel->feed.plan.started) {
        return 1; /* the bus is idle */
    }
    return (panel->connector.levels & PIN_DATA) != 0;
}

oledsim_status_t oledsim_power(oledsim_t *panel, oledsim_rail_t rail, int millivolts)
{
    if (!ready(panel)) {
        return OLEDSIM_ERROR;
    }
    if ((unsigned)rail >= RAIL_COUNT || millivolts < OLEDSIM_TYPICAL || millivolts > MILLIVOLTS_MAX) {
        problem_set(&panel->refusal, "rail %d cannot be set to %d mV", (int)rail, millivolts);
        return OLEDSIM_ERROR;
    }
    const event_t event = {EVENT_POWER, .rail = (rail_t)rail, .value = millivolts};
    return status_of(connector_event(&panel->connector, event));
}

oledsim_status_t oledsim_delay(oledsim_t *panel, uint64_t nanoseconds)
{
    const uint64_t longest = NEVER / NANOSECOND; /* so that the product cannot overflow */
    const ps_t time = (ps_t)MIN(nanoseconds, longest) * NANOSECOND;
    return status_of(ready(panel) && connector_wait(&panel->connector, time));
}

uint64_t oledsim_time_ns(const oledsim_t *panel)
{
    return panel ? (uint64_t)(panel->feed.clock.now / NANOSECOND) : 0;
}

/* A transfer's rate is judged as it begins, so an SPI transfer that is under way is begun again. */
oledsim_status_t oledsim_set_rate(oledsim_t *panel, uint32_t hertz)
{
    if (!ready(panel)) {
        return OLEDSIM_ERROR;
    }
    if (hertz == 0) {
        problem_set(&panel->refusal, "the bus rate cannot be 0 Hz");
        return OLEDSIM_ERROR;
    }
    feed_t *feed = &panel->feed;
    const ps_t cycle = (SECOND + hertz / 2) / hertz;
    bool good = true;
    if (cycle != feed->clock.cycle && feed->plan.setup.bus != BUS_I2C) {
        good = feed_end(feed);
    }
    bus_clock_set_cycle(&feed->clock, cycle);
    plan_give(&feed->plan, SETTING_RATE, cycle);
    return status_of(good);
}

oledsim_status_t oledsim_mark(oledsim_t *panel, const char *text)
{
    return status_of(ready(panel) &&
                     connector_event(&panel->connector, (event_t){EVENT_MARK, .text = text ? text : ""}));
}
