/* The inside of the search for a wiring (search.h).
 *
 * candidates.c ranks the channels for each role, by their names and by how they behave. serial.c and
 * parallel.c combine those into proposals, and search.c has each one decoded and judged. */
#ifndef SIM_SEARCH_PROPOSALS_H
#define SIM_SEARCH_PROPOSALS_H

#include "sim/search/habits.h"
#include "sim/search/names.h"
#include "sim/search/search.h"
#include "sim/search/trial.h"

enum { CANDIDATES_MAX = CHANNELS_MAX + 1, PROPOSALS_MAX = 32 };

enum { STRAY_STROBES = 2 }; /* that a parallel bus may get while its pins are being set up */

/* Channels for one role, the likeliest first. NO_CHANNEL may be among them. */
typedef struct {
    size_t count;
    int8_t list[CANDIDATES_MAX];
} candidates_t;

typedef struct {
    probe_t probe;
    trial_t trial;
    int32_t names; /* how well the channels' names fit their roles: the sum of their ranks */
    int32_t merit; /* the score by which proposals are ranked, from the names and the trial */
} proposal_t;

typedef struct {
    const channels_t *channels;
    const wiring_t *given;
    block_t block;
    unsigned edges[CHANNELS_MAX];
    name_t names[CHANNELS_MAX];
    bool is_pinned[ROLE_DATA];
    probe_t pinned;
    uint64_t spoken_for; /* pinned, or named for a line that is not the bus */

    bool by_name;       /* in this pass, only named channels may be a clock or data line */
    habits_t habits;    /* at the clock that is being tried */
    uint64_t i2c_lines; /* the channels that have shown I2C's framing */
    size_t work;        /* the samples that have been replayed, which are limited */
    size_t count;
    proposal_t proposals[PROPOSALS_MAX]; /* the best first */
    words_t lack; /* why the nearest thing to a bus was refused, for the message if none is found */
} wiring_search_t;

/* How well a channel's habit suits a role; 0 if not at all. */
typedef unsigned suitability_t(const habit_t *habit, unsigned clocks);

/* ---- candidates.c ---- */

/* Reads the names and --pin. Returns the role whose channel does not exist, or ROLE_COUNT. */
role_t candidates_prepare(wiring_search_t *search);

/* The channel that is pinned to a role; or else those whose names suggest it. */
candidates_t candidates_named(const wiring_search_t *search, role_t role);
/* The first of those, or NO_CHANNEL. */
int8_t first_named(const wiring_search_t *search, role_t role);

bool is_named(const wiring_search_t *search, role_t role, int channel);

/* The channels that are not spoken for, and have no role in this wiring. */
uint64_t spare_channels(const wiring_search_t *search, const probe_t *probe);

candidates_t candidates_for_clock(const wiring_search_t *search, role_t role);
candidates_t candidates_for_data(const wiring_search_t *search, role_t role, suitability_t *suits);

/* On real hardware, a line that is named CS or DC is that line however it behaves, for that may be
 * the fault. */
candidates_t candidates_for_control(const wiring_search_t *search, role_t role, suitability_t *suits,
                                    uint64_t taken);

/* ---- The buses. Each proposes the wirings that have this clock. ---- */

void propose_i2c(wiring_search_t *search, probe_t probe);
void propose_spi(wiring_search_t *search, probe_t probe);
void propose_parallel(wiring_search_t *search, probe_t probe);

/* ---- proposals.c ---- */

bool search_may_be(const wiring_search_t *search, bus_t bus);

/* Replays a wiring, unless it uses a channel twice or the search has done enough. */
bool proposal_try(wiring_search_t *search, const probe_t *probe, proposal_t *proposal);
void proposal_keep(wiring_search_t *search, const proposal_t *proposal);

/* Gives the chosen wiring its RES# and its rails. */
void propose_reset_and_rails(wiring_search_t *search, proposal_t *proposal, wiring_found_t *result);

#endif
