#include "sim/base/text.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Setting this bit makes an ASCII letter lower case. */
enum { LOWER_CASE_BIT = 0x20 };

static bool is_ascii(char c)
{
    return (uint8_t)c < 0x80;
}

span_t span_of(const char *text)
{
    return (span_t){text, strlen(text)};
}

size_t space_length(const char *at)
{
    static const char *const wide[] = {
        "\xC2\xA0",     /* no-break space */
        "\xE2\x80\xAF", /* narrow no-break space */
        "\xE2\x80\x89", /* thin space */
        "\xE3\x80\x80", /* ideographic space */
        "\xEF\xBB\xBF", /* byte order mark */
        "\xA0",         /* no-break space in Windows-1252 */
    };
    if (is_ascii(*at)) {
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
    while (span.length > 0) {
        const size_t space = space_length(span.at);
        if (space == 0 || space > span.length) {
            break;
        }
        span.at += space;
        span.length -= space;
    }
    while (span.length > 0) {
        const char *last = span.at + span.length - 1;
        if (span.length > 1 && last[-1] == '\xC2' && *last == '\xA0') {
            span.length -= 2; /* a no-break space */
        } else if (is_ascii(*last) && space_length(last)) {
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

const char *span_find_last(span_t span, char character)
{
    for (size_t i = span.length; i > 0; i--) {
        if (span.at[i - 1] == character) {
            return &span.at[i - 1];
        }
    }
    return NULL;
}

const char *span_find(span_t span, const char *word)
{
    for (; span.length > 0; span.at++, span.length--) {
        if ((*span.at | LOWER_CASE_BIT) == (*word | LOWER_CASE_BIT) && span_starts(span, word)) {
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
        list = *end ? end + 1 : end;
    }
    return -1;
}

/* ---- Guessing ---- */

enum { GUESS_MAX = 63, PREFIX_MIN = 3, PREFIX_EDITS = 2 };

static bool same_letter(char a, char b)
{
    return strncasecmp(&a, &b, 1) == 0;
}

/* How many edits turn `a` into `b`. An edit inserts, deletes or replaces a letter, or swaps two neighbours.
 * d[i][j] is the answer for the first i letters of `a` and the first j of `b`. */
static size_t distance(span_t a, span_t b)
{
    uint8_t d[GUESS_MAX + 1][GUESS_MAX + 1];
    for (size_t i = 0; i <= a.length; i++) {
        for (size_t j = 0; j <= b.length; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = (uint8_t)(i + j);
                continue;
            }
            const int replacing = same_letter(a.at[i - 1], b.at[j - 1]) ? 0 : 1;
            const bool swapped = i > 1 && j > 1 && same_letter(a.at[i - 1], b.at[j - 2]) &&
                                 same_letter(a.at[i - 2], b.at[j - 1]);
            int best = MIN(d[i - 1][j], d[i][j - 1]) + 1;
            best = MIN(best, d[i - 1][j - 1] + replacing);
            if (swapped) {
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
    size_t edits = distance(wrong, right);
    /* If one word is the start of the other, they count as near, however much their lengths differ. */
    if (wrong.length >= PREFIX_MIN &&
        strncasecmp(candidate, wrong.at, MIN(wrong.length, right.length)) == 0) {
        edits = MIN(edits, PREFIX_EDITS);
    }
    const bool is_near = edits <= (MAX(wrong.length, right.length) + 1) / 2;
    if (is_near && (!*guess->best || edits < guess->distance)) {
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

/* In UTF-8 a lead byte is followed by up to three continuation bytes, 10xxxxxx, which carry six bits each. */
enum { CONTINUATION_MARK = 0x80, CONTINUATION_MASK = 0xC0, PAYLOAD_MASK = 0x3F, PAYLOAD_BITS = 6 };

/* The forms of a character, indexed by the number of continuation bytes. */
static const struct {
    uint8_t lead_mark, lead_mask;
    uint32_t least; /* a smaller code must use a shorter form */
} utf8_forms[] = {
    {0x00, 0x80, 0},       /* 0xxxxxxx */
    {0xC0, 0xE0, 0x80},    /* 110xxxxx */
    {0xE0, 0xF0, 0x800},   /* 1110xxxx */
    {0xF0, 0xF8, 0x10000}, /* 11110xxx */
};

/* Reads one character, and returns its length in bytes, or 0 if it is not valid UTF-8. */
static size_t decode_utf8(const uint8_t *at, uint32_t *code)
{
    enum { SURROGATE_FIRST = 0xD800, SURROGATE_LAST = 0xDFFF, CODE_MAX = 0x10FFFF };
    size_t more = 0;
    while ((*at & utf8_forms[more].lead_mask) != utf8_forms[more].lead_mark) {
        more++;
        if (more == COUNT_OF(utf8_forms)) {
            return 0;
        }
    }
    *code = (uint32_t)(*at & ~utf8_forms[more].lead_mask);
    for (size_t i = 1; i <= more; i++) {
        if ((at[i] & CONTINUATION_MASK) != CONTINUATION_MARK) {
            return 0;
        }
        *code = *code << PAYLOAD_BITS | (at[i] & PAYLOAD_MASK);
    }
    const bool is_surrogate = *code >= SURROGATE_FIRST && *code <= SURROGATE_LAST;
    if (*code < utf8_forms[more].least || *code > CODE_MAX || is_surrogate) {
        return 0;
    }
    return 1 + more;
}

/* Windows-1252 has the same codes as Unicode, except from 80h to 9Fh. */
static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t from_80h[] =
        u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D\uFFFD"
        u"\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD\u017E\u0178";
    return byte >= 0x80 && byte <= 0x9F ? from_80h[byte - 0x80] : byte;
}

uint32_t text_next_character(const char **text)
{
    const uint8_t *at = (const uint8_t *)*text;
    uint32_t code = 0;
    const size_t length = decode_utf8(at, &code);
    if (length == 0) {
        *text += 1;
        return from_windows_1252(*at);
    }
    *text += length;
    return code;
}

char *text_convert(span_t bytes, const char *encoding, size_t *length)
{
    /* One allocation holds the result, its NUL, and a copy of the input, since iconv takes no const. */
    size_t room = 3 * bytes.length;
    char *text = calloc(room + 1 + bytes.length, 1);
    *length = 0;
    if (!text) {
        return NULL;
    }
    char *to = text;
    char *from = memcpy(text + room + 1, bytes.at, bytes.length);
    bool good = false;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter != -1) {
        good = iconv(converter, &from, &bytes.length, &to, &room) != (size_t)-1;
        iconv_close(converter);
    }
    *length = (size_t)(to - text);
    if (!good) {
        free(text);
        return NULL;
    }
    return text;
}

/* Writes a character as UTF-8, and returns where it ends. */
static char *put_character(char *to, uint32_t code)
{
    size_t more = 0;
    while (more + 1 < COUNT_OF(utf8_forms) && code >= utf8_forms[more + 1].least) {
        more++;
    }
    for (size_t i = more; i > 0; i--) {
        to[i] = (char)(CONTINUATION_MARK | (code & PAYLOAD_MASK));
        code >>= PAYLOAD_BITS;
    }
    to[0] = (char)(utf8_forms[more].lead_mark | code);
    return to + 1 + more;
}

static bool is_unsafe(uint32_t code)
{
    const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    const bool breaks_or_reorders_line =
        (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    const bool forbidden_in_xml = code == 0xFFFE || code == 0xFFFF;
    return is_control || breaks_or_reorders_line || forbidden_in_xml;
}

/* A CI runner obeys "##[" anywhere in a line, and "::" at its start. */
static bool begins_ci_command(const char *at, const char *start)
{
    return strncmp(at, "##[", 3) == 0 || (at == start && strncmp(at, "::", 2) == 0);
}

static char *convert(const char *text, bool plain)
{
    enum { GROWTH_MAX = 4 }; /* one byte may become \x1B */
    char *result = malloc(GROWTH_MAX * strlen(text) + 1);
    if (!result) {
        return NULL;
    }
    char *to = result;
    const char *start = span_trim(span_of(text)).at;
    while (*text) {
        const bool is_command = begins_ci_command(text, start);
        const uint32_t code = text_next_character(&text);
        const bool must_escape = plain && (is_unsafe(code) || is_command);
        if (!must_escape) {
            to = put_character(to, code);
        } else if (code == '\t') {
            *to++ = ' ';
        } else if (code == '\n') {
            to += sprintf(to, "\\n");
        } else {
            to += sprintf(to, code <= UINT8_MAX ? "\\x%02X" : "\\u%04X", code);
        }
    }
    *to = '\0';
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
    const int folder_length = slash ? (int)(slash + 1 - file) : 0;
    snprintf(path, PATH_SIZE, "%.*s%.*s", folder_length, file, (int)name.length, name.at);
}
