/* Helpers for text that comes from the user.
 *
 * A span_t is a part of a string, which need not end in a NUL. These functions compare spans, suggest the
 * word that was probably meant, and make any bytes safe to print. */
#ifndef SIM_BASE_TEXT_H
#define SIM_BASE_TEXT_H

#include "core/base/units.h"

#include <stdio.h>

enum { PATH_SIZE = 4096 };

/* Part of a longer string. */
typedef struct {
    const char *at;
    size_t length;
} span_t;

/* For printf's %.*s, cut to a length that suits a message. */
#define SPAN(span) (int)MIN((span).length, 60), (span).at

span_t span_of(const char *text);
span_t span_trim(span_t span);

/* Takes the first line off some text. A NUL ends a line too. */
span_t span_take_line(span_t *text);

const char *span_find_last(span_t span, char character); /* or NULL */

/* All of these ignore letter case. */
bool span_is(span_t span, const char *word);
bool span_starts(span_t span, const char *prefix);
bool span_ends(span_t span, const char *suffix);
const char *span_find(span_t span, const char *word);
int span_index(span_t span, const char *const *list, size_t count); /* or -1 */
int span_in(span_t span, const char *list);                         /* among "a|b|c", or -1 */

/* The length of the white space character at `at`, no-break spaces included; 0 if there is none. */
size_t space_length(const char *at);

/* Finds the nearest right word: offer each candidate, then ask for "; did you mean `x`?". */
typedef struct {
    span_t wrong;
    char best[64];
    size_t distance;
} guess_t;

void guess_offer(guess_t *guess, const char *candidate);
words_t guess_text(const guess_t *guess); /* empty if nothing is near */
words_t guess_among(span_t wrong, const char *const *list, size_t count);

/* Takes a character of UTF-8; a byte that begins no valid sequence stands for its Windows-1252 self. */
uint32_t text_next_character(const char **text);

/* Copies text as valid UTF-8, taking stray bytes as Windows-1252. The caller frees it; NULL if out
 * of memory. */
char *text_repaired(const char *text);

/* As UTF-8 with a NUL after it, for the caller to free; NULL unless all of it is valid in that encoding. */
char *text_convert(span_t bytes, const char *encoding, size_t *length);

/* As text_repaired(), with control characters spelt out as \n or \x1B, so that no terminal or parser obeys
 * them. So is the first character of a CI runner's command. */
char *text_plain(const char *text);
void print_plain(FILE *out, const char *text);

/* `name` if it is absolute, else `name` in the folder of `file`. */
void path_beside(char path[PATH_SIZE], const char *file, span_t name);

#endif
