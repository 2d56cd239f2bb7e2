#include "sim/picture/golden.h"

#include "sim/picture/codec.h"
#include "sim/picture/png.h"

#include <stdlib.h>
#include <string.h>

/* Editors round colours on the way through; grey levels are 17 apart. */
enum { TOLERANCE = 8 };

enum { DIFF_SCALE = 4 };

const rgb_t golden_colours[PIXEL_VERDICTS] = {
    [PIXEL_IGNORED] = {28, 44, 88}, [PIXEL_TOO_DARK] = {255, 64, 64}, [PIXEL_TOO_BRIGHT] = {64, 255, 96}};

enum { RED, GREEN, BLUE, ALPHA, RGBA_SIZE };

/* How bright a pixel of the file is, as if it lay on black. */
static int value_of(const uint8_t rgba[RGBA_SIZE])
{
    return MAX(MAX(rgba[RED], rgba[GREEN]), rgba[BLUE]) * rgba[ALPHA] / UINT8_MAX;
}

static const uint8_t *file_pixel(const golden_t *golden, const uint8_t *rgba, size_t x, size_t y)
{
    return rgba + RGBA_SIZE * (y * golden->width + x);
}

/* A pixel of the glass is a square of pixels in the file, and all of them must match. */
static pixel_verdict_t judge(const golden_t *golden, const uint8_t *rgba, unsigned x, unsigned y)
{
    const int shown = exact_value(&golden->picture, x, y);
    const size_t scale = golden->scale;
    for (size_t j = 0; j < scale; j++) {
        for (size_t i = 0; i < scale; i++) {
            const int wanted = value_of(file_pixel(golden, rgba, x * scale + i, y * scale + j));
            if (abs(wanted - shown) > TOLERANCE) {
                return shown < wanted ? PIXEL_TOO_DARK : PIXEL_TOO_BRIGHT;
            }
        }
    }
    return PIXEL_SAME;
}

static void count_differences(golden_t *golden)
{
    golden->count = golden->right = golden->bottom = 0;
    golden->left = golden->top = SEG_MAX;
    for (unsigned y = 0; y < golden->picture.height; y++) {
        for (unsigned x = 0; x < golden->picture.width; x++) {
            if (golden_differs_at(golden, x, y)) {
                golden->count++;
                golden->left = MIN(golden->left, x);
                golden->right = MAX(golden->right, x);
                golden->top = MIN(golden->top, y);
                golden->bottom = y;
            }
        }
    }
}

static void compare(golden_t *golden, const uint8_t *rgba)
{
    const picture_t *picture = &golden->picture;
    const size_t scale = golden->scale;
    for (size_t i = 0; i < (size_t)golden->width * golden->height; i++) {
        const uint8_t *colour = rgba + RGBA_SIZE * i;
        golden->coloured |= abs(colour[RED] - colour[BLUE]) > TOLERANCE;
        golden->coloured |= abs(colour[RED] - colour[GREEN]) > TOLERANCE;
    }
    for (unsigned y = 0; y < picture->height; y++) {
        for (unsigned x = 0; x < picture->width; x++) {
            const int value = value_of(file_pixel(golden, rgba, x * scale, y * scale));
            const unsigned pixel = y * picture->width + x;
            golden->wanted.level[pixel] = (uint8_t)((value * picture->top_level + UINT8_MAX / 2) / UINT8_MAX);
            golden->verdict[pixel] = (uint8_t)judge(golden, rgba, x, y);
        }
    }
    count_differences(golden);
}

void golden_ignore(golden_t *golden, const bool *ignored)
{
    for (size_t i = 0; i < picture_size(&golden->picture); i++) {
        if (ignored[i]) {
            golden->verdict[i] = PIXEL_IGNORED;
        }
    }
    count_differences(golden);
}

bool golden_compare(golden_t *golden, const picture_t *picture, const char *path, problem_t *problem)
{
    png_pixels_t file;
    problem_t cause = {""};
    /* The arrays are large, so only the part of each that this glass uses is cleared or copied. */
    memset(golden, 0, offsetof(golden_t, verdict) + picture_size(picture));
    memcpy(&golden->wanted, picture, offsetof(picture_t, level));
    memcpy(&golden->picture, picture, offsetof(picture_t, level) + picture_size(picture));
    const bool read = png_read(&file, path, picture_size(picture) * SCALE_MAX * SCALE_MAX, &cause);
    const unsigned scale = file.width / picture->width;
    golden->width = file.width;
    golden->height = file.height;
    const bool size_fits = file.width == scale * picture->width && file.height == scale * picture->height;
    if (read && file.rgba && size_fits) {
        golden->scale = scale;
        compare(golden, file.rgba);
    }
    free(file.rgba);
    return read || FAIL(problem, "%s: cannot read this golden picture: %s", path, cause.text);
}

bool golden_draw_diff(const golden_t *golden, image_t *image, unsigned scale, problem_t *problem)
{
    /* Dimming frees the upper half of the palette for the verdicts' colours. */
    enum { FIRST_COLOUR = 128, DIMMED = 3 };
    scale = scale ? scale : DIFF_SCALE;
    const picture_t *picture = &golden->picture;
    if (!image_exact(image, picture, scale, (crop_t){0, 0, picture->width, picture->height}, problem)) {
        return false;
    }
    image->grey = false;
    memcpy(&image->palette[FIRST_COLOUR], golden_colours, sizeof golden_colours);
    for (unsigned y = 0; y < image->height; y++) {
        for (unsigned x = 0; x < image->width; x++) {
            uint8_t *pixel = &image->pixels[(size_t)y * image->width + x];
            const uint8_t verdict = golden_verdict(golden, x / scale, y / scale);
            *pixel = verdict == PIXEL_SAME ? *pixel / DIMMED : FIRST_COLOUR + verdict;
        }
    }
    return true;
}

bool golden_save_diff(const golden_t *golden, unsigned scale, const char *path, problem_t *problem)
{
    image_t image = {0};
    const bool saved = golden_draw_diff(golden, &image, scale, problem) && png_save(&image, path, problem);
    image_free(&image);
    return saved;
}
