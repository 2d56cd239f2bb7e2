/* The debugger's panes. Each function draws one of them on a canvas (canvas.h), from the viewer's state.
 *
 * Drawing changes no state. A host calls only draw_window(), which calls the rest. */
#ifndef FRONTENDS_VIEWER_PANES_PANES_H
#define FRONTENDS_VIEWER_PANES_PANES_H

#include "frontends/viewer/panes/canvas.h"
#include "frontends/viewer/state/wording.h"

void draw_window(canvas_t *canvas, const viewer_t *viewer);

void draw_glass(canvas_t *canvas, const viewer_t *viewer);
void draw_ram(canvas_t *canvas, const viewer_t *viewer);
void draw_registers(canvas_t *canvas, const viewer_t *viewer);
void draw_commands(canvas_t *canvas, const viewer_t *viewer);
void draw_elements(canvas_t *canvas, const viewer_t *viewer);
void draw_source(canvas_t *canvas, const viewer_t *viewer);
void draw_findings(canvas_t *canvas, const viewer_t *viewer);
void draw_board(canvas_t *canvas, const viewer_t *viewer);
void draw_serial(canvas_t *canvas, const viewer_t *viewer);
void draw_timeline(canvas_t *canvas, const viewer_t *viewer);
void draw_help(canvas_t *canvas, const viewer_t *viewer);

static inline ink_t severity_ink(severity_t severity)
{
    switch (severity) {
    case SEVERITY_ERROR: return INK_RED;
    case SEVERITY_WARNING: return INK_AMBER;
    default: return INK_BLUE;
    }
}

#endif
