#include "frontends/source/explore.h"

#include "frontends/source/bus/bus.h"

#include <stdlib.h>
#include <string.h>

enum { TOTAL_STEPS = 100000000, COMPARED_MAX = 1024 };

/* ---- One run ---- */

/* Only constants can be taken from a caller, since its variables have a history that is not run. */
static void take_from_caller(run_t *run, invocation_t *entry)
{
    const run_plan_t *plan = run->plan;
    stack_frame_t frame = {plan->caller_holder, .self = entry->self};
    run->frame = &frame;
    run->constants_only = true;
    for (size_t i = 0; i < MIN(entry->count, plan->caller->count - 2); i++) {
        const value_t value = evaluate(run, plan->caller->parts[2 + i]);
        const object_t *object = memory_object(&run->memory, value);
        const bool given =
            project_define(plan->program->project, span_of(plan->entry->locals[i]->name), NULL);
        if (!value.origin && (!object || object->is_constant || object->function) && !given) {
            entry->values[i] = value;
            run->took_from_caller = true;
        }
    }
    run->constants_only = false;
    run->frame = NULL;
}

/* The class's only constructor gives their values to the fields that nothing else assigns to. */
static void construct(run_t *run, value_t self)
{
    const function_t *entry = run->plan->entry;
    const CXCursor owner = clang_getCursorSemanticParent(entry->cursor);
    function_t *constructor = NULL;
    size_t count = 0;
    for (size_t i = 0; i < entry->unit->definition_count && entry->cursor.kind == CXCursor_CXXMethod; i++) {
        const CXCursor it = entry->unit->definitions[i];
        if (it.kind == CXCursor_Constructor && clang_equalCursors(clang_getCursorSemanticParent(it), owner)) {
            constructor = program_function(run->plan->program, entry->unit, it);
            count++;
        }
    }
    if (count == 1) {
        const traffic_mark_t mark = traffic_mark(&run->traffic);
        call_enter(run, &(invocation_t){.name = constructor->name, .function = constructor, .self = self});
        traffic_undo(&run->traffic, &mark);
    }
    for (size_t i = 0; i < run->memory.field_count; i++) {
        const loose_field_t field = run->memory.fields[i];
        const bool open = field.is_open;
        if (open) {
            memory_fill(&run->memory, known(field.address), UINT32_MAX,
                        (value_t){0, origin_named(&run->plan->origins, ORIGIN_INPUT, field.name)});
        }
        run->constructed |= !open && !memory_load(&run->memory, known(field.address), 1).origin;
    }
}

static void run_once(run_t *run, run_plan_t *plan, const uint8_t choices[CHOICES_MAX])
{
    bus_step_t *steps = run->traffic.steps;
    memory_clear(&run->memory);
    free(run->globals);
    *run = (run_t){plan, &buses_and_pins, .memory.origins = &plan->origins,
                   .traffic = {steps, .any_address = plan->any_address, .state.dc = SIDE_UNSURE}};
    memcpy(run->choices, choices, CHOICES_MAX);
    run->traffic.address.origin = origin_named(&plan->origins, ORIGIN_UNSET, "the address");
    tree_of_function(plan->program, plan->entry);
    invocation_t entry = {.name = plan->entry->name,
                          .function = plan->entry,
                          .count = MIN(plan->entry->parameter_count, ARGUMENTS_MAX)};
    entry.self = known(memory_new(&run->memory, 0, "this", 0));
    for (size_t i = 0; i < entry.count; i++) {
        entry.values[i] =
            unknown_value(run, origin_named(&plan->origins, ORIGIN_INPUT, plan->entry->locals[i]->name));
    }
    if (plan->caller) {
        take_from_caller(run, &entry);
    }
    construct(run, entry.self);
    call_enter(run, &entry);
    plan->steps += run->steps;
}

/* ---- Comparing two ---- */

typedef struct {
    size_t count, total;
    value_t bytes[COMPARED_MAX];
    size_t places[COMPARED_MAX]; /* among all the run's commands */
} commands_t;

/* With `once`, a byte that comes from the same line as an earlier one like it is left out, as a retry would
 * be. */
static void list_commands(commands_t *list, const run_t *run, bool once)
{
    list->count = list->total = 0;
    for (const bus_step_t *step = run->traffic.steps; step < run->traffic.steps + run->traffic.count;
         step++) {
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

/* More commands are better; then coming to an end, then not repeating them, then more of anything else, and
 * last more code. */
static bool goes_further(const run_t *one, const run_t *other)
{
    commands_t *lists = keep(2 * sizeof *lists);
    list_commands(&lists[0], one, true);
    list_commands(&lists[1], other, true);
    const uint64_t measures[][2] = {
        {lists[0].count, lists[1].count},
        {!one->stopped, !other->stopped},
        {lists[1].total, lists[0].total},
        {MIN(one->traffic.count, other->traffic.count + 1) *
             (one->counts.guesses < 2 * other->counts.guesses + 8),
         other->traffic.count},
    };
    free(lists);
    for (size_t i = 0; i < COUNT_OF(measures); i++) {
        if (measures[i][0] != measures[i][1]) {
            return measures[i][0] > measures[i][1];
        }
    }
    return one->branches_met > other->branches_met;
}

static size_t common_length(const commands_t *one, const commands_t *other)
{
    size_t at = 0;
    while (at < one->count && at < other->count && one->bytes[at].bits == other->bytes[at].bits &&
           !one->bytes[at].origin == !other->bytes[at].origin) {
        at++;
    }
    return at;
}

/* Where the other way parts from the best, if that is more than a guard; else SIZE_MAX. */
static size_t find_parting(const run_t *best, const run_t *other, bool is_input)
{
    enum { TIDYING_UP = 2, DISPLAY_ON = 0xAF };
    commands_t *lists = keep(2 * sizeof *lists);
    size_t parting = SIZE_MAX;
    for (int once = 0; once < 2; once++) {
        list_commands(&lists[0], best, once);
        list_commands(&lists[1], other, once);
        const size_t same = common_length(&lists[0], &lists[1]);
        const size_t ours = lists[0].count - same;
        const size_t theirs = lists[1].count - same;
        /* An argument that adds a command or two at the very end chooses them, and guards nothing. */
        const bool is_extra = is_input && theirs == 0 && ours > 0 && ours <= TIDYING_UP &&
                              lists[0].bytes[same].bits != DISPLAY_ON;
        if ((theirs == 0 && !is_extra) || (ours == 0 && !is_input) ||
            (!is_input && theirs <= TIDYING_UP && ours > (size_t)2 * TIDYING_UP)) {
            parting = SIZE_MAX;
            break;
        }
        parting = MIN(parting, ours ? lists[0].places[same] : lists[0].total);
    }
    free(lists);
    return parting;
}

/* ---- All of them ---- */

/* Tries each other way of one branch. Says whether one went further, which is then the best. */
static bool try_branch(exploration_t *it, run_t *other, run_plan_t *plan, size_t number)
{
    const branch_t branch = plan->branches[number];
    const bool is_input = plan->origins.list[branch.origin].kind == ORIGIN_INPUT;
    uint8_t choices[CHOICES_MAX];
    size_t parting = SIZE_MAX;
    bool matters = false;
    memcpy(choices, it->run.choices, sizeof choices);
    for (unsigned way = 1; way < branch.ways; way++) {
        choices[number] = (uint8_t)((it->run.choices[number] + way) % branch.ways);
        run_once(other, plan, choices);
        if (goes_further(other, &it->run)) {
            const run_t worse = it->run;
            it->run = *other;
            *other = worse;
            return true;
        }
        parting = MIN(parting, find_parting(&it->run, other, is_input));
        matters |= other->traffic.count != it->run.traffic.count;
    }
    if (parting != SIZE_MAX) {
        it->doubts[it->doubt_count++] = (doubt_about_t){parting, branch};
    } else if (matters && is_input) {
        it->assumed[it->assumed_count++] = branch;
    }
    return false;
}

exploration_t *explore(run_plan_t *plan)
{
    exploration_t *it = keep(sizeof *it);
    run_t *other = keep(sizeof *other);
    run_once(&it->run, plan, (uint8_t[CHOICES_MAX]){0});
    for (bool improved = true; improved;) {
        improved = false;
        it->doubt_count = it->assumed_count = 0;
        for (size_t number = 1; number <= plan->branch_count && plan->steps < TOTAL_STEPS; number++) {
            improved |= it->run.met[number] && try_branch(it, other, plan, number);
        }
    }
    if (plan->steps >= TOTAL_STEPS) {
        it->run.traffic.count = 0;
        it->run.stopped =
            it->run.stopped && !it->run.endless
                ? it->run.stopped
                : "its branches on what the file does not settle are past the limit of 100 million steps";
        it->run.endless = false;
    }
    for (size_t i = 0; i < it->run.traffic.count; i++) {
        it->commands += may_be_command(&it->run.traffic.steps[i]);
    }
    return it;
}
