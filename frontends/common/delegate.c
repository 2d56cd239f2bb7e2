#include "frontends/common/delegate.h"

#include "frontends/common/builder.h"
#include "sim/input/capture/binary.h"
#include "sim/platform/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* The child's arguments are --relay, the input's name, the module, the script, the kind of run, and then the
 * command line as the user gave it. */
enum { RELAY_FD = 3, INPUT_FD, INPUTS_FD, STORAGE_FD, FIRST_SPARE_FD = 10, OWN_ARGUMENTS = 6 };

static const char *const names[HELPER_COUNT] = {"oledsim-source", "oledsim-avr", "oledsim-arm",
                                                "oledsim-exec",   BUILDER_NAME,  "oledsim-python"};

static bool has(helper_t program)
{
    char path[PATH_SIZE];
    return find_beside(path, names[program]);
}

/* Moves a descriptor clear of those that the child is given. */
static int move_clear(int fd)
{
    const int moved = fd < 0 ? -1 : fcntl(fd, F_DUPFD_CLOEXEC, FIRST_SPARE_FD);
    close(fd);
    return moved;
}

static int spawn(pid_t *child, const feed_t *feed, helper_t program, int relay, int input)
{
    const options_t *options = feed->link.delegate.context;
    char path[PATH_SIZE];
    char flag[] = "--relay";
    words_t verb = words(
        "%s",
        verb_ids[feed->link.delegate.dry_run && options->verb == VERB_VIEW ? VERB_CHECK : options->verb]);
    const memento_t *memento = &feed->link.delegate.memento;
    const bool remembers = memento->inputs && !feed->link.delegate.dry_run;
    words_t kind = words("%s", feed->link.delegate.dry_run ? "dry" : remembers ? "remembered" : "plain");
    char *own[OWN_ARGUMENTS] = {path,
                                flag,
                                strdup(feed->name),
                                strdup(feed->plan.given.module ? feed->plan.given.module : ""),
                                strdup(options->script ? options->script : ""),
                                kind.s};
    char **arguments = calloc(OWN_ARGUMENTS + (size_t)options->argc + 1, sizeof *arguments);
    posix_spawn_file_actions_t actions;
    int error = ENOMEM;
    if (arguments && own[2] && own[3] && own[4] && find_beside(path, names[program])) {
        memcpy(mempcpy(arguments, own, sizeof own), options->argv, (size_t)options->argc * sizeof *arguments);
        arguments[OWN_ARGUMENTS] = verb.s;
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, relay, RELAY_FD);
        if (input >= 0) {
            posix_spawn_file_actions_adddup2(&actions, input, INPUT_FD);
        }
        if (remembers) {
            posix_spawn_file_actions_adddup2(&actions, memento->inputs, INPUTS_FD);
            posix_spawn_file_actions_adddup2(&actions, memento->storage, STORAGE_FD);
        }
        /* Nothing that it prints may spoil a report. */
        if (program != HELPER_EXEC || console_of(options) != stdout) {
            posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
        }
        error = posix_spawn(child, path, &actions, NULL, arguments, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    free(own[2]);
    free(own[3]);
    free(own[4]);
    free(arguments);
    return error;
}

/* One that has died could not say why. */
static void reap(pid_t child, feed_t *feed, helper_t program)
{
    int status = 0;
    if (program != HELPER_EXEC) { /* which has a program of its own to stop first */
        kill(child, SIGKILL);
    }
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    if (WIFSIGNALED(status) && WTERMSIG(status) != SIGKILL && WTERMSIG(status) != SIGPIPE &&
        *feed->problem->text) {
        snprintf(feed->problem->text, sizeof feed->problem->text, "%s%s%s",
                 WTERMSIG(status) == SIGXCPU ? "it is past the limit of a minute's work for "
                                             : "it was too much for ",
                 names[program],
                 WTERMSIG(status) == SIGXCPU
                     ? ""
                     : words(", which ran out of memory or crashed (%s)", strsignal(WTERMSIG(status))).s);
    }
}

static bool run(feed_t *feed, stream_t *stream, helper_t program)
{
    int ends[2] = {-1, -1};
    pid_t child = 0;
    stream_t relay;
    const int input = stream->fd < 0 ? -1 : move_clear(binary_seekable(stream));
    int error = (input < 0 && stream->fd >= 0) || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0
                    ? errno
                    : 0;
    ends[1] = move_clear(ends[1]);
    error = error ? error : spawn(&child, feed, program, ends[1], input);
    close(ends[1]);
    close(input);
    const bool opened = stream_adopt(&relay, ends[0], stream->name, &stream->options, feed->problem);
    const bool good = (!error || FAIL(feed->problem, "cannot run %s: %s", names[program], strerror(error))) &&
                      opened && read_relay(feed, &relay);
    stream->failed |= relay.failed;
    stream_close(&relay);
    if (!error) {
        reap(child, feed, program);
    }
    return good;
}

FILE *console_of(const options_t *options)
{
    const bool has_report =
        options->verb == VERB_CHECK || options->verb == VERB_DECODE ||
        (options->report != REPORT_TEXT && (!options->output || strcmp(options->output, "-") == 0));
    return has_report ? stderr : stdout;
}

delegate_t delegate_for(const options_t *options)
{
    return (delegate_t){has,
                        run,
                        options,
                        options->entry || options->define_count,
                        options->script || options->storage,
                        .build = builder_run,
                        .for_driver = options->entry};
}

/* ---- In the child ---- */

bool delegated_open(delegated_t *it, int argc, char **argv)
{
    const int verb = argc > OWN_ARGUMENTS && strcmp(argv[1], "--relay") == 0
                         ? span_index(span_of(argv[OWN_ARGUMENTS]), verb_ids, VERB_COUNT)
                         : -1;
    static char buffer[1 << 16];
    FILE *out = verb < 0 ? NULL : fdopen(RELAY_FD, "w");
    if (!out || setvbuf(out, buffer, _IOFBF, sizeof buffer) != 0) {
        complain(&(problem_t){
            "this program is part of oledsim; give the file to `oledsim run` or `oledsim check`"});
        return false;
    }
    if (!options_read(&it->options, (verb_t)verb, argc - OWN_ARGUMENTS, argv + OWN_ARGUMENTS, &it->problem)) {
        complain(&it->problem);
        return false;
    }
    it->options.wiring.module = *argv[3] ? argv[3] : NULL;
    it->options.script = *argv[4] ? argv[4] : NULL;
    fcntl(RELAY_FD, F_SETFD, FD_CLOEXEC);
    signal(SIGPIPE, SIG_IGN);
    it->dry_run = strcmp(argv[5], "dry") == 0;
    it->memento = strcmp(argv[5], "remembered") == 0 ? (memento_t){INPUTS_FD, STORAGE_FD} : (memento_t){0};
    it->input = INPUT_FD;
    it->back = RELAY_FD;
    options_feed(&it->options, &it->feed, argv[2], &it->problem);
    feed_connect(&it->feed, relay_sink(&it->relay, &it->feed, out));
    return true;
}

/* It is killed as soon as it has reported, so a build that measures coverage must save it first. */
static void save_coverage(void)
{
#ifdef OLEDSIM_COVERAGE
    extern void __gcov_dump(void);
    __gcov_dump();
#endif
}

void delegated_close(delegated_t *it)
{
    if (*it->problem.text && !it->located) {
        problem_locate(&it->problem, "%s", it->feed.name);
    }
    save_coverage();
    relay_finish(&it->relay);
    _exit(EXIT_PASSED);
}
