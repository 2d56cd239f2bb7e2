/* The board's pane: where each knob is, and what the mouse does to it. Buttons, switches and encoders come
 * first, as tiles, several to a row. Then each slider has a row of its own. */
#include "frontends/viewer/state/viewer.h"

enum { TILES_TO_A_ROW = 3, NO_KNOB = KNOBS_MAX };

/* Counts the sliders among the knobs before `end`; or the tiles, if `sliders` is false. */
static int count_kind(const viewer_t *viewer, size_t end, bool sliders)
{
    int count = 0;
    for (size_t i = 0; i < end; i++) {
        const bool is_slider = viewer->status.live.knobs[i].kind == KNOB_SLIDER;
        if (is_slider == sliders) {
            count++;
        }
    }
    return count;
}

static int tile_rows(const viewer_t *viewer)
{
    const int tiles = count_kind(viewer, viewer->status.live.knob_count, false);
    return (tiles + TILES_TO_A_ROW - 1) / TILES_TO_A_ROW;
}

int viewer_knob_rows(const viewer_t *viewer)
{
    return tile_rows(viewer) + count_kind(viewer, viewer->status.live.knob_count, true);
}

box_t viewer_knob_box(const viewer_t *viewer, size_t index)
{
    const box_t pane = viewer->layout.board;
    const int pitch = knob_row_height(viewer->metrics);
    const int gap = viewer->metrics.line / 4;
    const bool slider = viewer->status.live.knobs[index].kind == KNOB_SLIDER;
    const int place = count_kind(viewer, index, slider);
    const int row = slider ? tile_rows(viewer) + place : place / TILES_TO_A_ROW;
    const int width = slider ? pane.w + gap : (pane.w + gap) / TILES_TO_A_ROW;
    const int column = slider ? 0 : place % TILES_TO_A_ROW;
    return (box_t){pane.x + column * width, pane.y + (row - viewer->knob_scroll) * pitch, width - gap,
                   pitch - gap};
}

box_t viewer_slider_track(const viewer_t *viewer, size_t index)
{
    const box_t box = viewer_knob_box(viewer, index);
    const int label = box.w / 2;
    return (box_t){box.x + label, box.y, box.w - label, box.h};
}

static size_t knob_at_mouse(const viewer_t *viewer)
{
    for (size_t i = 0; i < viewer->status.live.knob_count; i++) {
        if (box_holds(viewer_knob_box(viewer, i), viewer->mouse)) {
            return i;
        }
    }
    return NO_KNOB;
}

void viewer_send_control(viewer_t *viewer, control_t control)
{
    if (viewer->status.live.running) {
        viewer->playing = false;
        viewer->at_end = true;
        viewer_seek(viewer, NEVER);
        viewer_tell_firmware(viewer);
        document_control(viewer->shown, control);
    }
}

/* A press on an encoder's left half turns it a step back, and one on its right half a step forward. */
void viewer_press_knob(viewer_t *viewer)
{
    const size_t index = knob_at_mouse(viewer);
    viewer->knob = index;
    if (index == NO_KNOB) {
        return;
    }
    const box_t box = viewer_knob_box(viewer, index);
    const knob_kind_t kind = viewer->status.live.knobs[index].kind;
    if (kind == KNOB_ENCODER) {
        const int32_t steps = viewer->mouse.x < box.x + box.w / 2 ? -1 : 1;
        viewer_send_control(viewer, (control_t){CONTROL_TURN, (int32_t)index, steps});
    } else if (kind != KNOB_SLIDER) {
        viewer->drag = DRAG_KNOB;
        viewer_send_control(viewer, (control_t){CONTROL_PUSH, (int32_t)index, 1});
    } else if (box_holds(viewer_slider_track(viewer, index), viewer->mouse)) {
        viewer->drag = DRAG_KNOB;
        viewer_drag_knob(viewer);
    }
}

void viewer_drag_knob(viewer_t *viewer)
{
    if (viewer->status.live.knobs[viewer->knob].kind == KNOB_SLIDER) {
        const box_t track = viewer_slider_track(viewer, viewer->knob);
        const int along = MAX(MIN(viewer->mouse.x - track.x, track.w - 1), 0);
        const int32_t position = along * SLIDE_STEPS / MAX(track.w - 1, 1);
        viewer_send_control(viewer, (control_t){CONTROL_SLIDE, (int32_t)viewer->knob, position});
    }
}

void viewer_release_knob(viewer_t *viewer)
{
    document_control(viewer->shown, (control_t){CONTROL_PUSH, (int32_t)viewer->knob, 0});
}

/* Over an encoder or a slider's track, the wheel moves that knob. Elsewhere it scrolls the pane. */
void viewer_wheel_knob(viewer_t *viewer, int notches)
{
    const size_t index = knob_at_mouse(viewer);
    const knob_kind_t kind = index == NO_KNOB ? KNOB_BUTTON : viewer->status.live.knobs[index].kind;
    const bool is_on_track =
        kind == KNOB_SLIDER && box_holds(viewer_slider_track(viewer, index), viewer->mouse);
    if (kind == KNOB_ENCODER || is_on_track) {
        viewer_send_control(viewer, (control_t){CONTROL_TURN, (int32_t)index, notches});
        return;
    }
    const int hidden = viewer_knob_rows(viewer) - viewer->layout.board.h / knob_row_height(viewer->metrics);
    viewer->knob_scroll = MAX(MIN(viewer->knob_scroll - notches, hidden), 0);
}
