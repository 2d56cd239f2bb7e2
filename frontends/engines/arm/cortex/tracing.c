/* Tells the tracer (sim/layout/watch/tracer.h) what the processor does. None of this runs unless the layout
 * is wanted. */
#include "frontends/engines/arm/cortex/cpu.h"

enum { REGISTER_ARGUMENTS = 4, PC_REGISTER = 15 };

/* ---- Calls and loads ---- */

static entry_t entry_of(const cpu_t *cpu, uint32_t function, uint32_t from)
{
    int names[] = {UC_ARM_REG_R0, UC_ARM_REG_R1, UC_ARM_REG_R2, UC_ARM_REG_R3, UC_ARM_REG_SP};
    entry_t entry = {function, from};
    void *places[] = {&entry.arguments[0], &entry.arguments[1], &entry.arguments[2], &entry.arguments[3],
                      &entry.stack};
    const uint32_t stacked_size = (CALL_ARGUMENTS - REGISTER_ARGUMENTS) * sizeof(uint32_t);
    uc_reg_read_batch(cpu->uc, names, places, COUNT_OF(names));
    const uint8_t *stacked = mcu_memory(cpu->mcu, entry.stack, stacked_size);
    if (stacked) {
        memcpy(&entry.arguments[REGISTER_ARGUMENTS], stacked, stacked_size);
    }
    return entry;
}

void tracing_enter(const cpu_t *cpu, uint32_t function, uint32_t from)
{
    const entry_t entry = entry_of(cpu, function, from);
    tracer_enter(cpu->mcu->tracer, &entry);
}

void tracing_return(const cpu_t *cpu)
{
    const unsigned first = cpu == cpu->mcu->cpus[0] ? 0 : TASKS_MAX;
    tracer_switch(cpu->mcu->tracer, first + (unsigned)(cpu->calls.task - cpu->calls.tasks));
    tracer_leave(cpu->mcu->tracer, cpu->calls.task->depth);
}

void tracing_begin_task(const cpu_t *cpu)
{
    const entry_t entry = entry_of(cpu, cpu->pc, 0);
    tracing_return(cpu);
    tracer_begin_thread(cpu->mcu->tracer, &entry);
}

static void on_load(uc_engine *uc, uc_mem_type type, uint64_t address, int size, int64_t value, void *context)
{
    const mcu_t *mcu = context;
    const uint8_t *byte = size == 1 ? mcu_memory(mcu, (uint32_t)address, LOAD_PEEK) : NULL;
    (void)uc, (void)type, (void)value;
    if (byte) {
        tracer_load(mcu->tracer, (uint32_t)address, byte);
    }
}

/* ---- The operations before a byte is stored ---- */

typedef enum { TWO_LOW_REGISTERS, TWO_REGISTERS, REGISTER_AND_BYTE } operands_t;

typedef struct {
    uint32_t mask, pattern;
    logic_t logic;
    operands_t operands;
} encoding_t;

/* AND, ORR and BIC in each of their encodings, with no shift but to the left (ARMv7-M, A7.7). */
static const encoding_t encodings[] = {
    {0xFFC00000, 0x40000000, LOGIC_AND, TWO_LOW_REGISTERS},
    {0xFFC00000, 0x43000000, LOGIC_OR, TWO_LOW_REGISTERS},
    {0xFFC00000, 0x43800000, LOGIC_AND_NOT, TWO_LOW_REGISTERS},
    {0xFFE00030, 0xEA000000, LOGIC_AND, TWO_REGISTERS},
    {0xFFE00030, 0xEA400000, LOGIC_OR, TWO_REGISTERS},
    {0xFFE00030, 0xEA200000, LOGIC_AND_NOT, TWO_REGISTERS},
    {0xFFE0F000, 0xF0000000, LOGIC_AND, REGISTER_AND_BYTE},
    {0xFFE0F000, 0xF0400000, LOGIC_OR, REGISTER_AND_BYTE},
    {0xFFE0F000, 0xF0200000, LOGIC_AND_NOT, REGISTER_AND_BYTE},
};

/* With PC as a register, these encodings are MOV and TST. */
static const encoding_t *encoding_of(uint32_t code)
{
    for (const encoding_t *it = encodings; it < encodings + COUNT_OF(encodings); it++) {
        if ((code & it->mask) == it->pattern) {
            const bool has_pc = field(code, 16, 4) == PC_REGISTER || field(code, 8, 4) == PC_REGISTER;
            return it->operands != TWO_LOW_REGISTERS && has_pc ? NULL : it;
        }
    }
    return NULL;
}

/* STRB: the narrow forms with an immediate and with a register, and the wide forms. */
static bool stores_a_byte(uint32_t code)
{
    return (code & 0xF8000000) == 0x70000000 || (code & 0xFE000000) == 0x54000000 ||
           (code & 0xFF700000) == 0xF8000000;
}

static uint32_t numbered_register(const cpu_t *cpu, uint32_t number)
{
    enum { GENERAL = 13 };
    return cpu_get(cpu, number < GENERAL ? UC_ARM_REG_R0 + (int)number : UC_ARM_REG_LR);
}

static void on_operation(uc_engine *uc, uint64_t address, uint32_t size, void *context)
{
    const cpu_t *cpu = context;
    const uint8_t *bytes = mcu_memory(cpu->mcu, (uint32_t)address, size);
    const uint32_t code = bytes ? block_take_instruction(bytes, size, &(uint32_t){0}) : 0;
    const encoding_t *it = encoding_of(code);
    (void)uc;
    if (!it) {
        return;
    }
    uint32_t first = 0;
    uint32_t second = 0;
    if (it->operands == TWO_LOW_REGISTERS) {
        first = numbered_register(cpu, field(code, 16, 3));
        second = numbered_register(cpu, field(code, 19, 3));
    } else if (it->operands == TWO_REGISTERS) {
        const uint32_t shift = field(code, 12, 3) << 2 | field(code, 6, 2);
        first = numbered_register(cpu, field(code, 16, 4));
        second = numbered_register(cpu, field(code, 0, 4)) << shift;
    } else {
        first = numbered_register(cpu, field(code, 16, 4));
        second = field(code, 0, 8);
    }
    tracer_combine(cpu->mcu->tracer, it->logic, (uint8_t)first, (uint8_t)second);
}

/* False if it is watched already, or there is no room. */
static bool watch(cpu_t *cpu, uint64_t address)
{
    watched_t *it = &cpu->watched;
    for (size_t i = 0; i < it->count; i++) {
        if (it->addresses[i] == address) {
            return false;
        }
    }
    if (address == 0 || it->count == WATCHED_OPERATIONS_MAX) {
        return false;
    }
    it->addresses[it->count++] = (uint32_t)address;
    return uc_hook_add(cpu->uc, &(uc_hook){0}, UC_HOOK_CODE, __extension__(void *) on_operation, cpu, address,
                       address) == UC_ERR_OK;
}

/* A hook on every instruction would be slow. So the last two operations before each byte's store get one, and
 * their block is translated again. */
void tracing_meet_block(cpu_t *cpu, const code_block_t *block)
{
    const uint32_t size = block->end - block->address;
    const uint8_t *bytes = mcu_memory(cpu->mcu, block->address, size);
    uint32_t latest[2] = {0, 0};
    bool is_new = false;
    for (uint32_t at = 0; bytes && at + 2 <= size;) {
        const uint32_t address = block->address + at;
        const uint32_t code = block_take_instruction(bytes, size, &at);
        if (encoding_of(code)) {
            latest[1] = latest[0];
            latest[0] = address;
        } else if (stores_a_byte(code)) {
            is_new |= watch(cpu, latest[0]);
            is_new |= watch(cpu, latest[1]);
        }
    }
    if (is_new) {
        uc_ctl_remove_cache(cpu->uc, (uint64_t)block->address, (uint64_t)block->end);
    }
}

/* ---- For the engine ---- */

void tracing_watch(cpu_t *cpu)
{
    cpu->watched_block_kinds = BLOCK_CALLS | BLOCK_JUMPS;
    uc_hook_add(cpu->uc, &(uc_hook){0}, UC_HOOK_MEM_READ, __extension__(void *) on_load, cpu->mcu, 0,
                UNITS_BASE - 1);
}

tracer_t *mcu_trace(void *context)
{
    mcu_t *mcu = context;
    mcu->tracer = tracer_new(RAM_BASE, mcu->memories[MEMORY_RAM], mcu->family->memories[MEMORY_RAM].size);
    for (size_t i = 0; mcu->tracer && i < CPUS_MAX && mcu->cpus[i]; i++) {
        tracing_watch(mcu->cpus[i]);
    }
    return mcu->tracer;
}

location_t mcu_locate(void *context, const uint32_t *addresses, size_t count, bool is_text)
{
    return symbols_locate(((mcu_t *)context)->symbols, addresses, count, is_text);
}
