/* The registers, rails and frame rate, in as many columns as the pane needs. */
#include "frontends/viewer/panes/panes.h"

#include <string.h>

void draw_registers(canvas_t *canvas, const viewer_t *viewer)
{
    const box_t pane = viewer->layout.registers;
    const int columns = pane.h >= REGISTER_ROWS * canvas->line ? 1 : 2;
    const int rows_down = REGISTER_ROWS / columns;
    const int first_width = columns == 1 ? pane.w : pane.w * 12 / 25;
    register_row_t rows[REGISTER_ROWS];
    say_registers(viewer, rows);
    canvas_title(canvas, pane, "Registers");
    for (int i = 0; i < REGISTER_ROWS; i++) {
        const bool in_second_column = i >= rows_down;
        const char *longest_label = in_second_column || columns == 1 ? "addressing " : "contrast ";
        const int label_width = (int)strlen(longest_label) * canvas->letter;
        box_t box = {pane.x, pane.y + i % rows_down * canvas->line, pane.w, canvas->line};
        if (in_second_column) {
            box = box_from(box, first_width);
        } else {
            box.w = first_width;
        }
        if (rows[i].changed) {
            canvas_fill(canvas, (box_t){box.x - canvas->letter / 2, box.y, box.w, box.h},
                        ink_faded(INK_AMBER, 36));
        }
        canvas_text(canvas, box, INK_DIM, rows[i].label);
        canvas_text(canvas, box_from(box, label_width), rows[i].changed ? INK_AMBER : INK_TEXT,
                    rows[i].value.s);
    }
}
