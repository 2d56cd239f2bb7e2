/* Statements. Where a condition is not known, each way is tried, to see whether it matters. */
#include "sim/input/paste/run.h"

/* NESTING_MAX bounds the recursion. */
/* NOLINTBEGIN(misc-no-recursion) */

static const token_t *after_brackets(const token_t *opening)
{
    return token_after(token_partner(opening));
}

static const token_t *end_of_statement(run_t *run, const token_t *first, unsigned depth)
{
    const bool has_head = token_in(first, "if for while switch") && token_is(first + 1, "(");
    if (token_is(first, "{")) {
        return after_brackets(first);
    }
    if (depth > NESTING_MAX) {
        run_stop(run, "200 statements within each other");
        return first;
    }
    if (has_head) {
        const token_t *end = end_of_statement(run, after_brackets(first + 1), depth + 1);
        return token_is(first, "if") && token_is(end, "else") ? end_of_statement(run, end + 1, depth + 1)
                                                              : end;
    }
    const token_t *end =
        token_find(token_is(first, "do") ? end_of_statement(run, first + 1, depth + 1) : first, ";");
    return end + token_is(end, ";");
}

static const token_t *skip_statement(run_t *run, const token_t *first)
{
    const token_t *end = end_of_statement(run, first, 0);
    run_spend(run, (size_t)(end - first) / 8);
    return end;
}

static void run_at(run_t *run, const token_t *statement)
{
    if (statement) {
        run->at = statement;
        run_statement(run);
    }
}

/* A jump ends in this block if its label is further on in it. */
static void land_jump(run_t *run, const token_t *end)
{
    run_spend(run, (size_t)MAX(end - run->at, 0) / 8);
    for (const token_t *it = run->at; it < end;
         it = token_after(token_is(it, "{") ? token_partner(it) : it)) {
        if (same_text(it->text, run->label->text) && token_is(it + 1, ":") && token_in(it - 1, "; } :")) {
            run->at = it;
            run->flow = FLOW_ON;
            return;
        }
    }
}

static void run_until(run_t *run, const token_t *end)
{
    const size_t variables = run->variable_count;
    while (run->at < end && run->flow == FLOW_ON && !run->limit) {
        run_statement(run);
        if (run->flow == FLOW_JUMP) {
            land_jump(run, end);
        }
    }
    memory_leave(run, variables);
}

static value_t take_condition(run_t *run)
{
    run_wants(run, "(");
    const value_t value = value_truth(take_expression(run));
    run_wants(run, ")");
    return value;
}

/* ---- if ---- */

static trial_t try_statement(run_t *run, const token_t *statement)
{
    trial_t trial = trial_begin(run);
    run_at(run, statement);
    trial_end(run, &trial);
    return trial;
}

static bool may_send(const trial_t *trial)
{
    return trial->sent > 0 || trial->has_gaps;
}

/* An arm that gives up, with nothing sent, is an error check. So is one that does nothing when a probe fails.
 */
static bool is_error_path(const run_t *run, const trial_t *arm, const trial_t *other, value_t condition)
{
    const bool jumps_out = arm->flow == FLOW_JUMP && (condition.is_outcome || run->traffic.payload == 0);
    const bool gives_up =
        arm->flow >= FLOW_RETURN || jumps_out || (arm->flow == FLOW_BREAK && condition.is_outcome);
    if (gives_up && other->flow != arm->flow) {
        return arm->sent == 0 && (condition.is_outcome || !arm->has_gaps);
    }
    return condition.is_outcome && !may_send(arm) && other->sent > 0 &&
           (gives_up || run->traffic.payload == 0);
}

static void run_either(run_t *run, value_t condition, const token_t *const arms[2])
{
    trial_t trials[2];
    trials[0] = try_statement(run, arms[0]);
    run->keeps_journal++;
    trials[1] = try_statement(run, arms[1]);
    run->keeps_journal--;
    for (size_t i = 0; i < 2; i++) {
        if (is_error_path(run, &trials[i], &trials[!i], condition)) {
            run->assumptions++;
            names_add(&run->assumed, condition.origin->text);
            run_at(run, arms[!i]);
            return;
        }
    }
    const bool are_alike = trials[0].sent == trials[1].sent && trials[0].digest == trials[1].digest &&
                           trials[0].flow == trials[1].flow && trials[0].flow != FLOW_JUMP;
    if (!are_alike || (trials[0].has_gaps && trials[1].has_gaps)) {
        run_blame(run, condition);
    }
    /* One arm is run for its bytes and its gaps. What either arm stores is unknown afterwards. */
    if (may_send(&trials[0]) || may_send(&trials[1])) {
        const bool takes_second = !may_send(&trials[0]) || (trials[1].has_gaps && !trials[0].has_gaps);
        run->keeps_journal++;
        run_at(run, arms[takes_second]);
        run->keeps_journal--;
    }
    trial_forget(run, &trials[0], condition);
    trial_forget(run, &trials[1], condition);
    run->flow = are_alike ? trials[0].flow : FLOW_ON;
    run->returned = condition;
}

static void run_if(run_t *run)
{
    const value_t condition = take_condition(run);
    const token_t *end_of_first = skip_statement(run, run->at);
    const token_t *const arms[2] = {run->at, token_is(end_of_first, "else") ? end_of_first + 1 : NULL};
    if (run->is_lost) {
        return;
    }
    if (condition.is_known) {
        run_at(run, arms[!condition.number]);
    } else {
        run_either(run, condition, arms);
    }
}

/* ---- Loops ---- */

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

static void run_while(run_t *run)
{
    run_loop(run, &(loop_t){run->at - 1, .test = token_after(run->at), .body = after_brackets(run->at)});
}

static void run_do(run_t *run)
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

static void run_for(run_t *run)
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

/* ---- switch, and jumps ---- */

/* The label to begin at, or NULL. `value` becomes unknown if a label is. */
static const token_t *find_case(run_t *run, const token_t *opening, value_t *value)
{
    const token_t *otherwise = NULL;
    const token_t *it = token_find(opening + 1, "case default");
    for (; it->kind == TOKEN_NAME && run_goes_on(run); it = token_find(it + 1, "case default")) {
        if (token_is(it, "default")) {
            otherwise = it;
            continue;
        }
        run->at = it + 1;
        const value_t matches = value_combine(*value, span_of("=="), take_assignment(run), it);
        if (!matches.is_known || !token_is(run->at, ":")) {
            *value = unknown(matches.origin);
            return NULL;
        }
        if (matches.number) {
            return it;
        }
    }
    return otherwise;
}

static bool has_label_within_block(const token_t *opening)
{
    const token_t *end = token_partner(opening);
    const token_t *outer = token_find(token_after(opening), "case default");
    for (const token_t *it = opening; it < end; it++) {
        if (token_is(it, "switch")) {
            it = token_partner(after_brackets(it + 1));
        } else if (it == outer) {
            outer = token_find(it + 1, "case default");
        } else if (token_in(it, "case default")) {
            return true;
        }
    }
    return false;
}

static void run_switch(run_t *run)
{
    run_wants(run, "(");
    value_t value = take_expression(run);
    run_wants(run, ")");
    const token_t *opening = run->at;
    run_wants(run, "{");
    if (has_label_within_block(opening)) {
        run_lose(run, "no `case` inside a block");
    }
    const token_t *label = run_goes_on(run) ? find_case(run, opening, &value) : NULL;
    if (!value.is_known) {
        run_blame(run, value);
    } else if (label) {
        run->at = label;
        run_until(run, token_partner(opening));
    }
    if (run->flow == FLOW_BREAK) {
        run->flow = FLOW_ON;
    }
}

static void run_return(run_t *run)
{
    const token_t *keyword = run->at - 1;
    run->returned = token_is(run->at, ";") ? unknown(keyword) : take_expression(run);
    run_wants(run, ";");
    if (!run->function && run->trials == 0 && run->at->kind != TOKEN_END && !token_is(run->at, "}")) {
        run_gap(run, run->at, "this comes after `return`, and would never run");
    }
    run->flow = FLOW_RETURN;
}

static void run_break(run_t *run)
{
    run->flow = token_is(run->at - 1, "break") ? FLOW_BREAK : FLOW_CONTINUE;
}

static void run_goto(run_t *run)
{
    if (!run->function) {
        run_gap(run, run->at - 1, "cannot follow `goto` outside a function");
        return;
    }
    run->label = run->at;
    run->flow = FLOW_JUMP;
}

/* ---- Any statement ---- */

static const struct {
    const char *keyword;
    void (*run)(run_t *run);
} keywords[] = {{"if", run_if},       {"for", run_for},        {"while", run_while},
                {"do", run_do},       {"switch", run_switch},  {"return", run_return},
                {"break", run_break}, {"continue", run_break}, {"goto", run_goto}};

static void run_simple_statement(run_t *run)
{
    const token_t *first = run->at;
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (token_is(first, keywords[i].keyword)) {
            run->is_plain &= token_is(first, "return");
            run->at++;
            keywords[i].run(run);
            return;
        }
    }
    if (run_takes(run, "{")) {
        run_until(run, token_partner(first));
    } else if (begins_declaration(run)) {
        run_declaration(run);
        note_declared(run, first);
    } else if (!token_is(first, ";") && !token_in(first, "asm __asm __asm__ delete")) {
        take_expression(run);
        run_wants(run, ";");
    }
}

void run_statement(run_t *run)
{
    const bool is_label =
        token_is(run->at, "case") || (run->at->kind == TOKEN_NAME && token_is(run->at + 1, ":"));
    if (is_label) {
        run->at = token_after(token_find(run->at, ":"));
        return;
    }
    const token_t *first = run->at;
    const token_t *end = skip_statement(run, first);
    run->nesting++;
    if (run_spend(run, 1) && !take_bare_list(run)) {
        run_simple_statement(run);
        run->at = MAX(end, token_after(first));
    }
    run->nesting--;
    run->is_lost = false;
}

/* NOLINTEND(misc-no-recursion) */

/* ---- Outside functions ---- */

static bool is_opening_of_scope(const token_t *first)
{
    return token_is(first, "namespace") || (token_is(first, "extern") && token_is(first + 2, "{"));
}

/* A declaration that cannot be read sends nothing, and its name stays unknown. A stray `}` is passed over,
 * since text that is copied from a datasheet often starts below the opening brace. */
void run_outside_functions(run_t *run)
{
    const function_t *next = run->store->functions;
    const function_t *last = next + run->function_count;
    for (run->at = run->tokens; run->at->kind != TOKEN_END && run->flow == FLOW_ON && !run->limit;) {
        while (next < last && next->first < run->at) {
            next++;
        }
        const token_t *first = run->at;
        if (next < last && next->first == first) {
            run->at = token_after(next->end);
        } else if (is_opening_of_scope(first)) {
            run->at = token_after(token_find(first, "{"));
        } else if (token_is(first, "template")) {
            run->at = token_after(token_find(first, "> ;"));
        } else if (!run_takes(run, "}")) {
            run_statement(run);
        }
        run->globals = run->frame = run->variable_count;
    }
}
