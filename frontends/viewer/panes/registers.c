/* The registers, rails and frame rate, in as many columns as the pane needs. */
#include "frontends/viewer/panes/panes.h"

#include <string.h>

void draw_registers(canvas_t *canvas, const viewer_t *viewer)
{
    const box_t pane = viewer->layout.registers;
    const int columns = pane.h >= REGISTER_ROWS * canvas->line ? 1 : 2;
    const int down = REGISTER_ROWS / columns;
    register_row_t rows[REGISTER_ROWS];
    say_registers(viewer, rows);
    canvas_title(canvas, pane, "Registers");
    for (int i = 0; i < REGISTER_ROWS; i++) {
        const int split = columns == 1 ? pane.w : pane.w * 12 / 25;
        const bool second = i >= down;
        const int label = (int)strlen(second || columns == 1 ? "addressing " : "contrast ") * canvas->letter;
        const box_t box = {pane.x + (second ? split : 0), pane.y + i % down * canvas->line,
                           second ? pane.w - split : split, canvas->line};
        if (rows[i].changed) {
            canvas_fill(canvas, (box_t){box.x - canvas->letter / 2, box.y, box.w, box.h},
                        ink_faded(INK_AMBER, 36));
        }
        canvas_text(canvas, box, INK_DIM, rows[i].label);
        canvas_text(canvas, box_from(box, label), rows[i].changed ? INK_AMBER : INK_TEXT, rows[i].value.s);
    }
}
