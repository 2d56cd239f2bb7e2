/* Draws a picture of the glass as an image with 256 colours, ready for a PNG, a GIF or the window.
 *
 * The `exact` style has one grey for each level. The `glass` style adds the pixels' shape, colour and
 * brightness. */
#ifndef SIM_PICTURE_IMAGE_H
#define SIM_PICTURE_IMAGE_H

#include "core/panel/light.h"
#include "sim/base/problem.h"

enum { SCALE_MAX = 32 };

typedef enum { STYLE_EXACT, STYLE_GLASS, STYLE_COUNT } style_t;

typedef struct {
    uint8_t r, g, b;
} rgb_t;

typedef struct {
    unsigned width, height;
    uint8_t *pixels;
    rgb_t palette[256];
    bool grey; /* each index is its own grey value */
} image_t;

typedef struct {
    style_t style;
    unsigned scale;
    colour_t colour;
} appearance_t;

/* A part of the glass, in its own pixels. */
typedef struct {
    unsigned x, y, width, height;
} crop_t;

extern const char *const style_ids[STYLE_COUNT];

/* Makes room, reusing what the image already has. Start from all zeros. */
bool image_resize(image_t *image, unsigned width, unsigned height, problem_t *problem);
void image_free(image_t *image);

/* The colour of each pixel. The caller frees it; NULL if out of memory. */
rgb_t *image_colours(const image_t *image);

bool image_exact(image_t *image, const picture_t *picture, unsigned scale, crop_t crop, problem_t *problem);
bool image_glass(image_t *image, const glow_t *glow, const glass_t *glass, appearance_t appearance,
                 crop_t crop, problem_t *problem);

/* The whole glass, in either style. */
bool image_render(image_t *image, const picture_t *picture, const glow_t *glow, const glass_t *glass,
                  appearance_t appearance, problem_t *problem);

/* The colour of a fully lit pixel at (x, y). */
rgb_t glass_tint(const glass_t *glass, colour_t colour, unsigned x, unsigned y);

static inline uint8_t exact_value(const picture_t *picture, unsigned x, unsigned y)
{
    return (uint8_t)(picture_level(picture, x, y) * (UINT8_MAX / picture->top_level));
}

#endif
