/* Where things are on the screen, and what the mouse does to them. */
#include "frontends/viewer/state/viewer.h"

#include <stdlib.h>

int viewer_zoom_level(const viewer_t *viewer)
{
    return viewer->zoom ? viewer->zoom : viewer->layout.fit_zoom;
}

/* The glass is centred in what the rulers leave of its pane. */
box_t viewer_glass_box(const viewer_t *viewer)
{
    const glass_t *glass = &viewer_module(viewer)->glass;
    const box_t pane = viewer->layout.glass;
    const point_t rulers = viewer->layout.rulers;
    const int zoom = viewer_zoom_level(viewer);
    const int w = glass->width * zoom;
    const int h = glass->height * zoom;
    return (box_t){pane.x + (pane.w + rulers.x - w) / 2 + viewer->pan.x,
                   pane.y + (pane.h + rulers.y - h) / 2 + viewer->pan.y, w, h};
}

int viewer_track_x(const viewer_t *viewer, ps_t time)
{
    const box_t track = viewer->layout.track;
    return track.x + (int)(MIN((double)time / (double)viewer->player.overview.end, 1) * (track.w - 1));
}

/* The list scrolls to keep the cursor in its middle. */
uint64_t viewer_first_command(const viewer_t *viewer)
{
    const uint64_t rows =
        (uint64_t)MAX(MIN(viewer->layout.commands.h / viewer->metrics.line, TAPE_ENTRIES), 1);
    const uint64_t done = viewer->player.tape.entry_count;
    const uint64_t last = MIN(done + rows / 2, viewer->player.ahead.entry_count);
    return last > rows ? last - rows : 0;
}

const entry_t *viewer_chosen_command(const viewer_t *viewer)
{
    const box_t pane = viewer->layout.commands;
    if (!box_holds(pane, viewer->mouse)) {
        return player_entry(&viewer->player, viewer->player.tape.entry_count - 1);
    }
    const int row = (viewer->mouse.y - pane.y) / viewer->metrics.line;
    return player_entry(&viewer->player, viewer_first_command(viewer) + (uint64_t)row);
}

size_t viewer_first_finding(const viewer_t *viewer)
{
    const size_t rows = (size_t)MAX(viewer->layout.findings.h / viewer->metrics.line, 1);
    const size_t last = MIN(viewer->finding + rows / 2 + 1, viewer->status.findings.count);
    return last > rows ? last - rows : 0;
}

static point_t nearest_pixel(const viewer_t *viewer, point_t at)
{
    const box_t box = viewer_glass_box(viewer);
    const int zoom = viewer_zoom_level(viewer);
    return (point_t){MAX(MIN(at.x - box.x, box.w - 1), 0) / zoom,
                     MAX(MIN(at.y - box.y, box.h - 1), 0) / zoom};
}

/* ---- The inspector ---- */

/* The RAM pane runs the same way as the glass, so that the two can be compared. */
static int along_segs(const module_t *module, int seg)
{
    return module->glass.seg_step > 0 ? seg : (int)controller_segs(module->controller) - 1 - seg;
}

point_t viewer_ram_point(const viewer_t *viewer, unsigned seg, unsigned line)
{
    const module_t *module = viewer_module(viewer);
    const int along = along_segs(module, (int)seg);
    return module->glass.turned ? (point_t){(int)line, along} : (point_t){along, (int)line};
}

static void inspect_ram(viewer_t *viewer, hover_t *hover)
{
    const module_t *module = viewer_module(viewer);
    const layout_t *layout = &viewer->layout;
    const int x = (viewer->mouse.x - layout->ram.x) / layout->ram_zoom;
    const int y = (viewer->mouse.y - layout->ram.y) / layout->ram_zoom;
    hover->in_ram = x < ram_size(module).x && y < ram_size(module).y;
    if (hover->in_ram) {
        const unsigned seg = (unsigned)along_segs(module, module->glass.turned ? y : x);
        const unsigned line = (unsigned)(module->glass.turned ? x : y);
        hover->source = (pixel_source_t){
            .seg = seg, .scanned = true, .line = line, .place = ram_locate(module->controller, seg, line)};
    }
}

void viewer_inspect(viewer_t *viewer)
{
    hover_t *hover = &viewer->hover;
    *hover = (hover_t){false};
    if (!viewer->ready) {
        return;
    }
    const glass_t *glass = &viewer_module(viewer)->glass;
    const bool is_pointed_at =
        box_holds(viewer->layout.glass, viewer->mouse) && box_holds(viewer_glass_box(viewer), viewer->mouse);
    viewer->picked.x = MAX(MIN(viewer->picked.x, glass->width - 1), 0);
    viewer->picked.y = MAX(MIN(viewer->picked.y, glass->height - 1), 0);
    if (viewer->is_picking || is_pointed_at) {
        hover->on_glass = true;
        hover->pixel = viewer->is_picking ? viewer->picked : nearest_pixel(viewer, viewer->mouse);
        hover->source =
            picture_source(viewer_machine(viewer), (unsigned)hover->pixel.x, (unsigned)hover->pixel.y);
    } else if (box_holds(viewer->layout.ram, viewer->mouse)) {
        inspect_ram(viewer, hover);
    }
    hover->has_author =
        hover->source.scanned && player_author(&viewer->player, hover->source.place.cell, &hover->author);
    viewer_focus(viewer);
}

/* Picking begins at the pixel under the mouse, or else at the one that was last picked. */
void viewer_toggle_picking(viewer_t *viewer)
{
    if (viewer->hover.on_glass) {
        viewer->picked = viewer->hover.pixel;
    }
    viewer->is_picking = !viewer->is_picking;
    viewer_move_pick(viewer, (point_t){0, 0});
}

void viewer_move_pick(viewer_t *viewer, point_t step)
{
    viewer->picked = (point_t){viewer->picked.x + step.x, viewer->picked.y + step.y};
    viewer->inspection.follows_keys = false;
    viewer->measuring = false;
    viewer_inspect(viewer);
}

/* ---- Moving, pressing and turning ---- */

static void scrub(viewer_t *viewer)
{
    const box_t track = viewer->layout.track;
    const double share = (double)(viewer->mouse.x - track.x) / MAX(track.w - 1, 1);
    const ps_t end = viewer->player.overview.end;
    viewer_seek(viewer, share >= 1 ? end : (ps_t)(MAX(share, 0) * (double)end));
}

/* Some of the glass always stays in its pane. */
static void pan_by(viewer_t *viewer, int x, int y)
{
    const box_t box = viewer_glass_box(viewer);
    viewer->pan.x = MAX(MIN(viewer->pan.x + x, box.w / 2), -box.w / 2);
    viewer->pan.y = MAX(MIN(viewer->pan.y + y, box.h / 2), -box.h / 2);
}

void viewer_point(viewer_t *viewer, point_t at)
{
    const point_t before = viewer->mouse;
    viewer->mouse = at;
    if (at.x != before.x || at.y != before.y) {
        viewer->inspection.follows_keys = false;
        viewer->is_picking = false;
    }
    if (viewer->drag == DRAG_KNOB) {
        viewer_drag_knob(viewer);
    }
    if (!viewer->ready) {
        return;
    }
    if (viewer->drag == DRAG_SCRUB) {
        scrub(viewer);
    } else if (viewer->drag == DRAG_PAN) {
        pan_by(viewer, at.x - before.x, at.y - before.y);
    } else if (viewer->drag == DRAG_MEASURE) {
        viewer->corners[1] = nearest_pixel(viewer, at);
        const int distance = abs(at.x - viewer->pressed_at.x) + abs(at.y - viewer->pressed_at.y);
        if (distance > viewer->metrics.letter / 2) { /* any less is still a click */
            viewer->measuring = true;
        }
    }
    viewer_inspect(viewer);
}

static void press_elsewhere(viewer_t *viewer)
{
    static const action_t actions[BUTTON_COUNT] = {
        [BUTTON_BACK] = ACT_PREVIOUS_COMMAND, [BUTTON_PLAY] = ACT_PLAY,   [BUTTON_FORWARD] = ACT_NEXT_COMMAND,
        [BUTTON_SLOWER] = ACT_SLOWER,         [BUTTON_SPEED] = ACT_COUNT, /* it is only a label */
        [BUTTON_FASTER] = ACT_FASTER,         [BUTTON_LOOP] = ACT_LOOP,
    };
    const layout_t *layout = &viewer->layout;
    const point_t at = viewer->mouse;
    if (box_holds(layout->commands, at)) {
        const entry_t *entry = viewer_chosen_command(viewer);
        viewer_jump(viewer, entry ? entry->until : viewer->cursor);
    } else if (box_holds(layout->findings, at)) {
        const int row = (at.y - layout->findings.y) / viewer->metrics.line;
        viewer_show_finding(viewer, viewer_first_finding(viewer) + (size_t)row);
    } else if (box_holds(layout->elements, at)) {
        viewer_choose_focus(viewer);
    } else if (box_holds(layout->serial, at)) {
        viewer_act(viewer, ACT_TYPING);
    } else if (viewer->hover.in_ram && viewer->hover.has_author) {
        viewer_jump(viewer, viewer->hover.author.at);
    }
    for (tab_t i = 0; i < TAB_COUNT; i++) {
        if (box_holds(layout->tabs[i], at)) {
            viewer->tab = i;
            viewer_resize(viewer, viewer->metrics);
        }
    }
    for (button_t i = 0; i < BUTTON_COUNT; i++) {
        if (box_holds(layout->buttons[i], at) && actions[i] != ACT_COUNT) {
            viewer_act(viewer, actions[i]);
        }
    }
}

/* Returns whether the press was on the board, which works even before the firmware has used the display. */
static bool press_board(viewer_t *viewer)
{
    static const action_t actions[BOARD_BUTTONS] = {ACT_REBOOT, ACT_SAVE_SCRIPT};
    for (size_t i = 0; i < BOARD_BUTTONS; i++) {
        if (box_holds(viewer->layout.board_buttons[i], viewer->mouse)) {
            viewer_act(viewer, actions[i]);
            return true;
        }
    }
    const bool inside = box_holds(viewer->layout.board, viewer->mouse);
    if (inside) {
        viewer_press_knob(viewer);
    }
    return inside;
}

void viewer_press(viewer_t *viewer, bool main_button)
{
    viewer->pressed_at = viewer->mouse;
    if (!viewer->help && main_button && press_board(viewer)) {
        return;
    }
    const bool is_on_help_button = box_holds(viewer->layout.help_button, viewer->mouse);
    if (viewer->help || !viewer->ready || is_on_help_button) {
        viewer->help = !viewer->help && is_on_help_button; /* any press closes the help */
    } else if (box_holds(viewer->layout.glass, viewer->mouse)) {
        viewer->drag = main_button ? DRAG_MEASURE : DRAG_PAN;
        if (main_button) {
            viewer->measuring = false;
            viewer->corners[0] = viewer->corners[1] = nearest_pixel(viewer, viewer->mouse);
        }
    } else if (box_holds(viewer->layout.track, viewer->mouse)) {
        viewer->drag = DRAG_SCRUB;
        scrub(viewer);
    } else if (main_button) {
        press_elsewhere(viewer);
    }
}

/* Goes to the pixel's last change if that is known, and otherwise to its last write. A driver sends its whole
 * buffer each time, so the last write says little. */
void viewer_click_pixel(viewer_t *viewer)
{
    if (!viewer_go_to_change(viewer, viewer->hover.pixel) && viewer->hover.has_author) {
        viewer_jump(viewer, viewer->hover.author.at);
    }
    viewer_choose_focus(viewer);
    viewer_focus(viewer);
}

void viewer_release(viewer_t *viewer)
{
    if (viewer->drag == DRAG_MEASURE && !viewer->measuring && viewer->hover.on_glass) {
        viewer_click_pixel(viewer);
    }
    if (viewer->drag == DRAG_KNOB) {
        viewer_release_knob(viewer);
    }
    viewer->drag = DRAG_NONE;
}

/* The point of the glass that is under `about` stays there. */
void viewer_zoom(viewer_t *viewer, int change, point_t about)
{
    const box_t before = viewer_glass_box(viewer);
    const int old = viewer_zoom_level(viewer);
    const int step = 1 + old / 8; /* it grows with the zoom */
    viewer->zoom = MAX(MIN(old + change * step, SCALE_MAX), 1);
    const box_t after = viewer_glass_box(viewer);
    pan_by(viewer, about.x - after.x - (about.x - before.x) * viewer->zoom / old,
           about.y - after.y - (about.y - before.y) * viewer->zoom / old);
    if (viewer->zoom <= viewer->layout.fit_zoom) {
        viewer->pan = (point_t){0, 0};
    }
}

void viewer_wheel(viewer_t *viewer, int notches)
{
    const bool up = notches > 0;
    if (notches && box_holds(viewer->layout.board, viewer->mouse)) {
        viewer_wheel_knob(viewer, notches);
        return;
    }
    if (!viewer->ready || notches == 0) {
        return;
    }
    if (box_holds(viewer->layout.glass, viewer->mouse)) {
        viewer_zoom(viewer, up ? 1 : -1, viewer->mouse);
        viewer_inspect(viewer);
    } else if (box_holds(viewer->layout.findings, viewer->mouse)) {
        viewer_act(viewer, up ? ACT_PREVIOUS_FINDING : ACT_NEXT_FINDING);
    } else if (box_holds(viewer->layout.elements, viewer->mouse)) {
        viewer_act(viewer, up ? ACT_PREVIOUS_ELEMENT : ACT_NEXT_ELEMENT);
    } else if (box_holds(viewer->layout.track, viewer->mouse)) {
        viewer_act(viewer, up ? ACT_PREVIOUS_FRAME : ACT_NEXT_FRAME);
    } else {
        viewer_act(viewer, up ? ACT_PREVIOUS_COMMAND : ACT_NEXT_COMMAND);
    }
}
