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

static int value_of(const uint8_t rgba[4])
{
    return MAX(MAX(rgba[0], rgba[1]), rgba[2]) * rgba[3] / UINT8_MAX;
}

static pixel_verdict_t judge(const golden_t *golden, const uint8_t *rgba, unsigned x, unsigned y)
{
    const int shown = exact_value(&golden->picture, x, y);
    for (unsigned j = 0; j < golden->scale; j++) {
        const uint8_t *row =
            rgba + 4 * (((size_t)y * golden->scale + j) * golden->width + (size_t)x * golden->scale);
        for (const uint8_t *at = row; at < row + (size_t)4 * golden->scale; at += 4) {
            const int wanted = value_of(at);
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
    for (size_t i = 0; i < (size_t)golden->width * golden->height; i++) {
        golden->coloured |= abs(rgba[4 * i] - rgba[4 * i + 2]) > TOLERANCE;
    }
    for (unsigned y = 0; y < picture->height; y++) {
        for (unsigned x = 0; x < picture->width; x++) {
            const int value = value_of(rgba + 4 * ((size_t)y * golden->width + x) * golden->scale);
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
        golden->verdict[i] = ignored[i] ? PIXEL_IGNORED : golden->verdict[i];
    }
    count_differences(golden);
}

bool golden_compare(golden_t *golden, const picture_t *picture, const char *path, problem_t *problem)
{
    png_pixels_t file;
    problem_t cause = {""};
    memset(golden, 0, offsetof(golden_t, verdict) + picture_size(picture));
    memcpy(&golden->wanted, picture, offsetof(picture_t, level));
    memcpy(&golden->picture, picture, offsetof(picture_t, level) + picture_size(picture));
    const bool read = png_read(&file, path, picture_size(picture) * SCALE_MAX * SCALE_MAX, &cause);
    const unsigned scale = file.width / picture->width;
    golden->width = file.width;
    golden->height = file.height;
    if (read && file.rgba && file.width == scale * picture->width && file.height == scale * picture->height) {
        golden->scale = scale;
        compare(golden, file.rgba);
    }
    free(file.rgba);
    return read || FAIL(problem, "%s: cannot read this golden picture: %s", path, cause.text);
}

bool golden_draw_diff(const golden_t *golden, image_t *image, unsigned scale, problem_t *problem)
{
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
