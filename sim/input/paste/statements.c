/* Statements. Where a condition is not known, each way is tried, to see whether it matters. */
#include "sim/input/paste/run.h"

/* NESTING_MAX bounds the recursion. */
/* NOLINTBEGIN(misc-no-recursion) */

const token_t *after_brackets(const token_t *opening)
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

const token_t *skip_statement(run_t *run, const token_t *first)
{
    const token_t *end = end_of_statement(run, first, 0);
    run_spend(run, (size_t)(end - first) / 8);
    return end;
}

void run_at(run_t *run, const token_t *statement)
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
