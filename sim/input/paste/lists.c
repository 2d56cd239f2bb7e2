/* Bytes that no code sends: a bare list, or an array that nothing names. They count as sent where they stand.
 */
#include "sim/input/paste/run.h"

static void add_listed(run_t *run, value_t value, bool begins)
{
    if (!is_number(value)) {
        run_blame(run, value);
    } else if (value.number < 0 || value.number > UINT8_MAX) {
        run_gap(run, value.origin, "%lld is not between 0 and 255", (long long)value.number);
    }
    send_step(
        run, (sent_t){PASTED_LISTED, SIDE_COMMAND, value.origin, value.number & UINT8_MAX, .begins = begins});
}

/* It begins with a value, and has no semicolon. */
static bool is_bare_list(const token_t *first)
{
    const bool is_named = first->kind == TOKEN_NAME && token_in(first + 1, ", } | +");
    const bool begins_value = first->kind == TOKEN_NUMBER || token_is(first, "(") || is_named;
    return begins_value && !token_is(token_find(first, ";"), ";");
}

bool take_bare_list(run_t *run)
{
    const bool is_braced = token_is(run->at, "{");
    const token_t *first = run->at + is_braced;
    if (!is_bare_list(first)) {
        return false;
    }
    for (run->at = first; run_goes_on(run) && run->at->kind != TOKEN_END && !token_is(run->at, "}");) {
        const bool begins = run->at == first;
        add_listed(run, take_assignment(run), begins);
        if (run->at->kind != TOKEN_END && !token_is(run->at, "}")) {
            run_wants(run, ",");
        }
    }
    if (is_braced) {
        run_wants(run, "}");
    }
    if (run->is_lost) {
        run->at = token_after(token_find(run->at, ";"));
    }
    return true;
}

static bool is_named_elsewhere(run_t *run, const token_t *name)
{
    const token_t *it = run->tokens;
    while (it->kind != TOKEN_END && (it == name || !same_text(it->text, name->text))) {
        it++;
    }
    run_spend(run, (size_t)(it - run->tokens) / 8);
    return it->kind != TOKEN_END;
}

/* Beside functions that send, an array outside them is more likely a font or a logo. */
void note_declared(run_t *run, const token_t *first)
{
    const variable_t *it = run->variable_count ? &run->store->variables[run->variable_count - 1] : NULL;
    const bool has_values = token_is(token_find(first, "{ ;"), "{");
    const bool is_list = it && it->name >= first && it->name < run->at && it->is_array && has_values;
    const bool counts =
        is_list && (run->function ? run->lists_locals && run->function == run->entry : run->lists_globals);
    if (!counts || is_named_elsewhere(run, it->name)) {
        run->is_plain &= token_is(token_find(first, "( ; ="), "(");
        return;
    }
    if (it->count == 0) {
        run_gap(run, it->name, "`%.*s` is not a plain list, within the limit of 4,096 bytes",
                SPAN(it->name->text));
    }
    for (value_t element = memory_address(run, it, it->name); element.number < it->count; element.number++) {
        add_listed(run, memory_load(run, element), element.number == 0);
    }
}
