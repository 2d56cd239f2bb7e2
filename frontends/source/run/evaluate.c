#include "frontends/source/run/run.h"

#include <stdlib.h>
#include <string.h>

/* ---- Branches ---- */

static unsigned take_way(run_t *run, size_t number)
{
    run->branches_met += !run->met[number];
    run->met[number] = true;
    run->counts.guesses++;
    return run->choices[number];
}

static size_t add_branch(run_t *run, branch_t branch)
{
    run_plan_t *plan = run->plan;
    if (plan->branch_count + 1 == CHOICES_MAX) {
        run_stop(run, branch.node->spot, "it branches on too many things that the file does not settle");
        return 0;
    }
    plan->branches[++plan->branch_count] = branch;
    return plan->branch_count;
}

unsigned choose(run_t *run, node_t *node, uint16_t origin, unsigned ways)
{
    run_plan_t *plan = run->plan;
    node->choice = node->choice ? node->choice : add_branch(run, (branch_t){node, origin, ways});
    /* The same test may meet a result, and later an argument, which matters more. */
    if (!run->met[node->choice] || plan->origins.list[origin].kind == ORIGIN_INPUT) {
        plan->branches[node->choice].origin = origin;
    }
    return take_way(run, node->choice);
}

/* `likelier` says whether they are equal. What a loop waits for changes, so its tests are not shared. */
static bool equals(run_t *run, node_t *node, value_t unknown, uint64_t constant, bool likelier)
{
    const run_plan_t *plan = run->plan;
    size_t number = 1;
    if (unknown.bits != 0 || run->in_condition || plan->origins.list[unknown.origin].kind > ORIGIN_RESULT) {
        return likelier != choose(run, node, unknown.origin, 2);
    }
    while (number <= plan->branch_count &&
           !(plan->branches[number].is_shared && plan->branches[number].origin == unknown.origin &&
             plan->branches[number].constant == constant)) {
        number++;
    }
    number = number <= plan->branch_count
                 ? number
                 : add_branch(run, (branch_t){node, unknown.origin, 2, true, likelier, constant});
    return plan->branches[number].equal_first != take_way(run, number);
}

static bool is_equal(run_t *run, node_t *node, bool likelier)
{
    const value_t left = evaluate(run, node->parts[0]);
    const value_t right = evaluate(run, node->parts[1]);
    if ((!left.origin && !right.origin) || run->flow != FLOW_ON) {
        return left.bits == right.bits;
    }
    if (left.origin && right.origin) {
        return likelier !=
               choose(run, node, origin_of_both(&run->plan->origins, left.origin, right.origin), 2);
    }
    return equals(run, node, left.origin ? left : right, left.origin ? right.bits : left.bits, likelier);
}

bool is_true(run_t *run, node_t *node, bool likelier)
{
    if (node->kind == NODE_LOGICAL) {
        const bool both = node->value == CXBinaryOperator_LAnd;
        return is_true(run, node->parts[0], likelier) == both ? is_true(run, node->parts[1], likelier)
                                                              : !both;
    }
    if (node->kind == NODE_UNARY && node->value == CXUnaryOperator_LNot) {
        return !is_true(run, node->parts[0], !likelier);
    }
    if (node->kind == NODE_CAST &&
        (node->type->kind == TYPE_BOOL || node->parts[0]->type->kind == TYPE_BOOL)) {
        return is_true(run, node->parts[0], likelier);
    }
    if (node->kind == NODE_BINARY &&
        (node->value == CXBinaryOperator_EQ || node->value == CXBinaryOperator_NE)) {
        const bool wants_equal = node->value == CXBinaryOperator_EQ;
        return is_equal(run, node, likelier == wants_equal) == wants_equal;
    }
    const value_t value = evaluate(run, node);
    return value.origin && run->flow == FLOW_ON ? !equals(run, node, value, 0, !likelier) : value.bits != 0;
}

/* ---- Places ---- */

/* Clang gives the literal as it would be written. */
static value_t make_string(run_t *run, const node_t *node)
{
    static const char escapes[] = "n\nr\rt\ta\ab\bf\fv\v";
    const value_t address = known(memory_new(&run->memory, MAX(node->type->size, 1), "a string", 0));
    uint64_t length = 0;
    for (const char *at = node->name + strcspn(node->name, "\"") + (*node->name != '\0'); at[0] && at[1];
         at++) {
        value_t byte = {(uint8_t)*at, 0, node->spot};
        if (*at == '\\' && at[1] >= '0' && at[1] <= '7' && strlen(at) > 4) {
            byte.bits = strtoul(words("%.3s", at + 1).s, NULL, 8);
            at += 3;
        } else if (*at == '\\') {
            const char *escape = strchr(escapes, *++at);
            byte.bits = (uint8_t)(escape ? escape[1] : *at);
        }
        memory_store(&run->memory, moved(address, length++), 1, byte);
    }
    if (address.bits) {
        memory_object(&run->memory, address)->is_constant = memory_object(&run->memory, address)->is_text =
            true;
    }
    return address;
}

value_t address_of(run_t *run, node_t *node)
{
    switch (node->kind) {
    case NODE_VARIABLE: return variable_address(run, node->variable);
    case NODE_FIELD: return field_address(run, node);
    case NODE_DEREFERENCE: return evaluate(run, node->parts[0]);
    case NODE_INDEX: {
        const value_t base = evaluate(run, node->parts[0]);
        return apply_binary(run, node, CXBinaryOperator_Add, base, evaluate(run, node->parts[1]));
    }
    case NODE_STRING: return make_string(run, node);
    case NODE_FUNCTION: return evaluate(run, node);
    case NODE_CAST:
        return node->type->kind == TYPE_RECORD ? address_of(run, node->parts[0]) : temporary(run, node);
    default:
        return node->type->kind == TYPE_RECORD && node->kind != NODE_LIST ? evaluate(run, node)
                                                                          : temporary(run, node);
    }
}

/* ---- Each kind of expression ---- */

static value_t evaluate_constant(run_t *run, node_t *node)
{
    (void)run;
    return (value_t){(uint64_t)node->value, 0, node->spot};
}

static value_t evaluate_unknown(run_t *run, node_t *node)
{
    uint16_t origin = 0;
    for (size_t i = 0; i < node->count; i++) {
        const uint16_t part = node->parts[i]->kind == NODE_ELEMENT ? 0 : evaluate(run, node->parts[i]).origin;
        origin = origin ? origin : part;
    }
    if (!origin && !node->origin) {
        const bool is_name = *node->name && name_at(node->name).length == strlen(node->name);
        const span_t text = *node->name ? span_of(node->name) : unit_text(node->unit, node->cursor);
        node->origin = origin_named(&run->plan->origins, is_name ? ORIGIN_INPUT : ORIGIN_UNSET,
                                    keep_text((span_t){text.at, MIN(text.length, 40)}));
    }
    value_t value = unknown_value(run, origin ? origin : node->origin);
    value.spot = node->spot;
    return value;
}

/* A field of something that is unknown as a whole is unknown by its own name. */
static value_t evaluate_place(run_t *run, node_t *node)
{
    const value_t address = address_of(run, node);
    value_t value = load(run, address, node->type);
    const object_t *object =
        value.origin && node->kind == NODE_FIELD ? memory_object(&run->memory, address) : NULL;
    if (object && value.origin == object->origin &&
        run->plan->origins.list[value.origin].kind == ORIGIN_INPUT) {
        node->origin =
            node->origin ? node->origin : origin_named(&run->plan->origins, ORIGIN_INPUT, node->name);
        value = unknown_value(run, node->origin);
    }
    value.spot = value.spot ? value.spot : node->spot;
    return value;
}

static value_t evaluate_function(run_t *run, node_t *node)
{
    const value_t address = known(memory_new(&run->memory, 0, node->name, 0));
    if (address.bits) {
        memory_object(&run->memory, address)->function = node;
    }
    return address;
}

static value_t evaluate_this(run_t *run, node_t *node)
{
    (void)node;
    return run->frame->self;
}

static value_t evaluate_address(run_t *run, node_t *node)
{
    return address_of(run, node->parts[0]);
}

static value_t evaluate_cast(run_t *run, node_t *node)
{
    value_t value = convert(evaluate(run, node->parts[0]), node->type);
    if (node->type->kind == TYPE_FLOAT && !value.origin) {
        value.origin = origin_named(&run->plan->origins, ORIGIN_UNSET, "floating-point arithmetic");
    }
    return value;
}

static value_t evaluate_unary(run_t *run, node_t *node)
{
    return convert(apply_unary(evaluate(run, node->parts[0]), (enum CXUnaryOperatorKind)node->value),
                   node->type);
}

static value_t evaluate_binary(run_t *run, node_t *node)
{
    const value_t left = evaluate(run, node->parts[0]);
    const value_t right = evaluate(run, node->parts[1]);
    return convert(apply_binary(run, node, (enum CXBinaryOperatorKind)node->value, left, right), node->type);
}

static value_t evaluate_assign(run_t *run, node_t *node)
{
    static const enum CXBinaryOperatorKind plain[] = {
        CXBinaryOperator_Comma, CXBinaryOperator_Mul, CXBinaryOperator_Div, CXBinaryOperator_Rem,
        CXBinaryOperator_Add,   CXBinaryOperator_Sub, CXBinaryOperator_Shl, CXBinaryOperator_Shr,
        CXBinaryOperator_And,   CXBinaryOperator_Xor, CXBinaryOperator_Or};
    const type_t *type = node->parts[0]->type;
    const value_t given = evaluate(run, node->parts[1]);
    const value_t address = address_of(run, node->parts[0]);
    const uint64_t departures = run->counts.departures;
    value_t value = given;
    if (node->value != CXBinaryOperator_Assign) {
        value = apply_binary(run, node, plain[node->value - CXBinaryOperator_Assign],
                             load(run, address, type), given);
    }
    value = convert(value, type);
    if (run->flow == FLOW_ON) {
        store(run, address, type, value);
    }
    if (run->counts.departures > departures ||
        (node->parts[0]->kind == NODE_FIELD && type->kind == TYPE_ANY) || type->is_volatile) {
        run->outside->assigned(run, node, given);
    }
    return value;
}

static value_t evaluate_step(run_t *run, node_t *node)
{
    const type_t *type = node->parts[0]->type;
    const bool up = node->value == CXUnaryOperator_PostInc || node->value == CXUnaryOperator_PreInc;
    const value_t address = address_of(run, node->parts[0]);
    const value_t before = load(run, address, type);
    const value_t after = convert(
        apply_binary(run, node, up ? CXBinaryOperator_Add : CXBinaryOperator_Sub, before, known(1)), type);
    store(run, address, type, after);
    return node->value <= CXUnaryOperator_PostDec ? before : after;
}

static value_t evaluate_logical(run_t *run, node_t *node)
{
    return (value_t){is_true(run, node, true), 0, node->spot};
}

static value_t evaluate_choice(run_t *run, node_t *node)
{
    return evaluate(run, node->parts[is_true(run, node->parts[0], true) ? 1 : 2]);
}

static value_t evaluate_call(run_t *run, node_t *node)
{
    return call(run, node, NULL);
}

static value_t evaluate_list(run_t *run, node_t *node)
{
    return load(run, temporary(run, node), node->type);
}

value_t evaluate(run_t *run, node_t *node)
{
    enum { STEP_LIMIT = 20000000 };
    static value_t (*const ways[NODE_KINDS])(run_t *, node_t *) = {
        [NODE_CONSTANT] = evaluate_constant, [NODE_UNKNOWN] = evaluate_unknown,
        [NODE_STRING] = address_of,          [NODE_VARIABLE] = evaluate_place,
        [NODE_FUNCTION] = evaluate_function, [NODE_THIS] = evaluate_this,
        [NODE_FIELD] = evaluate_place,       [NODE_INDEX] = evaluate_place,
        [NODE_DEREFERENCE] = evaluate_place, [NODE_ADDRESS] = evaluate_address,
        [NODE_CAST] = evaluate_cast,         [NODE_UNARY] = evaluate_unary,
        [NODE_BINARY] = evaluate_binary,     [NODE_ASSIGN] = evaluate_assign,
        [NODE_STEP] = evaluate_step,         [NODE_LOGICAL] = evaluate_logical,
        [NODE_CHOICE] = evaluate_choice,     [NODE_CALL] = evaluate_call,
        [NODE_LIST] = evaluate_list,
    };
    if (++run->steps > STEP_LIMIT || run->memory.exhausted || run->traffic.full) {
        run_stop(run, node->spot,
                 run->memory.exhausted ? "it is past the limit of 8 MiB of variables"
                 : run->traffic.full   ? "it is past the limit of 131,072 bytes and delays"
                                       : "it is past the limit of 20 million steps");
    }
    if (run->flow != FLOW_ON) {
        return known(0);
    }
    return (ways[node->kind] ? ways[node->kind] : execute)(run, node);
}
