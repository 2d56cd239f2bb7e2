/* Priorities, and the way into and out of a handler (ARMv7-M, B1.5). */
#include "frontends/engines/arm/cortex/cpu.h"

enum { XPSR_PADDED = 1 << 9, XPSR_THUMB = 1 << 24, CONTROL_NPRIV = 1, CONTROL_SPSEL = 2, CONTROL_FPCA = 4 };
enum { RETURN_PROCESS_STACK = 4, RETURN_THREAD = 8, RETURN_NO_FPU = 16 };
enum { FRAME_PC = 24, FRAME_XPSR = 28, BASIC_FRAME = 32, FRAME_FPSCR = 96, FPU_FRAME = 104, FPU_DOUBLES = 8 };
enum { LOWEST_PRIORITY = 256, LATENCY_CYCLES = 12 };

#define XPSR_FLAGS 0xF0000000U

static const int stacked[] = {UC_ARM_REG_R0, UC_ARM_REG_R1,  UC_ARM_REG_R2,
                              UC_ARM_REG_R3, UC_ARM_REG_R12, UC_ARM_REG_LR};

/* ---- Which one ---- */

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
            best = !best || cpu->priorities[number] < cpu->priorities[best] ? number : best;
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
    const unsigned group = 0xFEU << field(cpu->scs->registers[AIRCR / 4], 8, 3);
    const bool has_more_masks = cpu->mcu->family->cortex != CORTEX_M0;
    const unsigned base = has_more_masks ? cpu_get(cpu, UC_ARM_REG_BASEPRI) : 0;
    unsigned running = base ? base & group : LOWEST_PRIORITY;
    for (unsigned i = 0; i < cpu->nesting; i++) {
        running = MIN(running, cpu->priorities[cpu->handlers[i]] & group);
    }
    return (cpu->priorities[number] & group) < running &&
                   !(has_more_masks && cpu_get(cpu, UC_ARM_REG_FAULTMASK))
               ? number
               : 0;
}

/* ---- In and out ---- */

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

/* The FPU's registers go in pairs, because Unicorn 2.0 spoils S0 when S1 is written. */
static void move_frame(const cpu_t *cpu, uint8_t *frame, bool with_fpu, bool out)
{
    for (size_t i = 0; i < COUNT_OF(stacked); i++) {
        out ? uc_reg_read(cpu->uc, stacked[i], frame + 4 * i)
            : uc_reg_write(cpu->uc, stacked[i], frame + 4 * i);
    }
    for (size_t i = 0; with_fpu && i <= FPU_DOUBLES; i++) {
        const int name = i < FPU_DOUBLES ? UC_ARM_REG_D0 + (int)i : UC_ARM_REG_FPSCR;
        uint8_t *at = frame + BASIC_FRAME + 8 * i;
        out ? uc_reg_read(cpu->uc, name, at) : uc_reg_write(cpu->uc, name, at);
    }
}

static void take_time(cpu_t *cpu)
{
    cpu->event = true;
    cpu->mcu->now += LATENCY_CYCLES * cpu->mcu->period;
    mcu_stir(cpu->mcu);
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
    move_frame(cpu, frame, size == FPU_FRAME, true);
    memcpy(frame + FRAME_PC, &cpu->pc, sizeof cpu->pc);
    memcpy(frame + FRAME_XPSR, &xpsr, sizeof xpsr);
    cpu_set(cpu, UC_ARM_REG_SP, address);
    cpu_set(cpu, UC_ARM_REG_LR,
            0xFFFFFFE1 | (size == FPU_FRAME ? 0U : RETURN_NO_FPU) |
                (cpu->nesting              ? 0U
                 : control & CONTROL_SPSEL ? RETURN_THREAD | RETURN_PROCESS_STACK
                                           : RETURN_THREAD));
    set_mode(cpu, (xpsr & XPSR_FLAGS) | XPSR_THUMB | number, control & CONTROL_NPRIV);
    exceptions_put(&cpu->pending, number, false);
    exceptions_put(&cpu->active, number, true);
    cpu->left_thread_at = cpu->nesting ? cpu->left_thread_at : cpu->mcu->now;
    cpu->handlers[cpu->nesting++] = (uint8_t)number;
    calls_enter_handler(cpu, address);
    const uint32_t vector = mcu_load(cpu->mcu, (cpu->scs->registers[VTOR / 4] & ~0x7FU) + 4 * number, 4);
    cpu->pc = vector & ~1U;
    if (vector % 2 == 0) {
        cpu_fault(
            cpu, words("takes exception %u, whose vector %08X is no address of Thumb code", number, vector).s,
            "give it a handler in the vector table, whose lowest bit is set");
    }
    take_time(cpu);
}

/* CONTROL can be written in thread mode only while that is privileged. */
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
    move_frame(cpu, frame, size == FPU_FRAME, false);
    memcpy(&cpu->pc, frame + FRAME_PC, sizeof cpu->pc);
    memcpy(&xpsr, frame + FRAME_XPSR, sizeof xpsr);
    cpu->pc &= ~1U;
    cpu_set(cpu, stack, address + size + (xpsr & XPSR_PADDED ? 4 : 0));
    cpu_set(cpu, UC_ARM_REG_CONTROL, 0);
    set_mode(cpu, (xpsr & ~(uint32_t)XPSR_PADDED) | XPSR_THUMB,
             unprivileged | (code & RETURN_PROCESS_STACK ? CONTROL_SPSEL : 0) |
                 (size == FPU_FRAME ? CONTROL_FPCA : 0));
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
    take_time(cpu);
}
