#include "sim/search/proposals.h"

#include <stdlib.h>

/* ---- Proposing ---- */

typedef struct {
    bus_t bus;
    void (*propose)(wiring_search_t *search, probe_t probe);
} proposer_t;

/* A design that makes SPI often has the same bytes on a parallel bus inside it, so serial buses
 * come first. */
static const proposer_t proposers[] = {{BUS_I2C, propose_i2c},
                                       {BUS_SPI4, propose_spi},
                                       {BUS_8080, propose_parallel},
                                       {BUS_6800, propose_parallel}};

static bool is_convinced(const wiring_search_t *search)
{
    return search->count > 0 && search->proposals[0].trial.convincing;
}

/* If the user names a bus, or a pin that only one kind of bus has, the others are ruled out. */
static bool is_allowed(const wiring_search_t *search, bus_t bus)
{
    if (search->given->has[SETTING_BUS]) {
        /* propose_spi() tries the 3-wire bus too. */
        return search_may_be(search, bus) || (bus == BUS_SPI4 && search_may_be(search, BUS_SPI3));
    }
    const char *const *pins = search->given->pins;
    const bool parallel = search->is_pinned[ROLE_D7] || pins[ROLE_WR] || pins[ROLE_E];
    const bool spi = pins[ROLE_SCLK] || pins[ROLE_MOSI];
    if (bus_is_parallel(bus)) {
        const bool serial = spi || search->is_pinned[ROLE_SCLK];
        return parallel || !serial;
    }
    if (bus == BUS_I2C) {
        return !parallel && !spi;
    }
    return !parallel;
}

/* A line that has a role in a convincing wiring is not tried as a clock. The exception is CS# on the 6800
 * bus, where either it or E can be the strobe. */
static bool has_role_already(const wiring_search_t *search, int8_t channel)
{
    const probe_t *best = &search->proposals[0].probe;
    if (!is_convinced(search) || !(probe_channels(best) & channel_bit(channel))) {
        return false;
    }
    const bool may_strobe = best->bus == BUS_6800 && channel == best->channel[ROLE_CS];
    return !may_strobe;
}

static void propose_bus(wiring_search_t *search, const proposer_t *proposer)
{
    if (!is_allowed(search, proposer->bus)) {
        return;
    }
    const role_t role = probe_clock_role(proposer->bus);
    const candidates_t clocks = candidates_for_clock(search, role);
    const int8_t reset = first_named(search, ROLE_RES);
    for (size_t i = 0; i < clocks.count; i++) {
        const int8_t clock = clocks.list[i];
        if (has_role_already(search, clock)) {
            continue;
        }
        probe_t probe = probe_empty(proposer->bus);
        probe.channel[role] = clock;
        probe.channel[ROLE_RES] = reset; /* decoding needs it, since it empties the shift register */
        probe.cycle = measure_cycle(search->block, clock);
        measure_habits(&search->habits, search->block, clock);
        proposer->propose(search, probe);
    }
}

/* Whether the names leave only one way to read a capture, so that no later block could show another. */
static bool is_settled_by_names(const wiring_search_t *search)
{
    const proposal_t *best = search->proposals;
    if (search->count == 0 || search->channels->design) {
        return false;
    }
    if (best->probe.bus == BUS_I2C) {
        return search->i2c_lines == search->channels->present;
    }
    const bool only_named_wiring = search->by_name && search->count == 1;
    return only_named_wiring && best->trial.bytes > 0 &&
           is_named(search, ROLE_DC, best->probe.channel[ROLE_DC]);
}

/* Two lines of a parallel bus can spell a display's I2C address, but hardly a start-up after it. */
static bool may_be_chance(const proposal_t *it)
{
    return it->probe.bus == BUS_I2C && !it->names && !it->trial.opens_well;
}

static void propose_each_bus(wiring_search_t *search)
{
    for (size_t i = 0; i < COUNT_OF(proposers); i++) {
        const bool may_beat_i2c = bus_is_parallel(proposers[i].bus) && may_be_chance(search->proposals);
        if (!is_convinced(search) || may_beat_i2c) {
            propose_bus(search, &proposers[i]);
        }
    }
}

/* Tries the channels that have fitting names, and then, if that does not settle it, all of them. */
static void propose_all(wiring_search_t *search)
{
    const probe_t *best = &search->proposals[0].probe;
    search->by_name = true;
    propose_each_bus(search);
    /* With no D/C, display data can pass for commands. So such a wiring is dropped here, and has to win again
     * against those that take an unnamed line as D/C. */
    if (is_convinced(search) && bus_is_spi(best->bus) && best->channel[ROLE_DC] == NO_CHANNEL) {
        search->count = 0;
    }
    if (!is_convinced(search) && !is_settled_by_names(search)) {
        search->by_name = false;
        propose_each_bus(search);
    }
}

/* ---- Asking ---- */

static void explain(const wiring_search_t *search, problem_t *why, const char *what, const char *advice)
{
    enum { LISTED = 20 };
    char list[1200] = "";
    unsigned count = 0;
    EACH_CHANNEL (channel, search->channels->present) {
        count++;
        if (count <= LISTED) {
            append(list, sizeof list, "%s%s (%u)", *list ? ", " : "", search->channels->names[channel],
                   search->edges[channel]);
        }
    }
    problem_set(why, "%s. Its channels, with their edges, are %s%s. %s", what, *list ? list : "none",
                count > LISTED ? " and more" : "", advice);
}

static void explain_nothing(const wiring_search_t *search, problem_t *why)
{
    words_t lack = *search->lack.s ? search->lack : words("no bus was found");
    char what[256];
    const uint64_t low_at_start = search->block.count ? ~search->block.samples[0].levels : 0;
    EACH_CHANNEL (channel, search->channels->present & low_at_start) {
        const uint8_t *rank = search->names[channel].rank;
        if (!search->edges[channel] && (rank[ROLE_SCL] || rank[ROLE_SDA])) {
            lack = words("%.16s is stuck low: check the pull-ups and the supply",
                         name_leaf(search->channels->names[channel]));
        }
    }
    snprintf(what, sizeof what, "no display traffic: %s", lack.s);
    explain(search, why, what,
            "If it has a display's, name them: `--pin scl=A --pin sda=B`, or `--pin sclk=A --pin mosi=B "
            "--pin dc=C --pin cs=D`");
}

static void ask(const wiring_search_t *search, problem_t *why, role_t role, const probe_t *one,
                const probe_t *other)
{
    const char *first = search->channels->names[MIN(one->channel[role], other->channel[role])];
    const char *second = search->channels->names[MAX(one->channel[role], other->channel[role])];
    char what[256];
    char advice[256];
    snprintf(what, sizeof what, "cannot tell whether %s is %s or %s", role_ids[role], first, second);
    snprintf(advice, sizeof advice, "Say `--pin %s=%s` or `--pin %s=%s`", role_ids[role], first,
             role_ids[role], second);
    explain(search, why, what, advice);
}

/* Two wirings that hear the same bytes at the same time are one display, seen at two points of a design. On a
 * parallel bus, two that hear as many bytes are one display whose CS# and WR# both strobe. */
static bool is_same_traffic(const proposal_t *one, const proposal_t *other)
{
    enum { CYCLES_APART = 32 };
    if (bus_is_parallel(one->probe.bus)) {
        return abs((int)one->trial.bytes - (int)other->trial.bytes) <= STRAY_STROBES;
    }
    return one->trial.opening == other->trial.opening &&
           llabs(one->trial.first_at - other->trial.first_at) <= CYCLES_APART * one->probe.cycle;
}

/* The role in which two convincing wirings really differ; else ROLE_COUNT. They may be two displays, or two
 * lines that the traffic cannot tell apart as D/C. */
static role_t disputed_role(const wiring_search_t *search, const proposal_t *one, const proposal_t *other)
{
    const role_t clock = probe_clock_role(one->probe.bus);
    const int8_t *a = one->probe.channel;
    const int8_t *b = other->probe.channel;
    const bool best = one == search->proposals;
    if (one->probe.bus != other->probe.bus || a[clock] == b[ROLE_CS] || b[clock] == a[ROLE_CS]) {
        return ROLE_COUNT;
    }
    if (a[clock] != b[clock] || a[ROLE_SDA] != b[ROLE_SDA]) {
        if (!best || is_same_traffic(one, other)) {
            return ROLE_COUNT;
        }
        return a[clock] != b[clock] ? clock : ROLE_SDA;
    }

    /* Two displays on one bus share D/C, and are never selected together. */
    const bool two_selects = a[ROLE_CS] != b[ROLE_CS] && a[ROLE_CS] != NO_CHANNEL && b[ROLE_CS] != NO_CHANNEL;
    const bool share_best_dc =
        a[ROLE_DC] == b[ROLE_DC] && a[ROLE_DC] == search->proposals[0].probe.channel[ROLE_DC];
    if (two_selects && share_best_dc && !are_low_together(search->block, a[clock], a[ROLE_CS], b[ROLE_CS])) {
        return ROLE_CS;
    }

    /* In a design, two lines that give the very same bytes as D/C are copies of one signal. */
    const bool other_dc = a[ROLE_DC] != b[ROLE_DC] && b[ROLE_DC] != NO_CHANNEL;
    const bool copies = search->channels->design && one->trial.all == other->trial.all;
    if (best && other_dc && other->merit == one->merit && !copies) {
        return ROLE_DC;
    }
    return ROLE_COUNT;
}

/* If two convincing wirings differ and their names do not decide between them, words a question and returns
 * true. */
static bool ask_if_in_doubt(const wiring_search_t *search, problem_t *why)
{
    enum { NAMES_APART = 10 };
    const proposal_t *best = search->proposals;
    const proposal_t *end = best + search->count;
    for (const proposal_t *one = best; one < end; one++) {
        for (const proposal_t *other = one + 1; other < end && other->trial.convincing; other++) {
            const bool named_as_well = MIN(one->names, other->names) + NAMES_APART > best->names;
            const role_t role = named_as_well ? disputed_role(search, one, other) : ROLE_COUNT;
            if (role != ROLE_COUNT) {
                ask(search, why, role, &one->probe, &other->probe);
                return true;
            }
        }
    }
    return false;
}

/* ---- The answer ---- */

static bool is_by_replay(const wiring_search_t *search, const probe_t *probe)
{
    for (role_t role = ROLE_SCL; role < ROLE_DATA; role++) {
        if (probe->channel[role] != NO_CHANNEL && !is_named(search, role, probe->channel[role])) {
            return true;
        }
    }
    return bus_is_parallel(probe->bus) && !is_named(search, ROLE_D0, probe->channel[ROLE_D0]);
}

void search_wiring(wiring_found_t *result, const channels_t *channels, const wiring_t *given, block_t block)
{
    wiring_search_t search = {channels, given, block};
    words_t room;
    *result = (wiring_found_t){FOUND_QUESTION};
    count_edges(block, search.edges);
    const role_t lost = candidates_prepare(&search);
    if (lost != ROLE_COUNT) {
        const char *wanted = wiring_pin(given, lost, true, &room);
        const words_t what = words("--pin %s: there is no channel `%.40s`", role_ids[lost], wanted);
        explain(&search, &result->why, what.s, "Name one of them");
        return;
    }
    propose_all(&search);
    if (search.count == 0) {
        result->found = FOUND_NOTHING;
        explain_nothing(&search, &result->why);
    } else if (!ask_if_in_doubt(&search, &result->why)) {
        proposal_t best = search.proposals[0];
        result->found = best.trial.convincing || is_settled_by_names(&search) ? FOUND_DISPLAY : FOUND_PERHAPS;
        result->by_replay = is_by_replay(&search, &best.probe);
        propose_reset_and_rails(&search, &best, result);
        result->probe = best.probe;
        result->merit = best.merit;
        result->opens_well = best.trial.opens_well;
    }
}
