/* The words of a paste. */
#ifndef SIM_INPUT_PASTE_TOKENS_H
#define SIM_INPUT_PASTE_TOKENS_H

#include "sim/base/stream.h"

#include <string.h>

enum { TOKENS_MAX = 1 << 21 };

typedef enum { TOKEN_END, TOKEN_NAME, TOKEN_NUMBER, TOKEN_QUOTED, TOKEN_SYMBOL } token_kind_t;

typedef struct {
    span_t text;
    span_t written;       /* what the paste has at this place: the token, or the macro that gave it */
    const char *constant; /* the name of the outermost macro without parameters that gave it, or NULL */
    uint32_t line;
    uint8_t kind;
    bool begins_line;
    bool is_spent; /* it names a macro, but came out of that macro, so C does not expand it again */
} token_t;

/* An END follows the last one. */
typedef struct {
    token_t *list;
    size_t count, room;
} tokens_t;

/* These fail with a problem on the line at fault. */
bool tokens_add(tokens_t *tokens, token_t token, stream_t *stream);
bool tokens_split(tokens_t *tokens, const char *text, stream_t *stream);

#define FAIL_AT(stream, token, ...) ((stream)->line = (token)->line, STREAM_FAIL(stream, __VA_ARGS__))

/* Unlike those of text.h, these heed letter case. */
static inline bool same_text(span_t one, span_t other)
{
    return one.length == other.length && memcmp(one.at, other.at, one.length) == 0;
}

static inline bool token_is(const token_t *token, const char *text)
{
    return *token->text.at == *text && same_text(token->text, span_of(text));
}

bool token_in(const token_t *token, const char *list); /* among "a b c" */

/* The bracket that closes this one, or else the END. */
const token_t *token_partner(const token_t *opening);

/* The first of "a b c" that is outside brackets; or else an unmatched closing bracket, or the END. */
const token_t *token_find(const token_t *from, const char *list);

static inline const token_t *token_after(const token_t *token)
{
    return token + (token->kind != TOKEN_END);
}

/* The text of the paste that gave the tokens from `first` up to `end`. */
span_t tokens_written(const token_t *first, const token_t *end);

#endif
