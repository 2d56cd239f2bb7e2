#include "frontends/source/explore.h"

#include <string.h>

enum { COMPARED_MAX = 1024, TIDYING_UP = 2, DISPLAY_ON = 0xAF };

/* ---- Comparing two runs ---- */

typedef struct {
    size_t count, total;
    value_t bytes[COMPARED_MAX];
    size_t places[COMPARED_MAX]; /* among all the run's commands */
} commands_t;

/* With `once`, a byte that comes from the same line as an earlier one like it is left out, as a retry would
 * be. */
static void list_commands(commands_t *list, const attempt_t *attempt, bool once)
{
    const traffic_t *traffic = &attempt->bus.traffic;
    list->count = list->total = 0;
    for (const bus_step_t *step = traffic->steps; step < traffic->steps + traffic->count; step++) {
        bool is_new = may_be_command(step) && list->count < COMPARED_MAX;
        for (size_t i = 0; once && is_new && i < list->count; i++) {
            is_new = list->bytes[i].bits != step->value.bits || list->bytes[i].spot != step->value.spot;
        }
        if (is_new) {
            list->places[list->count] = list->total;
            list->bytes[list->count++] = step->value;
        }
        list->total += may_be_command(step);
    }
}

static size_t count_bytes(const attempt_t *attempt)
{
    size_t count = 0;
    for (size_t i = 0; i < attempt->bus.traffic.count; i++) {
        const bus_step_t *step = &attempt->bus.traffic.steps[i];
        count += (step->kind == SENT_BYTE && !step->value.origin) || step->kind == SENT_RES;
    }
    return count;
}

/* One turn of a loop of unknown length is only a part of what it sends, so that counts only for its commands.
 */
static bool goes_further(const attempt_t *one, const attempt_t *other, bool by_loop)
{
    commands_t lists[2];
    list_commands(&lists[0], one, true);
    list_commands(&lists[1], other, true);
    const uint64_t measures[][2] = {
        {lists[0].count, lists[1].count},                       /* more commands */
        {one->bus.entered != NULL, other->bus.entered != NULL}, /* coming to the function at all */
        {lists[0].count && !one->run.stopped, lists[0].count && !other->run.stopped},
        {lists[1].total, lists[0].total}, /* not repeating them */
        {count_bytes(one), count_bytes(other)},
        {one->run.met_count, other->run.met_count}, /* getting past more tests */
    };
    for (size_t i = 0; i < (by_loop ? 1 : COUNT_OF(measures)); i++) {
        if (measures[i][0] != measures[i][1]) {
            return measures[i][0] > measures[i][1];
        }
    }
    return false;
}

static size_t common_length(const commands_t *one, const commands_t *other)
{
    size_t at = 0;
    while (at < one->count && at < other->count && !one->bytes[at].origin == !other->bytes[at].origin &&
           (one->bytes[at].origin || one->bytes[at].bits == other->bytes[at].bits)) {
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
        found += all->bytes[i].bits == some->bytes[found].bits;
    }
    return found == some->count;
}

/* Where the other way parts from the best, if that is more than a guard; else SIZE_MAX. */
static size_t find_parting(const attempt_t *best, const attempt_t *other, const origin_t *origin)
{
    const bool is_input = origin->kind == ORIGIN_INPUT;
    commands_t lists[2];
    size_t parting = SIZE_MAX;
    for (int once = 0; once < 2; once++) {
        list_commands(&lists[0], best, once);
        list_commands(&lists[1], other, once);
        const size_t same = common_length(&lists[0], &lists[1]);
        const size_t ours = lists[0].count - same;
        const size_t theirs = lists[1].count - same;
        /* An argument that adds a command or two at the very end chooses them, and guards nothing. */
        const bool is_extra =
            is_input && ours > 0 && ours <= TIDYING_UP && lists[0].bytes[same].bits != DISPLAY_ON;
        const bool only_stops = theirs == 0 && !is_extra;
        const bool handles_error =
            !is_input && (ours == 0 || (theirs <= TIDYING_UP && ours > (size_t)2 * TIDYING_UP));
        if (only_stops || handles_error ||
            (is_checked_for_errors(origin) && only_omits(&lists[0], &lists[1]))) {
            return SIZE_MAX;
        }
        parting = MIN(parting, ours ? lists[0].places[same] : lists[0].total);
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
    spare = spare ? spare : keep(sizeof *spare);
    it->plan = *plan;
    it->best = keep(sizeof *it->best);
    attempt_run(it->best, &it->plan, (bool[CHOICES_MAX]){false});
    for (bool improved = true; improved && !it->is_unfinished;) {
        improved = false;
        it->doubt_count = it->assumed_count = 0;
        for (size_t number = 0; number < it->plan.branches.count && !it->is_unfinished; number++) {
            it->is_unfinished = *it->plan.blocks >= TOTAL_BLOCKS;
            improved |= it->best->run.met[number] && try_branch(it, &spare, number);
        }
    }
    for (size_t i = 0; i < it->best->bus.traffic.count; i++) {
        it->commands += may_be_command(&it->best->bus.traffic.steps[i]);
    }
    return it;
}
