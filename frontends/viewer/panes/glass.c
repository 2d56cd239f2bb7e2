/* The glass, with its rulers, grid and overlays. */
#include "core/controller/scan.h"
#include "frontends/viewer/panes/panes.h"

#include <stdlib.h>

enum { PAGE_ROWS = 8, LEAST_GRID_ZOOM = 4 };

/* At this speed and under, a frame lasts long enough to watch the scan. */
static const double slow_motion = 0.01;

typedef struct {
    canvas_t *canvas;
    const viewer_t *viewer;
    box_t whole; /* the glass, on the screen */
    box_t room;  /* the pane without its rulers */
    int zoom;
    crop_t crop;
} scene_t;

static box_t pixels_box(const scene_t *scene, int x, int y, int w, int h)
{
    return (box_t){scene->whole.x + x * scene->zoom, scene->whole.y + y * scene->zoom, w * scene->zoom,
                   h * scene->zoom};
}

static crop_t visible_part(const scene_t *scene)
{
    const box_t whole = scene->whole;
    const int left = MAX(scene->room.x - whole.x, 0) / scene->zoom;
    const int top = MAX(scene->room.y - whole.y, 0) / scene->zoom;
    const int right = (MIN(scene->room.x + scene->room.w - whole.x, whole.w) + scene->zoom - 1) / scene->zoom;
    const int bottom =
        (MIN(scene->room.y + scene->room.h - whole.y, whole.h) + scene->zoom - 1) / scene->zoom;
    return (crop_t){(unsigned)left, (unsigned)top, (unsigned)MAX(right - left, 0),
                    (unsigned)MAX(bottom - top, 0)};
}

static void draw_picture(const scene_t *scene)
{
    const snapshot_t *snapshot = &scene->viewer->player.snapshot;
    const appearance_t appearance = viewer_appearance(scene->viewer);
    const crop_t crop = scene->crop;
    image_t *image = &scene->canvas->image;
    problem_t problem = {""};
    const glass_t *glass = &viewer_module(scene->viewer)->glass;
    const bool is_rendered = appearance.style == STYLE_EXACT
                                 ? image_exact(image, &snapshot->picture, 1, crop, &problem)
                                 : image_glass(image, &snapshot->glow, glass, appearance, crop, &problem);
    if (is_rendered) {
        canvas_image(scene->canvas,
                     pixels_box(scene, (int)crop.x, (int)crop.y, (int)crop.width, (int)crop.height));
    }
}

static void draw_grid(const scene_t *scene)
{
    const box_t whole = scene->whole;
    const int step = scene->zoom < LEAST_GRID_ZOOM ? PAGE_ROWS : 1;
    for (int x = step; x * scene->zoom < whole.w; x += step) {
        canvas_fill(scene->canvas, (box_t){whole.x + x * scene->zoom - 1, whole.y, 1, whole.h},
                    ink_faded(INK_DIM, x % PAGE_ROWS ? 40 : 110));
    }
    for (int y = step; y * scene->zoom < whole.h; y += step) {
        canvas_fill(scene->canvas, (box_t){whole.x, whole.y + y * scene->zoom - 1, whole.w, 1},
                    y % PAGE_ROWS ? ink_faded(INK_DIM, 40) : ink_faded(INK_BLUE, 170));
    }
}

static ink_t ink_of(rgb_t rgb)
{
    return (ink_t)rgb.r << 24 | (ink_t)rgb.g << 16 | (ink_t)rgb.b << 8 | UINT8_MAX;
}

static void draw_differences(const scene_t *scene)
{
    const golden_t *golden = &scene->viewer->golden;
    if (golden->count == 0) {
        return;
    }
    for (unsigned y = golden->top; y <= golden->bottom; y++) {
        for (unsigned x = golden->left; x <= golden->right; x++) {
            const rgb_t rgb = golden_colours[golden_verdict(golden, x, y)];
            if (golden_verdict(golden, x, y) != PIXEL_SAME) {
                canvas_fill(scene->canvas, pixels_box(scene, (int)x, (int)y, 1, 1), ink_of(rgb));
            }
        }
    }
}

static box_t element_box(const scene_t *scene, const element_t *element)
{
    const rect_t box = element->box;
    return pixels_box(scene, box.left, box.top, rect_width(box), rect_height(box));
}

static void hide_later_calls(const scene_t *scene)
{
    const screen_t *screen = &scene->viewer->inspection.screen;
    for (int y = 0; y < screen->head.height; y++) {
        for (int x = 0; x < screen->head.width; x++) {
            const uint8_t owner = screen->owners[y * screen->head.width + x];
            if (owner && !viewer_has_drawn(scene->viewer, &screen->elements[owner - 1])) {
                canvas_fill(scene->canvas, pixels_box(scene, x, y, 1, 1), ink_faded(INK_BLACK, 225));
            }
        }
    }
}

static void draw_outlines(const scene_t *scene)
{
    const inspection_t *it = &scene->viewer->inspection;
    if (it->is_stepping) {
        hide_later_calls(scene);
    }
    if (it->outlines) {
        for (size_t i = 0; i < it->screen.head.count; i++) {
            const element_t *element = &it->screen.elements[i];
            canvas_outline(scene->canvas, element_box(scene, element),
                           *element->text ? INK_BLUE : INK_VIOLET);
        }
    }
    if (it->focus && !scene->viewer->measuring && !scene->viewer->layout.panel_only) {
        canvas_fill(scene->canvas, element_box(scene, it->focus), ink_faded(INK_GREEN, 45));
        canvas_outline(scene->canvas, element_box(scene, it->focus), INK_GREEN);
    }
}

static void draw_markers(const scene_t *scene)
{
    const viewer_t *viewer = scene->viewer;
    const chip_t *chip = &viewer_machine(viewer)->chip;
    const glass_t *glass = &viewer_module(viewer)->glass;
    const int row = glass->row_of_pin[scan_pin_of_slot(chip->controller, chip->reg, chip->scan.slot)];
    const point_t *corners = viewer->corners;
    if (viewer_speed(viewer) <= slow_motion && chip->reg[REG_DISPLAY_ON] && row != NO_ROW) {
        const box_t scanned_row = glass->turned ? pixels_box(scene, row, 0, 1, glass->height)
                                                : pixels_box(scene, 0, row, glass->width, 1);
        canvas_fill(scene->canvas, scanned_row, ink_faded(INK_GREEN, 150));
    }
    if (viewer->measuring) {
        const box_t box =
            pixels_box(scene, MIN(corners[0].x, corners[1].x), MIN(corners[0].y, corners[1].y),
                       abs(corners[0].x - corners[1].x) + 1, abs(corners[0].y - corners[1].y) + 1);
        canvas_fill(scene->canvas, box, ink_faded(INK_AMBER, 50));
        canvas_outline(scene->canvas, box, INK_AMBER);
    } else if (viewer->hover.on_glass && !viewer->layout.panel_only) {
        canvas_outline(scene->canvas, pixels_box(scene, viewer->hover.pixel.x, viewer->hover.pixel.y, 1, 1),
                       INK_AMBER);
    }
}

/* The rulers hug the glass, and stay in view when it is panned. */
static void draw_rulers(const scene_t *scene)
{
    canvas_t *canvas = scene->canvas;
    const crop_t crop = scene->crop;
    const point_t corner = {MAX(scene->whole.x, scene->room.x), MAX(scene->whole.y, scene->room.y)};
    const int tick = canvas->line / 4;
    int step = 1;
    while (step * scene->zoom < 4 * canvas->letter) {
        step *= 2;
    }
    for (int i = 0; i < SEG_MAX; i += step) {
        const words_t label = words("%d", i);
        const box_t at = pixels_box(scene, i, i, 1, 1);
        const int width = canvas_measure(canvas, label.s);
        if (at.x >= corner.x && i < (int)(crop.x + crop.width)) {
            canvas_fill(canvas, (box_t){at.x, corner.y - tick, canvas->stroke, tick}, INK_FAINT);
            canvas_text(canvas, (box_t){at.x, corner.y - tick - canvas->line, width, canvas->line}, INK_FAINT,
                        label.s);
        }
        if (at.y >= corner.y && i < (int)(crop.y + crop.height)) {
            canvas_fill(canvas, (box_t){corner.x - tick, at.y, tick, canvas->stroke}, INK_FAINT);
            canvas_text(canvas, (box_t){corner.x - tick * 3 / 2 - width, at.y - tick, width, canvas->line},
                        INK_FAINT, label.s);
        }
    }
}

void draw_glass(canvas_t *canvas, const viewer_t *viewer)
{
    const box_t pane = viewer->layout.glass;
    const point_t rulers = viewer->layout.rulers;
    scene_t scene = {
        .canvas = canvas,
        .viewer = viewer,
        .whole = viewer_glass_box(viewer),
        .room = {pane.x + rulers.x, pane.y + rulers.y, pane.w - rulers.x, pane.h - rulers.y},
        .zoom = viewer_zoom_level(viewer),
    };
    scene.crop = visible_part(&scene);
    if (scene.crop.width == 0 || scene.crop.height == 0) {
        return;
    }
    canvas_clip(canvas, &scene.room);
    draw_picture(&scene);
    if (viewer->grid) {
        draw_grid(&scene);
    }
    if (viewer->has_golden && viewer->differences) {
        draw_differences(&scene);
    }
    draw_outlines(&scene);
    draw_markers(&scene);
    canvas_clip(canvas, &pane);
    if (!viewer->layout.panel_only) {
        draw_rulers(&scene);
    }
    canvas_clip(canvas, NULL);
}
