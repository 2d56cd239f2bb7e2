/* Reads and writes PNG files.
 *
 * There are two implementations: libpng.c for the programs, and frontends/web/pixels.c, where the browser
 * does the work. */
#ifndef SIM_PICTURE_CODEC_H
#define SIM_PICTURE_CODEC_H

#include "sim/base/problem.h"

/* A pixel is one byte of grey, or three of colour. The file is written whole or not at all. */
bool png_write(const void *pixels, unsigned width, unsigned height, bool grey, const char *path,
               problem_t *problem);

/* The same pixels as the bytes of such a file, for the caller to free. NULL if they cannot be made. */
void *png_encode(const void *pixels, unsigned width, unsigned height, bool grey, size_t *size);

typedef struct {
    unsigned width, height;
    uint8_t *rgba; /* for the caller to free; NULL if there are more than `most` pixels */
} png_pixels_t;

/* A problem gives only the cause. */
bool png_read(png_pixels_t *pixels, const char *path, size_t most, problem_t *problem);

#endif
