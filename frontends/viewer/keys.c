#include "frontends/viewer/keys.h"

/* clang-format off */
const binding_t bindings[] = {
    {"Space",            "play or pause",                 {{' ', ACT_PLAY}}},
    {"[ ]",              "slower, faster; 1/100 shows the scan", {{'[', ACT_SLOWER}, {']', ACT_FASTER}}},
    {"l",                "loop",                          {{'l', ACT_LOOP}}},
    {"Home End",         "go to the start, the end",      {{SDLK_HOME, ACT_START}, {SDLK_END, ACT_END}}},
    {"Up Down",          "step by command",               {{SDLK_UP, ACT_PREVIOUS_COMMAND}, {SDLK_DOWN, ACT_NEXT_COMMAND}}},
    {"PageUp PageDown",  "step by transfer",              {{SDLK_PAGEUP, ACT_PREVIOUS_TRANSFER}, {SDLK_PAGEDOWN, ACT_NEXT_TRANSFER}}},
    {"Left Right",       "step by frame",                 {{SDLK_LEFT, ACT_PREVIOUS_FRAME}, {SDLK_RIGHT, ACT_NEXT_FRAME}}},
    {"n N",              "next, previous finding",        {{'n', ACT_NEXT_FINDING}, {'N', ACT_PREVIOUS_FINDING}}},
    {"click a pixel",    "go to the byte that wrote it"},
    {"drag",             "measure a rectangle"},
    {"right-drag, wheel", "pan, zoom"},
    {"+ -",              "zoom in, out",                  {{'+', ACT_ZOOM_IN}, {'=', ACT_ZOOM_IN}, {'-', ACT_ZOOM_OUT}}},
    {"0",                "fit the pane",                  {{'0', ACT_FIT}}},
    {"e",                "exact levels, or glass",        {{'e', ACT_STYLE}}},
    {"c",                "the colour of the glass",       {{'c', ACT_COLOUR}}},
    {"g",                "pixel and page grid",           {{'g', ACT_GRID}}},
    {"d",                "differences from --expect",     {{'d', ACT_DIFFERENCES}}},
    {"p",                "the panel only",                {{'p', ACT_PANEL_ONLY}}},
    {"m M",              "next, previous module",         {{'m', ACT_NEXT_MODULE}, {'M', ACT_PREVIOUS_MODULE}}},
    {"r",                "reload; saving the file does too", {{'r', ACT_RELOAD}}},
    {"drop a file",      "open it"},
    {"s S",              "save the panel, the window, as a PNG", {{'s', ACT_SAVE_PANEL}, {'S', ACT_SAVE_WINDOW}}},
    {"?",                "this page",                     {{'?', ACT_HELP}, {SDLK_F1, ACT_HELP}}},
    {"q Escape",         "close",                         {{'q', ACT_QUIT}, {SDLK_ESCAPE, ACT_ESCAPE}}},
};
/* clang-format on */

const size_t binding_count = COUNT_OF(bindings);

action_t action_of_key(SDL_Keycode key)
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
