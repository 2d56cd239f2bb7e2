/* The last lines that firmware has printed. */
#include "frontends/viewer/panes/panes.h"

#include <string.h>

/* Where the last few lines begin. A newline at the very end begins no line. */
static const char *start_of_last(const char *text, int lines)
{
    const char *at = text + strlen(text);
    if (at > text && at[-1] == '\n') {
        at--;
    }
    for (; at > text; at--) {
        if (at[-1] == '\n') {
            lines--;
            if (lines <= 0) {
                break;
            }
        }
    }
    return at;
}

static const char *title_for(const viewer_t *viewer)
{
    if (viewer->typing) {
        return "Serial: typing; Tab leaves";
    }
    return viewer->status.live.running ? "Serial: Tab to type" : "Serial";
}

void draw_serial(canvas_t *canvas, const viewer_t *viewer)
{
    const box_t pane = viewer->layout.serial;
    box_t box = {pane.x + canvas->letter / 2, pane.y, pane.w - canvas->letter, canvas->line};
    if (pane.h == 0) {
        return;
    }
    canvas_title(canvas, pane, title_for(viewer));
    canvas_fill(canvas, pane, INK_PANE);
    if (viewer->typing) {
        canvas_outline(canvas, pane, INK_AMBER);
    }
    span_t rest = span_of(start_of_last(viewer->status.serial, pane.h / canvas->line));
    for (; rest.length > 0 && box.y < pane.y + pane.h; box.y += canvas->line) {
        const span_t line = span_take_line(&rest);
        sentence_t text;
        snprintf(text.s, sizeof text.s, "%.*s", (int)line.length, line.at);
        canvas_text(canvas, box, INK_TEXT, text.s);
    }
}
