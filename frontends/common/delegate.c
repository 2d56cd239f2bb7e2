#include "frontends/common/delegate.h"

#include "frontends/common/builder.h"
#include "sim/input/capture/binary.h"
#include "sim/platform/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The child's arguments are these, and then the command line as the user gave it, from its verb on. */
enum { ARGUMENT_FLAG = 1, ARGUMENT_NAME, ARGUMENT_MODULE, ARGUMENT_SCRIPT, ARGUMENT_KIND, ARGUMENT_VERB };
enum { RELAY_FD = CHILD_SOCKET_FD, INPUT_FD = FIRST_PASSED_FD, INPUTS_FD, STORAGE_FD };

static const char *const names[HELPER_COUNT] = {"oledsim-source", "oledsim-avr", "oledsim-arm",
                                                "oledsim-exec",   BUILDER_NAME,  "oledsim-python"};

static bool has(helper_t program)
{
    char path[PATH_SIZE];
    return find_beside(path, sizeof path, names[program]);
}

/* A dry run is made only to choose the module. A remembered one replays what was done in the window. */
static const char *kind_of_run(const delegate_t *delegate)
{
    if (delegate->dry_run) {
        return "dry";
    }
    return delegate->memento.inputs ? "remembered" : "plain";
}

/* `input` is 0 if there is none. */
static child_t start(const feed_t *feed, helper_t program, int input)
{
    const delegate_t *delegate = &feed->link.delegate;
    const options_t *options = delegate->context;
    const memento_t memento = delegate->dry_run ? (memento_t){0} : delegate->memento;
    const char **command = calloc(ARGUMENT_VERB + (size_t)options->argc + 1, sizeof *command);
    char path[PATH_SIZE];
    if (!command) {
        return (child_t){.error = ENOMEM};
    }
    find_beside(path, sizeof path, names[program]);
    command[0] = path;
    command[ARGUMENT_FLAG] = "--relay";
    command[ARGUMENT_NAME] = feed->name;
    command[ARGUMENT_MODULE] = feed->plan.given.module ? feed->plan.given.module : "";
    command[ARGUMENT_SCRIPT] = options->script ? options->script : "";
    command[ARGUMENT_KIND] = kind_of_run(delegate);
    command[ARGUMENT_VERB] =
        verb_ids[delegate->dry_run && options->verb == VERB_VIEW ? VERB_CHECK : options->verb];
    for (int i = 1; i < options->argc; i++) {
        command[ARGUMENT_VERB + i] = options->argv[i];
    }

    /* Only the user's own program may print to standard output, and not where that would spoil a report. */
    const launch_t launch = {command, .manner = CHILD_TALKS_ON_FD_3,
                             .prints_to_stderr = program != HELPER_EXEC || console_of(options) != stdout,
                             .passed = {input, memento.inputs, memento.storage}};
    const child_t child = child_start(&launch);
    free(command);
    return child;
}

/* One that has died could not say why. oledsim-exec is not killed, since it has a program of its own to stop.
 */
static void reap(pid_t child, problem_t *problem, helper_t program)
{
    const child_end_t end = program == HELPER_EXEC ? child_wait(child) : child_kill(child);
    if (end.fate == CHILD_ENDED || !*problem->text) {
        return;
    }
    *problem = (problem_t){""};
    if (end.fate == CHILD_RAN_OUT_OF_TIME) {
        problem_set(problem, "it is past the limit of a minute's work for %s", names[program]);
    } else {
        problem_set(problem, "it was too much for %s, which ran out of memory or crashed (%s)",
                    names[program], end.signal_name);
    }
}

static bool run(feed_t *feed, stream_t *stream, helper_t program)
{
    stream_t relay;
    const int input = stream->fd < 0 ? 0 : binary_seekable(stream);
    const child_t child = input < 0 ? (child_t){.error = errno} : start(feed, program, input);
    if (input > 0) {
        close(input);
    }
    if (child.pid <= 0) {
        return FAIL(feed->problem, "cannot run %s: %s", names[program], strerror(child.error));
    }
    const bool opened = stream_adopt(&relay, child.socket, stream->name, &stream->options, feed->problem);
    const bool good = opened && read_relay(feed, &relay);
    stream->failed |= relay.failed;
    stream_close(&relay);
    reap(child.pid, feed->problem, program);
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
    const bool is_relayed = argc > ARGUMENT_VERB && strcmp(argv[ARGUMENT_FLAG], "--relay") == 0;
    const int verb = is_relayed ? span_index(span_of(argv[ARGUMENT_VERB]), verb_ids, VERB_COUNT) : -1;
    static char buffer[1 << 16];
    FILE *out = verb < 0 ? NULL : fdopen(RELAY_FD, "w");
    if (!out || setvbuf(out, buffer, _IOFBF, sizeof buffer) != 0) {
        complain(&(problem_t){
            "this program is part of oledsim; give the file to `oledsim run` or `oledsim check`"});
        return false;
    }
    if (!options_read(&it->options, (verb_t)verb, argc - ARGUMENT_VERB, argv + ARGUMENT_VERB, &it->problem)) {
        complain(&it->problem);
        return false;
    }
    it->options.wiring.module = *argv[ARGUMENT_MODULE] ? argv[ARGUMENT_MODULE] : NULL;
    it->options.script = *argv[ARGUMENT_SCRIPT] ? argv[ARGUMENT_SCRIPT] : NULL;
    fcntl(RELAY_FD, F_SETFD, FD_CLOEXEC);
    survive_closed_pipes();
    it->dry_run = strcmp(argv[ARGUMENT_KIND], "dry") == 0;
    it->memento =
        strcmp(argv[ARGUMENT_KIND], "remembered") == 0 ? (memento_t){INPUTS_FD, STORAGE_FD} : (memento_t){0};
    it->input = INPUT_FD;
    it->back = RELAY_FD;
    options_feed(&it->options, &it->feed, argv[ARGUMENT_NAME], &it->problem);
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
