/* The encodings are those of the ARMv6-M Architecture Reference Manual, A5.2. */
#include "frontends/source/run/flow.h"

static shade_t joined(const flow_t *flow, shade_t one, shade_t other)
{
    const spot_t spot = one.spot && one.spot != flow->spot ? one.spot : other.spot;
    return (shade_t){spot ? spot : one.spot, origin_joined(flow->memory->origins, one.origin, other.origin)};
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
    MAKES_ANEW = 16, /* its statement chooses the result, where a mask or a shift only carries a byte on */
} effect_t;

enum { LIKE_ADD = READS_FIRST | SETS_CARRY | MAKES_ANEW, LIKE_CMP = READS_FIRST | SETS_CARRY | ONLY_TESTS };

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

/* Adding 0 and shifting by 0 are how low registers are moved. */
static void shift_or_add(flow_t *flow, unsigned op)
{
    const unsigned result = op & 7;
    const unsigned first = op >> 3 & 7;
    const shades_t moved = flow->registers[first];
    const bool adds = op >> 11 == 3;
    const bool has_register = adds && !(op & 0x400);
    operate(flow, adds ? LIKE_ADD : READS_FIRST | (op >> 6 ? SETS_CARRY : 0), result, first,
            has_register ? flow_shade(flow, op >> 6 & 7) : (shade_t){0});
    if (op >> 6 == 0 || op >> 6 == 0x70) {
        flow->registers[result] = moved;
    }
}

static void with_immediate(flow_t *flow, unsigned op)
{
    static const uint8_t effects[] = {0, LIKE_CMP, LIKE_ADD, LIKE_ADD}; /* MOV, CMP, ADD, SUB */
    operate(flow, effects[op >> 11 & 3], op >> 8 & 7, op >> 8 & 7, constant(flow));
}

static void with_register(flow_t *flow, unsigned op)
{
    enum { SBC = 6, SHIFT = READS_FIRST | SETS_CARRY, MIX = READS_FIRST | MAKES_ANEW };
    /* AND, EOR, LSL, LSR, ASR, ADC, SBC, ROR, TST, NEG, CMP, CMN, ORR, MUL, BIC, MVN */
    static const uint8_t effects[] = {READS_FIRST,
                                      MIX,
                                      SHIFT,
                                      SHIFT,
                                      SHIFT,
                                      LIKE_ADD | READS_CARRY,
                                      LIKE_ADD | READS_CARRY,
                                      SHIFT,
                                      READS_FIRST | ONLY_TESTS,
                                      SETS_CARRY,
                                      LIKE_CMP,
                                      LIKE_CMP,
                                      MIX,
                                      MIX,
                                      READS_FIRST,
                                      0};
    const unsigned kind = op >> 6 & 15;
    if (kind == SBC && (op & 7) == (op >> 3 & 7)) {
        flow_set(flow, op & 7, constant(flow)); /* the register cancels itself, and leaves the carry */
    }
    operate(flow, effects[kind], op & 7, op & 7, flow_shade(flow, op >> 3 & 7));
}

static block_end_t with_high_register(flow_t *flow, unsigned op)
{
    enum { ADD, CMP, MOV, BX };
    const unsigned first = (op & 7) | (op >> 4 & 8);
    const unsigned second = op >> 3 & 15;
    switch (op >> 8 & 3) {
    case ADD: flow_set(flow, first, joined(flow, flow_shade(flow, first), flow_shade(flow, second))); break;
    case CMP: operate(flow, LIKE_CMP, first, first, flow_shade(flow, second)); break;
    case MOV: flow->registers[first] = flow->registers[second]; break;
    default:
        return (block_end_t){op & 0x80 ? ENDS_IN_CALL : ENDS_IN_RETURN,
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

/* What an unknown pointer points to is an object like any other. But an unknown index could reach anything.
 */
static uint16_t doubt_of_address(const access_t *access, uint16_t origin)
{
    const bool is_its_object = (access->address - OBJECTS_BASE) / SLOT_SIZE == origin;
    return origin && !is_its_object ? origin : 0;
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
    const bool has_table = access->size == 1 && flow->spot;
    for (unsigned i = 0; i < access->size; i++) {
        shade_t shade = *memory_shade(flow->memory, access->address + i);
        shade.spot = has_table ? memory_spot(flow->memory, access->address) : shade.spot;
        shade.spot = shade.spot ? shade.spot : flow->spot;
        shade.origin =
            doubt && access->address - OBJECTS_BASE >= DATA_BASE - OBJECTS_BASE ? doubt : shade.origin;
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
    loads ? load(flow, number, address_origin, false) : store(flow, number, address_origin, flow->doubt);
}

static void with_index(flow_t *flow, unsigned op)
{
    enum { LDRSB = 3, LDRSH = 7 };
    const unsigned kind = op >> 9 & 7;
    const uint16_t origin = joined(flow, flow_shade(flow, op >> 3 & 7), flow_shade(flow, op >> 6 & 7)).origin;
    kind >= LDRSB ? load(flow, op & 7, origin, kind == LDRSB || kind == LDRSH)
                  : store(flow, op & 7, origin, flow->doubt);
}

static void transfer_list(flow_t *flow, bool loads, unsigned list, uint16_t address_origin, uint16_t doubt)
{
    for (; list; list &= list - 1) {
        const unsigned number = (unsigned)__builtin_ctz(list);
        loads ? load(flow, number, address_origin, false) : store(flow, number, address_origin, doubt);
    }
}

/* ---- The rest ---- */

static block_end_t miscellaneous(flow_t *flow, unsigned op)
{
    enum { EXTEND = 0xB2, PUSH = 0xB4, REVERSE = 0xBA, POP = 0xBC };
    const unsigned kind = op >> 8 & ~1U;
    const unsigned ninth = op >> 8 & 1;
    if (kind == EXTEND) {
        flow->registers[op & 7] = flow->registers[op >> 3 & 7];
        extend(&flow->registers[op & 7], op & 0x40 ? 1 : 2, !(op & 0x80));
    } else if (kind == REVERSE) {
        flow_set(flow, op & 7, flow_shade(flow, op >> 3 & 7));
    } else if (kind == PUSH || kind == POP) {
        transfer_list(flow, kind == POP, (op & 0xFF) | ninth << (kind == POP ? PC : LR), 0, 0);
    }
    return (block_end_t){kind == POP && ninth ? ENDS_IN_RETURN : ENDS_PLAINLY};
}

static block_end_t branch(const flow_t *flow, unsigned op, uint32_t at)
{
    enum { NE = 1, CS = 2, CC = 3, MI = 4, PL = 5 };
    const unsigned condition = op >> 8 & 15;
    const uint16_t by_carry = condition <= NE || condition == MI || condition == PL ? 0 : flow->carry;
    const uint16_t by_result = condition == CS || condition == CC ? 0 : flow->sign_and_zero;
    return (block_end_t){ENDS_IN_BRANCH, at, at + 4 + 2 * (uint32_t)(int8_t)op,
                         by_result ? by_result : by_carry};
}

static block_end_t follow(flow_t *flow, unsigned op, uint32_t at)
{
    const bool loads = op & 0x800;
    const unsigned high = op >> 8 & 7;
    if (op < 0x2000) {
        shift_or_add(flow, op);
    } else if (op < 0x4000) {
        with_immediate(flow, op);
    } else if (op < 0x4400) {
        with_register(flow, op);
    } else if (op < 0x4800) {
        return with_high_register(flow, op);
    } else if (op < 0x5000 || op >> 12 == 0xA) { /* a literal, or an address */
        flow_set(flow, high, constant(flow));
    } else if (op < 0x6000) {
        with_index(flow, op);
    } else if (op < 0x9000) {
        transfer(flow, loads, op & 7, flow_shade(flow, op >> 3 & 7).origin);
    } else if (op < 0xA000) {
        transfer(flow, loads, high, 0);
    } else if (op < 0xC000) {
        return miscellaneous(flow, op);
    } else if (op < 0xD000) {
        transfer_list(flow, loads, op & 0xFF, flow_shade(flow, high).origin, flow->doubt);
    } else if (op < 0xE000) {
        return branch(flow, op, at);
    } else {
        const int32_t offset = (int32_t)(op & 0x3FF) - (int32_t)(op & 0x400);
        return (block_end_t){op < 0xE800 ? ENDS_IN_JUMP : ENDS_IN_CALL, at, at + 4 + 2 * (uint32_t)offset};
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
        at += op >= 0xE800 ? 4 : 2;
    }
    flow->is_lost |= end > address && flow->next_access != flow->access_count;
    flow->access_count = 0;
    return last;
}
