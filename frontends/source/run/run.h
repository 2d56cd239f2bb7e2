/* One run of a driver's function on Unicorn, with the unknown values in it followed.
 *
 * Where a branch depends on one, the run goes the way that it has been told to, whatever the made-up bits
 * say. What it calls, and what it writes to registers, is passed on to a listener, which is bus/. */
#ifndef FRONTENDS_SOURCE_RUN_RUN_H
#define FRONTENDS_SOURCE_RUN_RUN_H

#include "frontends/source/run/flow.h"

enum { CHOICES_MAX = 256, ARGUMENTS_MAX = 32 };

#define PAST_CHOICES_MAX "its tests of what the file does not settle are past the limit of 256"

typedef struct {
    uint32_t address;
    uint16_t origin;
    spot_t spot;
    bool is_loop;
} branch_t;

/* The branches on unknown values that any run has met. A branch's number is its index here. */
typedef struct {
    branch_t list[CHOICES_MAX];
    size_t count;
} branches_t;

typedef struct {
    const function_t *function; /* NULL if it is called through an unknown pointer */
    uint16_t pointer;           /* the origin of that */
    uint32_t call_at, return_to, sp;
    spot_t spot; /* of the user's statement that makes the call, or that led to it */
    bool is_from_user;
    uint64_t entered_at; /* in blocks, which tells one call from the next */

    /* The last jump back in it, for telling a loop that has no way out. */
    uint32_t jump_at;
    unsigned turns;
    bool has_tested;
    uint64_t jump_progress;
    uint32_t loop_exit;
} activation_t;

/* How often a branch has been met with nothing sent. `progress` and `call` are from its last visit. */
typedef struct {
    uint64_t progress, call;
    unsigned count, count_in_all_calls;
    bool went_round;
} visits_t;

typedef struct run run_t;

typedef struct {
    void (*enter)(run_t *run, const activation_t *call);
    void (*leave)(run_t *run, const activation_t *call);
    void (*store)(void *run, spot_t spot, uint32_t address, value_t value);
    void (*count)(run_t *run); /* a loop has gone round */
    void *context;
} listener_t;

struct run {
    const program_t *program;
    origins_t *origins;
    branches_t *branches;
    listener_t listener;
    uint64_t blocks_left;      /* out of the limit that all the runs of one input share */
    bool choices[CHOICES_MAX]; /* for each branch, whether to go the less usual way */

    memory_t memory;
    flow_t flow;
    activation_t calls[DEPTH_MAX]; /* memory.depth of them */
    uint32_t block, block_end, lowest_store;
    uint32_t redirected; /* where it is to go on, if not where the code leads; else 0 */
    uint64_t blocks;
    uint64_t progress; /* the listener counts what is sent */
    unsigned polls;

    bool met[CHOICES_MAX];
    size_t met_count;
    visits_t visits[CHOICES_MAX];
    uint32_t spin_at;
    uint64_t spin_changes;

    bool ended;
    bool is_endless;     /* it was in a loop that has no way out, as main() may be */
    const char *stopped; /* why it could not go on; or NULL */
    uint16_t stopped_by; /* the unknown value that was the cause, if one was */
    bool is_past_limit;
    spot_t stopped_at;
};

/* ---- run.c ---- */

/* False if Unicorn cannot start. */
bool run_prepare(const program_t *program);

/* Puts the run back to the program's start. The fields before `memory` are kept. */
void run_reset(run_t *run);

/* Returns when the function does, or when the run has ended. */
void run_call(run_t *run, const function_t *function, const value_t *words, size_t count);

/* For the listener, as a call is entered. */
value_t run_argument(run_t *run, const activation_t *call, size_t index);
void run_set_result(run_t *run, value_t value);
void run_skip(run_t *run, const activation_t *call);

void run_stop(run_t *run, spot_t spot, const char *why);

/* ---- branches.c ---- */

/* Gives the address at which to go on, after a branch that the processor has taken to `next`. */
uint32_t branch_decide(run_t *run, const block_end_t *end, uint32_t next);

/* Ends the run if this jump closes a loop that will never end. */
void jump_note(run_t *run, const block_end_t *end);

/* The statement at an address; or if that is in the SDK, the one that called it. */
static inline spot_t run_spot(const run_t *run, uint32_t address)
{
    const spot_t own = spot_at(run->program, address);
    return own || run->memory.depth == 0 ? own : run->calls[run->memory.depth - 1].spot;
}

#endif
