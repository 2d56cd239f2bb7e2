/* Channels, and the pins of the module that they are probing.
 *
 * A sample's `levels` has a bit for each channel. A probe says which channel has each role, and a pin map
 * rewrites samples so that they have a bit for each pin, as the decoders of core/pins want them. */
#ifndef SIM_SEARCH_PROBE_H
#define SIM_SEARCH_PROBE_H

#include "core/pins/pins.h"
#include "sim/pipeline/wiring.h"

enum { CHANNELS_MAX = 64, CHANNEL_NAME_SIZE = 96, NO_CHANNEL = -1 };

typedef struct {
    uint64_t present;
    bool design;    /* they are the signals of an HDL design, most of which never reach a connector */
    bool anonymous; /* their names, such as PD2, say nothing of their roles */
    uint32_t suggested[CHANNELS_MAX]; /* a bit for each role that the file itself gives the channel */
    char names[CHANNELS_MAX][CHANNEL_NAME_SIZE];
} channels_t;

/* The levels at the start, and at each change. */
typedef struct {
    const sample_t *samples;
    size_t count;
} block_t;

typedef struct {
    bus_t bus;
    int8_t channel[ROLE_DATA];
    ps_t cycle;
} probe_t;

/* A table for each byte of a sample's levels gives the pins that those eight channels drive high. */
typedef struct {
    uint32_t pins_of[sizeof(uint64_t)][256];
    unsigned table_count;
    uint32_t probed, unprobed_levels;
    sample_t last;
} pin_map_t;

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is declared here */
#define EACH_CHANNEL(channel, set)                                   \
    for (int8_t channel = 0; (channel) != CHANNELS_MAX; (channel)++) \
        if ((set) >> (channel)&1)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline uint64_t channel_bit(int channel)
{
    return channel == NO_CHANNEL ? 0 : UINT64_C(1) << channel;
}

/* With no channel in any role. */
probe_t probe_empty(bus_t bus);

role_t probe_clock_role(bus_t bus);
uint64_t probe_channels(const probe_t *probe);

/* " sclk=D0 mosi=D1 ..." */
void probe_describe(const probe_t *probe, const channels_t *channels, char *text, size_t size);

/* How many clocks finish the SPI word that was under way when the block began. */
unsigned probe_leftover_bits(const probe_t *probe, block_t block);

uint32_t role_pin(role_t role);
void pin_map_init(pin_map_t *map, const probe_t *probe);
uint32_t pin_map_pins(const pin_map_t *map, uint64_t channels);

/* Drops the samples in which no pin changes, and returns how many are left. `to` may be the block's own. */
size_t pin_map_apply(pin_map_t *map, block_t block, sample_t *to);

#endif
