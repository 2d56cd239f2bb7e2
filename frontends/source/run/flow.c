/* The encodings are those of the ARMv6-M Architecture Reference Manual, A5.2. */
#include "frontends/source/run/flow.h"

/* Bits `high` down to `low` of an instruction, which the manual writes as op<high:low>. */
static inline unsigned field(unsigned op, unsigned high, unsigned low)
{
    return (op >> low) & ((2U << (high - low)) - 1);
}

static inline bool has_bit(unsigned op, unsigned bit)
{
    return (op >> bit) & 1;
}

/* The shade of a result with two operands. It keeps the first one's statement, unless that is none or the
 * present one, and the second has one. */
static shade_t joined(const flow_t *flow, shade_t one, shade_t other)
{
    const bool is_from_elsewhere = one.spot && one.spot != flow->spot;
    const spot_t spot = is_from_elsewhere || !other.spot ? one.spot : other.spot;
    return (shade_t){spot, origin_joined(flow->memory->origins, one.origin, other.origin)};
}

shade_t flow_shade(const flow_t *flow, unsigned number)
{
    const shade_t *bytes = flow->registers[number].bytes;
    shade_t shade = bytes[0];
    for (size_t i = 1; i < 4; i++) {
        shade.origin = origin_joined(flow->memory->origins, shade.origin, bytes[i].origin);
    }
    return shade;
}

void flow_set(flow_t *flow, unsigned number, shade_t shade)
{
    flow->registers[number] = (shades_t){{shade, shade, shade, shade}};
}

static shade_t constant(const flow_t *flow)
{
    return (shade_t){flow->spot};
}

/* ---- Arithmetic ---- */

typedef enum {
    READS_FIRST = 1,
    READS_CARRY = 2,
    SETS_CARRY = 4,
    ONLY_TESTS = 8,
    MAKES_ANEW = 16, /* its statement chooses the result; a mask or a shift only passes a value on */
} effect_t;

enum {
    LIKE_ADD = READS_FIRST | SETS_CARRY | MAKES_ANEW,
    LIKE_CMP = READS_FIRST | SETS_CARRY | ONLY_TESTS,
    LIKE_SHIFT = READS_FIRST | SETS_CARRY,
    LIKE_ORR = READS_FIRST | MAKES_ANEW,
};

static void operate(flow_t *flow, unsigned effect, unsigned result, unsigned first, shade_t second)
{
    shade_t shade = effect & READS_FIRST ? joined(flow, flow_shade(flow, first), second) : second;
    if (effect & READS_CARRY) {
        shade.origin = origin_joined(flow->memory->origins, shade.origin, flow->carry);
    }
    if (effect & MAKES_ANEW && flow->spot) {
        shade.spot = flow->spot;
    }
    flow->sign_and_zero = shade.origin;
    if (effect & SETS_CARRY) {
        flow->carry = shade.origin;
    }
    if (!(effect & ONLY_TESTS)) {
        flow_set(flow, result, shade);
    }
}

/* A shift by a constant; or ADD or SUB with a third register or a constant of three bits. */
static void shift_or_add(flow_t *flow, unsigned op)
{
    enum { ADD_OR_SUB = 3 };                   /* op<15:11> */
    enum { LSL_BY_ZERO = 0, ADD_ZERO = 0x70 }; /* op<15:6> */
    const unsigned result = field(op, 2, 0);
    const unsigned first = field(op, 5, 3);
    const unsigned operation = field(op, 15, 6);
    const shades_t moved = flow->registers[first];
    if (field(op, 15, 11) == ADD_OR_SUB) {
        const bool has_immediate = has_bit(op, 10);
        operate(flow, LIKE_ADD, result, first,
                has_immediate ? (shade_t){0} : flow_shade(flow, field(op, 8, 6)));
    } else {
        operate(flow, operation == LSL_BY_ZERO ? READS_FIRST : LIKE_SHIFT, result, first, (shade_t){0});
    }
    /* These two are how a low register is moved, so each byte keeps its own shade. */
    if (operation == LSL_BY_ZERO || operation == ADD_ZERO) {
        flow->registers[result] = moved;
    }
}

static void with_immediate(flow_t *flow, unsigned op)
{
    enum { MOV, CMP, ADD, SUB };
    static const uint8_t effects[] = {[MOV] = 0, [CMP] = LIKE_CMP, [ADD] = LIKE_ADD, [SUB] = LIKE_ADD};
    const unsigned number = field(op, 10, 8);
    operate(flow, effects[field(op, 12, 11)], number, number, constant(flow));
}

static void with_register(flow_t *flow, unsigned op)
{
    enum { AND, EOR, LSL, LSR, ASR, ADC, SBC, ROR, TST, NEG, CMP, CMN, ORR, MUL, BIC, MVN };
    static const uint8_t effects[] = {
        [AND] = READS_FIRST,
        [EOR] = LIKE_ORR,
        [LSL] = LIKE_SHIFT,
        [LSR] = LIKE_SHIFT,
        [ASR] = LIKE_SHIFT,
        [ADC] = LIKE_ADD | READS_CARRY,
        [SBC] = LIKE_ADD | READS_CARRY,
        [ROR] = LIKE_SHIFT,
        [TST] = READS_FIRST | ONLY_TESTS,
        [NEG] = SETS_CARRY,
        [CMP] = LIKE_CMP,
        [CMN] = LIKE_CMP,
        [ORR] = LIKE_ORR,
        [MUL] = LIKE_ORR,
        [BIC] = READS_FIRST,
        [MVN] = 0,
    };
    const unsigned kind = field(op, 9, 6);
    const unsigned first = field(op, 2, 0);
    const unsigned second = field(op, 5, 3);
    if (kind == SBC && first == second) {
        flow_set(flow, first, constant(flow)); /* the register cancels itself, so only the carry counts */
    }
    operate(flow, effects[kind], first, first, flow_shade(flow, second));
}

static block_end_t with_high_register(flow_t *flow, unsigned op)
{
    enum { ADD, CMP, MOV };
    const unsigned first = field(op, 7, 7) << 3 | field(op, 2, 0);
    const unsigned second = field(op, 6, 3);
    switch (field(op, 9, 8)) {
    case ADD: flow_set(flow, first, joined(flow, flow_shade(flow, first), flow_shade(flow, second))); break;
    case CMP: operate(flow, LIKE_CMP, first, first, flow_shade(flow, second)); break;
    case MOV: flow->registers[first] = flow->registers[second]; break;
    default: /* BLX if bit 7 is set, and else BX */
        return (block_end_t){has_bit(op, 7) ? ENDS_IN_CALL : ENDS_IN_RETURN,
                             .origin = flow_shade(flow, second).origin};
    }
    return (block_end_t){first == PC ? ENDS_IN_RETURN : ENDS_PLAINLY};
}

/* Keeps that many bytes. The rest are zeros, or copies of the sign. */
static void extend(shades_t *shades, unsigned size, bool is_signed)
{
    for (unsigned i = size; i < 4; i++) {
        shades->bytes[i] = is_signed ? shades->bytes[size - 1] : (shade_t){0};
    }
}

/* ---- Loads and stores ---- */

/* The origin that an unknown address passes on to the value; or 0. An access to an unknown pointer's own
 * object passes on none, since that object is memory like any other. But an unknown index could reach
 * anything. */
static uint16_t doubt_of_address(const access_t *access, uint16_t origin)
{
    const bool is_its_object = (access->address - OBJECTS_BASE) / SLOT_SIZE == origin;
    return is_its_object ? 0 : origin;
}

static void load(flow_t *flow, unsigned number, uint16_t address_origin, bool is_signed)
{
    shades_t *shades = &flow->registers[number];
    if (flow->next_access == flow->access_count) {
        flow_set(flow, number, constant(flow));
        return;
    }
    const access_t *access = &flow->accesses[flow->next_access++];
    const uint16_t doubt = doubt_of_address(access, address_origin);
    const bool may_be_from_table = access->size == 1 && flow->spot;
    for (unsigned i = 0; i < access->size; i++) {
        shade_t shade = *memory_shade(flow->memory, access->address + i);
        if (may_be_from_table) {
            shade.spot = memory_spot(flow->memory, access->address);
        }
        if (!shade.spot) {
            shade.spot = flow->spot;
        }
        if (doubt && !in_objects(access->address)) {
            shade.origin = doubt;
        }
        shades->bytes[i] = shade;
    }
    extend(shades, access->size, is_signed);
}

static void store(flow_t *flow, unsigned number, uint16_t address_origin, uint16_t library_doubt)
{
    if (flow->next_access == flow->access_count) {
        return;
    }
    const access_t *access = &flow->accesses[flow->next_access++];
    const uint16_t doubt = library_doubt ? library_doubt : doubt_of_address(access, address_origin);
    if (memory_is_register(flow->memory, access->address)) {
        const shade_t shade = flow_shade(flow, number);
        flow->on_register(flow->context, flow->spot, access->address,
                          (value_t){access->bits, shade.origin, shade.spot});
        return;
    }
    for (unsigned i = 0; i < access->size; i++) {
        const shade_t shade = flow->registers[number].bytes[i];
        *memory_shade(flow->memory, access->address + i) =
            (shade_t){shade.spot, doubt ? doubt : shade.origin};
    }
}

static void transfer(flow_t *flow, bool loads, unsigned number, uint16_t address_origin)
{
    if (loads) {
        load(flow, number, address_origin, false);
    } else {
        store(flow, number, address_origin, flow->doubt);
    }
}

static void with_index(flow_t *flow, unsigned op)
{
    enum { LDRSB = 3, LDRSH = 7 }; /* the kinds before LDRSB are stores */
    const unsigned kind = field(op, 11, 9);
    const unsigned number = field(op, 2, 0);
    const shade_t address =
        joined(flow, flow_shade(flow, field(op, 5, 3)), flow_shade(flow, field(op, 8, 6)));
    if (kind >= LDRSB) {
        load(flow, number, address.origin, kind == LDRSB || kind == LDRSH);
    } else {
        store(flow, number, address.origin, flow->doubt);
    }
}

static void transfer_list(flow_t *flow, bool loads, unsigned list, uint16_t address_origin, uint16_t doubt)
{
    for (; list; list &= list - 1) {
        const unsigned number = (unsigned)__builtin_ctz(list);
        if (loads) {
            load(flow, number, address_origin, false);
        } else {
            store(flow, number, address_origin, doubt);
        }
    }
}

/* ---- The rest ---- */

static block_end_t miscellaneous(flow_t *flow, unsigned op)
{
    enum { EXTEND = 0xB2, PUSH = 0xB4, REVERSE = 0xBA, POP = 0xBC };
    const unsigned kind = field(op, 15, 8) & ~1U;
    const unsigned result = field(op, 2, 0);
    const unsigned operand = field(op, 5, 3);
    if (kind == EXTEND) {
        const unsigned size = has_bit(op, 6) ? 1 : 2;
        const bool is_signed = !has_bit(op, 7);
        flow->registers[result] = flow->registers[operand];
        extend(&flow->registers[result], size, is_signed);
    } else if (kind == REVERSE) {
        flow_set(flow, result, flow_shade(flow, operand));
    } else if (kind == PUSH) {
        transfer_list(flow, false, field(op, 7, 0) | field(op, 8, 8) << LR, 0, 0);
    } else if (kind == POP) {
        transfer_list(flow, true, field(op, 7, 0) | field(op, 8, 8) << PC, 0, 0);
    }
    const bool pops_pc = kind == POP && has_bit(op, 8);
    return (block_end_t){pops_pc ? ENDS_IN_RETURN : ENDS_PLAINLY};
}

static block_end_t branch(const flow_t *flow, unsigned op, uint32_t at)
{
    enum { EQ, NE, CS, CC, MI, PL };
    const uint32_t target = at + 4 + 2 * (uint32_t)(int8_t)op;
    block_end_t end = {ENDS_IN_BRANCH, at, target};
    switch (field(op, 11, 8)) {
    case EQ:
    case NE:
    case MI:
    case PL: end.origin = flow->sign_and_zero; break;
    case CS:
    case CC: end.origin = flow->carry; break;
    default: end.origin = flow->sign_and_zero ? flow->sign_and_zero : flow->carry; break;
    }
    return end;
}

/* The first encoding of each group of instructions. A group ends where the next begins. */
enum {
    OP_IMMEDIATE = 0x2000,
    OP_DATA_PROCESSING = 0x4000,
    OP_HIGH_REGISTER = 0x4400,
    OP_LOAD_LITERAL = 0x4800,
    OP_TRANSFER_INDEXED = 0x5000,
    OP_TRANSFER_OFFSET = 0x6000,
    OP_TRANSFER_STACK = 0x9000,
    OP_MAKE_ADDRESS = 0xA000,
    OP_MISCELLANEOUS = 0xB000,
    OP_TRANSFER_MULTIPLE = 0xC000,
    OP_CONDITIONAL_BRANCH = 0xD000,
    OP_JUMP = 0xE000,
    OP_WIDE = 0xE800, /* it has 32 bits, and is taken for BL */
};

static block_end_t follow(flow_t *flow, unsigned op, uint32_t at)
{
    const bool loads = has_bit(op, 11);
    const unsigned number = field(op, 10, 8);
    const bool makes_address = op >= OP_MAKE_ADDRESS && op < OP_MISCELLANEOUS;
    if (op < OP_IMMEDIATE) {
        shift_or_add(flow, op);
    } else if (op < OP_DATA_PROCESSING) {
        with_immediate(flow, op);
    } else if (op < OP_HIGH_REGISTER) {
        with_register(flow, op);
    } else if (op < OP_LOAD_LITERAL) {
        return with_high_register(flow, op);
    } else if (op < OP_TRANSFER_INDEXED || makes_address) {
        flow_set(flow, number, constant(flow));
    } else if (op < OP_TRANSFER_OFFSET) {
        with_index(flow, op);
    } else if (op < OP_TRANSFER_STACK) {
        transfer(flow, loads, field(op, 2, 0), flow_shade(flow, field(op, 5, 3)).origin);
    } else if (op < OP_MAKE_ADDRESS) {
        transfer(flow, loads, number, 0);
    } else if (op < OP_TRANSFER_MULTIPLE) {
        return miscellaneous(flow, op);
    } else if (op < OP_CONDITIONAL_BRANCH) {
        transfer_list(flow, loads, field(op, 7, 0), flow_shade(flow, number).origin, flow->doubt);
    } else if (op < OP_JUMP) {
        return branch(flow, op, at);
    } else {
        return (block_end_t){op < OP_WIDE ? ENDS_IN_JUMP : ENDS_IN_CALL, at, jump_target(at, op)};
    }
    return (block_end_t){ENDS_PLAINLY};
}

block_end_t flow_block(flow_t *flow, uint32_t address, uint32_t end)
{
    const program_t *program = flow->memory->program;
    block_end_t last = {ENDS_PLAINLY};
    flow->next_access = 0;
    for (uint32_t at = address; at < end && in_code(program, at);) {
        const unsigned op = halfword_at(program, at);
        flow->spot = spot_at(program, at);
        last = follow(flow, op, at);
        last.at = at;
        at += op >= OP_WIDE ? 4 : 2;
    }
    flow->is_lost |= end > address && flow->next_access != flow->access_count;
    flow->access_count = 0;
    return last;
}
