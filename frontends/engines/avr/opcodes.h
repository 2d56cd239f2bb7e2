/* The instructions that the engine looks for, as the AVR Instruction Set Manual encodes them. */
#ifndef FRONTENDS_ENGINES_AVR_OPCODES_H
#define FRONTENDS_ENGINES_AVR_OPCODES_H

#include "core/base/units.h"

/* The fixed bits of an instruction's first word, and their values. */
typedef struct {
    uint16_t mask, bits;
} encoding_t;

/* clang-format off */
#define OP_BRNE            ((encoding_t){0xFC07, 0xF401})
#define OP_CALL            ((encoding_t){0xFE0E, 0x940E})
#define OP_CP              ((encoding_t){0xFC00, 0x1400})
#define OP_CPC_R27_UPPER   ((encoding_t){0xFFF0, 0x07B0})
#define OP_CPI_R26         ((encoding_t){0xF0F0, 0x30A0})
#define OP_DEC             ((encoding_t){0xFE0F, 0x940A})
#define OP_ICALL_OR_EICALL ((encoding_t){0xFFEF, 0x9509})
#define OP_IJMP_OR_EIJMP   ((encoding_t){0xFFEF, 0x9409})
#define OP_IN              ((encoding_t){0xF800, 0xB000})
#define OP_JMP             ((encoding_t){0xFE0E, 0x940C})
#define OP_LDI             ((encoding_t){0xF000, 0xE000})
#define OP_LDS             ((encoding_t){0xFE0F, 0x9000})
#define OP_LOAD_OR_STORE   ((encoding_t){0xFC00, 0x9000}) /* LD, LDS, LPM, POP, ST, STS and PUSH */
#define OP_LPM_TO_ANY      ((encoding_t){0xFE0E, 0x9004})
#define OP_LPM_TO_R0       ((encoding_t){0xFFFF, 0x95C8})
#define OP_OUT             ((encoding_t){0xF800, 0xB800})
#define OP_RCALL           ((encoding_t){0xF000, 0xD000})
#define OP_RET_OR_RETI     ((encoding_t){0xFFEF, 0x9508})
#define OP_RJMP            ((encoding_t){0xF000, 0xC000})
#define OP_SBCI_0          ((encoding_t){0xFF0F, 0x4000})
#define OP_SBI_OR_CBI      ((encoding_t){0xFD00, 0x9800})
#define OP_SBIS_OR_SBIC    ((encoding_t){0xFD00, 0x9900})
#define OP_SBIW_1          ((encoding_t){0xFFCF, 0x9701})
#define OP_STD             ((encoding_t){0xD200, 0x8200})
#define OP_STORE           ((encoding_t){0xFE00, 0x9200}) /* ST, STS and PUSH */
#define OP_STS             ((encoding_t){0xFE0F, 0x9200})
#define OP_SUB             ((encoding_t){0xFC00, 0x1800})
#define OP_SUBI_1          ((encoding_t){0xFF0F, 0x5001})
#define OP_SYSTEM          ((encoding_t){0xFF0E, 0x9508}) /* returns, indirect calls, SLEEP, WDR and SPM */
/* clang-format on */

static inline bool is_op(unsigned opcode, encoding_t encoding)
{
    return (opcode & encoding.mask) == encoding.bits;
}

/* ---- Operands, by the manual's letters ---- */

static inline unsigned operand_d(unsigned opcode)
{
    return opcode >> 4 & 0x1F;
}

static inline unsigned operand_r(unsigned opcode)
{
    return (opcode >> 5 & 0x10) | (opcode & 0x0F);
}

/* An instruction with a constant can only name r16 to r31. */
static inline unsigned operand_upper_d(unsigned opcode)
{
    return 16 + (opcode >> 4 & 0x0F);
}

static inline uint8_t operand_k(unsigned opcode)
{
    return (uint8_t)((opcode >> 4 & 0xF0) | (opcode & 0x0F));
}

/* The I/O address of an IN or an OUT. */
static inline unsigned operand_a(unsigned opcode)
{
    return (opcode >> 5 & 0x30) | (opcode & 0x0F);
}

/* How many bytes an RJMP or an RCALL goes, from the instruction after it. */
static inline int32_t relative_distance(unsigned opcode)
{
    const int32_t words = (int32_t)(opcode & 0xFFF);
    return 2 * (words < 0x800 ? words : words - 0x1000);
}

/* Where a JMP or a CALL leads, in bytes. No chip here has more than 256 KiB of flash. */
static inline uint32_t absolute_target(unsigned opcode, unsigned second_word)
{
    return 2 * ((opcode & 1) << 16 | second_word);
}

#endif
