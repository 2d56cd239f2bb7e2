/* Logs with a transfer on each line, as a terminal, a bus tool or a printf() in the bus routine writes them.
 *
 * The head of the file is read in each style, and the one that gives the most sound transfers is kept. The
 * lines of one printf() have the same words, which tells them from whatever else the firmware prints. */
#include "core/bus/i2c_port.h"
#include "sim/input/common/foreign.h"
#include "sim/input/common/readers.h"
#include "sim/input/log/hex_line.h"
#include "sim/input/trace/trace.h"

#include <stdlib.h>
#include <string.h>

enum { SHAPES_MAX = 16, SURVEY_LINES = 400, DUMP_WIDTH = 16 };

/* What the head of the file gives when it is read in one style. */
typedef struct {
    log_style_t style;
    unsigned sound;     /* lines that are well-formed transfers to a display */
    unsigned addressed; /* lines that have a display's address and some bytes, sound or not */
    unsigned commands;  /* sound lines that hold commands */
    size_t bytes;       /* in the sound lines */
    unsigned contrary;  /* lines that speak against this style */
    bool wrapped;       /* long transfers go on over lines of 16 bytes */
    size_t shape_count;
    struct {
        uint64_t shape;
        unsigned lines;
    } shapes[SHAPES_MAX]; /* of the lines that are sound or addressed */
} survey_t;

typedef struct {
    feed_t *feed;
    survey_t survey;
    bool eight_bit; /* the display's address was last written in its 8-bit form */
    bool full;      /* the latest transfer filled its line */
    bool data;      /* the latest transfer was of data */
    uint64_t passed_over;
    hex_line_t line;
} hex_log_t;

static bool is_for_display(const hex_line_t *line)
{
    return is_display_address(line->address) || is_display_address(line->address >> 1);
}

static bool has_control_byte(const hex_line_t *line)
{
    return line->count > 1 && !(line->bytes[0] & CONTROL_RESERVED);
}

static bool is_sound(const hex_line_t *line, layout_t layout)
{
    if (line->broken.at || line->reading) {
        return false;
    }
    switch (layout) {
    case LAYOUT_ADDRESSED: return has_control_byte(line) && is_for_display(line);
    case LAYOUT_CONTROL: return has_control_byte(line);
    default: return line->data != NOT_GIVEN && line->count > 0;
    }
}

/* The number of bytes on the line, with the address counted as one. */
static size_t width_of(const hex_line_t *line)
{
    return line->address == NOT_GIVEN ? line->count : line->count + 1;
}

/* Whether the line is as wide as a hex dump's, with or without its address. */
static bool is_full(const hex_line_t *line)
{
    return width_of(line) == DUMP_WIDTH || line->count == DUMP_WIDTH;
}

/* ---- The style ---- */

/* Returns `shape_count` if the shape is new. */
static size_t find_shape(const survey_t *survey, uint64_t shape)
{
    size_t i = 0;
    while (i < survey->shape_count && survey->shapes[i].shape != shape) {
        i++;
    }
    return i;
}

static void count_shape(survey_t *survey, uint64_t shape)
{
    const size_t i = find_shape(survey, shape);
    if (i < SHAPES_MAX) {
        survey->shape_count = MAX(survey->shape_count, i + 1);
        survey->shapes[i].shape = shape;
        survey->shapes[i].lines++;
    }
}

/* Whether the line could be the next of a wrapped transfer: it has bytes, and either no words or those of a
 * transfer. */
static bool may_continue_transfer(const survey_t *survey, const hex_line_t *line)
{
    return width_of(line) > 0 && (line->bare || find_shape(survey, line->shape) < survey->shape_count);
}

static span_t without_c_comment(span_t text)
{
    const char *comment = span_find(text, "/*");
    if (!comment) {
        comment = span_find(text, "//");
    }
    if (comment) {
        text.length = (size_t)(comment - text.at);
    }
    return span_trim(text);
}

static bool is_c_code(span_t code, const hex_line_t *line, layout_t layout)
{
    if (code.length > 0 && strchr(";{}", code.at[code.length - 1])) {
        return true;
    }
    /* A row of an array, such as "0x00, 0xAE,". */
    if (layout == LAYOUT_ADDRESSED || !span_starts(code, "0x")) {
        return false;
    }
    return span_ends(code, ",") || (layout == LAYOUT_CONTROL && line->bare && span_find(code, ","));
}

/* Whether the line is from a program or a trace, even one with its keyword mistyped. Those are no logs. */
static bool is_other_text(span_t text, const hex_line_t *line, layout_t layout)
{
    text = span_trim(text);
    if (is_c_code(without_c_comment(text), line, layout) || trace_is_mistyped(text)) {
        return true;
    }
    if (line->count == 0) {
        return false;
    }
    return foreign_by_manner(text) || (layout == LAYOUT_CONTROL && trace_recognises(text));
}

static void count_sound_line(survey_t *survey, const hex_line_t *line)
{
    const bool is_data = survey->style.layout == LAYOUT_LABELLED ? line->data : line->bytes[0] & CONTROL_DC;
    survey->sound++;
    survey->bytes += line->count;
    if (!is_data) {
        survey->commands++;
    }
}

/* Adds a line to the survey. Returns whether it is a transfer that fills its line. */
static bool survey_line(survey_t *survey, span_t text, const hex_line_t *line, bool follows_full_line)
{
    const layout_t layout = survey->style.layout;
    bool sound = is_sound(line, layout);
    bool addressed = is_for_display(line) && line->count > 0 && !line->broken.at;
    const bool lacks_stamp = sound && survey->style.stamped && !line->stamped;
    if (lacks_stamp || is_other_text(text, line, layout)) {
        survey->contrary++;
        sound = false;
        addressed = false;
    }
    if (sound) {
        count_sound_line(survey, line);
    }
    if (addressed) {
        survey->addressed++;
    }
    if (sound || addressed) {
        count_shape(survey, line->shape);
    }
    /* 00 00 would pass for a control byte and a command, but after a full line it is more likely data. */
    const bool begins_blank = sound && layout == LAYOUT_CONTROL && line->bytes[0] == 0 && line->bytes[1] == 0;
    const bool begins_transfer = addressed || (sound && !begins_blank);
    if (follows_full_line && !begins_transfer && may_continue_transfer(survey, line)) {
        survey->wrapped = true;
    }
    return (sound || addressed) && is_full(line);
}

/* `line` is room to work in. */
static survey_t survey_as(span_t head, log_style_t style, hex_line_t *line)
{
    survey_t survey = {style};
    bool full = false;
    unsigned lines_with_bytes = 0;
    while (head.length > 0 && lines_with_bytes < SURVEY_LINES) {
        const span_t text = span_take_line(&head);
        hex_line_parse(line, text, style);
        if (line->like_mac) {
            continue;
        }
        full = survey_line(&survey, text, line, full);
        if (width_of(line) > 0) {
            lines_with_bytes++;
        }
    }
    return survey;
}

static unsigned lines_in_favour(const survey_t *survey)
{
    if (survey->style.layout == LAYOUT_ADDRESSED) {
        /* A driver that leaves out its control bytes is still known by its address, if that comes twice. */
        return survey->addressed > 1 ? MAX(survey->sound, survey->addressed) : survey->sound;
    }
    return survey->commands > 0 && survey->bytes > 3 ? survey->sound : 0;
}

/* How well the style fits; 0 if it does not. */
static unsigned evidence_of(const survey_t *survey)
{
    enum { WRAPPED_WEIGHT = DUMP_WIDTH * DUMP_WIDTH };
    const unsigned lines = lines_in_favour(survey);
    if (lines <= survey->contrary) {
        return 0;
    }
    /* In a style without addresses, each further line of a wrapped transfer could pass for a transfer of its
     * own. The weight keeps such a style from winning by numbers. */
    if (survey->style.layout == LAYOUT_ADDRESSED && survey->wrapped) {
        return lines * WRAPPED_WEIGHT;
    }
    return lines;
}

static survey_t survey_head(span_t head, hex_line_t *line)
{
    static const log_style_t styles[] = {
        {LAYOUT_ADDRESSED},
        {LAYOUT_ADDRESSED, .stamped = true},
        {LAYOUT_ADDRESSED, .decimal = true},
        {LAYOUT_CONTROL},
        {LAYOUT_CONTROL, .stamped = true},
        {LAYOUT_CONTROL, .decimal = true},
        {LAYOUT_LABELLED},
        {LAYOUT_LABELLED, .stamped = true},
        {LAYOUT_LABELLED, .decimal = true},
        {LAYOUT_LABELLED, .dc_column = true},
        {LAYOUT_LABELLED, .dc_column = true, .stamped = true},
    };
    survey_t best = survey_as(head, styles[0], line);
    for (size_t i = 1; i < COUNT_OF(styles); i++) {
        const survey_t survey = survey_as(head, styles[i], line);
        if (evidence_of(&survey) > evidence_of(&best)) {
            best = survey;
        }
    }
    return best;
}

bool hex_log_recognises(span_t head)
{
    hex_line_t line;
    const survey_t survey = survey_head(head, &line);
    return evidence_of(&survey) > 0;
}

/* ---- Reading ---- */

/* Whether the line is only a number or two that the firmware prints, such as "40", "23 55" or "12 tasks". A
 * transfer is long, or has a control byte and then more. */
static bool is_stray_numbers(const hex_line_t *line)
{
    enum { FEW = 4 };
    const bool has_mistyped_byte = line->broken.at && line->broken.length == 2;
    const bool has_control = line->count > 0 && !(line->bytes[0] & CONTROL_RESERVED);
    const bool has_more = line->count > 1 || has_mistyped_byte;
    return line->count <= FEW && !(has_control && has_more);
}

static bool is_transfer(const hex_log_t *log)
{
    const survey_t *survey = &log->survey;
    const hex_line_t *line = &log->line;
    const layout_t layout = survey->style.layout;
    const size_t shape = find_shape(survey, line->shape);
    const unsigned lines_alike = shape < survey->shape_count ? survey->shapes[shape].lines : 0;
    if (lines_alike == 0) {
        return layout != LAYOUT_CONTROL && !line->like_mac && is_sound(line, layout);
    }
    if (layout == LAYOUT_CONTROL) {
        /* A line that begins with 00 or 40 may be other output. It is taken for that if it has no label and
         * is the only one of its shape, unless every transfer has a shape of its own. */
        const bool all_shapes_differ = survey->sound == survey->shape_count;
        return !is_stray_numbers(line) && (lines_alike > 1 || line->data != NOT_GIVEN || all_shapes_differ);
    }
    if (is_sound(line, layout)) {
        return true;
    }
    const bool has_bytes = line->count > 0 || line->broken.at;
    if (layout == LAYOUT_ADDRESSED) {
        return line->address != NOT_GIVEN && (has_bytes || line->nacked);
    }
    return line->data != NOT_GIVEN && has_bytes;
}

/* With neither an address nor a label, nothing shows for sure that a line begins a transfer. */
static bool surely_begins_transfer(const hex_line_t *line, layout_t layout)
{
    switch (layout) {
    case LAYOUT_ADDRESSED: return is_sound(line, layout);
    case LAYOUT_LABELLED: return line->data != NOT_GIVEN;
    default: return false;
    }
}

static bool continues_transfer(const hex_log_t *log)
{
    if (!log->survey.wrapped || !log->full || surely_begins_transfer(&log->line, log->survey.style.layout)) {
        return false;
    }
    return may_continue_transfer(&log->survey, &log->line);
}

/* Sends a line that continues the open transfer. It is parsed again, so that its first byte is kept as a byte
 * and not taken for an address. */
static bool send_more(hex_log_t *log, span_t text)
{
    log_style_t style = log->survey.style;
    const bool looks_like_transfer = log->line.count < DUMP_WIDTH && has_control_byte(&log->line);
    const bool unsure = style.layout == LAYOUT_CONTROL && looks_like_transfer && !log->data;
    style.layout = LAYOUT_CONTROL;
    hex_line_parse(&log->line, text, style);
    log->full = log->line.count == DUMP_WIDTH;
    if (unsure && !feed_doubt(log->feed, DOUBT_BOUNDARIES,
                              "the log does not show where transfers begin, and this line is guessed to "
                              "go on from the last")) {
        return false;
    }
    return feed_write(log->feed, log->line.bytes, log->line.count, log->data);
}

static bool send_i2c_transfer(hex_log_t *log)
{
    feed_t *feed = log->feed;
    const hex_line_t *line = &log->line;
    if (is_for_display(line)) {
        log->eight_bit = !is_display_address(line->address);
    }
    bus_clock_set_nacked(&feed->clock, line->nacked);
    if (!feed_start(feed) || !feed_end(feed)) {
        return false;
    }
    uint8_t address = feed->clock.address;
    bool reading = line->reading;
    if (log->survey.style.layout == LAYOUT_ADDRESSED) {
        const unsigned written = (unsigned)line->address;
        if (log->eight_bit || is_8_bit_address(written)) {
            address = (uint8_t)(written >> 1);
            reading |= written & 1; /* R/W# */
        } else {
            address = (uint8_t)written;
        }
    }
    if (!feed_begin(feed, address, reading)) {
        return false;
    }
    return reading ? feed_read(feed, NULL, line->count, false) : hex_line_send(line, feed, log->data);
}

static bool send_transfer(hex_log_t *log)
{
    hex_line_t *line = &log->line;
    log->full = is_full(line);
    if (log->survey.wrapped && log->full) {
        line->length = NOT_GIVEN; /* the line is not cut short: the rest is on the next ones */
    }
    if (log->survey.style.layout == LAYOUT_LABELLED) {
        log->data = line->data;
        return feed_open(log->feed, log->data) && hex_line_send(line, log->feed, log->data);
    }
    log->data = line->count > 0 && line->bytes[0] == CONTROL_DC;
    return send_i2c_transfer(log);
}

static bool take_line(hex_log_t *log, span_t text)
{
    const hex_line_t *line = &log->line;
    hex_line_parse(&log->line, text, log->survey.style);
    const bool more = continues_transfer(log);
    if (!more && !is_transfer(log)) {
        if (span_trim(text).length > 0) {
            log->passed_over++;
        }
        return true;
    }
    if (line->broken.at && !line->reading) {
        return FAIL(log->feed->problem,
                    line->count == LINE_BYTES_MAX ? "`%.*s` is past the limit of 65,536 bytes on a line"
                                                  : "`%.*s` is not a byte",
                    SPAN(line->broken));
    }
    return more ? send_more(log, text) : send_transfer(log);
}

static void note_style(const hex_log_t *log)
{
    static const char *const layouts[] = {
        [LAYOUT_ADDRESSED] = "address, a control byte and the rest of an I2C transfer",
        [LAYOUT_CONTROL] = "a control byte and the rest of an I2C transfer",
        [LAYOUT_LABELLED] = "commands or data, as its label says",
    };
    const log_style_t *style = &log->survey.style;
    const char *address_width = "";
    if (style->layout == LAYOUT_ADDRESSED) {
        address_width = log->eight_bit ? "an 8-bit " : "a 7-bit ";
    }
    feed_note(log->feed, "read as a log in %s, with no times: each line is %s%s%s",
              style->decimal ? "decimal" : "hex", address_width,
              style->dc_column ? "the level of D/C, and then commands or data" : layouts[style->layout],
              log->survey.wrapped ? "; a line of 16 bytes goes on in the next" : "");
    log_count_others(log->feed, log->passed_over);
}

bool read_hex_log(feed_t *feed, stream_t *stream)
{
    hex_log_t *log = calloc(1, sizeof *log);
    if (!log) {
        return FAIL(feed->problem, "out of memory");
    }
    log->feed = feed;
    log->survey = survey_head(stream_unread(stream), &log->line);
    log_begin(feed, log->survey.style.layout == LAYOUT_LABELLED ? BUS_COUNT : BUS_I2C);
    stream->lenient = true;
    bool good = true;
    for (span_t text; good && log_next_line(stream, &text);) {
        bus_clock_cite(&feed->clock, stream->line, text.at);
        good = take_line(log, text) || stream_blame(stream);
        bus_clock_drop_source(&feed->clock);
    }
    note_style(log);
    free(log);
    return good && !stream->failed;
}
