/* The call stack, which is kept by watching calls and returns, so that it needs no unwinding tables. Each
 * task of an RTOS has its own, and is recognised by the address at which its registers were stacked. */
#include "frontends/engines/arm/cortex/cpu.h"

/* A return does not always go to the latest return address. longjmp() goes past several callers, so the whole
 * stack is searched. Thumb-1's helpers for `switch` go to LR plus an offset, so any jump to LR ends one call.
 */
void calls_follow(cpu_t *cpu, const code_block_t *last, uint32_t address)
{
    task_t *task = cpu->calls.task;
    const unsigned floor = cpu->calls.floors[cpu->nesting];
    if (last->kind & BLOCK_CALLS) {
        ram_see_call(cpu, address, last->end);
        task->returns[MIN(task->depth, CALL_DEPTH - 1)] = last->end;
        if (task->depth < CALL_DEPTH) {
            if (cpu->mcu->tracer) {
                tracing_enter(cpu, address, last->end - 2);
            }
            task->depth++;
        }
        return;
    }
    unsigned depth = task->depth;
    while (depth > floor && task->returns[depth - 1] != address) {
        depth--;
    }
    if (depth > floor) {
        task->depth = depth - 1;
    } else if (last->kind & BLOCK_RETURNS && task->depth > floor) {
        task->depth--;
    }
    if (address == cpu->mcu->ram.returns_to) {
        cpu->block.address = address - 2; /* so that a finding cites the call */
        ram_see_return(cpu);
    }
    if (cpu->mcu->tracer) {
        tracer_leave(cpu->mcu->tracer, task->depth);
    }
}

void calls_enter_handler(cpu_t *cpu, uint32_t frame)
{
    calls_t *calls = &cpu->calls;
    calls->floors[cpu->nesting] = calls->task->depth;
    if (cpu->nesting == 1) {
        calls->task->frame = frame;
    }
}

/* If the last handler returns through another frame than it was entered with, the RTOS has switched tasks. */
void calls_leave_handler(cpu_t *cpu, uint32_t frame)
{
    calls_t *calls = &cpu->calls;
    calls->task->depth = calls->floors[cpu->nesting];
    if (cpu->nesting > 1 || calls->task->frame == frame) {
        return;
    }
    for (size_t i = 0; i < MIN(calls->task_count, TASKS_MAX); i++) {
        if (calls->tasks[i].frame == frame) {
            calls->task = &calls->tasks[i];
            return;
        }
    }
    calls->task = &calls->tasks[calls->task_count++ % TASKS_MAX];
    calls->task->depth = 0;
    if (cpu->mcu->tracer) {
        tracing_begin_task(cpu);
    }
}

uint64_t mcu_site(void *context)
{
    mcu_t *mcu = context;
    const cpu_t *cpu = mcu->cpu;
    uint32_t calls[CALLS_MAX] = {cpu->block.address};
    size_t count = 1;
    if (!mcu->symbols || mcu->blamed_site) {
        return mcu->blamed_site;
    }
    for (unsigned depth = cpu->calls.task->depth;
         depth > cpu->calls.floors[cpu->nesting] && count < CALLS_MAX; depth--) {
        calls[count++] = cpu->calls.task->returns[depth - 1] - 2;
    }
    return symbols_site(mcu->symbols, calls, count);
}
