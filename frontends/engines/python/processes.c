/* Starts the preparer and micropython, and talks to them. */
#include "frontends/common/command_line.h"
#include "frontends/engines/python/python.h"
#include "sim/platform/channel.h"
#include "sim/platform/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SILENT_SECONDS_MAX = 5 };

/* ---- The preparer ---- */

static bool find_home(processes_t *it, problem_t *problem)
{
    return find_beside(it->home, sizeof it->home, "oledsim-micropython") ||
           find_beside(it->home, sizeof it->home, "../share/oledsim/micropython") ||
           FAIL(problem, "the stand-ins for MicroPython are not installed beside oledsim-python");
}

static bool hear_preparer(processes_t *it, feed_t *feed, stream_t *answer)
{
    size_t length = 0;
    for (const char *line = NULL; (line = stream_line(answer, &length));) {
        const char *ready = answer_after(line, "ready ");
        if (ready && strchr(ready, ' ')) {
            it->board = words("%.*s", (int)strcspn(ready, " "), ready);
            snprintf(it->prepared, sizeof it->prepared, "%s", strchr(ready, ' ') + 1);
            return true;
        }
        if (answer_after(line, "refused ")) {
            return FAIL(feed->problem, "%s", answer_after(line, "refused "));
        }
        if (answer_after(line, "note ")) {
            feed_note(feed, "%s", answer_after(line, "note "));
        }
    }
    return FAIL(feed->problem, "its copy could not be made; that needs Python 3.9 or later");
}

bool processes_prepare(processes_t *it, const options_t *options, feed_t *feed)
{
    static const char start[] =
        "import sys; sys.path.insert(0, sys.argv.pop(1)); from preparer.main import main; main()";
    static stream_t answer; /* which stays open for as long as the copy is needed */
    command_line_t command = {{"python3", "-IB", "-c", start, it->home}, 5};
    command_line_add(&command, "--board", options->board);
    for (size_t i = 0; i < options->library_count; i++) {
        command_line_add(&command, "--library", options->libraries[i]);
    }
    command_line_add(&command, "--", feed->name);
    if (!find_home(it, feed->problem)) {
        return false;
    }
    const child_t preparer = child_start(&(launch_t){command.words, .manner = CHILD_TALKS_ON_STDIO});
    if (preparer.error) {
        return FAIL(feed->problem, "a MicroPython program needs python3 too: %s", strerror(preparer.error));
    }
    return stream_adopt(&answer, preparer.socket, feed->name, &(stream_options_t){NULL}, feed->problem) &&
           hear_preparer(it, feed, &answer);
}

/* ---- micropython ---- */

/* A trial run is in a process of its own, so naming the copy after the process keeps their files apart. */
bool processes_start(processes_t *it, bool follows_layout, problem_t *problem)
{
    static const char start[] = "import sys; sys.path[:] = [sys.argv[1]]; import stand_ins.start";
    const words_t heap = words("heapsize=%d", HEAP_SIZE);
    const words_t copy = words("%ld", (long)getpid());
    const command_line_t command = {{"micropython", "-X", heap.s, "-c", start, it->home, it->prepared, copy.s,
                                     follows_layout ? "layout" : "plain"},
                                    9};
    setenv("TZ", "UTC", true);
    const child_t child =
        child_start(&(launch_t){command.words, .manner = CHILD_IS_KEPT_APART, .prints_to_stderr = true});
    if (child.error == ENOENT) {
        return FAIL(
            problem,
            "this is a MicroPython program, and there is no `micropython` on the PATH; on Debian 13, "
            "`sudo apt install micropython`, and elsewhere take it from conda-forge or build its Unix port");
    }
    it->micropython = child.pid;
    it->link = child.socket;
    it->unread_from = it->unread_to = 0;
    return !child.error || FAIL(problem, "cannot run micropython: %s", strerror(child.error));
}

void processes_stop(processes_t *it)
{
    if (it->micropython) {
        child_kill(it->micropython);
        close(it->link);
    }
    it->micropython = 0;
}

/* The limit is on its processor time, so that a busy computer does not fail a sound program. */
static bool await_bytes(const processes_t *it, problem_t *problem)
{
    enum { LOOK_EVERY_MS = 200 };
    double since = -1;
    while (!await_either(it->link, -1, LOOK_EVERY_MS)) {
        const double used = child_seconds(it->micropython);
        since = since < 0 ? used : since;
        if (used - since > SILENT_SECONDS_MAX) {
            return FAIL(
                problem,
                "the program is past the limit of %d s of work with no call, sleep or turn of a `while` loop",
                SILENT_SECONDS_MAX);
        }
    }
    return true;
}

bool processes_read(processes_t *it, void *bytes, size_t count, problem_t *problem)
{
    for (uint8_t *at = bytes; count > 0;) {
        if (it->unread_from == it->unread_to) {
            const ssize_t received =
                await_bytes(it, problem) ? read(it->link, it->unread, sizeof it->unread) : -1;
            if (received <= 0) {
                return FAIL(problem,
                            "micropython has stopped by itself; oledsim needs its Unix port, 1.25 or later");
            }
            it->unread_from = 0;
            it->unread_to = (size_t)received;
        }
        const size_t part = MIN(count, it->unread_to - it->unread_from);
        memcpy(at, it->unread + it->unread_from, part);
        it->unread_from += part;
        at += part;
        count -= part;
    }
    return true;
}

/* If it has gone, the next read says so. */
void processes_write(const processes_t *it, const void *bytes, size_t count)
{
    for (const uint8_t *at = bytes; count > 0;) {
        const ssize_t sent = write(it->link, at, count);
        if (sent <= 0) {
            return;
        }
        at += sent;
        count -= (size_t)sent;
    }
}
