/* The page of keys. */
#include "frontends/viewer/panes/panes.h"
#include "frontends/viewer/state/keys.h"

enum { KEY_LETTERS = 16, COLUMN_LETTERS = 62 };

void draw_help(canvas_t *canvas, const viewer_t *viewer)
{
    const metrics_t window = viewer->metrics;
    int count = 0;
    for (size_t i = 0; i < binding_count; i++) {
        if (binding_is_listed(&bindings[i], viewer)) {
            count++;
        }
    }
    const int columns = window.width >= 2 * COLUMN_LETTERS * canvas->letter ? 2 : 1;
    const int rows = MAX((count + columns - 1) / columns, 1);
    const int pad = columns > 1 ? 2 * canvas->line : canvas->line / 2;
    const int pitch = columns > 1 ? canvas->line * 5 / 4 : canvas->line;
    const int width = MIN(columns * COLUMN_LETTERS * canvas->letter + 2 * pad, window.width);
    const int height = rows * pitch + 2 * pad;
    const int column_width = (width - 2 * pad) / columns;
    const box_t page = {(window.width - width) / 2, (window.height - height) / 2, width, height};
    canvas_fill(canvas, (box_t){0, 0, window.width, window.height}, ink_faded(INK_BLACK, 170));
    canvas_fill(canvas, page, INK_PANE);
    canvas_outline(canvas, page, INK_FAINT);

    int place = 0;
    for (const binding_t *it = bindings; it < bindings + binding_count; it++) {
        if (binding_is_listed(it, viewer)) {
            const int column = place / rows;
            const int row = place % rows;
            const box_t box = {page.x + pad + column * column_width, page.y + pad + row * pitch, column_width,
                               canvas->line};
            canvas_text(canvas, box, INK_BLUE, it->label);
            canvas_text(canvas, box_from(box, KEY_LETTERS * canvas->letter), INK_TEXT, it->help);
            place++;
        }
    }
}
