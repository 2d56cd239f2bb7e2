/* The reading of one input, which run, check and decode share. */
#include "frontends/cli/console.h"
#include "frontends/cli/verbs.h"
#include "sim/input/input.h"
#include "sim/platform/clock.h"
#include "sim/platform/process.h"

#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    double next; /* when to show it next, in seconds */
    bool shown, on_terminal;
} progress_t;

/* This comes before each read, so it also keeps the output of a live input flowing. */
static bool show_progress(void *context, double done)
{
    progress_t *progress = context;
    if (done < 0) {
        fflush(stdout);
    } else if (progress->on_terminal && wall_seconds() >= progress->next) {
        fprintf(stderr, "\rreading: %.0f %% ", 100 * done);
        progress->next = wall_seconds() + 0.1;
        progress->shown = true;
    }
    return true;
}

bool replay(feed_t *feed, const options_t *options)
{
    const bool alone = options_run_count(options) == 1;
    const bool listing = options->verb == VERB_DECODE && !options->output && isatty(STDOUT_FILENO);
    progress_t progress = {wall_seconds() + 0.5, false, alone && !listing && isatty(STDERR_FILENO)};
    stream_options_t stream = {alone ? show_progress : NULL, &progress, .baud = options->baud};
    struct stat status;
    int end_fd = -1;
    if (alone && stat(feed->name, &status) == 0 && S_ISCHR(status.st_mode)) {
        end_fd = catch_interrupt();
        stream.end_fd = &end_fd;
        if (progress.on_terminal) {
            fputs("listening; Ctrl-C ends the recording\n", stderr);
        }
    }
    console_t console;
    feed_connect(feed, console_sink(&console, options));
    const bool done = input_read(feed, &stream);
    console_finish(&console);
    feed_disconnect_last(feed);
    if (progress.shown) {
        fputs("\r\033[K", stderr); /* erases the line */
    }
    return done;
}

job_t *judge(const options_t *run)
{
    job_t *job = job_new(run, run->input);
    if (job && !*job->problem.text && job_animation_fits(job) && replay(&job->feed, run)) {
        job_conclude(job);
    }
    return job;
}
