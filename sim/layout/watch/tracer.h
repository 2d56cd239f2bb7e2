/* The tracer finds which call drew each pixel, with no knowledge of any processor or library.
 *
 *   calls, loads and stores -> calls.c, memory.c -> which call set each bit of the firmware's RAM
 *   bytes at the display    -> sending.c         -> where in that RAM they came from, and so who drew them
 *
 * An engine calls the functions in the first part of this file. The tracer's memory is bounded: the records
 * of calls that nothing refers to are collected and used again. */
#ifndef SIM_LAYOUT_WATCH_TRACER_H
#define SIM_LAYOUT_WATCH_TRACER_H

#include "core/panel/picture.h"

enum { CALL_ARGUMENTS = 6, TRACER_THREADS = 64, CALLS_KEPT = 1 << 18 };

typedef struct tracer tracer_t;

/* NULL if there is no memory. `ram` is the present contents of the firmware's RAM. */
tracer_t *tracer_new(uint32_t ram_base, const uint8_t *ram, size_t ram_size);
void tracer_free(tracer_t *tracer);

/* ---- What the processor does ---- */

typedef struct {
    uint32_t function;
    uint32_t from;  /* an address inside the instruction that calls */
    uint32_t stack; /* the stack pointer */
    uint32_t arguments[CALL_ARGUMENTS];
} entry_t;

void tracer_enter(tracer_t *tracer, const entry_t *entry);
void tracer_leave(tracer_t *tracer, unsigned depth); /* until only so many calls are open */
void tracer_switch(tracer_t *tracer, unsigned thread);

/* The current thread starts afresh in that function. */
void tracer_begin_thread(tracer_t *tracer, const entry_t *entry);

/* Only loads of one byte matter, and they may be from any memory. `bytes` holds the byte that was loaded, and
 * the ones that follow it. */
enum { LOAD_PEEK = 3 };
void tracer_load(tracer_t *tracer, uint32_t address, const uint8_t bytes[LOAD_PEEK]);
void tracer_store(tracer_t *tracer, uint32_t address, unsigned size, uint32_t value);

/* A store of one byte, from an engine that knows which bits were drawn. A bit that changes counts as drawn,
 * even if it is not in `drawn`. */
void tracer_paint(tracer_t *tracer, uint32_t address, uint8_t value, uint8_t drawn);

/* A store that leaves a pixel as it was has still drawn it. The stored value cannot show which pixel that
 * is, so the engine reports each logic operation, whose mask does. */
typedef enum { LOGIC_OR, LOGIC_AND, LOGIC_AND_NOT } logic_t;
void tracer_combine(tracer_t *tracer, logic_t logic, uint8_t first, uint8_t second);

/* ---- What the display gets ---- */

/* Takes the place of machine_step(), and takes one byte at a time. */
void tracer_step(tracer_t *tracer, machine_t *machine, const event_t *event);

/* What comes from now on is a new picture, or a new part of one. */
void tracer_begin_round(tracer_t *tracer);

/* Finds who drew the bytes that have come so far. */
void tracer_settle(tracer_t *tracer);

/* ---- What it has found ---- */

typedef uint32_t call_id_t;
enum { NO_CALL_ID = 0 };

/* When a function reads through a string, the tracer makes up a call for each byte. Such a call is a
 * "letter", and the function is its "reader". That is how a text is read where the function that draws a
 * character is inlined. */
typedef struct {
    entry_t entry; /* a letter has its reader's function, and its byte as the first argument */
    call_id_t parent;
    call_id_t letter; /* the last letter that it has read; or for a letter, the previous one */
    uint32_t cursor;  /* the address of the last letter that it has read */
    uint64_t serial;
    uint64_t sent;       /* how many bytes of data had been sent when it began */
    uint32_t path;       /* the same for all calls that come by the same lines of code */
    uint32_t twin;       /* the same for those that also have the same place in each pass of a page buffer */
    uint32_t place;      /* its index among its parent's calls since data was last sent, or in its string */
    uint32_t children;   /* how many calls it has made since data was last sent */
    uint64_t counted_at; /* the `sent` at which that count began */
    uint16_t depth;
    uint8_t earlier_space_bits; /* which arguments were a space, in the previous call from that place */
    bool is_letter;
    bool reads_binary; /* what it was reading turned out to be no text */
    bool is_open, is_kept, is_marked;

    /* What sim/layout/read/ keeps from one screen to the next. */
    uint32_t node, read_in; /* its node, and the number of the reading in which it got that node */
    uint16_t most_pixels;   /* the most ink that it has had on any screen */
} traced_call_t;

traced_call_t *tracer_call(const tracer_t *tracer, call_id_t id);
call_id_t tracer_owner(const tracer_t *tracer, const machine_t *machine, ram_place_t place);

/* Whether the firmware draws everything once for each page, into a buffer that holds only that page. */
bool tracer_is_paged(const tracer_t *tracer);

#endif
