/* The decoded commands on either side of the cursor. */
#include "frontends/viewer/panes/panes.h"

#include <inttypes.h>

enum { BYTES_LETTERS = 9 };

static ink_t ink_of(const entry_t *entry)
{
    switch (entry->step) {
    case STEP_COMMAND:
        return entry->instruction.off_pattern || entry->instruction.out_of_range ? INK_AMBER : INK_BLUE;
    case STEP_DATA:
    case STEP_RAM_READ:
    case STEP_STATUS_READ: return INK_GREEN;
    case STEP_OTHER: return entry->event == EVENT_FAULT ? INK_RED : INK_VIOLET;
    case STEP_ELSEWHERE: return INK_DIM;
    default: return INK_RED;
    }
}

static words_t place_of_entry(const entry_t *entry)
{
    return line_number(entry->line) ? words("%" PRIu64, line_number(entry->line))
                                    : words("%.4f", seconds(entry->from));
}

static sentence_t title_for(const viewer_t *viewer, const entry_t *chosen)
{
    sentence_t title = {""};
    if (chosen && sites_find(viewer->status.sites, chosen->line)) {
        append(title.s, sizeof title.s, "Sent %s", say_sender(viewer, chosen->line).s);
    } else {
        append(title.s, sizeof title.s, "Commands, by %s",
               chosen && !line_number(chosen->line) ? "second" : "line");
    }
    return title;
}

/* The width of the column of line numbers or times. */
static int measure_places(const canvas_t *canvas, const viewer_t *viewer, uint64_t first)
{
    int widest = 0;
    for (uint64_t number = first; number < viewer->player.ahead.entry_count; number++) {
        const entry_t *entry = player_entry(&viewer->player, number);
        if (entry) {
            const int width = canvas_measure(canvas, place_of_entry(entry).s) + canvas->letter / 2;
            widest = MAX(widest, width);
        }
    }
    return widest;
}

void draw_commands(canvas_t *canvas, const viewer_t *viewer)
{
    const box_t pane = viewer->layout.commands;
    const uint64_t first = viewer_first_command(viewer);
    const uint64_t done = viewer->player.tape.entry_count;
    const entry_t *chosen = viewer_chosen_command(viewer);
    const int margin = measure_places(canvas, viewer, first);
    canvas_title(canvas, pane, title_for(viewer, chosen).s);
    canvas_fill(canvas, pane, INK_PANE);
    for (int row = 0; (row + 1) * canvas->line <= pane.h; row++) {
        const uint64_t number = first + (uint64_t)row;
        const entry_t *entry = player_entry(&viewer->player, number);
        box_t box = {pane.x, pane.y + row * canvas->line, pane.w, canvas->line};
        if (!entry) {
            continue;
        }
        if (number + 1 == done) {
            canvas_fill(canvas, box, INK_RAISED);
            canvas_fill(canvas, (box_t){box.x, box.y, 2 * canvas->stroke, box.h}, INK_AMBER);
        }
        const words_t place = place_of_entry(entry);
        canvas_text(canvas, box_from(box, margin - canvas_measure(canvas, place.s)), INK_FAINT, place.s);
        box = box_from(box, margin + canvas->letter);
        canvas_text(canvas, box, number < done ? ink_of(entry) : INK_FAINT, say_entry_bytes(entry).s);
        canvas_text(canvas, box_from(box, BYTES_LETTERS * canvas->letter), number < done ? INK_TEXT : INK_DIM,
                    say_entry(viewer, entry).s);
    }
}
