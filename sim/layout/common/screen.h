/* A screen is the list of what the glass shows at one moment: each element is what one call drew.
 *
 * sim/layout/watch/ follows running firmware, and sim/layout/read/ makes screens of what it saw. The reports
 * and the window need only this file. */
#ifndef SIM_LAYOUT_COMMON_SCREEN_H
#define SIM_LAYOUT_COMMON_SCREEN_H

#include "core/panel/picture.h"
#include "sim/base/text.h"

enum { ELEMENTS_MAX = 255, ELEMENT_TEXT_SIZE = 128 };

/* Why the layout is refused for other inputs. It follows the name of what was asked for. */
#define NEEDS_DRAWING_CALLS                                                                            \
    "follows the calls that draw, and this input has only what was sent; give it the firmware or the " \
    "project"

/* In pixels of the glass. `right` and `bottom` are one past the last pixel, so a rect of zeros is empty. */
typedef struct {
    int16_t left, top, right, bottom;
} rect_t;

/* The way in which a text runs on the glass. */
typedef enum { RUNS_RIGHT, RUNS_LEFT, RUNS_DOWN, RUNS_UP } direction_t;

typedef struct {
    rect_t box;
    uint64_t site; /* of the call (sim/pipeline/sites.h); 0 if the firmware has no symbols */
    uint8_t turn;  /* how many of the others were drawn before it */
    direction_t direction;
    char text[ELEMENT_TEXT_SIZE]; /* in UTF-8; empty if it is no text, or cannot be read for certain */
} element_t;

typedef enum { READS_UNKNOWN, READS_RIGHTLY, READS_MIRRORED } handedness_t;

typedef struct {
    ps_t at; /* when the glass came to show it */
    uint16_t width, height, count;
    handedness_t handedness;
} screen_head_t;

typedef struct {
    screen_head_t head;
    element_t elements[ELEMENTS_MAX]; /* in reading order */
    uint8_t owners[PIXELS_MAX];       /* for each pixel, 1 more than the index of its element; or 0 */
    uint8_t lit[PIXELS_MAX / 8];      /* a bit for each pixel */
} screen_t;

/* Whether the screen says this. It may be part of a text, or run on through texts that stand side by side. A
 * run of spaces counts as one. */
bool screen_says(const screen_t *screen, span_t wanted);

/* Every text, each in quotes; or words that say that there is none. */
void screen_quote(const screen_t *screen, char *out, size_t size);

/* Whether there is something on it that is not known to be text. */
bool screen_has_pictures(const screen_t *screen);

/* A packed screen leaves out the unused parts of its arrays, so that it can be sent or stored. */
size_t screen_packed_size(const screen_t *screen);
void screen_pack(const screen_t *screen, uint8_t *out);
void screen_unpack(screen_t *screen, const uint8_t *packed);
screen_head_t screen_packed_head(const uint8_t *packed);
bool screen_packed_is_lit(const uint8_t *packed, size_t pixel);

static inline void screen_set_lit(screen_t *screen, size_t pixel, bool is_lit)
{
    uint8_t *byte = &screen->lit[pixel / 8];
    const unsigned bit = 1U << pixel % 8;
    *byte = (uint8_t)(is_lit ? *byte | bit : *byte & ~bit);
}

static inline int rect_width(rect_t box)
{
    return box.right - box.left;
}

static inline int rect_height(rect_t box)
{
    return box.bottom - box.top;
}

static inline bool rect_is_empty(rect_t box)
{
    return box.right <= box.left || box.bottom <= box.top;
}

static inline rect_t rect_of_pixel(int x, int y)
{
    return (rect_t){(int16_t)x, (int16_t)y, (int16_t)(x + 1), (int16_t)(y + 1)};
}

static inline bool rect_holds(rect_t box, int x, int y)
{
    return x >= box.left && x < box.right && y >= box.top && y < box.bottom;
}

static inline rect_t rect_union(rect_t a, rect_t b)
{
    if (rect_is_empty(a) || rect_is_empty(b)) {
        return rect_is_empty(a) ? b : a;
    }
    return (rect_t){MIN(a.left, b.left), MIN(a.top, b.top), MAX(a.right, b.right), MAX(a.bottom, b.bottom)};
}

static inline rect_t rect_common(rect_t a, rect_t b)
{
    return (rect_t){MAX(a.left, b.left), MAX(a.top, b.top), MIN(a.right, b.right), MIN(a.bottom, b.bottom)};
}

/* Turns a box so that a text which runs in `direction` would run to the right. The result is good only for
 * measuring against other boxes that were turned in the same way. */
rect_t rect_along(rect_t box, direction_t direction);

#endif
