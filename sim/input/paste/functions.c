/* Finds the functions that a paste defines, and which one a call means. */
#include "sim/input/paste/run.h"

/* After the parameters: `const`, `interrupt 1`, or the initialisers of a constructor. NULL if no body
 * follows. */
static const token_t *body_after(const token_t *closing)
{
    const token_t *it = token_after(closing);
    if (token_is(it, ":")) {
        it = token_find(it, "{ ;");
    }
    for (size_t words = 0; words < 4 && (it->kind == TOKEN_NAME || it->kind == TOKEN_NUMBER); words++) {
        it++;
    }
    return token_is(it, "{") && !token_in(closing + 1, "do else struct class enum union typedef namespace")
               ? it
               : NULL;
}

static size_t count_commas(const token_t *name)
{
    size_t count = 0;
    for (const token_t *it = token_find(name + 2, ","); token_is(it, ","); it = token_find(it + 1, ",")) {
        count++;
    }
    return count;
}

/* A name that follows another, its type, is being declared and not called. */
static bool follows_a_type(const run_t *run, const token_t *name)
{
    return name > run->tokens && name[-1].kind == TOKEN_NAME && !token_in(name - 1, "return else");
}

static bool is_prototype(const run_t *run, const token_t *name)
{
    return name->kind == TOKEN_NAME && token_is(name + 1, "(") && follows_a_type(run, name);
}

/* In C++ the default arguments usually stand in the class, apart from the body. Classes are not told apart,
 * so a prototype counts only if no other fits. */
static void find_prototypes(run_t *run)
{
    bool was_declared[FUNCTIONS_MAX] = {false};
    for (const token_t *it = run->tokens; it->kind != TOKEN_END && !run->limit; it++) {
        if (!is_prototype(run, it)) {
            continue;
        }
        const size_t commas = count_commas(it);
        run_spend(run, (size_t)(token_partner(it + 1) - it) / 4 + run->function_count / 8);
        for (size_t i = 0; commas < ARGUMENTS_MAX && i < run->function_count; i++) {
            function_t *function = &run->store->functions[i];
            if (function->name != it && same_text(function->name->text, it->text) &&
                count_commas(function->name) == commas) {
                const bool has_defaults = token_is(token_find(it + 2, "="), "=");
                function->prototype = has_defaults && !was_declared[i] ? it : NULL;
                was_declared[i] = true;
            }
        }
    }
}

void find_functions(run_t *run)
{
    const token_t *first = run->tokens;
    size_t depth = 0;
    for (const token_t *it = run->tokens; it->kind != TOKEN_END && !run->limit; it = token_after(it)) {
        const bool may_be_name = it->kind == TOKEN_NAME && token_is(it + 1, "(");
        const token_t *closing = may_be_name ? token_partner(it + 1) : it;
        const bool is_keyword = token_in(it, "if for while switch __attribute__");
        const token_t *body = may_be_name && !is_keyword ? body_after(closing) : NULL;
        run->at = it;
        if (body && run->function_count == FUNCTIONS_MAX) {
            run_stop(run, "1,024 functions");
        } else if (body) {
            const bool is_method = depth > 0 || (it > first && token_is(it - 1, "::"));
            closing = token_partner(body);
            run->store->functions[run->function_count++] = (function_t){first, it, body, closing, is_method};
        }
        depth += token_is(it, "{");
        depth -= token_is(it, "}") && depth > 0;
        first = body || token_in(it, "; { } :") ? token_after(closing) : first;
        it = closing;
    }
    find_prototypes(run);
}

static bool takes(const function_t *function, size_t count)
{
    size_t most = 0;
    size_t least = 0;
    const token_t *it = (function->prototype ? function->prototype : function->name) + 1;
    if (token_is(it + 1, ")") || (token_is(it + 1, "void") && token_is(it + 2, ")"))) {
        return count == 0;
    }
    for (; token_in(it, "( ,"); it = token_find(it + 1, ",")) {
        if (token_is(it + 1, "...")) {
            return false; /* its arguments could not be followed */
        }
        most++;
        least += !token_is(token_find(it + 1, "= ,"), "=");
    }
    return count >= least && count <= most;
}

function_t *function_called(run_t *run, const pasted_call_t *call)
{
    function_t *found = NULL;
    const bool has_object = call->first != call->name && !token_is(call->first, "this");
    const bool is_in_method = run->function && run->function->is_method;
    if (has_object && (is_in_method || has_word(call->first->text, "wire|wire1|spi|i2c|serial"))) {
        return NULL;
    }
    for (function_t *it = run->store->functions; it < run->store->functions + run->function_count; it++) {
        if (same_text(it->name->text, call->name->text) && takes(it, call->count) &&
            (it->is_method || !has_object)) {
            if (found) {
                return NULL;
            }
            found = it;
        }
    }
    run_spend(run, run->function_count / 8);
    return found;
}

bool function_is_constructor(const function_t *function)
{
    const token_t *name = function->name;
    const bool follows_its_class =
        name - function->first >= 2 && token_is(name - 1, "::") && same_text(name[-2].text, name->text);
    return follows_its_class || (function->is_method && name == function->first);
}

bool function_is_called(const run_t *run, const function_t *function)
{
    for (const token_t *at = run->tokens; at->kind != TOKEN_END; at++) {
        if (same_text(at->text, function->name->text) && at != function->name && !follows_a_type(run, at)) {
            return true;
        }
    }
    return false;
}

bool function_is_misfit(const run_t *run, const pasted_call_t *call)
{
    for (size_t i = 0; call->first == call->name && i < run->function_count; i++) {
        if (same_text(run->store->functions[i].name->text, call->name->text)) {
            return !name_only_draws(call->name->text);
        }
    }
    return false;
}

const token_t *function_default(const function_t *function, size_t index)
{
    if (!function->prototype) {
        return NULL;
    }
    const token_t *it = function->prototype + 2;
    for (size_t i = 0; i < index; i++) {
        it = token_after(token_find(it, ","));
    }
    it = token_find(it, "= ,");
    return token_is(it, "=") ? it + 1 : NULL;
}
