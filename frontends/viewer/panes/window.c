/* The whole window: the panes, and the header, inspector and error banner around them. */
#include "frontends/viewer/panes/panes.h"

#define INK_ERROR_BANNER 0x4A1D22F0U

static words_t say_bus(const viewer_t *viewer)
{
    const setup_t *setup = viewer_machine(viewer)->setup;
    const char *title = bus_info[setup->bus].title;
    if (setup->clock_unknown) {
        return words("%s", title);
    }
    return words("%s at %s", title, rate_text(viewer->player.tape.cycle).s);
}

/* The status is on the right, and takes at most two thirds. The input, module and bus share the rest. */
static void draw_header(canvas_t *canvas, const viewer_t *viewer)
{
    const sentence_t status = say_status(viewer);
    box_t box = viewer->layout.header;
    const int gap = 3 * canvas->letter;
    canvas_button(canvas, viewer->layout.help_button, "? keys", false);
    const int status_x = MAX(box.w - canvas_measure(canvas, status.s), box.w / 3);
    const int status_width = canvas_text(canvas, box_from(box, status_x), INK_AMBER, status.s);
    box.w -= status_width + gap;
    const int name_width = canvas_text(canvas, box, INK_TEXT, viewer->status.name);
    box = box_from(box, name_width + gap);
    if (viewer->ready) {
        const setup_t *setup = viewer_machine(viewer)->setup;
        const words_t module = words("%s%s", setup->module.id, setup->module_assumed ? " (assumed)" : "");
        const int module_width = canvas_text(canvas, box, INK_BLUE, module.s);
        canvas_text(canvas, box_from(box, module_width + gap), INK_DIM, say_bus(viewer).s);
    }
}

static void draw_inspector(canvas_t *canvas, const viewer_t *viewer)
{
    const layout_t *layout = &viewer->layout;
    const bool is_narrow = layout->tabs[0].w > 0;
    const char *advice = viewer->status.has_layout
                             ? "Point at the screen, or press i, to see what drew it."
                             : "Click a pixel, or press x, to find the write that set it.";
    const sentence_t pixel = say_pixel(viewer);
    const sentence_t author = say_author(viewer);
    const char *const sentences[] = {*pixel.s ? pixel.s : advice, author.s};
    const ink_t inks[] = {*pixel.s ? INK_TEXT : INK_FAINT, INK_AMBER};
    box_t box = box_from(layout->inspector, is_narrow ? 0 : layout->rulers.x);
    box.h /= 2;
    for (size_t i = 0; i < COUNT_OF(sentences); i++, box.y += box.h) {
        if (is_narrow) {
            canvas_paragraph(canvas, box, inks[i], sentences[i]);
        } else {
            canvas_text(canvas, box, inks[i], sentences[i]);
        }
    }
}

static void draw_caption(canvas_t *canvas, const viewer_t *viewer)
{
    const box_t pane = viewer->layout.glass;
    const sentence_t caption = say_caption(viewer);
    const int least = 30 * canvas->letter;
    const int most = MIN(pane.w * 2 / 3, 56 * canvas->letter);
    const int on_glass = viewer->ready ? MAX(viewer_glass_box(viewer).w - canvas->line, least) : pane.w;
    const int room = MIN(on_glass, most);
    const int width = MIN(canvas_measure(canvas, caption.s), room);
    const box_t box = {pane.x + (pane.w + viewer->layout.rulers.x - width) / 2,
                       pane.y + pane.h / 2 - canvas->line, width, 6 * canvas->line};
    canvas_paragraph(canvas, box, INK_DIM, caption.s);
}

static void draw_error(canvas_t *canvas, const viewer_t *viewer)
{
    const int pad = canvas->line / 2;
    const int width = viewer->metrics.width - 6 * pad;
    const int usable_width =
        MAX(width - 16 * canvas->letter, 1); /* wrapping at spaces wastes some of each line */
    const int lines = canvas_measure(canvas, viewer->error.text) / usable_width + 1;
    const box_t banner = {2 * pad, 2 * canvas->line, width + 2 * pad, lines * canvas->line + 2 * pad};
    canvas_fill(canvas, banner, INK_ERROR_BANNER);
    canvas_outline(canvas, banner, INK_RED);
    canvas_paragraph(canvas, (box_t){banner.x + pad, banner.y + pad, width, lines * canvas->line}, INK_TEXT,
                     viewer->error.text);
}

static void draw_chip_or_source(canvas_t *canvas, const viewer_t *viewer)
{
    const box_t ram = viewer->layout.ram;
    const bool shows_source = viewer_shows_source(viewer);
    const bool source_covers_ram = shows_source && box_holds(viewer->layout.source, (point_t){ram.x, ram.y});
    if (!source_covers_ram) {
        draw_ram(canvas, viewer);
    }
    if (shows_source) {
        draw_source(canvas, viewer);
    } else {
        draw_registers(canvas, viewer);
    }
}

static void draw_tabs(canvas_t *canvas, const viewer_t *viewer)
{
    for (tab_t i = 0; i < TAB_COUNT; i++) {
        canvas_button(canvas, viewer->layout.tabs[i], tab_names[i], i == viewer->tab);
    }
    if (viewer->tab == TAB_RAM) {
        draw_ram(canvas, viewer);
    } else if (viewer->tab == TAB_REGISTERS) {
        draw_registers(canvas, viewer);
    }
}

void draw_window(canvas_t *canvas, const viewer_t *viewer)
{
    canvas_fill(canvas, (box_t){0, 0, viewer->metrics.width, viewer->metrics.height},
                viewer->layout.panel_only ? INK_BLACK : INK_BACKGROUND);
    if (viewer->ready) {
        draw_glass(canvas, viewer);
    }
    if (!viewer->layout.panel_only) {
        draw_header(canvas, viewer);
        draw_caption(canvas, viewer);
        draw_serial(canvas, viewer);
        draw_board(canvas, viewer);
    }
    if (!viewer->layout.panel_only && viewer->ready) {
        draw_inspector(canvas, viewer);
        draw_timeline(canvas, viewer);
    }
    if (viewer->layout.commands.w > 0) {
        draw_commands(canvas, viewer);
    }
    if (viewer->layout.tabs[0].w > 0) {
        draw_tabs(canvas, viewer);
    } else if (viewer->layout.ram.w > 0) {
        draw_chip_or_source(canvas, viewer);
    }
    if (viewer->layout.elements.w > 0) {
        draw_elements(canvas, viewer);
    }
    if (viewer->layout.findings.w > 0) {
        draw_findings(canvas, viewer);
    }
    if (*viewer->error.text && !viewer->host_shows_words) {
        draw_error(canvas, viewer);
    }
    if (viewer->help) {
        draw_help(canvas, viewer);
    }
}
