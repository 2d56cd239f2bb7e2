#include "frontends/common/builder.h"

#include "frontends/common/command_line.h"
#include "sim/input/common/readers.h"
#include "sim/platform/process.h"

#include <string.h>

_Static_assert(10 + 2 * (LIBRARIES_MAX + DEFINES_MAX) <= COMMAND_WORDS_MAX, "every option must fit");

/* The first is left for the program's own path. */
static command_line_t common_arguments(const options_t *options)
{
    command_line_t it = {.count = 1};
    for (size_t i = 0; i < options->define_count; i++) {
        command_line_add(&it, "--define", options->defines[i]);
    }
    return it;
}

/* It answers on the socket, and stops its compilers when that is closed. */
static child_t start(command_line_t command, const char *name)
{
    char path[PATH_SIZE];
    find_beside(path, sizeof path, BUILDER_NAME);
    command.words[0] = path;
    command_line_add(&command, "--", name);
    return child_start(&(launch_t){command.words, .manner = CHILD_TALKS_ON_STDIO});
}

/* Each line of its answer is `progress`, or else the last: `built`, `driver` or `refused`. */
static build_result_t listen_to(feed_t *feed, stream_t *answer, char elf[PATH_SIZE])
{
    size_t length = 0;
    for (const char *line = NULL; (line = stream_line(answer, &length));) {
        if (answer_after(line, "progress ")) {
            live_state_t live = {.building = true};
            snprintf(live.message, sizeof live.message, "%s", answer_after(line, "progress "));
            link_report(&feed->link, &live);
        } else if (answer_after(line, "built ")) {
            snprintf(elf, PATH_SIZE, "%s", answer_after(line, "built "));
            return BUILD_RAN;
        } else if (answer_after(line, "driver ")) {
            snprintf(elf, PATH_SIZE, "%s", answer_after(line, "driver "));
            return BUILD_IS_DRIVER;
        } else if (answer_after(line, "refused ")) {
            problem_set(feed->problem, "%s", answer_after(line, "refused "));
            return BUILD_FAILED;
        }
    }
    problem_set(feed->problem,
                "%s: " BUILDER_NAME " ended before it had built anything; it needs Python 3.9 or later",
                feed->name);
    return BUILD_FAILED;
}

static build_result_t build(feed_t *feed, const command_line_t *arguments, const stream_options_t *options,
                            char answer_text[PATH_SIZE])
{
    stream_t answer;
    const child_t builder = start(*arguments, feed->name);
    if (builder.error) {
        problem_set(feed->problem, "cannot run " BUILDER_NAME ", which needs python3: %s",
                    strerror(builder.error));
        return BUILD_FAILED;
    }
    const bool opened = stream_adopt(&answer, builder.socket, feed->name, options, feed->problem);
    const build_result_t result = opened ? listen_to(feed, &answer, answer_text) : BUILD_FAILED;
    stream_close(&answer);
    child_wait(builder.pid);
    link_report(&feed->link, &(live_state_t){false});
    return result;
}

build_result_t builder_run(feed_t *feed, stream_t *stream, problem_t *why_not)
{
    char text[PATH_SIZE];
    stream_t elf;
    const options_t *options = feed->link.delegate.context;
    command_line_t arguments = common_arguments(options);
    command_line_add(&arguments, "--board", options->board);
    command_line_add(&arguments, "--script", options->script);
    for (size_t i = 0; i < options->library_count; i++) {
        command_line_add(&arguments, "--library", options->libraries[i]);
    }
    const build_result_t result = build(feed, &arguments, &stream->options, text);
    if (result == BUILD_IS_DRIVER) {
        snprintf(why_not->text, sizeof why_not->text, "%.*s", (int)sizeof why_not->text - 1, text);
    }
    if (result != BUILD_RAN) {
        stream->failed |= result == BUILD_FAILED;
        return result;
    }
    bool good = stream_open(&elf, text, &stream->options, feed->problem);
    elf.name = feed->name;
    good = good && read_firmware(feed, &elf);
    stream->failed |= elf.failed;
    stream_close(&elf);
    return good ? BUILD_RAN : BUILD_FAILED;
}

bool builder_make_driver(feed_t *feed, const options_t *options, int input, const char *called,
                         char elf[PATH_SIZE])
{
    const words_t descriptor = words("%d", input);
    command_line_t arguments = common_arguments(options);
    command_line_add(&arguments, "--driver", descriptor.s);
    command_line_add(&arguments, "--entry", options->entry);
    command_line_add(&arguments, "--caller-of", called);
    return build(feed, &arguments, &(stream_options_t){NULL}, elf) == BUILD_RAN;
}
