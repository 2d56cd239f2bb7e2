#include "sim/search/probe.h"

#include <string.h>

probe_t probe_empty(bus_t bus)
{
    probe_t probe = {bus, .cycle = MICROSECOND};
    memset(probe.channel, NO_CHANNEL, sizeof probe.channel);
    return probe;
}

role_t probe_clock_role(bus_t bus)
{
    static const role_t roles[BUS_COUNT] = {[BUS_I2C] = ROLE_SCL,
                                            [BUS_SPI4] = ROLE_SCLK,
                                            [BUS_SPI3] = ROLE_SCLK,
                                            [BUS_6800] = ROLE_E,
                                            [BUS_8080] = ROLE_WR};
    return roles[bus];
}

uint64_t probe_channels(const probe_t *probe)
{
    uint64_t channels = 0;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        channels |= channel_bit(probe->channel[role]);
    }
    return channels;
}

void probe_describe(const probe_t *probe, const channels_t *channels, char *text, size_t size)
{
    for (role_t role = 0; role < ROLE_DATA; role++) {
        if (probe->channel[role] != NO_CHANNEL) {
            append(text, size, " %s=%s", role_ids[role], channels->names[probe->channel[role]]);
        }
    }
}

/* The first boundary is where CS# rises or, if it is tied low, where D/C changes. A capture that is quiet
 * at first began between words, and then a stray clock is a fault to be found rather than a leftover. */
unsigned probe_leftover_bits(const probe_t *probe, block_t block)
{
    const sample_t *samples = block.samples;
    const uint64_t cs = channel_bit(probe->channel[ROLE_CS]);
    const uint64_t res = channel_bit(probe->channel[ROLE_RES]);
    const unsigned word = bus_info[probe->bus].byte_cycles;
    unsigned clocks = 0;
    unsigned by_dc = 0;
    bool dc_seen = false;
    if (!bus_is_spi(probe->bus) || block.count < 2) {
        return 0;
    }
    const bool deselected = samples[0].levels & cs;
    const bool in_reset = ~samples[0].levels & res;
    const bool quiet_at_first = samples[1].at - samples[0].at > 2 * probe->cycle;
    if (deselected || in_reset || quiet_at_first) {
        return 0;
    }
    for (size_t i = 1; i < block.count && (cs || !dc_seen); i++) {
        const uint64_t changed = samples[i].levels ^ samples[i - 1].levels;
        if (changed & (res | channel_bit(probe->channel[ROLE_VDD]))) {
            break;
        }
        if (changed & channel_bit(probe->channel[ROLE_DC]) && !dc_seen) {
            dc_seen = true;
            by_dc = clocks % word;
        }
        if (changed & samples[i].levels & channel_bit(probe->channel[ROLE_SCLK])) {
            clocks++;
        }
        if (changed & cs) {
            return clocks % word;
        }
    }
    return by_dc;
}

/* ---- From channels to pins ---- */

uint32_t role_pin(role_t role)
{
    static const uint32_t pins[ROLE_COUNT] = {
        [ROLE_SCL] = PIN_CLOCK,  [ROLE_SDA] = PIN_DATA,  [ROLE_SCLK] = PIN_CLOCK, [ROLE_MOSI] = PIN_DATA,
        [ROLE_CS] = PIN_CS,      [ROLE_DC] = PIN_DC,     [ROLE_RES] = PIN_RES,    [ROLE_WR] = PIN_WR,
        [ROLE_RD] = PIN_RD,      [ROLE_E] = PIN_RD,      [ROLE_RW] = PIN_WR,      [ROLE_VDD] = PIN_LOGIC,
        [ROLE_VBAT] = PIN_PANEL, [ROLE_VCC] = PIN_PANEL,
    };
    return role <= ROLE_D7 ? 1U << role : pins[role];
}

void pin_map_init(pin_map_t *map, const probe_t *probe)
{
    *map = (pin_map_t){.last.at = LONG_AGO};
    for (role_t role = 0; role < ROLE_DATA; role++) {
        const unsigned channel = (uint8_t)probe->channel[role];
        if (channel >= CHANNELS_MAX) {
            continue;
        }
        const uint32_t pin = role_pin(role);
        map->probed |= pin;
        const unsigned table = channel / 8;
        const unsigned bit = 1U << channel % 8;
        map->table_count = MAX(map->table_count, table + 1);
        for (unsigned byte = 0; byte < 256; byte++) {
            map->pins_of[table][byte] |= (byte & bit) ? pin : 0;
        }
    }
    map->unprobed_levels = pins_idle_levels(probe->bus) & ~map->probed;
}

uint32_t pin_map_pins(const pin_map_t *map, uint64_t channels)
{
    uint32_t pins = map->pins_of[0][channels & 0xFF];
    for (unsigned i = 1; i < map->table_count; i++) {
        pins |= map->pins_of[i][(channels >> (8 * i)) & 0xFF];
    }
    return pins;
}

size_t pin_map_apply(pin_map_t *map, block_t block, sample_t *to)
{
    size_t count = 0;
    sample_t last = map->last;
    for (const sample_t *from = block.samples; from < block.samples + block.count; from++) {
        const uint64_t levels = map->unprobed_levels | pin_map_pins(map, from->levels);
        if (levels != last.levels || last.at == LONG_AGO) {
            last = (sample_t){from->at, levels};
            to[count++] = last;
        }
    }
    map->last = last;
    return count;
}
