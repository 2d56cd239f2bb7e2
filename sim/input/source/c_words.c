#include "sim/input/source/c_words.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

span_t name_at(const char *at)
{
    span_t name = {at, 0};
    while (is_name_character(at[name.length])) {
        name.length++;
    }
    return name;
}

span_t name_before(const char *start, const char *at)
{
    span_t name = {at, 0};
    while (name.at > start && is_name_character(name.at[-1])) {
        name = (span_t){name.at - 1, name.length + 1};
    }
    return name;
}

const char *skip_blanks(const char *at)
{
    return at + strspn(at, " \t\n");
}

const char *skip_blanks_back(const char *start, const char *at)
{
    while (at > start && strchr(" \t\n", at[-1])) {
        at--;
    }
    return at;
}

const char *find_name(const char *text, const char *from, const char *name)
{
    const size_t length = strlen(name);
    if (length == 0) {
        return NULL;
    }
    for (const char *at = strstr(from, name); at; at = strstr(at + 1, name)) {
        if ((at == text || !is_name_character(at[-1])) && !is_name_character(at[length])) {
            return at;
        }
    }
    return NULL;
}

/* A capital begins a word after a small letter, as in WriteCmd; and before one, as in SPIWrite
 * or I2CStart. */
static bool begins_word(const char *at, const char *end)
{
    const bool before_small = at + 1 < end && islower((unsigned char)at[1]);
    return isupper((unsigned char)*at) && (islower((unsigned char)at[-1]) || before_small);
}

span_t take_word(span_t *text)
{
    const char *end = text->at + text->length;
    const char *start = text->at;
    while (start < end && !isalnum((unsigned char)*start)) {
        start++;
    }
    const char *at = start < end ? start + 1 : start;
    while (at < end && isalnum((unsigned char)*at) && !begins_word(at, end)) {
        at++;
    }
    *text = (span_t){at, (size_t)(end - at)};
    return (span_t){start, (size_t)(at - start)};
}

bool has_word(span_t text, const char *list)
{
    for (span_t word; (word = take_word(&text)).length > 0;) {
        if (span_in(word, list) >= 0) {
            return true;
        }
    }
    return false;
}

bool has_part(span_t text, const char *list)
{
    enum { CASE_BIT = 'a' ^ 'A' };
    const char *part = list;
    while (*part) {
        const size_t length = strcspn(part, "|");
        for (size_t i = 0; i + length <= text.length; i++) {
            /* Testing the first character here saves most of the calls. */
            const bool may_match = (text.at[i] | CASE_BIT) == (*part | CASE_BIT);
            if (may_match && strncasecmp(text.at + i, part, length) == 0) {
                return true;
            }
        }
        part += length;
        if (*part == '|') {
            part++;
        }
    }
    return false;
}

span_t last_word(span_t text)
{
    span_t last = {"", 0};
    for (span_t word; (word = take_word(&text)).length > 0;) {
        last = word;
    }
    return last;
}
