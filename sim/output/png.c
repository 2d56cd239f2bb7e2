#include "sim/output/png.h"

#include "sim/base/outfile.h"

#include <png.h>
#include <stdlib.h>

static rgb_t *expand(const image_t *image)
{
    const size_t count = (size_t)image->width * image->height;
    rgb_t *colours = malloc(count * sizeof *colours);
    for (size_t i = 0; colours && i < count; i++) {
        colours[i] = image->palette[image->pixels[i]];
    }
    return colours;
}

bool png_save(const image_t *image, const char *path, problem_t *problem)
{
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = image->width,
                     .height = image->height,
                     .format = image->grey ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB};
    rgb_t *colours = image->grey ? NULL : expand(image);
    const void *pixels = image->grey ? (const void *)image->pixels : colours;
    outfile_t out = {NULL};
    const bool saved = (pixels || FAIL(problem, "out of memory")) && outfile_open(&out, path, problem) &&
                       (png_image_write_to_stdio(&png, out.file, 0, pixels, 0, NULL) ||
                        FAIL(problem, "%s: cannot write it: %s", path, png.message)) &&
                       outfile_commit(&out, problem);
    outfile_discard(&out);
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
