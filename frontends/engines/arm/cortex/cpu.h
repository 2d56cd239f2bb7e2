/* A Cortex-M processor. Unicorn runs its instructions, a block at a time, and has none of the system round
 * them: exceptions, the NVIC, SysTick and time are made here, after the ARMv7-M Architecture Reference
 * Manual. The MPU is left out, and a fault ends the run rather than entering its handler. */
#ifndef FRONTENDS_ENGINES_ARM_CORTEX_CPU_H
#define FRONTENDS_ENGINES_ARM_CORTEX_CPU_H

#include "frontends/engines/arm/cortex/mcu.h"

#include <string.h>
#include <unicorn/unicorn.h>

#define RAM_BASE 0x20000000U
#define UNITS_BASE 0x40000000U
#define SIO_BASE 0xD0000000U
#define PRIVATE_BUS 0xE0000000U
#define ITM_BASE 0xE0000000U
#define SCS_BASE 0xE000E000U

/* How far one of two processors may run ahead of the other. */
#define TURN (100 * MICROSECOND)

/* ---- blocks.c ---- */

enum {
    BLOCK_CALLS = 1,    /* it ends with BL or BLX */
    BLOCK_JUMPS = 2,    /* or by loading PC, which may be a return */
    BLOCK_RETURNS = 4,  /* or by going to LR */
    BLOCK_UNMASKS = 8,  /* CPS or MSR */
    BLOCK_SIGNALS = 16, /* SEV */
    BLOCK_IN_ROM = 32,
    BLOCK_USES_FPU = 64, /* set only if the FPU was off when the block was first met */
};

typedef struct {
    uint32_t address, end;
    uint16_t cycles;
    uint8_t access_cycles; /* from one load or store to the next */
    uint8_t kind;
} code_block_t;

/* Returns the instruction at offset `*at`, and moves `*at` past it. A 16-bit instruction is returned in the
 * upper half of the word. */
uint32_t block_take_instruction(const uint8_t *bytes, uint32_t size, uint32_t *at);

code_block_t block_measure(const mcu_t *mcu, uint32_t address, uint32_t size);

/* ---- exceptions.c ---- */

enum { SV_CALL = 11, PEND_SV = 14, SYSTICK = 15, FIRST_IRQ = 16, EXCEPTIONS = FIRST_IRQ + IRQS_MAX };

typedef struct {
    uint32_t words[EXCEPTIONS / 32];
} exceptions_t;

static inline bool exceptions_have(exceptions_t set, unsigned number)
{
    return set.words[number / 32] >> number % 32 & 1;
}

static inline void exceptions_put(exceptions_t *set, unsigned number, bool member)
{
    uint32_t *word = &set->words[number / 32];
    const unsigned bit = number % 32;
    *word = (*word & ~(1U << bit)) | (uint32_t)member << bit;
}

void exception_pend(cpu_t *cpu, unsigned number);
unsigned exception_waiting(const cpu_t *cpu); /* the most urgent that is pending and enabled; or 0 */
unsigned exception_ready(const cpu_t *cpu);   /* that one, if it may be taken now */
void exception_enter(cpu_t *cpu, unsigned number);
void exception_return(cpu_t *cpu, uint32_t code);

/* ---- scs.c and debug.c ---- */

enum { VTOR = 0xD08, AIRCR = 0xD0C, SCR = 0xD10, CPACR = 0xD88, DEMCR = 0xDFC };
enum { SCR_SLEEPONEXIT = 2, SCR_SEVONPEND = 16 };
enum { AIRCR_PRIGROUP = 8 }; /* the lowest of its three bits */

extern const unit_type_t scs_type, dwt_type;
bool scs_has_fpu_on(const cpu_t *cpu);
extern const unit_info_t debug_units[];

/* ---- idle.c ---- */

/* R0 to R12, SP, LR, xPSR, the masks and CONTROL; then the FPU's, where there is one. */
enum { CORE_REGISTERS = 19, COMPARED_REGISTERS = CORE_REGISTERS + 17 };

typedef struct {
    uint32_t block;       /* the address at which the state was noted; or NO_BLOCK */
    ps_t probe_at;        /* when to note the state afresh */
    ps_t noted_at;        /* when it was last noted */
    ps_t window;          /* in cycles: how long a loop is given to come back to `block` */
    ps_t patience;        /* in cycles: how long to wait after mcu_stir() before noting the state */
    ps_t skipped_at;      /* when an idle loop was last found */
    unsigned visits;      /* returns to `block` that were not found to be idle */
    unsigned comparisons; /* of the registers with the noted ones */
    uint64_t memory_hash;
    uint64_t registers[COMPARED_REGISTERS];

    ps_t counter_read_at;
    ps_t counter_changes_at; /* the next change of any counter that was read since the state was noted */
} idle_t;

enum { NO_BLOCK = 1 };

void idle_probe(cpu_t *cpu, uint32_t address);

/* ---- calls.c ---- */

enum { TASKS_MAX = 32, CALL_DEPTH = 64 };

typedef struct {
    uint32_t frame; /* where its registers were last stacked */
    unsigned depth;
    uint32_t returns[CALL_DEPTH];
} task_t;

typedef struct {
    task_t tasks[TASKS_MAX], *task;
    size_t task_count;
    unsigned floors[EXCEPTIONS + 1]; /* the depth at which each nested handler began */
} calls_t;

void calls_follow(cpu_t *cpu, const code_block_t *last, uint32_t address);
void calls_enter_handler(cpu_t *cpu, uint32_t frame); /* after `nesting` has gone up */
void calls_leave_handler(cpu_t *cpu, uint32_t frame); /* before it goes down */

/* ---- ram.c, for a program with symbols ---- */

void ram_see_call(cpu_t *cpu, uint32_t function, uint32_t returns_to);
void ram_see_return(cpu_t *cpu);
void ram_check_stack(cpu_t *cpu);

/* ---- tracing.c, for a chip that has a tracer ---- */

enum { WATCHED_OPERATIONS_MAX = 256 };

typedef struct {
    uint32_t addresses[WATCHED_OPERATIONS_MAX];
    size_t count;
} watched_t;

void tracing_watch(cpu_t *cpu); /* from here on, its calls and loads go to the tracer */
void tracing_enter(const cpu_t *cpu, uint32_t function, uint32_t from);
void tracing_return(const cpu_t *cpu); /* tells the tracer the present task and its call depth */
void tracing_begin_task(const cpu_t *cpu);
void tracing_meet_block(cpu_t *cpu, const code_block_t *block);

/* ---- cpu.c ---- */

typedef enum {
    CPU_OFF,
    CPU_RUNNING,
    CPU_WAITS_FOR_INTERRUPT,
    CPU_WAITS_FOR_EVENT,
    CPU_AT_BREAKPOINT
} cpu_state_t;

enum { BLOCKS_CACHED = 1 << 14 };

struct cpu {
    mcu_t *mcu;
    code_block_t block;          /* that is running, or ran last */
    ps_t owed;                   /* the part of that block's time which is not yet in the chip's `now` */
    uint8_t watched_block_kinds; /* the kinds of block after which the call stack is updated */
    idle_t idle;

    uc_engine *uc;
    uc_context *fresh; /* the registers as they are at reset */
    unit_t *scs;
    cpu_state_t state;
    ps_t now; /* its own time, kept while the other processor has its turn */
    uint32_t pc;
    bool event;    /* the event register, which WFE waits for */
    bool stopping; /* we have asked Unicorn to stop */
    uint32_t trap, bad_address;
    bool lacks_fpu; /* the last block used the FPU while it was off */

    exceptions_t enabled, pending, active;
    uint8_t priorities[EXCEPTIONS];
    uint8_t handlers[EXCEPTIONS]; /* that are active, the outermost first */
    unsigned nesting;
    ps_t left_thread_at;

    calls_t calls;
    watched_t watched;
    code_block_t blocks[BLOCKS_CACHED];
};

cpu_t *cpu_new(mcu_t *mcu); /* or NULL */
void cpu_turn_off(cpu_t *cpu);
void cpu_start(cpu_t *cpu, uint32_t vectors, uint32_t stack, uint32_t entry);
void cpu_run(cpu_t *cpu); /* until the chip's `limit` */
void cpu_wake(cpu_t *cpu);
void cpu_signal(mcu_t *mcu); /* as SEV does */
void cpu_fault(cpu_t *cpu, const char *what, const char *hint);

/* Whether it is in the handler of that unit's interrupt. */
bool cpu_serves_bus(const cpu_t *cpu, const unit_t *unit);

static inline uint32_t cpu_get(const cpu_t *cpu, int name)
{
    uint32_t value = 0;
    uc_reg_read(cpu->uc, name, &value);
    return value;
}

static inline void cpu_set(const cpu_t *cpu, int name, uint32_t value)
{
    uc_reg_write(cpu->uc, name, &value);
}

/* ---- unicorn.c ---- */

/* Opens Unicorn on the chip's address space. */
bool unicorn_open(cpu_t *cpu, uc_cb_hookcode_t on_block);

/* ---- For the chip ---- */

unit_t *unit_new(mcu_t *mcu, unit_info_t info);
bool units_make(mcu_t *mcu);

/* Also updates the hash of memory. That is a weighted sum of the words, so it comes back to its old value
 * when a change is undone. */
static inline void store_in_memory(mcu_t *mcu, uint8_t *bytes, uint32_t address, unsigned size,
                                   uint32_t value)
{
    const uint64_t weight = (address / 4 * UINT64_C(0x9E3779B97F4A7C15) >> 7 | 1) << 8 * (address % 4);
    uint32_t old = 0;
    if (size == 4) {
        memcpy(&old, bytes, 4);
        memcpy(bytes, &value, 4);
    } else {
        value &= size == 2 ? UINT16_MAX : UINT8_MAX;
        old = size == 2 ? bytes[0] | (uint32_t)bytes[1] << 8 : bytes[0];
        bytes[size - 1] = (uint8_t)(value >> 8 * (size - 1));
        bytes[0] = (uint8_t)value;
    }
    mcu->memory_hash += ((uint64_t)value - old) * weight;
    if (mcu->tracer) {
        tracer_store(mcu->tracer, address, size, value);
    }
}

#endif
