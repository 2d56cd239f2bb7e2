/* Which channels may have each role: the one that --pin names, else those with a fitting name, else those
 * with a fitting habit. */
#include "sim/search/proposals.h"

#include <string.h>
#include <strings.h>

/* An exact name comes before a looser match. */
static int8_t find_channel(const channels_t *channels, const char *wanted)
{
    EACH_CHANNEL (channel, channels->present) {
        if (strcmp(channels->names[channel], wanted) == 0) {
            return channel;
        }
    }
    EACH_CHANNEL (channel, channels->present) {
        if (name_matches(channels->names[channel], wanted)) {
            return channel;
        }
    }
    return NO_CHANNEL;
}

/* A serial line may be pinned under the module's own name for it, D0 or D1; and SPI under I2C's. */
static void pin_as(wiring_search_t *search, role_t role, role_t other)
{
    if (!search->is_pinned[role] && search->is_pinned[other]) {
        search->is_pinned[role] = true;
        search->pinned.channel[role] = search->pinned.channel[other];
    }
}

role_t candidates_prepare(wiring_search_t *search)
{
    search->pinned = probe_empty(BUS_I2C);
    for (role_t role = 0; role < ROLE_DATA; role++) {
        words_t room;
        const char *wanted = wiring_pin(search->given, role, true, &room);
        search->is_pinned[role] = wanted != NULL;
        if (!wanted) {
            continue;
        }
        search->pinned.channel[role] = find_channel(search->channels, wanted);
        if (search->pinned.channel[role] == NO_CHANNEL && strcasecmp(wanted, "none") != 0) {
            return role;
        }
    }
    if (!search->is_pinned[ROLE_D7]) {
        pin_as(search, ROLE_SCL, ROLE_D0);
        pin_as(search, ROLE_SDA, ROLE_D0 + 1);
    }
    pin_as(search, ROLE_SCLK, ROLE_SCL);
    pin_as(search, ROLE_MOSI, ROLE_SDA);
    search->spoken_for = probe_channels(&search->pinned);
    EACH_CHANNEL (channel, search->channels->present & ~probe_channels(&search->pinned)) {
        name_t *name = &search->names[channel];
        *name = search->channels->anonymous ? (name_t){0} : name_read(search->channels->names[channel]);
        for (role_t role = 0; role < ROLE_DATA; role++) {
            if (search->channels->suggested[channel] >> role & 1) {
                name->rank[role] = MAX(name->rank[role], NAME_EXACT);
            }
        }
        const bool rail = name->rank[ROLE_VDD] || name->rank[ROLE_VBAT] || name->rank[ROLE_VCC];
        if (name->foreign || rail) {
            search->spoken_for |= channel_bit(channel);
        }
    }
    return ROLE_COUNT;
}

bool is_named(const wiring_search_t *search, role_t role, int channel)
{
    return search->is_pinned[role] || (channel != NO_CHANNEL && search->names[channel].rank[role]);
}

/* Adds up to `most` channels that have points and are not there yet, the highest first. */
static void add_best(candidates_t *candidates, unsigned points[CHANNELS_MAX], size_t most)
{
    for (size_t i = 0; i < candidates->count; i++) {
        points[candidates->list[i]] = 0;
    }
    for (; most > 0; most--) {
        int8_t best = 0;
        EACH_CHANNEL (channel, UINT64_MAX) {
            if (points[channel] > points[best]) {
                best = channel;
            }
        }
        if (points[best] == 0) {
            return;
        }
        points[best] = 0;
        candidates->list[candidates->count++] = best;
    }
}

candidates_t candidates_named(const wiring_search_t *search, role_t role)
{
    const bool must_move = (role >= ROLE_SCL && role <= ROLE_MOSI) || role == ROLE_WR || role == ROLE_E;
    unsigned points[CHANNELS_MAX] = {0};
    candidates_t candidates = {0};
    if (search->is_pinned[role]) {
        return (candidates_t){1, {search->pinned.channel[role]}};
    }
    EACH_CHANNEL (channel, search->channels->present) {
        const unsigned rank = search->names[channel].rank[role];
        const bool moves = search->edges[channel];
        if (rank && (moves || !must_move)) {
            /* Of two that are named equally well, one that moves comes first. */
            points[channel] = 2 * rank + (moves ? 1 : 0);
        }
    }
    add_best(&candidates, points, CHANNELS_MAX);
    return candidates;
}

int8_t first_named(const wiring_search_t *search, role_t role)
{
    const candidates_t named = candidates_named(search, role);
    return (int8_t)(named.count ? named.list[0] : NO_CHANNEL);
}

uint64_t spare_channels(const wiring_search_t *search, const probe_t *probe)
{
    return search->channels->present & ~search->spoken_for & ~probe_channels(probe);
}

candidates_t candidates_for_clock(const wiring_search_t *search, role_t role)
{
    enum { EDGES_OF_A_BYTE = 15, MOST = 16 };
    unsigned points[CHANNELS_MAX] = {0};
    candidates_t candidates = candidates_named(search, role);
    if (search->is_pinned[role]) {
        return *candidates.list == NO_CHANNEL ? (candidates_t){0} : candidates;
    }
    EACH_CHANNEL (channel, search->channels->present & ~search->spoken_for) {
        points[channel] = search->edges[channel] >= EDGES_OF_A_BYTE ? search->edges[channel] : 0;
    }
    add_best(&candidates, points, search->by_name ? 0 : MOST);
    return candidates;
}

static void add_suited(const wiring_search_t *search, candidates_t *candidates, suitability_t *suits,
                       uint64_t among, size_t most)
{
    unsigned points[CHANNELS_MAX] = {0};
    EACH_CHANNEL (channel, search->channels->present & among & ~search->spoken_for) {
        const habit_t *habit = &search->habits.of[channel];
        points[channel] = habit->changes ? suits(habit, search->habits.clocks) : 0;
    }
    add_best(candidates, points, most);
}

candidates_t candidates_for_data(const wiring_search_t *search, role_t role, suitability_t *suits)
{
    enum { MOST = 6 };
    candidates_t candidates = candidates_named(search, role);
    if (search->is_pinned[role]) {
        return *candidates.list == NO_CHANNEL ? (candidates_t){0} : candidates;
    }
    add_suited(search, &candidates, suits, UINT64_MAX, search->by_name ? 0 : MOST);
    return candidates;
}

/* Whether the best-named line for CS# or D/C is taken at its word. In a design it may not be, since `cs` may
 * select something inside the design, unless it is named for the display or never moves. */
static bool is_name_trusted(const wiring_search_t *search, role_t role, int8_t channel)
{
    if (search->is_pinned[role] || search->by_name || !search->channels->design) {
        return true;
    }
    return search->names[channel].for_display || !search->edges[channel];
}

static uint64_t named_as_controls(const wiring_search_t *search)
{
    uint64_t named = 0;
    EACH_CHANNEL (channel, search->channels->present) {
        const uint8_t *rank = search->names[channel].rank;
        if (rank[ROLE_CS] || rank[ROLE_DC] || rank[ROLE_RES]) {
            named |= channel_bit(channel);
        }
    }
    return named;
}

candidates_t candidates_for_control(const wiring_search_t *search, role_t role, suitability_t *suits,
                                    uint64_t taken)
{
    enum { MOST = 6 };
    candidates_t candidates = candidates_named(search, role);
    if (candidates.count > 0 && is_name_trusted(search, role, candidates.list[0])) {
        return candidates;
    }
    if (!search->channels->design) {
        taken |= named_as_controls(search);
    }
    add_suited(search, &candidates, suits, ~taken, MOST);
    candidates.list[candidates.count++] = NO_CHANNEL;
    return candidates;
}
