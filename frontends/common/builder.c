#include "frontends/common/builder.h"

#include "frontends/common/process.h"
#include "sim/input/common/readers.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ARGUMENTS_MAX = 10 + 2 * (LIBRARIES_MAX + DEFINES_MAX) };

typedef struct {
    const char *list[ARGUMENTS_MAX + 1];
    size_t count;
} arguments_t;

static void add_option(arguments_t *it, const char *name, const char *value)
{
    if (value) {
        it->list[it->count++] = name;
        it->list[it->count++] = value;
    }
}

/* The first is left for the program's own path. */
static arguments_t common_arguments(const options_t *options)
{
    arguments_t it = {.count = 1};
    for (size_t i = 0; i < options->define_count; i++) {
        add_option(&it, "--define", options->defines[i]);
    }
    return it;
}

/* It answers on the socket, and stops its compilers when that is closed. */
static int spawn(pid_t *child, const char *name, arguments_t it, int socket)
{
    char path[PATH_SIZE];
    find_beside(path, BUILDER_NAME);
    it.list[0] = path;
    add_option(&it, "--", name);
    char *arguments[ARGUMENTS_MAX + 1];
    memcpy(arguments, it.list, sizeof arguments); /* posix_spawn() takes no const, but changes nothing */
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, socket, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, socket, STDOUT_FILENO);
    const int error = posix_spawn(child, path, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

static const char *after(const char *line, const char *word)
{
    return span_starts(span_of(line), word) ? line + strlen(word) : NULL;
}

/* Each line of its answer is `progress`, or else the last: `built`, `driver` or `refused`. */
static build_result_t listen_to(feed_t *feed, stream_t *answer, char elf[PATH_SIZE])
{
    size_t length = 0;
    for (const char *line = NULL; (line = stream_line(answer, &length));) {
        if (after(line, "progress ")) {
            live_state_t live = {.building = true};
            snprintf(live.message, sizeof live.message, "%s", after(line, "progress "));
            link_report(&feed->link, &live);
        } else if (after(line, "built ")) {
            snprintf(elf, PATH_SIZE, "%s", after(line, "built "));
            return BUILD_RAN;
        } else if (after(line, "driver ")) {
            snprintf(elf, PATH_SIZE, "%s", after(line, "driver "));
            return BUILD_IS_DRIVER;
        } else if (after(line, "refused ")) {
            problem_set(feed->problem, "%s", after(line, "refused "));
            return BUILD_FAILED;
        }
    }
    problem_set(feed->problem,
                "%s: " BUILDER_NAME " ended before it had built anything; it needs Python 3.9 or later",
                feed->name);
    return BUILD_FAILED;
}

static build_result_t build(feed_t *feed, const arguments_t *arguments, const stream_options_t *options,
                            char answer_text[PATH_SIZE])
{
    int ends[2] = {-1, -1};
    pid_t child = 0;
    stream_t answer;
    const int error = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0
                          ? errno
                          : spawn(&child, feed->name, *arguments, ends[1]);
    close(ends[1]);
    if (error) {
        problem_set(feed->problem, "cannot run " BUILDER_NAME ", which needs python3: %s", strerror(error));
    }
    const bool opened = stream_adopt(&answer, ends[0], feed->name, options, feed->problem);
    const build_result_t result = opened && !error ? listen_to(feed, &answer, answer_text) : BUILD_FAILED;
    stream_close(&answer);
    while (!error && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    link_report(&feed->link, &(live_state_t){false});
    return result;
}

build_result_t builder_run(feed_t *feed, stream_t *stream, problem_t *why_not)
{
    char text[PATH_SIZE];
    stream_t elf;
    const options_t *options = feed->link.delegate.context;
    arguments_t arguments = common_arguments(options);
    add_option(&arguments, "--board", options->board);
    add_option(&arguments, "--script", options->script);
    for (size_t i = 0; i < options->library_count; i++) {
        add_option(&arguments, "--library", options->libraries[i]);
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
    arguments_t arguments = common_arguments(options);
    add_option(&arguments, "--driver", descriptor.s);
    add_option(&arguments, "--entry", options->entry);
    add_option(&arguments, "--caller-of", called);
    return build(feed, &arguments, &(stream_options_t){NULL}, elf) == BUILD_RAN;
}
