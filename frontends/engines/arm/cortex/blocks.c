/* What a block of Thumb code costs, and how it ends. The cycles are the Cortex-M3's, with no wait states. */
#include "frontends/engines/arm/cortex/cpu.h"

typedef struct {
    uint32_t mask, pattern; /* a 16-bit instruction is in the upper half */
    uint8_t cycles, kind;
    bool accesses;
    uint32_t list; /* the bits that each name a register to move */
} cost_t;

/* clang-format off */
/* The first row that matches counts. The columns are mask, pattern, cycles, kind, accesses and list. */
static const cost_t costs[] = {
    {0xFFFF0000, 0x47700000, 1, BLOCK_JUMPS | BLOCK_RETURNS}, /* BX LR */
    {0xFFFF0000, 0x46F70000, 1, BLOCK_JUMPS | BLOCK_RETURNS}, /* MOV PC, LR */
    {0xFF800000, 0x47000000, 1, BLOCK_JUMPS},                 /* BX */
    {0xFF800000, 0x47800000, 1, BLOCK_CALLS},                 /* BLX */
    {0xF800D000, 0xF000D000, 1, BLOCK_CALLS},                 /* BL */
    {0xFF000000, 0xBD000000, 1, BLOCK_JUMPS, true, 0x01FF0000}, /* POP with PC */
    {0xF6000000, 0xB4000000, 1, 0, true, 0x01FF0000},         /* PUSH, POP */
    {0xF0000000, 0xC0000000, 1, 0, true, 0x00FF0000},         /* STM, LDM */
    {0xFE508000, 0xE8108000, 1, BLOCK_JUMPS, true, 0xFFFF},   /* LDM.W with PC */
    {0xFE400000, 0xE8000000, 1, 0, true, 0xFFFF},             /* STM.W, LDM.W */
    {0xFE400000, 0xE8400000, 3, 0, true},                     /* LDRD, STRD, TBB */
    {0xFF70F000, 0xF850F000, 2, BLOCK_JUMPS, true},           /* LDR PC */
    {0xFE100000, 0xF8100000, 2, 0, true},                     /* LDR.W */
    {0xFE100000, 0xF8000000, 1, 0, true},                     /* STR.W */
    {0xF8000000, 0x48000000, 2, 0, true},                     /* LDR, 16 bits wide */
    {0xF8000000, 0x58000000, 2, 0, true},
    {0xE8000000, 0x68000000, 2, 0, true},
    {0xE8000000, 0x88000000, 2, 0, true},
    {0xF8000000, 0x50000000, 1, 0, true},                     /* STR, 16 bits wide */
    {0xE0000000, 0x60000000, 1, 0, true},
    {0xE0000000, 0x80000000, 1, 0, true},
    {0xFFD000F0, 0xFB9000F0, 6},                              /* SDIV, UDIV */
    {0xFF800000, 0xFB800000, 4},                              /* long multiplies */
    {0xFFE00000, 0xB6600000, 1, BLOCK_UNMASKS},               /* CPS */
    {0xFFE0D000, 0xF3808000, 2, BLOCK_UNMASKS},               /* MSR */
    {0xFFFF0000, 0xBF400000, 1, BLOCK_SIGNALS},               /* SEV */
    {0xEC000E00, 0xEC000A00, 1, BLOCK_USES_FPU},              /* any of the FPU's */
    {0, 0, 1},                                                /* any other */
};
/* clang-format on */

uint32_t block_take_instruction(const uint8_t *bytes, uint32_t size, uint32_t *at)
{
    const uint32_t first_wide_code = 0xE8000000;
    uint32_t code = (uint32_t)(bytes[*at] | bytes[*at + 1] << 8) << 16;
    *at += 2;
    if (code >= first_wide_code && *at + 2 <= size) {
        code |= (uint32_t)(bytes[*at] | bytes[*at + 1] << 8);
        *at += 2;
    }
    return code;
}

code_block_t block_measure(const mcu_t *mcu, uint32_t address, uint32_t size)
{
    enum { ROM_FUNCTION_CYCLES = 40 };
    const uint8_t *bytes = mcu_memory(mcu, address, size);
    code_block_t block = {address, address + size};
    unsigned accesses = 0;
    for (uint32_t at = 0; bytes && at + 2 <= size;) {
        const uint32_t code = block_take_instruction(bytes, size, &at);
        const cost_t *cost = costs;
        while ((code & cost->mask) != cost->pattern) {
            cost++;
        }
        block.cycles = (uint16_t)(block.cycles + cost->cycles + __builtin_popcount(code & cost->list));
        block.kind |= cost->kind;
        accesses += cost->accesses;
    }
    if (mcu->family->run_rom && address < mcu->family->memories[MEMORY_ROM].size) {
        block.kind |= BLOCK_IN_ROM;
        block.cycles = ROM_FUNCTION_CYCLES;
    }
    if (block.kind & BLOCK_USES_FPU && scs_has_fpu_on(mcu->cpu)) {
        block.kind &= (uint8_t)~BLOCK_USES_FPU;
    }
    block.cycles = MAX(block.cycles, 1);
    block.access_cycles = (uint8_t)MIN(block.cycles / (accesses + 1), UINT8_MAX);
    return block;
}
