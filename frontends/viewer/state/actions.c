/* What the keys and buttons do. */
#include "frontends/viewer/state/viewer.h"
#include "sim/picture/png.h"
#include "sim/profile/profile.h"

#include <string.h>
#include <unistd.h>

appearance_t viewer_appearance(const viewer_t *viewer)
{
    const colour_t own = viewer_module(viewer)->glass.colour;
    return (appearance_t){viewer->style, (unsigned)viewer_zoom_level(viewer),
                          viewer->colour == UNSET ? own : (colour_t)viewer->colour};
}

words_t viewer_free_name(void)
{
    words_t name;
    unsigned number = 1;
    do {
        name = words("oledsim-%u.png", number++);
    } while (access(name.s, F_OK) == 0);
    return name;
}

void viewer_saved(viewer_t *viewer, const char *name, const problem_t *problem)
{
    if (*problem->text) {
        snprintf(viewer->message, sizeof viewer->message, "%.*s", (int)sizeof viewer->message - 1,
                 problem->text);
    } else {
        snprintf(viewer->message, sizeof viewer->message, "saved %s", name);
    }
}

/* An exact picture is saved at scale 1, so that it can serve as a golden one. */
static void save_panel(viewer_t *viewer)
{
    const snapshot_t *snapshot = &viewer->player.snapshot;
    const words_t name = viewer_free_name();
    appearance_t appearance = viewer_appearance(viewer);
    problem_t problem = {""};
    image_t image = {0};
    if (appearance.style == STYLE_EXACT) {
        appearance.scale = 1;
    }
    if (image_render(&image, &snapshot->picture, &snapshot->glow, &viewer_module(viewer)->glass, appearance,
                     &problem)) {
        png_save(&image, name.s, &problem);
    }
    image_free(&image);
    viewer_saved(viewer, name.s, &problem);
}

static void reload(viewer_t *viewer, bool afresh)
{
    if (!viewer->rereadable) {
        snprintf(viewer->message, sizeof viewer->message, "a live input cannot be read again");
        return;
    }
    if (afresh) {
        viewer_forget_inputs(viewer);
        viewer->at_end = true;
    }
    viewer_load(viewer);
}

/* The next or the previous place in a list that wraps round. */
static size_t step_round(size_t index, size_t count, bool forward)
{
    return (forward ? index + 1 : index + count - 1) % count;
}

static void switch_module(viewer_t *viewer, bool forward)
{
    const char *current = viewer->module ? viewer->module : viewer_module(viewer)->id;
    size_t index = 0;
    while (index + 1 < builtin_profile_count && strcmp(builtin_profiles[index].id, current) != 0) {
        index++;
    }
    viewer->module = builtin_profiles[step_round(index, builtin_profile_count, forward)].id;
    viewer->measuring = false;
    reload(viewer, false);
}

void viewer_show_finding(viewer_t *viewer, size_t index)
{
    if (index < viewer->status.findings.count) {
        viewer->finding = index;
        viewer_jump(viewer, viewer->status.findings.list[index].place.at);
    }
}

/* The first press goes to the finding that is already selected. */
static void step_finding(viewer_t *viewer, bool forward)
{
    const findings_t *findings = &viewer->status.findings;
    if (findings->count == 0) {
        return;
    }
    size_t index = viewer->finding % findings->count;
    const bool is_at_selected = viewer->cursor == findings->list[viewer->finding].place.at;
    if (is_at_selected) {
        index = step_round(index, findings->count, forward);
    }
    viewer_show_finding(viewer, index);
}

/* From ACT_PREVIOUS_COMMAND, the actions come in pairs of back and forward, in the order of stride_t. */
static void take_stride(viewer_t *viewer, action_t action)
{
    const unsigned index = action - ACT_PREVIOUS_COMMAND;
    const stride_t stride = (stride_t)(index / 2);
    const bool forward = index % 2;
    viewer_jump(viewer, player_stride(&viewer->player, stride, forward));
}

static void play_or_pause(viewer_t *viewer)
{
    if (viewer_is_live(viewer)) {
        viewer_jump(viewer, viewer->cursor);
        return;
    }
    viewer->playing = !viewer->playing;
    const bool has_ended = viewer->cursor >= viewer->player.overview.end && !viewer->status.live.running;
    viewer_seek(viewer, viewer->playing && has_ended ? 0 : viewer->cursor);
}

static void act_on_machine(viewer_t *viewer, action_t action)
{
    const box_t pane = viewer->layout.glass;
    const point_t middle = {pane.x + pane.w / 2, pane.y + pane.h / 2};
    switch (action) {
    case ACT_PLAY: play_or_pause(viewer); break;
    case ACT_START: viewer_seek(viewer, 0); break;
    case ACT_END: viewer_seek(viewer, NEVER); break;
    case ACT_PREVIOUS_FINDING:
    case ACT_NEXT_FINDING: step_finding(viewer, action == ACT_NEXT_FINDING); break;
    case ACT_PREVIOUS_ELEMENT:
    case ACT_NEXT_ELEMENT:
    case ACT_PREVIOUS_CALL:
    case ACT_NEXT_CALL:
    case ACT_GO_TO_CHANGE: viewer_act_on_elements(viewer, action); break;
    case ACT_PICK_PIXEL: viewer_toggle_picking(viewer); break;
    case ACT_NEXT_TAB: viewer->tab = (viewer->tab + 1) % TAB_COUNT; break;
    case ACT_ZOOM_OUT: viewer_zoom(viewer, -1, middle); break;
    case ACT_ZOOM_IN: viewer_zoom(viewer, 1, middle); break;
    case ACT_COLOUR:
        viewer->colour = (int)(viewer_appearance(viewer).colour + 1) % COLOUR_COUNT;
        viewer->style = STYLE_GLASS;
        break;
    case ACT_PREVIOUS_MODULE:
    case ACT_NEXT_MODULE: switch_module(viewer, action == ACT_NEXT_MODULE); break;
    case ACT_SAVE_PANEL: save_panel(viewer); break;
    default: take_stride(viewer, action); break;
    }
}

void viewer_act(viewer_t *viewer, action_t action)
{
    bool *const toggles[ACT_COUNT] = {
        [ACT_LOOP] = &viewer->looping,
        [ACT_GRID] = &viewer->grid,
        [ACT_OUTLINES] = &viewer->inspection.outlines,
        [ACT_DIFFERENCES] = &viewer->differences,
        [ACT_PANEL_ONLY] = &viewer->panel_only,
        [ACT_HELP] = &viewer->help,
        [ACT_QUIT] = &viewer->quit,
        [ACT_SAVE_WINDOW] = &viewer->save_window,
        [ACT_ESCAPE] = viewer->help ? &viewer->help : &viewer->quit,
    };
    *viewer->message = '\0';
    if (toggles[action]) {
        *toggles[action] = !*toggles[action];
    } else if (action == ACT_SLOWER || action == ACT_FASTER) {
        viewer_change_speed(viewer, action == ACT_FASTER);
    } else if (action == ACT_STYLE) {
        viewer->style = viewer->style == STYLE_EXACT ? STYLE_GLASS : STYLE_EXACT;
    } else if (action == ACT_FIT) {
        viewer->zoom = 0;
        viewer->pan = (point_t){0, 0};
    } else if (action == ACT_TYPING) {
        viewer->typing = !viewer->typing && viewer->status.live.running && viewer->status.has_serial;
    } else if (action == ACT_RELOAD || action == ACT_START_AFRESH) {
        reload(viewer, action == ACT_START_AFRESH);
    } else if (action == ACT_REBOOT) {
        viewer_send_control(viewer, (control_t){CONTROL_REBOOT});
    } else if (action == ACT_SAVE_SCRIPT && viewer->shown) {
        document_control(viewer->shown, (control_t){CONTROL_SAVE_SCRIPT});
    } else if (viewer->ready) {
        act_on_machine(viewer, action);
    }
    viewer_resize(viewer, viewer->metrics);
    viewer_inspect(viewer);
}
