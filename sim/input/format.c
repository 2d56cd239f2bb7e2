#include "sim/input/format.h"

#include "sim/input/common/foreign.h"
#include "sim/input/firmware.h"
#include "sim/input/trace/trace.h"
#include "sim/pipeline/relay.h"

#include <string.h>

/* Unlike span_starts(), this minds letter case. */
static bool starts_exactly(span_t text, const char *prefix)
{
    return text.length >= strlen(prefix) && memcmp(text.at, prefix, strlen(prefix)) == 0;
}

static bool has_character(span_t text, char c)
{
    return memchr(text.at, c, text.length) != NULL;
}

static bool vcd_recognises(span_t line)
{
    static const char *const keywords[] = {"$date", "$version", "$timescale", "$comment", "$scope", "$var"};
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (span_starts(span_trim(line), keywords[i])) {
            return true;
        }
    }
    return false;
}

static bool looks_like_c(span_t line)
{
    line = span_trim(line);
    if (span_starts(line, "#")) {
        return starts_exactly(line, "#define ") || starts_exactly(line, "#include ");
    }
    const char *comment = span_find(line, "//");
    if (comment) {
        line.length = (size_t)(comment - line.at);
    }
    if (span_starts(line, "/*") || span_starts(line, "0x") || has_character(line, '{')) {
        return true;
    }
    const bool calls_or_assigns = has_character(line, '(') || has_character(line, '=');
    return calls_or_assigns && has_character(line, ';');
}

/* With neither field set, the format is not known yet. */
typedef struct {
    input_reader_t *reader;
    const char *advice; /* what to do instead, if oledsim does not read the format; it overrides `reader` */
} format_t;

static input_reader_t *log_by_line(span_t line)
{
    if (i2c_tools_recognise(line)) {
        return read_i2c_tools;
    }
    if (span_starts(span_trim(line), "#")) {
        return NULL;
    }
    if (annotations_recognise(line)) {
        return read_annotations;
    }
    if (ftrace_recognises(line)) {
        return read_ftrace;
    }
    if (bus_pirate_recognises(line)) {
        return read_bus_pirate;
    }
    return NULL;
}

/* What the lines so far have looked like. The first line that looks like C or like a trace settles it. */
typedef enum { LIKE_NEITHER, LIKE_C, LIKE_TRACE } likeness_t;

static format_t format_by_line(span_t line, likeness_t *like)
{
    if (*like == LIKE_C) {
        return (format_t){.advice = foreign_by_line(line)};
    }
    if (*like == LIKE_NEITHER && span_starts(line, "I2C") && table_recognises(line)) {
        return (format_t){read_table}; /* Saleae's rows can begin as a trace's do */
    }
    if (trace_is_sure(line)) {
        return (format_t){read_trace};
    }
    if (*like == LIKE_TRACE || trace_recognises(line)) {
        *like = LIKE_TRACE;
        return (format_t){log_by_line(line)};
    }
    format_t format = {.reader = log_by_line(line), .advice = foreign_by_line(line)};
    if (!format.reader && table_recognises(line)) {
        format.reader = read_table;
    }
    if (looks_like_c(line)) {
        *like = LIKE_C;
    }
    return format;
}

/* The advice for text that looks like Python, Rust or Lua, or NULL. Only C has a preprocessor, so in a file
 * with a #define or an #include, whatever looks like another language is in a comment. */
static const char *advice_for_other_language(span_t head)
{
    const char *advice = NULL;
    while (head.length > 0) {
        const span_t line = span_trim(span_take_line(&head));
        if (starts_exactly(line, "#define ") || starts_exactly(line, "#include")) {
            return NULL;
        }
        if (!advice) {
            advice = foreign_by_manner(line);
        }
    }
    return advice;
}

/* For text in which no single line has decided. A hex log is told from the whole head, because any line may
 * stand among its transfers, even one that begins as a trace's does. Text of no known kind is read as a
 * trace, because that reader's error says what is wrong with the first line. */
static format_t format_by_head(span_t head, likeness_t like)
{
    if (head.length == 0) {
        return (format_t){.advice = "it is empty"};
    }
    if (hex_log_recognises(head)) {
        return (format_t){read_hex_log};
    }
    const char *advice = like == LIKE_TRACE ? NULL : advice_for_other_language(head);
    if (advice) {
        return (format_t){.advice = advice};
    }
    const bool has_nul = strlen(head.at) < head.length;
    if (has_nul && like == LIKE_NEITHER) {
        return (format_t){
            .advice = "this is a binary file of no format that oledsim reads; export it as VCD or CSV"};
    }
    return (format_t){like == LIKE_C ? read_source : read_trace};
}

/* The first line that only one format could hold decides. `is_whole` says that the head will not grow. */
static format_t format_of_text(span_t head, bool is_whole)
{
    likeness_t like = LIKE_NEITHER;
    if (span_find(head, RECORDER_MARKER) && !trace_recognises(head)) {
        return (format_t){read_recording};
    }
    if (span_find(head, ESPHOME_MARKER) && !trace_recognises(head)) {
        return (format_t){read_esphome};
    }
    for (span_t rest = head; rest.length > 0;) {
        const span_t line = span_take_line(&rest);
        if (like != LIKE_TRACE && vcd_recognises(line)) {
            return (format_t){read_vcd};
        }
        const bool has_line_end = line.at[line.length] != '\0';
        if (!has_line_end && !is_whole) {
            continue; /* the rest of the line may still come */
        }
        const format_t format = format_by_line(line, &like);
        if (format.reader || format.advice) {
            return format;
        }
    }
    return is_whole ? format_by_head(head, like) : (format_t){NULL};
}

static format_t format_of(const stream_t *stream, bool is_whole)
{
    const span_t head = stream_unread(stream);
    const bool is_zip = starts_exactly(head, "PK\x03\x04") || starts_exactly(head, "PK\x05\x06");
    if (is_zip) {
        return (format_t){read_archive};
    }
    if (stream->options.is_relay) {
        return (format_t){read_relay};
    }
    if (starts_exactly(head, RELAY_NAME)) {
        return (format_t){.advice = "this is what oledsim's programs send each other, and is no input; save "
                                    "a trace with `oledsim decode`"};
    }
    if (!stream->terminal && firmware_kind(head).format != IMAGE_NONE) {
        return (format_t){read_firmware};
    }
    if (starts_exactly(head, "<SALEAE>")) {
        return (format_t){read_saleae_export};
    }
    if (kingst_recognises(head)) {
        return (format_t){read_kingst};
    }
    const char *advice = foreign_by_magic(head);
    if (advice) {
        return (format_t){.advice = advice};
    }
    if (stream->terminal) {
        return (format_t){read_recording};
    }
    return format_of_text(head, is_whole);
}

input_reader_t *format_find_reader(stream_t *stream)
{
    enum { HEAD_LIMIT = LINE_LIMIT / 2 };
    while (!stream->failed) {
        const bool is_whole = stream->ended || stream_unread(stream).length >= HEAD_LIMIT;
        const format_t format = format_of(stream, is_whole);
        if (format.advice) {
            problem_set(stream->problem, "%s", format.advice);
            return NULL;
        }
        if (format.reader) {
            return format.reader;
        }
        stream_fill(stream);
    }
    return NULL;
}
