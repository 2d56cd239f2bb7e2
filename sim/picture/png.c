#include "sim/picture/png.h"

#include "sim/picture/codec.h"

#include <stdlib.h>

bool png_save_rgb(const rgb_t *pixels, unsigned width, unsigned height, const char *path, problem_t *problem)
{
    if (!pixels) {
        return FAIL(problem, "out of memory");
    }
    return png_write(pixels, width, height, false, path, problem);
}

bool png_save(const image_t *image, const char *path, problem_t *problem)
{
    if (image->grey) {
        return png_write(image->pixels, image->width, image->height, true, path, problem);
    }
    rgb_t *colours = image_colours(image);
    const bool saved = png_save_rgb(colours, image->width, image->height, path, problem);
    free(colours);
    return saved;
}

bool png_save_exact(const picture_t *picture, const char *path, problem_t *problem)
{
    image_t image = {0};
    const bool saved =
        image_exact(&image, picture, 1, (crop_t){0, 0, picture->width, picture->height}, problem) &&
        png_save(&image, path, problem);
    image_free(&image);
    return saved;
}
