/* Follows shades through Thumb-1 code, which Unicorn has just run. No value is worked out here: all that is
 * needed of an instruction is where its result comes from, and where it goes. */
#ifndef FRONTENDS_SOURCE_RUN_FLOW_H
#define FRONTENDS_SOURCE_RUN_FLOW_H

#include "frontends/source/run/memory.h"

enum { SP = 13, LR = 14, PC = 15, ACCESSES_MAX = 8192 };

/* A register has a shade for each byte, so that a struct can be copied through it. */
typedef struct {
    shade_t bytes[4];
} shades_t;

typedef struct {
    uint32_t address, bits;
    unsigned size;
} access_t;

typedef struct {
    memory_t *memory;

    /* It is called for each store to a hardware register. */
    void (*on_register)(void *context, spot_t spot, uint32_t address, value_t value);
    void *context;

    shades_t registers[16];
    uint16_t sign_and_zero, carry; /* the flags' origins */
    uint16_t doubt; /* the origin of a branch in the C library, which makes all that it then does unknown */

    /* The block's loads and stores, in the order in which Unicorn made them. */
    access_t accesses[ACCESSES_MAX];
    size_t access_count, next_access;
    bool is_lost; /* Unicorn has split an access that was not aligned, so they no longer match the code */
    spot_t spot;  /* of the instruction */
} flow_t;

typedef enum { ENDS_PLAINLY, ENDS_IN_CALL, ENDS_IN_JUMP, ENDS_IN_BRANCH, ENDS_IN_RETURN } ending_kind_t;

typedef struct {
    ending_kind_t kind;
    uint32_t at, target; /* the target is that of a jump or a branch */
    uint16_t origin;     /* of a branch's condition, or of the pointer that is called */
} block_end_t;

/* The address that B goes to, when it has no condition. Its low 11 bits are a signed count of halfwords. */
static inline uint32_t jump_target(uint32_t at, unsigned op)
{
    enum { SIGN = 0x400 };
    const uint32_t halfwords = (op & (SIGN - 1)) - (op & SIGN);
    return at + 4 + 2 * halfwords;
}

block_end_t flow_block(flow_t *flow, uint32_t address, uint32_t end);

shade_t flow_shade(const flow_t *flow, unsigned number);
void flow_set(flow_t *flow, unsigned number, shade_t shade);

#endif
