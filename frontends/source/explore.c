#include "frontends/source/explore.h"

#include <string.h>

enum { COMPARED_MAX = 1024 };

/* The most commands that code is taken to send as it tidies up after an error. */
enum { TIDYING_UP = 2 };

/* ---- Comparing two runs ---- */

typedef struct {
    size_t count, total;
    value_t bytes[COMPARED_MAX];
    size_t places[COMPARED_MAX]; /* among all the run's commands */
} commands_t;

static bool is_listed(const commands_t *list, value_t byte)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->bytes[i].bits == byte.bits && list->bytes[i].spot == byte.spot) {
            return true;
        }
    }
    return false;
}

/* With `once`, a byte is left out if the same statement has already sent the same value, as in a retry. */
static void list_commands(commands_t *list, const attempt_t *attempt, bool once)
{
    const traffic_t *traffic = &attempt->bus.traffic;
    list->count = list->total = 0;
    for (const bus_step_t *step = traffic->steps; step < traffic->steps + traffic->count; step++) {
        if (!may_be_command(step)) {
            continue;
        }
        if (list->count < COMPARED_MAX && !(once && is_listed(list, step->value))) {
            list->places[list->count] = list->total;
            list->bytes[list->count++] = step->value;
        }
        list->total++;
    }
}

/* Counts the bytes that are known, and the moves of RES#. */
static size_t count_bytes(const attempt_t *attempt)
{
    size_t count = 0;
    for (size_t i = 0; i < attempt->bus.traffic.count; i++) {
        const bus_step_t *step = &attempt->bus.traffic.steps[i];
        count += (step->kind == SENT_BYTE && !step->value.origin) || step->kind == SENT_RES;
    }
    return count;
}

/* The first measure in which the runs differ decides. If they differ at a loop of unknown length, only the
 * first measure counts, since one turn of the loop is only a part of what it would send. */
static bool goes_further(const attempt_t *one, const attempt_t *other, bool by_loop)
{
    commands_t ours;
    commands_t theirs;
    list_commands(&ours, one, true);
    list_commands(&theirs, other, true);
    const uint64_t measures[][2] = {
        {ours.count, theirs.count},                             /* more commands */
        {one->bus.entered != NULL, other->bus.entered != NULL}, /* reaching the function at all */
        {ours.count && !one->run.stopped, ours.count && !other->run.stopped}, /* not being stopped */
        {theirs.total, ours.total},                                           /* fewer repeats */
        {count_bytes(one), count_bytes(other)},                               /* more bytes */
        {one->run.met_count, other->run.met_count},                           /* getting past more tests */
    };
    const size_t count = by_loop ? 1 : COUNT_OF(measures);
    for (size_t i = 0; i < count; i++) {
        if (measures[i][0] != measures[i][1]) {
            return measures[i][0] > measures[i][1];
        }
    }
    return false;
}

/* Any two unknown bytes count as the same. */
static bool is_same_byte(value_t one, value_t other)
{
    if (one.origin || other.origin) {
        return one.origin && other.origin;
    }
    return one.bits == other.bits;
}

static size_t common_length(const commands_t *one, const commands_t *other)
{
    size_t at = 0;
    while (at < one->count && at < other->count && is_same_byte(one->bytes[at], other->bytes[at])) {
        at++;
    }
    return at;
}

bool explorations_agree(const exploration_t *one, const exploration_t *other)
{
    commands_t lists[2];
    list_commands(&lists[0], one->best, false);
    list_commands(&lists[1], other->best, false);
    for (size_t i = 0; i < MIN(lists[0].count, lists[1].count); i++) {
        if (lists[0].bytes[i].spot != lists[1].bytes[i].spot) {
            return false;
        }
    }
    return lists[0].count == lists[1].count && common_length(&lists[0], &lists[1]) == lists[0].count;
}

/* A status says whether a transfer has worked, and a pointer is tested in case it is NULL. */
static bool is_checked_for_errors(const origin_t *origin)
{
    return origin->pointed_to.addr || origin->kind == ORIGIN_REGISTER ||
           (origin->kind == ORIGIN_RESULT && c_name_meaning(span_of(origin->name)).role != ROLE_OF_NOTHING);
}

static bool only_omits(const commands_t *all, const commands_t *some)
{
    size_t found = 0;
    for (size_t i = 0; i < all->count && found < some->count; i++) {
        if (all->bytes[i].bits == some->bytes[found].bits) {
            found++;
        }
    }
    return found == some->count;
}

/* Whether the branch is only a guard, given that both of its ways send the `same` first commands. */
static bool is_guard(const commands_t *best, const commands_t *other, size_t same, const origin_t *origin)
{
    const bool is_input = origin->kind == ORIGIN_INPUT;
    const size_t best_rest = best->count - same;
    const size_t other_rest = other->count - same;
    /* An argument that adds a command or two at the very end chooses them, and guards nothing. */
    const bool is_extra =
        is_input && best_rest > 0 && best_rest <= TIDYING_UP && best->bytes[same].bits != DISPLAY_ON;
    const bool only_stops = other_rest == 0 && !is_extra;
    const bool only_tidies_up = other_rest <= TIDYING_UP && best_rest > (size_t)2 * TIDYING_UP;
    const bool handles_error = !is_input && (best_rest == 0 || only_tidies_up);
    return only_stops || handles_error || (is_checked_for_errors(origin) && only_omits(best, other));
}

/* The index of the first command at which the two runs differ; or SIZE_MAX if the branch is only a guard.
 * They are compared both with their repeats and without. */
static size_t find_parting(const attempt_t *best, const attempt_t *other, const origin_t *origin)
{
    commands_t ours;
    commands_t theirs;
    size_t parting = SIZE_MAX;
    for (int once = 0; once < 2; once++) {
        list_commands(&ours, best, once);
        list_commands(&theirs, other, once);
        const size_t same = common_length(&ours, &theirs);
        if (is_guard(&ours, &theirs, same, origin)) {
            return SIZE_MAX;
        }
        const size_t place = same < ours.count ? ours.places[same] : ours.total;
        parting = MIN(parting, place);
    }
    return parting;
}

/* ---- All of them ---- */

/* Tries the other way of one branch. Says whether that went further, and is now the best. */
static bool try_branch(exploration_t *it, attempt_t **spare, size_t number)
{
    const branch_t branch = it->plan.branches.list[number];
    const origin_t *origin = &it->plan.origins->list[branch.origin];
    attempt_t *other = *spare;
    bool choices[CHOICES_MAX];
    memcpy(choices, it->best->run.choices, sizeof choices);
    choices[number] = !choices[number];
    attempt_run(other, &it->plan, choices);
    if (goes_further(other, it->best, branch.is_loop)) {
        *spare = it->best;
        it->best = other;
        return true;
    }
    const size_t parting = find_parting(it->best, other, origin);
    if (parting != SIZE_MAX) {
        it->doubts[it->doubt_count++] = (doubt_about_t){parting, branch};
    } else if (origin->kind == ORIGIN_INPUT && count_bytes(other) != count_bytes(it->best)) {
        it->assumed[it->assumed_count++] = branch;
    }
    return false;
}

exploration_t *explore(const run_plan_t *plan)
{
    static attempt_t *spare;
    exploration_t *it = keep(sizeof *it);
    if (!spare) {
        spare = keep(sizeof *spare);
    }
    it->plan = *plan;
    it->best = keep(sizeof *it->best);
    attempt_run(it->best, &it->plan, (bool[CHOICES_MAX]){false});
    for (bool improved = true; improved && !it->is_unfinished;) {
        improved = false;
        it->doubt_count = it->assumed_count = 0;
        for (size_t number = 0; number < it->plan.branches.count && !it->is_unfinished; number++) {
            it->is_unfinished = *it->plan.blocks >= TOTAL_BLOCKS;
            if (it->best->run.met[number]) {
                improved |= try_branch(it, &spare, number);
            }
        }
    }
    for (size_t i = 0; i < it->best->bus.traffic.count; i++) {
        it->commands += may_be_command(&it->best->bus.traffic.steps[i]);
    }
    return it;
}
