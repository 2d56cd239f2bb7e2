/* Tasks and waiting. */
#include "oledsim/os.h"

#include <stdlib.h>

#define ICSR (*(volatile uint32_t *)0xE000ED04)
#define RETURN_TO_PROCESS_STACK 0xFFFFFFFD /* the EXC_RETURN for thread mode, with no FPU state */

enum { PENDSVSET = 1 << 28, TURN_MICROSECONDS = 1000, LEAST_STACK = 32 << 10 };

extern const char os_library_start[], os_library_end[];

static os_task_t main_task = {.next = &main_task, .name = "main", .priority = 1, .core = 1};
static os_task_t *current = &main_task;

/* ---- Interrupts and time ---- */

bool os_lock(void)
{
    uint32_t were_off = 0;
    __asm__ volatile("mrs %0, primask\ncpsid i" : "=r"(were_off)::"memory");
    return were_off;
}

void os_unlock(bool were_off)
{
    if (!were_off) {
        __asm__ volatile("cpsie i\nisb" ::: "memory");
    }
}

bool os_in_interrupt(void)
{
    uint32_t exception = 0;
    __asm__ volatile("mrs %0, ipsr" : "=r"(exception));
    return exception != 0;
}

uint64_t os_now(void)
{
    const uint32_t low = CHIP->microseconds[0];
    return (uint64_t)CHIP->microseconds[1] << 32 | low;
}

/* It goes in short steps, so that an interrupt is not kept waiting. */
void os_pause(uint32_t microseconds)
{
    enum { STEP = 100 };
    for (; microseconds > STEP; microseconds -= STEP) {
        CHIP->pause_ns = 1000 * STEP;
    }
    CHIP->pause_ns = 1000 * microseconds;
}

/* ---- Taking turns ---- */

static bool is_ready(const os_task_t *task, uint64_t now)
{
    return !task->suspended && task->wakes_at <= now;
}

/* The next task after the current one that is ready; or the current one, if no other is. */
static os_task_t *next_ready(uint64_t now)
{
    os_task_t *task = current->next;
    while (task != current && !is_ready(task, now)) {
        task = task->next;
    }
    return task;
}

/* The alarm is for when the first sleeping task wakes, or when another that is ready is due its turn. */
static void set_alarm(uint64_t now)
{
    uint64_t due = OS_FOR_EVER;
    const os_task_t *task = current;
    do {
        const bool is_asleep = task->wakes_at > now;
        const uint64_t turn = is_asleep ? task->wakes_at : now + TURN_MICROSECONDS;
        const bool needs_alarm = !task->suspended && (task != current || is_asleep);
        if (needs_alarm && turn < due) {
            due = turn;
        }
        task = task->next;
    } while (task != current);
    CHIP->alarm[0] = (uint32_t)due;
    CHIP->alarm[1] = (uint32_t)(due >> 32);
}

__attribute__((used)) static uint32_t *switch_tasks(uint32_t *stack_pointer)
{
    const uint64_t now = os_now();
    current->stack_pointer = stack_pointer;
    current = next_ready(now);
    set_alarm(now);
    return current->stack_pointer;
}

/* Bit 4 of LR is clear if the task has used the FPU. */
__attribute__((naked)) void os_pend_sv(void)
{
    __asm__ volatile(
        "mrs r0, psp\n tst lr, #16\n it eq\n vstmdbeq r0!, {s16-s31}\n stmdb r0!, {r4-r11, lr}\n"
        "bl switch_tasks\n"
        "ldmia r0!, {r4-r11, lr}\n tst lr, #16\n it eq\n vldmiaeq r0!, {s16-s31}\n msr psp, r0\n bx lr");
}

/* The C library is not safe for tasks, so no task is switched out while it is inside it. */
static void offer_turn(uint64_t now)
{
    enum { STACKED_PC = 6 };
    const char *const *frame = NULL;
    __asm__ volatile("mrs %0, psp" : "=r"(frame));
    const bool in_library =
        os_in_interrupt() && frame[STACKED_PC] >= os_library_start && frame[STACKED_PC] < os_library_end;
    if (next_ready(now) != current && !in_library) {
        ICSR = PENDSVSET;
    }
    set_alarm(now);
}

void os_alarm(void)
{
    offer_turn(os_now());
}

void os_yield(void)
{
    const bool were_off = os_lock();
    if (current->next != current) {
        offer_turn(os_now());
    }
    os_unlock(were_off);
}

/* ---- Waiting ---- */

void os_notify(void)
{
    const bool were_off = os_lock();
    os_task_t *task = current;
    bool any = false;
    do {
        if (task->waits) {
            any = true;
            task->wakes_at = 0;
        }
        task = task->next;
    } while (task != current);
    if (any) {
        offer_turn(os_now());
    }
    os_unlock(were_off);
}

/* Call it with interrupts off. There is no idle task: if no other is ready, this one waits for an interrupt.
 */
static void block(void)
{
    for (uint64_t now = os_now(); !is_ready(current, now); now = os_now()) {
        offer_turn(now);
        if (next_ready(now) == current) {
            __asm__ volatile("wfi");
        }
        os_unlock(false);
        os_lock();
    }
}

/* With interrupts off, or in a handler, no other task can run, so the wait only lets time pass. */
bool os_wait(bool (*attempt)(void *context), void *context, uint64_t deadline)
{
    const bool were_off = os_lock();
    bool done = false;
    for (;;) {
        done = attempt && attempt(context);
        if (done || deadline == 0 || os_now() >= deadline) {
            break;
        }
        if (were_off || os_in_interrupt()) {
            os_pause(10);
            continue;
        }
        current->waits = attempt != NULL;
        current->wakes_at = deadline;
        block();
        current->waits = false;
        current->wakes_at = 0;
    }
    os_unlock(were_off);
    return done;
}

void os_sleep(uint64_t microseconds)
{
    os_wait(NULL, NULL, microseconds == OS_FOR_EVER ? OS_FOR_EVER : os_now() + microseconds);
}

/* ---- Tasks ---- */

os_task_t *os_self(void)
{
    return current;
}

void os_suspend(os_task_t *task, bool suspended)
{
    const bool were_off = os_lock();
    task->suspended = suspended || task->ended;
    if (task == current && !os_in_interrupt()) {
        block();
    } else {
        offer_turn(os_now());
    }
    os_unlock(were_off);
}

static void end_task(void)
{
    current->ended = true;
    os_suspend(current, true);
}

/* A task's first turn begins as a return from an exception, so its stack starts with the frame that
 * os_pend_sv() pops. The size that is asked for suits an Xtensa, and an ARM needs a different amount, so the
 * task gets plenty more. */
os_task_t *os_spawn(os_function_t *function, void *argument, const char *name, size_t stack_bytes)
{
    enum { SAVED_LR = 8, R0, LR = R0 + 5, PC, XPSR, FRAME_WORDS };
    enum { XPSR_THUMB = 1 << 24 };
    const size_t size = (LEAST_STACK + 2 * stack_bytes) & ~(size_t)7;
    os_task_t *task = calloc(1, sizeof *task + size);
    if (!task) {
        return NULL;
    }
    const uintptr_t stack_top = (uintptr_t)((char *)(task + 1) + size) & ~(uintptr_t)7;
    uint32_t *frame = (uint32_t *)stack_top - FRAME_WORDS;
    frame[SAVED_LR] = RETURN_TO_PROCESS_STACK;
    frame[R0] = (uintptr_t)argument;
    frame[LR] = (uintptr_t)end_task;
    frame[PC] = (uintptr_t)function & ~1U;
    frame[XPSR] = XPSR_THUMB;
    const bool were_off = os_lock();
    *task = (os_task_t){frame, current->next, .name = name};
    current->next = task;
    set_alarm(os_now());
    os_unlock(were_off);
    return task;
}
