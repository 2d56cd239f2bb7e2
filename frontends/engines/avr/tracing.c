/* Tells the tracer (sim/layout/watch/tracer.h) what the processor does. simavr has no hooks for that, so each
 * instruction is looked at before it runs. The encodings are those of the AVR Instruction Set Manual. */
#include "frontends/engines/avr/mcu.h"

#include <sim_core.h>

enum { X = 26, Y = 28, Z = 30, FIRST_ARGUMENT = 24 };

/* The bit that tells two like instructions apart. */
enum { IS_STORE = 0x0200, USES_Y = 0x0008, IS_EOR_OR_MOV = 0x0400, IS_OR = 0x0800, IS_ANDI = 0x1000 };

static uint16_t pair_at(const avr_t *avr, unsigned low)
{
    return (uint16_t)(avr->data[low] | avr->data[low + 1] << 8);
}

/* ---- Calls ---- */

/* Going by the stack pointer copes with interrupts, longjmp() and resets. */
static void close_calls(mcu_t *mcu)
{
    tracing_t *it = &mcu->tracing;
    const uint16_t stack = pair_at(mcu->avr, R_SPL);
    while (it->depth > 0 && it->stacks[it->depth - 1] <= stack) {
        it->depth--;
    }
    tracer_leave(it->tracer, it->depth);
}

/* avr-gcc passes each argument in the next lower pair of registers. */
static void open_call(mcu_t *mcu, uint32_t function)
{
    const avr_t *avr = mcu->avr;
    tracing_t *it = &mcu->tracing;
    entry_t entry = {function, avr->pc, (uint32_t)pair_at(avr, R_SPL) - avr->address_size};
    if (it->depth > 0 && it->stacks[it->depth - 1] < pair_at(avr, R_SPL)) {
        close_calls(mcu);
    }
    for (unsigned i = 0; i < CALL_ARGUMENTS; i++) {
        entry.arguments[i] = pair_at(avr, FIRST_ARGUMENT - 2 * i);
    }
    if (it->depth < OPEN_CALLS_MAX) {
        it->stacks[it->depth++] = (uint16_t)entry.stack;
        tracer_enter(it->tracer, &entry);
    }
}

/* A call of the next instruction only makes room on the stack. */
static void see_relative_call(mcu_t *mcu, unsigned opcode)
{
    const int32_t distance = relative_distance(opcode);
    if (distance != 0) {
        open_call(mcu, (mcu->avr->pc + 2 + (uint32_t)distance) & mcu->avr->flashend);
    }
}

/* ---- Loads and stores ---- */

/* A handler is no call, so what it reads must not pass for the next letter of the function that it
 * interrupts. */
static void see_load(mcu_t *mcu, uint16_t address, const uint8_t *bytes)
{
    const tracing_t *it = &mcu->tracing;
    if (mcu->avr->interrupts.running_ptr == 0 || it->depth > it->interrupted_at) {
        tracer_load(it->tracer, address, bytes);
    }
}

static void see_access(mcu_t *mcu, unsigned opcode, uint16_t address)
{
    const avr_t *avr = mcu->avr;
    if (address <= avr->ioend || address > mcu->ram_end) {
        return;
    }
    if (opcode & IS_STORE) {
        tracer_store(mcu->tracing.tracer, address, 1, avr->data[operand_d(opcode)]);
    } else if (address + LOAD_PEEK <= mcu->ram_end) {
        see_load(mcu, address, avr->data + address);
    }
}

static void see_program_load(mcu_t *mcu)
{
    const uint16_t address = pair_at(mcu->avr, Z);
    if ((uint32_t)address + LOAD_PEEK <= mcu->avr->flashend) {
        see_load(mcu, address, mcu->avr->flash + address);
    }
}

/* LDD and STD, with LD and ST through Y and Z as their first cases. */
static void see_displaced(mcu_t *mcu, unsigned opcode)
{
    const unsigned displacement = (opcode >> 8 & 0x20) | (opcode >> 7 & 0x18) | (opcode & 7);
    see_access(mcu, opcode, (uint16_t)(pair_at(mcu->avr, opcode & USES_Y ? Y : Z) + displacement));
}

/* The low four bits choose the pointer, and whether it steps down first. PUSH and POP are left out. */
static void see_indirect(mcu_t *mcu, unsigned opcode)
{
    static const uint8_t pointers[16] = {[1] = Z, [2] = Z, [9] = Y, [10] = Y, [12] = X, [13] = X, [14] = X};
    const unsigned form = opcode & 15;
    if (pointers[form]) {
        see_access(mcu, opcode, (uint16_t)(pair_at(mcu->avr, pointers[form]) - (form % 4 == 2)));
    } else if (form == 0) {
        see_access(mcu, opcode, (uint16_t)opcode_at(mcu->avr, mcu->avr->pc + 2));
    } else if (is_op(opcode, OP_LPM_TO_ANY)) {
        see_program_load(mcu);
    }
}

/* ---- Any instruction ---- */

/* Those whose top four bits are 9. */
static void see_ninth_group(mcu_t *mcu, unsigned opcode)
{
    const avr_t *avr = mcu->avr;
    if (is_op(opcode, OP_LOAD_OR_STORE)) {
        see_indirect(mcu, opcode);
    } else if (is_op(opcode, OP_RET_OR_RETI)) {
        close_calls(mcu);
    } else if (is_op(opcode, OP_CALL)) {
        open_call(mcu, absolute_target(opcode, opcode_at(avr, avr->pc + 2)));
    } else if (is_op(opcode, OP_ICALL_OR_EICALL)) {
        open_call(mcu, 2U * pair_at(avr, Z));
    } else if (is_op(opcode, OP_LPM_TO_R0)) {
        see_program_load(mcu);
    }
}

/* AND or OR of two registers. With one register twice, it is only a test. */
static void see_logic(mcu_t *mcu, unsigned opcode)
{
    const unsigned first = operand_d(opcode);
    const unsigned second = operand_r(opcode);
    if (!(opcode & IS_EOR_OR_MOV) && first != second) {
        tracer_combine(mcu->tracing.tracer, opcode & IS_OR ? LOGIC_OR : LOGIC_AND, mcu->avr->data[first],
                       mcu->avr->data[second]);
    }
}

static void see_logic_with_byte(mcu_t *mcu, unsigned opcode)
{
    tracer_combine(mcu->tracing.tracer, opcode & IS_ANDI ? LOGIC_AND : LOGIC_OR,
                   mcu->avr->data[operand_upper_d(opcode)], operand_k(opcode));
}

static void see(mcu_t *mcu)
{
    static void (*const groups[16])(mcu_t *, unsigned) = {
        [0x2] = see_logic,        [0x6] = see_logic_with_byte, [0x7] = see_logic_with_byte,
        [0x8] = see_displaced,    [0x9] = see_ninth_group,     [0xA] = see_displaced,
        [0xD] = see_relative_call};
    const unsigned opcode = opcode_at(mcu->avr, mcu->avr->pc);
    if (groups[opcode >> 12]) {
        groups[opcode >> 12](mcu, opcode);
    }
}

static bool can_run_on(const avr_t *avr)
{
    return avr->state == cpu_Running && avr->pc + 3 <= avr->flashend;
}

static bool has_news(const avr_t *avr)
{
    const avr_cycle_timer_slot_t *timer = avr->cycle_timers.timer;
    return avr->interrupt_state || (timer && avr->cycle >= timer->when);
}

/* simavr's own step is the instructions, then the timers, then the interrupts. A processor that sleeps is
 * left to it. */
void tracing_run(mcu_t *mcu)
{
    avr_t *avr = mcu->avr;
    const avr_cycle_count_t end = avr->cycle + avr->run_cycle_count;
    if (!can_run_on(avr)) {
        avr->run(avr);
        return;
    }
    /* An instruction that sets a timer renews simavr's count of cycles to run, up to this limit. */
    const avr_cycle_count_t limit = avr->run_cycle_limit;
    avr->run_cycle_limit = 1;
    do {
        see(mcu);
        avr->run_cycle_count = 1;
        avr->pc = avr_run_one(avr);
    } while (avr->cycle < end && !has_news(avr) && can_run_on(avr));
    avr->run_cycle_limit = limit;
    avr_cycle_timer_process(avr);
    if (avr->interrupt_state && avr->state == cpu_Running) {
        const uint8_t handlers = avr->interrupts.running_ptr;
        avr_service_interrupts(avr);
        if (avr->interrupts.running_ptr > handlers) {
            mcu->tracing.interrupted_at = mcu->tracing.depth;
        }
    }
}

tracer_t *mcu_trace(void *context)
{
    mcu_t *mcu = context;
    mcu->tracing.tracer = tracer_new(0, mcu->avr->data, (size_t)mcu->ram_end + 1);
    return mcu->tracing.tracer;
}

location_t mcu_locate(void *context, const uint32_t *addresses, size_t count, bool is_text)
{
    return symbols_locate(((mcu_t *)context)->symbols, addresses, count, is_text);
}
