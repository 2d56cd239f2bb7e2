/* Works out where each pane of the debugger goes, from the size of the window and of the font.
 *
 * Boxes are in the screen's own pixels. Drawing and the mouse both use the same layout. */
#ifndef FRONTENDS_VIEWER_STATE_LAYOUT_H
#define FRONTENDS_VIEWER_STATE_LAYOUT_H

#include "core/module/module.h"

enum { REGISTER_ROWS = 16 };

typedef struct {
    int x, y, w, h;
} box_t;

typedef struct {
    int x, y;
} point_t;

typedef struct {
    int width, height; /* of the window */
    int letter, line;  /* of the font */
} metrics_t;

typedef enum {
    BUTTON_BACK,
    BUTTON_PLAY,
    BUTTON_FORWARD,
    BUTTON_SLOWER,
    BUTTON_SPEED,
    BUTTON_FASTER,
    BUTTON_LOOP,
    BUTTON_COUNT
} button_t;

/* The panes that take turns where there is little room. */
typedef enum { TAB_COMMANDS, TAB_RAM, TAB_REGISTERS, TAB_COUNT } tab_t;

extern const char *const tab_names[TAB_COUNT];

enum { BOARD_REBOOT, BOARD_SAVE, BOARD_BUTTONS };

/* A pane's box is its content; its title goes on the line above. Hidden panes are empty. */
typedef struct {
    box_t header, glass, inspector, ram, registers, commands, findings, finding_detail, serial, board, track;
    box_t elements;
    box_t source; /* lies over the registers, and over RAM where that is beside them */
    box_t board_buttons[BOARD_BUTTONS];
    box_t buttons[BUTTON_COUNT];
    box_t tabs[TAB_COUNT];
    box_t help_button;
    point_t rulers; /* the width and the height that the rulers take from the glass pane */
    int fit_zoom, ram_zoom;
    bool panel_only;
} layout_t;

typedef enum {
    ARRANGE_WIDE,   /* every pane */
    ARRANGE_NARROW, /* the glass, one tab and the timeline, one above another */
    ARRANGE_PANEL,  /* the glass alone */
} arrangement_t;

/* Whether there is room for every pane. `scale` is the screen's pixel ratio, which is 1 on a usual screen. */
bool layout_is_roomy(metrics_t metrics, double scale);

#define NO_FINDINGS_PANE SIZE_MAX

/* What the panes have to show. */
typedef struct {
    size_t findings;
    bool serial, board;
    int knob_rows;
    bool elements;
    tab_t tab;
} contents_t;

/* `module` is NULL until there is one. */
layout_t layout_of(metrics_t metrics, const module_t *module, contents_t contents, arrangement_t arrangement);

static inline int knob_row_height(metrics_t metrics)
{
    return metrics.line * 3 / 2;
}

/* The size of all of RAM in pixels, turned the same way as the glass. */
static inline point_t ram_size(const module_t *module)
{
    const int segs = (int)controller_segs(module->controller);
    return module->glass.turned ? (point_t){module->controller->coms, segs}
                                : (point_t){segs, module->controller->coms};
}

static inline bool box_holds(box_t box, point_t point)
{
    return point.x >= box.x && point.x < box.x + box.w && point.y >= box.y && point.y < box.y + box.h;
}

#endif
