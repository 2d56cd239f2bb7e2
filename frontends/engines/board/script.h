/* Scripts: what happens round the firmware. One is read whole before anything runs, into steps with times. */
#ifndef FRONTENDS_ENGINES_BOARD_SCRIPT_H
#define FRONTENDS_ENGINES_BOARD_SCRIPT_H

#include "frontends/engines/board/boards.h"

typedef struct socket socket_t;

typedef enum {
    SCRIPT_SET, /* `line` to `value` millivolts */
    SCRIPT_PRESS,
    SCRIPT_RELEASE,
    SCRIPT_ATTACH,   /* the part in `socket` */
    SCRIPT_REGISTER, /* `index` of that device holds `value` */
    SCRIPT_SEND,     /* `event.count` bytes of `event.text` */
    SCRIPT_EVENT,    /* a mark or an expectation */
} script_step_kind_t;

typedef struct {
    script_step_kind_t kind;
    ps_t at;
    line_t line;
    socket_t *socket;
    uint8_t index;
    int32_t value;
    event_t event;
    char *texts; /* which the event points into */
} script_step_t;

typedef struct {
    script_step_t *steps;
    size_t count, room, done;
    ps_t length;
    pin_name_t keys[LIVE_KEYS]; /* their names are in the feed's live_state_t */
} script_t;

/* A board's own, which has only `key` and `set` lines. */
void script_add_builtin(board_t *board, const char *text);

/* A problem names the script and its line. */
bool script_read(board_t *board, const char *path);

void script_free(script_t *script);

/* Takes the steps that are due. */
void script_run_until(board_t *board, ps_t time);
ps_t script_next_time(const script_t *script); /* or NEVER */

#endif
