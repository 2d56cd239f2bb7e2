/* The header of a VCD: its timescale, its scopes and its signals. */
#include "sim/base/quantity.h"
#include "sim/input/capture/vcd.h"
#include "sim/search/names.h"

#include <stdlib.h>
#include <string.h>

enum { SIGNAL_LIMIT = 1000000, WIDEST = 32, BLOCK_SIZE = 1024, PINNED = 100000 };

typedef struct {
    vcd_t *vcd;
    char scope[BLOCK_SIZE];
    size_t scope_length;
    unsigned depth;
    bool any_pinned;
    unsigned lost_scopes; /* too deep for `scope` to hold */
    unsigned declared;
    size_t weakest;
} header_t;

/* The words up to $end, set off by single spaces. What does not fit is dropped. */
static bool read_block(vcd_t *vcd, char text[BLOCK_SIZE])
{
    size_t length = 0;
    *text = '\0';
    for (span_t token; !span_is(token = vcd_token(vcd), "$end");) {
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
    *at += word.length + ((*at)[word.length] != '\0');
    return word;
}

static bool take_timescale(header_t *header, const char *text)
{
    vcd_t *vcd = header->vcd;
    const span_t scale = span_trim(span_of(text));
    uint64_t femtoseconds = 0;
    vcd->ticks_per_ps = 1;
    if (span_ends(scale, "fs") &&
        scan_unsigned(span_trim((span_t){scale.at, scale.length - 2}), 10, &femtoseconds) && femtoseconds &&
        1000 % femtoseconds == 0) {
        vcd->tick = 1;
        vcd->ticks_per_ps = 1000 / femtoseconds;
    } else if (!parse_time(scale, &vcd->tick, &(problem_t){""}) || vcd->tick == 0) {
        return STREAM_FAIL(vcd->stream, "`%.*s` is not a timescale such as 1 ns", SPAN(scale));
    }
    grid_init(&vcd->capture->grid, vcd->tick);
    return true;
}

/* Our own waveforms say what they are for. Other writers' comments are prose, and are left alone. */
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
    return !span_starts(span_of(text), "oledsim: ") ||
           take_setting(capture->feed, text + strlen("oledsim: ")) || stream_blame(header->vcd->stream);
}

static bool take_scope(header_t *header, const char *text)
{
    next_word(&text);
    const span_t name = span_trim(span_of(text));
    const size_t used = header->scope_length;
    header->vcd->capture->channels.design |= ++header->depth > 1;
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
    header->depth -= header->depth > 0;
    if (header->lost_scopes) {
        header->lost_scopes--;
    } else if (length > 0) {
        while (--length > 0 && header->scope[length - 1] != '\n') {
        }
        header->scope[header->scope_length = length] = '\0';
    }
    return true;
}

/* ---- Signals ---- */

static words_t bit_name(const vcd_signal_t *signal, unsigned bit)
{
    return signal->is_vector
               ? words("%s[%d]", signal->name, signal->lowest + signal->step * (int)(signal->first_bit + bit))
               : words("%s", signal->name);
}

/* Telling names come first, then other scalars, then vectors; and of each, those nearest the top of the
 * design. */
static int priority_of(const header_t *header, span_t reference, unsigned width)
{
    enum { DEPTHS = 8, SCALAR = 2 };
    char leaf[CHANNEL_NAME_SIZE] = "";
    const size_t length =
        MIN(width == 1 ? reference.length : strcspn(reference.at, " ["), sizeof leaf - sizeof "[0]");
    stpcpy(mempcpy(leaf, reference.at, length), width == 1 ? "" : "[0]");
    const name_t name = name_read(leaf);
    int best = width == 1 ? SCALAR : 1;
    for (role_t role = 0; role < (width == 1 ? ROLE_DATA : ROLE_D0 + 1) && width <= WIDEST / 2; role++) {
        best = MAX(best, name.rank[role]);
    }
    return best * DEPTHS - (int)MIN(header->depth, DEPTHS - 1);
}

static bool has_room_for(const header_t *header, const vcd_signal_t *signal)
{
    const vcd_t *vcd = header->vcd;
    return signal->priority >
           (vcd->signal_count < VCD_CANDIDATES ? 0 : vcd->signals[header->weakest].priority);
}

static void keep(header_t *header, const vcd_signal_t *signal)
{
    vcd_t *vcd = header->vcd;
    vcd->signals[vcd->signal_count < VCD_CANDIDATES ? vcd->signal_count++ : header->weakest] = *signal;
    for (size_t i = 0; i < vcd->signal_count; i++) {
        header->weakest =
            vcd->signals[i].priority <= vcd->signals[header->weakest].priority ? i : header->weakest;
    }
}

static void name_signal(const header_t *header, vcd_signal_t *signal, span_t reference)
{
    char path[2 * BLOCK_SIZE];
    const char *range = memchr(reference.at, '[', reference.length);
    const char *colon = range ? strchr(range, ':') : NULL;
    const span_t base =
        span_trim((span_t){reference.at, range ? (size_t)(range - reference.at) : reference.length});
    const span_t index = range && !signal->is_vector ? (span_t){range, strcspn(range, " ")} : span_of("");
    const int length = snprintf(path, sizeof path, "%s%.*s%.*s", header->scope, (int)base.length, base.at,
                                colon ? 0 : (int)index.length, index.at);
    for (char *end = path; (end = strchr(end, '\n'));) {
        *end = '.';
    }
    snprintf(signal->name, sizeof signal->name, "%.*s", CHANNEL_NAME_SIZE - 8,
             path + MAX(length - (CHANNEL_NAME_SIZE - 8), 0));
    signal->lowest = colon ? (int)(strtol(colon + 1, NULL, 10) % 100000000) : 0;
    signal->step = colon && strtol(range + 1, NULL, 10) < signal->lowest ? -1 : 1;
}

/* Keeps whatever part of a signal --pin asks for. Says whether there is any. */
static bool keep_pinned(header_t *header, vcd_signal_t signal)
{
    const wiring_t *given = &header->vcd->capture->feed->plan.given;
    const unsigned width = signal.width;
    bool kept = false;
    signal.priority = PINNED;
    for (role_t role = 0; role < ROLE_COUNT; role++) {
        const char *wanted = given->pins[role] ? given->pins[role] : "";
        const char *index = strrchr(wanted, '[');
        const bool whole = *wanted && (name_matches(signal.name, wanted) ||
                                       (role == ROLE_DATA && strstr(signal.name, words("%s[", wanted).s)));
        const bool part = index && signal.is_vector &&
                          name_matches(signal.name, words("%.*s", (int)(index - wanted), wanted).s);
        const long bit = part ? (strtol(index + 1, NULL, 10) % 100000000 - signal.lowest) * signal.step : 0;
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
    if (++header->declared > SIGNAL_LIMIT) {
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
    signal.priority =
        width > WIDEST || span_is(type, "integer") ? 0 : priority_of(header, reference, signal.width);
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

/* Another name for a net that is already there adds nothing, since the most telling one came first. */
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
        /* sigrok-cli prints a META line of its own above the header. */
        if (*token.at == '$' && !(read_block(vcd, text) && (kind < 0 || takers[kind](&header, text)))) {
            return false;
        }
    }
    assign_channels(&header);
    return vcd->tick || STREAM_FAIL(vcd->stream, "the header has no $timescale, so its times have no unit");
}
