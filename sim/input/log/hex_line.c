#include "sim/input/log/hex_line.h"

#include "sim/base/quantity.h"

#include <ctype.h>
#include <inttypes.h>
#include <stddef.h>
#include <string.h>

typedef enum { KEY_NONE, KEY_ADDRESS, KEY_LENGTH, KEY_BYTE, KEY_DC, KEY_OTHER } line_key_t;

typedef struct {
    hex_line_t *line;
    log_style_t style;
    const char *at, *end;
    line_key_t key;     /* that waits for its value */
    bool in_bytes;      /* the head is over */
    bool acks_as_words; /* "S 78 A 00 A AF A P" */
} parser_t;

/* ---- Words ---- */

static size_t separator_length(const char *at)
{
    if (at[0] == '\x1B' && at[1] == '[') {
        const size_t colour = 2 + strspn(at + 2, "0123456789;");
        return colour + (at[colour] == 'm');
    }
    return *at && strchr(",;[]{}()<|\"", *at) ? 1 : space_length(at);
}

/* A word ends after `=`, and after a `:` that is not between digits. A Python bytes literal is one word. */
static span_t next_word(parser_t *parser)
{
    for (size_t step = 0; parser->at < parser->end && (step = separator_length(parser->at));) {
        parser->at += step;
    }
    const char *start = parser->at = MIN(parser->at, parser->end);
    const char *at = start;
    if (at + 1 < parser->end && *at == 'b' && (at[1] == '\'' || at[1] == '"')) {
        for (at += 2; at < parser->end && *at != start[1];
             at += *at == '\\' && at + 1 < parser->end ? 2 : 1) {
        }
        at += at < parser->end;
    } else {
        for (bool ended = false; at < parser->end && !ended && !separator_length(at); at++) {
            ended =
                *at == '=' || *at == '@' ||
                (*at == ':' && !(at - start >= 2 && digit_value(at[-1]) < 16 && digit_value(at[-2]) < 16 &&
                                 digit_value(at[1]) < 16 && (at - start) % 3 != 1));
        }
    }
    parser->at = at;
    return (span_t){start, (size_t)(at - start)};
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

static bool scan_value(span_t word, bool decimal, uint64_t *value)
{
    const bool prefixed = word.length > 2 && (span_starts(word, "0x") || span_starts(word, "\\x"));
    const size_t skip = prefixed ? 2 : *word.at == '$';
    const size_t suffix = word.length > 1 && span_ends(word, "h");
    return word.length > skip + suffix && scan_unsigned((span_t){word.at + skip, word.length - skip - suffix},
                                                        decimal && !skip && !suffix ? 10 : 16, value);
}

/* ---- Bytes ---- */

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

static bool take_literal(parser_t *parser, span_t word)
{
    static const char escapes[] = "n\nr\rt\t0\0";
    if (word.length < 3 || *word.at != 'b' || word.at[word.length - 1] != word.at[1] ||
        !strchr("'\"", word.at[1])) {
        return false;
    }
    for (const char *at = word.at + 2; at < word.at + word.length - 1; at++) {
        uint64_t value = (uint8_t)*at;
        if (*at == '\\' && at[1] == 'x' && at + 4 < word.at + word.length &&
            scan_unsigned((span_t){at + 2, 2}, 16, &value)) {
            at += 3;
        } else if (*at == '\\') {
            const char *escape = memchr(escapes, *++at, sizeof escapes - 2);
            value = (uint8_t)(escape ? escape[1] : *at);
        }
        add_byte(parser, value, word);
    }
    return true;
}

/* "00-af", "00:af", "00.af" or "00af". In the head that could be a date or a time, unless it is long or has
 * a letter. */
static bool take_run(parser_t *parser, span_t word)
{
    enum { LONGEST_STAMP = 13, MAC_LENGTH = 17 };
    const size_t stride = word.length > 2 && strchr("-:.", word.at[2]) ? 3 : 2;
    hex_line_t *line = parser->line;
    const bool begun = parser->in_bytes || line->address != NOT_GIVEN;
    const bool expected = begun || line->data != NOT_GIVEN;
    bool letter = false;
    for (size_t i = 0; i < word.length; i++) {
        if (i % stride == 2 ? word.at[i] != word.at[2] : digit_value(word.at[i]) == 16) {
            return false;
        }
        letter |= isalpha((unsigned char)word.at[i]) != 0;
    }
    const bool alone = stride == 3 || (!parser->in_bytes && peek_word(parser).length == 0);
    if (word.length < 4 || (word.length + stride - 2) % stride || !alone || parser->style.decimal ||
        !(expected || (letter && strpbrk(word.at, "0123456789") && isdigit((unsigned char)*word.at)) ||
          word.length > LONGEST_STAMP)) {
        return false;
    }
    line->like_mac = stride == 3 && word.length == MAC_LENGTH && !begun;
    line->shape = stride == 3 ? line->shape * 31 + (uint8_t)word.at[2] : line->shape;
    for (size_t i = 0; i < word.length; i += stride) {
        add_byte(parser, 16 * digit_value(word.at[i]) + digit_value(word.at[i + 1]), word);
    }
    return true;
}

/* Arduino prints 0A as A. In the head, though, a lone digit is more likely the number of a bus. */
static bool take_byte(parser_t *parser, span_t word)
{
    const hex_line_t *line = parser->line;
    const bool begun = parser->in_bytes || line->address != NOT_GIVEN || line->data != NOT_GIVEN;
    uint64_t value = 0;
    word.length -= word.length > 2 && strchr(":+", word.at[word.length - 1]);
    const bool plain = digit_value(word.at[word.length - 1]) < 16 && !memchr(word.at, 'x', word.length) &&
                       !memchr(word.at, 'X', word.length) && *word.at != '$';
    if (!scan_value(word, parser->style.decimal, &value) || value > UINT8_MAX ||
        (plain && word.length > 2U + parser->style.decimal) ||
        (word.length == 1 && !begun && (value != 0 || parser->style.layout != LAYOUT_CONTROL))) {
        return false;
    }
    add_byte(parser, value, word);
    return true;
}

/* ---- The head ---- */

static line_key_t key_of(const parser_t *parser, span_t name, bool marked)
{
    const bool letter = name.length == 1 && !marked;
    if (span_in(name, "addr|address|a|to|dev|device|slave") >= 0 && !letter &&
        parser->style.layout == LAYOUT_ADDRESSED) {
        return KEY_ADDRESS;
    }
    if (span_in(name, "len|length|l|n|size|count") >= 0 && !letter) {
        return KEY_LENGTH;
    }
    if (span_in(name, "reg|register|mem|ctrl|control") >= 0) {
        return KEY_BYTE;
    }
    return span_in(name, "dc|d/c|cd") >= 0 && marked ? KEY_DC : KEY_NONE;
}

static bool take_value(parser_t *parser, span_t word)
{
    hex_line_t *line = parser->line;
    const line_key_t key = parser->key;
    uint64_t value = 0;
    parser->key = KEY_NONE;
    word.length -= span_ends(word, ":");
    if (key == KEY_NONE || !scan_value(word, key == KEY_LENGTH || parser->style.decimal, &value)) {
        return key == KEY_OTHER;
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

/* The last part of a name says what it does: oled_write_cmd. */
static void take_label(hex_line_t *line, span_t name, bool marked)
{
    for (size_t i = name.length; i-- > 0;) {
        if (name.at[i] == '_') {
            name = (span_t){name.at + i + 1, name.length - i - 1};
            break;
        }
    }
    if (span_ends(name, "cmd") || span_ends(name, "command") ||
        (span_is(name, "c") && (marked || line->bare))) {
        line->data = false;
    } else if ((span_ends(name, "data") || span_is(name, "dat") || (span_is(name, "d") && marked)) &&
               line->data == NOT_GIVEN) {
        line->data = true;
    }
    line->reading |= span_in(name, "read|rd|r|rx") >= 0;
    line->nacked |= span_in(name, "nak|nack") >= 0;
}

static void take_head_word(parser_t *parser, span_t word)
{
    hex_line_t *line = parser->line;
    const char mark = word.at[word.length - 1];
    const bool marked = strchr(":=@", mark);
    const span_t name = {word.at, word.length - marked};
    if (name.length == 0 || !isalpha((unsigned char)*name.at)) {
        parser->key = mark == '@' && parser->style.layout == LAYOUT_ADDRESSED ? KEY_ADDRESS : parser->key;
        return;
    }
    const int data = line->data;
    take_label(line, name, marked || (line->bare && parser->style.layout == LAYOUT_LABELLED));
    parser->key = key_of(parser, name, marked);
    parser->key = !parser->key && mark == '=' && line->data == data &&
                          span_in(name, "buf|tx|bytes|payload|val|value") < 0
                      ? KEY_OTHER
                      : parser->key;
    parser->acks_as_words |= line->bare && span_is(word, "S");
    line->bare = false;
    for (size_t i = 0; i < name.length && span_in(name, "ack|nak|nack") < 0; i++) {
        line->shape =
            isalpha((unsigned char)name.at[i]) ? line->shape * 31 + (uint8_t)name.at[i] : line->shape;
    }
}

/* ---- The line ---- */

/* Says whether the bytes go on after this word. */
static bool take_tail_word(parser_t *parser, span_t word)
{
    hex_line_t *line = parser->line;
    line->elided |= span_starts(word, "...") || span_starts(word, "\xE2\x80\xA6");
    if (span_in(word, "ack|nak|nack|+|-") >= 0 || (parser->acks_as_words && span_in(word, "A|N") >= 0)) {
        return true;
    }
    const bool ends = line->elided || span_in(word, "p|stop|ok|done|->|=|#|//") >= 0 ||
                      span_starts(word, "#") || span_starts(word, "//") || span_ends(word, "=");
    line->broken = ends ? line->broken : word;
    return false;
}

static bool take_word(parser_t *parser, span_t word)
{
    hex_line_t *line = parser->line;
    uint64_t length = 0;
    if (take_value(parser, word)) {
        return true;
    }
    if (is_digits(word) && word.length <= 6 && span_starts(peek_word(parser), "byte") &&
        scan_unsigned(word, 10, &length)) {
        line->length = (int64_t)MIN(length, LINE_BYTES_MAX);
        next_word(parser);
        return true;
    }
    if (parser->style.stamped && line->address == NOT_GIVEN && line->data == NOT_GIVEN && !parser->in_bytes &&
        is_digits((span_t){word.at, word.length - span_ends(word, ":")})) {
        parser->style.stamped = false;
        line->stamped = true;
        return true;
    }
    if (parser->style.column && line->data == NOT_GIVEN && !parser->in_bytes &&
        span_in(word, "0|1|0:|1:") >= 0) {
        line->data = *word.at == '1';
        return true;
    }
    const bool is_ack = parser->acks_as_words && span_is(word, "A");
    const bool is_label = !parser->in_bytes && line->data == NOT_GIVEN && span_in(word, "dc:|cd:") >= 0;
    if (!is_ack && !is_label &&
        (take_byte(parser, word) || take_run(parser, word) || take_literal(parser, word))) {
        return true;
    }
    if (parser->in_bytes) {
        return take_tail_word(parser, word);
    }
    /* Something that is nearly a byte, where the first should stand. */
    const bool expected = line->address != NOT_GIVEN || line->data != NOT_GIVEN;
    if (expected &&
        (isdigit((unsigned char)*word.at) || (word.length == 2 && isdigit((unsigned char)word.at[1])))) {
        line->broken = word;
        return false;
    }
    take_head_word(parser, word);
    return true;
}

void hex_line_parse(hex_line_t *line, span_t text, log_style_t style)
{
    parser_t parser = {line, style, text.at, text.at + text.length};
    memset(line, 0, offsetof(hex_line_t, bytes));
    line->address = line->data = NOT_GIVEN;
    line->length = NOT_GIVEN;
    line->bare = true;
    for (span_t word; (word = next_word(&parser)).length > 0 && take_word(&parser, word);) {
    }
}

/* ---- Sending ---- */

void log_begin(feed_t *feed, bus_t bus)
{
    plan_admit(&feed->plan, UNSEEN_EDGES | UNSEEN_CLOCK | UNSEEN_RES);
    if (bus != BUS_COUNT) {
        plan_give(&feed->plan, SETTING_BUS, bus);
    }
}

void log_count_others(feed_t *feed, uint64_t lines)
{
    if (lines) {
        feed_note(feed, "%s other line%s passed over", count_text(lines).s, lines == 1 ? " was" : "s were");
    }
}

/* A length may count the address, so one byte over shows no cut. */
bool hex_line_send(const hex_line_t *line, feed_t *feed, bool data)
{
    static const uint8_t zeros[256];
    const bool is_short =
        line->length > (int64_t)line->count + (line->address != NOT_GIVEN && !line->exact_length);
    bool good = feed_write(feed, line->bytes, line->count, data);
    if (good && (is_short || line->elided)) {
        good = feed_doubt(
            feed, DOUBT_CUT,
            is_short ? words("the log shows only %zu of this transfer's %" PRId64 " bytes%s", line->count,
                             line->length, data ? "; the rest are taken as 00" : "")
                           .s
                     : words("the log shows only the first %zu bytes of this transfer", line->count).s);
    }
    for (size_t left = is_short && data ? (size_t)line->length - line->count : 0; good && left > 0;
         left -= MIN(left, sizeof zeros)) {
        good = feed_write(feed, zeros, MIN(left, sizeof zeros), data);
    }
    return good;
}
