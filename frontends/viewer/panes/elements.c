/* The list of what is on the screen, and the source that drew the element in focus. */
#include "frontends/viewer/panes/panes.h"

#include <inttypes.h>
#include <string.h>

static ink_t ink_of(const viewer_t *viewer, const element_t *element)
{
    if (!viewer_has_drawn(viewer, element)) {
        return INK_FAINT;
    }
    return *element->text ? INK_TEXT : INK_DIM;
}

static void draw_row(canvas_t *canvas, const viewer_t *viewer, box_t box, const element_t *element)
{
    const frame_t frame = sites_cite(viewer->status.sites, element->site, "");
    const char *slash = strrchr(frame.file, '/');
    const words_t place = frame.line ? words("%.20s:%" PRIu32, slash ? slash + 1 : frame.file, frame.line)
                                     : words("%d, %d", element->box.left, element->box.top);
    box = (box_t){box.x + canvas->letter / 2, box.y, box.w - canvas->letter, box.h};
    const int place_width = canvas_text_right(canvas, box, INK_DIM, place.s);
    box.w -= place_width + canvas->letter;
    canvas_text(canvas, box, ink_of(viewer, element), say_element_name(element).s);
}

void draw_elements(canvas_t *canvas, const viewer_t *viewer)
{
    const inspection_t *it = &viewer->inspection;
    const box_t pane = viewer->layout.elements;
    box_t box = {pane.x, pane.y, pane.w, canvas->line};
    canvas_title(canvas, pane,
                 it->screen.head.count ? words("On the screen: %u", it->screen.head.count).s
                                       : "On the screen: nothing");
    canvas_fill(canvas, pane, INK_PANE);
    for (size_t i = viewer_first_element(viewer);
         i < it->screen.head.count && box.y + box.h <= pane.y + pane.h; i++, box.y += canvas->line) {
        if (&it->screen.elements[i] == it->focus) {
            canvas_fill(canvas, box, INK_RAISED);
        }
        draw_row(canvas, viewer, box, &it->screen.elements[i]);
    }
}

static size_t least_indent(const excerpt_t *excerpt, uint32_t from, uint32_t to)
{
    size_t least = SOURCE_LINE_SIZE;
    for (uint32_t i = from; i < to; i++) {
        const size_t indent = strspn(excerpt->lines[i], " ");
        const bool is_blank = !excerpt->lines[i][indent];
        if (!is_blank) {
            least = MIN(least, indent);
        }
    }
    return least;
}

void draw_source(canvas_t *canvas, const viewer_t *viewer)
{
    enum { NUMBER_LETTERS = 6 };
    const excerpt_t *excerpt = &viewer->inspection.excerpt;
    const box_t pane = viewer->layout.source;
    const uint32_t cited =
        sites_cite(viewer->status.sites, viewer->inspection.excerpt_site, "").line - excerpt->first;
    const uint32_t rows = MIN((uint32_t)(pane.h / canvas->line), excerpt->count);
    const uint32_t centred = cited > rows / 2 ? cited - rows / 2 : 0;
    const uint32_t from = MIN(centred, excerpt->count - rows);
    const size_t indent = least_indent(excerpt, from, from + rows);
    box_t box = {pane.x, pane.y, pane.w, canvas->line};
    canvas_title(canvas, pane, words("Drawn %s", say_sender(viewer, viewer->inspection.excerpt_site).s).s);
    canvas_fill(canvas, pane, INK_PANE);
    for (uint32_t i = from; i < from + rows; i++, box.y += canvas->line) {
        const char *line = excerpt->lines[i];
        if (i == cited) {
            canvas_fill(canvas, box, INK_RAISED);
        }
        canvas_text(canvas, box, INK_FAINT, words("%5" PRIu32, excerpt->first + i).s);
        canvas_text(canvas, box_from(box, NUMBER_LETTERS * canvas->letter), i == cited ? INK_TEXT : INK_DIM,
                    line + MIN(indent, strlen(line)));
    }
}
