/* The keyboard. One table both binds and explains the debugger's keys. Running firmware gets the keys that
 * its script names, and what is typed at its serial port. */
#ifndef FRONTENDS_VIEWER_STATE_KEYS_H
#define FRONTENDS_VIEWER_STATE_KEYS_H

#include "frontends/viewer/state/viewer.h"

/* A key that types something is that character, so that any keyboard layout works. These are the others. */
enum {
    KEY_BACKSPACE = '\b',
    KEY_TAB = '\t',
    KEY_ENTER = '\r',
    KEY_ESCAPE = 0x1B,
    KEY_UP = 0x100,
    KEY_DOWN,
    KEY_LEFT,
    KEY_RIGHT,
    KEY_HOME,
    KEY_END,
    KEY_PAGE_UP,
    KEY_PAGE_DOWN,
    KEY_F1,
};

/* The help lists a key only where it does something. */
typedef enum { USE_ANYWHERE, USE_IN_WINDOW, USE_WHEN_NARROW } key_use_t;

typedef struct {
    const char *label;
    const char *help;
    struct {
        int32_t key;
        action_t action;
    } keys[3];
    key_use_t use;
} binding_t;

extern const binding_t bindings[];
extern const size_t binding_count;

bool binding_is_listed(const binding_t *binding, const viewer_t *viewer);

/* A key has been struck, or repeats. */
void viewer_type(viewer_t *viewer, int32_t key);

/* A key has gone down or up. */
void viewer_hold(viewer_t *viewer, int32_t key, bool down);

#endif
