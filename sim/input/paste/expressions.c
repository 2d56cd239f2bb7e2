/* Expressions, which are worked out as they are read. NESTING_MAX bounds the recursion. */
#include "sim/input/paste/run.h"

/* NOLINTBEGIN(misc-no-recursion) */

typedef struct {
    value_t value;
    value_t place; /* a pointer to it, if it can be assigned to */
    size_t size;   /* for sizeof; 0 if that is not known */
} operand_t;

static operand_t take_unary(run_t *run);

static operand_t plain(value_t value)
{
    return (operand_t){value, unknown(value.origin)};
}

static operand_t operand_at(run_t *run, value_t pointer)
{
    const variable_t *it = memory_target(run, pointer);
    return (operand_t){memory_load(run, pointer), pointer, it ? size_of_type(it->type) : 0};
}

/* ---- Names ---- */

/* A constant is cited where it is used, and anything else where its value was written. */
static operand_t take_name(run_t *run)
{
    const token_t *name = run->at++;
    const variable_t *it = memory_find(run, name->text);
    run_spend(run, run->variable_count / 16);
    if (!it) {
        return plain(value_of_name(name));
    }
    const value_t address = memory_address(run, it, name);
    if (it->is_array) {
        return (operand_t){address, address, it->has_size ? it->count * size_of_type(it->type) : 0};
    }
    operand_t operand = operand_at(run, address);
    if (operand.value.is_known && address.slot < run->globals) {
        operand.value.origin = name;
    }
    return operand;
}

/* The last name of `a.b->c` or `A::b`, if that is called. */
static const token_t *called_name(const token_t *name)
{
    while (token_in(name + 1, ". -> ::") && name[2].kind == TOKEN_NAME) {
        name += 2;
    }
    return token_is(name + 1, "(") ? name : NULL;
}

/* `static_cast<T>(x)` and its kin, after the keyword. */
static value_t take_named_cast(run_t *run)
{
    run_wants(run, "<");
    const type_t type = take_type(run);
    run_wants(run, ">");
    return memory_convert(run, take_unary(run).value, type);
}

/* Only an array of a plain type is followed. */
static value_t take_new(run_t *run)
{
    const token_t *keyword = run->at++;
    const token_t *opening = keyword + 2;
    if (!begins_type(run, run->at) || !token_is(opening, "[") ||
        !token_in(token_partner(opening) + 1, ", ;")) {
        run->at = token_find(keyword, ", ;");
        return (value_t){.origin = keyword, .is_outcome = true};
    }
    const type_t type = take_type(run);
    run_wants(run, "[");
    const value_t count = take_expression(run);
    run_wants(run, "]");
    return memory_allocate(run, opening, type, count);
}

static operand_t take_named(run_t *run)
{
    const token_t *first = run->at;
    const token_t *called = called_name(first);
    if (token_in(first, "static_cast reinterpret_cast const_cast")) {
        run->at++;
        return plain(take_named_cast(run));
    }
    /* With two arguments it is a function, as Arduino's word() is. */
    if (called == first && begins_type(run, first) && !token_is(token_find(first + 2, ","), ",")) {
        const type_t type = take_type(run);
        return plain(memory_convert(run, take_unary(run).value, type));
    }
    if (called) {
        return plain(take_call(run, first, called));
    }
    if (token_is(first, "new")) {
        return plain(take_new(run));
    }
    while (token_is(run->at + 1, "::") && run->at[2].kind == TOKEN_NAME) {
        run->at += 2;
    }
    return take_name(run);
}

/* ---- Brackets ---- */

/* A type from some header is known by its stars, or by the value after its bracket. */
static bool is_cast(run_t *run, const token_t *opening)
{
    const token_t *next = opening + 2;
    if (begins_type(run, opening + 1)) {
        return !token_is(next, "(");
    }
    if (opening[1].kind != TOKEN_NAME || memory_find(run, opening[1].text)) {
        return false;
    }
    if (token_is(next, "*")) {
        return token_in(next + 1, ") *");
    }
    return token_is(next, ")") &&
           (next[1].kind == TOKEN_NAME || next[1].kind == TOKEN_NUMBER || token_in(next + 1, "( {"));
}

static operand_t take_cast(run_t *run)
{
    const token_t *opening = run->at++;
    const type_t type = take_type(run);
    if (token_is(run->at, "[")) {
        const value_t array = take_compound_literal(run, type, opening);
        const variable_t *it = memory_target(run, array);
        return (operand_t){array, array, it ? it->count * size_of_type(type) : 0};
    }
    run_wants(run, ")");
    if (token_is(run->at, "{")) {
        run->at = token_after(token_partner(run->at));
        return plain(unknown(opening));
    }
    const bool discards = type.stars == 0 && token_is(opening + 1, "void");
    const value_t value = take_unary(run).value;
    return plain(discards ? value : memory_convert(run, value, type));
}

static operand_t take_assigning(run_t *run);

static operand_t take_primary(run_t *run)
{
    const token_t *first = run->at;
    if (first->kind == TOKEN_NAME) {
        return take_named(run);
    }
    if (first->kind == TOKEN_NUMBER || first->kind == TOKEN_QUOTED) {
        run->at++;
        while (first->kind == TOKEN_QUOTED &&
               (run->at->kind == TOKEN_QUOTED || run->at->kind == TOKEN_NAME)) {
            run->at++; /* the pieces of one string */
        }
        return plain(value_of_literal(first));
    }
    if (first > run->tokens && token_is(first, "{") && token_is(first - 1, "=")) {
        pass_over_values(run, after_brackets(first)); /* the fields of a struct */
        return plain(unknown(first));
    }
    if (!run_takes(run, "(")) {
        run_lose(run, "a value");
        return plain(unknown(first));
    }
    operand_t operand = take_assigning(run);
    while (run_goes_on(run) && run_takes(run, ",")) {
        operand = take_assigning(run);
    }
    run_wants(run, ")");
    return operand;
}

/* ---- Operators with one operand ---- */

static value_t step_by_one(run_t *run, operand_t operand, const token_t *sign)
{
    const value_t next = value_combine(operand.value, (span_t){sign->text.at, 1}, known(1, sign), sign);
    return memory_store(run, operand.place, next);
}

static operand_t take_element(run_t *run, value_t array)
{
    const token_t *opening = run->at++;
    value_t pointer = value_combine(array, span_of("+"), take_expression(run), opening);
    run_wants(run, "]");
    if (pointer.is_known) {
        pointer.origin = opening;
    }
    return operand_at(run, pointer);
}

static operand_t take_postfix(run_t *run)
{
    const token_t *first = run->at;
    operand_t operand = take_primary(run);
    while (run_goes_on(run) && token_in(run->at, "[ ( ++ -- . ->")) {
        const token_t *sign = run->at;
        if (token_is(sign, "[")) {
            operand = take_element(run, operand.value);
        } else if (token_is(sign, "(")) {
            operand = plain(take_call(run, first, sign - 1));
        } else if (token_in(sign, "++ --")) {
            step_by_one(run, operand, run->at++);
            operand = plain(operand.value);
        } else {
            run->at = token_after(sign + 1);
            operand = plain(unknown(sign + 1));
        }
    }
    return operand;
}

static value_t take_sizeof(run_t *run)
{
    const token_t *keyword = run->at++;
    const token_t *blamed = run->at + token_is(run->at, "(");
    size_t size = 0;
    run->skipping++;
    if (token_is(run->at, "(") && begins_type(run, run->at + 1)) {
        run->at++;
        size = size_of_type(take_type(run));
        run_wants(run, ")");
    } else {
        size = take_unary(run).size;
    }
    run->skipping--;
    return size ? (value_t){(int64_t)size, keyword, .is_known = true, .is_unsigned = true} : unknown(blamed);
}

static operand_t apply_prefix(run_t *run, const token_t *sign, operand_t operand)
{
    if (token_in(sign, "++ --")) {
        return (operand_t){step_by_one(run, operand, sign), operand.place};
    }
    switch (*sign->text.at) {
    case '*': return operand_at(run, operand.value);
    case '&': return plain(operand.place);
    case '!': return plain(value_combine(value_truth(operand.value), span_of("^"), known(1, sign), sign));
    case '~': return plain(value_combine(operand.value, span_of("^"), known(-1, sign), sign));
    default: return plain(value_combine(known(0, sign), sign->text, operand.value, sign));
    }
}

static operand_t take_unary(run_t *run)
{
    const token_t *first = run->at;
    operand_t operand = plain(unknown(first));
    run->nesting++;
    if (!run_spend(run, 1) || run->is_lost) {
        run->nesting--;
        return operand;
    }
    if (token_is(first, "sizeof")) {
        operand = plain(take_sizeof(run));
    } else if (first->kind == TOKEN_SYMBOL && token_in(first, "+ - ~ ! * & ++ --")) {
        run->at++;
        operand = apply_prefix(run, first, take_unary(run));
    } else if (token_is(first, "(") && is_cast(run, first)) {
        operand = take_cast(run);
    } else {
        operand = take_postfix(run);
    }
    run->nesting--;
    return operand;
}

/* ---- Operators with two or three ---- */

enum { LEVEL_OF_OR = 1, LEVEL_OF_AND };

/* 0 if it is no such operator. */
static size_t level_of(const token_t *sign)
{
    static const char *const levels[] = {"||",    "&&",        "|",     "^",   "&",
                                         "== !=", "< > <= >=", "<< >>", "+ -", "* / %"};
    const bool may_be_one = sign->kind == TOKEN_SYMBOL && !strchr(",;)]}", *sign->text.at);
    for (size_t i = 0; may_be_one && i < COUNT_OF(levels); i++) {
        if (token_in(sign, levels[i])) {
            return i + 1;
        }
    }
    return 0;
}

static operand_t take_binary(run_t *run, size_t least);

/* An operand that is evaluated only if `condition` holds. If that is not known, it may not send. */
static value_t take_if(run_t *run, value_t condition, size_t least)
{
    const bool is_skipped = condition.is_known && condition.number == 0;
    const bool is_tried = !condition.is_known && !condition.is_outcome && !run->skipping;
    trial_t trial = is_tried ? trial_begin(run) : (trial_t){0};
    run->skipping += is_skipped;
    const value_t value = least ? take_binary(run, least).value : take_assignment(run);
    run->skipping -= is_skipped;
    if (is_tried) {
        trial_end(run, &trial);
        trial_forget(run, &trial, condition);
    }
    if (trial.sent > 0 || trial.has_gaps) {
        run_blame(run, condition);
    }
    return value;
}

static value_t negated(value_t truth)
{
    truth.number = !truth.number;
    return truth;
}

/* `decisive` is the truth that settles it: false for &&, and true for ||. */
static value_t take_logical(run_t *run, value_t left, size_t level)
{
    const bool decisive = level == LEVEL_OF_OR;
    const value_t right = value_truth(take_if(run, decisive ? negated(left) : left, level + 1));
    if (left.is_known) {
        return left.number == decisive ? left : right;
    }
    return right.is_known && right.number == decisive ? right : left;
}

static operand_t take_binary(run_t *run, size_t least)
{
    operand_t left = take_unary(run);
    for (size_t level = 0; run_goes_on(run) && (level = level_of(run->at)) >= least;) {
        const token_t *sign = run->at++;
        if (level <= LEVEL_OF_AND) {
            left = plain(take_logical(run, value_truth(left.value), level));
        } else {
            left = plain(value_combine(left.value, sign->text, take_binary(run, level + 1).value, sign));
        }
    }
    return left;
}

/* After the question mark. */
static value_t take_choice(run_t *run, value_t condition)
{
    condition.is_outcome = false;
    const value_t if_so = take_if(run, condition, 0);
    run_wants(run, ":");
    const value_t if_not = take_if(run, negated(condition), 0);
    if (condition.is_known) {
        return condition.number ? if_so : if_not;
    }
    memory_lose(run, if_so);
    memory_lose(run, if_not);
    return is_number(if_so) && is_number(if_not) && if_so.number == if_not.number ? if_so : condition;
}

static value_t assign(run_t *run, const token_t *first, operand_t target)
{
    const token_t *sign = run->at++;
    const value_t given = take_assignment(run);
    const span_t operation = {sign->text.at, sign->text.length - 1};
    if (!target.place.serial && !run->skipping && run->store) {
        assign_to_absent(run, first, sign, given);
    }
    return memory_store(run, target.place,
                        operation.length ? value_combine(target.value, operation, given, sign) : given);
}

static operand_t take_assigning(run_t *run)
{
    const token_t *first = run->at;
    operand_t operand = take_binary(run, 1);
    run->nesting++;
    if (run_goes_on(run) && run_takes(run, "?")) {
        operand = plain(take_choice(run, value_truth(operand.value)));
    } else if (run_goes_on(run) && token_in(run->at, "= += -= *= /= %= &= |= ^= <<= >>=")) {
        operand.value = assign(run, first, operand);
    }
    run->nesting--;
    return operand;
}

value_t take_assignment(run_t *run)
{
    return take_assigning(run).value;
}

value_t take_expression(run_t *run)
{
    value_t value = take_assignment(run);
    while (run_goes_on(run) && run_takes(run, ",")) {
        value = take_assignment(run);
    }
    return value;
}

/* NOLINTEND(misc-no-recursion) */

value_t constant_value(const token_t *tokens)
{
    run_t run = {tokens, tokens, .skipping = 1};
    const value_t value = take_assignment(&run);
    return run_goes_on(&run) && run.at->kind == TOKEN_END ? value : unknown(tokens);
}
