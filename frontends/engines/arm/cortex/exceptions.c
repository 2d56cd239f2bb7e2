/* Priorities, and the way into and out of a handler (ARMv7-M, B1.5). */
#include "frontends/engines/arm/cortex/cpu.h"

enum { XPSR_PADDED = 1 << 9, XPSR_THUMB = 1 << 24, CONTROL_NPRIV = 1, CONTROL_SPSEL = 2, CONTROL_FPCA = 4 };
enum { RETURN_PROCESS_STACK = 4, RETURN_THREAD = 8, RETURN_NO_FPU = 16 };
enum { FRAME_PC = 24, FRAME_XPSR = 28, BASIC_FRAME = 32, FRAME_FPSCR = 96, FPU_FRAME = 104, FPU_DOUBLES = 8 };
enum { LOWEST_PRIORITY = 256, LATENCY_CYCLES = 12 };

#define XPSR_FLAGS 0xF0000000U
#define RETURN_FIXED_BITS 0xFFFFFFE1U
#define VTOR_ADDRESS_BITS 0xFFFFFF80U

static const int stacked[] = {UC_ARM_REG_R0, UC_ARM_REG_R1,  UC_ARM_REG_R2,
                              UC_ARM_REG_R3, UC_ARM_REG_R12, UC_ARM_REG_LR};

/* ---- Choosing the exception to take ---- */

void exception_pend(cpu_t *cpu, unsigned number)
{
    const bool signals = cpu->scs->registers[SCR / 4] & SCR_SEVONPEND;
    exceptions_put(&cpu->pending, number, true);
    cpu->event |= signals;
    if (exceptions_have(cpu->enabled, number) || (signals && cpu->state == CPU_WAITS_FOR_EVENT)) {
        cpu->mcu->attention = LONG_AGO;
        cpu_wake(cpu);
    }
}

unsigned exception_waiting(const cpu_t *cpu)
{
    unsigned best = 0;
    for (unsigned word = 0; word < EXCEPTIONS / 32; word++) {
        for (uint32_t left = cpu->pending.words[word] & cpu->enabled.words[word]; left; left &= left - 1) {
            const unsigned number = 32 * word + (unsigned)__builtin_ctz(left);
            if (!best || cpu->priorities[number] < cpu->priorities[best]) {
                best = number;
            }
        }
    }
    return best;
}

unsigned exception_ready(const cpu_t *cpu)
{
    const unsigned number = exception_waiting(cpu);
    if (!number || cpu_get(cpu, UC_ARM_REG_PRIMASK)) {
        return 0;
    }
    /* Only the group's part of a priority decides whether it preempts. A lower number is more urgent. */
    const unsigned group_mask = 0xFEU << field(cpu->scs->registers[AIRCR / 4], AIRCR_PRIGROUP, 3);
    const bool has_more_masks = cpu->mcu->family->cortex != CORTEX_M0;
    const unsigned basepri = has_more_masks ? cpu_get(cpu, UC_ARM_REG_BASEPRI) : 0;
    unsigned running = basepri ? basepri & group_mask : LOWEST_PRIORITY;
    for (unsigned i = 0; i < cpu->nesting; i++) {
        running = MIN(running, cpu->priorities[cpu->handlers[i]] & group_mask);
    }
    if ((cpu->priorities[number] & group_mask) >= running) {
        return 0;
    }
    if (has_more_masks && cpu_get(cpu, UC_ARM_REG_FAULTMASK)) {
        return 0;
    }
    return number;
}

/* ---- Entering and leaving a handler ---- */

/* Writing xPSR changes the mode, and with it which stack pointer SP is. Unicorn notices only when the flags
 * are written by themselves. */
static void set_mode(const cpu_t *cpu, uint32_t xpsr, uint32_t control)
{
    cpu_set(cpu, UC_ARM_REG_XPSR_NZCVQG, xpsr);
    cpu_set(cpu, UC_ARM_REG_CONTROL, control);
    cpu_set(cpu, UC_ARM_REG_APSR_NZCV, xpsr & XPSR_FLAGS);
}

static uint8_t *frame_at(cpu_t *cpu, uint32_t address, uint32_t size)
{
    uint8_t *frame = address % 4 ? NULL : mcu_memory(cpu->mcu, address, size);
    if (!frame) {
        cpu_fault(cpu, words("has its stack at %08X, outside RAM", address).s,
                  "look for a stack that overflows");
    }
    return frame;
}

typedef enum { TO_FRAME, FROM_FRAME } frame_move_t;

static void move_register(const cpu_t *cpu, int name, uint8_t *in_frame, frame_move_t direction)
{
    if (direction == TO_FRAME) {
        uc_reg_read(cpu->uc, name, in_frame);
    } else {
        uc_reg_write(cpu->uc, name, in_frame);
    }
}

/* The FPU's registers go in pairs, because Unicorn 2.0 spoils S0 when S1 is written. */
static void move_frame(const cpu_t *cpu, uint8_t *frame, bool with_fpu, frame_move_t direction)
{
    for (size_t i = 0; i < COUNT_OF(stacked); i++) {
        move_register(cpu, stacked[i], frame + 4 * i, direction);
    }
    if (with_fpu) {
        for (size_t i = 0; i < FPU_DOUBLES; i++) {
            move_register(cpu, UC_ARM_REG_D0 + (int)i, frame + BASIC_FRAME + 8 * i, direction);
        }
        move_register(cpu, UC_ARM_REG_FPSCR, frame + FRAME_FPSCR, direction);
    }
}

/* Entering or leaving a handler takes time, and sets the event register. */
static void finish_transition(cpu_t *cpu)
{
    cpu->event = true;
    cpu->mcu->now += LATENCY_CYCLES * cpu->mcu->period;
    mcu_stir(cpu->mcu);
}

/* What a handler finds in LR. It says which frame, mode and stack to return to. */
static uint32_t return_code(const cpu_t *cpu, uint32_t control)
{
    uint32_t code = RETURN_FIXED_BITS;
    if (!(control & CONTROL_FPCA)) {
        code |= RETURN_NO_FPU;
    }
    if (cpu->nesting == 0) {
        code |= RETURN_THREAD;
        if (control & CONTROL_SPSEL) {
            code |= RETURN_PROCESS_STACK;
        }
    }
    return code;
}

void exception_enter(cpu_t *cpu, unsigned number)
{
    const uint32_t control = cpu_get(cpu, UC_ARM_REG_CONTROL);
    const uint32_t size = control & CONTROL_FPCA ? FPU_FRAME : BASIC_FRAME;
    const uint32_t top = cpu_get(cpu, UC_ARM_REG_SP);
    const uint32_t address = (top - size) & ~7U;
    const uint32_t xpsr = cpu_get(cpu, UC_ARM_REG_XPSR) | (top & 4 ? XPSR_PADDED : 0);
    if (exceptions_have(cpu->active, number)) {
        cpu_fault(cpu, "uses SVC inside its own handler", "call the kernel only from a task");
        return;
    }
    uint8_t *frame = frame_at(cpu, address, size);
    if (!frame) {
        return;
    }
    move_frame(cpu, frame, size == FPU_FRAME, TO_FRAME);
    memcpy(frame + FRAME_PC, &cpu->pc, sizeof cpu->pc);
    memcpy(frame + FRAME_XPSR, &xpsr, sizeof xpsr);
    cpu_set(cpu, UC_ARM_REG_SP, address);
    cpu_set(cpu, UC_ARM_REG_LR, return_code(cpu, control));
    set_mode(cpu, (xpsr & XPSR_FLAGS) | XPSR_THUMB | number, control & CONTROL_NPRIV);
    exceptions_put(&cpu->pending, number, false);
    exceptions_put(&cpu->active, number, true);
    if (cpu->nesting == 0) {
        cpu->left_thread_at = cpu->mcu->now;
    }
    cpu->handlers[cpu->nesting++] = (uint8_t)number;
    calls_enter_handler(cpu, address);
    const uint32_t table = cpu->scs->registers[VTOR / 4] & VTOR_ADDRESS_BITS;
    const uint32_t vector = mcu_load(cpu->mcu, table + 4 * number, 4);
    cpu->pc = vector & ~1U;
    if (vector % 2 == 0) {
        cpu_fault(
            cpu, words("takes exception %u, whose vector %08X is no address of Thumb code", number, vector).s,
            "give it a handler in the vector table, whose lowest bit is set");
    }
    finish_transition(cpu);
}

void exception_return(cpu_t *cpu, uint32_t code)
{
    const int stack = code & RETURN_PROCESS_STACK ? UC_ARM_REG_PSP : UC_ARM_REG_MSP;
    const uint32_t size = code & RETURN_NO_FPU ? BASIC_FRAME : FPU_FRAME;
    const uint32_t address = cpu_get(cpu, stack);
    const uint32_t unprivileged = cpu_get(cpu, UC_ARM_REG_CONTROL) & CONTROL_NPRIV;
    uint32_t xpsr = 0;
    if (cpu->nesting == 0) {
        cpu_fault(cpu, "returns from a handler that was never entered", "look for a stack that overflows");
        return;
    }
    uint8_t *frame = frame_at(cpu, address, size);
    if (!frame) {
        return;
    }
    move_frame(cpu, frame, size == FPU_FRAME, FROM_FRAME);
    memcpy(&cpu->pc, frame + FRAME_PC, sizeof cpu->pc);
    memcpy(&xpsr, frame + FRAME_XPSR, sizeof xpsr);
    cpu->pc &= ~1U;
    cpu_set(cpu, stack, address + size + (xpsr & XPSR_PADDED ? 4 : 0));
    uint32_t control = unprivileged;
    if (code & RETURN_PROCESS_STACK) {
        control |= CONTROL_SPSEL;
    }
    if (size == FPU_FRAME) {
        control |= CONTROL_FPCA;
    }
    /* Thread mode can write CONTROL only while it is privileged, so it is made privileged first. */
    cpu_set(cpu, UC_ARM_REG_CONTROL, 0);
    set_mode(cpu, (xpsr & ~(uint32_t)XPSR_PADDED) | XPSR_THUMB, control);
    calls_leave_handler(cpu, address);
    if (cpu->mcu->tracer) {
        tracing_return(cpu);
    }
    const unsigned number = cpu->handlers[--cpu->nesting];
    exceptions_put(&cpu->active, number, false);
    if (number >= FIRST_IRQ && cpu->mcu->asserting[number - FIRST_IRQ]) {
        exception_pend(cpu, number);
    }
    if (cpu->nesting == 0 && cpu->scs->registers[SCR / 4] & SCR_SLEEPONEXIT && !exception_waiting(cpu)) {
        cpu->state = CPU_WAITS_FOR_INTERRUPT;
    }
    finish_transition(cpu);
}
