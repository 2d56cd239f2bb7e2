#include "frontends/desktop/watch.h"

#include "sim/input/input.h"
#include "sim/platform/channel.h"
#include "sim/platform/clock.h"
#include "sim/platform/device.h"
#include "sim/platform/thread.h"

#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { INTERVAL_MS = 100, SETTLE_MS = 30, ENTRIES_MAX = 5000, DEPTH_MAX = 8 };

struct file_watch {
    thread_t thread;
    int stop[2];
    int events;
    bool polls; /* since no event would tell of a change */
    notify_t *saved;
    char paths[WATCHED_FILES][PATH_SIZE];
    char folder[PATH_SIZE]; /* of a project, or empty */
    uint64_t seen;
};

/* A hash of when the file changed, and to what size. Marks are added up, so the order of a folder's files
 * does not matter. */
static uint64_t mark_of(const struct stat *status)
{
    const uint64_t changed =
        (uint64_t)status->st_mtim.tv_sec * 1000000000 + (uint64_t)status->st_mtim.tv_nsec;
    return (changed ^ (uint64_t)status->st_size << 40 ^ status->st_ino << 20) * UINT64_C(0x9E3779B97F4A7C15);
}

static bool is_source(const FTSENT *entry)
{
    const char *dot = strrchr(entry->fts_name, '.');
    const span_t name = span_of(entry->fts_name);
    return (dot && span_in(span_of(dot),
                           ".ino|.pde|.c|.cc|.cpp|.cxx|.h|.hh|.hpp|.inc|.xbm|.ini|.yaml|.py|.json") >= 0) ||
           span_is(name, "CMakeLists.txt") || span_starts(name, "sdkconfig") ||
           span_starts(name, "Kconfig") || strcmp(entry->fts_parent->fts_name, "data") == 0;
}

static uint64_t mark_of_folder(char *folder)
{
    uint64_t mark = 0;
    FTS *walk = fts_open((char *[]){folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    FTSENT *entry = NULL;
    for (size_t count = 0; walk && count < ENTRIES_MAX && (entry = fts_read(walk)); count++) {
        const bool is_ours =
            entry->fts_level == 0 ||
            (*entry->fts_name != '.' && span_in(span_of(entry->fts_name), "build|managed_components") < 0);
        if (!is_ours || entry->fts_level > DEPTH_MAX) {
            fts_set(walk, entry, FTS_SKIP);
        } else if (entry->fts_info == FTS_F && is_source(entry)) {
            mark += mark_of(entry->fts_statp);
        }
    }
    if (walk) {
        fts_close(walk);
    }
    return mark;
}

static uint64_t mark_of_all(file_watch_t *watch)
{
    uint64_t mark = *watch->folder ? mark_of_folder(watch->folder) : 0;
    struct stat status;
    for (size_t i = 0; i < WATCHED_FILES; i++) {
        mark += stat(watch->paths[i], &status) == 0 && S_ISREG(status.st_mode) ? mark_of(&status) : 0;
    }
    return mark;
}

/* False once the watch has been stopped. */
static bool wait_for_news(const file_watch_t *watch, int milliseconds)
{
    const unsigned ready = await_either(watch->stop[0], watch->events, milliseconds);
    if (ready & READY_SECOND) {
        save_news_clear(watch->events);
    }
    return !(ready & READY_FIRST);
}

/* Editors often save by renaming a new file over the old one, so it is the folder that is watched. */
static bool gets_events(const file_watch_t *watch, const char *path)
{
    char real[PATH_SIZE];
    char folder[PATH_SIZE];
    if (!realpath(path, real)) {
        return true;
    }
    path_beside(folder, real, span_of("."));
    return save_news_add(watch->events, folder);
}

/* A change counts once it has stopped, so that a file is not read half written. A slow drive is asked less
 * often. */
static void *wait_for_saves(void *context)
{
    file_watch_t *watch = context;
    uint64_t last = watch->seen;
    for (int interval = INTERVAL_MS; wait_for_news(watch, interval);) {
        const double began = wall_seconds();
        const uint64_t mark = mark_of_all(watch);
        if (mark == last && mark != watch->seen) {
            watch->seen = mark;
            watch->saved();
        }
        last = mark;
        const int rest =
            watch->polls ? MAX(INTERVAL_MS, (int)(5000 * (wall_seconds() - began))) : WAIT_FOR_EVER;
        interval = mark != watch->seen ? SETTLE_MS : rest;
    }
    return NULL;
}

file_watch_t *watch_start(const char *const paths[WATCHED_FILES], notify_t *saved)
{
    file_watch_t *watch = calloc(1, sizeof *watch);
    if (!watch || !pipe_open(watch->stop)) {
        free(watch);
        return NULL;
    }
    watch->saved = saved;
    watch->events = save_news_open();
    for (size_t i = 0; i < WATCHED_FILES; i++) {
        snprintf(watch->paths[i], PATH_SIZE, "%s", paths[i] ? paths[i] : "");
        watch->polls |= !gets_events(watch, watch->paths[i]);
    }
    watch->polls |= input_project_folder(watch->paths[0], watch->folder);
    watch->seen = mark_of_all(watch);
    if (!thread_start(&watch->thread, wait_for_saves, watch)) {
        close(watch->stop[0]);
        close(watch->stop[1]);
        close(watch->events);
        free(watch);
        return NULL;
    }
    return watch;
}

void watch_stop(file_watch_t *watch)
{
    if (watch) {
        close(watch->stop[1]);
        thread_join(&watch->thread);
        close(watch->stop[0]);
        close(watch->events);
        free(watch);
    }
}
