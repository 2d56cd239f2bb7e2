/* Decodes 4-wire and 3-wire SPI. The chip acts only on rising edges, so modes 0 and 3 are the same to it. */
#include "core/pins/decoders.h"

enum { SPI3_DC_BIT = 1 << 8 };

static unsigned word_bits(const pins_t *pins)
{
    return bus_info[pins->setup->bus].byte_cycles;
}

void spi_pins_start(pins_t *pins)
{
    pins->spi = (spi_pins_t){.rose = LONG_AGO,
                             .fell = LONG_AGO,
                             .fell_before_rise = LONG_AGO,
                             .data_at = LONG_AGO,
                             .dc_at = LONG_AGO,
                             .selected_at = LONG_AGO};
}

static void take_word(pins_t *pins, ps_t at, bool dc)
{
    spi_pins_t *bus = &pins->spi;
    if (!bus->begun) {
        bus->begun = true;
        pins_emit(pins, (event_t){EVENT_BEGIN, .at = bus->word_at});
    }
    /* 3-wire SPI has no D/C pin, and sends that bit before the byte. */
    const bool data = pins->setup->bus == BUS_SPI3 ? bus->shift & SPI3_DC_BIT : dc;
    pins_emit_byte(pins, at, (uint8_t)bus->shift, data);
    bus->bits = 0;
    bus->raced = false;
}

static inline void clock_rises(pins_t *pins, ps_t at, bool mosi, bool dc)
{
    spi_pins_t *bus = &pins->spi;
    stopwatch_t *stopwatch = &pins->stopwatch;
    if (pins->skip_bits > 0) {
        pins->skip_bits--;
        return;
    }
    stopwatch_note(stopwatch, T_CYCLE, bus->rose, at);
    stopwatch_note(stopwatch, T_CLKL, bus->fell, at);
    stopwatch_note(stopwatch, T_DSW, bus->data_at, at);
    if (bus->bits == 0) {
        stopwatch_note(stopwatch, T_CSS, bus->selected_at, at);
        stopwatch_note(stopwatch, T_AS, bus->dc_at, at);
        bus->word_at = at;
    }
    bus->rose = at;
    bus->fell_before_rise = bus->fell;
    bus->data_held = bus->dc_held = true;
    bus->shift = bus->shift << 1 | mosi;
    bus->bits++;
    if (bus->bits == word_bits(pins)) {
        take_word(pins, at, dc);
    }
}

static inline void data_changes(pins_t *pins, ps_t at)
{
    spi_pins_t *bus = &pins->spi;
    if (bus->data_held) {
        stopwatch_note(&pins->stopwatch, T_DHW, bus->rose, at);
        stopwatch_note(&pins->stopwatch, T_DW, bus->fell_before_rise, at);
    }
    bus->data_held = false;
    bus->data_at = at;
}

/* The chip takes D/C at the eighth edge, but the SSD1315 and one module ask for it to be steady. */
static void dc_changes(pins_t *pins, ps_t at)
{
    spi_pins_t *bus = &pins->spi;
    if (bus->bits > 0 && !bus->raced) {
        bus->raced = true;
        pins_emit_fault(pins, at, FAULT_DC_RACE, bus->bits);
    } else if (bus->dc_held) {
        stopwatch_note(&pins->stopwatch, T_AH, bus->rose, at);
    }
    bus->dc_held = false;
    bus->dc_at = at;
}

static void close_transfer(pins_t *pins, ps_t at)
{
    spi_pins_t *bus = &pins->spi;
    if (bus->begun) {
        pins_emit(pins, (event_t){EVENT_END, .at = at});
    }
    bus->bits = pins->skip_bits = 0;
    bus->begun = bus->raced = false;
}

static void deselect(pins_t *pins, ps_t at)
{
    spi_pins_t *bus = &pins->spi;
    /* Pins that wander while the board starts, before CS# has ever fallen, are no transfer. */
    const bool real = bus->selected_at != LONG_AGO || bus->begun;
    if (real && bus->bits > 0 && pins->levels & PIN_RES) {
        pins_emit_fault(pins, at, FAULT_PARTIAL_BYTE, bus->bits);
    } else if (bus->begun) {
        stopwatch_note(&pins->stopwatch, T_CSH, bus->rose, at);
    }
    close_transfer(pins, at);
}

/* Handles a sample in which some pin other than SCLK and MOSI changed. A change in the same sample as a
 * word's last rising edge is taken to come after that edge. One in the same sample as any other edge comes
 * before. */
static void decode_control(pins_t *pins, ps_t at, uint32_t levels)
{
    spi_pins_t *bus = &pins->spi;
    const uint32_t changed = levels ^ pins->levels;
    if (changed & PINS_POWER_AND_RESET) {
        const bool emptied = pins_power_and_reset(pins, at, levels);
        if (emptied) {
            close_transfer(pins, at);
        }
    }
    const bool clock_rose = changed & levels & PIN_CLOCK;
    const bool was_selected = !(pins->levels & PIN_CS);
    if (clock_rose && was_selected && bus->bits + 1 == word_bits(pins)) {
        clock_rises(pins, at, levels & PIN_DATA, pins->levels & PIN_DC);
        pins->levels |= PIN_CLOCK;
    }
    if (changed & levels & PIN_CS) {
        deselect(pins, at);
    } else if (changed & PIN_CS) {
        bus->selected_at = at;
    }
    if (changed & PIN_DC && pins->setup->bus == BUS_SPI4) {
        dc_changes(pins, at);
    }
}

void spi_pins_feed(pins_t *pins, const sample_t *samples, size_t count)
{
    spi_pins_t *bus = &pins->spi;
    for (const sample_t *sample = samples; sample < samples + count; sample++) {
        const uint32_t levels = (uint32_t)sample->levels;
        if ((levels ^ pins->levels) & ~(uint32_t)(PIN_CLOCK | PIN_DATA)) {
            decode_control(pins, sample->at, levels);
        }
        const uint32_t changed = levels ^ pins->levels;
        pins->levels = levels;
        if (changed & PIN_DATA) {
            data_changes(pins, sample->at);
        }
        if (!(changed & PIN_CLOCK)) {
            continue;
        }
        if (levels & PIN_CS) {
            if (levels & PIN_CLOCK) {
                bus->unselected_clocks++;
            }
            bus->fell = LONG_AGO;
        } else if (levels & PIN_CLOCK) {
            clock_rises(pins, sample->at, levels & PIN_DATA, levels & PIN_DC);
        } else {
            stopwatch_note(&pins->stopwatch, T_CLKH, bus->rose, sample->at);
            bus->fell = sample->at;
        }
    }
}

void spi_pins_finish(pins_t *pins)
{
    const spi_pins_t *bus = &pins->spi;
    if (bus->rose == LONG_AGO && bus->unselected_clocks >= word_bits(pins)) {
        pins_emit_fault(pins, bus->data_at, FAULT_NOT_SELECTED,
                        (unsigned)MIN(bus->unselected_clocks, INT32_MAX));
    }
}
