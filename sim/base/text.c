#include "sim/base/text.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

span_t span_of(const char *text)
{
    return (span_t){text, strlen(text)};
}

size_t space_length(const char *at)
{
    static const char *const wide[] = {"\xC2\xA0",     "\xE2\x80\xAF", "\xE2\x80\x89",
                                       "\xE3\x80\x80", "\xEF\xBB\xBF", "\xA0"};
    if (!(*at & 0x80)) {
        return *at == ' ' || (*at >= '\t' && *at <= '\r') || *at == '\x1A'; /* 1A ends old DOS files */
    }
    for (size_t i = 0; i < COUNT_OF(wide); i++) {
        if (strncmp(at, wide[i], strlen(wide[i])) == 0) {
            return strlen(wide[i]);
        }
    }
    return 0;
}

span_t span_take_line(span_t *text)
{
    const span_t line = {text->at, MIN(strcspn(text->at, "\r\n"), text->length)};
    const size_t used = MIN(line.length + 1, text->length);
    *text = (span_t){text->at + used, text->length - used};
    return line;
}

span_t span_trim(span_t span)
{
    for (size_t n = 0; span.length > 0 && (n = space_length(span.at)) > 0 && n <= span.length;) {
        span.at += n;
        span.length -= n;
    }
    while (span.length > 0) {
        const char *last = span.at + span.length - 1;
        if (span.length > 1 && last[-1] == '\xC2' && *last == '\xA0') {
            span.length -= 2;
        } else if (!(*last & 0x80) && space_length(last)) {
            span.length--;
        } else {
            break;
        }
    }
    return span;
}

bool span_starts(span_t span, const char *prefix)
{
    const size_t length = strlen(prefix);
    return span.length >= length && strncasecmp(span.at, prefix, length) == 0;
}

bool span_is(span_t span, const char *word)
{
    return span.length == strlen(word) && span_starts(span, word);
}

bool span_ends(span_t span, const char *suffix)
{
    const size_t length = strlen(suffix);
    return span.length >= length && strncasecmp(span.at + span.length - length, suffix, length) == 0;
}

const char *span_find(span_t span, const char *word)
{
    for (; span.length > 0; span.at++, span.length--) {
        if ((*span.at | 0x20) == (*word | 0x20) && span_starts(span, word)) {
            return span.at;
        }
    }
    return NULL;
}

int span_index(span_t span, const char *const *list, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (list[i] && span_is(span, list[i])) {
            return (int)i;
        }
    }
    return -1;
}

int span_in(span_t span, const char *list)
{
    for (int i = 0; *list; i++) {
        const char *end = list;
        while (*end && *end != '|') {
            end++;
        }
        if ((size_t)(end - list) == span.length && strncasecmp(span.at, list, span.length) == 0) {
            return i;
        }
        list = end + (*end != '\0');
    }
    return -1;
}

/* ---- Guessing ---- */

enum { GUESS_MAX = 63 };

static bool same_letter(char a, char b)
{
    return strncasecmp(&a, &b, 1) == 0;
}

/* Edits needed, where swapping two neighbours is one. */
static size_t distance(span_t a, span_t b)
{
    uint8_t d[GUESS_MAX + 1][GUESS_MAX + 1];
    for (size_t i = 0; i <= a.length; i++) {
        for (size_t j = 0; j <= b.length; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = (uint8_t)(i + j);
                continue;
            }
            int best = MIN(d[i - 1][j], d[i][j - 1]) + 1;
            best = MIN(best, d[i - 1][j - 1] + !same_letter(a.at[i - 1], b.at[j - 1]));
            if (i > 1 && j > 1 && same_letter(a.at[i - 1], b.at[j - 2]) &&
                same_letter(a.at[i - 2], b.at[j - 1])) {
                best = MIN(best, d[i - 2][j - 2] + 1);
            }
            d[i][j] = (uint8_t)best;
        }
    }
    return d[a.length][b.length];
}

void guess_offer(guess_t *guess, const char *candidate)
{
    const span_t right = span_of(candidate);
    const span_t wrong = guess->wrong;
    if (wrong.length == 0 || wrong.length > GUESS_MAX || right.length > GUESS_MAX) {
        return;
    }
    const bool begun =
        wrong.length >= 3 && strncasecmp(candidate, wrong.at, MIN(wrong.length, right.length)) == 0;
    const size_t edits = MIN(distance(wrong, right), begun ? 2 : SIZE_MAX);
    if (edits <= (MAX(wrong.length, right.length) + 1) / 2 && (!*guess->best || edits < guess->distance)) {
        snprintf(guess->best, sizeof guess->best, "%s", candidate);
        guess->distance = edits;
    }
}

words_t guess_text(const guess_t *guess)
{
    return *guess->best ? words("; did you mean `%s`?", guess->best) : (words_t){""};
}

words_t guess_among(span_t wrong, const char *const *list, size_t count)
{
    guess_t guess = {wrong};
    for (size_t i = 0; i < count; i++) {
        guess_offer(&guess, list[i]);
    }
    return guess_text(&guess);
}

/* ---- Showing ---- */

uint32_t text_next_character(const char **text)
{
    static const uint16_t c1[] =
        u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D\uFFFD"
        u"\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD\u017E\u0178";
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const uint8_t *at = (const uint8_t *)(*text)++;
    const unsigned more = (unsigned)((*at >= 0xC0) + (*at >= 0xE0) + (*at >= 0xF0));
    uint32_t code = *at & 0x3FU >> more;
    unsigned i = 1;
    for (; i <= more && (at[i] & 0xC0) == 0x80; i++) {
        code = code << 6 | (at[i] & 0x3FU);
    }
    if (more && i > more && *at < 0xF8 && code >= least[more] && code <= 0x10FFFF && code >> 11 != 0x1B) {
        *text += more;
        return code;
    }
    return *at >= 0x80 && *at < 0xA0 ? c1[*at - 0x80] : *at;
}

char *text_convert(span_t bytes, const char *encoding, size_t *length)
{
    size_t room = 3 * bytes.length;
    char *text = calloc(room + bytes.length + 1, 1);
    char *to = text;
    char *from = text ? memcpy(text + room + 1, bytes.at, bytes.length) : NULL; /* iconv takes no const */
    iconv_t converter = iconv_open("UTF-8", encoding);
    const bool opened = (intptr_t)converter != -1;
    const bool good = text && opened && iconv(converter, &from, &bytes.length, &to, &room) != (size_t)-1;
    if (opened) {
        iconv_close(converter);
    }
    *length = (size_t)(to - text);
    free(good ? NULL : text);
    return good ? text : NULL;
}

static char *put_character(char *to, uint32_t code)
{
    const unsigned more = (unsigned)((code >= 0x80) + (code >= 0x800) + (code >= 0x10000));
    *to++ = (char)(more ? 0xFF80U >> more | code >> 6 * more : code);
    for (unsigned i = more; i > 0; i--) {
        *to++ = (char)(0x80 | (code >> 6 * (i - 1) & 0x3F));
    }
    return to;
}

/* Controls, the characters that XML forbids, and those that reorder or break a line. */
static bool is_unsafe(uint32_t code)
{
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

/* A CI runner obeys "##[" anywhere in a line, and "::" at its start. */
static bool begins_ci_command(const char *at, const char *start)
{
    return strncmp(at, "##[", 3) == 0 || (at == start && strncmp(at, "::", 2) == 0);
}

static char *convert(const char *text, bool plain)
{
    char *result = malloc(4 * strlen(text) + 1);
    char *to = result;
    const char *start = span_trim(span_of(text)).at;
    while (result && *text) {
        const bool is_command = begins_ci_command(text, start);
        const uint32_t code = text_next_character(&text);
        if (!plain || !(is_unsafe(code) || is_command)) {
            to = put_character(to, code);
        } else if (code == '\t') {
            *to++ = ' ';
        } else {
            to += code == '\n' ? sprintf(to, "\\n") : sprintf(to, code < 0x100 ? "\\x%02X" : "\\u%04X", code);
        }
    }
    if (result) {
        *to = '\0';
    }
    return result;
}

char *text_repaired(const char *text)
{
    return convert(text, false);
}

char *text_plain(const char *text)
{
    return convert(text, true);
}

void print_plain(FILE *out, const char *text)
{
    char *plain = text_plain(text);
    fputs(plain ? plain : "?", out);
    free(plain);
}

void path_beside(char path[PATH_SIZE], const char *file, span_t name)
{
    const char *slash = span_starts(name, "/") ? NULL : strrchr(file, '/');
    snprintf(path, PATH_SIZE, "%.*s%.*s", slash ? (int)(slash + 1 - file) : 0, file, (int)name.length,
             name.at);
}
