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

typedef struct {
    log_style_t style;
    unsigned sound,
        addressed; /* lines that are transfers to a display, and those that only have its address */
    unsigned commands;
    size_t bytes;
    unsigned contrary; /* lines that speak against this style */
    bool wrapped;      /* long transfers go on over lines of 16 bytes */
    size_t shape_count;
    struct {
        uint64_t shape;
        unsigned lines;
    } shapes[SHAPES_MAX];
} survey_t;

typedef struct {
    feed_t *feed;
    survey_t survey;
    bool eight_bit;
    bool full, data; /* the transfer before filled its line, and was of data */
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
    return layout == LAYOUT_LABELLED
               ? line->data != NOT_GIVEN && line->count > 0
               : has_control_byte(line) && (layout == LAYOUT_CONTROL || is_for_display(line));
}

/* How many bytes the line holds, were it only bytes. */
static size_t width_of(const hex_line_t *line)
{
    return line->count + (line->address != NOT_GIVEN);
}

/* ---- The style ---- */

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

/* Part of a program, or a trace with its keyword mistyped, is no log. */
static bool is_other_text(span_t text, const hex_line_t *line, layout_t layout)
{
    text = span_trim(text);
    const char *comment = span_find(text, "/*") ? span_find(text, "/*") : span_find(text, "//");
    const span_t code = span_trim((span_t){text.at, comment ? (size_t)(comment - text.at) : text.length});
    const bool array =
        layout == LAYOUT_CONTROL && line->bare && span_starts(code, "0x") && span_find(code, ",");
    return array || (code.length > 0 && strchr(";{}", code.at[code.length - 1])) ||
           (span_ends(code, ",") && span_starts(code, "0x") && layout != LAYOUT_ADDRESSED) ||
           trace_is_mistyped(text) || (line->count > 0 && foreign_by_manner(text)) ||
           (layout == LAYOUT_CONTROL && line->count > 0 && trace_recognises(text));
}

static survey_t survey_as(span_t head, log_style_t style, hex_line_t *line)
{
    survey_t survey = {style};
    bool full = false;
    for (unsigned lines = 0; head.length > 0 && lines < SURVEY_LINES;) {
        const span_t text = span_take_line(&head);
        hex_line_parse(line, text, style);
        if (line->like_mac) {
            continue;
        }
        const bool other = is_other_text(text, line, style.layout) ||
                           (style.stamped && !line->stamped && is_sound(line, style.layout));
        const bool sound = is_sound(line, style.layout) && !other;
        const bool addressed = is_for_display(line) && line->count > 0 && !line->broken.at && !other;
        if (sound || addressed) {
            count_shape(&survey, line->shape);
        }
        survey.contrary += other;
        survey.sound += sound;
        survey.bytes += sound ? line->count : 0;
        survey.addressed += addressed;
        survey.commands +=
            sound && (style.layout == LAYOUT_LABELLED ? !line->data : !(line->bytes[0] & CONTROL_DC));
        survey.wrapped |=
            full && width_of(line) > 0 &&
            (!sound || (style.layout == LAYOUT_CONTROL && line->bytes[0] == 0 && line->bytes[1] == 0)) &&
            !addressed && (line->bare || find_shape(&survey, line->shape) < survey.shape_count);
        full = (sound || addressed) && (width_of(line) == DUMP_WIDTH || line->count == DUMP_WIDTH);
        lines += width_of(line) > 0;
    }
    return survey;
}

/* A driver that leaves out its control bytes is still known by its address. */
static unsigned evidence_of(const survey_t *survey)
{
    const unsigned lines = survey->style.layout == LAYOUT_ADDRESSED
                               ? MAX(survey->sound, survey->addressed > 1 ? survey->addressed : 0)
                           : survey->commands > 0 && survey->bytes > 3 ? survey->sound
                                                                       : 0;
    /* Lines that go on from another would each pass for a transfer. */
    return lines > survey->contrary ? lines * (survey->style.layout == LAYOUT_ADDRESSED && survey->wrapped
                                                   ? DUMP_WIDTH * DUMP_WIDTH
                                                   : 1)
                                    : 0;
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
        {LAYOUT_LABELLED, .column = true},
        {LAYOUT_LABELLED, .column = true, .stamped = true},
    };
    survey_t best = survey_as(head, styles[0], line);
    for (size_t i = 1; i < COUNT_OF(styles); i++) {
        const survey_t survey = survey_as(head, styles[i], line);
        best = evidence_of(&survey) > evidence_of(&best) ? survey : best;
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

/* A reading or two that the firmware prints, such as "40", "23 55" or "12 tasks". A transfer has a control
 * byte and more, or is long. */
static bool is_numbers(const hex_line_t *line)
{
    enum { FEW = 4 };
    const bool mistyped = line->broken.at && line->broken.length == 2;
    const bool has_control = line->count > 0 && !(line->bytes[0] & CONTROL_RESERVED);
    return line->count <= FEW && !(has_control && (line->count > 1 || mistyped));
}

/* Without an address or a label to mark it, one odd line that begins with 00 or 40 is taken for
 * other output. */
static bool is_transfer(const hex_log_t *log)
{
    const survey_t *survey = &log->survey;
    const hex_line_t *line = &log->line;
    const size_t shape = find_shape(survey, line->shape);
    const unsigned alike = shape < survey->shape_count ? survey->shapes[shape].lines : 0;
    const bool has_bytes = line->count > 0 || line->broken.at;
    if (line->like_mac && !alike) {
        return false;
    }
    switch (survey->style.layout) {
    case LAYOUT_ADDRESSED:
        return is_sound(line, LAYOUT_ADDRESSED) ||
               (alike && line->address != NOT_GIVEN && (has_bytes || line->nacked));
    case LAYOUT_CONTROL:
        return !is_numbers(line) &&
               (alike > 1 || (alike && (line->data != NOT_GIVEN || survey->sound == survey->shape_count)));
    default: return is_sound(line, LAYOUT_LABELLED) || (alike && has_bytes && line->data != NOT_GIVEN);
    }
}

static bool continues(const hex_log_t *log)
{
    const hex_line_t *line = &log->line;
    const layout_t layout = log->survey.style.layout;
    const bool fresh = layout == LAYOUT_ADDRESSED  ? is_sound(line, layout)
                       : layout == LAYOUT_LABELLED ? line->data != NOT_GIVEN
                                                   : false;
    return log->survey.wrapped && log->full && !fresh && width_of(line) > 0 &&
           (line->bare || find_shape(&log->survey, line->shape) < log->survey.shape_count);
}

static bool send_more(hex_log_t *log, span_t text)
{
    log_style_t style = log->survey.style;
    const bool unsure = style.layout == LAYOUT_CONTROL && log->line.count < DUMP_WIDTH &&
                        has_control_byte(&log->line) && !log->data;
    style.layout = LAYOUT_CONTROL;
    hex_line_parse(&log->line, text, style);
    log->full = log->line.count == DUMP_WIDTH;
    return (!unsure || feed_doubt(log->feed, DOUBT_BOUNDARIES,
                                  "the log does not show where transfers begin, and this line is guessed to "
                                  "go on from the last")) &&
           feed_write(log->feed, log->line.bytes, log->line.count, log->data);
}

static bool send_transfer(hex_log_t *log)
{
    feed_t *feed = log->feed;
    hex_line_t *line = &log->line;
    const layout_t layout = log->survey.style.layout;
    log->full = width_of(line) == DUMP_WIDTH || line->count == DUMP_WIDTH;
    log->data = layout == LAYOUT_LABELLED ? line->data : line->count > 0 && line->bytes[0] == CONTROL_DC;
    line->length = log->survey.wrapped && log->full ? NOT_GIVEN : line->length;
    if (layout == LAYOUT_LABELLED) {
        return feed_open(feed, log->data) && hex_line_send(line, feed, log->data);
    }
    const unsigned written = layout == LAYOUT_CONTROL ? 0 : (unsigned)line->address;
    log->eight_bit = is_for_display(line) ? !is_display_address(line->address) : log->eight_bit;
    const bool shifted = log->eight_bit || is_8_bit_address(written);
    const bool reading = line->reading || (shifted && written & 1);
    bus_clock_set_nacked(&feed->clock, line->nacked);
    return feed_start(feed) && feed_end(feed) &&
           feed_begin(feed, layout == LAYOUT_CONTROL ? feed->clock.address : (uint8_t)(written >> shifted),
                      reading) &&
           (reading ? feed_read(feed, NULL, line->count, false) : hex_line_send(line, feed, log->data));
}

static bool take_line(hex_log_t *log, span_t text)
{
    const hex_line_t *line = &log->line;
    hex_line_parse(&log->line, text, log->survey.style);
    const bool more = continues(log);
    if (!more && !is_transfer(log)) {
        log->passed_over += span_trim(text).length > 0;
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

static void say_how(const hex_log_t *log)
{
    static const char *const layouts[] = {
        [LAYOUT_ADDRESSED] = "address, a control byte and the rest of an I2C transfer",
        [LAYOUT_CONTROL] = "a control byte and the rest of an I2C transfer",
        [LAYOUT_LABELLED] = "commands or data, as its label says",
    };
    const log_style_t *style = &log->survey.style;
    feed_note(log->feed, "read as a log in %s, with no times: each line is %s%s%s",
              style->decimal ? "decimal" : "hex",
              style->layout != LAYOUT_ADDRESSED ? ""
              : log->eight_bit                  ? "an 8-bit "
                                                : "a 7-bit ",
              style->column ? "the level of D/C, and then commands or data" : layouts[style->layout],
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
    for (span_t text; good && (text.at = stream_line(stream, &text.length));) {
        bus_clock_cite(&feed->clock, stream->line, text.at);
        good = take_line(log, text) || stream_blame(stream);
        bus_clock_drop_source(&feed->clock);
    }
    say_how(log);
    free(log);
    return good && !stream->failed;
}
