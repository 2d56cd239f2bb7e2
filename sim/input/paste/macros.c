#include "sim/input/paste/macros.h"

#include <stdlib.h>

enum { DEPTH_MAX = 64 };

static size_t bucket_of(span_t name)
{
    size_t hash = 0;
    for (size_t i = 0; i < name.length; i++) {
        hash = hash * 31 + (unsigned char)name.at[i];
    }
    return hash % MACRO_BUCKETS;
}

macro_t *macros_find(const macros_t *macros, span_t name)
{
    macro_t *it = macros->buckets[bucket_of(name)];
    while (it && !same_text(it->name, name)) {
        it = it->next;
    }
    return it;
}

bool macros_define(macros_t *macros, const token_t *name, const token_t *end)
{
    if (macros->count == MACROS_MAX) {
        return FAIL_AT(macros->stream, name, "this is past the limit of %d macros", MACROS_MAX);
    }
    macro_t **bucket = &macros->buckets[bucket_of(name->text)];
    macro_t macro = {name->text, .body = end ? name + 1 : NULL, .end = end, .next = *bucket};
    if (end && name->text.at[name->text.length] == '(') {
        macro.parameters = name + 2;
        macro.body = token_partner(name + 1) + 1;
    }
    if (macro.body > end) {
        return FAIL_AT(macros->stream, name, "the parameters of this macro have no closing `)`");
    }
    *bucket = &macros->list[macros->count++];
    **bucket = macro;
    return true;
}

/* ---- Expansion. DEPTH_MAX bounds the recursion. ---- */
/* NOLINTBEGIN(misc-no-recursion) */

typedef struct {
    macro_t *macro;
    token_t name;
    const token_t *opening; /* of its arguments, or NULL */
} use_t;

typedef struct {
    const token_t *first, *end;
} range_t;

/* The argument that a token of the body stands for; `first` is NULL if it is no parameter. */
static range_t argument_for(const use_t *use, const token_t *token)
{
    const token_t *argument = use->opening;
    const token_t *parameter = use->macro->parameters;
    for (; parameter && parameter < use->macro->body - 1; parameter += 2) {
        const bool takes_rest = token_is(parameter, "...") || token_is(parameter + 1, "...");
        const span_t name = token_is(parameter, "...") ? span_of("__VA_ARGS__") : parameter->text;
        const token_t *first = argument == use->opening || token_is(argument, ",") ? argument + 1 : argument;
        argument = token_find(first, takes_rest ? "" : ",");
        if (same_text(token->text, name)) {
            return (range_t){first, argument};
        }
    }
    return (range_t){NULL};
}

static bool join(macros_t *macros, token_t *left, const token_t *right)
{
    char *text = macros->joined + macros->joined_length;
    const size_t length = left->text.length + right->text.length;
    if (length >= JOINED_SIZE - macros->joined_length) {
        return FAIL_AT(macros->stream, left, "this is past the limit of 64 KiB of words that ## makes");
    }
    memcpy(text, left->text.at, left->text.length);
    memcpy(text + left->text.length, right->text.at, right->text.length);
    macros->joined_length += length + 1;
    left->text = (span_t){text, length};
    return true;
}

/* A token of the body is cited where the macro is used. */
static token_t placed(const use_t *use, token_t token)
{
    token.line = use->name.line;
    token.written = use->name.written;
    token.constant = use->name.constant;
    if (!token.constant && !use->macro->parameters) {
        token.constant = use->name.text.at;
    }
    return token;
}

/* Beside a ##, an argument is not expanded first. `, ## __VA_ARGS__` joins nothing. */
static bool add_unexpanded(macros_t *macros, range_t range, bool joins, tokens_t *out)
{
    bool good = true;
    joins = joins && out->count > 0 && !token_is(&out->list[out->count - 1], ",");
    for (const token_t *it = range.first; good && it < range.end; it++) {
        if (joins && it == range.first) {
            good = join(macros, &out->list[out->count - 1], it);
        } else {
            good = tokens_add(out, *it, macros->stream);
        }
    }
    return good;
}

static bool substitute(macros_t *macros, const use_t *use, tokens_t *out)
{
    const macro_t *macro = use->macro;
    bool good = tokens_add(out, (token_t){.line = use->name.line}, macros->stream);
    size_t before_last = 0;
    for (const token_t *it = macro->body; good && it < macro->end; it++) {
        token_t own = placed(use, *it);
        if (token_is(it, "##")) {
            continue;
        }
        const bool follows_join = token_is(it - 1, "##");
        const bool has_left_half = out->count > before_last;
        range_t range = argument_for(use, it);
        before_last = follows_join ? before_last : out->count;
        if (token_is(it, "#") && macro->parameters) {
            own.kind = TOKEN_QUOTED; /* the text of a string is never sent, so it is not worked out */
            own.text = span_of("\"\"");
            it++;
        }
        if (range.first && !follows_join && !token_is(it + 1, "##")) {
            good = macros_expand(macros, range.first, range.end, out);
        } else {
            range = range.first ? range : (range_t){&own, &own + 1};
            good = add_unexpanded(macros, range, follows_join && has_left_half, out);
        }
    }
    return good;
}

static bool expand_use(macros_t *macros, const use_t *use, tokens_t *out)
{
    tokens_t body = {NULL};
    macros->work += 1 + (size_t)(use->macro->end - use->macro->body);
    if (macros->depth == DEPTH_MAX || macros->work > 4 * (size_t)TOKENS_MAX) {
        return FAIL_AT(macros->stream, &use->name, "macros are past the limit of %d deep and 2^23 words",
                       DEPTH_MAX);
    }
    macros->depth++;
    bool good = substitute(macros, use, &body);
    use->macro->is_expanding = true;
    good = good && macros_expand(macros, body.list, body.list + body.count, out);
    use->macro->is_expanding = false;
    macros->depth--;
    free(body.list);
    return good;
}

static macro_t *macro_named(const macros_t *macros, const token_t *token)
{
    macro_t *macro = token->kind == TOKEN_NAME && !token->is_spent ? macros_find(macros, token->text) : NULL;
    return macro && macro->body ? macro : NULL;
}

/* A macro with parameters is expanded when its bracket comes, since its name may have come out of another. */
bool macros_expand(macros_t *macros, const token_t *first, const token_t *end, tokens_t *out)
{
    const size_t before = out->count;
    bool good = true;
    for (const token_t *it = first; good && it < end; it++) {
        macro_t *named = macro_named(macros, it);
        macro_t *called =
            token_is(it, "(") && out->count > before ? macro_named(macros, &out->list[out->count - 1]) : NULL;
        const token_t *closing = called && called->parameters ? token_partner(it) : end;
        if (closing < end) {
            use_t use = {called, out->list[--out->count], it};
            const token_t ends[] = {use.name, *closing};
            use.name.written = tokens_written(ends, ends + COUNT_OF(ends));
            good = expand_use(macros, &use, out);
            it = closing;
        } else if (named && !named->parameters && !named->is_expanding) {
            good = expand_use(macros, &(use_t){named, *it}, out);
        } else {
            token_t copy = *it;
            copy.is_spent |= named && named->is_expanding;
            good = tokens_add(out, copy, macros->stream);
        }
    }
    return good && tokens_add(out, (token_t){.line = end->line}, macros->stream);
}

/* NOLINTEND(misc-no-recursion) */
