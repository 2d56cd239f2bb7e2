#include "sim/base/outfile.h"
#include "sim/picture/codec.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

static png_image header_of(unsigned width, unsigned height, bool grey)
{
    return (png_image){.version = PNG_IMAGE_VERSION,
                       .width = width,
                       .height = height,
                       .format = grey ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB};
}

bool png_write(const void *pixels, unsigned width, unsigned height, bool grey, const char *path,
               problem_t *problem)
{
    outfile_t out = {NULL};
    png_image png = header_of(width, height, grey);
    bool saved = false;
    if (outfile_open(&out, path, problem)) {
        if (png_image_write_to_stdio(&png, out.file, 0, pixels, 0, NULL)) {
            saved = outfile_commit(&out, problem);
        } else {
            problem_set(problem, "%s: cannot write it: %s", path, png.message);
        }
    }
    outfile_discard(&out);
    return saved;
}

void *png_encode(const void *pixels, unsigned width, unsigned height, bool grey, size_t *size)
{
    png_image png = header_of(width, height, grey);
    png_alloc_size_t room = PNG_IMAGE_PNG_SIZE_MAX(png);
    void *bytes = malloc(room);
    if (bytes && !png_image_write_to_memory(&png, bytes, &room, 0, pixels, 0, NULL)) {
        free(bytes);
        return NULL;
    }
    *size = room;
    return bytes;
}

bool png_read(png_pixels_t *pixels, const char *path, size_t most, problem_t *problem)
{
    png_image png = {.version = PNG_IMAGE_VERSION};
    bool good = png_image_begin_read_from_file(&png, path);
    *pixels = (png_pixels_t){png.width, png.height};
    if (good && (uint64_t)png.width * png.height <= most) {
        png.format = PNG_FORMAT_RGBA;
        png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
        pixels->rgba = malloc((size_t)4 * png.width * png.height);
        if (pixels->rgba) {
            good = png_image_finish_read(&png, NULL, pixels->rgba, 0, NULL);
        } else {
            good = FAIL(problem, "out of memory");
        }
    }
    png_image_free(&png);
    return good ||
           FAIL(problem, "%s", strcmp(png.message, "Read Error") == 0 ? "the file is cut off" : png.message);
}
