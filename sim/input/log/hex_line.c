#include "sim/input/log/hex_line.h"

#include "sim/base/quantity.h"

#include <ctype.h>
#include <stddef.h>
#include <string.h>

/* A key is a word in the head, such as "addr=", that says what the next word is. */
typedef enum { KEY_NONE, KEY_ADDRESS, KEY_LENGTH, KEY_BYTE, KEY_DC, KEY_OTHER } line_key_t;

typedef struct {
    hex_line_t *line;
    log_style_t style;
    const char *at, *end;
    line_key_t key;     /* the key whose value comes next */
    bool in_bytes;      /* the head is over */
    bool acks_as_words; /* "S 78 A 00 A AF A P" */
} parser_t;

/* ---- Words ---- */

static bool is_hex_digit(char c)
{
    return digit_value(c) < 16;
}

static size_t separator_length(const char *at)
{
    const bool is_colour_code = at[0] == '\x1B' && at[1] == '[';
    if (is_colour_code) {
        const size_t length = 2 + strspn(at + 2, "0123456789;");
        return at[length] == 'm' ? length + 1 : length;
    }
    if (*at && strchr(",;[]{}()<|\"", *at)) {
        return 1;
    }
    return space_length(at);
}

static const char *skip_separators(const char *at, const char *end)
{
    while (at < end) {
        const size_t length = separator_length(at);
        if (length == 0) {
            return at;
        }
        at += length;
    }
    return end;
}

/* Whether a Python bytes literal, such as b'\x00\xAF', begins here. It takes two characters to tell. */
static bool begins_literal(const char *at)
{
    return at[0] == 'b' && (at[1] == '\'' || at[1] == '"');
}

static const char *end_of_literal(const char *start, const char *end)
{
    const char quote = start[1];
    const char *at = start + 2;
    while (at < end && *at != quote) {
        const bool is_escape = *at == '\\' && at + 1 < end;
        at += is_escape ? 2 : 1;
    }
    return at < end ? at + 1 : at;
}

/* Whether the colon stands between digits, as in "00:AF" or "12:00:05". */
static bool colon_joins_digits(const char *word, const char *colon)
{
    const ptrdiff_t offset = colon - word;
    if (offset < 2 || offset % 3 == 1) {
        return false;
    }
    return is_hex_digit(colon[-1]) && is_hex_digit(colon[-2]) && is_hex_digit(colon[1]);
}

/* A word ends at a separator, after `=` or `@`, and after a `:` that is not between digits. */
static const char *end_of_word(const char *start, const char *end)
{
    const char *at = start;
    for (; at < end && !separator_length(at); at++) {
        if (*at == '=' || *at == '@' || (*at == ':' && !colon_joins_digits(start, at))) {
            return at + 1;
        }
    }
    return at;
}

/* A Python bytes literal is one word, whatever it holds. */
static span_t next_word(parser_t *parser)
{
    const char *start = skip_separators(parser->at, parser->end);
    if (start + 1 < parser->end && begins_literal(start)) {
        parser->at = end_of_literal(start, parser->end);
    } else {
        parser->at = end_of_word(start, parser->end);
    }
    return (span_t){start, (size_t)(parser->at - start)};
}

static span_t peek_word(const parser_t *parser)
{
    parser_t ahead = *parser;
    return next_word(&ahead);
}

static bool is_digits(span_t word)
{
    return word.length > 0 && strspn(word.at, "0123456789") >= word.length;
}

static span_t without_colon(span_t word)
{
    if (span_ends(word, ":")) {
        word.length--;
    }
    return word;
}

/* 0xAF, \xAF, $AF and AFh are hex. So is a number with no such mark, unless `decimal` is set. */
static bool scan_value(span_t word, bool decimal, uint64_t *value)
{
    size_t prefix = 0;
    if (word.length > 2 && (span_starts(word, "0x") || span_starts(word, "\\x"))) {
        prefix = 2;
    } else if (*word.at == '$') {
        prefix = 1;
    }
    const size_t suffix = word.length > 1 && span_ends(word, "h") ? 1 : 0;
    if (word.length <= prefix + suffix) {
        return false;
    }
    const span_t digits = {word.at + prefix, word.length - prefix - suffix};
    const bool marked_as_hex = prefix > 0 || suffix > 0;
    return scan_unsigned(digits, decimal && !marked_as_hex ? 10 : 16, value);
}

static void add_to_shape(hex_line_t *line, char c)
{
    line->shape = line->shape * 31 + (uint8_t)c;
}

/* ---- Bytes ---- */

/* After an address or a label, the bytes are expected next. */
static bool has_address_or_label(const hex_line_t *line)
{
    return line->address != NOT_GIVEN || line->data != NOT_GIVEN;
}

static void add_byte(parser_t *parser, uint64_t value, span_t word)
{
    hex_line_t *line = parser->line;
    if (parser->style.layout == LAYOUT_ADDRESSED && line->address == NOT_GIVEN) {
        line->address = (int)value;
    } else if (line->count < LINE_BYTES_MAX) {
        line->bytes[line->count++] = (uint8_t)value;
        parser->in_bytes = true;
    } else {
        line->broken = word;
    }
}

/* The character that a backslash and `c` stand for. */
static char unescape(char c)
{
    switch (c) {
    case 'n': return '\n';
    case 'r': return '\r';
    case 't': return '\t';
    case '0': return '\0';
    default: return c;
    }
}

static bool take_literal(parser_t *parser, span_t word)
{
    const char *last = word.at + word.length - 1;
    if (word.length < 3 || *word.at != 'b' || !strchr("'\"", word.at[1]) || *last != word.at[1]) {
        return false;
    }
    for (const char *at = word.at + 2; at < last; at++) {
        uint64_t value = (uint8_t)*at;
        const bool is_hex_escape = *at == '\\' && at[1] == 'x' && at + 3 < last;
        if (is_hex_escape && scan_unsigned((span_t){at + 2, 2}, 16, &value)) {
            at += 3;
        } else if (*at == '\\') {
            at++;
            value = (uint8_t)unescape(*at);
        }
        add_byte(parser, value, word);
    }
    return true;
}

/* Whether the word is two or more pairs of hex digits, one every `stride` characters. With a stride of 3, the
 * same character must stand between all the pairs. */
static bool is_run(span_t word, size_t stride)
{
    for (size_t i = 0; i < word.length; i++) {
        const bool between_pairs = i % stride == 2;
        const bool fits = between_pairs ? word.at[i] == word.at[2] : is_hex_digit(word.at[i]);
        if (!fits) {
            return false;
        }
    }
    return word.length >= 4 && (word.length - 2) % stride == 0;
}

/* A run in the head could be a date, a time or a word. It is none of them if it is long, or if it begins with
 * a digit and has a letter. */
static bool can_only_be_bytes(span_t run)
{
    enum { LONGEST_STAMP = 13 };
    bool has_letter = false;
    for (size_t i = 0; i < run.length; i++) {
        has_letter |= isalpha((unsigned char)run.at[i]) != 0;
    }
    return run.length > LONGEST_STAMP || (has_letter && isdigit((unsigned char)*run.at));
}

/* Takes several bytes that are written as one word: "00-af", "00:af", "00.af" or "00af". */
static bool take_run(parser_t *parser, span_t word)
{
    enum { MAC_LENGTH = 17 };
    hex_line_t *line = parser->line;
    const bool joined = word.length > 2 && strchr("-:.", word.at[2]);
    const size_t stride = joined ? 3 : 2;
    if (parser->style.decimal || !is_run(word, stride)) {
        return false;
    }
    /* Digits with nothing between the pairs count only if they are all the bytes, and end the line. */
    if (!joined && (parser->in_bytes || peek_word(parser).length > 0)) {
        return false;
    }
    if (!parser->in_bytes && !has_address_or_label(line) && !can_only_be_bytes(word)) {
        return false;
    }
    const bool comes_first = !parser->in_bytes && line->address == NOT_GIVEN;
    line->like_mac = joined && word.length == MAC_LENGTH && comes_first;
    if (joined) {
        add_to_shape(line, word.at[2]);
    }
    for (size_t i = 0; i < word.length; i += stride) {
        add_byte(parser, 16 * digit_value(word.at[i]) + digit_value(word.at[i + 1]), word);
    }
    return true;
}

/* Whether a number has nothing to mark it as hex: no 0x, \x, $ or h. */
static bool is_unmarked(span_t number)
{
    const bool has_x = memchr(number.at, 'x', number.length) || memchr(number.at, 'X', number.length);
    return !has_x && *number.at != '$' && is_hex_digit(number.at[number.length - 1]);
}

static bool take_byte(parser_t *parser, span_t word)
{
    const size_t most_digits = parser->style.decimal ? 3 : 2;
    uint64_t value = 0;
    if (word.length > 2 && strchr(":+", word.at[word.length - 1])) {
        word.length--;
    }
    if (!scan_value(word, parser->style.decimal, &value) || value > UINT8_MAX) {
        return false;
    }
    if (word.length > most_digits && is_unmarked(word)) {
        return false;
    }
    /* Arduino prints 0A as A. In the head, though, a lone digit is more likely the number of a bus. */
    const bool in_head = !parser->in_bytes && !has_address_or_label(parser->line);
    const bool may_be_control_byte = value == 0 && parser->style.layout == LAYOUT_CONTROL;
    if (word.length == 1 && in_head && !may_be_control_byte) {
        return false;
    }
    add_byte(parser, value, word);
    return true;
}

/* ---- The head ---- */

/* `marked` says that the name had `:`, `=` or `@` after it. Without that, one letter is no key. */
static line_key_t key_of(const parser_t *parser, span_t name, bool marked)
{
    const bool lone_letter = name.length == 1 && !marked;
    if (span_in(name, "addr|address|a|to|dev|device|slave") >= 0 && !lone_letter &&
        parser->style.layout == LAYOUT_ADDRESSED) {
        return KEY_ADDRESS;
    }
    if (span_in(name, "len|length|l|n|size|count") >= 0 && !lone_letter) {
        return KEY_LENGTH;
    }
    if (span_in(name, "reg|register|mem|ctrl|control") >= 0) {
        return KEY_BYTE;
    }
    return span_in(name, "dc|d/c|cd") >= 0 && marked ? KEY_DC : KEY_NONE;
}

/* Takes the word as the value of the key before it, if there was one. */
static bool take_value(parser_t *parser, span_t word)
{
    hex_line_t *line = parser->line;
    const line_key_t key = parser->key;
    uint64_t value = 0;
    parser->key = KEY_NONE;
    if (key == KEY_NONE) {
        return false;
    }
    if (key == KEY_OTHER) {
        return true; /* the value is passed over, so that it is not taken for a byte */
    }
    const bool decimal = key == KEY_LENGTH || parser->style.decimal;
    if (!scan_value(without_colon(word), decimal, &value)) {
        return false;
    }
    if (key == KEY_ADDRESS && value <= UINT8_MAX) {
        line->address = (int)value;
        line->count = 0;
    } else if (key == KEY_LENGTH) {
        line->length = (int64_t)MIN(value, LINE_BYTES_MAX);
    } else if (key == KEY_DC) {
        line->data = value != 0;
    } else if (key == KEY_BYTE && value <= UINT8_MAX && line->count < LINE_BYTES_MAX) {
        line->bytes[line->count++] = (uint8_t)value;
    }
    return true;
}

/* Notes what a word of the head says about the transfer. In a name such as oled_write_cmd, only the last part
 * counts. */
static void take_label(hex_line_t *line, span_t name, bool marked)
{
    for (size_t i = name.length; i-- > 0;) {
        if (name.at[i] == '_') {
            name = (span_t){name.at + i + 1, name.length - i - 1};
            break;
        }
    }
    const bool says_c = span_is(name, "c") && (marked || line->bare);
    const bool says_d = span_is(name, "d") && marked;
    const bool says_command = says_c || span_ends(name, "cmd") || span_ends(name, "command");
    const bool says_data = says_d || span_ends(name, "data") || span_is(name, "dat");
    if (says_command) {
        line->data = false;
    } else if (says_data && line->data == NOT_GIVEN) {
        line->data = true;
    }
    line->reading |= span_in(name, "read|rd|r|rx") >= 0;
    line->nacked |= span_in(name, "nak|nack") >= 0;
}

/* ACK and NACK are left out, since they differ between the lines of one printf(). */
static void add_name_to_shape(hex_line_t *line, span_t name)
{
    if (span_in(name, "ack|nak|nack") >= 0) {
        return;
    }
    for (size_t i = 0; i < name.length; i++) {
        if (isalpha((unsigned char)name.at[i])) {
            add_to_shape(line, name.at[i]);
        }
    }
}

static void take_head_word(parser_t *parser, span_t word)
{
    hex_line_t *line = parser->line;
    const char mark = word.at[word.length - 1];
    const bool marked = strchr(":=@", mark);
    const span_t name = {word.at, marked ? word.length - 1 : word.length};
    if (name.length == 0 || !isalpha((unsigned char)*name.at)) {
        if (mark == '@' && parser->style.layout == LAYOUT_ADDRESSED) {
            parser->key = KEY_ADDRESS;
        }
        return;
    }
    const int data_before = line->data;
    const bool stands_as_label = line->bare && parser->style.layout == LAYOUT_LABELLED;
    take_label(line, name, marked || stands_as_label);
    parser->key = key_of(parser, name, marked);
    if (parser->key == KEY_NONE && mark == '=') {
        const bool is_label = line->data != data_before;
        const bool bytes_follow = is_label || span_in(name, "buf|tx|bytes|payload|val|value") >= 0;
        parser->key = bytes_follow ? KEY_NONE : KEY_OTHER;
    }
    if (line->bare && span_is(word, "S")) {
        parser->acks_as_words = true;
    }
    line->bare = false;
    add_name_to_shape(line, name);
}

/* ---- The line ---- */

/* Takes a word that follows a byte and is none itself. Returns whether more bytes may follow it. */
static bool take_tail_word(parser_t *parser, span_t word)
{
    hex_line_t *line = parser->line;
    line->elided |= span_starts(word, "...") || span_starts(word, "\xE2\x80\xA6");
    if (span_in(word, "ack|nak|nack|+|-") >= 0 || (parser->acks_as_words && span_in(word, "A|N") >= 0)) {
        return true;
    }
    const bool ends = line->elided || span_in(word, "p|stop|ok|done|->|=|#|//") >= 0 ||
                      span_starts(word, "#") || span_starts(word, "//") || span_ends(word, "=");
    if (!ends) {
        line->broken = word;
    }
    return false;
}

/* Takes a length such as "12 bytes". */
static bool take_byte_count(parser_t *parser, span_t word)
{
    enum { MOST_DIGITS = 6 };
    uint64_t length = 0;
    if (!is_digits(word) || word.length > MOST_DIGITS || !span_starts(peek_word(parser), "byte")) {
        return false;
    }
    scan_unsigned(word, 10, &length);
    parser->line->length = (int64_t)MIN(length, LINE_BYTES_MAX);
    next_word(parser);
    return true;
}

/* Takes the time or the count that comes first in a stamped log. */
static bool take_stamp(parser_t *parser, span_t word)
{
    const bool is_due = parser->style.stamped && !parser->in_bytes && !has_address_or_label(parser->line);
    if (!is_due || !is_digits(without_colon(word))) {
        return false;
    }
    parser->style.stamped = false;
    parser->line->stamped = true;
    return true;
}

/* Such as "0G" or "O0". */
static bool is_nearly_byte(span_t word)
{
    return isdigit((unsigned char)word.at[0]) || (word.length == 2 && isdigit((unsigned char)word.at[1]));
}

/* Returns whether to read on in the line. */
static bool take_word(parser_t *parser, span_t word)
{
    hex_line_t *line = parser->line;
    if (take_value(parser, word) || take_byte_count(parser, word) || take_stamp(parser, word)) {
        return true;
    }
    const bool label_may_come = !parser->in_bytes && line->data == NOT_GIVEN;
    if (parser->style.dc_column && label_may_come && span_in(word, "0|1|0:|1:") >= 0) {
        line->data = *word.at == '1';
        return true;
    }
    /* These words would pass for hex. */
    const bool is_ack = parser->acks_as_words && span_is(word, "A");
    const bool is_label = label_may_come && span_in(word, "dc:|cd:") >= 0;
    if (!is_ack && !is_label) {
        if (take_byte(parser, word) || take_run(parser, word) || take_literal(parser, word)) {
            return true;
        }
    }
    if (parser->in_bytes) {
        return take_tail_word(parser, word);
    }
    if (has_address_or_label(line) && is_nearly_byte(word)) {
        line->broken = word; /* it stands where the first byte should */
        return false;
    }
    take_head_word(parser, word);
    return true;
}

void hex_line_parse(hex_line_t *line, span_t text, log_style_t style)
{
    parser_t parser = {line, style, text.at, text.at + text.length};
    memset(line, 0, offsetof(hex_line_t, bytes));
    line->address = NOT_GIVEN;
    line->data = NOT_GIVEN;
    line->length = NOT_GIVEN;
    line->bare = true;
    span_t word = next_word(&parser);
    while (word.length > 0 && take_word(&parser, word)) {
        word = next_word(&parser);
    }
}
