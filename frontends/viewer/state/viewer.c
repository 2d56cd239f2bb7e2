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
    if (faster && viewer->speed + 1 < COUNT_OF(speeds)) {
        viewer->speed++;
    } else if (!faster && viewer->speed > 0) {
        viewer->speed--;
    }
    viewer_tell_firmware(viewer);
}

void viewer_resize(viewer_t *viewer, metrics_t metrics)
{
    const load_status_t *status = &viewer->status;
    const contents_t contents = {
        .findings = viewer->host_shows_words ? NO_FINDINGS_PANE : status->findings.count,
        .serial = status->has_serial,
        .board = status->live.running,
        .knob_rows = viewer_knob_rows(viewer),
        .elements = status->has_layout,
        .tab = viewer->tab,
    };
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
    const overview_t *overview = &viewer->player.overview;
    if (time == NEVER) {
        viewer->cursor = overview->rest;
    } else {
        viewer->cursor = MAX(MIN(time, overview->end), overview->start);
    }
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

/* While firmware runs, a jump stops just short of the end, since a cursor at the end would follow it. */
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

/* A nameless file, whose descriptor is above those that an engine is given; or 0 if there is none. */
static int open_scratch(void)
{
    enum { FIRST_SPARE_FD = 10 };
    FILE *file = scratch_file(&(problem_t){""});
    if (!file) {
        return 0;
    }
    const int fd = fcntl(fileno(file), F_DUPFD_CLOEXEC, FIRST_SPARE_FD);
    fclose(file);
    return MAX(fd, 0);
}

void viewer_forget_inputs(viewer_t *viewer)
{
    document_close(viewer->coming);
    viewer->coming = NULL;
    close_memento(viewer);
    const memento_t fresh = {open_scratch(), open_scratch()};
    if (fresh.inputs && fresh.storage) {
        viewer->memento = fresh;
    } else if (fresh.inputs || fresh.storage) {
        close(MAX(fresh.inputs, fresh.storage));
    }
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

/* Standard input, a pipe or a device can be read only once. A file that is missing may yet appear. */
static bool is_rereadable(const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0) {
        return false;
    }
    return stat(path, &status) < 0 || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode);
}

void viewer_open(viewer_t *viewer, const char *path)
{
    const bool first = !*viewer->path;
    snprintf(viewer->path, sizeof viewer->path, "%s", path);
    viewer->rereadable = is_rereadable(path);
    viewer->module = NULL;
    viewer->at_end = !first || viewer->options->at == NEVER;
    viewer->cursor = viewer->at_end ? 0 : viewer->options->at;
    viewer->playing = false;
    viewer->measuring = false;
    viewer->finding = 0;
    viewer_forget_inputs(viewer);
    viewer_load(viewer);
}

static void refresh_shown(viewer_t *viewer)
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
        viewer->cursor = wanted; /* the reading may not have got that far yet */
    } else if (viewer->ready) {
        viewer->at_end = wanted >= viewer->player.overview.end;
    }
}

/* A new reading replaces the one on show when it is complete. It does so sooner if there is nothing good to
 * keep, or if the input is live. */
static bool coming_can_be_shown(const viewer_t *viewer)
{
    const load_status_t *status = &viewer->coming_status;
    const bool has_caught_up = status->live.running && !status->live.hurrying;
    return status->state == LOAD_DONE || !viewer->ready || !viewer->rereadable || has_caught_up;
}

static void replace_shown(viewer_t *viewer)
{
    viewer->paused = false;
    viewer->told_speed = NORMAL_SPEED;
    document_close(viewer->shown);
    viewer->shown = viewer->coming;
    viewer->player.history = NULL;
    viewer->inspection = (inspection_t){.outlines = viewer->inspection.outlines};
    viewer->coming = NULL;
    *viewer->error.text = '\0';
}

void viewer_update(viewer_t *viewer)
{
    if (viewer->coming) {
        document_status(viewer->coming, &viewer->coming_status);
        if (coming_can_be_shown(viewer)) {
            replace_shown(viewer);
        } else if (viewer->coming_status.state == LOAD_FAILED) {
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
        refresh_shown(viewer);
        viewer_tell_firmware(viewer);
    }
}
