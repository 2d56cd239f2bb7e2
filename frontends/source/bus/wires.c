/* Recognises pins by what they do. Two that shift bits are I2C or SPI. One that is low for the first byte on
 * SPI, and high for a later one, is D/C. */
#include "frontends/source/bus/bus.h"

enum { I2C_BYTE_BITS = 9, BANGED_CHANNEL = 1 };

typedef struct {
    const wire_t *wire;
    bool has_moved;
    spot_t spot;
} change_t;

static wire_t *wire_of(wires_t *wires, uint32_t key)
{
    for (size_t i = 0; i < wires->count; i++) {
        if (wires->list[i].key == key) {
            return &wires->list[i];
        }
    }
    /* When the list is full, its last place is used again. */
    if (wires->count < WIRES_MAX) {
        wires->count++;
    }
    wires->list[wires->count - 1] = (wire_t){key};
    return &wires->list[wires->count - 1];
}

/* An input is pulled up, as on I2C. */
static bool is_high(const wire_t *wire)
{
    return wire->high || wire->is_input;
}

/* ---- Whose byte it is ---- */

static bool has_named(const wires_t *wires, named_pin_t name)
{
    for (size_t i = 0; i < wires->count; i++) {
        if (wires->list[i].name == name) {
            return true;
        }
    }
    return false;
}

static void choose_selectors(wires_t *wires, uint32_t channel)
{
    wires->has_channel = true;
    wires->channel = channel;
    for (wire_t *it = wires->list; it < wires->list + wires->count; it++) {
        const bool shifts = wires->shifting == SHIFTS_SPI && (it == wires->clock || it == wires->data);
        it->is_selector =
            it->has_level && !is_high(it) && !shifts && it->name != NAMES_RES && it->name != NAMES_DC;
    }
}

/* Where D/C has no name, it is the one selector that is not named as CS#. */
static byte_side_t side_of_spi(bus_listener_t *bus, uint32_t channel)
{
    wires_t *wires = &bus->wires;
    const lines_t *state = &bus->traffic.state;
    byte_side_t side = state->dc;
    if (!wires->has_channel && (state->dc_set == 0 || state->dc == SIDE_COMMAND)) {
        choose_selectors(wires, channel);
    }
    if (state->dc_set > 0 && wires->has_channel && wires->channel != channel) {
        return SIDE_ELSEWHERE;
    }
    for (const wire_t *it = wires->list; it < wires->list + wires->count; it++) {
        if (it->is_selector && it->name == NAMES_CS && is_high(it)) {
            return SIDE_ELSEWHERE;
        }
        if (it->is_selector && it->name != NAMES_CS && state->dc_set == 0 && side != SIDE_DATA) {
            side = is_high(it) ? SIDE_DATA : SIDE_COMMAND;
        }
    }
    return side;
}

/* What was sent before D/C was first set went to some other device. */
static void disown_earlier(bus_listener_t *bus)
{
    for (bus_step_t *it = bus->traffic.steps; it < bus->traffic.steps + bus->traffic.count; it++) {
        if (it->kind == SENT_BYTE && it->exact && !it->framed && !it->labelled) {
            it->side = SIDE_ELSEWHERE;
        }
    }
    bus->wires.has_channel = false;
}

void wires_send_spi(bus_listener_t *bus, uint32_t channel, value_t byte, bool begins)
{
    wires_t *wires = &bus->wires;
    const bool has_dc = bus->traffic.state.dc_set > 0;
    const bool is_first_with_dc = has_dc && !wires->had_dc;
    if (is_first_with_dc && wires->has_channel && (wires->channel != channel || has_named(wires, NAMES_CS))) {
        disown_earlier(bus);
    }
    wires->had_dc = has_dc;
    traffic_stop(&bus->traffic);
    byte.bits &= UINT8_MAX;
    const byte_side_t side = side_of_spi(bus, channel);
    traffic_add(&bus->traffic, (bus_step_t){SENT_BYTE, side, .exact = true, .begins = begins, .value = byte});
}

/* ---- Bits ---- */

/* The statement that chose a byte is the one that passed it to a function which is still running. */
static spot_t spot_of_byte(const bus_listener_t *bus, value_t byte)
{
    for (size_t depth = bus->run->memory.depth; depth-- > 0;) {
        const value_t argument = bus->calls[depth].values[0];
        if (argument.spot && (argument.bits & UINT8_MAX) == byte.bits) {
            return argument.spot;
        }
    }
    return byte.spot;
}

static void restart(shifter_t *shifter)
{
    shifter->bits = 0;
    shifter->byte = known(0);
}

/* The first whole byte decides which pair of pins is the bus, and whether that is I2C or SPI. */
static void take_byte(bus_listener_t *bus, shifter_t *shifter)
{
    wires_t *wires = &bus->wires;
    value_t byte = {shifter->byte.bits & UINT8_MAX, shifter->byte.origin, shifter->byte.spot};
    byte.spot = spot_of_byte(bus, byte);
    if (wires->shifting == SHIFTS_NOTHING) {
        const bool is_i2c =
            shifter->has_started && (is_display_value(byte) || bus->traffic.state.dc_set == 0);
        wires->shifting = is_i2c ? SHIFTS_I2C : SHIFTS_SPI;
        bus->writers.count = 0; /* a START that went by its name has now been seen */
    }
    if (wires->shifting == SHIFTS_SPI) {
        restart(shifter);
        wires_send_spi(bus, BANGED_CHANNEL, byte, false);
        return;
    }
    if (shifter->has_started) {
        traffic_start(&bus->traffic, true);
    }
    if (bus->traffic.state.open) {
        traffic_byte(&bus->traffic, byte, true);
    }
    shifter->has_started = false;
}

/* Takes a bit at the clock's rising edge. Until the bus has been found, a pair is a candidate only while
 * neither pin has a name, and the data pin is written with a known level for each bit. */
static void on_clock(bus_listener_t *bus, shifter_t *shifter, const wire_t *clock, const wire_t *data,
                     spot_t spot)
{
    wires_t *wires = &bus->wires;
    const bool is_unfit =
        !shifter->is_fresh || data->origin || clock->name != NAMES_NO_PIN || data->name != NAMES_NO_PIN;
    if (is_unfit && wires->shifting == SHIFTS_NOTHING) {
        *shifter = (shifter_t){false};
        return;
    }
    shifter->is_fresh = false;
    shifter->byte.bits = shifter->byte.bits << 1 | is_high(data);
    shifter->byte.spot = spot;
    if (data->origin) {
        shifter->byte.origin = data->origin;
    }
    shifter->bits++;
    if (shifter->bits == 8) {
        wires->clock = clock;
        wires->data = data;
        take_byte(bus, shifter);
    } else if (shifter->bits == I2C_BYTE_BITS) {
        restart(shifter);
    }
}

/* On I2C, data that moves while the clock is high is a START or a STOP. Each bit is written after that. */
static void on_data(bus_listener_t *bus, shifter_t *shifter, const wire_t *clock, const wire_t *data,
                    bool has_moved)
{
    const wires_t *wires = &bus->wires;
    const bool may_be_i2c =
        wires->shifting == SHIFTS_I2C || (wires->shifting == SHIFTS_NOTHING && shifter->bits <= 1);
    shifter->is_fresh = true;
    if (!has_moved || !is_high(clock) || !clock->has_level || !may_be_i2c) {
        return;
    }
    restart(shifter);
    shifter->has_started = !is_high(data);
    if (wires->shifting == SHIFTS_I2C) {
        traffic_stop(&bus->traffic);
    }
}

/* On SPI, CS# ends a word. Nine bits with no D/C would be the three-wire bus. */
static void on_other(bus_listener_t *bus, shifter_t *shifter, spot_t spot)
{
    const wires_t *wires = &bus->wires;
    if (wires->shifting == SHIFTS_SPI && shifter->bits > 0 && bus->traffic.state.dc_set == 0) {
        traffic_unread(&bus->traffic, spot, "these pins shift out a word that is not whole bytes");
    }
    if (wires->shifting != SHIFTS_I2C) {
        restart(shifter);
        shifter->has_started = false;
    }
}

/* Once bytes have left in some other way, pins that move in turn are only D/C, CS# and their like. */
static bool has_sent_otherwise(bus_listener_t *bus)
{
    wires_t *wires = &bus->wires;
    for (size_t i = wires->searched; i < bus->traffic.count; i++) {
        wires->has_other_way |= may_be_command(&bus->traffic.steps[i]);
    }
    wires->searched = bus->traffic.count;
    return wires->has_other_way;
}

static void follow_pair(bus_listener_t *bus, const wire_t *clock, const wire_t *data, const change_t *change)
{
    wires_t *wires = &bus->wires;
    shifter_t *shifter = &wires->shifters[clock - wires->list][data - wires->list];
    if (change->wire == data) {
        on_data(bus, shifter, clock, data, change->has_moved);
    } else if (change->wire != clock) {
        on_other(bus, shifter, change->spot);
    } else if (change->has_moved && is_high(clock)) {
        on_clock(bus, shifter, clock, data, change->spot);
    }
}

/* A pin that has not been written rests high. */
static void follow(bus_listener_t *bus, const wire_t *wire, const wire_t *before, spot_t spot)
{
    const wires_t *wires = &bus->wires;
    const bool was_high = is_high(before) || !before->has_level;
    const change_t change = {wire, .has_moved = is_high(wire) != was_high, .spot = spot};
    bus->departures++;
    if (wires->shifting != SHIFTS_NOTHING) {
        follow_pair(bus, wires->clock, wires->data, &change);
        return;
    }
    if (has_sent_otherwise(bus)) {
        return;
    }
    /* Every pair is tried as a clock and its data, until one of them has shifted a whole byte. */
    for (size_t clock = 0; clock < wires->count; clock++) {
        for (size_t data = 0; data < wires->count && wires->shifting == SHIFTS_NOTHING; data++) {
            if (clock != data) {
                follow_pair(bus, &wires->list[clock], &wires->list[data], &change);
            }
        }
    }
}

void wire_write(bus_listener_t *bus, uint32_t key, value_t level)
{
    wire_t *wire = wire_of(&bus->wires, key);
    bus->wires.written = wire;
    const wire_t before = *wire;
    wire->high = level.bits;
    wire->origin = level.origin;
    wire->has_level = true;
    bus->wires_written++;
    follow(bus, wire, &before, level.spot);
}

void wire_set_input(bus_listener_t *bus, uint32_t key, bool is_input)
{
    wire_t *wire = wire_of(&bus->wires, key);
    const wire_t before = *wire;
    wire->is_input = is_input;
    wire->has_level = true;
    follow(bus, wire, &before, 0);
}
