/* Loops. One whose length is not known is a wait, unless it can send. */
#include "sim/input/paste/run.h"

typedef struct {
    const token_t *keyword, *test, *step, *body;
} loop_t;

static value_t test_loop(run_t *run, const loop_t *loop)
{
    run->at = loop->test;
    if (token_is(run->at, ";")) {
        return known(1, run->at);
    }
    const value_t value = value_truth(take_expression(run));
    run_wants(run, token_is(loop->keyword, "for") ? ";" : ")");
    return value;
}

static void turn_loop(run_t *run, const loop_t *loop)
{
    run_at(run, loop->body);
    if (run->flow == FLOW_CONTINUE) {
        run->flow = FLOW_ON;
    }
    if (run->flow == FLOW_ON && loop->step && !token_is(loop->step, ")")) {
        run->at = loop->step;
        take_expression(run);
        run_wants(run, ")");
    }
}

/* A loop of unknown length is a wait, unless it can send. Whatever it changes is unknown afterwards. */
static void pass_over_loop(run_t *run, const loop_t *loop, value_t cause)
{
    const size_t assumptions = run->assumptions;
    bool has_changed = true;
    while (has_changed && run_goes_on(run)) {
        trial_t trial = trial_begin(run);
        test_loop(run, loop);
        const size_t gaps_before_body = run->gaps_met;
        turn_loop(run, loop);
        const bool body_has_gaps = run->gaps_met > gaps_before_body;
        trial_end(run, &trial);
        has_changed = trial_forget(run, &trial, cause);
        if (trial.sent > 0 || (body_has_gaps && !cause.is_outcome)) {
            run_blame(run, cause);
            return;
        }
    }
    send_wait(run, NEVER, loop->keyword);
    const value_t test = test_loop(run, loop);
    if (test.is_known && test.number && run->assumptions == assumptions && !cause.is_outcome) {
        run->flow =
            token_find(loop->body + 1, "break") < skip_statement(run, loop->body) ? FLOW_ON : FLOW_HALT;
    }
}

/* A turn that assumes something and sends the same again is a retry, which was wrongly taken to fail. */
static bool is_retry(run_t *run, size_t first_step, uint64_t *last_turn)
{
    const commands_t commands = traffic_commands(&run->traffic, first_step);
    const bool repeats = commands.count > 0 && commands.sources == *last_turn;
    *last_turn = commands.sources;
    return repeats;
}

/* A loop with no way out, in a program that has turned the display on, is the program's main loop. */
static bool is_main_loop(run_t *run, const loop_t *loop)
{
    const bool is_constant =
        token_is(loop->test, ";") || (token_in(loop->test, "1 true") && token_is(loop->test + 1, ")"));
    if (!is_constant || run->trials > 0) {
        return false;
    }
    const token_t *end = skip_statement(run, loop->body);
    for (const token_t *it = loop->body; it < end; it++) {
        if (token_in(it, "break return goto")) {
            return false;
        }
    }
    run_spend(run, run->traffic.count / 8);
    return traffic_commands(&run->traffic, 0).turn_on;
}

/* Runs one turn and the test after it. `has_stored` says whether they set a variable that outlives the turn.
 */
static value_t turn_and_test(run_t *run, const loop_t *loop, bool *has_stored)
{
    const uint32_t outer = run->lowest_store;
    run->lowest_store = UINT32_MAX;
    turn_loop(run, loop);
    const value_t test = run->flow == FLOW_ON ? test_loop(run, loop) : known(0, loop->keyword);
    *has_stored = run->lowest_store < run->cell_count;
    run->lowest_store = MIN(run->lowest_store, outer);
    return test;
}

static void run_loop(run_t *run, const loop_t *loop)
{
    enum { IDLE_WORK_MAX = 100000 };
    if (is_main_loop(run, loop)) {
        run->main_loop = loop->keyword;
        run->flow = FLOW_HALT;
        return;
    }
    size_t idle_since = run->work;
    uint64_t last_turn = 0;
    value_t test = token_is(loop->keyword, "do") ? known(1, loop->keyword) : test_loop(run, loop);
    while (test.is_known && test.number && run_goes_on(run) && run_spend(run, 1)) {
        const traffic_mark_t before = traffic_mark(&run->traffic);
        const size_t assumptions = run->assumptions;
        bool has_stored = false;
        test = turn_and_test(run, loop, &has_stored);
        const bool has_sent = run->traffic.payload > before.payload;
        const bool has_assumed = run->assumptions > assumptions;
        if (has_assumed && is_retry(run, before.count, &last_turn)) {
            run_gap(run, loop->keyword, "cannot tell how often this loop tries again");
            return;
        }
        if (has_sent && !has_stored && test.is_known && test.number) {
            run_gap(run, loop->keyword, "cannot tell how this loop ends");
            return;
        }
        if (has_sent) {
            idle_since = run->work;
        } else if (test.is_known && test.number && run->work - idle_since > IDLE_WORK_MAX) {
            test = unknown(loop->keyword);
        }
    }
    if (!test.is_known && run->flow == FLOW_ON) {
        pass_over_loop(run, loop, test);
    }
    if (run->flow == FLOW_BREAK) {
        run->flow = FLOW_ON;
    }
}

void run_while(run_t *run)
{
    run_loop(run, &(loop_t){run->at - 1, .test = token_after(run->at), .body = after_brackets(run->at)});
}

void run_do(run_t *run)
{
    const token_t *end = skip_statement(run, run->at);
    if (token_is(end, "while") && token_is(end + 1, "(")) {
        run_loop(run, &(loop_t){run->at - 1, .test = end + 2, .body = run->at});
    } else {
        run_lose(run, "a `while` after this");
    }
}

/* The loop's variable is only a copy of the element. */
static bool differs_from_element(run_t *run, const variable_t *copy, value_t element)
{
    const value_t ours = memory_load(run, memory_address(run, copy, copy->name));
    const value_t theirs = memory_load(run, element);
    return ours.is_known != theirs.is_known || ours.number != theirs.number;
}

/* `for (T name : array)`, at the type. */
static void run_for_each(run_t *run, const token_t *body)
{
    const type_t type = take_type(run);
    const token_t *name = run->at;
    run->at = token_after(name);
    run_wants(run, ":");
    value_t element = take_expression(run);
    const variable_t *array = memory_target(run, element);
    const variable_t *it = memory_declare(run, name, type, 1);
    if (!it || !array || !array->has_size || array->count == 0) {
        run_gap(run, name, "cannot tell what this loop goes through");
        return;
    }
    for (; element.number < array->count && run->flow == FLOW_ON && run_goes_on(run); element.number++) {
        memory_store(run, memory_address(run, it, name), memory_load(run, element));
        turn_loop(run, &(loop_t){.body = body});
        if (type.is_reference && differs_from_element(run, it, element)) {
            run_gap(run, name, "cannot follow a change through the reference `%.*s`", SPAN(name->text));
        }
    }
    if (run->flow == FLOW_BREAK) {
        run->flow = FLOW_ON;
    }
}

void run_for(run_t *run)
{
    const size_t variables = run->variable_count;
    loop_t loop = {run->at - 1, .body = after_brackets(run->at)};
    run_wants(run, "(");
    if (token_is(token_find(run->at, ";"), ";")) {
        run_statement(run);
        loop.test = run->at;
        loop.step = token_after(token_find(loop.test, ";"));
        run_loop(run, &loop);
    } else {
        run_for_each(run, loop.body);
    }
    memory_leave(run, variables);
}
