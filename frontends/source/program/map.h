/* The addresses of a driver's run. They avoid those at which real chips have their registers, so that any
 * other address is taken for a register. sdk/driver/link.ld and builder/driver/build.py have some of them
 * too. */
#ifndef FRONTENDS_SOURCE_PROGRAM_MAP_H
#define FRONTENDS_SOURCE_PROGRAM_MAP_H

#include <stdbool.h>
#include <stdint.h>

enum {
    SLOT_SIZE = 0x10000,
    OBJECTS_BASE = 0x60000000, /* a slot for what each unknown pointer points to */
    DATA_BASE = 0x70000000,
    STACK_BASE = 0x71000000,
    STACK_TOP = 0x71800000,
    HEAP_BASE = 0x72000000,
    HEAP_END = 0x73000000,
    CODE_BASE = 0x74000000,
    CODE_SIZE = 0x400000,
    ABSENT_BASE = 0x78000000, /* a slot for each variable that no file defines */
    ABSENT_SLOTS = 2048,
};

static inline bool in_objects(uint32_t address)
{
    return address - OBJECTS_BASE < DATA_BASE - OBJECTS_BASE;
}

static inline bool in_stack(uint32_t address)
{
    return address - STACK_BASE < STACK_TOP - STACK_BASE;
}

static inline bool in_absent_slots(uint32_t address)
{
    return address - ABSENT_BASE < (uint32_t)ABSENT_SLOTS * SLOT_SIZE;
}

#endif
