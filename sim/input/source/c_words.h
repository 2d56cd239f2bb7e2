/* Splits names and pieces of code into words: `OLED_WriteCmd` has oled, write and cmd.
 *
 * That is how the purpose of a function is told when its body cannot be followed. */
#ifndef SIM_INPUT_SOURCE_C_WORDS_H
#define SIM_INPUT_SOURCE_C_WORDS_H

#include "sim/base/text.h"

static inline bool is_name_character(char c)
{
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

/* The identifier at `at`, which may be empty; and the one that ends just before `at`. */
span_t name_at(const char *at);
span_t name_before(const char *start, const char *at);

const char *skip_blanks(const char *at);
const char *skip_blanks_back(const char *start, const char *at); /* to the start of the blanks before `at` */

/* The next place where `name` stands whole, or NULL. */
const char *find_name(const char *text, const char *from, const char *name);

/* Takes the first word off some text. It is empty at the end. */
span_t take_word(span_t *text);

/* Whether any word is among "a|b"; and whether any of "a|b" is anywhere in the text, as in `writecommand`. */
bool has_word(span_t text, const char *list);
bool has_part(span_t text, const char *list);
span_t last_word(span_t text);

#endif
