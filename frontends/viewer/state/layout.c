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

/* A title's line, and the gap below it. */
static int title_height(metrics_t metrics)
{
    return metrics.line * 5 / 4;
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

static void place_inspector(layout_t *layout, box_t *room, metrics_t metrics)
{
    layout->inspector = cut_bottom(room, 2 * metrics.line, metrics.line / 4);
}

/* RAM and the registers go side by side, in a strip along the bottom. RAM has a line below it for its key. */
static void place_chip_below(layout_t *layout, box_t *room, metrics_t metrics, point_t ram)
{
    const int gap = metrics.line;
    const int most_width = room->w - 2 * REGISTER_LETTERS * metrics.letter - gap;
    const int most_height = MAX(room->h / 4, REGISTER_ROWS / 2 * metrics.line);
    layout->ram_zoom = zoom_to_fit(most_width, most_height, ram.x, ram.y);

    const int ram_width = layout->ram_zoom * ram.x;
    const int ram_height = layout->ram_zoom * ram.y + metrics.line;
    const bool two_columns = room->w - ram_width - gap >= (2 * REGISTER_LETTERS - 4) * metrics.letter;
    const int register_lines = two_columns ? REGISTER_ROWS / 2 : REGISTER_ROWS;
    const int height = title_height(metrics) + MAX(ram_height, register_lines * metrics.line);
    box_t strip = cut_bottom(room, height, gap / 2);
    layout->ram = under_title(cut_left(&strip, ram_width, gap), metrics);
    layout->registers = under_title(strip, metrics);
    layout->source = (box_t){layout->ram.x, layout->ram.y, strip.x + strip.w - layout->ram.x, layout->ram.h};
}

/* RAM goes above the registers, in a strip down the right side. */
static void place_chip_beside(layout_t *layout, box_t *room, metrics_t metrics, point_t ram)
{
    const int title = title_height(metrics);
    const int gap = metrics.line;
    const int text_height = 2 * title + gap + (REGISTER_ROWS + 1) * metrics.line;
    layout->ram_zoom = zoom_to_fit(room->w * 2 / 5, room->h - text_height, ram.x, ram.y);

    const int ram_width = layout->ram_zoom * ram.x;
    const int ram_height = layout->ram_zoom * ram.y + metrics.line;
    box_t strip = cut_right(room, MAX(ram_width, (REGISTER_LETTERS + 6) * metrics.letter), gap);
    layout->ram = under_title(cut_top(&strip, title + ram_height, gap / 2), metrics);
    layout->registers = under_title(strip, metrics);
    layout->source = layout->registers;
}

/* Wide glass leaves room below it for RAM and the registers, and square glass leaves room beside it. */
static void place_panels(layout_t *layout, box_t room, metrics_t metrics, const module_t *module)
{
    const point_t ram = ram_size(module);
    if (ram.y < ram.x) {
        place_chip_below(layout, &room, metrics, ram);
        place_inspector(layout, &room, metrics);
    } else {
        place_inspector(layout, &room, metrics);
        place_chip_beside(layout, &room, metrics, ram);
    }
    place_glass(layout, room, metrics, &module->glass);
}

/* The board takes at most two fifths of the column, and scrolls if it has more. */
static void place_board(layout_t *layout, box_t *column, metrics_t metrics, int rows)
{
    static const int letters[BOARD_BUTTONS] = {[BOARD_REBOOT] = 8, [BOARD_SAVE] = 13};
    const int pitch = knob_row_height(metrics);
    const int height = MIN(rows, column->h * 2 / 5 / pitch) * pitch;
    const box_t whole = cut_top(column, title_height(metrics) + height, metrics.line / 2);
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
    const bool has_pane = findings != NO_FINDINGS_PANE;
    const bool has_room_for_detail = column.h >= (DETAIL_LINES + lines + 5) * metrics.line;
    const int gap = metrics.line / 2;
    if (has_pane && findings > 0 && has_room_for_detail) {
        layout->finding_detail = cut_bottom(&column, DETAIL_LINES * metrics.line, gap);
    }
    if (has_pane) {
        const int height = title_height(metrics) + lines * metrics.line;
        layout->findings = under_title(cut_bottom(&column, height, gap), metrics);
    }
    if (contents.elements) { /* they share what is left with the commands */
        const int rows = MAX(column.h / metrics.line / 2 - 1, 1);
        const int height = title_height(metrics) + rows * metrics.line;
        layout->elements = under_title(cut_top(&column, height, gap), metrics);
    }
    layout->commands = under_title(column, metrics);
}

static void place_timeline(layout_t *layout, box_t strip, metrics_t metrics)
{
    static const int letters[BUTTON_COUNT] = {
        [BUTTON_BACK] = 3,  [BUTTON_PLAY] = 7,   [BUTTON_FORWARD] = 3, [BUTTON_SLOWER] = 3,
        [BUTTON_SPEED] = 8, [BUTTON_FASTER] = 3, [BUTTON_LOOP] = 6};
    box_t row = cut_top(&strip, metrics.line * 5 / 4, metrics.line / 4);
    for (button_t i = 0; i < BUTTON_COUNT; i++) {
        const bool ends_group = i == BUTTON_FORWARD || i == BUTTON_FASTER;
        layout->buttons[i] = cut_left(&row, letters[i] * metrics.letter, ends_group ? metrics.line : 2);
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
        if (module) {
            layout.fit_zoom =
                zoom_to_fit(metrics.width, metrics.height, module->glass.width, module->glass.height);
        }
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
        const int height = title_height(metrics) + SERIAL_LINES * metrics.line;
        layout.serial = under_title(cut_bottom(&column, height, metrics.line / 2), metrics);
    }
    layout.glass = room;
    if (module) {
        place_lists(&layout, column, metrics, contents);
        place_panels(&layout, room, metrics, module);
    }
    return layout;
}
