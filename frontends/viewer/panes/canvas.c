#include "frontends/viewer/panes/canvas.h"

#include "sim/base/text.h"

#include <stdio.h>
#include <string.h>

enum { FONT_PIXELS = 12, ELLIPSIS = 0x2026 };

int canvas_font_pixels(double scale)
{
    return MAX((int)(FONT_PIXELS * scale), 4);
}

canvas_t canvas_at_scale(surface_t *surface, double scale)
{
    const int pixels = canvas_font_pixels(scale);
    return (canvas_t){surface, .letter = pixels * 3 / 5, .line = pixels * 4 / 3,
                      .stroke = MAX((int)scale, 1)};
}

void canvas_outline(canvas_t *canvas, box_t box, ink_t ink)
{
    const int n = canvas->stroke;
    canvas_fill(canvas, (box_t){box.x - n, box.y - n, box.w + 2 * n, n}, ink);
    canvas_fill(canvas, (box_t){box.x - n, box.y + box.h, box.w + 2 * n, n}, ink);
    canvas_fill(canvas, (box_t){box.x - n, box.y, n, box.h}, ink);
    canvas_fill(canvas, (box_t){box.x + box.w, box.y, n, box.h}, ink);
}

int canvas_measure(const canvas_t *canvas, const char *text)
{
    int width = 0;
    for (; *text; text_next_character(&text)) {
        width += canvas->letter;
    }
    return width;
}

int canvas_text(canvas_t *canvas, box_t box, ink_t ink, const char *text)
{
    int x = 0;
    for (; *text && x + canvas->letter <= box.w; x += canvas->letter) {
        const uint32_t code = text_next_character(&text);
        const bool cut = *text && x + 2 * canvas->letter > box.w;
        if (code > ' ' || cut) {
            canvas_letter(canvas, (point_t){box.x + x, box.y}, ink, cut ? ELLIPSIS : code);
        }
    }
    return x;
}

int canvas_text_right(canvas_t *canvas, box_t box, ink_t ink, const char *text)
{
    return canvas_text(canvas, box_from(box, box.w - canvas_measure(canvas, text)), ink, text);
}

box_t canvas_paragraph(canvas_t *canvas, box_t box, ink_t ink, const char *text)
{
    char line[512];
    const size_t room = (size_t)MAX(MIN(box.w / canvas->letter, (int)sizeof line - 1), 1);
    for (; *text && box.h >= canvas->line; box.y += canvas->line, box.h -= canvas->line) {
        size_t length = strlen(text);
        const char *space = NULL;
        const bool is_last_line = length <= room || box.h < 2 * canvas->line;
        if (!is_last_line) {
            space = span_find_last((span_t){text, room + 1}, ' ');
            length = space ? (size_t)(space - text) : room;
        }
        snprintf(line, sizeof line, "%.*s", (int)length, text);
        canvas_text(canvas, box, ink, line);
        text = space ? space + 1 : text + length;
    }
    return box;
}

void canvas_button(canvas_t *canvas, box_t box, const char *label, bool is_lit)
{
    canvas_fill(canvas, box, is_lit ? INK_BLUE : INK_RAISED);
    box.y += (box.h - canvas->line) / 2;
    canvas_text(canvas, box_from(box, (box.w - canvas_measure(canvas, label)) / 2),
                is_lit ? INK_BLACK : INK_TEXT, label);
}

void canvas_title(canvas_t *canvas, box_t pane, const char *title)
{
    canvas_text(canvas, (box_t){pane.x, pane.y - canvas->line * 5 / 4, pane.w, canvas->line}, INK_DIM, title);
}
