/* Runs a processor. Unicorn calls on_block() before each block, which is the only place where it may safely
 * be stopped: from a register's callback, it would run the block again. */
#include "frontends/engines/arm/cortex/cpu.h"

#include <stdlib.h>

/* ---- While Unicorn runs ---- */

static void stop_before(cpu_t *cpu, uint32_t address)
{
    cpu->stopping = true;
    cpu->block = (code_block_t){address, address};
    uc_emu_stop(cpu->uc);
}

static ps_t next_check_at(const cpu_t *cpu)
{
    return MIN(MIN(cpu->mcu->due, cpu->mcu->limit), cpu->idle.probe_at);
}

/* The slow work between two blocks: events, idle loops, alarms and interrupts. False if it stops Unicorn. */
static bool check_between_blocks(cpu_t *cpu, uint32_t address)
{
    mcu_t *mcu = cpu->mcu;
    if (cpu->block.kind & BLOCK_SIGNALS) {
        cpu_signal(mcu);
    }
    /* This is checked after the block, since the block itself may have turned the FPU on. */
    if (cpu->block.kind & BLOCK_USES_FPU && !scs_has_fpu_on(cpu)) {
        cpu->lacks_fpu = true;
        stop_before(cpu, cpu->block.address);
        return false;
    }
    if (address == cpu->idle.block || mcu->now >= cpu->idle.probe_at) {
        idle_probe(cpu, address);
    }
    mcu_ring_alarms(mcu);
    if (mcu->now >= mcu->limit || exception_ready(cpu)) {
        stop_before(cpu, address);
        return false;
    }
    mcu->attention = next_check_at(cpu);
    return true;
}

static void on_block(uc_engine *uc, uint64_t wide_address, uint32_t size, void *context)
{
    cpu_t *cpu = context;
    mcu_t *mcu = cpu->mcu;
    const uint32_t address = (uint32_t)wide_address;
    code_block_t *block = &cpu->blocks[address / 2 % BLOCKS_CACHED];
    (void)uc;
    const bool has_branched = address != cpu->block.end;
    mcu->now += cpu->owed + (has_branched ? mcu->branch_time : 0);
    cpu->owed = 0;
    if (cpu->block.kind & cpu->watched_block_kinds && has_branched) {
        calls_follow(cpu, &cpu->block, address);
    }
    const bool needs_check = mcu->now >= mcu->attention || address == cpu->idle.block ||
                             cpu->block.kind & (BLOCK_UNMASKS | BLOCK_SIGNALS | BLOCK_USES_FPU);
    if (needs_check && !check_between_blocks(cpu, address)) {
        return;
    }
    if (block->address != address || block->end != address + size) {
        *block = block_measure(mcu, address, size);
        if (mcu->tracer) {
            tracing_meet_block(cpu, block);
        }
    }
    cpu->block = *block;
    cpu->owed = block->cycles * mcu->period;
    if (block->kind & BLOCK_IN_ROM) {
        mcu->family->run_rom(cpu, address);
    }
}

/* ---- When it has stopped by itself ---- */

void cpu_fault(cpu_t *cpu, const char *what, const char *hint)
{
    mcu_t *mcu = cpu->mcu;
    cpu->pc = cpu->block.address;
    board_failed(mcu->board, mcu->now, "the firmware %s%s, which is a hard fault\n%s", what,
                 symbols_unknown_place(mcu->symbols, cpu->pc).s, hint);
    mcu->stopped = true;
}

#define BAD_POINTER \
    "look for a bad pointer or a stack that overflows; or, if it is for another chip, name that with --mcu"

static void take_trap(cpu_t *cpu)
{
    enum { SVC = 2, DATA_ABORT = 4, BREAKPOINT = 7, EXCEPTION_RETURN = 8, NO_COPROCESSOR = 17 };
    switch (cpu->trap) {
    case SVC: exception_enter(cpu, SV_CALL); break;
    case EXCEPTION_RETURN: exception_return(cpu, cpu->pc | 1); break;
    case BREAKPOINT: cpu->state = CPU_AT_BREAKPOINT; break;
    case DATA_ABORT:
        cpu_fault(cpu, "makes an unaligned access", "align the data, or copy it with memcpy()");
        break;
    case NO_COPROCESSOR:
        cpu_fault(cpu, "uses an FPU that this chip lacks",
                  "build it for this chip, or name another with --mcu");
        break;
    default: cpu_fault(cpu, words("jumps to %08X, where no code can run", cpu->pc).s, BAD_POINTER); break;
    }
}

enum { NO_HINT, YIELD, WFE, WFI };

/* The number of the hint instruction that ended the last block. Its last halfword is BFn0 in the narrow form,
 * and 800n in the wide form. */
static unsigned last_hint(const cpu_t *cpu)
{
    enum { NARROW_HINT = 0xBF, WIDE_HINT = 0x80 };
    const uint8_t *bytes = cpu->pc == cpu->block.end ? mcu_memory(cpu->mcu, cpu->pc - 2, 2) : NULL;
    if (!bytes) {
        return NO_HINT;
    }
    switch (bytes[1]) {
    case NARROW_HINT: return bytes[0] / 16U;
    case WIDE_HINT: return bytes[0];
    default: return NO_HINT;
    }
}

/* Unicorn stops after WFI, and reports WFE and YIELD as invalid instructions. False if it stopped for none of
 * the three. */
static bool take_hint(cpu_t *cpu, uc_err error)
{
    if (error != UC_ERR_OK && error != UC_ERR_INSN_INVALID) {
        return false;
    }
    switch (last_hint(cpu)) {
    case YIELD: return true;
    case WFE:
        if (!exception_waiting(cpu) && !cpu->event) {
            cpu->state = CPU_WAITS_FOR_EVENT;
        }
        cpu->event = false;
        return true;
    case WFI:
        if (!exception_waiting(cpu)) {
            cpu->state = CPU_WAITS_FOR_INTERRUPT;
        }
        return true;
    default: return false;
    }
}

static void take_error(cpu_t *cpu, uc_err error)
{
    if (error == UC_ERR_READ_UNMAPPED || error == UC_ERR_WRITE_UNMAPPED) {
        const char *verb = error == UC_ERR_READ_UNMAPPED ? "reads" : "writes";
        cpu_fault(cpu, words("%s address %08X, where there is no memory", verb, cpu->bad_address).s,
                  BAD_POINTER);
    } else if (error == UC_ERR_INSN_INVALID) {
        cpu->mcu->has_met_foreign_code = true;
        cpu_fault(cpu, "meets an instruction that this chip lacks", BAD_POINTER);
    } else {
        cpu_fault(cpu, words("jumps to %08X, where there is no code", cpu->pc).s, BAD_POINTER);
    }
}

static void execute(cpu_t *cpu)
{
    mcu_t *mcu = cpu->mcu;
    cpu->stopping = false;
    cpu->trap = 0;
    cpu->lacks_fpu = false;
    cpu->block = (code_block_t){cpu->block.address, cpu->pc};
    mcu->attention = next_check_at(cpu);
    const uc_err error = uc_emu_start(cpu->uc, cpu->pc | 1, 0, 0, 0);
    mcu->now += cpu->owed;
    cpu->owed = 0;
    cpu->pc = cpu->stopping ? cpu->block.address : cpu_get(cpu, UC_ARM_REG_PC);
    if (cpu->block.kind & BLOCK_SIGNALS) {
        cpu_signal(mcu);
    }
    ram_check_stack(cpu);
    if (cpu->lacks_fpu) {
        cpu_fault(cpu, "uses the FPU before it has turned it on",
                  "set bits 20 to 23 of SCB->CPACR first, as SystemInit() does");
    } else if (cpu->trap) {
        take_trap(cpu);
    } else if (!cpu->stopping) {
        const bool was_hint = take_hint(cpu, error);
        if (!was_hint) {
            take_error(cpu, error);
        }
    }
}

void cpu_run(cpu_t *cpu)
{
    mcu_t *mcu = cpu->mcu;
    mcu_stir(mcu);
    if (mcu->tracer && cpu->state != CPU_OFF) {
        tracing_return(cpu);
    }
    mcu_ring_alarms(mcu);
    while (mcu->now < mcu->limit && !mcu->stopped) {
        const unsigned exception = cpu->state == CPU_RUNNING ? exception_ready(cpu) : 0;
        if (exception) {
            exception_enter(cpu, exception);
        } else if (cpu->state == CPU_RUNNING) {
            execute(cpu);
        } else {
            mcu->now = MIN(mcu->limit, mcu->due);
        }
        mcu_ring_alarms(mcu);
    }
}

/* ---- Waking and starting ---- */

void cpu_wake(cpu_t *cpu)
{
    mcu_t *mcu = cpu->mcu;
    if (cpu->state != CPU_WAITS_FOR_EVENT && cpu->state != CPU_WAITS_FOR_INTERRUPT) {
        return;
    }
    cpu->state = CPU_RUNNING;
    if (cpu != mcu->cpu) {
        cpu->now = MAX(cpu->now, mcu->now);
        mcu->limit = MIN(mcu->limit, mcu->now + TURN);
        mcu->attention = MIN(mcu->attention, mcu->limit);
    }
}

void cpu_signal(mcu_t *mcu)
{
    for (size_t i = 0; i < CPUS_MAX && mcu->cpus[i]; i++) {
        cpu_t *cpu = mcu->cpus[i];
        if (cpu->state == CPU_WAITS_FOR_EVENT) {
            cpu->event = false; /* waking uses it up */
            cpu_wake(cpu);
        } else {
            cpu->event = true;
        }
    }
}

bool cpu_serves_bus(const cpu_t *cpu, const unit_t *unit)
{
    return cpu->nesting > 0 && cpu->handlers[cpu->nesting - 1] == FIRST_IRQ + unit->info.irqs[0];
}

void cpu_turn_off(cpu_t *cpu)
{
    unit_reset(cpu->scs);
    cpu->state = CPU_OFF;
    cpu->pending = cpu->active = (exceptions_t){{0}};
    cpu->enabled = (exceptions_t){{(1U << FIRST_IRQ) - 1}}; /* the system's own are always enabled */
    cpu->nesting = 0;
    memset(cpu->priorities, 0, sizeof cpu->priorities);
}

void cpu_start(cpu_t *cpu, uint32_t vectors, uint32_t stack, uint32_t entry)
{
    uc_context_restore(cpu->uc, cpu->fresh);
    cpu_set(cpu, UC_ARM_REG_SP, stack & ~3U);
    cpu_set(cpu, UC_ARM_REG_LR, UINT32_MAX);
    cpu->scs->registers[VTOR / 4] = vectors;
    cpu->pc = entry & ~1U;
    cpu->block = (code_block_t){cpu->pc, cpu->pc};
    cpu->idle = (idle_t){NO_BLOCK, .skipped_at = LONG_AGO, .counter_read_at = LONG_AGO};
    cpu->watched_block_kinds = cpu->mcu->symbols || cpu->mcu->tracer ? BLOCK_CALLS | BLOCK_JUMPS : 0;
    cpu->calls.task = cpu->calls.tasks;
    cpu->calls.task_count = 1;
    cpu->calls.task->depth = 0;
    cpu->state = CPU_WAITS_FOR_EVENT;
    cpu_wake(cpu);
}

cpu_t *cpu_new(mcu_t *mcu)
{
    cpu_t *cpu = calloc(1, sizeof *cpu);
    if (!cpu) {
        return NULL;
    }
    cpu->mcu = mcu;
    if (unicorn_open(cpu, on_block)) {
        cpu->scs = unit_new(mcu, (unit_info_t){"SCS", SCS_BASE, &scs_type});
    }
    if (!cpu->scs) {
        free(cpu);
        return NULL;
    }
    if (mcu->tracer) {
        tracing_watch(cpu);
    }
    cpu_turn_off(cpu);
    return cpu;
}
