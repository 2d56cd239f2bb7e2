/* The tracer from the inside. */
#ifndef SIM_LAYOUT_WATCH_STATE_H
#define SIM_LAYOUT_WATCH_STATE_H

#include "sim/layout/watch/tracer.h"

enum {
    BYTE_BITS = 8,
    CELL_BITS = 16,
    TALLIES = 1 << 14,
    RECENT_LOADS = 4,
    STORES_HELD = 1 << 12,
    STRETCH_MAX = 256,
    WHOLE_ROW = 48
};

/* ---- calls.c ---- */

/* The calls that one call has made from one place. */
typedef struct {
    uint64_t parent_serial, sent;
    uint32_t from;
    uint32_t count;     /* since data was last sent */
    uint8_t space_bits; /* a bit for each argument of the latest that was a space */
} tally_t;

typedef struct {
    traced_call_t *list;
    call_id_t *spare;
    size_t spare_count;
    call_id_t unused; /* the first of those that have never been handed out */
    call_id_t threads[TRACER_THREADS];
    call_id_t *current; /* one of those */
    uint64_t serial;
    tally_t tallies[TALLIES];
} calls_state_t;

/* Gives the innermost open call, and marks its record to be kept after it returns. */
call_id_t calls_keep_current(tracer_t *tracer);
void calls_read_byte(tracer_t *tracer, uint32_t address, const uint8_t bytes[LOAD_PEEK]);

/* ---- memory.c ---- */

typedef struct {
    uint64_t serial;
    uint32_t offset;
    call_id_t owner;
    uint8_t value;
    uint8_t written; /* the bits that it is known to have written, besides those that change */
} held_store_t;

typedef struct {
    logic_t logic;
    uint8_t first, second;
} operation_t;

/* The owner of a byte whose bits have several. */
#define SEVERAL_OWNERS UINT32_MAX

/* While a stretch of sent bytes waits to be looked for in `copy`, the stores since its last byte are kept in
 * `held`. So `copy` still has what the bytes were sent from, even if the firmware has begun its next
 * picture. */
typedef struct {
    uint32_t base;
    size_t size;
    uint8_t *now; /* the firmware's RAM */
    uint8_t *copy;
    uint64_t *stored_at; /* for each byte, `calls.serial` at its last store, even one that changed nothing */
    call_id_t *owners;
    call_id_t (*bit_owners)[BYTE_BITS];
    held_store_t held[STORES_HELD];
    size_t held_count;
    uint32_t loads[RECENT_LOADS];
    size_t load_count;
    operation_t operations[2]; /* the latest first */
} memory_state_t;

void memory_catch_up(tracer_t *tracer);

static inline call_id_t memory_owner(const memory_state_t *memory, size_t offset, unsigned bit)
{
    return memory->owners[offset] == SEVERAL_OWNERS ? memory->bit_owners[offset][bit]
                                                    : memory->owners[offset];
}

/* ---- sending.c and origin.c ---- */

/* Bytes that went one after another to one row of the display's RAM. */
typedef struct {
    size_t count;
    uint8_t bytes[STRETCH_MAX];
    uint16_t cells[STRETCH_MAX];
    bool is_high[STRETCH_MAX]; /* it is the first of a cell's two bytes */
    call_id_t senders[STRETCH_MAX];
    uint8_t shifts[CELL_BITS]; /* where each bit of a cell is kept */
    uint8_t page;
    int cell_step; /* from one column to the next; 0 unless it runs along a row of cells of one byte */
    size_t columns_before, columns_after; /* how many that row has on each side of the first byte */
} stretch_t;

/* Where bytes stand in the firmware's RAM. */
typedef struct {
    size_t offset;
    ptrdiff_t stride; /* 0 if they were not found */
} origin_t;

typedef struct {
    stretch_t stretch;
    uint64_t sent;
    uint64_t first_heard; /* `calls.serial` when the display got its first command byte; 0 until then */
    bool is_paged;
    call_id_t owners[RAM_CELLS_MAX][CELL_BITS];
    uint8_t bytes[RAM_CELLS_MAX]; /* as they were last sent */
    size_t cells_used;
    uint32_t renewed_in; /* the last round in which the cells that were not sent got their owners afresh */
    origin_t origins[RAM_CELLS_MAX]; /* of each cell, when it was last certain */
    origin_t page_origins[COM_MAX];
    origin_t next; /* just after the last stretch that was found */
    uint32_t round;
} sending_state_t;

void sending_resolve(tracer_t *tracer);

/* Finds the bytes in the firmware's RAM, trying `last` first. Fewer than a WHOLE_ROW are looked for only
 * there. */
origin_t origin_find(const tracer_t *tracer, const uint8_t *bytes, size_t count, origin_t last);

static inline size_t origin_offset(origin_t origin, size_t index)
{
    return (size_t)((ptrdiff_t)origin.offset + origin.stride * (ptrdiff_t)index);
}

struct tracer {
    calls_state_t calls;
    memory_state_t memory;
    sending_state_t sending;
};

#endif
