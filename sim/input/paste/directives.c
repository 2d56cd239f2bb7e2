#include "sim/input/paste/directives.h"

#include <stdlib.h>

enum { GROUPS_MAX = 64 };

typedef struct {
    bool is_kept, is_done;
    uint64_t open; /* its tests that were open */
} group_t;

typedef struct {
    preprocessor_t *preprocessor;
    uint64_t reversed;
    group_t groups[GROUPS_MAX + 1];
    size_t depth;
} pass_t;

static const token_t *end_of_line(const token_t *token)
{
    do {
        token++;
    } while (!token->begins_line);
    return token;
}

/* ---- Tests ---- */

/* `// #define NAME` is how a driver's settings say that it is not defined. */
static bool is_commented_out(const char *text, span_t name)
{
    for (const char *at = text; (at = strchr(at, '#')); at++) {
        const char *before = skip_blanks_back(text, at);
        const span_t keyword = name_at(skip_blanks(at + 1));
        const bool is_in_comment = before - text >= 2 && before[-2] == '/' && strchr("/*", before[-1]);
        if (is_in_comment && span_is(keyword, "define") &&
            same_text(name_at(skip_blanks(keyword.at + keyword.length)), name)) {
            return true;
        }
    }
    return false;
}

static bool differ_only_in_numbers(span_t one, span_t other)
{
    const char *a = one.at;
    const char *b = other.at;
    size_t numbers = 0;
    while (a < one.at + one.length && b < other.at + other.length) {
        const size_t digits_of_a = strspn(a, "0123456789");
        const size_t digits_of_b = strspn(b, "0123456789");
        if ((digits_of_a == 0 || digits_of_b == 0) && *a != *b) {
            return false;
        }
        numbers += digits_of_a > 0;
        a += MAX(digits_of_a, 1);
        b += MAX(digits_of_b, 1);
    }
    return numbers >= 2 && a == one.at + one.length && b == other.at + other.length;
}

/* A driver's settings choose one size, so with OLED_128_64 defined, OLED_128_32 is not. */
static bool is_another_size(const macros_t *macros, span_t name)
{
    enum { SEARCHED = 256 }; /* settings come first, and a search of all would be slow */
    for (const macro_t *it = macros->list; it < macros->list + MIN(macros->count, SEARCHED); it++) {
        if (it->body && differ_only_in_numbers(it->name, name)) {
            return true;
        }
    }
    return false;
}

/* What `defined NAME` gives: 0, 1, or the name itself if that is not settled. */
static token_t definedness(preprocessor_t *it, token_t name)
{
    const macro_t *macro = macros_find(&it->macros, name.text);
    const bool is_ruled_out = !macro && is_another_size(&it->macros, name.text);
    if (is_ruled_out) {
        names_add(&it->other_sizes, name.text);
    }
    if (macro || is_ruled_out || is_commented_out(it->text, name.text)) {
        name.kind = TOKEN_NUMBER;
        name.text = span_of(macro && macro->body ? "1" : "0");
    }
    name.is_spent = true;
    return name;
}

/* Gives the test as an expression in which only the names that are not settled remain. */
static bool spell_test(preprocessor_t *it, const token_t *keyword, tokens_t *out)
{
    const token_t *end = end_of_line(keyword);
    tokens_t plain = {NULL};
    bool good = tokens_add(&plain, (token_t){.line = keyword->line}, it->stream);
    bool wants_name = token_in(keyword, "ifdef ifndef elifdef elifndef");
    for (const token_t *at = keyword + 1; good && at < end; at++) {
        if (token_is(at, "defined")) {
            wants_name = true;
        } else if (wants_name && at->kind == TOKEN_NAME) {
            wants_name = false;
            good = tokens_add(&plain, definedness(it, *at), it->stream);
        } else {
            good = tokens_add(&plain, *at, it->stream);
        }
    }
    good = good && macros_expand(&it->macros, plain.list, plain.list + plain.count, out);
    free(plain.list);
    return good;
}

/* An include guard, or a default: `#ifndef NAME` and then `#define NAME`. */
static bool is_guard(const token_t *keyword)
{
    const token_t *next = end_of_line(keyword);
    return token_is(keyword, "ifndef") && token_is(next, "#") && token_is(next + 1, "define") &&
           same_text(next[2].text, keyword[1].text);
}

/* Gives its bit, or 0 if there are too many. */
static uint64_t note_open_test(pass_t *pass, const token_t *keyword, const token_t *name)
{
    preprocessor_t *it = pass->preprocessor;
    size_t index = 0;
    while (index < it->open_count && it->open[index].directive != keyword) {
        index++;
    }
    if (index == OPEN_TESTS_MAX) {
        return 0;
    }
    if (index == it->open_count) {
        it->open[it->open_count] = (open_test_t){keyword, *name, pass->reversed, !name->is_spent};
        it->open[it->open_count++].name.text = name->written;
    }
    return UINT64_C(1) << index;
}

static bool is_true(const tokens_t *test)
{
    for (token_t *it = test->list; it->kind != TOKEN_END; it++) {
        if (it->kind == TOKEN_NAME && !token_is(it, "true")) {
            *it = (token_t){span_of("0"), it->written, .line = it->line, .kind = TOKEN_NUMBER};
        }
    }
    const value_t value = constant_value(test->list);
    return value.is_known && value.number != 0;
}

static void excuse(preprocessor_t *it, uint64_t tests)
{
    for (size_t i = 0; i < it->open_count; i++) {
        it->open[i].is_excused |= tests >> i & 1;
    }
}

static bool decide(pass_t *pass, const token_t *keyword, group_t *group)
{
    preprocessor_t *it = pass->preprocessor;
    tokens_t test = {NULL};
    if (!spell_test(it, keyword, &test)) {
        free(test.list);
        return false;
    }
    const value_t value = constant_value(test.list);
    const bool is_open = !value.is_known && !is_guard(keyword);
    const uint64_t bit = is_open ? note_open_test(pass, keyword, value.origin) : 0;
    group->is_kept =
        (is_true(&test) != token_in(keyword, "ifndef elifndef")) != ((pass->reversed & bit) != 0);
    group->is_done = group->is_kept;
    group->open |= bit;
    if (group->is_kept && !is_open && !pass->reversed) {
        excuse(it, group->open);
    }
    free(test.list);
    it->has_tests = true;
    return bit || !is_open ||
           FAIL_AT(it->stream, keyword,
                   "this is past the limit of %d tests of names that the paste does not define",
                   OPEN_TESTS_MAX);
}

/* ---- Directives ---- */

static bool take_conditional(pass_t *pass, const token_t *keyword)
{
    stream_t *stream = pass->preprocessor->stream;
    if (token_in(keyword, "if ifdef ifndef")) {
        if (pass->depth == GROUPS_MAX) {
            return FAIL_AT(stream, keyword, "#if is past the limit of %d deep", GROUPS_MAX);
        }
        const bool is_within_kept = pass->groups[pass->depth].is_kept;
        pass->groups[++pass->depth] = (group_t){.is_done = !is_within_kept};
    } else if (pass->depth == 0) {
        return FAIL_AT(stream, keyword, "this #%.*s has no #if; paste that too", SPAN(keyword->text));
    }
    group_t *group = &pass->groups[pass->depth];
    group->is_kept = false;
    if (token_is(keyword, "endif")) {
        pass->depth--;
    } else if (token_is(keyword, "else")) {
        group->is_kept = !group->is_done;
    } else if (!group->is_done) {
        return decide(pass, keyword, group);
    }
    return true;
}

static bool take_directive(pass_t *pass, const token_t *keyword)
{
    preprocessor_t *it = pass->preprocessor;
    const token_t *end = end_of_line(keyword);
    if (token_in(keyword, "if ifdef ifndef elif elifdef elifndef else endif")) {
        return take_conditional(pass, keyword);
    }
    if (!pass->groups[pass->depth].is_kept || token_in(keyword, "include pragma warning warn line")) {
        return true;
    }
    if (token_in(keyword, "define undef") && keyword + 1 < end) {
        return macros_define(&it->macros, keyword + 1, token_is(keyword, "define") ? end : NULL);
    }
    if (token_is(keyword, "error")) {
        it->error = it->error ? it->error : keyword;
        return true;
    }
    return FAIL_AT(it->stream, keyword, "cannot follow #%.*s", SPAN(keyword->text));
}

static bool is_directive(const token_t *token)
{
    return token->begins_line && token_is(token, "#");
}

bool preprocess(preprocessor_t *it, uint64_t reversed)
{
    pass_t pass = {it, reversed, {{.is_kept = true}}};
    const token_t *at = it->raw.list;
    memset(&it->macros, 0, sizeof it->macros);
    it->macros.stream = it->stream;
    it->tokens.count = 0;
    it->error = NULL;
    it->other_sizes = (names_t){.count = 0};
    bool good = tokens_add(&it->tokens, (token_t){.line = 1}, it->stream);
    while (good && at->kind != TOKEN_END) {
        const token_t *end = end_of_line(at);
        if (is_directive(at)) {
            good = end == at + 1 || take_directive(&pass, at + 1);
        } else {
            while (end->kind != TOKEN_END && !is_directive(end)) {
                end++;
            }
            good = !pass.groups[pass.depth].is_kept || macros_expand(&it->macros, at, end, &it->tokens);
        }
        at = end;
    }
    return good && (pass.depth == 0 || FAIL_AT(it->stream, at, "the text ends before its #endif"));
}
