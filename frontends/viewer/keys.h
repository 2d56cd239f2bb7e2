/* The keys. One table both binds and explains them. */
#ifndef FRONTENDS_VIEWER_KEYS_H
#define FRONTENDS_VIEWER_KEYS_H

#include "frontends/viewer/state/viewer.h"

#include <SDL.h>

/* A printable key is known by the character that it types, so that any keyboard layout works. */
typedef struct {
    const char *label;
    const char *help;
    struct {
        SDL_Keycode key;
        action_t action;
    } keys[3];
} binding_t;

extern const binding_t bindings[];
extern const size_t binding_count;

/* ACT_COUNT if the key does nothing. */
action_t action_of_key(SDL_Keycode key);

#endif
