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

/* It goes by way of the decoder, which keeps events in order. */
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

/* D/C and RES# hold for a word at least. SCLK and CS# may pulse for one sample, unless the clock is far
 * slower. I2C has its own filter, as the chip does. */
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
            short_phases += 2 * (first.samples[i].at - changed_at) < 5 * period;
            changed_at = first.samples[i].at;
            edges++;
        }
    }
    flaws->spike_pins = PIN_DC | PIN_RES | (8 * short_phases < edges ? PIN_CLOCK | PIN_CS : 0);
}

/* Whether the clock moves within a cycle of sample `at`, before or after it. Past the block it is
 * taken to. */
static bool clock_runs(const flaws_t *flaws, block_t block, size_t at, int direction)
{
    const sample_t *end = direction > 0 ? block.samples + block.count - 1 : block.samples;
    for (const sample_t *it = block.samples + at; it != end; it += direction) {
        const sample_t *later = direction > 0 ? it + 1 : it;
        if ((later->at - block.samples[at].at) * direction > flaws->feed->plan.setup.cycle) {
            return false;
        }
        if ((later->levels ^ later[-1].levels) & PIN_CLOCK) {
            return true;
        }
    }
    return true;
}

/* The pins that have a spike in sample `at`. Between words a driver may well write a pin twice. */
static uint32_t spikes_at(const flaws_t *flaws, block_t block, size_t at, uint64_t before)
{
    const sample_t *it = &block.samples[at];
    const uint32_t pins = (uint32_t)((it->levels ^ before) & (it->levels ^ it[1].levels)) & flaws->spike_pins;
    if (!pins || !is_one_sample(flaws, it[1].at - it->at) || pins & PIN_CLOCK) {
        return pins && is_one_sample(flaws, it[1].at - it->at) ? pins : 0;
    }
    return clock_runs(flaws, block, at, -1) && clock_runs(flaws, block, at + 1, 1) ? pins : 0;
}

static bool feed_without_spikes(flaws_t *flaws, sample_t *samples, size_t count)
{
    size_t fed = 0;
    for (size_t i = !flaws->pins->started; i + 1 < count && flaws->spike_pins; i++) {
        const uint64_t before = i ? samples[i - 1].levels : flaws->pins->levels;
        const uint32_t pins = is_one_sample(flaws, samples[i + 1].at - samples[i].at)
                                  ? spikes_at(flaws, (block_t){samples, count}, i, before)
                                  : 0;
        if (pins) {
            samples[i].levels ^= pins;
            pins_feed(flaws->pins, samples + fed, i - fed);
            fed = i;
            doubt(flaws, samples[i].at, DOUBT_SPIKES,
                  words("the capture has a spike of one sample on %s, which is left out",
                        pin_name(pins, BUS_SPI4))
                      .s);
        }
    }
    return pins_feed(flaws->pins, samples + fed, count - fed);
}

/* ---- Unknown levels ---- */

/* The pins that the chip reads as the levels change so. */
static uint32_t pins_sampled(const pins_t *pins, uint32_t levels)
{
    const uint32_t rose = levels & ~pins->levels;
    const uint32_t fell = ~levels & pins->levels;
    if (pins->levels & PIN_CS || ~pins->levels & PINS_POWER_AND_RESET) {
        return 0;
    }
    switch (pins->setup->bus) {
    case BUS_I2C:
        return rose & PIN_CLOCK && pins->i2c.phase == I2C_OURS && pins->i2c.bits < 8 && !pins->i2c.reading
                   ? PIN_DATA
                   : 0;
    case BUS_8080: return rose & PIN_WR ? PINS_PARALLEL | PIN_DC : 0;
    case BUS_6800: return fell & PIN_RD && !(pins->levels & PIN_WR) ? PINS_PARALLEL | PIN_DC : 0;
    default: return rose & PIN_CLOCK ? PIN_DATA | PIN_DC : 0;
    }
}

static void reach(flaws_t *flaws, ps_t time)
{
    for (; flaws->next < flaws->count && flaws->unknowns[flaws->next].at <= time; flaws->next++) {
        const unknown_t *it = &flaws->unknowns[flaws->next];
        flaws->unknown_pins = pin_map_pins(flaws->map, it->channels);
        if (it->gap) {
            doubt(flaws, it->at, DOUBT_GAP,
                  "the recording has a gap that ends here, so some traffic may be missing");
        }
    }
}

static bool feed_with_unknowns(flaws_t *flaws, const sample_t *sample)
{
    pins_t *pins = flaws->pins;
    pins_flush(pins);
    const bool blind = flaws->unknown_pins & (PIN_CLOCK | PIN_CS | PIN_WR | PIN_RD);
    const uint32_t before = flaws->unknown_pins;
    reach(flaws, sample->at);
    const uint32_t unknown = pins->started && !blind
                                 ? pins_sampled(pins, (uint32_t)sample->levels) & before & flaws->unknown_pins
                                 : 0;
    if (unknown) {
        doubt(flaws, sample->at, DOUBT_UNKNOWN_LEVEL,
              words("%s has an unknown level (x) as the chip samples it; its last level is used",
                    pin_name(unknown, pins->setup->bus))
                  .s);
    }
    return pins_feed(pins, sample, 1);
}

bool flaws_decode(flaws_t *flaws, sample_t *samples, size_t count)
{
    for (size_t at = 0, known = 0; at < count && !flaws->pins->stopped; at += MAX(known, 1)) {
        reach(flaws, samples[at].at - 1);
        const ps_t until = flaws->next < flaws->count ? flaws->unknowns[flaws->next].at : NEVER;
        known = until == NEVER && !flaws->unknown_pins ? count - at : 0;
        while (at + known < count && samples[at + known].at < until && !flaws->unknown_pins) {
            known++;
        }
        known ? feed_without_spikes(flaws, samples + at, known) : feed_with_unknowns(flaws, samples + at);
    }
    flaws->count -= flaws->next;
    memmove(flaws->unknowns, flaws->unknowns + flaws->next, flaws->count * sizeof *flaws->unknowns);
    flaws->next = 0;
    return !flaws->pins->stopped;
}

bool flaws_finish(flaws_t *flaws)
{
    reach(flaws, NEVER);
    return !flaws->pins->stopped;
}
