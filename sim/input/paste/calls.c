/* Calls. A body that the paste has is run at least once. A name decides only where there is no body, or
 * where the body ends in pins, registers or code that the paste lacks. */
#include "sim/input/paste/run.h"

/* NESTING_MAX bounds the recursion. */
/* NOLINTBEGIN(misc-no-recursion) */

/* `given` is NULL if the caller gives none. `default_value` is its first token in the prototype, or NULL. */
static void take_parameter(run_t *run, const argument_t *given, const token_t *default_value)
{
    const token_t *end = token_find(run->at, "= ,");
    if (token_is(end, "=")) {
        default_value = end + 1;
    }
    type_t type = take_type(run);
    const token_t *name = run->at;
    if (token_is(name + 1, "[")) {
        type.stars++;
    }
    value_t value = unknown(name);
    run->has_parameters |=
        run->function == run->entry && !given && !default_value && name->kind == TOKEN_NAME;
    if (given) {
        value = given->value;
    } else if (default_value) {
        run->takes_defaults |= run->function == run->entry;
        run->at = default_value;
        value = take_assignment(run);
    }
    if (type.is_reference && !type.is_const && is_number(value)) {
        run_gap(run, name, "cannot follow the reference `%.*s`", SPAN(name->text));
    }
    type.is_const = false;
    const variable_t *it = name->kind == TOKEN_NAME ? memory_declare(run, name, type, 1) : NULL;
    if (it) {
        memory_store(run, memory_address(run, it, name), value);
    }
    run->at = token_find(end, ",");
}

static value_t run_body(run_t *run, function_t *function, const pasted_call_t *call)
{
    const token_t *after_call = run->at;
    const function_t *caller = run->function;
    const size_t callers_frame = run->frame;
    run->frame = run->variable_count;
    run->function = function;
    function->has_run = true;
    run->at = function->name + 1;
    for (size_t i = 0; token_in(run->at, "( ,") && !token_is(run->at + 1, ")") && run_goes_on(run); i++) {
        run->at++;
        take_parameter(run, i < call->count ? &call->arguments[i] : NULL, function_default(function, i));
    }
    run->at = function->body;
    run_statement(run);
    if (run->flow == FLOW_JUMP) {
        run_gap(run, run->label, "cannot follow a `goto` that goes back, or into a block");
    }
    value_t result = run->flow == FLOW_RETURN ? run->returned : unknown(call->name);
    run->at = function->first;
    if (!token_is(function->first, "template")) {
        result = memory_convert(run, result, take_type(run));
    }
    memory_leave(run, run->frame);
    run->flow = run->flow == FLOW_HALT ? FLOW_HALT : FLOW_ON;
    run->frame = callers_frame;
    run->function = caller;
    run->at = after_call;
    return result;
}

void run_entry(run_t *run, function_t *function)
{
    run->entry = function;
    run->flow = FLOW_ON;
    run_body(run, function, &(pasted_call_t){function->name, function->name});
}

/* The state of a run before a call, so that what its body did can be judged, and taken back. */
typedef struct {
    traffic_mark_t traffic;
    size_t gap_count, gaps_met, departures, global_stores, assumptions;
    names_t by_name, passed_over, assumed;
} before_t;

static before_t state_of(const run_t *run)
{
    return (before_t){
        .traffic = traffic_mark(&run->traffic),
        .gap_count = run->gap_count,
        .gaps_met = run->gaps_met,
        .departures = run->departures,
        .global_stores = run->global_stores,
        .assumptions = run->assumptions,
        .by_name = run->by_name,
        .passed_over = run->passed_over,
        .assumed = run->assumed,
    };
}

/* The body may have set D/C for its own byte, and that stays. */
static void take_back(run_t *run, const before_t *before)
{
    const wires_t wires = run->traffic.wires;
    traffic_undo(&run->traffic, &before->traffic);
    run->traffic.wires.dc = wires.dc;
    run->traffic.wires.dc_sets = wires.dc_sets;
    run->gap_count = before->gap_count;
    run->gaps_met = before->gaps_met;
    run->by_name = before->by_name;
    run->passed_over = before->passed_over;
    run->assumptions = before->assumptions;
    run->assumed = before->assumed;
    run->flow = FLOW_ON;
}

/* Names within the body have put all its bytes on the other side from the one that its own name gives. */
static bool is_contradicted(const run_t *run, const before_t *before, byte_side_t side)
{
    const traffic_t *traffic = &run->traffic;
    const size_t first = before->traffic.count;
    const bool is_known_better = traffic->wires.dc_sets > before->traffic.wires.dc_sets ||
                                 (traffic->count > first && traffic->steps[traffic->count - 1].is_exact);
    return side == SIDE_COMMAND && !is_known_better && traffic_count(traffic, first, PASTED_BYTE, side) == 0;
}

static bool is_given_a_byte(const pasted_call_t *call)
{
    for (size_t i = 0; i < call->count; i++) {
        const value_t value = call->arguments[i].value;
        if (value.serial || (value.is_known && value.number > 1)) {
            return true;
        }
    }
    return false;
}

/* A body that only fills a buffer, for another function to send, has done its work. */
static void judge_body(run_t *run, function_t *function, const pasted_call_t *call, const before_t *before)
{
    enum { PIN_MOVES_IN_A_BYTE = 16 };
    const meaning_t meaning = c_name_meaning(call->name->text);
    const size_t sent = run->traffic.payload - before->traffic.payload;
    const size_t departures = run->departures - before->departures;
    const bool has_gaps = run->gaps_met > before->gaps_met;
    const bool has_queued = run->global_stores > before->global_stores && departures == 0;
    const bool has_framed =
        run->traffic.wires.is_open != before->traffic.wires.is_open ||
        traffic_count(&run->traffic, before->traffic.count, PASTED_START, SIDE_UNSURE) > 0 ||
        traffic_count(&run->traffic, before->traffic.count, PASTED_BYTE, SIDE_UNSURE) > 0;
    const bool is_silent = sent == 0 && !has_queued && !has_framed;
    if (!has_gaps && !is_silent && !(sent > 0 && is_contradicted(run, before, meaning.side))) {
        return;
    }
    const size_t waits = traffic_count(&run->traffic, before->traffic.count, PASTED_WAIT, SIDE_UNSURE);
    const bool has_waited =
        waits == 1 && run->traffic.steps[run->traffic.count - 1].value != NEVER && !has_gaps;
    if (meaning.role == ROLE_OF_DELAY && sent == 0 && !has_waited) {
        take_back(run, before);
        function->only_waits = call_delay(run, call) && !has_gaps;
    } else if (meaning.role > ROLE_OF_DELAY && call_has_bytes(run, call, sent)) {
        function->only_sends = run->global_stores == before->global_stores &&
                               run->traffic.wires.dc_sets == before->traffic.wires.dc_sets;
        take_back(run, before);
        call_by_name(run, call);
    } else if (has_gaps && name_only_draws(call->name->text)) {
        take_back(run, before);
        names_add(&run->passed_over, call->whole_name);
    } else if (is_silent && is_given_a_byte(call) &&
               (meaning.role > ROLE_OF_DELAY || departures >= PIN_MOVES_IN_A_BYTE)) {
        run_gap(run, call->name, "cannot tell what %.*s() sends", SPAN(call->whole_name));
    }
}

/* Code that is not followed may write through any pointer that it is given. */
static void wipe_arguments(run_t *run, const pasted_call_t *call)
{
    for (size_t i = 0; i < call->count; i++) {
        memory_wipe(run, call->arguments[i].value, call->name);
    }
}

static value_t call_absent(run_t *run, const pasted_call_t *call)
{
    enum { NAME_WORK = 64 }; /* judging a name is slow, so it counts as this many steps */
    value_t result = {.origin = call->name, .is_outcome = true};
    if (call_sdk(run, call, &result)) {
        run->is_plain = false;
        return result;
    }
    run->departures++;
    run_spend(run, NAME_WORK);
    if (call_delay(run, call) || call_pin(run, call)) {
        return unknown(call->name);
    }
    if (call_has_bytes(run, call, 0)) {
        call_by_name(run, call);
        return result;
    }
    run->is_plain = false;
    wipe_arguments(run, call);
    if (call_cannot_send(call, &result.is_outcome) && !function_is_misfit(run, call)) {
        names_add(&run->passed_over, call->whole_name);
    } else {
        run_gap_for_call(run, call);
    }
    return result;
}

static span_t text_of_argument(const token_t *first, const token_t *end)
{
    const bool is_constant = first->constant && first->constant == end[-1].constant;
    if (is_constant) {
        return name_at(first->constant);
    }
    return end == first + 1 ? first->text : tokens_written(first, end);
}

/* A macro may have named the function, so the whole name is of the tokens only if they stand together. */
static span_t whole_name_of(const token_t *first, const token_t *name)
{
    const bool is_as_written = first->text.at == first->written.at && name->text.at == name->written.at;
    return is_as_written ? tokens_written(first, name + 1) : name->text;
}

/* Clearing the screen calls a bit-banged writer a thousand times. Once its body has been set aside for its
 * name, it is assumed to do the same for each byte of the picture, and is not run for them. */
static bool body_is_needed(const run_t *run, const function_t *function, const pasted_call_t *call)
{
    const bool sends_picture = function->only_sends && run->drawing > 0 && call_has_bytes(run, call, 0);
    return !function->only_waits && !sends_picture;
}

value_t take_call(run_t *run, const token_t *first, const token_t *name)
{
    pasted_call_t call = {first, name, whole_name_of(first, name)};
    const bool counts_elements = token_in(name, "count_of _countof ARRAY_SIZE ARRAY_LEN countof") ||
                                 (token_is(first, "std") && token_is(name, "size"));
    if (counts_elements && token_is(name + 3, ")")) {
        const variable_t *array = memory_find(run, name[2].text);
        run->at = name + 4;
        return array && array->has_size && array->count ? known(array->count, name) : unknown(name + 2);
    }
    for (run->at = name + 2; !token_is(run->at, ")") && run_goes_on(run); call.count++) {
        const token_t *start = run->at;
        const value_t value = take_assignment(run);
        if (call.count == ARGUMENTS_MAX) {
            run_lose(run, "no more than 16 arguments");
        } else if (run_goes_on(run)) {
            call.arguments[call.count] = (argument_t){value, text_of_argument(start, run->at)};
            run->at += token_is(run->at, ",");
        }
    }
    run_wants(run, ")");
    if (!run_goes_on(run) || run->skipping) {
        return unknown(name);
    }
    if (token_in(run->at, "= |= &= ^=")) {
        return unknown(name); /* a pin or a register, such as PBout(5) */
    }
    call.written = tokens_written(first, run->at);
    if (first == name && memory_find(run, name->text) && !call_has_bytes(run, &call, 0)) {
        run->is_plain = false;
        wipe_arguments(run, &call);
        run_gap_for_call(run, &call);
        return unknown(name);
    }
    function_t *function = function_called(run, &call);
    if (!function || !body_is_needed(run, function, &call)) {
        return call_absent(run, &call);
    }
    const before_t before = state_of(run);
    run->is_plain = false;
    const bool draws = name_only_draws(name->text);
    run->drawing += draws;
    value_t result = run_body(run, function, &call);
    run->drawing -= draws;
    judge_body(run, function, &call, &before);
    run_spend(run, 8 + (run->traffic.count - MIN(run->traffic.count, before.traffic.count)) / 8);
    result.is_outcome |= !result.is_known && run->traffic.count > before.traffic.count;
    return result;
}

/* NOLINTEND(misc-no-recursion) */
