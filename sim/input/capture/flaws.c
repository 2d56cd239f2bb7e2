#include "sim/input/capture/flaws.h"

#include <string.h>

static const char *pin_name(uint32_t pins, bus_t bus)
{
    static const struct {
        uint32_t pins;
        const char *name, *on_i2c;
    } names[] = {
        {PIN_DATA, "MOSI", "SDA"}, {PIN_DC, "D/C"}, {PIN_CLOCK, "SCLK"}, {PIN_CS, "CS#"}, {PIN_RES, "RES#"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (pins & names[i].pins) {
            return bus == BUS_I2C && names[i].on_i2c ? names[i].on_i2c : names[i].name;
        }
    }
    return "a data line";
}

/* The doubt is sent through the decoder, which keeps events in order. */
static void doubt(flaws_t *flaws, ps_t at, doubt_t kind, const char *text)
{
    pins_emit(flaws->pins,
              (event_t){EVENT_FAULT, .at = at, .fault = FAULT_DOUBT, .value = (int32_t)kind, .text = text});
}

/* ---- Spikes ---- */

static bool is_one_sample(const flaws_t *flaws, ps_t time)
{
    return 2 * time <= 3 * flaws->period;
}

/* D/C and RES# hold for a word at least, so on them a pulse of one sample is a spike. On SCLK and CS# it is a
 * spike only if the clock's phases are nearly all far longer. I2C's decoder has its own filter, as the chip
 * does. */
void flaws_expect_spikes(flaws_t *flaws, block_t first, ps_t period)
{
    unsigned edges = 0;
    unsigned short_phases = 0;
    ps_t changed_at = LONG_AGO;
    flaws->period = period;
    if (!period || !bus_is_spi(flaws->feed->plan.setup.bus)) {
        return;
    }
    for (size_t i = 1; i < first.count; i++) {
        if ((first.samples[i].levels ^ first.samples[i - 1].levels) & PIN_CLOCK) {
            const ps_t phase = first.samples[i].at - changed_at;
            if (2 * phase < 5 * period) {
                short_phases++;
            }
            changed_at = first.samples[i].at;
            edges++;
        }
    }
    flaws->spike_pins = PIN_DC | PIN_RES;
    if (8 * short_phases < edges) {
        flaws->spike_pins |= PIN_CLOCK | PIN_CS;
    }
}

/* Whether the clock moves within a cycle of sample `at`: after it if `direction` is 1, and before it if that
 * is -1. If the block ends first, the clock is taken to move. */
static bool clock_runs(const flaws_t *flaws, block_t block, size_t at, int direction)
{
    const sample_t *end = direction > 0 ? block.samples + block.count - 1 : block.samples;
    for (const sample_t *sample = block.samples + at; sample != end; sample += direction) {
        const sample_t *later = direction > 0 ? sample + 1 : sample;
        if ((later->at - block.samples[at].at) * direction > flaws->feed->plan.setup.cycle) {
            return false;
        }
        if ((later->levels ^ later[-1].levels) & PIN_CLOCK) {
            return true;
        }
    }
    return true;
}

/* The pins that have a spike in sample `at`, which lasts one period. `before` has the earlier levels. */
static uint32_t spikes_at(const flaws_t *flaws, block_t block, size_t at, uint64_t before)
{
    const uint64_t levels = block.samples[at].levels;
    const uint64_t after = block.samples[at + 1].levels;
    const uint32_t pins = (uint32_t)((levels ^ before) & (levels ^ after)) & flaws->spike_pins;
    if (!pins || (pins & PIN_CLOCK)) {
        return pins;
    }
    /* Between words a driver may well write a pin twice, so a pulse is a spike only while the clock runs. */
    const bool within_word = clock_runs(flaws, block, at, -1) && clock_runs(flaws, block, at + 1, 1);
    return within_word ? pins : 0;
}

static bool feed_without_spikes(flaws_t *flaws, sample_t *samples, size_t count)
{
    const size_t first = flaws->pins->started ? 0 : 1; /* the starting levels are no pulse */
    size_t fed = 0;
    for (size_t i = first; i + 1 < count && flaws->spike_pins; i++) {
        if (!is_one_sample(flaws, samples[i + 1].at - samples[i].at)) {
            continue;
        }
        const uint64_t before = i ? samples[i - 1].levels : flaws->pins->levels;
        const uint32_t pins = spikes_at(flaws, (block_t){samples, count}, i, before);
        if (pins) {
            const words_t text = words("the capture has a spike of one sample on %s, which is left out",
                                       pin_name(pins, BUS_SPI4));
            samples[i].levels ^= pins;
            pins_feed(flaws->pins, samples + fed, i - fed);
            fed = i;
            doubt(flaws, samples[i].at, DOUBT_SPIKES, text.s);
        }
    }
    return pins_feed(flaws->pins, samples + fed, count - fed);
}

/* ---- Unknown levels ---- */

static bool receives_i2c_bit(const pins_t *pins)
{
    return pins->i2c.phase == I2C_OURS && pins->i2c.bits < 8 && !pins->i2c.reading;
}

/* The pins that the chip reads at the moment when they all change to `levels`. */
static uint32_t pins_sampled(const pins_t *pins, uint32_t levels)
{
    const uint32_t rose = levels & ~pins->levels;
    const uint32_t fell = ~levels & pins->levels;
    const bool deselected = pins->levels & PIN_CS;
    const bool off_or_in_reset = ~pins->levels & PINS_POWER_AND_RESET;
    if (deselected || off_or_in_reset) {
        return 0;
    }
    switch (pins->setup->bus) {
    case BUS_I2C: return (rose & PIN_CLOCK) && receives_i2c_bit(pins) ? PIN_DATA : 0;
    case BUS_8080: return rose & PIN_WR ? PINS_PARALLEL | PIN_DC : 0;
    case BUS_6800: return fell & PIN_RD && !(pins->levels & PIN_WR) ? PINS_PARALLEL | PIN_DC : 0;
    default: return rose & PIN_CLOCK ? PIN_DATA | PIN_DC : 0;
    }
}

/* Applies the entries of `unknowns` up to `time`. */
static void apply_unknowns(flaws_t *flaws, ps_t time)
{
    for (; flaws->next < flaws->count && flaws->unknowns[flaws->next].at <= time; flaws->next++) {
        const unknown_t *unknown = &flaws->unknowns[flaws->next];
        flaws->unknown_pins = pin_map_pins(flaws->map, unknown->channels);
        if (unknown->gap) {
            doubt(flaws, unknown->at, DOUBT_GAP,
                  "the recording has a gap that ends here, so some traffic may be missing");
        }
    }
}

static bool feed_with_unknowns(flaws_t *flaws, const sample_t *sample)
{
    pins_t *pins = flaws->pins;
    pins_flush(pins);
    const uint32_t before = flaws->unknown_pins;
    const bool strobe_was_unknown = before & (PIN_CLOCK | PIN_CS | PIN_WR | PIN_RD);
    apply_unknowns(flaws, sample->at);
    uint32_t unknown = 0;
    if (pins->started && !strobe_was_unknown) {
        unknown = pins_sampled(pins, (uint32_t)sample->levels) & before & flaws->unknown_pins;
    }
    if (unknown) {
        doubt(flaws, sample->at, DOUBT_UNKNOWN_LEVEL,
              words("%s has an unknown level (x) as the chip samples it; its last level is used",
                    pin_name(unknown, pins->setup->bus))
                  .s);
    }
    return pins_feed(pins, sample, 1);
}

/* How many of the samples, from the first, come while every level is known. */
static size_t count_known(const flaws_t *flaws, const sample_t *samples, size_t count)
{
    if (flaws->unknown_pins) {
        return 0;
    }
    if (flaws->next >= flaws->count) {
        return count;
    }
    const ps_t until = flaws->unknowns[flaws->next].at;
    size_t known = 0;
    while (known < count && samples[known].at < until) {
        known++;
    }
    return known;
}

bool flaws_decode(flaws_t *flaws, sample_t *samples, size_t count)
{
    size_t at = 0;
    while (at < count && !flaws->pins->stopped) {
        apply_unknowns(flaws, samples[at].at - 1);
        const size_t known = count_known(flaws, samples + at, count - at);
        if (known > 0) {
            feed_without_spikes(flaws, samples + at, known);
            at += known;
        } else {
            feed_with_unknowns(flaws, samples + at);
            at++;
        }
    }
    flaws->count -= flaws->next;
    memmove(flaws->unknowns, flaws->unknowns + flaws->next, flaws->count * sizeof *flaws->unknowns);
    flaws->next = 0;
    return !flaws->pins->stopped;
}

bool flaws_finish(flaws_t *flaws)
{
    apply_unknowns(flaws, NEVER);
    return !flaws->pins->stopped;
}
