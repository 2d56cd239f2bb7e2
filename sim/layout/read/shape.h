/* The shape of what one call drew, and what can be said of it without knowing any font. */
#ifndef SIM_LAYOUT_READ_SHAPE_H
#define SIM_LAYOUT_READ_SHAPE_H

#include "sim/layout/common/screen.h"

enum { SHAPE_SIDE = 64 };

typedef struct {
    rect_t box; /* tight round its ink */
    unsigned pixels;
    uint64_t rows[SHAPE_SIDE]; /* bit 0 is at the box's left */
} shape_t;

/* Makes the box tight, and counts the pixels. */
void shape_trim(shape_t *shape);

bool shape_equals(const shape_t *a, const shape_t *b);

/* Whether all its inked rows are the same, as in a bar or one byte of a bitmap. */
bool shape_is_flat(const shape_t *shape);

/* Whether it is in one piece, with one hole. */
bool shape_is_ring(const shape_t *shape);

typedef enum { LIKENESS_UNKNOWN, LIKENESS_FITS, LIKENESS_DIFFERS } likeness_t;

/* Whether it has the holes and the pieces that this character has in any font. */
likeness_t shape_likeness(const shape_t *shape, uint32_t code);

/* If `part` is what would show of `whole` when an edge of the glass cuts it, how many pixels are cut off;
 * else 0. */
int shape_overhang(const shape_t *part, const shape_t *whole, rect_t glass);

/* Whether it lacks a hole that this character has in any font, and an edge of the glass would close one. */
bool shape_is_cut_open(const shape_t *shape, uint32_t code, rect_t glass);

/* 1 if its ink lies mostly towards the top, -1 if towards the bottom, and else 0. With `along_x`, the same
 * for left and right. */
int shape_lean(const shape_t *shape, bool along_x);

#endif
