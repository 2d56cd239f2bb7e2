/* The transport buttons, and the whole input as a track: its traffic, marks and findings. */
#include "frontends/viewer/panes/panes.h"

#include <math.h>

#define INK_TRAFFIC 0x3F7FB5FFU

static void draw_buttons(canvas_t *canvas, const viewer_t *viewer)
{
    const words_t speed = viewer_speed(viewer) < 1 ? words("1/%.0f", 1 / viewer_speed(viewer))
                                                   : words("%.0fx", viewer_speed(viewer));
    const bool is_moving = viewer->playing || viewer_is_live(viewer);
    const char *const labels[BUTTON_COUNT] = {"<",   is_moving ? "pause" : "play", ">", "-", speed.s, "+",
                                              "loop"};
    for (button_t i = 0; i < BUTTON_COUNT; i++) {
        canvas_button(canvas, viewer->layout.buttons[i], labels[i], i == BUTTON_LOOP && viewer->looping);
    }
}

static void draw_clock(canvas_t *canvas, const viewer_t *viewer)
{
    const box_t last = viewer->layout.buttons[BUTTON_COUNT - 1];
    box_t box = {last.x + last.w + canvas->line, last.y + (last.h - canvas->line) / 2, viewer->layout.track.w,
                 canvas->line};
    const ps_t end = viewer->player.overview.end;
    const int width = canvas_text(canvas, box, INK_TEXT, instant_text(MIN(viewer->cursor, end)).s);
    canvas_text(canvas, box_from(box, width), INK_DIM, words(" of %.3f s", seconds(end)).s);
}

/* A bar's height goes by the square root of its bytes, so that a lone command still shows beside a frame. */
static void draw_traffic(canvas_t *canvas, const viewer_t *viewer)
{
    const overview_t *overview = &viewer->player.overview;
    const box_t track = viewer->layout.track;
    uint64_t most = 1;
    for (size_t i = 0; i < TRAFFIC_BINS; i++) {
        most = MAX(most, overview->traffic[i]);
    }
    for (ps_t i = 0; i < TRAFFIC_BINS; i++) {
        if (overview->traffic[i]) {
            const int left = viewer_track_x(viewer, i * overview->bin);
            const int right = viewer_track_x(viewer, i * overview->bin + MIN(overview->bin, DAY));
            const double share = sqrt((double)overview->traffic[i] / (double)most);
            const int height = MAX((int)(share * (track.h - canvas->line)), 3 * canvas->stroke);
            const int width = MAX(right - left, canvas->stroke);
            canvas_fill(canvas, (box_t){left, track.y + track.h - height, width, height}, INK_TRAFFIC);
        }
    }
}

static void draw_marks(canvas_t *canvas, const viewer_t *viewer)
{
    const overview_t *overview = &viewer->player.overview;
    const box_t track = viewer->layout.track;
    for (size_t i = 0; i < overview->mark_count; i++) {
        const int x = viewer_track_x(viewer, overview->marks[i].at);
        const int next = i + 1 < overview->mark_count ? viewer_track_x(viewer, overview->marks[i + 1].at)
                                                      : track.x + track.w;
        const int room = next - x - canvas->letter;
        canvas_fill(canvas, (box_t){x, track.y, canvas->stroke, track.h}, ink_faded(INK_VIOLET, 160));
        const int label_width = room < 4 * canvas->letter ? 0 : room;
        const box_t label = {x + canvas->letter / 2, track.y, label_width, canvas->line};
        canvas_text(canvas, label, INK_VIOLET, overview->marks[i].text);
    }
}

void draw_timeline(canvas_t *canvas, const viewer_t *viewer)
{
    const findings_t *findings = &viewer->status.findings;
    const box_t track = viewer->layout.track;
    const int stroke = canvas->stroke;
    draw_buttons(canvas, viewer);
    draw_clock(canvas, viewer);
    canvas_fill(canvas, track, INK_PANE);
    draw_traffic(canvas, viewer);
    const int forgotten = viewer_track_x(viewer, viewer->player.overview.start) - track.x;
    canvas_fill(canvas, (box_t){track.x, track.y, forgotten, track.h}, ink_faded(INK_BACKGROUND, 200));
    draw_marks(canvas, viewer);
    for (size_t i = findings->count; i-- > 0;) {
        const box_t flag = {viewer_track_x(viewer, findings->list[i].place.at) - 3 * stroke,
                            track.y + track.h - 4 * stroke, 7 * stroke, 7 * stroke};
        canvas_fill(canvas, flag, severity_ink(findings->list[i].severity));
        canvas_outline(canvas, flag, INK_BACKGROUND);
    }
    canvas_fill(canvas,
                (box_t){viewer_track_x(viewer, viewer->cursor) - stroke, track.y - 2 * stroke, 2 * stroke,
                        track.h + 4 * stroke},
                INK_TEXT);
}
