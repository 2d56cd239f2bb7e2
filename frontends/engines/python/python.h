/* The engine for MicroPython programs.
 *
 *   the program -> the preparer -> a copy that shows its calls -> micropython, with the stand-ins -> requests
 *
 * The preparer and the stand-ins are in frontends/micropython/. The engine serves one request at a time, and
 * only once the board has reached its time, so a run repeats exactly. */
#ifndef FRONTENDS_ENGINES_PYTHON_PYTHON_H
#define FRONTENDS_ENGINES_PYTHON_PYTHON_H

#include "frontends/engines/board/engine.h"

#include <sys/types.h>

enum { PIN_COUNT = 64, HEAP_SIZE = 4 << 20, DATA_MAX = 1 << 22, EDGES_MAX = 256, RTC_MEMORY_SIZE = 2048 };

/* ---- Requests. stand_ins/link.py has the same numbers and layouts. ---- */

/* After each come its values, and then its data. One that has `->` waits for that reply. */
typedef enum {
    REQUEST_HELLO,   /* ; MicroPython's version -> why it has started; the RTC's memory */
    REQUEST_WAIT,    /* ; what it is doing -> ; the pin and the level of each edge */
    REQUEST_DEFINE,  /* the site's line, whether it is the user's own; its function, a NUL, its file */
    REQUEST_ENTER,   /* the call's arguments */
    REQUEST_PAD,     /* pin, drive, pull, open drain */
    REQUEST_WATCH,   /* pin, whether its edges are wanted */
    REQUEST_LEVEL,   /* pin -> its level */
    REQUEST_VOLTS,   /* pin -> millivolts */
    REQUEST_I2C,     /* SCL, SDA, hertz, address byte or -1, how many to read, STOP; bytes -> ACK; bytes */
    REQUEST_SPI,     /* SCK, MOSI, hertz, CPOL, CPHA, LSB first; bytes -> ; bytes */
    REQUEST_PRINT,   /* ; text */
    REQUEST_TYPED,   /* -> ; text */
    REQUEST_READING, /* pin, which -> thousandths; the part's name, if there is one */
    REQUEST_WIFI,    /* -> whether it is on */
    REQUEST_FETCH,   /* ; the address -> ; the body */
    REQUEST_LOAD,    /* the address of a letter; it and the next two */
    REQUEST_PAINT,   /* the offset in the heap, a paint_t; bytes, and perhaps their mask */
    REQUEST_NOTE,    /* ; text */
    REQUEST_FAIL,    /* ; a message, a newline and a hint */
    REQUEST_REFUSE,  /* ; text */
    REQUEST_RESTART, /* a reset_cause_t; the RTC's memory */
    REQUEST_COUNT
} request_kind_t;

typedef enum { PAINT_MASK_FOLLOWS, PAINT_ALL_BITS, PAINT_CHANGED_BITS } paint_t;

/* As machine.reset_cause() gives them. */
typedef enum { CAUSE_POWER = 1, CAUSE_RESET, CAUSE_WATCHDOG, CAUSE_DEEP_SLEEP } reset_cause_t;

/* Times are in nanoseconds. */
typedef struct {
    int64_t at, until;
    uint32_t kind;
    uint32_t depth; /* how many of the calls that were entered are still open */
    int32_t site;   /* that is defined or entered; below 0 for a function of the stand-ins' */
    uint32_t length;
    int32_t values[CALL_ARGUMENTS];
} request_t;

typedef struct {
    int64_t at;
    int64_t horizon; /* nothing outside the chip changes before this */
    int32_t value;
    uint32_t length;
} reply_t;

/* ---- calls.c ---- */

enum { STACK_MAX = 256, KNOWN_STACKS = 1 << 14 };

typedef struct {
    frame_t frame;
    bool is_own;
} call_site_t;

typedef struct {
    feed_t *feed;
    tracer_t *tracer; /* NULL unless the layout is followed */
    call_site_t *sites;
    size_t site_count;
    int32_t stack[STACK_MAX];
    unsigned depth;
    struct {
        uint64_t hash;
        location_t location;
    } known[KNOWN_STACKS];
} calls_t;

bool calls_define(calls_t *calls, const request_t *request, const char *names); /* false if out of memory */
void calls_enter(calls_t *calls, const request_t *request);
void calls_leave(calls_t *calls, unsigned depth);
uint64_t calls_site(calls_t *calls);
location_t calls_locate(calls_t *calls, const uint32_t *sites, size_t count);
void calls_paint(calls_t *calls, const request_t *request, const uint8_t *bytes);

/* ---- processes.c ---- */

typedef struct {
    char home[PATH_SIZE];     /* of the preparer and the stand-ins */
    char prepared[PATH_SIZE]; /* the preparer's folder */
    words_t board;
    pid_t micropython; /* 0 while none runs */
    int link;
    uint8_t unread[1 << 16];
    size_t unread_from, unread_to;
} processes_t;

/* The preparer stays until this process ends, and then removes its folder. */
bool processes_prepare(processes_t *it, const options_t *options, feed_t *feed);
bool processes_start(processes_t *it, bool follows_layout, problem_t *problem);
void processes_stop(processes_t *it);
bool processes_read(processes_t *it, void *bytes, size_t count, problem_t *problem);
void processes_write(const processes_t *it, const void *bytes, size_t count);

/* ---- requests.c ---- */

typedef struct {
    delegated_t job;
    board_t *board;
    engine_t engine;
    processes_t processes;
    calls_t calls;
    ps_t now, until;
    ps_t starts_at; /* while no micropython runs */
    reset_cause_t cause;
    bool has_greeted;
    words_t doing;

    bool has_request;
    request_t request;
    size_t progress; /* how many steps of it are done */
    uint8_t data[DATA_MAX + LOAD_PEEK], answer[DATA_MAX];

    i2c_master_t i2c;
    bool is_watched[PIN_COUNT];
    uint8_t edges[EDGES_MAX][2];
    size_t edge_count, typed_before;
    uint8_t rtc_memory[RTC_MEMORY_SIZE];
    size_t rtc_memory_used;
} python_t;

/* Does the next step of the request, which may take time. True once it is done. */
bool requests_serve(python_t *it);

/* Ends the program, which starts afresh at that time. */
void requests_restart(python_t *it, ps_t at, reset_cause_t cause);

static inline ps_t time_of_nanoseconds(int64_t nanoseconds)
{
    return MIN(MAX(nanoseconds, 0), TIME_LIMIT / NANOSECOND) * NANOSECOND;
}

#endif
