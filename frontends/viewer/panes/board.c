/* The board: the script's buttons, switches, encoders, voltages and readings, and its power. */
#include "frontends/viewer/panes/panes.h"

static void draw_centred(canvas_t *canvas, box_t box, ink_t ink, const char *text)
{
    box.y += (box.h - canvas->line) / 2;
    canvas_text(canvas, box_from(box, MAX((box.w - canvas_measure(canvas, text)) / 2, 0)), ink, text);
}

static void draw_tile(canvas_t *canvas, box_t box, const knob_t *knob)
{
    const bool on = knob->share > 0;
    const int arrow = 3 * canvas->letter;
    canvas_fill(canvas, box, on && knob->kind == KNOB_BUTTON ? INK_BLUE : INK_RAISED);
    if (knob->kind == KNOB_ENCODER) {
        draw_centred(canvas, (box_t){box.x, box.y, arrow, box.h}, INK_BLUE, "<");
        draw_centred(canvas, box_from(box, box.w - arrow), INK_BLUE, ">");
    }
    if (knob->kind == KNOB_SWITCH) {
        draw_centred(canvas, box, on ? INK_GREEN : INK_TEXT, words("%s = %d", knob->label, on).s);
    } else {
        draw_centred(canvas, box, on ? INK_BLACK : INK_TEXT, knob->label);
    }
}

static void draw_slider(canvas_t *canvas, box_t box, box_t track, const knob_t *knob)
{
    box.w = track.x - box.x - canvas->letter;
    box.y += (box.h - canvas->line) / 2;
    canvas_text(canvas, box, INK_DIM, knob->label);
    canvas_fill(canvas, track, INK_PANE);
    canvas_fill(canvas, (box_t){track.x, track.y, (int)((float)track.w * knob->share), track.h},
                ink_faded(INK_BLUE, 90));
    draw_centred(canvas, track, INK_TEXT, knob->value);
}

void draw_board(canvas_t *canvas, const viewer_t *viewer)
{
    static const char *const labels[BOARD_BUTTONS] = {"reboot", "save script"};
    const layout_t *layout = &viewer->layout;
    const live_state_t *live = &viewer->status.live;
    if (layout->board.w == 0) {
        return;
    }
    const bool has_more = viewer_knob_rows(viewer) * knob_row_height(viewer->metrics) > layout->board.h;
    canvas_title(canvas, layout->board, has_more ? "Board: scroll" : "Board");
    for (size_t i = 0; i < BOARD_BUTTONS; i++) {
        canvas_fill(canvas, layout->board_buttons[i], INK_RAISED);
        draw_centred(canvas, layout->board_buttons[i], INK_TEXT, labels[i]);
    }
    canvas_clip(canvas, &layout->board);
    for (size_t i = 0; i < live->knob_count; i++) {
        if (live->knobs[i].kind == KNOB_SLIDER) {
            draw_slider(canvas, viewer_knob_box(viewer, i), viewer_slider_track(viewer, i), &live->knobs[i]);
        } else {
            draw_tile(canvas, viewer_knob_box(viewer, i), &live->knobs[i]);
        }
    }
    canvas_clip(canvas, NULL);
}
