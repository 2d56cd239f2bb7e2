/* Connects Unicorn to the chip's address space. */
#include "frontends/engines/arm/cortex/cpu.h"
#include "sim/platform/process.h"

/* uc_hook_add() takes any function as a void pointer, which ISO C has no conversion for. */
#define HOOK(cpu, kind, function) \
    (uc_hook_add((cpu)->uc, &(uc_hook){0}, kind, __extension__(void *)(function), cpu, 1, 0) == UC_ERR_OK)

/* A block's time is spread over its accesses, so that the edges which it makes are apart. */
static void spend_access(cpu_t *cpu)
{
    mcu_t *mcu = cpu->mcu;
    const ps_t share = MIN(cpu->block.access_cycles * mcu->period, cpu->owed);
    cpu->owed -= share;
    mcu->now += share + mcu->period;
    if (mcu->due <= mcu->now) {
        mcu_ring_alarms(mcu);
        mcu->attention = LONG_AGO;
    }
}

/* Unicorn gives only the offset within a mapping, so each has functions of its own. */
#define WINDOW(name, base)                                                                             \
    static uint64_t read_##name(uc_engine *uc, uint64_t offset, unsigned size, void *cpu)              \
    {                                                                                                  \
        (void)uc;                                                                                      \
        spend_access(cpu);                                                                             \
        return mcu_load(((cpu_t *)cpu)->mcu, (base) + (uint32_t)offset, MIN(size, 4));                 \
    }                                                                                                  \
    static void write_##name(uc_engine *uc, uint64_t offset, unsigned size, uint64_t value, void *cpu) \
    {                                                                                                  \
        (void)uc;                                                                                      \
        spend_access(cpu);                                                                             \
        mcu_store(((cpu_t *)cpu)->mcu, (base) + (uint32_t)offset, MIN(size, 4), (uint32_t)value);      \
    }

#define XIP_UNITS 0x14000000U
#define RAM_BIT_BAND 0x22000000U
WINDOW(xip, XIP_UNITS)
WINDOW(band, RAM_BIT_BAND)
WINDOW(units, UNITS_BASE)

/* Unicorn 2.0 takes half a microsecond over each store, in case it changes code. So memory is mapped as
 * read-only, and the store is made here. Code that is rewritten after it has run goes stale. */
static bool on_store(uc_engine *uc, uc_mem_type type, uint64_t address, int size, int64_t value,
                     void *context)
{
    mcu_t *mcu = ((cpu_t *)context)->mcu;
    const uint32_t offset = (uint32_t)address - RAM_BASE;
    (void)uc, (void)type;
    if (offset <= mcu->family->memories[MEMORY_RAM].size - 4 && size <= 4) {
        store_in_memory(mcu, mcu->memories[MEMORY_RAM] + offset, (uint32_t)address, (unsigned)size,
                        (uint32_t)value);
        return true;
    }
    for (int i = 0; i < size; i += 4) {
        mcu_store(mcu, (uint32_t)address + (uint32_t)i, (unsigned)MIN(size, 4),
                  (uint32_t)((uint64_t)value >> 8 * i));
    }
    return true;
}

static bool on_unmapped(uc_engine *uc, uc_mem_type type, uint64_t address, int size, int64_t value,
                        void *context)
{
    (void)uc, (void)type, (void)size, (void)value;
    ((cpu_t *)context)->bad_address = (uint32_t)address;
    return false;
}

static void on_trap(uc_engine *uc, uint32_t number, void *context)
{
    ((cpu_t *)context)->trap = number;
    uc_emu_stop(uc);
}

static bool map_memories(const cpu_t *cpu)
{
    bool good = true;
    for (memory_kind_t kind = 0; kind < MEMORY_COUNT; kind++) {
        const memory_info_t *it = &cpu->mcu->family->memories[kind];
        const uint32_t aliases = it->alias == NO_ALIAS ? 0 : 1 + it->more_aliases;
        for (uint32_t view = 0; it->size && view <= aliases; view++) {
            const uint32_t base = view ? it->alias + (view - 1) * it->size : it->base;
            good =
                good &&
                uc_mem_map_ptr(cpu->uc, base, it->size, UC_PROT_ALL, cpu->mcu->memories[kind]) == UC_ERR_OK &&
                uc_mem_protect(cpu->uc, base, it->size, UC_PROT_READ | UC_PROT_EXEC) == UC_ERR_OK;
        }
    }
    return good;
}

/* Unicorn 2.0 ends the process if it cannot reserve its buffer for translated code. */
bool mcu_has_room(problem_t *problem)
{
    const size_t size = ((size_t)1 << 30) + (32 << 20);
    if (!has_address_space(size)) {
        return FAIL(problem,
                    "Unicorn needs 1 GiB of address space, though it uses little of it; raise `ulimit -v`");
    }
    return true;
}

/* UC_MODE_MCLASS would force a Cortex-M33, whatever model is set. */
bool unicorn_open(cpu_t *cpu, uc_cb_hookcode_t on_block)
{
    static const int models[] = {UC_CPU_ARM_CORTEX_M0, UC_CPU_ARM_CORTEX_M3, UC_CPU_ARM_CORTEX_M4};
    const mcu_family_t *family = cpu->mcu->family;
    if (uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &cpu->uc) != UC_ERR_OK) {
        return false;
    }
    uc_engine *uc = cpu->uc;
    return uc_ctl_set_cpu_model(uc, models[family->cortex]) == UC_ERR_OK && map_memories(cpu) &&
           (family->has_atomic_views
                ? uc_mmio_map(uc, XIP_UNITS, 0x8000000, read_xip, cpu, write_xip, cpu)
                : uc_mmio_map(uc, RAM_BIT_BAND, 0x2000000, read_band, cpu, write_band, cpu)) == UC_ERR_OK &&
           uc_mmio_map(uc, UNITS_BASE, PRIVATE_BUS + 0x100000 - UNITS_BASE, read_units, cpu, write_units,
                       cpu) == UC_ERR_OK &&
           HOOK(cpu, UC_HOOK_BLOCK, on_block) && HOOK(cpu, UC_HOOK_MEM_WRITE_PROT, on_store) &&
           HOOK(cpu, UC_HOOK_MEM_UNMAPPED, on_unmapped) && HOOK(cpu, UC_HOOK_INTR, on_trap) &&
           uc_context_alloc(uc, &cpu->fresh) == UC_ERR_OK && uc_context_save(uc, cpu->fresh) == UC_ERR_OK;
}
