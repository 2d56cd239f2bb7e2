/* Comparing a picture with a golden PNG, in whatever form an image editor has saved it. */
#ifndef SIM_PICTURE_GOLDEN_H
#define SIM_PICTURE_GOLDEN_H

#include "sim/picture/image.h"

typedef enum { PIXEL_SAME, PIXEL_TOO_DARK, PIXEL_TOO_BRIGHT, PIXEL_IGNORED, PIXEL_VERDICTS } pixel_verdict_t;

typedef struct {
    unsigned width, height;                   /* of the file */
    unsigned scale;                           /* 0 if the file's size is not a whole multiple of the glass */
    unsigned count, left, top, right, bottom; /* how many pixels differ, and the outermost of them */
    bool coloured;                            /* the file has a pixel that is not grey */
    uint8_t verdict[PIXELS_MAX];              /* packed, as the picture is */
    picture_t picture;
    picture_t wanted; /* what the file shows, if its size fits */
} golden_t;

/* False only if the file cannot be read. */
bool golden_compare(golden_t *golden, const picture_t *picture, const char *path, problem_t *problem);

/* Leaves the pixels that are set in `ignored`, which is packed as the picture is, out of the comparison. */
void golden_ignore(golden_t *golden, const bool *ignored);

/* The picture dimmed, with missing light in red and extra light in green, and what is ignored in blue. A
 * scale of 0 is the usual one. */
bool golden_draw_diff(const golden_t *golden, image_t *image, unsigned scale, problem_t *problem);
bool golden_save_diff(const golden_t *golden, unsigned scale, const char *path, problem_t *problem);

extern const rgb_t golden_colours[PIXEL_VERDICTS];

static inline bool golden_matches(const golden_t *golden)
{
    return golden->scale > 0 && golden->count == 0;
}

static inline uint8_t golden_verdict(const golden_t *golden, unsigned x, unsigned y)
{
    return golden->verdict[y * golden->picture.width + x];
}

static inline bool golden_differs_at(const golden_t *golden, unsigned x, unsigned y)
{
    const uint8_t verdict = golden_verdict(golden, x, y);
    return verdict == PIXEL_TOO_DARK || verdict == PIXEL_TOO_BRIGHT;
}

#endif
