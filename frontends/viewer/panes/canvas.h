/* Boxes, text and pictures, on any platform.
 *
 * A host (frontends/desktop, frontends/web) defines `surface_t` and four ways to draw on it. Everything else
 * is built on those. Text has a cell for each character, so the layout needs only the size of a cell. */
#ifndef FRONTENDS_VIEWER_PANES_CANVAS_H
#define FRONTENDS_VIEWER_PANES_CANVAS_H

#include "frontends/viewer/state/layout.h"
#include "sim/picture/image.h"

/* RGBA. */
typedef uint32_t ink_t;

#define INK_BACKGROUND 0x15171CFFU
#define INK_PANE 0x1E2128FFU
#define INK_RAISED 0x2E333EFFU
#define INK_FAINT 0x5C6473FFU
#define INK_DIM 0x939BAAFFU
#define INK_TEXT 0xDDE1E8FFU
#define INK_BLACK 0x000000FFU
#define INK_BLUE 0x5FB4FFFFU
#define INK_GREEN 0x6FD68CFFU
#define INK_AMBER 0xFFC257FFU
#define INK_RED 0xFF6F6FFFU
#define INK_VIOLET 0xC792EAFFU

typedef struct surface surface_t;

typedef struct {
    surface_t *surface;
    int letter, line; /* the size of a cell */
    int stroke;
    image_t image; /* for the panes to draw into */
} canvas_t;

/* ---- The host's ---- */

void canvas_clip(canvas_t *canvas, const box_t *box); /* NULL for none */
void canvas_fill(canvas_t *canvas, box_t box, ink_t ink);
void canvas_image(canvas_t *canvas, box_t box); /* canvas->image, stretched by a whole number */
void canvas_letter(canvas_t *canvas, point_t at, ink_t ink, uint32_t code);

/* ---- For every host ---- */

/* `scale` is the screen's pixel ratio, which is 1 on a usual screen. The host then sets `letter` by measuring
 * one in a font of canvas_font_pixels(). */
canvas_t canvas_at_scale(surface_t *surface, double scale);
int canvas_font_pixels(double scale);

void canvas_outline(canvas_t *canvas, box_t box, ink_t ink); /* just outside the box */

/* One line, cut short if it does not fit `box`. Returns its width. */
int canvas_text(canvas_t *canvas, box_t box, ink_t ink, const char *text);

/* The same, with its right end at the box's. */
int canvas_text_right(canvas_t *canvas, box_t box, ink_t ink, const char *text);
int canvas_measure(const canvas_t *canvas, const char *text);

/* Wrapped at spaces. Returns what is left of the box. */
box_t canvas_paragraph(canvas_t *canvas, box_t box, ink_t ink, const char *text);

void canvas_button(canvas_t *canvas, box_t box, const char *label, bool is_lit);
void canvas_title(canvas_t *canvas, box_t pane, const char *title);

static inline ink_t ink_faded(ink_t ink, unsigned alpha)
{
    return (ink & ~0xFFU) | alpha;
}

/* What is left of the box without its first `x` pixels. */
static inline box_t box_from(box_t box, int x)
{
    return (box_t){box.x + x, box.y, box.w - x, box.h};
}

#endif
