#include "frontends/viewer/state/keys.h"

/* clang-format off */
const binding_t bindings[] = {
    {"Space",            "play or pause",                 {{' ', ACT_PLAY}}},
    {"[ ]",              "slower, faster",                {{'[', ACT_SLOWER}, {']', ACT_FASTER}}},
    {"l",                "loop",                          {{'l', ACT_LOOP}}},
    {"Home End",         "go to the start, the end",      {{KEY_HOME, ACT_START}, {KEY_END, ACT_END}}},
    {"Up Down",          "step by command",               {{KEY_UP, ACT_PREVIOUS_COMMAND}, {KEY_DOWN, ACT_NEXT_COMMAND}}},
    {"PageUp PageDown",  "step by transfer",              {{KEY_PAGE_UP, ACT_PREVIOUS_TRANSFER}, {KEY_PAGE_DOWN, ACT_NEXT_TRANSFER}}},
    {"Left Right",       "step by frame",                 {{KEY_LEFT, ACT_PREVIOUS_FRAME}, {KEY_RIGHT, ACT_NEXT_FRAME}}},
    {"n N",              "next, previous finding",        {{'n', ACT_NEXT_FINDING}, {'N', ACT_PREVIOUS_FINDING}}},
    {"i I",              "next, previous element of the screen", {{'i', ACT_NEXT_ELEMENT}, {'I', ACT_PREVIOUS_ELEMENT}}, USE_IN_WINDOW},
    {", .",              "step through the frame, call by call", {{',', ACT_PREVIOUS_CALL}, {'.', ACT_NEXT_CALL}}, USE_IN_WINDOW},
    {"o",                "outline every element",         {{'o', ACT_OUTLINES}}, USE_IN_WINDOW},
    {"Enter",            "go to the element's last change", {{KEY_ENTER, ACT_GO_TO_CHANGE}}, USE_IN_WINDOW},
    {"click a pixel",    "go to the write that set it"},
    {"x arrows Enter",   "pick a pixel; go to its write", {{'x', ACT_PICK_PIXEL}}},
    {"t",                "commands, RAM, registers",      {{'t', ACT_NEXT_TAB}}, USE_WHEN_NARROW},
    {"drag",             "measure a rectangle"},
    {"right-drag",       "pan; the wheel zooms"},
    {"+ -",              "zoom in, out",                  {{'+', ACT_ZOOM_IN}, {'=', ACT_ZOOM_IN}, {'-', ACT_ZOOM_OUT}}},
    {"0",                "fit the pane",                  {{'0', ACT_FIT}}},
    {"e",                "exact levels, or glass",        {{'e', ACT_STYLE}}},
    {"c",                "the colour of the glass",       {{'c', ACT_COLOUR}}},
    {"g",                "pixel and page grid",           {{'g', ACT_GRID}}},
    {"d",                "differences from --expect",     {{'d', ACT_DIFFERENCES}}, USE_IN_WINDOW},
    {"p",                "the panel only",                {{'p', ACT_PANEL_ONLY}}},
    {"m M",              "next, previous module",         {{'m', ACT_NEXT_MODULE}, {'M', ACT_PREVIOUS_MODULE}}},
    {"r",                "reload; saving the file does too", {{'r', ACT_RELOAD}}, USE_IN_WINDOW},
    {"R",                "run afresh, without your inputs", {{'R', ACT_START_AFRESH}}, USE_IN_WINDOW},
    {"B w",              "reboot; save your inputs as a script", {{'B', ACT_REBOOT}, {'w', ACT_SAVE_SCRIPT}}, USE_IN_WINDOW},
    {"drop a file",      "open it"},
    {"Tab",              "type at the firmware's serial port", {{KEY_TAB, ACT_TYPING}}, USE_IN_WINDOW},
    {"s S",              "save the panel, the window", {{'s', ACT_SAVE_PANEL}, {'S', ACT_SAVE_WINDOW}}},
    {"?",                "this page",                     {{'?', ACT_HELP}, {KEY_F1, ACT_HELP}}},
    {"q Escape",         "close",                         {{'q', ACT_QUIT}, {KEY_ESCAPE, ACT_ESCAPE}}, USE_IN_WINDOW},
};
/* clang-format on */

const size_t binding_count = COUNT_OF(bindings);

bool binding_is_listed(const binding_t *binding, const viewer_t *viewer)
{
    if (binding->use == USE_WHEN_NARROW) {
        return viewer->arrangement == ARRANGE_NARROW;
    }
    return binding->use == USE_ANYWHERE || !viewer->host_shows_words;
}

static action_t action_of_key(int32_t key)
{
    for (const binding_t *it = bindings; it < bindings + binding_count; it++) {
        for (size_t i = 0; i < COUNT_OF(it->keys) && it->keys[i].key; i++) {
            if (it->keys[i].key == key) {
                return it->keys[i].action;
            }
        }
    }
    return ACT_COUNT;
}

/* As a script spells it. */
static words_t name_of_key(int32_t key)
{
    switch (key) {
    case KEY_UP: return words("up");
    case KEY_DOWN: return words("down");
    case KEY_LEFT: return words("left");
    case KEY_RIGHT: return words("right");
    case KEY_ENTER: return words("enter");
    case ' ': return words("space");
    default: return words("%c", key > ' ' && key <= '~' ? key : '?');
    }
}

/* The key's number among those that the firmware's script names, or -1. */
static int32_t firmware_key(const viewer_t *viewer, int32_t key)
{
    const words_t name = name_of_key(key);
    for (int32_t i = 0; i < LIVE_KEYS; i++) {
        if (span_is(span_of(name.s), viewer->status.live.keys[i])) {
            return i;
        }
    }
    return -1;
}

/* False if the key means nothing to a picked pixel. */
static bool use_key_for_picking(viewer_t *viewer, int32_t key)
{
    static const struct {
        int32_t key;
        point_t step;
    } moves[] = {{KEY_LEFT, {-1, 0}}, {KEY_RIGHT, {1, 0}}, {KEY_UP, {0, -1}},      {KEY_DOWN, {0, 1}},
                 {KEY_HOME, {-8, 0}}, {KEY_END, {8, 0}},   {KEY_PAGE_UP, {0, -8}}, {KEY_PAGE_DOWN, {0, 8}}};
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        if (moves[i].key == key) {
            viewer_move_pick(viewer, moves[i].step);
            return true;
        }
    }
    if (key == KEY_ENTER) {
        viewer_click_pixel(viewer);
    } else if (key == KEY_ESCAPE) {
        viewer_toggle_picking(viewer);
    }
    return key == KEY_ENTER || key == KEY_ESCAPE;
}

/* Live firmware gets the keys that its script names. While it is paused, the debugger has them all. */
void viewer_type(viewer_t *viewer, int32_t key)
{
    const bool is_picking = viewer->is_picking && !viewer->help && !viewer->typing;
    if (is_picking && use_key_for_picking(viewer, key)) {
        return;
    }
    const action_t action = action_of_key(key);
    const bool is_character = key > 0 && key < KEY_UP && key != KEY_TAB;
    const bool is_for_firmware = viewer_is_live(viewer) && firmware_key(viewer, key) >= 0;
    if (viewer->typing && key == KEY_ESCAPE) {
        viewer->typing = false;
    } else if (viewer->typing && is_character) {
        document_control(viewer->shown, (control_t){CONTROL_SERIAL, key == KEY_ENTER ? '\n' : key});
    } else if (action != ACT_COUNT && !is_for_firmware) {
        viewer_act(viewer, action);
    }
}

/* A release is always passed on, so that no key stays down. */
void viewer_hold(viewer_t *viewer, int32_t key, bool down)
{
    const int32_t number = firmware_key(viewer, key);
    const bool firmware_has_keys = viewer_is_live(viewer) && !viewer->typing && !viewer->is_picking;
    if (number >= 0 && (!down || firmware_has_keys)) {
        document_control(viewer->shown, (control_t){down ? CONTROL_KEY_DOWN : CONTROL_KEY_UP, number});
    }
}
