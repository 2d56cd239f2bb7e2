/* oledsim exec and oledsim avr, and `run` with --view or --record: a run that can also be recorded, and
 * watched in the window. */
#include "frontends/cli/console.h"
#include "frontends/cli/verbs.h"
#include "frontends/common/delegate.h"
#include "sim/decode/trace_writer.h"
#include "sim/input/firmware.h"
#include "sim/input/input.h"
#include "sim/platform/process.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    job_t *job;
    feed_t *feed; /* that the engine sends to */
    console_t console;
    outfile_t record;
    trace_writer_t recorder;
    relay_t view;
    pid_t viewer;
    bool stopping;
} live_t;

static child_t start_viewer(const options_t *options, const char *path)
{
    const words_t style =
        words("--style=%s", style_ids[options->style == UNSET ? STYLE_GLASS : options->style]);
    const words_t colour =
        options->colour == UNSET ? words("--") : words("--colour=%s", colour_ids[options->colour]);
    const char *const command[] = {RELAYED_VIEW, style.s, colour.s, "-", NULL};
    return child_start(&(launch_t){command, path, CHILD_READS_SOCKET});
}

static bool open_view(live_t *live)
{
    feed_t *feed = &live->job->feed;
    char path[PATH_SIZE];
    if (!find_beside(path, sizeof path, "oledsim-view")) {
        return FAIL(feed->problem, "oledsim: --view needs the window, which was left out of this build");
    }
    if (!getenv("DISPLAY") && !getenv("WAYLAND_DISPLAY") && !getenv("SDL_VIDEODRIVER")) {
        return FAIL(
            feed->problem,
            "oledsim: there is no display for --view; without it, the panel is drawn in the terminal");
    }
    const child_t viewer = start_viewer(live->job->options, path);
    FILE *out = viewer.error ? NULL : fdopen(viewer.socket, "w");
    if (!out) {
        return FAIL(feed->problem, "oledsim: cannot start %s: %s", path,
                    strerror(viewer.error ? viewer.error : errno));
    }
    live->viewer = viewer.pid;
    survive_closed_pipes();
    feed_connect(feed, relay_sink(&live->view, feed, out));
    return true;
}

/* The engine reports many times a second, and this comes before each read. */
static bool pass_on(void *context, double done)
{
    live_t *live = context;
    const int engine = live->feed->link.back;
    int stop = interruption();
    (void)done;
    fflush(live->console.out);
    if (live->view.out && !relay_flush(&live->view)) {
        stop = SIGTERM;
    }
    for (control_t control; live->view.out && !stop && control_take(fileno(live->view.out), &control);) {
        if (control.kind == CONTROL_GONE) {
            stop = SIGTERM;
        } else {
            control_send(engine, control);
        }
    }
    if (stop && engine >= 0 && !live->stopping) {
        live->stopping = true;
        control_send(engine, (control_t){CONTROL_STOP, stop});
    }
    return true;
}

/* `avr` takes whatever is not for an ARM to be for an AVR, even a raw image that does not look like firmware.
 */
static bool run_helper(live_t *live, feed_t *feed, stream_t *input)
{
    helper_t engine = HELPER_EXEC;
    if (live->job->options->verb == VERB_AVR) {
        if (!stream_open(input, feed->name, &(stream_options_t){pass_on, live}, feed->problem)) {
            return false;
        }
        stream_fill(input);
        engine = firmware_kind(stream_unread(input)).engine == HELPER_ARM ? HELPER_ARM : HELPER_AVR;
    }
    if (!feed->link.delegate.has(engine)) {
        input->failed = true;
        return FAIL(feed->problem, "oledsim: this needs %s", link_lacks(&feed->link, engine));
    }
    return feed->link.delegate.run(feed, input, engine) && feed_start(feed);
}

static bool run_engine(live_t *live, feed_t *feed)
{
    const options_t *options = live->job->options;
    stream_t input = {feed->name, feed->problem, {pass_on, live}, .fd = -1};
    bool good = false;
    live->feed = feed;
    feed_connect(feed, console_sink(&live->console, options));
    catch_interrupt();
    if (options->verb == VERB_RUN) {
        good = input_read(feed, &(stream_options_t){pass_on, live, .baud = options->baud});
    } else {
        good = run_helper(live, feed, &input);
        if (!good && !input.failed) {
            problem_locate(feed->problem, "%s", feed->name);
        }
    }
    stream_close(&input);
    console_finish(&live->console);
    return good;
}

/* A program must not be run twice, so its traffic is kept, and that is read to choose the module. */
static bool run_then_choose(live_t *live)
{
    static feed_t first;
    job_t *job = live->job;
    relay_t relay;
    stream_t kept = {.fd = -1};
    if (job->options->view) {
        return FAIL(&job->problem,
                    "oledsim: --module auto chooses when the run has ended, so it cannot go with "
                    "--view; run once without it, and name that module");
    }
    FILE *file = scratch_file(&job->problem);
    if (!file) {
        return false;
    }
    options_feed(job->options, &first, job->feed.name, &job->problem);
    feed_connect(&first, relay_sink(&relay, &first, file));
    bool good = run_engine(live, &first);
    relay_finish(&relay);
    if (good && ferror(file)) {
        good =
            FAIL(&job->problem,
                 "oledsim: cannot keep the traffic for --module auto in a temporary file: is TMPDIR full?");
    }
    good = good && stream_reopen(&kept, fileno(file), first.name, NULL, &job->problem);
    good = good && input_read_with(read_relay, &job->feed, &kept);
    stream_close(&kept);
    feed_free(&first);
    fclose(file);
    return good;
}

static bool run_as_asked(live_t *live, const options_t *options)
{
    feed_t *feed = &live->job->feed;
    if (plan_wants_auto(&feed->plan) && options->verb != VERB_RUN) {
        return run_then_choose(live);
    }
    if (options->view && !open_view(live)) {
        return false;
    }
    return run_engine(live, feed);
}

static void run(live_t *live, const options_t *options)
{
    job_t *job = live->job;
    if (options->record && outfile_open(&live->record, options->record, &job->problem)) {
        feed_connect(&job->feed, trace_writer_sink(&live->recorder, live->record.file));
    }
    bool good = !*job->problem.text && run_as_asked(live, options);
    if (live->view.out) {
        relay_finish(&live->view);
        fclose(live->view.out);
    }
    if (good && live->record.file) {
        trace_writer_finish(&live->recorder);
        good = outfile_commit(&live->record, &job->problem);
    }
    outfile_discard(&live->record);
    if (good) {
        job_conclude(job);
    }
}

exit_status_t verb_live(const options_t *options)
{
    static live_t live;
    verdict_t verdict;
    int32_t status = 0; /* of the first program that fails */
    if (!verdict_open(&verdict, options)) {
        return EXIT_TROUBLE;
    }
    for (size_t i = 0; i < options_run_count(options) && !interruption(); i++) {
        const options_t one = options_for_run(options, i);
        live = (live_t){job_new(&one, one.input)};
        if (live.job) {
            run(&live, &one);
            status = status ? status : live.job->feed.link.live.status;
        }
        verdict_add(&verdict, live.job);
        job_free(live.job);
    }
    const exit_status_t found = verdict_close(&verdict);
    if (live.viewer > 0) {
        child_wait(live.viewer);
    }
    return status && found != EXIT_TROUBLE ? (exit_status_t)status : found;
}
