#include "sim/input/input.h"

#include "sim/input/capture/binary.h"
#include "sim/input/common/foreign.h"
#include "sim/input/common/readers.h"
#include "sim/input/firmware.h"
#include "sim/input/trace/trace.h"
#include "sim/pipeline/fit.h"
#include "sim/pipeline/relay.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool has_magic(span_t head, const char *magic)
{
    return head.length >= strlen(magic) && memcmp(head.at, magic, strlen(magic)) == 0;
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

static bool listing_recognises(span_t line)
{
    line = span_trim(line);
    if (span_starts(line, "#")) {
        return has_magic(line, "#define ") || has_magic(line, "#include ");
    }
    const char *comment = span_find(line, "//");
    line.length = comment ? (size_t)(comment - line.at) : line.length;
    return span_starts(line, "/*") || span_starts(line, "0x") || memchr(line.at, '{', line.length) ||
           (memchr(line.at, ';', line.length) &&
            (memchr(line.at, '(', line.length) || memchr(line.at, '=', line.length)));
}

typedef struct {
    input_reader_t *reader;
    const char *advice; /* if it cannot be read */
} format_t;

static input_reader_t *log_by_line(span_t line)
{
    if (i2c_tools_recognise(line)) {
        return read_i2c_tools;
    }
    if (span_starts(span_trim(line), "#")) {
        return NULL;
    }
    return annotations_recognise(line)   ? read_annotations
           : ftrace_recognises(line)     ? read_ftrace
           : bus_pirate_recognises(line) ? read_bus_pirate
                                         : NULL;
}

/* What the lines so far have looked like. */
typedef struct {
    bool c, trace;
} likeness_t;

static format_t format_by_line(span_t line, likeness_t *like)
{
    if (!like->c && !like->trace && span_starts(line, "I2C") && table_recognises(line)) {
        return (format_t){read_table}; /* Saleae's rows can begin as a trace's do */
    }
    if (!like->c && trace_is_sure(line)) {
        return (format_t){read_trace};
    }
    like->trace = like->trace || (!like->c && trace_recognises(line));
    format_t format = {like->c ? NULL : log_by_line(line), like->trace ? NULL : foreign_by_line(line)};
    if (!format.reader && !like->c && !like->trace && table_recognises(line)) {
        format.reader = read_table;
    }
    like->c = like->c || (!like->trace && listing_recognises(line));
    return format;
}

/* Only C has a preprocessor, so after its first line whatever looks foreign is in a comment. */
static const char *other_language(span_t head)
{
    const char *advice = NULL;
    while (head.length > 0) {
        const span_t line = span_trim(span_take_line(&head));
        if (has_magic(line, "#define ") || has_magic(line, "#include")) {
            return NULL;
        }
        advice = advice ? advice : foreign_by_manner(line);
    }
    return advice;
}

/* A log may hold any line among its transfers, even one that begins as a trace's do, so it takes the whole
 * head to tell. A trace comes last, since its error says what is wrong with the first line. */
static format_t format_by_head(span_t head, likeness_t like)
{
    if (head.length == 0) {
        return (format_t){.advice = "it is empty"};
    }
    if (hex_log_recognises(head)) {
        return (format_t){read_hex_log};
    }
    const char *language = like.trace ? NULL : other_language(head);
    if (language) {
        return (format_t){.advice = language};
    }
    if (strlen(head.at) < head.length && !like.c && !like.trace) {
        return (format_t){
            .advice = "this is a binary file of no format that oledsim reads; export it as VCD or CSV"};
    }
    return (format_t){like.c ? read_source : read_trace};
}

/* The first line that only one format could hold decides. */
static format_t format_of_text(span_t head, bool whole)
{
    likeness_t like = {false};
    if (span_find(head, RECORDER_MARKER) && !trace_recognises(head)) {
        return (format_t){read_recording};
    }
    if (span_find(head, ESPHOME_MARKER) && !trace_recognises(head)) {
        return (format_t){read_esphome};
    }
    for (span_t rest = head; rest.length > 0;) {
        const span_t line = span_take_line(&rest);
        if (!like.trace && vcd_recognises(line)) {
            return (format_t){read_vcd};
        }
        const format_t format =
            line.at[line.length] || whole ? format_by_line(line, &like) : (format_t){NULL};
        if (format.reader || format.advice) {
            return format;
        }
    }
    return whole ? format_by_head(head, like) : (format_t){NULL};
}

static format_t format_of(const stream_t *stream, bool whole)
{
    const span_t head = stream_unread(stream);
    const char *advice = foreign_by_magic(head);
    if (has_magic(head, "PK\x03\x04") || has_magic(head, "PK\x05\x06")) {
        return (format_t){read_archive};
    }
    if (stream->options.is_relay) {
        return (format_t){read_relay};
    }
    if (has_magic(head, RELAY_NAME)) {
        return (format_t){.advice = "this is what oledsim's programs send each other, and is no input; save "
                                    "a trace with `oledsim decode`"};
    }
    if (!stream->terminal && firmware_kind(head).format != IMAGE_NONE) {
        return (format_t){read_firmware};
    }
    if (has_magic(head, "<SALEAE>") || kingst_recognises(head)) {
        return (format_t){head.at[1] == 'S' ? read_saleae_export : read_kingst};
    }
    return advice             ? (format_t){.advice = advice}
           : stream->terminal ? (format_t){read_recording}
                              : format_of_text(head, whole);
}

/* A pipe is read no further than it takes to tell, so that a live one is followed at once. */
static input_reader_t *sniff(stream_t *stream)
{
    enum { HEAD_LIMIT = LINE_LIMIT / 2 };
    for (; !stream->failed; stream_fill(stream)) {
        const format_t format =
            format_of(stream, stream->ended || stream_unread(stream).length >= HEAD_LIMIT);
        if (format.advice) {
            problem_set(stream->problem, "%s", format.advice);
        }
        if (format.reader || format.advice) {
            return format.advice ? NULL : format.reader;
        }
    }
    return NULL;
}

/* A long comment at the top of a driver can read like anything. */
static bool is_named_as_source(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && span_in(span_of(dot), ".c|.cc|.cpp|.cxx|.h|.hpp|.ino") >= 0;
}

/* Saleae's binary export is a folder, and any of its files stands for the whole. */
static void enter_export(feed_t *feed)
{
    DIR *folder = opendir(feed->name);
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        if (span_starts(span_of(entry->d_name), "digital_") && span_ends(span_of(entry->d_name), ".bin")) {
            char path[PATH_SIZE];
            snprintf(path, sizeof path, "%s/%s", feed->name, entry->d_name);
            feed_rename(feed, path);
            break;
        }
    }
    if (folder) {
        closedir(folder);
    }
}

static bool is_python(const char *name)
{
    return span_ends(span_of(name), ".py");
}

static bool read_python(feed_t *feed, stream_t *stream)
{
    const delegate_t *delegate = &feed->link.delegate;
    if (!delegate->has || !delegate->has(HELPER_PYTHON)) {
        return FAIL(feed->problem, "this is Python; running a MicroPython program needs %s",
                    link_lacks(&feed->link, HELPER_PYTHON));
    }
    return delegate->run(feed, stream, HELPER_PYTHON);
}

static input_reader_t *choose_reader(const feed_t *feed, stream_t *stream)
{
    if (is_python(feed->name)) {
        return read_python;
    }
    if (foreign_by_name(feed->name)) {
        problem_set(feed->problem, "%s", foreign_by_name(feed->name));
        return NULL;
    }
    input_reader_t *reader =
        feed->link.delegate.for_source || is_named_as_source(feed->name) ? read_source : sniff(stream);
    if (reader && feed->link.delegate.for_firmware && reader != read_firmware && reader != read_archive) {
        problem_set(feed->problem, "--script and --storage go with firmware, and this is not firmware");
        return NULL;
    }
    return reader;
}

typedef struct {
    input_reader_t *reader;
    const stream_t *stream;
    int fd;
} copy_t;

static void read_dry(feed_t *feed, void *context)
{
    const copy_t *copy = context;
    stream_t stream;
    if (stream_reopen(&stream, copy->fd, copy->stream->name, NULL, feed->problem)) {
        copy->reader(feed, &stream);
    }
    stream_close(&stream);
}

bool input_read_with(input_reader_t *reader, feed_t *feed, stream_t *stream)
{
    if (!plan_wants_auto(&feed->plan)) {
        return reader(feed, stream);
    }
    const stream_t first = *stream;
    copy_t copy = {reader, &first, binary_seekable(stream)};
    bool good = copy.fd >= 0 && fit_choose(feed, read_dry, &copy);
    if (good) {
        stream_options_t options = first.options;
        options.end_fd = first.regular ? options.end_fd : NULL; /* which has ended the pipe already */
        stream_close(stream);
        good = stream_reopen(stream, copy.fd, first.name, &options, feed->problem) && reader(feed, stream);
    }
    close(copy.fd);
    return good;
}

static bool read_file(feed_t *feed, const stream_options_t *options)
{
    stream_t stream;
    bool done = stream_open(&stream, feed->name, options, feed->problem);
    feed_rename(feed, stream.name);
    input_reader_t *reader = done ? choose_reader(feed, &stream) : NULL;
    done = reader && input_read_with(reader, feed, &stream) && !stream.failed && feed_start(feed) &&
           feed_end(feed);
    if (!done && !stream.failed) {
        problem_locate(feed->problem, "%s", stream.name);
    }
    stream_close(&stream);
    return done;
}

/* ---- Projects ---- */

static bool is_sketch(const char *name)
{
    return span_ends(span_of(name), ".ino") || span_ends(span_of(name), ".pde");
}

bool input_project_folder(const char *name, char folder[PATH_SIZE])
{
    struct stat status;
    const char *slash = strrchr(name, '/');
    if (stat(name, &status) < 0) {
        return false;
    }
    if (S_ISREG(status.st_mode) &&
        (is_sketch(name) || is_python(name) || strcmp(slash ? slash + 1 : name, "platformio.ini") == 0)) {
        path_beside(folder, name, span_of("."));
    } else if (S_ISDIR(status.st_mode)) {
        snprintf(folder, PATH_SIZE, "%s", name);
    }
    return *folder;
}

typedef struct {
    const stream_options_t *options;
    build_result_t result;
    problem_t why_not;
} building_t;

static void build_and_run(feed_t *feed, void *context)
{
    building_t *it = context;
    stream_t stream = {feed->name, feed->problem, it->options ? *it->options : (stream_options_t){NULL},
                       .fd = -1};
    if (feed->link.delegate.dry_run) {
        stream.options.progress = NULL;
    }
    it->result = feed->link.delegate.build(feed, &stream, &it->why_not);
    if (it->result == BUILD_RAN && !(feed_start(feed) && feed_end(feed))) {
        it->result = BUILD_FAILED;
    }
    if (it->result == BUILD_FAILED && !stream.failed) {
        problem_locate(feed->problem, "%s", feed->name);
    }
}

/* A sketch that cannot be run whole may still hold a driver, which can be checked as source. */
static bool read_project(feed_t *feed, const stream_options_t *options)
{
    const delegate_t *delegate = &feed->link.delegate;
    building_t it = {options, BUILD_IS_DRIVER};
    if (!delegate->has || !delegate->has(HELPER_BUILD)) {
        problem_set(&it.why_not, "%s: running a project needs %s", feed->name,
                    link_lacks(&feed->link, HELPER_BUILD));
    } else {
        if (plan_wants_auto(&feed->plan) && !fit_choose(feed, build_and_run, &it)) {
            return false;
        }
        it.why_not = (problem_t){""};
        build_and_run(feed, &it);
    }
    if (it.result != BUILD_IS_DRIVER) {
        return it.result == BUILD_RAN;
    }
    const bool checked = is_sketch(feed->name) && read_file(feed, options);
    if (*it.why_not.text && checked) {
        feed_note(feed, "only its driver was checked, since it could not be run whole: %s", it.why_not.text);
    } else if (*it.why_not.text) {
        problem_set(feed->problem, "%s", it.why_not.text);
    }
    return checked;
}

/* A folder with a main.py stands for that, unless it also has something to build. */
static void enter_python_folder(feed_t *feed)
{
    bool has_main = false;
    bool is_built = false;
    DIR *folder = opendir(feed->name);
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        has_main |= strcmp(entry->d_name, "main.py") == 0;
        is_built |=
            is_sketch(entry->d_name) || span_in(span_of(entry->d_name), "platformio.ini|CMakeLists.txt") >= 0;
    }
    if (has_main && !is_built) {
        char path[PATH_SIZE];
        snprintf(path, sizeof path, "%s%smain.py", feed->name,
                 span_ends(span_of(feed->name), "/") ? "" : "/");
        feed_rename(feed, path);
    }
    if (folder) {
        closedir(folder);
    }
}

bool input_read(feed_t *feed, const stream_options_t *options)
{
    enter_export(feed);
    enter_python_folder(feed);
    const bool is_built = input_project_folder(feed->name, (char[PATH_SIZE]){""}) && !is_python(feed->name);
    if (is_built && !feed->link.delegate.for_driver) {
        return read_project(feed, options);
    }
    return read_file(feed, options);
}

static bool say_what_it_holds(const feed_t *feed)
{
    enum { LISTED = 12 };
    char addresses[64] = "";
    unsigned count = 0;
    for (unsigned address = 0; address < 128; address++) {
        if (feed->addresses_seen[address / 64] >> address % 64 & 1 && count++ < LISTED) {
            append(addresses, sizeof addresses, " %02X", address);
        }
    }
    if (count == 0) {
        return FAIL(feed->problem, "%s: no display traffic: not one whole byte crosses the %s bus",
                    feed->name, bus_info[feed->plan.setup.bus].title);
    }
    return FAIL(feed->problem,
                "%s: no display traffic: it holds I2C transfers to address%s%s%s, but no command or data for "
                "3C or 3D",
                feed->name, count > 1 ? "es" : "", addresses,
                count > LISTED ? words(" and %u more", count - LISTED).s : "");
}

bool input_has_display(const feed_t *feed, const machine_t *machine, const findings_t *findings)
{
    bool any = !feed->plan.setup.capture || machine->command_bytes + machine->data_bytes > 0;
    for (size_t i = 0; i < findings->count; i++) {
        /* Any two channels break some timing figure, if they are taken for a bus. */
        any |= findings->list[i].severity == SEVERITY_ERROR && findings->list[i].rule != RULE_BUS_TIMING;
    }
    if (!any) {
        say_what_it_holds(feed);
        append(feed->problem->text, sizeof feed->problem->text, "%s",
               feed->undersampled ? "; it may be sampled too slowly for its clock" : "");
    }
    return any;
}
