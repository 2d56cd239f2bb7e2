/* Tries one proposed wiring on a block of samples.
 *
 * The block is decoded, and scored by how well its first bytes read as the commands of any controller. */
#ifndef SIM_SEARCH_TRIAL_H
#define SIM_SEARCH_TRIAL_H

#include "sim/search/probe.h"

/* "Sense" is the score of some bytes as commands. */
enum {
    SENSE_OF_SETTING = 40, /* a command with sound arguments; one with none is worth half */
    CONVINCING_SENSE = 3 * SENSE_OF_SETTING,
};

typedef struct {
    int32_t sense;
    unsigned commands, odd; /* that were read, and those that no driver would send */
    bool convincing;
    bool opens_well; /* the first few commands are sound, whatever follows */

    unsigned bytes, data_bytes, transfers, faults;
    unsigned in_reset;     /* bytes that came with RES# low */
    bool uninitialised;    /* RES# rose, and data came before a start-up could have */
    uint64_t opening, all; /* hashes of the first few bytes, and of them all */
    ps_t first_at;
    size_t work; /* in samples */
} trial_t;

trial_t trial_run(const probe_t *probe, block_t block);

#endif
