/* Which way a branch goes when its condition is unknown, and when a loop will never end.
 *
 * Without optimising, GCC branches forward past the body of an `if`, and back to go round a loop. The usual
 * way is to skip the body and to leave the loop, since most tests on an unknown are checks for an error, or
 * waits. */
#include "frontends/source/run/run.h"

#include <string.h>

enum { IDLE_VISITS_MAX = 500, IDLE_CALLS_MAX = 20000, SURE_TURNS = 3, SENT_IN_LOOP_MAX = 1 << 14 };

typedef struct {
    uint32_t usual, other;
    bool is_loop;
} ways_t;

static bool is_jump(unsigned op)
{
    return (op & 0xF800) == 0xE000;
}

static bool is_conditional_branch(unsigned op)
{
    return (op & 0xF000) == 0xD000;
}

/* In C++ a loop has its test at the top, which branches to just past the jump back. */
static bool ends_loop(const run_t *run, uint32_t at, uint32_t target)
{
    enum { TEST_BYTES = 48 };
    const unsigned last = in_code(run->program, target - 2) ? halfword_at(run->program, target - 2) : 0;
    return is_jump(last) && at - jump_target(target - 2, last) < TEST_BYTES;
}

static ways_t ways_of(const run_t *run, const block_end_t *end)
{
    const uint32_t after = end->at + 2;
    const unsigned next_op = halfword_at(run->program, after);
    if (end->target <= end->at) {
        return (ways_t){.usual = after, .other = end->target, .is_loop = true};
    }
    /* To reach a far target, GCC branches on the opposite condition over a jump. */
    const bool skips_jump = end->target == after + 2 && is_jump(next_op);
    if (!skips_jump) {
        return (ways_t){
            .usual = end->target, .other = after, .is_loop = ends_loop(run, end->at, end->target)};
    }
    const uint32_t far_target = jump_target(after, next_op);
    const bool goes_back = far_target < after + 4;
    if (goes_back) {
        return (ways_t){.usual = end->target, .other = after, .is_loop = true};
    }
    return (ways_t){.usual = after, .other = end->target, .is_loop = ends_loop(run, end->at, far_target)};
}

/* `if (bus == SPI)` in one function goes the same way as in another. */
static bool is_same_test(const run_t *run, const branch_t *branch, const block_end_t *end)
{
    const program_t *program = run->program;
    const spot_t spot = spot_at(program, end->at);
    if (branch->origin != end->origin || !spot || spot == branch->spot) {
        return false;
    }
    const bool same_comparison =
        halfword_at(program, branch->address - 2) == halfword_at(program, end->at - 2);
    const bool same_condition =
        halfword_at(program, branch->address) >> 8 == halfword_at(program, end->at) >> 8;
    return same_comparison && same_condition &&
           strcmp(statement_at(program, spot)->text, statement_at(program, branch->spot)->text) == 0;
}

static size_t number_of(run_t *run, const block_end_t *end, bool is_loop)
{
    branches_t *branches = run->branches;
    for (size_t i = 0; i < branches->count; i++) {
        if (branches->list[i].address == end->at || is_same_test(run, &branches->list[i], end)) {
            return i;
        }
    }
    if (branches->count == CHOICES_MAX) {
        run_stop(run, run_spot(run, end->at), PAST_CHOICES_MAX);
        return 0;
    }
    branches->list[branches->count] = (branch_t){end->at, end->origin, run_spot(run, end->at), is_loop};
    return branches->count++;
}

/* A branch on a known value goes where the processor took it. The exception is a loop that changes nothing:
 * it must be waiting for an interrupt, so that is taken to have come, and the loop is left. */
static uint32_t decide_known(run_t *run, const block_end_t *end, ways_t ways, uint32_t next)
{
    if (!ways.is_loop || next != ways.other || !spot_at(run->program, end->at)) {
        return next;
    }
    const bool spins = run->spin_at == end->at && run->spin_changes == run->memory.changes;
    run->spin_at = end->at;
    run->spin_changes = run->memory.changes;
    run->polls += spins;
    run->listener.count(run);
    return spins ? ways.usual : next;
}

/* Whether a branch has been met so often, with nothing sent, that the code must be waiting there. Visits are
 * counted within one call, and also over all calls, for a helper that tests a flag. The second limit is
 * higher, since a function that draws a pixel is called over and over too. */
static bool is_stuck(const run_t *run, visits_t *visits)
{
    if (visits->count >= IDLE_VISITS_MAX || visits->count_in_all_calls >= IDLE_CALLS_MAX) {
        return true;
    }
    const uint64_t call = run->calls[run->memory.depth - 1].entered_at;
    const bool is_idle = visits->progress == run->progress;
    visits->count = is_idle && visits->call == call ? visits->count + 1 : 0;
    visits->count_in_all_calls = is_idle ? visits->count_in_all_calls + 1 : 0;
    visits->progress = run->progress;
    visits->call = call;
    return false;
}

/* The less usual way for a loop is to go round once. Any other branch that is met over and over in one call,
 * with nothing sent, is a wait with its test in the middle, and the choice is changed for good. */
uint32_t branch_decide(run_t *run, const block_end_t *end, uint32_t next)
{
    activation_t *call = &run->calls[run->memory.depth - 1];
    const ways_t ways = ways_of(run, end);
    call->has_tested = true;
    if (ways.is_loop) {
        call->loop_exit = ways.usual;
    }
    if (!end->origin) {
        return decide_known(run, end, ways, next);
    }
    const size_t number = number_of(run, end, ways.is_loop);
    if (!run->met[number]) {
        run->met[number] = true;
        run->met_count++;
    }
    if (ways.is_loop) {
        const bool goes_round = run->choices[number] && !run->visits[number].went_round;
        run->visits[number].went_round = goes_round;
        run->polls++;
        return goes_round ? ways.other : ways.usual;
    }
    bool goes_other_way = run->choices[number];
    if (is_stuck(run, &run->visits[number])) {
        goes_other_way = !goes_other_way;
    }
    return goes_other_way ? ways.other : ways.usual;
}

/* Whether the loop that this jump closes has a test of its own, at either end. */
static bool has_exit(const run_t *run, const block_end_t *end)
{
    const bool is_far_branch = is_conditional_branch(halfword_at(run->program, end->at - 2));
    return is_far_branch || run->calls[run->memory.depth - 1].loop_exit == end->at + 2;
}

void jump_note(run_t *run, const block_end_t *end)
{
    activation_t *call = &run->calls[run->memory.depth - 1];
    if (end->target > end->at) {
        return;
    }
    if (call->jump_at != end->at) {
        call->jump_at = end->at;
        call->jump_progress = run->progress;
        call->turns = 0;
    }
    const bool loops_for_ever = spot_at(run->program, end->at) && !has_exit(run, end);
    call->turns = call->has_tested ? 0 : call->turns + 1;
    call->has_tested = false;
    if (call->turns == SURE_TURNS) {
        run->ended = run->is_endless = true;
    } else if (loops_for_ever && run->progress - call->jump_progress > SENT_IN_LOOP_MAX) {
        run_stop(run, run_spot(run, end->at), "it stays in this loop");
    }
}
