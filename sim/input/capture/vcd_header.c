/* The header of a VCD: its timescale, its scopes and its signals. */
#include "sim/base/quantity.h"
#include "sim/input/capture/vcd.h"
#include "sim/search/names.h"

#include <stdlib.h>
#include <string.h>

enum { SIGNAL_LIMIT = 1000000, BLOCK_SIZE = 1024 };
enum { WIDEST = 32 };     /* a wider vector is kept only if --pin names it */
enum { PINNED = 100000 }; /* the priority of a signal that --pin names */

typedef struct {
    vcd_t *vcd;
    char scope[BLOCK_SIZE]; /* the names of the open scopes, each followed by a line end */
    size_t scope_length;
    unsigned depth;
    bool any_pinned;
    bool has_kept_vector; /* whole, because --pin names a bit of it */
    unsigned lost_scopes; /* too deep for `scope` to hold */
    unsigned declared;
    size_t weakest; /* the kept signal with the lowest priority */
} header_t;

/* The words up to $end, set off by single spaces. What does not fit is dropped. */
static bool read_block(vcd_t *vcd, char text[BLOCK_SIZE])
{
    size_t length = 0;
    *text = '\0';
    for (span_t token = vcd_token(vcd); !span_is(token, "$end"); token = vcd_token(vcd)) {
        if (token.length == 0) {
            return STREAM_FAIL(vcd->stream, "the file ends before this block's $end; is it cut off?");
        }
        if (length + token.length + 2 < BLOCK_SIZE) {
            memcpy(text + length, token.at, token.length);
            length += token.length;
            text[length++] = ' ';
            text[length] = '\0';
        }
    }
    return true;
}

bool vcd_skip_block(vcd_t *vcd)
{
    char text[BLOCK_SIZE];
    return read_block(vcd, text);
}

static span_t next_word(const char **at)
{
    const span_t word = {*at, strcspn(*at, " ")};
    *at += word.length;
    if (**at == ' ') {
        (*at)++;
    }
    return word;
}

/* The number of ticks to a picosecond. 0 unless the timescale is in fs, and divides a picosecond. */
static uint64_t ticks_per_picosecond(span_t scale)
{
    uint64_t femtoseconds = 0;
    if (!span_ends(scale, "fs")) {
        return 0;
    }
    const span_t digits = span_trim((span_t){scale.at, scale.length - strlen("fs")});
    if (!scan_unsigned(digits, 10, &femtoseconds) || femtoseconds == 0 || 1000 % femtoseconds != 0) {
        return 0;
    }
    return 1000 / femtoseconds;
}

static bool take_timescale(header_t *header, const char *text)
{
    vcd_t *vcd = header->vcd;
    const span_t scale = span_trim(span_of(text));
    const uint64_t ticks_per_ps = ticks_per_picosecond(scale);
    vcd->ticks_per_ps = MAX(ticks_per_ps, 1);
    if (ticks_per_ps > 0) {
        vcd->tick = 1;
    } else if (!parse_time(scale, &vcd->tick, &(problem_t){""}) || vcd->tick == 0) {
        return STREAM_FAIL(vcd->stream, "`%.*s` is not a timescale such as 1 ns", SPAN(scale));
    }
    grid_init(&vcd->capture->grid, vcd->tick);
    return true;
}

/* A waveform that oledsim wrote names its module, supply and start in comments that begin "oledsim: ". Other
 * writers' comments are prose, and are left alone. */
static bool take_setting(feed_t *feed, const char *text)
{
    static const char *const keys[SETTING_COUNT] = {[SETTING_SUPPLY] = "supply", [SETTING_START] = "start"};
    const span_t key = next_word(&text);
    const int setting = span_index(key, keys, SETTING_COUNT);
    if (span_is(key, "module")) {
        return feed_state_module(feed, span_trim(span_of(text)));
    }
    return setting < 0 ||
           plan_state_text(&feed->plan, (setting_t)setting, span_trim(span_of(text)), feed->problem);
}

/* sigrok: "Acquisition with 2/8 channels at 24 MHz". Its timescale is finer than its sampling. */
static bool take_comment(header_t *header, const char *text)
{
    capture_t *capture = header->vcd->capture;
    const char *rate = strstr(text, "channels at ");
    ps_t period = 0;
    if (rate && parse_rate(span_of(rate + strlen("channels at ")), &period, &(problem_t){""})) {
        capture->stated_period = period;
    }
    if (!span_starts(span_of(text), "oledsim: ")) {
        return true;
    }
    return take_setting(capture->feed, text + strlen("oledsim: ")) || stream_blame(header->vcd->stream);
}

static bool take_scope(header_t *header, const char *text)
{
    next_word(&text);
    const span_t name = span_trim(span_of(text));
    const size_t used = header->scope_length;
    header->depth++;
    if (header->depth > 1) {
        header->vcd->capture->channels.design = true;
    }
    if (header->lost_scopes || used + name.length + 2 > sizeof header->scope) {
        header->lost_scopes++;
    } else {
        memcpy(header->scope + used, name.at, name.length);
        memcpy(header->scope + used + name.length, "\n", 2);
        header->scope_length += name.length + 1;
    }
    return true;
}

static bool take_upscope(header_t *header, const char *text)
{
    size_t length = header->scope_length;
    (void)text;
    if (header->depth > 0) {
        header->depth--;
    }
    if (header->lost_scopes) {
        header->lost_scopes--;
    } else if (length > 0) {
        do {
            length--;
        } while (length > 0 && header->scope[length - 1] != '\n');
        header->scope[length] = '\0';
        header->scope_length = length;
    }
    return true;
}

/* ---- Signals ---- */

static words_t bit_name(const vcd_signal_t *signal, unsigned bit)
{
    if (!signal->is_vector) {
        return words("%s", signal->name);
    }
    const int index = signal->lowest + signal->step * (int)(signal->first_bit + bit);
    return words("%s[%d]", signal->name, index);
}

/* A name that suggests a pin ranks highest, then any other scalar, and then any other vector. */
static int rank_of(span_t reference, unsigned width)
{
    enum { VECTOR = 1, SCALAR = 2 };
    const bool is_scalar = width == 1;
    char leaf[CHANNEL_NAME_SIZE] = "";
    const size_t whole_length = is_scalar ? reference.length : strcspn(reference.at, " [");
    const size_t length = MIN(whole_length, sizeof leaf - sizeof "[0]");
    memcpy(leaf, reference.at, length);
    stpcpy(leaf + length, is_scalar ? "" : "[0]");
    const name_t name = name_read(leaf);
    if (!is_scalar) {
        /* A vector can only be the data bus, so its bit 0 is tried as D0. */
        return width <= WIDEST / 2 ? MAX(VECTOR, name.rank[ROLE_D0]) : VECTOR;
    }
    int best = SCALAR;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        best = MAX(best, name.rank[role]);
    }
    return best;
}

/* Of signals with the same rank, those nearest the top of the design come first. */
static int priority_of(const header_t *header, span_t reference, unsigned width)
{
    enum { DEPTHS = 8 };
    return rank_of(reference, width) * DEPTHS - (int)MIN(header->depth, DEPTHS - 1);
}

static bool has_room_for(const header_t *header, const vcd_signal_t *signal)
{
    const vcd_t *vcd = header->vcd;
    const bool is_full = vcd->signal_count == VCD_CANDIDATES;
    const int to_beat = is_full ? vcd->signals[header->weakest].priority : 0;
    return signal->priority > to_beat;
}

/* If the list is full, the signal takes the place of the weakest. */
static void keep(header_t *header, const vcd_signal_t *signal)
{
    vcd_t *vcd = header->vcd;
    if (vcd->signal_count < VCD_CANDIDATES) {
        vcd->signals[vcd->signal_count++] = *signal;
    } else {
        vcd->signals[header->weakest] = *signal;
    }
    for (size_t i = 0; i < vcd->signal_count; i++) {
        if (vcd->signals[i].priority <= vcd->signals[header->weakest].priority) {
            header->weakest = i;
        }
    }
}

/* The index of a bit, kept small enough that arithmetic on it cannot overflow. */
static long read_index(const char *digits)
{
    return strtol(digits, NULL, 10) % 100000000;
}

/* Gives the signal its path, such as "top.oled.data", and the indices of a range such as [7:0]. A scalar
 * keeps an index such as [3] in its name. A long path loses its start. */
static void name_signal(const header_t *header, vcd_signal_t *signal, span_t reference)
{
    enum { LONGEST = CHANNEL_NAME_SIZE - 8 }; /* leaves room for the index of a bit */
    char path[2 * BLOCK_SIZE];
    const char *bracket = memchr(reference.at, '[', reference.length);
    const char *colon = bracket ? strchr(bracket, ':') : NULL;
    const span_t base =
        span_trim((span_t){reference.at, bracket ? (size_t)(bracket - reference.at) : reference.length});
    span_t index = span_of("");
    if (bracket && !colon && !signal->is_vector) {
        index = (span_t){bracket, strcspn(bracket, " ")};
    }
    const int length = snprintf(path, sizeof path, "%s%.*s%.*s", header->scope, (int)base.length, base.at,
                                (int)index.length, index.at);
    for (char *end = strchr(path, '\n'); end; end = strchr(end, '\n')) {
        *end = '.';
    }
    snprintf(signal->name, sizeof signal->name, "%.*s", LONGEST, path + MAX(length - LONGEST, 0));
    signal->lowest = colon ? (int)read_index(colon + 1) : 0;
    const bool ascends = colon && strtol(bracket + 1, NULL, 10) < signal->lowest;
    signal->step = ascends ? -1 : 1;
}

static bool names_whole_signal(const char *wanted, role_t role, const vcd_signal_t *signal)
{
    if (!*wanted) {
        return false;
    }
    /* The data bus may be declared as eight scalars, each with its index in its name. */
    return name_matches(signal->name, wanted) ||
           (role == ROLE_DATA && strstr(signal->name, words("%s[", wanted).s));
}

/* Whether `wanted` is the name of this vector with an index. If so, `bit` gets that bit's place from the
 * right, which may lie outside the vector. */
static bool names_bit_of_vector(const char *wanted, const vcd_signal_t *signal, long *bit)
{
    const char *bracket = strrchr(wanted, '[');
    if (!bracket || !signal->is_vector) {
        return false;
    }
    if (!name_matches(signal->name, words("%.*s", (int)(bracket - wanted), wanted).s)) {
        return false;
    }
    *bit = (read_index(bracket + 1) - signal->lowest) * signal->step;
    return true;
}

static bool has_pinned_bit(const wiring_t *given, const vcd_signal_t *signal)
{
    bool has_bit = false;
    for (role_t role = 0; role < ROLE_COUNT; role++) {
        const char *wanted = given->pins[role] ? given->pins[role] : "";
        if (names_whole_signal(wanted, role, signal)) {
            return false;
        }
        has_bit |= names_bit_of_vector(wanted, signal, &(long){0});
    }
    return has_bit;
}

/* Keeps whatever part of a signal --pin asks for. Says whether there is any. */
static bool keep_pinned(header_t *header, vcd_signal_t signal)
{
    const wiring_t *given = &header->vcd->capture->feed->plan.given;
    const unsigned width = signal.width;
    bool kept = false;
    signal.priority = PINNED;
    /* The bus's other lines are likely to be in the same vector. There is room for one such. */
    if (width <= WIDEST && !header->has_kept_vector && has_pinned_bit(given, &signal)) {
        header->has_kept_vector = true;
        keep(header, &signal);
        return true;
    }
    for (role_t role = 0; role < ROLE_COUNT; role++) {
        const char *wanted = given->pins[role] ? given->pins[role] : "";
        long bit = 0;
        const bool whole = names_whole_signal(wanted, role, &signal);
        const bool part = names_bit_of_vector(wanted, &signal, &bit);
        if (whole || (part && bit >= 0 && bit < (long)width)) {
            signal.first_bit = (unsigned)bit;
            signal.width = whole ? MIN(width, 8) : 1;
            keep(header, &signal);
            kept = true;
        }
    }
    return kept;
}

static bool take_var(header_t *header, const char *text)
{
    vcd_t *vcd = header->vcd;
    const span_t type = next_word(&text);
    const span_t size = next_word(&text);
    const span_t id = next_word(&text);
    uint64_t width = 0;
    header->declared++;
    if (header->declared > SIGNAL_LIMIT) {
        return STREAM_FAIL(vcd->stream, "the header is past the limit of a million signals");
    }
    if (!scan_unsigned(size, 10, &width) || id.length == 0 || !*text) {
        return STREAM_FAIL(vcd->stream, "a $var needs a type, a width, an id and a name");
    }
    if (width == 0 || width > INT32_MAX || id.length >= VCD_ID_SIZE ||
        span_in(type, "parameter|real|event|string") >= 0) {
        return true;
    }
    const span_t reference = span_trim(span_of(text));
    vcd_signal_t signal = {.width = (unsigned)width, .is_vector = width > 1, .order = header->declared};
    vcd->capture->channels.design |= !span_is(type, "wire");
    if (width <= WIDEST && !span_is(type, "integer")) {
        signal.priority = priority_of(header, reference, signal.width);
    }
    /* Most signals of a large design are passed over before their full name is made. */
    if (header->any_pinned || has_room_for(header, &signal)) {
        memcpy(signal.id, id.at, id.length);
        name_signal(header, &signal, reference);
        if (!keep_pinned(header, signal) && has_room_for(header, &signal)) {
            keep(header, &signal);
        }
    }
    return true;
}

static int by_priority(const void *a, const void *b)
{
    const vcd_signal_t *first = a;
    const vcd_signal_t *second = b;
    return first->priority != second->priority ? second->priority - first->priority
                                               : (int)first->order - (int)second->order;
}

static int by_order(const void *a, const void *b)
{
    const vcd_signal_t *first = a;
    const vcd_signal_t *second = b;
    return first->order != second->order ? (int)first->order - (int)second->order
                                         : (int)first->first_bit - (int)second->first_bit;
}

static void assign_channel(vcd_t *vcd, vcd_signal_t *signal, unsigned channel)
{
    signal->channel = channel;
    for (unsigned bit = 0; bit < signal->width; bit++) {
        capture_name(vcd->capture, channel + bit, span_of(bit_name(signal, bit).s));
    }
    if (!signal->is_vector && !signal->id[1]) {
        vcd->short_ids[(uint8_t)*signal->id] |= UINT64_C(1) << channel;
    }
}

/* Whether the signal is another name for a net that is already kept. It then adds nothing, since the name
 * with the highest priority came first. A signal that --pin names is kept all the same. */
static bool is_alias(const vcd_t *vcd, size_t kept, const vcd_signal_t *signal)
{
    for (size_t i = 0; i < kept && signal->priority < PINNED; i++) {
        if (strcmp(vcd->signals[i].id, signal->id) == 0) {
            return true;
        }
    }
    return false;
}

static void assign_channels(header_t *header)
{
    vcd_t *vcd = header->vcd;
    size_t kept = 0;
    size_t aliases = 0;
    unsigned channels = 0;
    qsort(vcd->signals, vcd->signal_count, sizeof *vcd->signals, by_priority);
    for (size_t i = 0; i < vcd->signal_count; i++) {
        const vcd_signal_t signal = vcd->signals[i];
        if (is_alias(vcd, kept, &signal)) {
            aliases++;
        } else if (signal.priority && channels + signal.width <= CHANNELS_MAX) {
            channels += signal.width;
            vcd->signals[kept++] = signal;
        }
    }
    vcd->signal_count = kept;
    vcd->all_kept = kept + aliases == header->declared && !header->any_pinned;
    qsort(vcd->signals, kept, sizeof *vcd->signals, by_order);
    channels = 0;
    for (size_t i = 0; i < kept; i++) {
        assign_channel(vcd, &vcd->signals[i], channels);
        channels += vcd->signals[i].width;
    }
    vcd->levels = UINT64_MAX; /* until it is first driven, a line rests high, as selects and I2C lines do */
}

bool vcd_read_header(vcd_t *vcd)
{
    static const char *const keywords[] = {"$timescale", "$comment", "$scope", "$upscope", "$var"};
    static bool (*const takers[])(header_t *, const char *) = {take_timescale, take_comment, take_scope,
                                                               take_upscope, take_var};
    header_t header = {vcd};
    char text[BLOCK_SIZE];
    for (role_t role = 0; role < ROLE_COUNT; role++) {
        header.any_pinned |= vcd->capture->feed->plan.given.pins[role] != NULL;
    }
    for (bool done = false; !done;) {
        const span_t token = vcd_token(vcd);
        const int kind = span_index(token, keywords, COUNT_OF(keywords));
        done = span_is(token, "$enddefinitions");
        if (token.length == 0) {
            return STREAM_FAIL(vcd->stream, "the file ends before $enddefinitions; is it cut off?");
        }
        if (*token.at != '$') {
            continue; /* sigrok-cli prints a META line of its own above the header */
        }
        if (!read_block(vcd, text)) {
            return false;
        }
        if (kind >= 0 && !takers[kind](&header, text)) {
            return false;
        }
    }
    assign_channels(&header);
    return vcd->tick || STREAM_FAIL(vcd->stream, "the header has no $timescale, so its times have no unit");
}
