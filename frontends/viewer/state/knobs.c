/* The board's pane: where each knob is, and what the mouse does to it. Buttons, switches and encoders come
 * first, several to a row, and then each slider has a row. */
#include "frontends/viewer/state/viewer.h"

enum { CHIPS_TO_A_ROW = 3, NO_KNOB = KNOBS_MAX };

/* How many of the knobs before `end` are sliders, or are not. */
static int count_kind(const viewer_t *viewer, size_t end, bool sliders)
{
    int count = 0;
    for (size_t i = 0; i < end; i++) {
        count += (viewer->status.live.knobs[i].kind == KNOB_SLIDER) == sliders;
    }
    return count;
}

static int chip_rows(const viewer_t *viewer)
{
    return (count_kind(viewer, viewer->status.live.knob_count, false) + CHIPS_TO_A_ROW - 1) / CHIPS_TO_A_ROW;
}

int viewer_knob_rows(const viewer_t *viewer)
{
    return chip_rows(viewer) + count_kind(viewer, viewer->status.live.knob_count, true);
}

box_t viewer_knob_box(const viewer_t *viewer, size_t index)
{
    const box_t pane = viewer->layout.board;
    const int pitch = knob_row_height(viewer->metrics);
    const int gap = viewer->metrics.line / 4;
    const bool slider = viewer->status.live.knobs[index].kind == KNOB_SLIDER;
    const int place = count_kind(viewer, index, slider);
    const int row = slider ? chip_rows(viewer) + place : place / CHIPS_TO_A_ROW;
    const int width = slider ? pane.w + gap : (pane.w + gap) / CHIPS_TO_A_ROW;
    const int column = slider ? 0 : place % CHIPS_TO_A_ROW;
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

void viewer_work(viewer_t *viewer, control_t control)
{
    if (viewer->status.live.running) {
        viewer->playing = false;
        viewer->at_end = true;
        viewer_seek(viewer, NEVER);
        viewer_tell_firmware(viewer);
        document_control(viewer->shown, control);
    }
}

/* An encoder's left half turns it back, and its right half on. */
void viewer_press_knob(viewer_t *viewer)
{
    const size_t index = viewer->knob = knob_at_mouse(viewer);
    if (index == NO_KNOB) {
        return;
    }
    const box_t box = viewer_knob_box(viewer, index);
    const knob_kind_t kind = viewer->status.live.knobs[index].kind;
    if (kind == KNOB_ENCODER) {
        viewer_work(viewer,
                    (control_t){CONTROL_TURN, (int32_t)index, viewer->mouse.x < box.x + box.w / 2 ? -1 : 1});
    } else if (kind != KNOB_SLIDER) {
        viewer->drag = DRAG_KNOB;
        viewer_work(viewer, (control_t){CONTROL_PUSH, (int32_t)index, 1});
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
        viewer_work(viewer, (control_t){CONTROL_SLIDE, (int32_t)viewer->knob,
                                        along * SLIDE_STEPS / MAX(track.w - 1, 1)});
    }
}

void viewer_release_knob(viewer_t *viewer)
{
    document_control(viewer->shown, (control_t){CONTROL_PUSH, (int32_t)viewer->knob, 0});
}

/* The wheel turns an encoder or a slider's track, and elsewhere scrolls the pane. */
void viewer_wheel_knob(viewer_t *viewer, int notches)
{
    const size_t index = knob_at_mouse(viewer);
    const knob_kind_t kind = index == NO_KNOB ? KNOB_BUTTON : viewer->status.live.knobs[index].kind;
    if (kind == KNOB_ENCODER ||
        (kind == KNOB_SLIDER && box_holds(viewer_slider_track(viewer, index), viewer->mouse))) {
        viewer_work(viewer, (control_t){CONTROL_TURN, (int32_t)index, notches});
        return;
    }
    const int hidden = viewer_knob_rows(viewer) - viewer->layout.board.h / knob_row_height(viewer->metrics);
    viewer->knob_scroll = MAX(MIN(viewer->knob_scroll - notches, hidden), 0);
}
