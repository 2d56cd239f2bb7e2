/* Replays each proposed wiring, and keeps the best few. */
#include "sim/search/proposals.h"

#include <string.h>

bool search_may_be(const wiring_search_t *search, bus_t bus)
{
    return !search->given->has[SETTING_BUS] || search->given->value[SETTING_BUS] == bus;
}

/* A user who pins one channel to two roles is taken at their word. */
static bool uses_a_channel_twice(const wiring_search_t *search, const probe_t *probe)
{
    uint64_t used = 0;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        const uint64_t bit = search->is_pinned[role] ? 0 : channel_bit(probe->channel[role]);
        if (used & bit) {
            return true;
        }
        used |= bit;
    }
    return false;
}

bool proposal_try(wiring_search_t *search, const probe_t *probe, proposal_t *proposal)
{
    enum { WORK_LIMIT = 40000000, SETTING_UP = 10000 }; /* in samples: some tenths of a second */
    if (search->work > WORK_LIMIT || uses_a_channel_twice(search, probe)) {
        return false;
    }
    *proposal = (proposal_t){*probe, trial_run(probe, search->block)};
    search->work += proposal->trial.work + SETTING_UP;
    for (role_t role = ROLE_SCL; role < ROLE_DATA; role++) {
        if (probe->channel[role] != NO_CHANNEL) {
            proposal->names += search->names[probe->channel[role]].rank[role];
        }
    }
    /* Sense has a floor. Otherwise a wiring that hears some nonsense would always lose to one that hears
     * nothing. */
    const int32_t least_sense = proposal->trial.opens_well ? CONVINCING_SENSE : 0;
    proposal->merit = proposal->names + MAX(proposal->trial.sense, least_sense);
    return true;
}

static bool outranks(const proposal_t *one, const proposal_t *other)
{
    if (one->trial.convincing != other->trial.convincing) {
        return one->trial.convincing;
    }
    return one->merit > other->merit;
}

void proposal_keep(wiring_search_t *search, const proposal_t *proposal)
{
    size_t at = 0;
    while (at < search->count && !outranks(proposal, &search->proposals[at])) {
        at++;
    }
    if (at < PROPOSALS_MAX) {
        search->count = MIN(search->count + 1, PROPOSALS_MAX);
        memmove(&search->proposals[at + 1], &search->proposals[at],
                (search->count - at - 1) * sizeof *proposal);
        search->proposals[at] = *proposal;
    }
}

/* ---- RES# and the rails ---- */

static bool starts_high(const wiring_search_t *search, int channel)
{
    return search->block.count && search->block.samples[0].levels & channel_bit(channel);
}

/* No byte is lost to a real reset, and a start-up follows it. */
static bool acts_as_reset(const wiring_search_t *search, probe_t probe, int8_t channel)
{
    probe.channel[ROLE_RES] = channel;
    const trial_t trial = trial_run(&probe, search->block);
    return trial.in_reset == 0 && !trial.uninitialised;
}

/* When a channel first rises. */
static ps_t release_of(const wiring_search_t *search, int channel)
{
    const block_t *block = &search->block;
    for (size_t i = 1; i < block->count; i++) {
        if (block->samples[i].levels & ~block->samples[i - 1].levels & channel_bit(channel)) {
            return block->samples[i].at;
        }
    }
    return NEVER;
}

/* A pulse is surer than a line that only rises, which may as well switch a supply on. Four-pin I2C modules
 * have no RES#, so there only a pulse will do. If two fit alike, neither is taken, and the reset goes
 * unchecked. */
static int8_t reset_by_replay(const wiring_search_t *search, const proposal_t *proposal)
{
    enum { MOST_EDGES = 8 };
    enum { FIT_NONE, FIT_RISE, FIT_PULSE };
    const uint64_t spare = spare_channels(search, &proposal->probe);
    int8_t best = NO_CHANNEL;
    unsigned best_fit = proposal->probe.bus == BUS_I2C ? FIT_RISE : FIT_NONE;
    EACH_CHANNEL (channel, spare) {
        const unsigned edges = search->edges[channel];
        const unsigned fit = edges > 1 ? FIT_PULSE : FIT_RISE;
        if (edges == 0 || edges > MOST_EDGES || fit < best_fit) {
            continue;
        }
        const bool rises_before_traffic = release_of(search, channel) < proposal->trial.first_at;
        if (rises_before_traffic && acts_as_reset(search, proposal->probe, channel)) {
            best = (int8_t)(fit > best_fit ? channel : NO_CHANNEL);
            best_fit = fit;
        }
    }
    return best;
}

/* In a design, a line named `rst` or `reset` may be the design's own reset, which is asserted from the start.
 * One that the design makes for the display begins high. */
static int8_t reset_by_name(const wiring_search_t *search, const proposal_t *proposal, wiring_found_t *result)
{
    enum { RANK_OF_RST = NAME_EXACT - 2 };
    const candidates_t named = candidates_named(search, ROLE_RES);
    for (size_t i = 0; i < named.count; i++) {
        const int8_t channel = named.list[i];
        const bool in_doubt = !search->is_pinned[ROLE_RES] && search->channels->design &&
                              search->names[channel].rank[ROLE_RES] <= RANK_OF_RST;
        if (!in_doubt || (starts_high(search, channel) && acts_as_reset(search, proposal->probe, channel))) {
            *result->remark = '\0';
            return channel;
        }
        snprintf(
            result->remark, sizeof result->remark,
            "%.60s is taken for the design's own reset; if it is the display's, name it with `--pin res=`",
            search->channels->names[channel]);
    }
    return NO_CHANNEL;
}

void propose_reset_and_rails(wiring_search_t *search, proposal_t *proposal, wiring_found_t *result)
{
    int8_t *channel = proposal->probe.channel;
    channel[ROLE_RES] = NO_CHANNEL;
    if (candidates_named(search, ROLE_RES).count > 0) {
        channel[ROLE_RES] = reset_by_name(search, proposal, result);
    } else if (result->by_replay && !search->channels->design) {
        channel[ROLE_RES] = reset_by_replay(search, proposal);
    }
    for (role_t rail = ROLE_VDD; rail <= ROLE_VCC; rail++) {
        channel[rail] = first_named(search, rail);
    }
    /* Four-pin boards call their only supply VCC. */
    if (!search->is_pinned[ROLE_VCC] && !search->is_pinned[ROLE_VDD] && channel[ROLE_VDD] == NO_CHANNEL) {
        channel[ROLE_VDD] = channel[ROLE_VCC];
        channel[ROLE_VCC] = NO_CHANNEL;
    }
    /* The module has one panel rail. If both are named, VBAT is it, unless the user pinned VCC. */
    if (channel[ROLE_VBAT] != NO_CHANNEL && channel[ROLE_VCC] != NO_CHANNEL) {
        channel[search->is_pinned[ROLE_VCC] ? ROLE_VBAT : ROLE_VCC] = NO_CHANNEL;
    }
}
