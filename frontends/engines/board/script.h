/* Scripts: what happens round the firmware.
 *
 * A script is read whole before anything runs, and each statement becomes steps with times. What the user
 * does in the window is made into statements too, and joins them. So it can be saved, and replayed exactly.
 */
#ifndef FRONTENDS_ENGINES_BOARD_SCRIPT_H
#define FRONTENDS_ENGINES_BOARD_SCRIPT_H

#include "frontends/engines/board/boards.h"
#include "sim/input/trace/statements.h"

typedef struct socket socket_t;

typedef enum {
    SCRIPT_SET, /* `line` to `value` millivolts */
    SCRIPT_PRESS,
    SCRIPT_RELEASE,
    SCRIPT_ATTACH,   /* the part in `socket` */
    SCRIPT_READING,  /* its reading `index` is `value` */
    SCRIPT_REGISTER, /* its register `index` holds `value` */
    SCRIPT_REPLY,    /* it sends the `event.count` bytes of `event.text` */
    SCRIPT_SEND,     /* such bytes go to the serial port */
    SCRIPT_REBOOT,
    SCRIPT_WIFI,          /* is on if `value` is 1 */
    SCRIPT_HTTP,          /* a request that holds `event.source` gets those bytes */
    SCRIPT_EVENT,         /* a mark or an expectation */
    SCRIPT_EXPECT_TEXT,   /* the screen says `event.text` if `value` is 1; or does not */
    SCRIPT_AWAIT,         /* begins to wait for the screen to say `event.text` */
    SCRIPT_GIVE_UP,       /* ends that wait, `value` picoseconds after it began */
    SCRIPT_EXPECT_SERIAL, /* the firmware has printed `event.text` */
    SCRIPT_EXPECT_PIN,    /* `line` is at the level `value` */
    SCRIPT_AT,            /* the steps from here on keep their times, however soon a wait ends */
} script_step_kind_t;

typedef struct {
    script_step_kind_t kind;
    ps_t at;
    line_t line;
    socket_t *socket;
    uint8_t index;
    double value;
    event_t event;
    char *texts; /* which the event points into */
} script_step_t;

/* A statement other than `wait` or `at`, as it was written. */
typedef struct {
    ps_t at, until;
    char *text;
} script_line_t;

/* Both lists are in the order of time. */
typedef struct {
    script_step_t *steps;
    size_t count, room, done;
    script_line_t *lines;
    size_t line_count, line_room;
    ps_t length; /* of the user's file */
} script_t;

/* Adds a board's own script, which has only `key` and `set` lines. */
void script_add_builtin(board_t *board, const char *text);

/* A problem names the script and its line. */
bool script_read(board_t *board, const char *path);

/* Adds one statement at that time, which has not passed. False, with no problem set, if it cannot be read. */
bool script_add(board_t *board, ps_t at, const char *statement);

/* The first time from `from` on at which a statement that lasts so long would overlap no other. */
ps_t script_free_time(const script_t *script, ps_t from, ps_t length);

/* Writes a script that does the same, and lasts until `end` or later. */
void script_write(const script_t *script, ps_t end, FILE *out);

void script_free(script_t *script);

/* A wait that would have lasted until `end` is over sooner by `by`. What follows it moves up by as much, as
 * far as the next `at`. */
void script_bring_forward(script_t *script, ps_t end, ps_t by);

/* Takes the steps that are due. */
void script_run_until(board_t *board, ps_t time);
ps_t script_next_time(const script_t *script); /* or NEVER */

/* ---- For statements.c ---- */

/* An encoder's four edges are 10 ms apart, and it rests for 20 ms after them. */
#define DETENT_TIME (50 * MILLISECOND)

extern const statement_t script_statements[];

board_t *script_board(trace_t *trace);

/* Takes that word, if it is next. */
bool script_take_keyword(trace_t *trace, const char *keyword);

/* Text in straight quotes, with C's escapes. `example` is for the message if it is not. */
bool script_quoted(trace_t *trace, char *text, size_t size, size_t *length, const char *example);

/* That line of the script, as a finding cites it. */
uint64_t script_site(trace_t *trace, uint64_t line);

/* Refuses a statement that would come after --for has ended the run. `verb` is such as "comes at". */
bool script_is_within_run(trace_t *trace, const char *verb);

/* The event of a step that is to be judged: its text, and its line of the script. */
event_t script_claim(trace_t *trace, span_t text);

/* Replaces the step's event with an error: its expectation has failed. `format` gives a message, a newline
 * and a hint. */
void script_fail(board_t *board, script_step_t *step, const char *format, ...) PRINTF_LIKE(3, 4);

/* Adds a step at the time that the script has reached. It gets its own copy of the event's texts. */
bool script_add_step(trace_t *trace, script_step_t step);

#endif
