/* Notices RAM that runs out, and a jump to the reset vector. It reads avr-libc's start-up code and its
 * malloc(), so it needs no symbols. The stack pointer is looked at between bursts, and so a brief overflow
 * may be missed, as may a restart of a program with under a hundred bytes of variables. */
#include "frontends/engines/avr/mcu.h"

/* Clearing the stack, copying the variables and clearing the rest take this many bytes. */
enum { START_UP_SIZE = 50 };

/* The address in data space that an OUT writes, or else 0. */
static unsigned out_target(unsigned opcode)
{
    return is_op(opcode, OP_OUT) ? AVR_IO_TO_DATA(operand_a(opcode)) : 0;
}

static uint16_t word_in_ram(const avr_t *avr, unsigned address)
{
    return (uint16_t)(avr->data[address] | avr->data[address + 1] << 8);
}

/* ---- What the code shows ---- */

static avr_flashaddr_t find_start_up(const avr_t *avr)
{
    const unsigned first = opcode_at(avr, 0);
    const avr_flashaddr_t target = is_op(first, OP_RJMP) ? 2 + 2 * (first & 0xFFF) : 2 * opcode_at(avr, 2);
    return target & avr->flashend;
}

/* Each loop of the start-up code ends at `cpi r26, low` and `cpc r27, rN`, where an earlier `ldi rN, high`
 * has the rest.
 */
static uint16_t find_variables_end(const avr_t *avr, avr_flashaddr_t start_up)
{
    enum { SEARCHED = 64 };
    unsigned loaded[32] = {0};
    unsigned end = 0;
    for (avr_flashaddr_t at = start_up; at < start_up + SEARCHED; at += 2) {
        const unsigned opcode = opcode_at(avr, at);
        const unsigned next = opcode_at(avr, at + 2);
        if (is_op(opcode, OP_LDI)) {
            loaded[operand_upper_d(opcode)] = operand_k(opcode);
        } else if (is_op(opcode, OP_CPI_R26) && is_op(next, OP_CPC_R27_UPPER)) {
            end = MAX(end, loaded[operand_r(next)] << 8 | operand_k(opcode));
        }
    }
    return (uint16_t)end;
}

/* A compiler writes SPH first, so SPL first is a kernel's own code. */
static bool switches_stacks(const avr_t *avr)
{
    for (avr_flashaddr_t at = 0; at + 6 < avr->flashend; at += 2) {
        if (out_target(opcode_at(avr, at)) == R_SPL && out_target(opcode_at(avr, at + 4)) == R_SPH) {
            return true;
        }
    }
    return false;
}

/* ---- RAM ---- */

static uint16_t end_of_heap(const mcu_t *mcu)
{
    const health_t *it = &mcu->health;
    return MAX(it->brkval ? word_in_ram(mcu->avr, it->brkval) : 0, it->variables_end);
}

static ram_use_t use_of(const mcu_t *mcu)
{
    const uint32_t start = mcu->avr->ioend + 1U;
    const uint32_t variables_end = MAX(mcu->health.variables_end, start);
    return (ram_use_t){
        .size = mcu->ram_end + 1U - start,
        .variables = variables_end - start,
        .heap = MAX(end_of_heap(mcu), variables_end) - variables_end,
        .stack = mcu->ram_end - (uint32_t)MIN(word_in_ram(mcu->avr, R_SPL), mcu->ram_end),
    };
}

/* malloc() sets __brkval on its first call, just before it reads SP. */
static uint16_t find_brkval(const avr_t *avr, avr_flashaddr_t from)
{
    enum { SEARCHED = 40, STS_SIZE = 4 };
    for (avr_flashaddr_t at = from - 2 * STS_SIZE; at < from && from - at < SEARCHED; at -= 2) {
        if (is_op(opcode_at(avr, at), OP_STS) && is_op(opcode_at(avr, at + STS_SIZE), OP_STS)) {
            return (uint16_t)MIN(opcode_at(avr, at + 2), opcode_at(avr, at + STS_SIZE + 2));
        }
    }
    return 0;
}

/* It works out the room that is left by SUB and SBC, and compares that with the size. Gives the size's
 * register, which differs between compilers; or 0. */
static unsigned find_size_register(const avr_t *avr, avr_flashaddr_t from)
{
    enum { SEARCHED = 24 };
    for (avr_flashaddr_t at = from; at < from + SEARCHED; at += 2) {
        const unsigned compare = opcode_at(avr, at + 4);
        if (is_op(opcode_at(avr, at), OP_SUB) && is_op(compare, OP_CP)) {
            return operand_r(compare);
        }
    }
    return 0;
}

static void check_allocation(mcu_t *mcu, unsigned margin, unsigned size_register)
{
    enum { BLOCK_HEAD = 2 };
    const unsigned asked = word_in_ram(mcu->avr, size_register);
    if (end_of_heap(mcu) + asked + BLOCK_HEAD + margin > word_in_ram(mcu->avr, R_SPL)) {
        board_allocation_failed(mcu->board, mcu_now(mcu), asked, use_of(mcu));
    }
}

/* To grow its heap, malloc() reads SP, loads __malloc_margin and subtracts it. A function that reads SP for
 * its frame loads nothing next. */
static uint8_t read_spl(avr_t *avr, avr_io_addr_t address, void *context)
{
    enum { MARGIN_AT = 4, SUBTRACT_AT = 12, AFTER_SUBTRACT = 16 };
    mcu_t *mcu = context;
    const avr_flashaddr_t at = avr->pc;
    if (!is_op(opcode_at(avr, at + MARGIN_AT), OP_LDS) || !is_op(opcode_at(avr, at + SUBTRACT_AT), OP_SUB)) {
        return avr->data[address];
    }
    const unsigned margin_at = opcode_at(avr, at + MARGIN_AT + 2);
    const uint16_t brkval = find_brkval(avr, at);
    const unsigned size_register = find_size_register(avr, at + AFTER_SUBTRACT);
    if (brkval && size_register && MAX(brkval, margin_at) < mcu->ram_end) {
        mcu->health.brkval = brkval;
        check_allocation(mcu, word_in_ram(avr, margin_at), size_register);
    }
    return avr->data[address];
}

/* A function moves SP in two writes, with SREG between them, and meanwhile it means nothing. */
static bool is_moving_stack(const avr_t *avr)
{
    const unsigned target = out_target(opcode_at(avr, avr->pc));
    return target == R_SPL || target == R_SREG;
}

/* ---- For the engine ---- */

void health_connect(mcu_t *mcu)
{
    health_t *it = &mcu->health;
    it->start_up = find_start_up(mcu->avr);
    it->variables_end = find_variables_end(mcu->avr, it->start_up);
    it->switches_stacks = switches_stacks(mcu->avr);
    mcu_take_register(mcu, R_SPL, read_spl, NULL, mcu);
}

void health_check(mcu_t *mcu)
{
    const avr_t *avr = mcu->avr;
    health_t *it = &mcu->health;
    const uint16_t stack = word_in_ram(avr, R_SPL);
    if (stack == mcu->ram_end && avr->pc - it->start_up < START_UP_SIZE) {
        if (it->has_started) {
            board_restarted(mcu->board, mcu_now(mcu), RESTART_BY_JUMP);
        }
        it->has_started = false;
        return;
    }
    it->has_started |= stack < mcu->ram_end;
    if (stack + 1 < end_of_heap(mcu) && !it->switches_stacks && !is_moving_stack(avr)) {
        board_stack_collided(mcu->board, mcu_now(mcu), use_of(mcu));
    }
}
