/* Loading, reloading and moving through time. */
#include "frontends/viewer/state/viewer.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const double speeds[] = {0.0001, 0.001, 0.01, 0.1, 0.5, 1, 2, 10, 100};
enum { NORMAL_SPEED = 5 };

viewer_t *viewer_new(const options_t *options, notify_t *notify)
{
    viewer_t *viewer = calloc(1, sizeof *viewer);
    if (viewer) {
        viewer->options = options;
        viewer->notify = notify;
        viewer->speed = NORMAL_SPEED;
        viewer->style = options->style == UNSET ? STYLE_GLASS : (style_t)options->style;
        viewer->colour = options->colour;
        viewer->zoom = (int)options->scale;
        viewer->differences = true;
        viewer->mouse = (point_t){-1, -1};
        viewer->metrics = (metrics_t){1, 1, 1, 1};
    }
    return viewer;
}

static void close_memento(viewer_t *viewer)
{
    if (viewer->memento.inputs) {
        close(viewer->memento.inputs);
        close(viewer->memento.storage);
    }
    viewer->memento = (memento_t){0};
}

void viewer_free(viewer_t *viewer)
{
    if (viewer) {
        document_close(viewer->coming);
        document_close(viewer->shown);
        close_memento(viewer);
    }
    free(viewer);
}

double viewer_speed(const viewer_t *viewer)
{
    return speeds[viewer->speed];
}

void viewer_change_speed(viewer_t *viewer, bool faster)
{
    viewer->speed = faster ? MIN(viewer->speed + 1, COUNT_OF(speeds) - 1) : MAX(viewer->speed, 1) - 1;
    viewer_tell_firmware(viewer);
}

void viewer_resize(viewer_t *viewer, metrics_t metrics)
{
    const load_status_t *status = &viewer->status;
    const contents_t contents = {viewer->host_shows_words ? NO_FINDINGS_PANE : status->findings.count,
                                 status->has_serial,
                                 status->live.running,
                                 viewer_knob_rows(viewer),
                                 status->has_layout,
                                 viewer->tab};
    viewer->metrics = metrics;
    viewer->layout = layout_of(metrics, viewer->ready ? viewer_module(viewer) : NULL, contents,
                               viewer->panel_only ? ARRANGE_PANEL : viewer->arrangement);
}

/* ---- Time ---- */

static void compare_golden(viewer_t *viewer)
{
    problem_t problem = {""};
    const char *path = viewer->options->expect;
    viewer->has_golden =
        path && golden_compare(&viewer->golden, &viewer->player.snapshot.picture, path, &problem);
    if (path && !viewer->has_golden) {
        snprintf(viewer->message, sizeof viewer->message, "%s", problem.text);
    }
}

/* Firmware waits while the cursor is behind it, so that nothing is missed, and while a new build catches up.
 */
void viewer_tell_firmware(viewer_t *viewer)
{
    const bool is_behind = !viewer->at_end && viewer->ready && viewer->cursor <= viewer->player.overview.end;
    const bool must_wait = (is_behind && !viewer->status.live.hurrying) || viewer->coming;
    if (!viewer->shown || !viewer->status.live.running) {
        return;
    }
    if (viewer->paused != must_wait) {
        viewer->paused = must_wait;
        document_control(viewer->shown, (control_t){CONTROL_PAUSE, must_wait});
    }
    if (viewer->told_speed != viewer->speed) {
        viewer->told_speed = viewer->speed;
        document_control(viewer->shown,
                         (control_t){CONTROL_SPEED, (int32_t)lround(viewer_speed(viewer) * SPEED_STEPS)});
    }
}

static void move_cursor(viewer_t *viewer, ps_t time)
{
    viewer->cursor = time == NEVER
                         ? viewer->player.overview.rest
                         : MAX(MIN(time, viewer->player.overview.end), viewer->player.overview.start);
    player_seek(&viewer->player, viewer->cursor);
    compare_golden(viewer);
    viewer_load_screen(viewer);
    viewer_inspect(viewer);
}

void viewer_seek(viewer_t *viewer, ps_t time)
{
    if (viewer->ready) {
        viewer->at_end = time >= viewer->player.overview.end;
        move_cursor(viewer, time);
        viewer_tell_firmware(viewer);
    }
}

void viewer_jump(viewer_t *viewer, ps_t time)
{
    viewer->playing = false;
    viewer_seek(viewer, viewer->status.live.running ? MIN(time, viewer->player.overview.end - 1) : time);
}

void viewer_tick(viewer_t *viewer, double wall_seconds)
{
    if (!viewer->playing || !viewer->ready) {
        return;
    }
    const ps_t end = viewer->player.overview.end;
    const ps_t time = viewer->cursor + (ps_t)(MIN(wall_seconds, 1) * viewer_speed(viewer) * (double)SECOND);
    viewer->playing = time < end || viewer->looping;
    viewer_seek(viewer, viewer->looping ? time % end : time);
}

/* ---- Loading ---- */

/* A nameless file, clear of the descriptors that an engine is given; or 0. */
static int open_scratch(void)
{
    enum { FIRST_SPARE_FD = 10 };
    FILE *file = scratch_file(&(problem_t){""});
    const int fd = file ? fcntl(fileno(file), F_DUPFD_CLOEXEC, FIRST_SPARE_FD) : 0;
    if (file) {
        fclose(file);
    }
    return MAX(fd, 0);
}

void viewer_forget_inputs(viewer_t *viewer)
{
    document_close(viewer->coming);
    viewer->coming = NULL;
    close_memento(viewer);
    const memento_t fresh = {open_scratch(), open_scratch()};
    viewer->memento = fresh.inputs && fresh.storage ? fresh : viewer->memento;
}

void viewer_load(viewer_t *viewer)
{
    document_close(viewer->coming);
    viewer->coming =
        document_open(viewer->options, viewer->path, viewer->module, viewer->memento, viewer->notify);
    viewer->coming_status.done = 0;
    viewer->coming_status.live.hurrying = false;
    if (viewer->coming) {
        viewer_tell_firmware(viewer);
        document_start(viewer->coming);
    } else {
        problem_set(&viewer->error, "%s: there is no memory to read it", viewer->path);
    }
}

void viewer_open(viewer_t *viewer, const char *path)
{
    struct stat status;
    const bool first = !*viewer->path;
    snprintf(viewer->path, sizeof viewer->path, "%s", path);
    viewer->rereadable = strcmp(path, "-") != 0 &&
                         (stat(path, &status) < 0 || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode));
    viewer->module = NULL;
    viewer->at_end = !first || viewer->options->at == NEVER;
    viewer->cursor = viewer->at_end ? 0 : viewer->options->at;
    viewer->playing = viewer->measuring = false;
    viewer->finding = 0;
    viewer_forget_inputs(viewer);
    viewer_load(viewer);
}

static void show(viewer_t *viewer)
{
    const ps_t wanted = viewer->at_end ? NEVER : viewer->cursor;
    viewer->ready = player_follow(&viewer->player, document_history(viewer->shown));
    viewer->finding = MIN(viewer->finding, MAX(viewer->status.findings.count, 1) - 1);
    viewer->knob_scroll = MIN(viewer->knob_scroll, viewer_knob_rows(viewer));
    viewer->typing &= viewer->status.live.running;
    viewer_resize(viewer, viewer->metrics);
    if (viewer->ready) {
        move_cursor(viewer, wanted);
    }
    if (viewer->status.state == LOAD_READING && !viewer->at_end) {
        viewer->cursor = wanted; /* which may not have been read yet */
    } else if (viewer->ready) {
        viewer->at_end = wanted >= viewer->player.overview.end;
    }
}

void viewer_update(viewer_t *viewer)
{
    if (viewer->coming) {
        document_status(viewer->coming, &viewer->coming_status);
        const load_state_t state = viewer->coming_status.state;
        /* With nothing good to keep, or with a live input, it is shown as it comes. */
        const live_state_t *live = &viewer->coming_status.live;
        if (state == LOAD_DONE || !viewer->ready || !viewer->rereadable ||
            (live->running && !live->hurrying)) {
            viewer->paused = false;
            viewer->told_speed = NORMAL_SPEED;
            document_close(viewer->shown);
            viewer->shown = viewer->coming;
            viewer->player.history = NULL;
            viewer->inspection = (inspection_t){.outlines = viewer->inspection.outlines};
            viewer->coming = NULL;
            *viewer->error.text = '\0';
        } else if (state == LOAD_FAILED) {
            viewer->error = viewer->coming_status.problem;
            document_close(viewer->coming);
            viewer->coming = NULL;
        }
    }
    if (viewer->shown && !viewer->coming) {
        document_status(viewer->shown, &viewer->status);
        if (viewer->status.state == LOAD_FAILED && !*viewer->error.text) {
            viewer->error = viewer->status.problem;
        }
        show(viewer);
        viewer_tell_firmware(viewer);
    }
}
