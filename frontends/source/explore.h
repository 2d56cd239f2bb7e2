/* Runs a function along each of its branches on something unknown, and keeps the run that goes on sending.
 *
 * A branch whose other way only stops sooner, or sends a byte again, is a guard or a retry. One whose ways
 * send different commands is a doubt: the file does not settle them, and nothing is guessed. */
#ifndef FRONTENDS_SOURCE_EXPLORE_H
#define FRONTENDS_SOURCE_EXPLORE_H

#include "frontends/source/start.h"

typedef struct {
    size_t command; /* how many command bytes come before it */
    branch_t branch;
} doubt_about_t;

typedef struct {
    run_plan_t plan;
    attempt_t *best;
    size_t commands;
    bool is_unfinished; /* there were too many ways to try */
    doubt_about_t doubts[CHOICES_MAX];
    size_t doubt_count;
    branch_t assumed[CHOICES_MAX]; /* guards on an argument or a field */
    size_t assumed_count;
} exploration_t;

exploration_t *explore(const run_plan_t *plan);

/* Whether both send the same commands, chosen by the same statements. */
bool explorations_agree(const exploration_t *one, const exploration_t *other);

#endif
