/* The canvas and PNG files, both of which the browser provides. */
#include "frontends/viewer/panes/canvas.h"
#include "frontends/web/browser.h"
#include "sim/picture/codec.h"

#include <stdlib.h>

static uint8_t *rgba_of(const uint8_t *pixels, size_t count, bool grey)
{
    uint8_t *rgba = pixels ? malloc(4 * count) : NULL;
    if (!rgba) {
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t part = 0; part < 3; part++) {
            rgba[4 * i + part] = pixels[grey ? i : 3 * i + part];
        }
        rgba[4 * i + 3] = UINT8_MAX;
    }
    return rgba;
}

/* ---- The canvas ---- */

void canvas_clip(canvas_t *canvas, const box_t *box)
{
    const box_t clip = box ? (box_t){box->x, box->y, MAX(box->w, 0), MAX(box->h, 0)} : (box_t){.w = -1};
    (void)canvas;
    browser_clip(clip.x, clip.y, clip.w, clip.h);
}

void canvas_fill(canvas_t *canvas, box_t box, ink_t ink)
{
    (void)canvas;
    if (box.w > 0 && box.h > 0) {
        browser_fill(box.x, box.y, box.w, box.h, ink);
    }
}

void canvas_image(canvas_t *canvas, box_t box)
{
    const image_t *image = &canvas->image;
    rgb_t *colours = image_colours(image);
    uint8_t *rgba = rgba_of((const uint8_t *)colours, (size_t)image->width * image->height, false);
    if (rgba) {
        browser_image(rgba, image->width, image->height, box.x, box.y, box.w / (int)image->width);
    }
    free(colours);
    free(rgba);
}

void canvas_letter(canvas_t *canvas, point_t at, ink_t ink, uint32_t code)
{
    (void)canvas;
    browser_letter(at.x, at.y, ink, code);
}

/* ---- PNG ---- */

bool png_write(const void *pixels, unsigned width, unsigned height, bool grey, const char *path,
               problem_t *problem)
{
    uint8_t *rgba = rgba_of(pixels, (size_t)width * height, grey);
    if (!rgba) {
        return FAIL(problem, "out of memory");
    }
    browser_save_png(rgba, width, height, path);
    free(rgba);
    return true;
}

/* A browser can encode a PNG only asynchronously, so this always fails. Only the HTML report calls it, and
 * the page writes no such report. */
void *png_encode(const void *pixels, unsigned width, unsigned height, bool grey, size_t *size)
{
    (void)pixels, (void)width, (void)height, (void)grey;
    *size = 0;
    return NULL;
}

bool png_read(png_pixels_t *pixels, const char *path, size_t most, problem_t *problem)
{
    unsigned size[2] = {0, 0};
    const bool found = browser_load_png(path, size, NULL, 0);
    const uint64_t count = (uint64_t)size[0] * size[1];
    *pixels = (png_pixels_t){size[0], size[1], NULL};
    if (found && count <= most) {
        pixels->rgba = malloc(4 * (size_t)count);
    }
    if (pixels->rgba) {
        browser_load_png(path, size, pixels->rgba, (size_t)count);
    }
    return found || FAIL(problem, "drop it on the page together with the trace");
}
