#include "frontends/common/job.h"

#include "frontends/common/goldens.h"
#include "sim/input/input.h"
#include "sim/output/terminal.h"
#include "sim/picture/png.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { PNG_GLASS_SCALE = 8, ANIMATION_GLASS_SCALE = 4 };

static bool take_picture(void *context, const simulation_t *simulation)
{
    snapshot_scanned(&((job_t *)context)->snapshot_at, simulation->scanout, &simulation->machine);
    return true;
}

static animation_plan_t plan_animation(const options_t *options, bool gif)
{
    return (animation_plan_t){
        gif ? options->gif : options->frames,
        options_appearance(options, gif ? STYLE_GLASS : STYLE_EXACT, ANIMATION_GLASS_SCALE, NULL),
        options->colour != UNSET,
        options->from == NEVER ? 0 : options->from,
        options->to,
        gif ? GIF_FRAME_TIME : 0};
}

static void attach_samplers(job_t *job)
{
    const options_t *options = job->options;
    if (options->at != NEVER) {
        job->at = (sampler_t){options->at,           options->at,           .interval = 1,
                              .needs_scanout = true, .visit = take_picture, .context = job};
        simulation_add(&job->simulation, &job->at);
    }
    if (options->gif) {
        const animation_plan_t plan = plan_animation(options, true);
        job->gif = gif_new(&plan, &job->simulation, &job->problem);
    }
    if (options->frames) {
        const animation_plan_t plan = plan_animation(options, false);
        job->frames = frames_new(&plan, &job->simulation, &job->problem);
    }
    job->meter = options->stats ? calloc(1, sizeof *job->meter) : NULL;
    if (job->meter) {
        meter_attach(job->meter, &job->simulation);
    } else if (options->stats) {
        problem_set(&job->problem, "out of memory");
    }
}

job_t *job_new(const options_t *options, const char *name)
{
    job_t *job = calloc(1, sizeof *job);
    if (!job) {
        return NULL;
    }
    job->options = options;
    job->result =
        (result_t){&job->feed, .show_timing = options->timing, .fail_on = (severity_t)(options->fail_on + 1)};
    job->result.show_layout = options->layout;
    job->result.script = options->script;
    job->result.one_of_many = options->script_count > 1;
    job->result.comparisons = &job->simulation.comparisons;
    job->result.colour = options->colour;
    job->simulation.comparisons.accept = options->accept;
    job->simulation.comparisons.keeps = true;
    job->simulation.comparisons.has_diff = options->diff || options->report == REPORT_HTML;
    options_feed(options, &job->feed, name, &job->problem);
    feed_connect(&job->feed, simulation_sink(&job->simulation));
    attach_samplers(job);
    return job;
}

/* Reads the file once beforehand, only to count frames. That reading has no optional programs, so firmware is
 * not run twice. Any other fault is left for the real run to report. */
bool job_animation_fits(job_t *job)
{
    const options_t *options = job->options;
    struct stat status;
    if ((!options->gif && !options->frames) || stat(job->feed.name, &status) < 0 ||
        !S_ISREG(status.st_mode)) {
        return true;
    }
    struct {
        feed_t feed;
        problem_t problem;
        simulation_t simulation;
        grabber_t grabber;
    } *dry = calloc(1, sizeof *dry);
    if (!dry) {
        return FAIL(&job->problem, "out of memory");
    }
    const animation_plan_t plan = plan_animation(options, !options->frames);
    feed_init(&dry->feed, job->feed.name, &options->wiring, &dry->problem);
    feed_connect(&dry->feed, simulation_sink(&dry->simulation));
    grabber_attach_counter(&dry->grabber, &plan, &dry->simulation, &dry->problem);
    input_read(&dry->feed, NULL);
    const bool fits = !dry->grabber.too_long || FAIL(&job->problem, "%s", dry->problem.text);
    simulation_free(&dry->simulation);
    feed_free(&dry->feed);
    free(dry);
    return fits;
}

void job_free(job_t *job)
{
    if (job) {
        gif_free(job->gif);
        frames_free(job->frames);
        free(job->meter);
        simulation_free(&job->simulation);
        feed_free(&job->feed);
    }
    free(job);
}

/* ---- The end ---- */

static const snapshot_t *snapshot_of(const job_t *job)
{
    return job->options->at == NEVER ? &job->outcome.snapshot : &job->snapshot_at;
}

static bool save_pictures(job_t *job)
{
    const options_t *options = job->options;
    const glass_t *glass = &job->feed.plan.setup.module.glass;
    const appearance_t appearance = options_appearance(options, STYLE_EXACT, PNG_GLASS_SCALE, glass);
    problem_t *problem = &job->problem;
    image_t image = {0};
    bool good = true;
    if (options->png) {
        const snapshot_t *snapshot = snapshot_of(job);
        good = image_render(&image, &snapshot->picture, &snapshot->glow, glass, appearance, problem);
        good = good && png_save(&image, options->png, problem);
    }
    good = good && goldens_save_diffs(options, &job->simulation.comparisons, &job->feed);
    image_free(&image);
    return good && (!job->gif || gif_finish(job->gif));
}

static bool compare_golden(job_t *job)
{
    const options_t *options = job->options;
    const place_t place = {options->at == NEVER ? job->outcome.machine.chip.now : options->at};
    return !options->expect ||
           comparisons_add(&job->simulation.comparisons, &job->feed, &job->outcome.rules.findings, place,
                           &snapshot_of(job)->picture, options->expect);
}

bool job_conclude(job_t *job)
{
    const options_t *options = job->options;
    if (options->layout && !job->feed.screen) {
        return FAIL(&job->problem, "%s: --layout " NEEDS_DRAWING_CALLS, job->feed.name);
    }
    simulation_conclude(&job->simulation, &job->outcome);
    /* An animation runs on until the eye has settled too. */
    const ps_t settled = job->outcome.machine.chip.now;
    const ps_t end =
        MAX(settled + PERSISTENCE + 40 * MILLISECOND, options->from == NEVER ? 0 : options->from);
    if (job->meter) {
        job->meter->sampler.until = settled;
    }
    if (!input_has_display(&job->feed, &job->outcome.machine, &job->outcome.rules.findings) ||
        !simulation_run_out(&job->simulation, end) || !compare_golden(job) || !save_pictures(job)) {
        return false;
    }
    if (options->accept) {
        goldens_note_accepted(&job->simulation.comparisons, &job->feed);
    }
    if (job->frames && frames_strays(job->frames)) {
        feed_note(&job->feed, "%s also holds pictures that this run did not write", options->frames);
    }
    if (job->meter) {
        job->stats = meter_read(job->meter, &job->simulation);
        job->result.stats = &job->stats;
    }
    simulation_explain(&job->simulation, &job->outcome);
    job->result.outcome = &job->outcome;
    job->result.snapshot = snapshot_of(job);
    return true;
}

/* ---- The verdict ---- */

bool verdict_open(verdict_t *verdict, const options_t *options)
{
    problem_t problem = {""};
    *verdict = (verdict_t){{(report_format_t)options->report, stdout}};
    verdict->draw = options->verb != VERB_CHECK &&
                    (options->output ? strcmp(options->output, "-") != 0 : options->report == REPORT_TEXT);
    bool good = !options->output || outfile_open(&verdict->file, options->output, &problem);
    verdict->report.out = options->output ? verdict->file.file : stdout;
    verdict->report.colour = good && terminal_of(verdict->report.out).colours != COLOURS_NONE;
    good = good && report_begin(&verdict->report, &problem);
    if (!good) {
        outfile_discard(&verdict->file);
        complain(&problem);
    }
    return good;
}

/* An HTML report in a file leaves standard output free. One run then serves a pull request's annotations too.
 */
static void tell_beside_html(const verdict_t *verdict, const job_t *job)
{
    if (verdict->report.format != REPORT_HTML || !verdict->file.file ||
        strcmp(verdict->file.path, "-") == 0) {
        return;
    }
    text_result(stdout, terminal_of(stdout).colours != COLOURS_NONE, &job->result);
    if (getenv("GITHUB_ACTIONS")) {
        github_result(stdout, &job->result);
    }
}

void verdict_add(verdict_t *verdict, const job_t *job)
{
    if (!job) {
        verdict->status = complain(&(problem_t){"oledsim: out of memory"});
        return;
    }
    const options_t *options = job->options;
    exit_status_t status = EXIT_PASSED;
    if (!job->result.outcome) {
        status = complain(&job->problem);
    } else if (!result_passed(&job->result)) {
        status = EXIT_FINDINGS;
    }
    verdict->status = MAX(verdict->status, status);
    verdict->clashed |= job->feed.outputs.clashed;
    if (verdict->draw && job->result.outcome) {
        const glass_t *glass = &job->feed.plan.setup.module.glass;
        terminal_draw(stdout, terminal_of(stdout), &snapshot_of(job)->picture, glass,
                      options_appearance(options, STYLE_GLASS, 1, glass).colour);
    }
    report_add(&verdict->report, &job->result);
    tell_beside_html(verdict, job);
}

exit_status_t verdict_close(verdict_t *verdict)
{
    problem_t problem = {""};
    /* A text report with nothing in it does not replace an earlier one. */
    const bool nothing =
        verdict->report.errors == verdict->report.inputs && verdict->report.format == REPORT_TEXT;
    bool good = report_end(&verdict->report, &problem);
    if (good && verdict->file.file && !nothing && !verdict->clashed) {
        good = outfile_commit(&verdict->file, &problem);
    }
    outfile_discard(&verdict->file);
    return finish_output(good ? verdict->status : complain(&problem));
}
