/* Proposes 8080 and 6800 wirings. Data lines with no names must be eight channels in a row, either
 * way round. */
#include "sim/search/proposals.h"

enum { LINES = 8 };

/* D/C is seen at both levels, and the less often it changes, the better it suits. */
static unsigned suits_dc(const habit_t *habit, unsigned clocks)
{
    if (habit->high == 0 || habit->low == 0 || habit->changes > 2 * clocks) {
        return 0;
    }
    return 2 * clocks + 1 - habit->changes;
}

/* A line of the bus changes at most twice to a strobe, and a few more times while it is being set up. */
static unsigned most_changes(unsigned clocks)
{
    return 2 * clocks + 4;
}

static unsigned suits_cs(const habit_t *habit, unsigned clocks)
{
    return habit->changes <= most_changes(clocks) ? habit->changes : 0;
}

static role_t second_strobe(bus_t bus)
{
    return bus == BUS_6800 ? ROLE_RW : ROLE_RD;
}

/* If there are reads, the bytes make more sense with RD# or R/W#. The first spare line that has that effect
 * is taken for it. */
static void add_second_strobe(wiring_search_t *search, proposal_t *best)
{
    const role_t role = second_strobe(best->probe.bus);
    if (best->probe.channel[role] != NO_CHANNEL || search->is_pinned[role]) {
        return;
    }
    const uint64_t spare = spare_channels(search, &best->probe);
    EACH_CHANNEL (channel, spare) {
        probe_t probe = best->probe;
        proposal_t it;
        probe.channel[role] = channel;
        if (search->edges[channel] <= 1 || !proposal_try(search, &probe, &it)) {
            continue;
        }
        if (it.trial.sense > best->trial.sense) {
            *best = it;
            return;
        }
    }
}

/* A real CS# frames several transfers, and loses none of the bytes that are heard without it but stray
 * strobes. */
static int32_t merit_of_select(const trial_t *trial, unsigned bytes_without_cs)
{
    enum { WORTH = SENSE_OF_SETTING / 4 };
    const unsigned lost = bytes_without_cs - trial->bytes;
    return lost <= STRAY_STROBES && trial->transfers > 1 ? WORTH : -WORTH;
}

/* Tries each candidate for CS# with the probe's D/C. They go from last to first, so that CS# tied low, if it
 * is a candidate, is tried before the lines that are compared with it. */
static void try_selects(wiring_search_t *search, probe_t probe, const candidates_t *cs, bool named)
{
    const int8_t dc = probe.channel[ROLE_DC];
    const bool all_named = named && is_named(search, ROLE_DC, dc);
    unsigned bytes_without_cs = 0;
    for (size_t left = cs->count; left > 0; left--) {
        proposal_t it;
        probe.channel[ROLE_CS] = cs->list[left - 1];
        if (!proposal_try(search, &probe, &it)) {
            continue;
        }
        if (!it.trial.convincing && !all_named) {
            continue;
        }
        add_second_strobe(search, &it);
        if (probe.channel[ROLE_CS] == NO_CHANNEL) {
            bytes_without_cs = it.trial.bytes;
        } else {
            it.merit += merit_of_select(&it.trial, bytes_without_cs);
        }
        /* A real D/C does not change while E is high. */
        if (probe.bus == BUS_6800 && search->habits.of[dc].while_high) {
            it.merit -= 2 * SENSE_OF_SETTING;
        }
        proposal_keep(search, &it);
    }
}

/* `named` says that the data lines were found by their names. */
static void try_controls(wiring_search_t *search, probe_t probe, bool named)
{
    const candidates_t cs = candidates_for_control(search, ROLE_CS, suits_cs, probe_channels(&probe));
    const candidates_t dc = candidates_for_control(search, ROLE_DC, suits_dc, probe_channels(&probe));
    for (size_t i = 0; i < dc.count; i++) {
        if (dc.list[i] != NO_CHANNEL) {
            probe.channel[ROLE_DC] = dc.list[i];
            try_selects(search, probe, &cs, named);
        }
    }
    if (named && dc.list[0] == NO_CHANNEL) {
        search->lack = words("a parallel bus has no dc channel");
    }
}

static void try_named_lines(wiring_search_t *search, probe_t probe)
{
    for (role_t role = ROLE_D0; role <= ROLE_D7; role++) {
        probe.channel[role] = first_named(search, role);
        if (probe.channel[role] == NO_CHANNEL) {
            search->lack = words("a parallel bus has no %s channel", role_ids[role]);
            return;
        }
    }
    try_controls(search, probe, true);
}

static void try_rows_of_lines(wiring_search_t *search, probe_t probe)
{
    int8_t row[CHANNELS_MAX];
    size_t count = 0;
    EACH_CHANNEL (channel, search->channels->present & ~probe_channels(&probe)) {
        const unsigned changes = search->edges[channel];
        if (changes > 0 && changes <= most_changes(search->habits.clocks)) {
            row[count++] = channel;
        }
    }
    for (size_t first = 0; first + LINES <= count; first++) {
        for (unsigned backwards = 0; backwards < 2; backwards++) {
            for (size_t bit = 0; bit < LINES; bit++) {
                probe.channel[ROLE_D0 + bit] = row[first + (backwards ? LINES - 1 - bit : bit)];
            }
            /* With no D/C yet, every byte reads as a command. That is enough to know the start-up, which
             * comes first. */
            proposal_t it;
            if (proposal_try(search, &probe, &it) && it.trial.opens_well) {
                try_controls(search, probe, false);
            }
        }
    }
}

/* A pin may bear its names on both buses, as in E(RD#). Then the bus is told by which pin strobes: if the
 * second strobe moves more than the one that is being tried, this is the wrong bus. */
static bool is_other_bus(const wiring_search_t *search, bus_t bus, int8_t strobe, int8_t second)
{
    const role_t role_on_other_bus = bus == BUS_6800 ? ROLE_RD : ROLE_RW;
    return second != NO_CHANNEL && search->edges[second] > search->edges[strobe] &&
           search->names[strobe].rank[role_on_other_bus];
}

void propose_parallel(wiring_search_t *search, probe_t probe)
{
    const int8_t strobe = probe.channel[probe_clock_role(probe.bus)];
    const int8_t second = first_named(search, second_strobe(probe.bus));
    const bool bus_given = search->given->has[SETTING_BUS];
    probe.channel[second_strobe(probe.bus)] = second;
    if (!bus_given && is_other_bus(search, probe.bus, strobe, second)) {
        return;
    }
    if (search->by_name) {
        try_named_lines(search, probe);
        return;
    }
    if (search->is_pinned[ROLE_D7]) {
        return;
    }
    /* With no names to go by, a strobe that rests high is the 8080's WR#, and one that rests low is the
     * 6800's E. */
    if (bus_given || rests_high(search->block, strobe) == (probe.bus == BUS_8080)) {
        try_rows_of_lines(search, probe);
    }
}
