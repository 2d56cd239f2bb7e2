/* Value Change Dump (IEEE 1364): the changes that follow the header. */
#include "sim/input/capture/vcd.h"
#include "sim/base/quantity.h"
#include "sim/input/common/readers.h"

#include <stdlib.h>
#include <string.h>

/* The longest token that the fast loop takes, with room to look past it. */
enum { MARGIN = 64 };

typedef enum { LEVEL_NONE, LEVEL_LOW, LEVEL_HIGH, LEVEL_UNKNOWN } level_t;

/* z is an I2C line that its resistor pulls up. */
static const uint8_t level_of[256] = {
    ['0'] = LEVEL_LOW,     ['L'] = LEVEL_LOW,     ['l'] = LEVEL_LOW,     ['1'] = LEVEL_HIGH,
    ['H'] = LEVEL_HIGH,    ['h'] = LEVEL_HIGH,    ['z'] = LEVEL_HIGH,    ['Z'] = LEVEL_HIGH,
    ['x'] = LEVEL_UNKNOWN, ['X'] = LEVEL_UNKNOWN, ['u'] = LEVEL_UNKNOWN, ['U'] = LEVEL_UNKNOWN,
    ['w'] = LEVEL_UNKNOWN, ['W'] = LEVEL_UNKNOWN, ['-'] = LEVEL_UNKNOWN,
};

static bool is_blank(char c)
{
    return (uint8_t)c <= ' ';
}

/* This stops at a NUL, such as the one after the unread text. */
static void skip_blanks(stream_t *stream)
{
    for (const char *c = stream->buffer + stream->start; *c && is_blank(*c); c++) {
        stream->line += *c == '\n';
        stream->start++;
    }
}

span_t vcd_token(vcd_t *vcd)
{
    stream_t *stream = vcd->stream;
    size_t length = 0;
    /* A token that reaches the end of the buffer may go on, so more is read. */
    do {
        if (length == 0) {
            skip_blanks(stream);
        }
        while (!is_blank(stream->buffer[stream->start + length])) {
            length++;
        }
    } while (stream->start + length == stream->end && stream_fill(stream));
    if (length == 0 && stream->start < stream->end) {
        problem_set(stream->problem, "a NUL byte: this is not text");
        stream_blame(stream);
    }
    const span_t token = {stream->buffer + stream->start, stream->failed ? 0 : length};
    stream->start += length;
    return token;
}

/* ---- Values ---- */

/* A line that is unknown keeps its level, so x makes no edge. */
static void set_level(vcd_t *vcd, uint64_t channels, level_t level)
{
    vcd->given |= channels;
    if (level == LEVEL_UNKNOWN) {
        vcd->unknown |= channels;
    } else {
        vcd->unknown &= ~channels;
        vcd->levels = level == LEVEL_HIGH ? vcd->levels | channels : vcd->levels & ~channels;
    }
}

/* `bit` counts from the right. A short value is extended to the left with 0, or with its leading x or z. */
static level_t level_of_bit(span_t bits, size_t bit)
{
    char c = *bits.at;
    if (bit < bits.length) {
        c = bits.at[bits.length - 1 - bit];
    } else if (c == '1') {
        c = '0';
    }
    return level_of[(uint8_t)c];
}

static bool has_id(const vcd_signal_t *signal, span_t id)
{
    return *signal->id == *id.at && strlen(signal->id) == id.length &&
           memcmp(signal->id, id.at, id.length) == 0;
}

static bool set_value(vcd_t *vcd, span_t bits, span_t id)
{
    bool known = !vcd->all_kept;
    for (const vcd_signal_t *signal = vcd->signals; signal < vcd->signals + vcd->signal_count; signal++) {
        if (!has_id(signal, id)) {
            continue;
        }
        known = true;
        for (unsigned i = 0; i < signal->width; i++) {
            const level_t level = level_of_bit(bits, (size_t)signal->first_bit + i);
            if (level == LEVEL_NONE) {
                return STREAM_FAIL(vcd->stream, "`%.*s` is not a value", SPAN(bits));
            }
            set_level(vcd, UINT64_C(1) << (signal->channel + i), level);
        }
    }
    return known || STREAM_FAIL(vcd->stream, "no $var declares the id `%.*s`", SPAN(id));
}

/* Wokwi may give no starting values, and a line with none is taken to be high. If its first value is then 1,
 * it must have been low before, so the earlier samples are corrected. */
static void backdate(vcd_t *vcd)
{
    capture_t *capture = vcd->capture;
    const uint64_t late = vcd->given & ~vcd->given_before;
    for (size_t i = 0; i < capture->count && !capture->decoding; i++) {
        capture->samples[i].levels &= ~(late & vcd->levels);
    }
    vcd->pushed &= ~(late & vcd->levels);
    vcd->given_before = vcd->given;
}

/* All the changes of one time apply together. */
static inline bool push_levels(vcd_t *vcd)
{
    const uint64_t levels = vcd->levels & vcd->capture->wanted;
    if (vcd->given != vcd->given_before) {
        backdate(vcd);
    }
    const bool unknowns_changed = (vcd->unknown ^ vcd->unknown_told) & vcd->capture->wanted;
    if (unknowns_changed || vcd->resumed) {
        vcd->unknown_told = vcd->unknown;
        if (!capture_unknown(vcd->capture, vcd->now, vcd->unknown, vcd->resumed)) {
            return false;
        }
        vcd->resumed = false;
    }
    if (levels == vcd->pushed && vcd->any_pushed) {
        return true;
    }
    vcd->pushed = levels;
    vcd->any_pushed = true;
    return capture_push(vcd->capture, vcd->now, levels);
}

static bool set_time(vcd_t *vcd, span_t digits)
{
    enum { MOST_DIGITS = 19 }; /* that are sure to fit in 64 bits */
    uint64_t ticks = 0;
    ps_t time = 0;
    /* A number that fails only because it overflows is left to the next test. */
    if (!scan_unsigned(digits, 10, &ticks) && strspn(digits.at, "0123456789") < MAX(digits.length, 1)) {
        return STREAM_FAIL(vcd->stream, "`#%.*s` is not a time; is the file cut off?", SPAN(digits));
    }
    const bool overflows = __builtin_mul_overflow(ticks / vcd->ticks_per_ps, vcd->tick, &time);
    if (digits.length > MOST_DIGITS || overflows || time > TIME_LIMIT) {
        return STREAM_FAIL(vcd->stream, "`#%.*s` is past " TIME_LIMIT_TEXT, SPAN(digits));
    }
    if (time < vcd->now) {
        return STREAM_FAIL(vcd->stream, "time goes back to #%.*s; is the file cut off?", SPAN(digits));
    }
    const bool good = time == vcd->now || push_levels(vcd);
    vcd->now = time;
    return good;
}

/* Takes a value that has a space before its id. A real number or a string is passed over. */
static bool take_vector(vcd_t *vcd, span_t token)
{
    char *bits = vcd->value;
    const bool binary = *token.at == 'b' || *token.at == 'B';
    const size_t length = MIN(token.length - 1, sizeof vcd->value);
    memcpy(bits, token.at + token.length - length, length); /* reading the id may move the token */
    const span_t id = vcd_token(vcd);
    if (id.length == 0 || length == 0) {
        return STREAM_FAIL(vcd->stream, "a value lacks its bits or its id; is the file cut off?");
    }
    return !binary || set_value(vcd, (span_t){bits, length}, id);
}

static const char *hint_for_bad_token(span_t token)
{
    if (span_starts(token, "<<<<")) {
        return ": the file has a merge conflict";
    }
    return token.length == 1 ? "; is the file cut off?" : "";
}

static bool take_token(vcd_t *vcd, span_t token)
{
    const span_t rest = {token.at + 1, token.length - 1};
    if (*token.at == '#') {
        return set_time(vcd, rest);
    }
    if (span_is(token, "$comment")) {
        return vcd_skip_block(vcd);
    }
    if (span_in(token, "$dumpon|$dumpoff") >= 0) {
        vcd->resumed |= vcd->paused && span_is(token, "$dumpon");
        vcd->paused = span_is(token, "$dumpoff");
        feed_set_cut_off(vcd->capture->feed, vcd->paused);
        return true;
    }
    if (span_in(token, "$dumpvars|$dumpall|$end|\xEF\xBB\xBF") >= 0) {
        return true;
    }
    if (strchr("bBrRsS", *token.at)) {
        return take_vector(vcd, token);
    }
    if (level_of[(uint8_t)*token.at] == LEVEL_NONE || rest.length == 0) {
        return STREAM_FAIL(vcd->stream, "`%.*s` is neither a time nor a value change%s", SPAN(token),
                           hint_for_bad_token(token));
    }
    return set_value(vcd, (span_t){token.at, 1}, rest);
}

/* ---- The fast loop ---- */

/* Appends up to eight decimal digits to `value` at once, and returns how many there were. The eight
 * characters are worked on as the bytes of one word, with the first in the lowest. */
static inline unsigned take_digits(const char *at, uint64_t *value)
{
    static const uint32_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    const uint64_t each_byte = UINT64_C(0x0101010101010101);

    /* A digit becomes its value. Any other byte is then 10 or more, and gets its top bit set in `others`. */
    uint64_t word = load_le64(at) ^ ('0' * each_byte);
    const uint64_t carried = (word & (0x7F * each_byte)) + (0x80 - 10) * each_byte;
    const uint64_t others = (word | carried) & (0x80 * each_byte);
    const unsigned count = others ? (unsigned)__builtin_ctzll(others) / 8 : 8;

    /* Drop what follows the digits, which gives them leading zeros. Then join them into pairs, fours and
     * eight. */
    word = count ? word << (8 * (8 - count)) : 0;
    word = (word * 10 + (word >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
    word = (word * 100 + (word >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
    *value = *value * powers[count] + (uint32_t)(word * 10000 + (word >> 32));
    return count;
}

/* A NUL is blank too, but is left to vcd_token(), which reports it. */
static inline bool is_space(char c)
{
    return is_blank(c) && c != '\0';
}

/* Takes times and changes of one-character ids, which is nearly all of a capture, and stops at
 * anything else. */
static bool run_fast(vcd_t *vcd)
{
    stream_t *stream = vcd->stream;
    const char *at = stream->buffer + stream->start;
    const char *end = stream->buffer + (stream->end > MARGIN ? stream->end - MARGIN : 0);
    const uint64_t last_tick = vcd->ticks_per_ps == 1 ? (uint64_t)(TIME_LIMIT / vcd->tick) : 0;
    uint64_t lines = 0;
    bool good = true;
    while (at < end && good) {
        const char c = *at;
        const uint64_t channels = vcd->short_ids[(uint8_t)at[1]];
        if ((c == '0' || c == '1') && channels && is_space(at[2])) {
            set_level(vcd, channels, c == '1' ? LEVEL_HIGH : LEVEL_LOW);
            lines += at[2] == '\n';
            at += 3;
        } else if (c == '#') {
            uint64_t ticks = 0;
            unsigned digits = take_digits(at + 1, &ticks);
            if (digits == 8) {
                digits += take_digits(at + 1 + digits, &ticks);
            }
            const char after = at[1 + digits];
            if (digits == 0 || !is_space(after) || ticks > last_tick) {
                break;
            }
            const ps_t time = (ps_t)ticks * vcd->tick;
            if (time < vcd->now) {
                break;
            }
            good = time == vcd->now || push_levels(vcd);
            vcd->now = time;
            lines += after == '\n';
            at += 2 + digits;
        } else if (is_space(c)) {
            lines += c == '\n';
            at++;
        } else {
            break;
        }
    }
    stream->line += lines;
    stream->start = (size_t)(at - stream->buffer);
    return good;
}

static bool read_changes(vcd_t *vcd)
{
    for (;;) {
        if (!run_fast(vcd)) {
            return false;
        }
        const span_t token = vcd_token(vcd);
        if (token.length == 0) {
            return !vcd->stream->failed && push_levels(vcd);
        }
        if (!take_token(vcd, token)) {
            return false;
        }
    }
}

bool read_vcd(feed_t *feed, stream_t *stream)
{
    vcd_t *vcd = calloc(1, sizeof *vcd);
    capture_t *capture = capture_new(feed);
    bool good = false;
    if (!vcd || !capture) {
        problem_set(feed->problem, "out of memory");
    } else {
        vcd->stream = stream;
        vcd->capture = capture;
        capture->simulated = true;
        stream->line = 1;
        good = vcd_read_header(vcd) && read_changes(vcd) && capture_finish(capture, vcd->now);
    }
    capture_free(capture);
    free(vcd);
    return good;
}
