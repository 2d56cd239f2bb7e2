/* Notices an allocation that fails, and a stack that grows into the heap or the variables. Both need symbols.
 */
#include "frontends/engines/arm/cortex/cpu.h"

/* Only a program's own allocations are watched. newlib's functions go straight to _malloc_r(). */
void ram_watch_start(mcu_t *mcu)
{
    const uint32_t bss_end = symbols_address(mcu->symbols, "_ebss");
    mcu->ram = (ram_watch_t){
        .allocators = {symbols_address(mcu->symbols, "malloc") & ~1U,
                       symbols_address(mcu->symbols, "pvPortMalloc") & ~1U},
        .variables_end = bss_end ? bss_end : symbols_address(mcu->symbols, "__bss_end__"),
    };
}

static uint32_t first_stack(mcu_t *mcu)
{
    return mcu_load(mcu, mcu->vectors, 4);
}

/* Some linker scripts put the stack among the variables, or in another memory. */
static bool has_stack_above_variables(mcu_t *mcu)
{
    const uint32_t end = mcu->ram.variables_end;
    return end >= RAM_BASE && first_stack(mcu) > end;
}

static ram_use_t use_of(const cpu_t *cpu)
{
    mcu_t *mcu = cpu->mcu;
    const ram_watch_t *it = &mcu->ram;
    if (!has_stack_above_variables(mcu)) {
        return (ram_use_t){0};
    }
    return (ram_use_t){
        .size = first_stack(mcu) - RAM_BASE,
        .variables = it->variables_end - RAM_BASE,
        .heap = MAX(it->heap_end, it->variables_end) - it->variables_end,
        .stack = first_stack(mcu) - MIN(cpu_get(cpu, UC_ARM_REG_MSP), first_stack(mcu)),
    };
}

void ram_see_call(cpu_t *cpu, uint32_t function, uint32_t returns_to)
{
    ram_watch_t *it = &cpu->mcu->ram;
    if (function == it->allocators[0] || function == it->allocators[1]) {
        it->returns_to = returns_to;
        it->asked = cpu_get(cpu, UC_ARM_REG_R0);
    }
}

void ram_see_return(cpu_t *cpu)
{
    mcu_t *mcu = cpu->mcu;
    ram_watch_t *it = &mcu->ram;
    const uint32_t given = cpu_get(cpu, UC_ARM_REG_R0);
    it->returns_to = 0;
    if (given == 0 && it->asked > 0) {
        board_allocation_failed(mcu->board, mcu->now, it->asked, use_of(cpu));
    } else if (given < first_stack(mcu)) {
        it->heap_end = MAX(it->heap_end, given + it->asked);
    }
}

/* Only the main stack is watched. A task's own lies in the heap by design. */
void ram_check_stack(cpu_t *cpu)
{
    mcu_t *mcu = cpu->mcu;
    if (cpu != mcu->cpus[0] || !mcu->ram.variables_end || !has_stack_above_variables(mcu)) {
        return;
    }
    const uint32_t stack = cpu_get(cpu, UC_ARM_REG_MSP);
    if (stack >= RAM_BASE && stack < MAX(mcu->ram.heap_end, mcu->ram.variables_end)) {
        board_stack_collided(mcu->board, mcu->now, use_of(cpu));
    }
}
