/* The whole address space of a run but its code, with a shade for each byte.
 *
 * A byte that nothing has written is blank. When it is read, it becomes an unknown value, named after the
 * variable or the field that it is in. A register is blank again for each read. */
#ifndef FRONTENDS_SOURCE_RUN_MEMORY_H
#define FRONTENDS_SOURCE_RUN_MEMORY_H

#include "frontends/source/run/values.h"

enum { PAGE_BITS = 10, PAGE_SIZE = 1 << PAGE_BITS, DEPTH_MAX = 64, BLANK = UINT16_MAX };

typedef struct page {
    uint8_t bytes[PAGE_SIZE];
    shade_t shades[PAGE_SIZE];
    uint32_t number;
    struct page *next;
} page_t;

typedef struct {
    const program_t *program;
    origins_t *origins;
    page_t **pages, *used;
    uint32_t page_count;
    uint32_t heap_top;
    uint64_t changes; /* how many writes have made a difference */

    /* The functions that are running, by which a local variable is found. */
    struct {
        const function_t *function;
        uint32_t sp;
    } frames[DEPTH_MAX];
    size_t depth;
} memory_t;

/* Makes it as it is when the program starts. */
void memory_reset(memory_t *memory, origins_t *origins);
page_t *memory_new_page(memory_t *memory, uint32_t address);

static inline page_t *memory_page(memory_t *memory, uint32_t address)
{
    page_t *page = memory->pages[address >> PAGE_BITS];
    return page ? page : memory_new_page(memory, address);
}

static inline shade_t *memory_shade(memory_t *memory, uint32_t address)
{
    return &memory_page(memory, address)->shades[address % PAGE_SIZE];
}

/* Accesses by the processor. The shades of what it writes are set later, at the end of its block (flow.h). */
uint32_t memory_read(memory_t *memory, uint32_t address, unsigned size);
void memory_write(memory_t *memory, uint32_t address, unsigned size, uint32_t bits);

value_t memory_load(memory_t *memory, uint32_t address, unsigned size);
void memory_store(memory_t *memory, uint32_t address, unsigned size, value_t value);
void memory_blank(memory_t *memory, uint32_t address, uint32_t size);

/* The statement that chose a byte. For one of a table, that is its row. */
spot_t memory_spot(memory_t *memory, uint32_t address);

/* The global or local that holds an address, with its own address as its `place`. It has no name if there is
 * none. */
variable_t memory_variable(const memory_t *memory, uint32_t address);
bool memory_is_register(const memory_t *memory, uint32_t address);

/* The value to use for something of that origin: the one that --define gives, or else an unknown one. */
value_t memory_unknown(memory_t *memory, uint16_t origin, unsigned size);

#endif
