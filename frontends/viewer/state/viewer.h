/* The debugger's state: the input, the time at the cursor, and what is selected.
 *
 * A host (frontends/desktop/ or frontends/web/) passes it keys, the mouse and the passing of time, and
 * then draws the panes. Nothing here knows the platform, so it is tested without a window. */
#ifndef FRONTENDS_VIEWER_STATE_VIEWER_H
#define FRONTENDS_VIEWER_STATE_VIEWER_H

#include "frontends/viewer/state/document.h"
#include "frontends/viewer/state/layout.h"
#include "sim/history/player.h"
#include "sim/pipeline/excerpt.h"

typedef enum {
    ACT_PLAY,
    ACT_SLOWER,
    ACT_FASTER,
    ACT_LOOP,
    ACT_START,
    ACT_END,
    ACT_PREVIOUS_COMMAND,
    ACT_NEXT_COMMAND,
    ACT_PREVIOUS_TRANSFER,
    ACT_NEXT_TRANSFER,
    ACT_PREVIOUS_FRAME,
    ACT_NEXT_FRAME,
    ACT_PREVIOUS_FINDING,
    ACT_NEXT_FINDING,
    ACT_PREVIOUS_ELEMENT,
    ACT_NEXT_ELEMENT,
    ACT_PREVIOUS_CALL,
    ACT_NEXT_CALL,
    ACT_GO_TO_CHANGE,
    ACT_OUTLINES,
    ACT_PICK_PIXEL,
    ACT_NEXT_TAB,
    ACT_ZOOM_OUT,
    ACT_ZOOM_IN,
    ACT_FIT,
    ACT_STYLE,
    ACT_COLOUR,
    ACT_GRID,
    ACT_DIFFERENCES,
    ACT_PANEL_ONLY,
    ACT_PREVIOUS_MODULE,
    ACT_NEXT_MODULE,
    ACT_RELOAD,
    ACT_START_AFRESH,
    ACT_REBOOT,
    ACT_SAVE_SCRIPT,
    ACT_SAVE_PANEL,
    ACT_SAVE_WINDOW,
    ACT_TYPING,
    ACT_HELP,
    ACT_ESCAPE,
    ACT_QUIT,
    ACT_COUNT
} action_t;

typedef enum { DRAG_NONE, DRAG_MEASURE, DRAG_PAN, DRAG_SCRUB, DRAG_KNOB } drag_t;

/* The pixel under the mouse, on the glass or in RAM; or the one that the keys have picked. */
typedef struct {
    bool on_glass, in_ram;
    point_t pixel;
    pixel_source_t source;
    bool has_author;
    authorship_t author;
} hover_t;

/* The layout of the screen at the cursor. */
typedef struct {
    screen_t screen;
    size_t chosen;          /* the chosen element's index plus 1; or 0 for none */
    const element_t *focus; /* under the mouse, else the chosen one; or NULL */
    bool follows_keys;      /* a key has chosen an element since the mouse last moved */
    bool is_stepping;       /* what was drawn after the chosen one is hidden */
    bool outlines;
    uint64_t excerpt_site; /* the call whose source is in `excerpt` */
    excerpt_t excerpt;
} inspection_t;

typedef struct {
    const options_t *options;
    notify_t *notify;
    char path[PATH_SIZE];
    bool rereadable;
    const char *module; /* chosen with a key */

    document_t *shown;
    document_t *coming; /* a reload, which replaces `shown` only if it succeeds */
    load_status_t status, coming_status;
    bool ready; /* there is a machine to look at */
    problem_t error;
    char message[160];

    player_t player;
    ps_t cursor;
    bool at_end; /* the cursor is at the end, and stays there as more arrives */
    bool playing, looping;
    bool paused;       /* running firmware has been told to wait */
    size_t told_speed; /* the speed at which it was last told to run */
    memento_t memento;
    size_t knob;     /* the one that is being held or dragged */
    int knob_scroll; /* in rows */
    bool typing;     /* keys go to the firmware's serial port */
    size_t speed;    /* an index into the table of speeds */
    size_t finding;  /* the selected one */

    style_t style;
    int colour;
    bool grid, differences, panel_only, help, quit, save_window;
    arrangement_t arrangement; /* the one that the host has room for */
    tab_t tab;
    bool host_shows_words; /* the host shows the findings and any error itself, so the panes leave them out */
    bool has_golden;
    golden_t golden;
    metrics_t metrics;
    layout_t layout;
    int zoom; /* 0 fits the pane */
    point_t pan;

    point_t mouse, pressed_at;
    drag_t drag;
    bool is_picking; /* the arrows move `picked`, which stands in for the mouse */
    point_t picked;
    hover_t hover;
    inspection_t inspection;
    bool measuring;
    point_t corners[2]; /* of the rectangle that is measured */
} viewer_t;

/* NULL if out of memory. */
viewer_t *viewer_new(const options_t *options, notify_t *notify);
void viewer_free(viewer_t *viewer);

void viewer_open(viewer_t *viewer, const char *path);
void viewer_forget_inputs(viewer_t *viewer); /* so that the next reading does not replay them */
void viewer_load(viewer_t *viewer);          /* reads the input again */
void viewer_update(viewer_t *viewer);        /* after `notify` */
void viewer_resize(viewer_t *viewer, metrics_t metrics);
void viewer_seek(viewer_t *viewer, ps_t time);
void viewer_jump(viewer_t *viewer, ps_t time); /* and pauses there */
void viewer_tell_firmware(viewer_t *viewer);   /* whether to wait, and how fast to run */
void viewer_tick(viewer_t *viewer, double wall_seconds);

void viewer_act(viewer_t *viewer, action_t action);
void viewer_show_finding(viewer_t *viewer, size_t index);
double viewer_speed(const viewer_t *viewer);
void viewer_change_speed(viewer_t *viewer, bool faster);
appearance_t viewer_appearance(const viewer_t *viewer);

/* The first of oledsim-1.png, oledsim-2.png and so on that does not exist. */
words_t viewer_free_name(void);
void viewer_saved(viewer_t *viewer, const char *name, const problem_t *problem);

/* ---- The mouse ---- */

void viewer_point(viewer_t *viewer, point_t at);
void viewer_inspect(viewer_t *viewer); /* what is under the mouse now */
void viewer_press(viewer_t *viewer, bool main_button);
void viewer_release(viewer_t *viewer);
void viewer_toggle_picking(viewer_t *viewer);
void viewer_move_pick(viewer_t *viewer, point_t step);
void viewer_click_pixel(viewer_t *viewer); /* the one that is pointed at or picked */
void viewer_wheel(viewer_t *viewer, int notches);
void viewer_zoom(viewer_t *viewer, int change, point_t about);

/* Where things are on the screen. The glass may reach outside its pane. */
box_t viewer_glass_box(const viewer_t *viewer);
int viewer_zoom_level(const viewer_t *viewer);
point_t viewer_ram_point(const viewer_t *viewer, unsigned seg, unsigned line); /* in pixels of RAM */
int viewer_track_x(const viewer_t *viewer, ps_t time);
uint64_t viewer_first_command(const viewer_t *viewer);
const entry_t *viewer_chosen_command(const viewer_t *viewer); /* under the mouse, else the latest; or NULL */
size_t viewer_first_finding(const viewer_t *viewer);

/* ---- Elements ---- */

void viewer_load_screen(viewer_t *viewer); /* after the cursor has moved */
void viewer_focus(viewer_t *viewer);
void viewer_choose_focus(viewer_t *viewer);                /* the one under the mouse */
bool viewer_go_to_change(viewer_t *viewer, point_t pixel); /* false if none is known */
void viewer_act_on_elements(viewer_t *viewer, action_t action);
size_t viewer_first_element(const viewer_t *viewer);

/* False for an element that is hidden, because the user is stepping through the calls and has not reached it.
 */
static inline bool viewer_has_drawn(const viewer_t *viewer, const element_t *element)
{
    const inspection_t *it = &viewer->inspection;
    return !it->is_stepping || element->turn <= it->screen.elements[it->chosen - 1].turn;
}

static inline bool viewer_shows_source(const viewer_t *viewer)
{
    return viewer->inspection.focus && viewer->inspection.excerpt.count > 0 && !viewer->hover.in_ram;
}

/* ---- The board's knobs ---- */

int viewer_knob_rows(const viewer_t *viewer);
box_t viewer_knob_box(const viewer_t *viewer, size_t index); /* it may lie outside the pane */
box_t viewer_slider_track(const viewer_t *viewer, size_t index);

/* Sends a control to running firmware, which resumes if it was paused. */
void viewer_send_control(viewer_t *viewer, control_t control);

void viewer_press_knob(viewer_t *viewer);
void viewer_drag_knob(viewer_t *viewer);
void viewer_release_knob(viewer_t *viewer);
void viewer_wheel_knob(viewer_t *viewer, int notches);

/* Firmware is running, and the window keeps up with it. */
static inline bool viewer_is_live(const viewer_t *viewer)
{
    return viewer->status.live.running && viewer->at_end;
}

static inline const machine_t *viewer_machine(const viewer_t *viewer)
{
    return &viewer->player.tape.machine;
}

static inline const module_t *viewer_module(const viewer_t *viewer)
{
    return &viewer->player.history->setup.module;
}

#endif
