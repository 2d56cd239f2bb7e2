/* Proposes I2C and SPI wirings. */
#include "sim/search/proposals.h"

/* ---- I2C ---- */

/* Only a START or a STOP moves SDA while SCL is high, but an analyser may see skew as that too. */
static unsigned suits_sda(const habit_t *habit, unsigned clocks)
{
    return habit->while_high > 0 && habit->changes <= 3 * clocks ? habit->changes : 0;
}

static bool has_spi_names(const wiring_search_t *search)
{
    return candidates_named(search, ROLE_DC).count > 0 || candidates_named(search, ROLE_CS).count > 0;
}

/* On I2C the address says that it is a display, whatever the bytes after it are. */
void propose_i2c(wiring_search_t *search, probe_t probe)
{
    enum { MOST_FOR_FRAMING = SENSE_OF_SETTING / 2 };
    const int8_t scl = probe.channel[ROLE_SCL];
    const candidates_t lines = candidates_for_data(search, ROLE_SDA, suits_sda);
    /* Lines named SCL and SDA, with no CS# or D/C beside them, are I2C even if their traffic is broken. That
     * may be the very fault to report. */
    const bool only_i2c = search->by_name && (search->given->has[SETTING_BUS] || !has_spi_names(search));
    for (size_t i = 0; i < lines.count; i++) {
        const int8_t sda = lines.list[i];
        const i2c_framing_t framing = measure_i2c(search->block, scl, sda);
        const bool framed = framing.whole > framing.broken;
        if (!framed && !only_i2c) {
            continue;
        }
        proposal_t it;
        probe.channel[ROLE_SDA] = sda;
        if (!proposal_try(search, &probe, &it)) {
            continue;
        }
        it.trial.convincing = framed && framing.to_display;
        if (!it.trial.convincing) {
            it.merit = 0;
        }
        if (framed) {
            it.merit += (int32_t)MIN(framing.whole, MOST_FOR_FRAMING);
            search->i2c_lines |= channel_bit(scl) | channel_bit(sda);
        }
        proposal_keep(search, &it);
    }
}

/* ---- SPI ---- */

enum { WORD_BITS = 8 };

/* MOSI is the line that changes inside words. */
static unsigned suits_mosi(const habit_t *habit, unsigned clocks)
{
    return habit->changes <= 2 * clocks ? habit->inside_words : 0;
}

/* CS# and D/C hold for a word or more, and change between words unless the firmware is at fault. */
static unsigned suits_control(const habit_t *habit, unsigned clocks)
{
    const bool slow = habit->low > 0 && habit->changes <= clocks / 3 + 4;
    if (!slow) {
        return 0;
    }
    const unsigned percent_between_words =
        100 * (habit->changes - habit->inside_words) / (habit->changes + 1);
    return 1 + percent_between_words;
}

static unsigned suits_dc(const habit_t *habit, unsigned clocks)
{
    return habit->longest_high >= 4 ? suits_control(habit, clocks) : 0;
}

/* Whether it is low for all the words on the bus, or would be if it did not rise too early. */
static bool selects_every_word(const habit_t *habit)
{
    if (habit->changes < 2 || habit->low == 0) {
        return false;
    }
    const bool rises_too_early =
        habit->longest_high < WORD_BITS && habit->falls_inside == 0 && 2 * habit->high < habit->low;
    return habit->high <= 1 || rises_too_early;
}

/* A slow signal that happens to be low during the start-up can pass for CS#, and would lose the rest. A real
 * one is low for every word, or frames transfers that follow each other. D/C can frame commands like that
 * too, but then hides the pixels, which are most of what a display gets. */
static int32_t merit_of_select(const wiring_search_t *search, int cs, const trial_t *trial)
{
    enum { WORTH = SENSE_OF_SETTING / 4 };
    if (cs == NO_CHANNEL) {
        return 0;
    }
    const habit_t *habit = &search->habits.of[cs];
    if (selects_every_word(habit)) {
        return WORTH;
    }
    if (habit->empty_pulses <= 1) {
        return -WORTH;
    }
    const bool hears_mostly_pixels = 5 * trial->data_bytes > 4 * trial->bytes;
    return hears_mostly_pixels ? WORTH : -2 * WORTH;
}

/* Whether it has a CS#, and under a quarter of the transfers have faults. */
static bool is_well_framed(const proposal_t *it)
{
    return it->probe.channel[ROLE_CS] != NO_CHANNEL && 4 * it->trial.faults < it->trial.transfers;
}

static void note_lack(wiring_search_t *search, const proposal_t *it)
{
    const trial_t *trial = &it->trial;
    const bool framed = is_well_framed(it);
    if (it->probe.channel[ROLE_DC] == NO_CHANNEL && it->probe.bus == BUS_SPI4 && trial->opens_well) {
        search->lack = words("what looks like SPI has no D/C channel, which tells commands from data");
    } else if (!*search->lack.s && (framed || search->by_name) && trial->bytes > 1) {
        search->lack = words(
            "its SPI traffic is not for this display, but perhaps for a shift register or an LED driver");
    }
}

/* Whether a wiring that does not convince is still worth decoding, so that the rules can say what
 * is wrong. */
static bool is_plausible(const wiring_search_t *search, const proposal_t *it)
{
    const int8_t *channel = it->probe.channel;
    const trial_t *trial = &it->trial;
    const bool named =
        is_named(search, ROLE_SCLK, channel[ROLE_SCLK]) && is_named(search, ROLE_MOSI, channel[ROLE_MOSI]);
    const bool nonsense = trial->commands >= 8 && 2 * trial->odd > trial->commands;
    if (trial->opens_well) {
        return true;
    }
    if (it->probe.bus == BUS_SPI3) {
        return search->given->has[SETTING_BUS] || (is_well_framed(it) && trial->bytes > 1 && !nonsense);
    }
    if (is_named(search, ROLE_DC, channel[ROLE_DC])) {
        return named || !nonsense;
    }
    if (channel[ROLE_DC] == NO_CHANNEL) {
        return false;
    }
    const habit_t *dc = &search->habits.of[channel[ROLE_DC]];
    const bool dc_mostly_between_words = 2 * dc->inside_words < dc->changes;
    const bool clock_is_i2c = search->i2c_lines & channel_bit(channel[ROLE_SCLK]);
    return dc_mostly_between_words && trial->bytes > 1 && !nonsense && !clock_is_i2c;
}

static void try_spi(wiring_search_t *search, const probe_t *probe)
{
    const bool lacks_dc =
        probe->bus == BUS_SPI4 && probe->channel[ROLE_DC] == NO_CHANNEL && !search->is_pinned[ROLE_DC];
    proposal_t it;
    if (!search_may_be(search, probe->bus) || !proposal_try(search, probe, &it)) {
        return;
    }
    it.merit += merit_of_select(search, probe->channel[ROLE_CS], &it.trial) + SENSE_OF_SETTING;
    /* Words of the wrong length leave bits over in nearly every transfer. Then the names count for
     * only half. */
    if (it.trial.faults > it.trial.transfers / 2 && !it.trial.convincing) {
        it.merit -= it.names / 2;
    }
    if (!lacks_dc && (it.trial.convincing || is_plausible(search, &it))) {
        proposal_keep(search, &it);
    } else {
        note_lack(search, &it);
    }
}

/* If some line is plainly CS#, NO_CHANNEL is dropped from the end of the list. The same wiring without that
 * line would only hide its faults. */
static candidates_t candidates_for_select(const wiring_search_t *search, const probe_t *probe)
{
    candidates_t all = candidates_for_control(search, ROLE_CS, suits_control, probe_channels(probe));
    if (search->channels->design) {
        return all;
    }
    bool plain = false;
    for (size_t i = 0; i + 1 < all.count; i++) {
        const habit_t *habit = &search->habits.of[all.list[i]];
        plain |= habit->changes > 2 && selects_every_word(habit);
    }
    if (plain && all.list[all.count - 1] == NO_CHANNEL) {
        all.count--;
    }
    return all;
}

void propose_spi(wiring_search_t *search, probe_t probe)
{
    if (search->habits.clocks < WORD_BITS) {
        return;
    }
    const candidates_t lines = candidates_for_data(search, ROLE_MOSI, suits_mosi);
    for (size_t i = 0; i < lines.count; i++) {
        probe.channel[ROLE_MOSI] = lines.list[i];
        const candidates_t cs = candidates_for_select(search, &probe);
        const candidates_t dc = candidates_for_control(search, ROLE_DC, suits_dc, probe_channels(&probe));
        /* A 3-wire module has its D/C pin tied low, so a named D/C that moves speaks against that bus. */
        const bool dc_moves =
            is_named(search, ROLE_DC, *dc.list) && *dc.list != NO_CHANNEL && search->edges[*dc.list];
        for (size_t j = 0; j < cs.count; j++) {
            probe_t it = probe;
            it.channel[ROLE_CS] = cs.list[j];
            for (size_t k = 0; k < dc.count; k++) {
                it.channel[ROLE_DC] = dc.list[k];
                try_spi(search, &it);
            }
            it.bus = BUS_SPI3;
            it.channel[ROLE_DC] = NO_CHANNEL;
            if (!dc_moves || search->channels->design || !search_may_be(search, BUS_SPI4)) {
                try_spi(search, &it);
            }
        }
    }
}
