#include "sim/input/paste/tokens.h"

#include "sim/input/source/c_words.h"

#include <ctype.h>
#include <stdlib.h>

bool tokens_add(tokens_t *tokens, token_t token, stream_t *stream)
{
    enum { ENDS = 4 }; /* so that a reader may look a few tokens ahead */
    if (tokens->count == TOKENS_MAX) {
        return FAIL_AT(stream, &token, "this is past the limit of 2^21 words and signs in a paste");
    }
    if (tokens->count + 1 + ENDS > tokens->room) {
        const size_t room = MIN(2 * tokens->room + 16, TOKENS_MAX + ENDS);
        token_t *larger = realloc(tokens->list, room * sizeof token);
        if (!larger) {
            return FAIL_AT(stream, &token, "out of memory");
        }
        tokens->list = larger;
        tokens->room = room;
    }
    if (token.kind != TOKEN_END) {
        tokens->list[tokens->count++] = token;
    }
    for (size_t i = 0; i < ENDS; i++) {
        tokens->list[tokens->count + i] = (token_t){span_of(""), .line = token.line, .begins_line = true};
    }
    return true;
}

/* ---- Splitting ---- */

static size_t symbol_length(const char *at)
{
    static const char *const symbols[] = {"<<=", ">>=", "...", "->", "++", "--", "<<", ">>",
                                          "<=",  ">=",  "==",  "!=", "&&", "||", "+=", "-=",
                                          "*=",  "/=",  "%=",  "&=", "|=", "^=", "::", "##"};
    for (size_t i = 0; i < COUNT_OF(symbols); i++) {
        if (*at == *symbols[i] && strncmp(at, symbols[i], strlen(symbols[i])) == 0) {
            return strlen(symbols[i]);
        }
    }
    const char *end = at;
    text_next_character(&end);
    return (size_t)(end - at);
}

/* One that is not closed ends with its line. */
static size_t quoted_length(const char *at)
{
    size_t length = 1;
    while (at[length] != *at && at[length] != '\n') {
        const bool is_escape = at[length] == '\\' && at[length + 1] != '\n';
        length += 1 + is_escape;
    }
    return length + (at[length] == *at);
}

/* C++ may spell three of its operators as words. */
static token_t with_operator_as_sign(token_t token)
{
    static const char *const spellings[][2] = {{"and", "&&"}, {"or", "||"}, {"not", "!"}};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        if (token_is(&token, spellings[i][0])) {
            token.text = span_of(spellings[i][1]);
            token.kind = TOKEN_SYMBOL;
        }
    }
    return token;
}

static span_t take_token(const char *at, uint8_t *kind)
{
    size_t length = name_at(at).length;
    if (isdigit((unsigned char)*at)) {
        *kind = TOKEN_NUMBER;
        while (at[length] == '.' || is_name_character(at[length])) {
            length++;
        }
    } else if (length > 0) {
        *kind = TOKEN_NAME;
    } else if (*at == '"' || *at == '\'') {
        *kind = TOKEN_QUOTED;
        length = quoted_length(at);
    } else {
        *kind = TOKEN_SYMBOL;
        length = symbol_length(at);
    }
    return (span_t){at, length};
}

/* A backslash carries it on to the next line, unless that byte is half of a Chinese character in GBK. */
static const char *end_of_line_comment(const char *at)
{
    const char *end = strchr(at, '\n');
    while (end[-1] == '\\' && (unsigned char)end[-2] < 0x80 && end[1]) {
        end = strchr(end + 1, '\n');
    }
    return end;
}

/* Gives `at` if no blank or comment begins there, and NULL for a comment with no end. */
static const char *skip_blank(const char *at)
{
    if (at[0] == '/' && at[1] == '/') {
        return end_of_line_comment(at);
    }
    if (at[0] == '/' && at[1] == '*') {
        const char *end = strstr(at + 2, "*/");
        return end ? end + 2 : NULL;
    }
    if (at[0] == '\\' && at[1 + strspn(at + 1, " \t")] == '\n') {
        return strchr(at, '\n') + 1;
    }
    return at + (*at == '\n' ? 1 : space_length(at));
}

/* Each line of the text ends with a newline. */
bool tokens_split(tokens_t *tokens, const char *text, stream_t *stream)
{
    token_t token = {.line = 1, .begins_line = true};
    bool good = tokens_add(tokens, token, stream);
    for (const char *at = text; good && *at;) {
        const char *next = skip_blank(at);
        if (!next) {
            return FAIL_AT(stream, &token, "the text ends inside a comment");
        }
        if (next == at) {
            token.text = token.written = take_token(at, &token.kind);
            good = tokens_add(tokens, with_operator_as_sign(token), stream);
            token.begins_line = false;
            at += token.text.length;
            continue;
        }
        token.begins_line |= *at == '\n';
        for (; at < next; at++) {
            token.line += *at == '\n';
        }
    }
    return good;
}

/* ---- Finding ---- */

bool token_in(const token_t *token, const char *list)
{
    for (const char *word = list; *word;) {
        const size_t length = strcspn(word, " ");
        if (*word == *token->text.at && same_text(token->text, (span_t){word, length})) {
            return true;
        }
        word += length + (word[length] == ' ');
    }
    return false;
}

static int nesting_of(const token_t *token)
{
    if (token->kind != TOKEN_SYMBOL) {
        return 0;
    }
    return (strchr("([{", *token->text.at) != NULL) - (strchr(")]}", *token->text.at) != NULL);
}

const token_t *token_find(const token_t *from, const char *list)
{
    for (int depth = 0; from->kind != TOKEN_END; from++) {
        if (depth == 0 && (token_in(from, list) || nesting_of(from) < 0)) {
            break;
        }
        depth += nesting_of(from);
    }
    return from;
}

const token_t *token_partner(const token_t *opening)
{
    return token_find(token_after(opening), "");
}

span_t tokens_written(const token_t *first, const token_t *end)
{
    if (first >= end || first->kind == TOKEN_END) {
        return span_of("");
    }
    const char *from = first->written.at;
    const char *to = from;
    for (const token_t *it = first; it < end && it->kind != TOKEN_END; it++) {
        from = MIN(from, it->written.at);
        to = MAX(to, it->written.at + it->written.length);
    }
    return (span_t){from, (size_t)(to - from)};
}
