/* The tracer finds which call drew each pixel, with no knowledge of any processor or library.
 *
 *   calls, loads and stores -> calls.c, memory.c -> which call set each bit of the firmware's RAM
 *   bytes at the display    -> sending.c         -> where in that RAM they came from, and so who drew each
 * pixel
 *
 * An engine makes the calls in the first part of this file. Its memory is bounded: calls that nothing refers
 * to are swept away. */
#ifndef SIM_LAYOUT_WATCH_TRACER_H
#define SIM_LAYOUT_WATCH_TRACER_H

#include "core/panel/picture.h"

enum { CALL_ARGUMENTS = 6, TRACER_THREADS = 64, CALLS_KEPT = 1 << 18 };

typedef struct tracer tracer_t;

/* NULL if there is no memory. `ram` is what the firmware's holds now. */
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
void tracer_begin_thread(tracer_t *tracer,
                         const entry_t *entry); /* the present one starts afresh in that function */

/* Only loads of one byte matter. They may be from any memory. `bytes` has that one, and those after it. */
enum { LOAD_PEEK = 3 };
void tracer_load(tracer_t *tracer, uint32_t address, const uint8_t bytes[LOAD_PEEK]);
void tracer_store(tracer_t *tracer, uint32_t address, unsigned size, uint32_t value);

/* A store of one byte, from an engine that knows which bits were drawn. Those that change were too. */
void tracer_paint(tracer_t *tracer, uint32_t address, uint8_t value, uint8_t drawn);

/* A store that leaves a pixel as it was has still drawn it. Only the operation before the store tells which
 * pixel. */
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

/* A function that reads through a string is taken to make a call for each byte: a letter.
 * That is how a text is read where the function that draws a character is inlined. */
typedef struct {
    entry_t entry; /* a letter has its reader's function, and its byte as the first argument */
    call_id_t parent;
    call_id_t letter; /* the last that it has read; or for a letter, the one before */
    uint32_t cursor;  /* the address of that one */
    uint64_t serial;
    uint64_t sent;       /* how many bytes of data the display had by then */
    uint32_t path;       /* the same for all calls that come by the same lines of code */
    uint32_t twin;       /* the same for those that also have the same place in each pass of a page buffer */
    uint32_t place;      /* among its parent's calls, since data was last sent */
    uint32_t children;   /* likewise */
    uint64_t counted_at; /* the `sent` at which that count began */
    uint16_t depth;
    bool is_letter;
    bool reads_binary; /* what it was reading turned out to be no text */
    bool is_open, is_kept, is_marked;

    /* For the reader, from one screen to the next. */
    uint32_t node, read_in;
    uint16_t most_pixels;
} traced_call_t;

traced_call_t *tracer_call(const tracer_t *tracer, call_id_t id);
call_id_t tracer_owner(const tracer_t *tracer, const machine_t *machine, ram_place_t place);

/* Whether the firmware draws everything once for each page, into a buffer that holds only that page. */
bool tracer_is_paged(const tracer_t *tracer);

#endif
