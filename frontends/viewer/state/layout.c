#include "frontends/viewer/state/layout.h"

#include "sim/picture/image.h"

/* In letters and lines. */
enum {
    LIST_LETTERS = 44,
    WIDE_LIST_LETTERS = 60,
    RULER_LETTERS = 4,
    HELP_LETTERS = 8,
    REGISTER_LETTERS = 26,
    DETAIL_LINES = 7,
    FINDING_LINES = 5,
    SERIAL_LINES = 5
};

const char *const tab_names[TAB_COUNT] = {"Commands", "RAM", "Registers"};

/* Each takes a strip off one side of `from`, and leaves a gap. */
static box_t cut_top(box_t *from, int size, int gap)
{
    const box_t strip = {from->x, from->y, from->w, size};
    *from = (box_t){from->x, from->y + size + gap, from->w, from->h - size - gap};
    return strip;
}

static box_t cut_bottom(box_t *from, int size, int gap)
{
    from->h -= size + gap;
    return (box_t){from->x, from->y + from->h + gap, from->w, size};
}

static box_t cut_left(box_t *from, int size, int gap)
{
    const box_t strip = {from->x, from->y, size, from->h};
    *from = (box_t){from->x + size + gap, from->y, from->w - size - gap, from->h};
    return strip;
}

static box_t cut_right(box_t *from, int size, int gap)
{
    from->w -= size + gap;
    return (box_t){from->x + from->w + gap, from->y, size, from->h};
}

static box_t under_title(box_t box, metrics_t metrics)
{
    cut_top(&box, metrics.line, metrics.line / 4);
    return box;
}

static int zoom_to_fit(int width, int height, int across, int down)
{
    return MAX(MIN(MIN(width / across, height / down), SCALE_MAX), 1);
}

static void place_glass(layout_t *layout, box_t room, metrics_t metrics, const glass_t *glass)
{
    layout->glass = room;
    layout->rulers = (point_t){RULER_LETTERS * metrics.letter, metrics.line * 5 / 4};
    layout->fit_zoom =
        zoom_to_fit(room.w - layout->rulers.x, room.h - layout->rulers.y, glass->width, glass->height);
}

/* Wide glass leaves room below it, and square glass beside it. */
static void place_panels(layout_t *layout, box_t room, metrics_t metrics, const module_t *module)
{
    const point_t ram = ram_size(module);
    const int title = metrics.line * 5 / 4;
    const int gap = metrics.line;
    box_t side;
    if (ram.y < ram.x) {
        layout->ram_zoom = zoom_to_fit(room.w - 2 * REGISTER_LETTERS * metrics.letter - gap,
                                       MAX(room.h / 4, REGISTER_ROWS / 2 * metrics.line), ram.x, ram.y);
        const bool two_columns =
            room.w - layout->ram_zoom * ram.x - gap >= (2 * REGISTER_LETTERS - 4) * metrics.letter;
        side = cut_bottom(&room,
                          title + MAX(layout->ram_zoom * ram.y + metrics.line,
                                      (REGISTER_ROWS >> two_columns) * metrics.line),
                          gap / 2);
        layout->ram = under_title(cut_left(&side, layout->ram_zoom * ram.x, gap), metrics);
    }
    layout->inspector = cut_bottom(&room, 2 * metrics.line, metrics.line / 4);
    if (ram.y >= ram.x) {
        const int lines = 2 * title + gap + (REGISTER_ROWS / 2 + 1) * metrics.line;
        layout->ram_zoom =
            zoom_to_fit(room.w * 2 / 5, room.h - lines - REGISTER_ROWS / 2 * metrics.line, ram.x, ram.y);
        side = cut_right(&room, MAX(layout->ram_zoom * ram.x, (REGISTER_LETTERS + 6) * metrics.letter), gap);
        layout->ram =
            under_title(cut_top(&side, title + layout->ram_zoom * ram.y + metrics.line, gap / 2), metrics);
    }
    layout->registers = layout->source = under_title(side, metrics);
    if (ram.y < ram.x) {
        layout->source =
            (box_t){layout->ram.x, layout->ram.y, side.x + side.w - layout->ram.x, layout->ram.h};
    }
    place_glass(layout, room, metrics, &module->glass);
}

/* The board takes at most two fifths of the column, and scrolls if it has more. */
static void place_board(layout_t *layout, box_t *column, metrics_t metrics, int rows)
{
    static const int letters[BOARD_BUTTONS] = {8, 13};
    const int pitch = knob_row_height(metrics);
    const int height = MIN(rows, column->h * 2 / 5 / pitch) * pitch;
    const box_t whole = cut_top(column, metrics.line * 5 / 4 + height, metrics.line / 2);
    box_t title = {whole.x, whole.y, whole.w, metrics.line};
    layout->board = under_title(whole, metrics);
    for (size_t i = BOARD_BUTTONS; i-- > 0;) {
        layout->board_buttons[i] = cut_right(&title, letters[i] * metrics.letter, metrics.line / 4);
    }
}

static void place_lists(layout_t *layout, box_t column, metrics_t metrics, contents_t contents)
{
    const size_t findings = contents.findings;
    const int lines = (int)MAX(MIN(findings, FINDING_LINES), 1);
    if (findings && findings != NO_FINDINGS_PANE && column.h >= (DETAIL_LINES + lines + 5) * metrics.line) {
        layout->finding_detail = cut_bottom(&column, DETAIL_LINES * metrics.line, metrics.line / 2);
    }
    if (findings != NO_FINDINGS_PANE) {
        layout->findings = under_title(
            cut_bottom(&column, metrics.line * 5 / 4 + lines * metrics.line, metrics.line / 2), metrics);
    }
    if (contents.elements) {
        const int rows = MAX(column.h / metrics.line / 2 - 1, 1);
        layout->elements = under_title(
            cut_top(&column, metrics.line * 5 / 4 + rows * metrics.line, metrics.line / 2), metrics);
    }
    layout->commands = under_title(column, metrics);
}

static void place_timeline(layout_t *layout, box_t strip, metrics_t metrics)
{
    static const int letters[BUTTON_COUNT] = {3, 7, 3, 3, 8, 3, 6};
    box_t row = cut_top(&strip, metrics.line * 5 / 4, metrics.line / 4);
    for (button_t i = 0; i < BUTTON_COUNT; i++) {
        layout->buttons[i] = cut_left(&row, letters[i] * metrics.letter,
                                      i == BUTTON_FORWARD || i == BUTTON_FASTER ? metrics.line : 2);
    }
    layout->track = strip;
}

bool layout_is_roomy(metrics_t metrics, double scale)
{
    enum { LEAST_WIDTH = 920, LEAST_HEIGHT = 540 };
    return metrics.width >= LEAST_WIDTH * scale && metrics.height >= LEAST_HEIGHT * scale;
}

/* The tab takes what the glass does not need. The inspector's two sentences may each take two lines. */
static void place_narrow(layout_t *layout, box_t room, metrics_t metrics, const module_t *module, tab_t tab)
{
    enum { SENTENCE_LETTERS = 66, TAB_LINES = 12, TAB_LETTERS = 12 };
    const glass_t *glass = &module->glass;
    const point_t ram = ram_size(module);
    const int inspector_lines = room.w < SENTENCE_LETTERS * metrics.letter ? 4 : 2;
    const int below = (inspector_lines + TAB_LINES) * metrics.line;
    place_glass(layout, (box_t){room.x, room.y, room.w, room.h - below}, metrics, glass);
    layout->glass = cut_top(&room, layout->fit_zoom * glass->height + layout->rulers.y + metrics.line / 2, 0);
    layout->inspector = cut_top(&room, inspector_lines * metrics.line, metrics.line / 4);
    box_t row = cut_top(&room, metrics.line * 3 / 2, metrics.line / 4);
    for (tab_t i = 0; i < TAB_COUNT; i++) {
        layout->tabs[i] = cut_left(&row, TAB_LETTERS * metrics.letter, 2);
    }
    box_t *const panes[TAB_COUNT] = {&layout->commands, &layout->ram, &layout->registers};
    *panes[tab] = under_title(room, metrics);
    layout->ram_zoom = zoom_to_fit(layout->ram.w, layout->ram.h - metrics.line, ram.x, ram.y);
}

layout_t layout_of(metrics_t metrics, const module_t *module, contents_t contents, arrangement_t arrangement)
{
    const bool panel_only = arrangement == ARRANGE_PANEL;
    const int margin = metrics.line * 3 / 4;
    layout_t layout = {
        .glass = {0, 0, metrics.width, metrics.height}, .fit_zoom = 1, .panel_only = panel_only};
    box_t room = {margin, margin / 2, metrics.width - 2 * margin, metrics.height - margin * 3 / 2};
    if (panel_only) {
        layout.fit_zoom =
            module ? zoom_to_fit(metrics.width, metrics.height, module->glass.width, module->glass.height)
                   : 1;
        return layout;
    }
    layout.header = cut_top(&room, metrics.line, margin);
    layout.help_button = cut_right(&layout.header, HELP_LETTERS * metrics.letter, 2 * metrics.letter);
    place_timeline(&layout, cut_bottom(&room, metrics.line * 7 / 2, margin), metrics);
    if (arrangement == ARRANGE_NARROW) {
        layout.glass = room;
        if (module) {
            place_narrow(&layout, room, metrics, module, contents.tab);
        }
        return layout;
    }
    const int letters = MAX(MIN(room.w / metrics.letter * 3 / 10, WIDE_LIST_LETTERS), LIST_LETTERS);
    box_t column = cut_right(&room, letters * metrics.letter, metrics.line);
    if (contents.board) {
        place_board(&layout, &column, metrics, contents.knob_rows);
    }
    if (contents.serial) {
        layout.serial = under_title(
            cut_bottom(&column, metrics.line * 5 / 4 + SERIAL_LINES * metrics.line, metrics.line / 2),
            metrics);
    }
    layout.glass = room;
    if (module) {
        place_lists(&layout, column, metrics, contents);
        place_panels(&layout, room, metrics, module);
    }
    return layout;
}
