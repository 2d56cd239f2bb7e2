/* The 6800 and 8080 buses. An access lasts while CS# is low and a strobe is active, and its byte is
 * taken as it ends. On the 6800 bus either E or CS# may end it; on the 8080 bus only the strobe. */
#include "core/pins/decoders.h"

void parallel_pins_start(pins_t *pins)
{
    pins->parallel = (parallel_pins_t){.started = LONG_AGO,
                                       .ended = LONG_AGO,
                                       .data_at = LONG_AGO,
                                       .dc_at = LONG_AGO,
                                       .selected_at = LONG_AGO,
                                       .deselected_at = LONG_AGO,
                                       .dc_early = LONG_AGO,
                                       .cs_early = LONG_AGO};
}

static bool is_6800(const pins_t *pins)
{
    return pins->setup->bus == BUS_6800;
}

/* The strobe is E, high, on the 6800 bus. On the 8080 bus it is WR# or RD#, low. */
static bool strobed(const pins_t *pins, uint32_t levels)
{
    return is_6800(pins) ? levels & PIN_RD : ~levels & (PIN_WR | PIN_RD);
}

static bool active(const pins_t *pins, uint32_t levels)
{
    return strobed(pins, levels) && !(levels & PIN_CS);
}

static figure_t cs_hold(const parallel_pins_t *bus)
{
    return bus->reading ? T_CSH : T_CSF;
}

static void begin_access(pins_t *pins, ps_t at, uint32_t levels)
{
    parallel_pins_t *bus = &pins->parallel;
    stopwatch_t *stopwatch = &pins->stopwatch;
    bus->reading = is_6800(pins) ? levels & PIN_WR : !(levels & PIN_RD);
    stopwatch_note(stopwatch, T_CYCLE, bus->started, at);
    stopwatch_note(stopwatch, T_AS, bus->dc_at, at);
    if (is_6800(pins)) {
        stopwatch_note(stopwatch, T_PWCSH, bus->ended, at);
    } else {
        stopwatch_note(stopwatch, bus->reading ? T_PWHR : T_PWHW, bus->ended, at);
        stopwatch_note(stopwatch, T_CS, bus->selected_at, bus->strobed_at);
    }
    bus->started = at;
    bus->dc_held = bus->data_held = false;
}

static figure_t pulse_width(const pins_t *pins)
{
    if (is_6800(pins)) {
        return pins->parallel.reading ? T_PWCSL_READ : T_PWCSL_WRITE;
    }
    return pins->parallel.reading ? T_PWLR : T_PWLW;
}

static void time_access(pins_t *pins, ps_t at)
{
    const parallel_pins_t *bus = &pins->parallel;
    stopwatch_t *stopwatch = &pins->stopwatch;
    stopwatch_note(stopwatch, pulse_width(pins), bus->started, at);
    if (bus->dc_early != LONG_AGO) {
        stopwatch_note(stopwatch, T_AH, at, bus->dc_early);
    }
    if (!bus->reading) {
        stopwatch_note(stopwatch, T_DSW, bus->data_at, at);
    } else if (bus->data_at > bus->started) {
        stopwatch_note_longest(stopwatch, T_ACC, bus->started, bus->data_at);
    }
}

/* Data and D/C are taken from before the edge, so a change in the same sample has a hold time of zero. */
static void end_access(pins_t *pins, ps_t at)
{
    parallel_pins_t *bus = &pins->parallel;
    if (bus->started == LONG_AGO) {
        return; /* pins that were low when the input began are no access */
    }
    time_access(pins, at);
    if (!bus->begun) {
        bus->begun = true;
        pins_emit(pins, (event_t){EVENT_BEGIN, .at = bus->started});
    }
    if (bus->reading) {
        pins_emit(pins, (event_t){EVENT_READ, .at = at, .count = 1, .data = pins->levels & PIN_DC});
    } else {
        pins_emit_byte(pins, at, (uint8_t)pins->levels, pins->levels & PIN_DC);
    }
    bus->ended = at;
    bus->dc_early = LONG_AGO;
    bus->dc_held = bus->data_held = true;
}

static void data_changes(pins_t *pins, ps_t at)
{
    parallel_pins_t *bus = &pins->parallel;
    if (bus->data_held) {
        stopwatch_note(&pins->stopwatch, bus->reading ? T_DHR : T_DHW, bus->ended, at);
    }
    if (bus->data_held && !bus->reading) {
        stopwatch_note(&pins->stopwatch, T_DW, bus->started, at);
    }
    bus->data_held = false;
    bus->data_at = at;
}

static void address_changes(pins_t *pins, ps_t at, bool inside_access)
{
    parallel_pins_t *bus = &pins->parallel;
    if (inside_access) {
        bus->dc_early = at;
    } else if (bus->dc_held) {
        stopwatch_note(&pins->stopwatch, T_AH, bus->ended, at);
    }
    bus->dc_held = false;
    bus->dc_at = at;
}

static void select_changes(pins_t *pins, ps_t at, bool selected)
{
    parallel_pins_t *bus = &pins->parallel;
    if (selected) {
        stopwatch_note(&pins->stopwatch, T_PWCSH, bus->deselected_at, at);
        bus->selected_at = at;
        return;
    }
    if (bus->begun) {
        stopwatch_note(&pins->stopwatch, cs_hold(bus), bus->ended, at);
        pins_emit(pins, (event_t){EVENT_END, .at = at});
        bus->deselected_at = at;
    }
    bus->begun = false;
}

static void decode(pins_t *pins, ps_t at, uint32_t levels)
{
    parallel_pins_t *bus = &pins->parallel;
    const uint32_t changed = levels ^ pins->levels;
    const bool was_active = active(pins, pins->levels);
    const bool is_active = active(pins, levels);
    if (changed & PINS_POWER_AND_RESET) {
        pins_power_and_reset(pins, at, levels);
    }
    const bool access_ends = was_active && !is_active;
    if (access_ends && (is_6800(pins) || !strobed(pins, levels))) {
        end_access(pins, at);
    } else if (access_ends && bus->started != LONG_AGO) {
        bus->cs_early = at; /* CS# left before the strobe, so the byte is lost */
    } else if (bus->cs_early != LONG_AGO && !strobed(pins, levels)) {
        stopwatch_note(&pins->stopwatch, cs_hold(bus), at, bus->cs_early);
        bus->cs_early = LONG_AGO;
    }
    if (changed & PINS_PARALLEL) {
        data_changes(pins, at);
    }
    if (changed & (is_6800(pins) ? PIN_DC | PIN_WR : PIN_DC)) {
        address_changes(pins, at, was_active && is_active && bus->started != LONG_AGO);
    }
    if (changed & PIN_CS) {
        select_changes(pins, at, !(levels & PIN_CS));
    }
    if (strobed(pins, levels) && !strobed(pins, pins->levels)) {
        bus->strobed_at = at;
    }
    if (is_active && !was_active) {
        begin_access(pins, at, levels);
    }
    pins->levels = levels;
}

void parallel_pins_feed(pins_t *pins, const sample_t *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        decode(pins, samples[i].at, (uint32_t)samples[i].levels);
    }
}
