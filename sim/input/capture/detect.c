#include "sim/input/capture/detect.h"

#include "sim/input/capture/behaviour.h"
#include "sim/input/capture/names.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const channels_t *channels;
    const wiring_t *given;
    block_t block;
    unsigned edges[CHANNELS_MAX];
    int named[ROLE_COUNT];
    int rival[ROLE_COUNT]; /* another channel whose name fits as well */
    bool settled[ROLE_COUNT];
    uint64_t pinned;
    bool i2c_heard;
    words_t lack; /* what came nearest to a bus was missing this */
    probe_t *probe;
    problem_t *why;
} search_t;

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is declared here */
#define EACH_CHANNEL(channel, set)                               \
    for (int channel = 0; (channel) < CHANNELS_MAX; (channel)++) \
        if ((set) >> (channel)&1)
/* NOLINTEND(bugprone-macro-parentheses) */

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

static const char *name_of(const search_t *search, int channel)
{
    return search->channels->names[channel];
}

static detection_t explain(search_t *search, detection_t verdict, const char *what, const char *advice)
{
    enum { LISTED = 20 };
    char list[1200] = "";
    unsigned count = 0;
    EACH_CHANNEL (channel, search->channels->present) {
        if (count++ < LISTED) {
            append(list, sizeof list, "%s%s (%u)", *list ? ", " : "", name_of(search, channel),
                   search->edges[channel]);
        }
    }
    problem_set(search->why, "%s. Its channels, with their edges, are %s%s. %s", what, *list ? list : "none",
                count > LISTED ? " and more" : "", advice);
    return verdict;
}

/* ---- Names ---- */

static bool take_pinned(search_t *search, role_t role, const char *wanted)
{
    search->settled[role] = true;
    for (int exact = 1; exact >= 0; exact--) {
        EACH_CHANNEL (channel, search->channels->present) {
            if (exact ? strcmp(name_of(search, channel), wanted) == 0
                      : name_matches(name_of(search, channel), wanted)) {
                search->named[role] = channel;
                search->pinned |= UINT64_C(1) << channel;
                return true;
            }
        }
    }
    if (strcasecmp(wanted, "none") != 0) {
        explain(search, DETECTED_AMBIGUITY,
                words("--pin %s: there is no channel `%.40s`", role_ids[role], wanted).s, "Name one of them");
    }
    return !*search->why->text;
}

static void take_named(search_t *search, role_t role)
{
    const bool must_move = (role >= ROLE_SCL && role <= ROLE_MOSI) || role == ROLE_WR || role == ROLE_E;
    int best = 0;
    EACH_CHANNEL (channel, search->channels->present & ~search->pinned) {
        const bool moves = search->edges[channel];
        const int fit = must_move && !moves ? 0 : name_rank(name_of(search, channel), role);
        const int rank = fit ? 2 * fit + (moves && role == ROLE_CS) : 0;
        if (rank > best) {
            best = rank;
            search->named[role] = channel;
            search->rival[role] = NO_CHANNEL;
        } else if (rank && rank == best &&
                   strcasecmp(name_leaf(name_of(search, channel)),
                              name_leaf(name_of(search, search->named[role]))) != 0) {
            search->rival[role] = channel; /* the same leaf in another scope is the same net */
        }
    }
}

static bool read_names(search_t *search)
{
    const char *const *pins = search->given->pins;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        const words_t bit = words("%s[%u]", pins[ROLE_DATA] ? pins[ROLE_DATA] : "", role);
        const char *wanted = !pins[role] && role <= ROLE_D7 && pins[ROLE_DATA] ? bit.s : pins[role];
        search->named[role] = search->rival[role] = NO_CHANNEL;
        if (wanted && !take_pinned(search, role, wanted)) {
            return false;
        }
    }
    for (role_t role = 0; role < ROLE_DATA; role++) {
        if (!search->settled[role]) {
            take_named(search, role);
        }
    }
    /* Four-pin boards call their only supply VCC. */
    if (!search->settled[ROLE_VCC] && !search->settled[ROLE_VDD] && search->named[ROLE_VDD] == NO_CHANNEL) {
        search->named[ROLE_VDD] = search->named[ROLE_VCC];
        search->named[ROLE_VCC] = NO_CHANNEL;
    }
    search->named[ROLE_VCC] = search->named[ROLE_VBAT] == NO_CHANNEL || search->settled[ROLE_VCC]
                                  ? search->named[ROLE_VCC]
                                  : NO_CHANNEL;
    search->named[ROLE_VBAT] = search->named[ROLE_VCC] == NO_CHANNEL ? search->named[ROLE_VBAT] : NO_CHANNEL;
    return true;
}

/* The channel for a serial role: its own, or one pinned under the other bus's name or the module's D0 and D1.
 */
static int serial_channel(const search_t *search, role_t role, role_t twin, role_t pad)
{
    if (search->settled[role] || (!search->settled[twin] && !search->settled[pad])) {
        return search->named[role];
    }
    return search->named[search->settled[twin] ? twin : pad];
}

static bool may_be(const search_t *search, bus_t bus)
{
    return !search->given->has[SETTING_BUS] || search->given->value[SETTING_BUS] == bus;
}

/* In a design with a clock of its own, a plain `reset` is the design's, and active high. */
static bool is_system_reset(const search_t *search, int clock)
{
    const int res = search->named[ROLE_RES];
    if (res == NO_CHANNEL || search->settled[ROLE_RES] ||
        span_in(span_of(name_leaf(name_of(search, res))), "rst|reset") < 0) {
        return false;
    }
    EACH_CHANNEL (channel, search->channels->present) {
        if (channel != clock && search->edges[channel] > search->edges[clock] &&
            name_rank(name_of(search, channel), ROLE_SCLK)) {
            return true;
        }
    }
    return false;
}

static void start_probe(search_t *search, bus_t bus, role_t clock_role, int clock)
{
    probe_t *probe = search->probe;
    *probe = (probe_t){bus, .cycle = measure_cycle(search->block, clock)};
    probe->cycle = probe->cycle ? probe->cycle : MICROSECOND;
    for (role_t role = 0; role < ROLE_COUNT; role++) {
        probe->channel[role] = role >= ROLE_VDD && role < ROLE_DATA ? search->named[role] : NO_CHANNEL;
    }
    probe->channel[ROLE_RES] = is_system_reset(search, clock) ? NO_CHANNEL : search->named[ROLE_RES];
    probe->channel[clock_role] = clock;
    probe->by_behaviour = clock != search->named[clock_role] && !(search->pinned >> clock & 1);
}

static detection_t ambiguous(search_t *search, role_t role, int one, int other)
{
    char what[256];
    char advice[256];
    snprintf(what, sizeof what, "cannot tell whether %s is %s or %s", role_ids[role], name_of(search, one),
             name_of(search, other));
    snprintf(advice, sizeof advice, "Say `--pin %s=%s` or `--pin %s=%s`", role_ids[role],
             name_of(search, one), role_ids[role], name_of(search, other));
    return explain(search, DETECTED_AMBIGUITY, what, advice);
}

static detection_t unless_rivals(search_t *search, detection_t verdict)
{
    for (role_t role = 0; role < ROLE_DATA; role++) {
        if (search->rival[role] != NO_CHANNEL && search->probe->channel[role] == search->named[role] &&
            role != ROLE_SCL && role != ROLE_SDA) {
            return ambiguous(search, role, search->named[role], search->rival[role]);
        }
    }
    return verdict;
}

/* ---- Parallel: by name only ---- */

static detection_t find_parallel(search_t *search)
{
    const int *named = search->named;
    /* Pins that bear both their names, as in E(RD#), are told by which of them strobes. */
    const bool m6800 =
        may_be(search, BUS_6800) && named[ROLE_E] != NO_CHANNEL &&
        (named[ROLE_WR] == NO_CHANNEL || !may_be(search, BUS_8080) ||
         (named[ROLE_RW] != NO_CHANNEL && search->edges[named[ROLE_E]] > search->edges[named[ROLE_RW]]));
    if (!m6800 && !(may_be(search, BUS_8080) && named[ROLE_WR] != NO_CHANNEL)) {
        return DETECTED_NOTHING;
    }
    const role_t strobe = m6800 ? ROLE_E : ROLE_WR;
    const role_t second = m6800 ? ROLE_RW : ROLE_RD;
    start_probe(search, m6800 ? BUS_6800 : BUS_8080, strobe, named[strobe]);
    search->probe->channel[second] = named[second];
    search->probe->channel[ROLE_CS] = named[ROLE_CS];
    for (role_t role = ROLE_D0; role <= ROLE_DC; role = role == ROLE_D7 ? ROLE_DC : role + 1) {
        search->probe->channel[role] = named[role];
        if (named[role] == NO_CHANNEL) {
            search->lack = words("a parallel bus has no %s channel", role_ids[role]);
            return DETECTED_NOTHING;
        }
    }
    return unless_rivals(search, DETECTED_DISPLAY);
}

/* ---- I2C ---- */

enum { DISPLAY = 1 << 20 }; /* outweighs any count of transfers in a block */

static unsigned i2c_score(const search_t *search, int scl, int sda)
{
    if (scl == sda || search->edges[scl] < 2 * 9 || !search->edges[sda]) {
        return 0;
    }
    const i2c_trial_t trial = try_i2c(search->block, scl, sda);
    return trial.whole > trial.broken ? trial.whole + (trial.to_display ? DISPLAY : 0) : 0;
}

static uint64_t candidates(const search_t *search, int channel, bool settled)
{
    return settled && channel != NO_CHANNEL ? UINT64_C(1) << channel
                                            : search->channels->present & ~search->pinned;
}

static detection_t find_i2c(search_t *search)
{
    const int *named = search->named;
    int scl = serial_channel(search, ROLE_SCL, ROLE_SCL, ROLE_D0);
    int sda = serial_channel(search, ROLE_SDA, ROLE_SDA, ROLE_D0 + 1);
    const bool by_name = scl != NO_CHANNEL && sda != NO_CHANNEL;
    if (!may_be(search, BUS_I2C) || search->settled[ROLE_SCLK] || search->settled[ROLE_MOSI]) {
        return DETECTED_NOTHING;
    }
    unsigned best = by_name ? i2c_score(search, scl, sda) : 0;
    const uint64_t clocks =
        best >= DISPLAY ? 0 : candidates(search, scl, search->settled[ROLE_SCL] || search->settled[ROLE_D0]);
    const uint64_t lines = candidates(search, sda, search->settled[ROLE_SDA] || search->settled[ROLE_D0 + 1]);
    EACH_CHANNEL (clock, clocks) {
        EACH_CHANNEL (line, lines) {
            const unsigned score = i2c_score(search, clock, line);
            if (score > best) {
                best = score;
                scl = clock;
                sda = line;
            }
        }
    }
    /* Named lines with nothing of SPI beside them are I2C however broken their traffic: that is the fault. */
    const bool only_i2c = by_name && ((named[ROLE_DC] == NO_CHANNEL && named[ROLE_CS] == NO_CHANNEL) ||
                                      search->given->has[SETTING_BUS]);
    if (!best && !only_i2c) {
        return DETECTED_NOTHING;
    }
    start_probe(search, BUS_I2C, ROLE_SCL, scl);
    search->probe->channel[ROLE_SDA] = sda;
    search->i2c_heard = best > 0;
    const bool sure = best >= DISPLAY || (best && __builtin_popcountll(search->channels->present) == 2);
    return unless_rivals(search, sure ? DETECTED_DISPLAY : DETECTED_OTHER_DEVICES);
}

/* ---- SPI ---- */

/* Channels that move, and that nothing has claimed. D0 and D1 say nothing: they are analysers' defaults. */
static uint64_t unclaimed(const search_t *search)
{
    uint64_t free = 0;
    EACH_CHANNEL (channel, search->channels->present & ~search->pinned) {
        bool claimed = !search->edges[channel] || name_is_foreign(name_of(search, channel));
        for (role_t role = ROLE_SCL; role < ROLE_DATA; role++) {
            claimed |= search->named[role] == channel || search->probe->channel[role] == channel;
        }
        free |= claimed ? 0 : UINT64_C(1) << channel;
    }
    return free;
}

typedef unsigned habit_score_t(const habit_t *habit);

static unsigned as_cs(const habit_t *habit)
{
    return habit->high <= 1 && habit->low ? habit->changes : 0;
}

static unsigned as_shared_cs(const habit_t *habit)
{
    return habit->empty_pulses > 1 && habit->inside_words == 0 ? habit->empty_pulses : 0;
}

static unsigned as_mosi(const habit_t *habit)
{
    return habit->inside_words;
}

static unsigned as_dc(const habit_t *habit)
{
    return habit->high > 1 && habit->low > 1 && 2 * habit->inside_words < habit->changes;
}

static unsigned as_res(const habit_t *habit)
{
    return habit->low <= 1 && habit->changes <= 4 && 2 * habit->before_change < habit->high;
}

/* Gives a role that has no channel yet the one that behaves most like it. Returns another that does as well.
 */
static int fill(search_t *search, const spi_trial_t *trial, role_t role, habit_score_t *score)
{
    int rival = NO_CHANNEL;
    unsigned best = 0;
    const uint64_t free =
        search->probe->channel[role] == NO_CHANNEL && !search->settled[role] ? unclaimed(search) : 0;
    EACH_CHANNEL (channel, free) {
        const unsigned points = score(&trial->habits[channel]);
        if (points > best) {
            best = points;
            rival = NO_CHANNEL;
            search->probe->channel[role] = channel;
            search->probe->by_behaviour = true;
        } else if (points && points == best) {
            rival = channel;
        }
    }
    return rival;
}

static int busiest(search_t *search)
{
    int best = NO_CHANNEL;
    start_probe(search, BUS_SPI4, ROLE_SCLK, 0);
    search->probe->channel[ROLE_SCLK] = NO_CHANNEL;
    const uint64_t free = unclaimed(search);
    EACH_CHANNEL (channel, free) {
        best = best == NO_CHANNEL || search->edges[channel] > search->edges[best] ? channel : best;
    }
    return best;
}

static detection_t choose_spi_width(search_t *search, const spi_trial_t *trial)
{
    probe_t *probe = search->probe;
    const int dc = probe->channel[ROLE_DC];
    const bool nine_bits =
        trial->frames_of_9 > trial->frames_of_8 && (dc == NO_CHANNEL || !search->edges[dc]);
    if (!may_be(search, BUS_SPI4) || (nine_bits && may_be(search, BUS_SPI3))) {
        probe->bus = BUS_SPI3;
        probe->channel[ROLE_DC] = NO_CHANNEL;
    } else if (dc == NO_CHANNEL && !search->settled[ROLE_DC]) {
        if (trial->frames_of_8 > 1 || !probe->by_behaviour) {
            search->lack = words("what looks like SPI has no D/C channel, which tells commands from data");
        }
        return DETECTED_NOTHING;
    }
    return unless_rivals(search, DETECTED_DISPLAY);
}

static detection_t find_spi(search_t *search)
{
    int *channel = search->probe->channel;
    int clock = serial_channel(search, ROLE_SCLK, ROLE_SCL, ROLE_D0);
    clock = clock == NO_CHANNEL ? busiest(search) : clock;
    if (!(may_be(search, BUS_SPI4) || may_be(search, BUS_SPI3)) || clock == NO_CHANNEL ||
        search->edges[clock] < 15) {
        return DETECTED_NOTHING;
    }
    spi_trial_t trial;
    start_probe(search, BUS_SPI4, ROLE_SCLK, clock);
    channel[ROLE_MOSI] = serial_channel(search, ROLE_MOSI, ROLE_SDA, ROLE_D0 + 1);
    channel[ROLE_CS] = search->named[ROLE_CS];
    channel[ROLE_DC] = search->named[ROLE_DC];
    try_spi(search->block, clock, NO_CHANNEL, &trial);
    fill(search, &trial, ROLE_CS, as_cs);
    fill(search, &trial, ROLE_CS, as_shared_cs);
    if (channel[ROLE_CS] != NO_CHANNEL && trial.habits[channel[ROLE_CS]].low) {
        try_spi(search->block, clock, channel[ROLE_CS], &trial);
    }
    fill(search, &trial, ROLE_MOSI, as_mosi);
    const int other_dc = fill(search, &trial, ROLE_DC, as_dc);
    if (search->probe->by_behaviour && fill(search, &trial, ROLE_RES, as_res) != NO_CHANNEL) {
        channel[ROLE_RES] = NO_CHANNEL;
    }
    if (channel[ROLE_MOSI] == NO_CHANNEL) {
        return DETECTED_NOTHING;
    }
    if (search->probe->by_behaviour && __builtin_popcountll(unclaimed(search)) > 4 &&
        2 * (trial.frames_of_8 + trial.frames_of_9) < trial.frames) {
        search->lack = words("no serial bus was found, and a parallel one needs its channels named");
        return DETECTED_NOTHING;
    }
    return other_dc == NO_CHANNEL ? choose_spi_width(search, &trial)
                                  : ambiguous(search, ROLE_DC, channel[ROLE_DC], other_dc);
}

static void note_stuck_line(search_t *search)
{
    EACH_CHANNEL (channel,
                  search->block.count ? search->channels->present & ~search->block.samples[0].levels : 0) {
        const char *name = name_of(search, channel);
        if (!search->edges[channel] && (name_rank(name, ROLE_SCL) || name_rank(name, ROLE_SDA))) {
            search->lack = words("%.16s is stuck low: check the pull-ups and the supply", name_leaf(name));
        }
    }
}

detection_t detect_bus(const channels_t *channels, const wiring_t *given, const sample_t *samples,
                       size_t count, probe_t *probe, problem_t *why)
{
    search_t search = {channels, given, {samples, count}, .probe = probe, .why = why};
    count_edges(search.block, search.edges);
    if (!read_names(&search)) {
        return DETECTED_AMBIGUITY;
    }
    detection_t found = find_parallel(&search);
    found = found ? found : find_i2c(&search);
    if (found == DETECTED_OTHER_DEVICES) {
        /* SPI may run beside it. */
        const probe_t i2c = *probe;
        search.pinned |= UINT64_C(1) << i2c.channel[ROLE_SCL] | UINT64_C(1) << i2c.channel[ROLE_SDA];
        const bool spi = find_spi(&search) == DETECTED_DISPLAY &&
                         !(search.i2c_heard && probe->channel[ROLE_SCLK] == i2c.channel[ROLE_SCL] &&
                           search.named[ROLE_DC] == NO_CHANNEL);
        found = spi ? DETECTED_DISPLAY : DETECTED_OTHER_DEVICES;
        *probe = found == DETECTED_DISPLAY ? *probe : i2c;
    }
    found = found ? found : find_spi(&search);
    note_stuck_line(&search);
    return found ? found
                 : explain(
                       &search, DETECTED_NOTHING,
                       words("no display traffic: %s", *search.lack.s ? search.lack.s : "no bus was found").s,
                       "If it has a display's, name them: `--pin scl=A --pin sda=B`, or `--pin sclk=A --pin "
                       "mosi=B --pin dc=C --pin cs=D`");
}
