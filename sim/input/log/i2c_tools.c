/* Lines of `i2cset`, `i2ctransfer` and `sleep` with plain numbers, from a script or a terminal.
 *
 * A script with variables, loops or functions is a program, and is refused with the way to run it. */
#include "sim/base/quantity.h"
#include "sim/input/common/foreign.h"
#include "sim/input/common/readers.h"
#include "sim/input/log/hex_line.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_MAX = 32 }; /* of SMBus */

typedef struct {
    feed_t *feed;
    span_t rest; /* of the command */
    uint64_t passed_over;
    bool sent;
    size_t count;
    uint8_t bytes[LINE_BYTES_MAX];
} shell_t;

#define REFUSE(shell, ...) FAIL((shell)->feed->problem, __VA_ARGS__)

/* ---- Words ---- */

static span_t take_word(span_t *text)
{
    *text = span_trim(*text);
    size_t length = 0;
    while (length < text->length && !space_length(text->at + length)) {
        length++;
    }
    const span_t word = {text->at, length};
    *text = span_trim((span_t){text->at + length, text->length - length});
    return word;
}

static span_t cut_at(span_t text, const char *marker)
{
    const char *found = span_find(text, marker);
    return (span_t){text.at, found ? (size_t)(found - text.at) : text.length};
}

/* Leaves out a prompt such as "$ " or "root@pi:~# ", and a comment. */
static span_t typed_part(span_t line)
{
    span_t rest = line;
    const span_t first = take_word(&rest);
    span_t after_second = rest;
    const span_t second = take_word(&after_second);
    if (span_ends(first, "$") || (span_ends(first, "#") && *first.at != '#')) {
        line = rest;
    } else if (span_find(first, "@") && span_in(second, "$|#") >= 0) {
        line = after_second;
    }
    line = span_trim(line);
    return span_starts(line, "#") ? (span_t){line.at, 0} : cut_at(line, " #");
}

/* The name of the command's program, without `sudo` or a folder. */
static span_t take_program(span_t *command)
{
    span_t word = take_word(command);
    if (span_is(word, "sudo")) {
        word = take_word(command);
    }
    const char *slash = span_find_last(word, '/');
    return slash ? (span_t){slash + 1, (size_t)(word.at + word.length - slash - 1)} : word;
}

/* Hex, octal or decimal, as strtol() reads it for the tools. */
static bool parse_number(shell_t *shell, span_t word, uint64_t most, uint64_t *value)
{
    if (word.length == 0) {
        return REFUSE(shell, "the command lacks a number; is it cut off?");
    }
    span_t digits = word;
    unsigned base = 10;
    if (span_starts(word, "0x")) {
        digits = (span_t){word.at + 2, word.length - 2};
        base = 16;
    } else if (span_starts(word, "0")) {
        base = 8;
    }
    if (!scan_unsigned(digits, base, value) || *value > most) {
        return REFUSE(shell, "`%.*s` is not a number up to 0x%X", SPAN(word), (unsigned)most);
    }
    return true;
}

/* ---- The tools ---- */

static bool skip_flags_and_bus(shell_t *shell)
{
    span_t word = take_word(&shell->rest);
    while (span_starts(word, "-")) {
        if (span_ends(word, "m")) {
            return REFUSE(shell, "-m needs an answer from the display; " SHELL_WAY_IN);
        }
        word = take_word(&shell->rest);
    }
    return true; /* the first word that is no flag was the bus */
}

static bool send(shell_t *shell, uint64_t address, bool reading)
{
    feed_t *feed = shell->feed;
    shell->sent = true;
    if (!feed_begin(feed, (uint8_t)address, reading)) {
        return false;
    }
    return reading ? feed_read(feed, NULL, shell->count, false)
                   : feed_write(feed, shell->bytes, shell->count, false);
}

/* The letters that may end an i2cset command. */
enum { MODE_BYTE = 'b', MODE_NO_VALUE = 'c', MODE_WORD = 'w', MODE_I2C_BLOCK = 'i', MODE_SMBUS_BLOCK = 's' };

/* Takes the mode off the end of the command. */
static char take_mode(shell_t *shell)
{
    const span_t rest = shell->rest;
    const char *last = rest.at + rest.length - 1;
    const bool has_mode = rest.length > 2 && space_length(last - 1) && strchr("bcwis", *last);
    shell->rest = span_trim((span_t){rest.at, has_mode ? rest.length - 1 : rest.length});
    return has_mode ? *last : MODE_BYTE;
}

static size_t most_values(char mode)
{
    switch (mode) {
    case MODE_I2C_BLOCK:
    case MODE_SMBUS_BLOCK: return BLOCK_MAX;
    case MODE_NO_VALUE: return 0;
    default: return 1;
    }
}

/* ADDRESS FIRST [VALUE...] [MODE] */
static bool take_i2cset(shell_t *shell)
{
    const char mode = take_mode(shell);
    const size_t most = most_values(mode);
    uint64_t address = 0;
    uint64_t value = 0;
    if (!parse_number(shell, take_word(&shell->rest), SEVEN_BIT_MAX, &address) ||
        !parse_number(shell, take_word(&shell->rest), UINT8_MAX, &value)) {
        return false;
    }
    shell->bytes[0] = (uint8_t)value;
    shell->count = mode == MODE_SMBUS_BLOCK ? 2 : 1; /* an SMBus block begins with its length */
    for (size_t values = 1; shell->rest.length > 0; values++) {
        if (values > most) {
            return REFUSE(shell, "i2cset takes at most %zu value%s in mode %c%s", most, plural(most), mode,
                          most < BLOCK_MAX ? "; end the line with `i` for a block" : "");
        }
        if (!parse_number(shell, take_word(&shell->rest), mode == MODE_WORD ? UINT16_MAX : UINT8_MAX,
                          &value)) {
            return false;
        }
        shell->bytes[shell->count++] = (uint8_t)value;
    }
    if (mode == MODE_WORD) {
        shell->bytes[shell->count++] = (uint8_t)(value >> 8);
    } else if (mode == MODE_SMBUS_BLOCK) {
        shell->bytes[1] = (uint8_t)(shell->count - 2);
    }
    return send(shell, address, false);
}

/* A value with a suffix fills the rest of the message: `-` counts down, `=` repeats it, and `+` counts up. */
static bool take_values(shell_t *shell)
{
    static const char suffixes[] = "-=+";
    for (size_t at = 0; at < shell->count;) {
        span_t word = take_word(&shell->rest);
        const char *suffix = word.length > 1 ? strchr(suffixes, word.at[word.length - 1]) : NULL;
        if (suffix) {
            word.length--;
        }
        uint64_t value = 0;
        if (!parse_number(shell, word, UINT8_MAX, &value)) {
            return false;
        }
        shell->bytes[at++] = (uint8_t)value;
        for (; suffix && at < shell->count; at++) {
            const int step = (int)(suffix - suffixes) - 1; /* -1, 0 or 1 */
            shell->bytes[at] = (uint8_t)(shell->bytes[at - 1] + step);
        }
    }
    return true;
}

#define NO_ADDRESS UINT64_MAX

/* {r|w}LENGTH[@ADDRESS] VALUE... A message with no address goes to that of the one before, in `address`. */
static bool take_message(shell_t *shell, uint64_t *address)
{
    const span_t word = take_word(&shell->rest);
    const span_t head = cut_at(word, "@");
    const bool reading = span_starts(word, "r");
    const bool has_direction = reading || span_starts(word, "w");
    const bool has_address = head.length < word.length;
    uint64_t length = 0;
    if (!has_direction || (!has_address && *address == NO_ADDRESS)) {
        return REFUSE(shell, "`%.*s` is not a message such as w2@0x3c", SPAN(word));
    }
    if (!parse_number(shell, (span_t){head.at + 1, head.length - 1}, UINT16_MAX, &length)) {
        return false;
    }
    if (has_address) {
        const span_t tail = {head.at + head.length + 1, word.length - head.length - 1};
        if (!parse_number(shell, tail, SEVEN_BIT_MAX, address)) {
            return false;
        }
    }
    shell->count = length;
    if (!reading && !take_values(shell)) {
        return false;
    }
    return send(shell, *address, reading);
}

static bool take_i2ctransfer(shell_t *shell)
{
    uint64_t address = NO_ADDRESS;
    do {
        if (!take_message(shell, &address)) {
            return false;
        }
    } while (shell->rest.length > 0);
    return true;
}

static bool take_sleep(shell_t *shell)
{
    const span_t word = take_word(&shell->rest);
    decimal_t seconds;
    ps_t time = 0;
    const size_t digits = scan_decimal(word, false, &seconds);
    const size_t unit = span_ends(word, "s") ? 1 : 0;
    const bool is_number = digits > 0 && digits + unit == word.length;
    if (!is_number || !decimal_scale(seconds, SECOND, &time) || time < 0) {
        return REFUSE(shell, "`%.*s` is not a number of seconds", SPAN(word));
    }
    return feed_wait(shell->feed, time);
}

/* ---- The script ---- */

static bool names_a_tool(span_t text)
{
    return span_find(text, "i2cset ") || span_find(text, "i2ctransfer ");
}

static bool is_logic(span_t program, span_t command)
{
    return span_in(program, "for|while|until|if|case|function|source|.|exit|eval|alias") >= 0 ||
           span_find(command, "()");
}

/* Whether the text has a variable, a substitution or a backslash, which only a shell can work out. */
static bool needs_expansion(span_t text)
{
    return span_find(text, "$") || span_find(text, "`") || span_find(text, "\\");
}

static bool take_command(shell_t *shell, span_t command)
{
    enum { I2CSET, I2CTRANSFER, SLEEP };
    shell->rest = span_trim(cut_at(cut_at(command, " 2>"), ">"));
    const span_t program = take_program(&shell->rest);
    const int tool = span_in(program, "i2cset|i2ctransfer|sleep");
    const bool needs_shell =
        tool >= 0 ? needs_expansion(shell->rest) : is_logic(program, command) || names_a_tool(command);
    if (needs_shell) {
        return REFUSE(shell, "this shell script is more than a list of commands; " SHELL_WAY_IN);
    }
    switch (tool) {
    case I2CSET: return skip_flags_and_bus(shell) && take_i2cset(shell) && feed_end(shell->feed);
    case I2CTRANSFER: return skip_flags_and_bus(shell) && take_i2ctransfer(shell) && feed_end(shell->feed);
    case SLEEP: return take_sleep(shell);
    default: break;
    }
    if (program.length > 0) {
        shell->passed_over++;
    }
    return true;
}

static bool take_line(shell_t *shell, span_t line)
{
    for (line = typed_part(line); line.length > 0;) {
        const span_t command = cut_at(cut_at(line, ";"), "&&");
        const size_t separator = line.at[command.length] == '&' ? strlen("&&") : strlen(";");
        const size_t used = MIN(line.length, command.length + separator);
        line = (span_t){line.at + used, line.length - used};
        if (!take_command(shell, command)) {
            return false;
        }
    }
    return true;
}

bool i2c_tools_recognise(span_t line)
{
    const span_t typed = typed_part(line);
    const bool in_c_comment = span_starts(typed, "/*") || span_starts(typed, "//") || span_starts(typed, "*");
    const bool names_a_shell = span_starts(line, "#!") && span_find(line, "sh");
    return names_a_shell || (names_a_tool(typed) && span_find(typed, " -") && !in_c_comment);
}

bool read_i2c_tools(feed_t *feed, stream_t *stream)
{
    shell_t *shell = calloc(1, sizeof *shell);
    if (!shell) {
        return FAIL(feed->problem, "out of memory");
    }
    shell->feed = feed;
    log_begin(feed, BUS_I2C);
    feed_note(feed, "read as commands of i2c-tools");
    bool good = true;
    for (span_t text; good && log_next_line(stream, &text);) {
        bus_clock_cite(&feed->clock, stream->line, text.at);
        good = take_line(shell, text) || stream_blame(stream);
        bus_clock_drop_source(&feed->clock);
    }
    good = good && !stream->failed;
    if (good && !shell->sent) {
        good = REFUSE(shell, "this is a shell script; " SHELL_WAY_IN);
    }
    log_count_others(feed, shell->passed_over);
    free(shell);
    return good;
}
