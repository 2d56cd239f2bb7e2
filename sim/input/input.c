#include "sim/input/input.h"

#include "sim/input/capture/binary.h"
#include "sim/input/common/foreign.h"
#include "sim/input/common/readers.h"
#include "sim/input/format.h"
#include "sim/pipeline/fit.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Source is known by its name if possible, since a long comment at the top of a driver can look like any
 * format. */
static bool is_named_as_source(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && span_in(span_of(dot), ".c|.cc|.cpp|.cxx|.h|.hpp|.ino") >= 0;
}

/* Saleae's binary export is a folder. Its reader starts from any one of the files and finds the others, so
 * such a folder's name is replaced by that of a file in it. */
static void enter_saleae_export(feed_t *feed)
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
    const delegate_t *delegate = &feed->link.delegate;
    if (is_python(feed->name)) {
        return read_python;
    }
    const char *advice = foreign_by_name(feed->name);
    if (advice) {
        problem_set(feed->problem, "%s", advice);
        return NULL;
    }
    const bool is_source = delegate->for_source || is_named_as_source(feed->name);
    input_reader_t *reader = is_source ? read_source : format_find_reader(stream);
    const bool may_be_firmware = reader == read_firmware || reader == read_archive;
    if (reader && delegate->for_firmware && !may_be_firmware) {
        problem_set(feed->problem, "--script and --storage go with firmware, and this is not firmware");
        return NULL;
    }
    return reader;
}

/* An input that can be read again from its start. */
typedef struct {
    input_reader_t *reader;
    const stream_t *stream;
    int fd;
} copy_t;

/* The first reading, which only serves to choose a module. */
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
        if (!first.regular) {
            options.end_fd = NULL; /* it has already ended the pipe, and must not end the copy too */
        }
        stream_close(stream);
        good = stream_reopen(stream, copy.fd, first.name, &options, feed->problem) && reader(feed, stream);
    }
    close(copy.fd);
    return good;
}

static bool read_open_file(feed_t *feed, stream_t *stream)
{
    input_reader_t *reader = choose_reader(feed, stream);
    if (!reader || !input_read_with(reader, feed, stream) || stream->failed) {
        return false;
    }
    return feed_start(feed) && feed_end(feed);
}

static bool read_file(feed_t *feed, const stream_options_t *options)
{
    stream_t stream;
    const bool opened = stream_open(&stream, feed->name, options, feed->problem);
    feed_rename(feed, stream.name);
    const bool done = opened && read_open_file(feed, &stream);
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

/* Whether the file stands for the project in its folder. */
static bool is_project_file(const char *name)
{
    const char *slash = strrchr(name, '/');
    const char *base = slash ? slash + 1 : name;
    return is_sketch(name) || is_python(name) || strcmp(base, "platformio.ini") == 0;
}

bool input_project_folder(const char *name, char folder[PATH_SIZE])
{
    struct stat status;
    if (stat(name, &status) < 0) {
        return false;
    }
    if (S_ISREG(status.st_mode) && is_project_file(name)) {
        path_beside(folder, name, span_of("."));
    } else if (S_ISDIR(status.st_mode)) {
        snprintf(folder, PATH_SIZE, "%s", name);
    }
    return *folder != '\0';
}

typedef struct {
    const stream_options_t *options;
    build_result_t result;
    problem_t why_not;
} building_t;

static void build_and_run(feed_t *feed, void *context)
{
    building_t *building = context;
    stream_t stream = {.name = feed->name, .problem = feed->problem, .fd = -1};
    if (building->options) {
        stream.options = *building->options;
    }
    if (feed->link.delegate.dry_run) {
        stream.options.progress = NULL;
    }
    building->result = feed->link.delegate.build(feed, &stream, &building->why_not);
    if (building->result == BUILD_RAN && !(feed_start(feed) && feed_end(feed))) {
        building->result = BUILD_FAILED;
    }
    if (building->result == BUILD_FAILED && !stream.failed) {
        problem_locate(feed->problem, "%s", feed->name);
    }
}

/* A sketch that cannot be run whole may still hold a driver, which can be checked as source. */
static bool read_project(feed_t *feed, const stream_options_t *options)
{
    const delegate_t *delegate = &feed->link.delegate;
    building_t building = {options, BUILD_IS_DRIVER};
    if (!delegate->has || !delegate->has(HELPER_BUILD)) {
        problem_set(&building.why_not, "%s: running a project needs %s", feed->name,
                    link_lacks(&feed->link, HELPER_BUILD));
    } else {
        if (plan_wants_auto(&feed->plan) && !fit_choose(feed, build_and_run, &building)) {
            return false;
        }
        building.why_not = (problem_t){""};
        build_and_run(feed, &building);
    }
    if (building.result != BUILD_IS_DRIVER) {
        return building.result == BUILD_RAN;
    }
    const bool checked = is_sketch(feed->name) && read_file(feed, options);
    if (*building.why_not.text && checked) {
        feed_note(feed, "only its driver was checked, since it could not be run whole: %s",
                  building.why_not.text);
    } else if (*building.why_not.text) {
        problem_set(feed->problem, "%s", building.why_not.text);
    }
    return checked;
}

/* A folder that has a main.py is run as that file, unless it also has something to build. */
static void enter_python_folder(feed_t *feed)
{
    bool has_main = false;
    bool needs_build = false;
    DIR *folder = opendir(feed->name);
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        has_main |= strcmp(entry->d_name, "main.py") == 0;
        needs_build |=
            is_sketch(entry->d_name) || span_in(span_of(entry->d_name), "platformio.ini|CMakeLists.txt") >= 0;
    }
    if (has_main && !needs_build) {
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
    enter_saleae_export(feed);
    enter_python_folder(feed);
    char folder[PATH_SIZE] = "";
    const bool needs_build = input_project_folder(feed->name, folder) && !is_python(feed->name);
    if (needs_build && !feed->link.delegate.for_driver) {
        return read_project(feed, options);
    }
    return read_file(feed, options);
}

/* ---- Captures without a display ---- */

static bool say_what_it_holds(const feed_t *feed)
{
    enum { I2C_ADDRESS_COUNT = 128, LISTED = 12 };
    char addresses[64] = "";
    unsigned count = 0;
    for (unsigned address = 0; address < I2C_ADDRESS_COUNT; address++) {
        const bool seen = (feed->addresses_seen[address / 64] >> (address % 64)) & 1;
        if (!seen) {
            continue;
        }
        if (count < LISTED) {
            append(addresses, sizeof addresses, " %02X", address);
        }
        count++;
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

/* Timing does not count: any two channels break some timing figure, if they are taken for a bus. */
static bool has_error_besides_timing(const findings_t *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->list[i].severity == SEVERITY_ERROR && findings->list[i].rule != RULE_BUS_TIMING) {
            return true;
        }
    }
    return false;
}

bool input_has_display(const feed_t *feed, const machine_t *machine, const findings_t *findings)
{
    const bool has_traffic = machine->command_bytes + machine->data_bytes > 0;
    if (!feed->plan.setup.capture || has_traffic || has_error_besides_timing(findings)) {
        return true;
    }
    say_what_it_holds(feed);
    if (feed->undersampled) {
        append(feed->problem->text, sizeof feed->problem->text,
               "; it may be sampled too slowly for its clock");
    }
    return false;
}
