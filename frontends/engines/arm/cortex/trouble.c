/* Says what firmware is waiting for, and what it has forgotten, when nothing is drawn. */
#include "frontends/engines/arm/cortex/cpu.h"

#include <string.h>

#define LATELY (25 * MILLISECOND)

words_t mcu_register_name(mcu_t *mcu, uint32_t address)
{
    const unit_info_t *info = &unit_at(mcu, address)->info;
    const char *name = info->type && info->type->names ? info->type->names : "";
    for (uint32_t at = info->base; at < address && *name; at += 4) {
        name += strcspn(name, " ");
        if (*name == ' ') {
            name++;
        }
    }
    if (*name && *name != '-') {
        return words("%s->%.*s", info->name, (int)strcspn(name, " "), name);
    }
    if (*info->name) {
        return words("%s at %08X", info->name, address);
    }
    return words("the register at %08X", address);
}

static words_t handler_name(unsigned number)
{
    if (number >= FIRST_IRQ) {
        return words("IRQ %u", number - FIRST_IRQ);
    }
    switch (number) {
    case SYSTICK: return words("SysTick");
    case PEND_SV: return words("PendSV");
    default: return words("SVC");
    }
}

/* `for (;;);` is a branch to itself. Without optimisation, a NOP may come first. */
static bool is_in_empty_loop(const cpu_t *cpu)
{
    enum { BRANCH_TO_SELF = 0xE7FE, NOP = 0xBF00, BRANCH_BACK = 0xE7FD };
    uint16_t code[2] = {0, 0};
    const uint8_t *bytes = mcu_memory(cpu->mcu, cpu->pc, sizeof code);
    if (bytes) {
        memcpy(code, bytes, sizeof code);
    }
    return code[0] == BRANCH_TO_SELF || (code[0] == NOP && code[1] == BRANCH_BACK);
}

static bool is_unmodelled(const unit_t *unit)
{
    return unit->info.unmodelled || !*unit->info.name;
}

engine_doing_t mcu_doing(void *context)
{
    mcu_t *mcu = context;
    const cpu_t *cpu = mcu->cpu;
    const words_t place = symbols_unknown_place(mcu->symbols, cpu->pc);
    const bool in_handler = cpu->nesting > 0 && mcu->now - cpu->left_thread_at > LATELY;
    const last_read_t *read = &mcu->last_read[in_handler];
    if (cpu->state == CPU_AT_BREAKPOINT) {
        return (engine_doing_t){ENGINE_HALTED,
                                words("hits a breakpoint%s, as in a panic or with semihosting", place.s)};
    }
    if (in_handler) {
        return (engine_doing_t){is_in_empty_loop(cpu) ? ENGINE_HALTED : ENGINE_STUCK,
                                words("never leaves the handler of %s%s",
                                      handler_name(cpu->handlers[cpu->nesting - 1]).s, place.s)};
    }
    const bool reads_lately = mcu->now - read->at < LATELY && read->at > cpu->idle.counter_read_at;
    const bool writes_lately = mcu->now - mcu->last_write <= LATELY;
    if (reads_lately && !writes_lately) {
        const doing_kind_t kind =
            is_unmodelled(unit_at(mcu, read->address)) ? ENGINE_BEYOND_MODEL : ENGINE_STUCK;
        return (engine_doing_t){kind, words("polls %s%s", mcu_register_name(mcu, read->address).s, place.s)};
    }
    const bool last_access_was_read = read->at >= mcu->last_write && read->at >= 0;
    if (is_in_empty_loop(cpu) && last_access_was_read && is_unmodelled(unit_at(mcu, read->address))) {
        return (engine_doing_t){ENGINE_BEYOND_MODEL,
                                words("gives up on %s", mcu_register_name(mcu, read->address).s)};
    }
    if (is_in_empty_loop(cpu) && cpu_get(cpu, UC_ARM_REG_PRIMASK)) {
        return (engine_doing_t){ENGINE_HALTED, words("loops for good with interrupts off%s", place.s)};
    }
    if (is_in_empty_loop(cpu)) {
        return (engine_doing_t){ENGINE_LOOPS, words("waits in a loop%s", place.s)};
    }
    if (cpu->state != CPU_RUNNING) {
        return (engine_doing_t){ENGINE_WAITS, words("is asleep%s", place.s)};
    }
    if (mcu->now - cpu->idle.skipped_at < LATELY) {
        return (engine_doing_t){ENGINE_WAITS, words("waits in a loop%s", place.s)};
    }
    return (engine_doing_t){ENGINE_WORKS, words("is running%s", place.s)};
}

typedef enum { NOT_SUSPECT, SUSPECT_PORT, SUSPECT_BUS } suspicion_t;

/* How likely it is that a write which this unit lost is why nothing is drawn. A bus or DMA is the likelier
 * cause, since an unclocked port may only have held an LED. */
static suspicion_t suspicion(const unit_t *unit)
{
    if (!unit->ignored.any) {
        return NOT_SUSPECT;
    }
    const bool is_bus = unit->info.pins[0];
    const bool is_dma = unit->info.type && unit->info.type->serve;
    if (is_bus || is_dma) {
        return SUSPECT_BUS;
    }
    return span_starts(span_of(unit->info.name), "GPIO") ? SUSPECT_PORT : NOT_SUSPECT;
}

void mcu_blame(void *context)
{
    mcu_t *mcu = context;
    const unit_t *unit = mcu->units[0];
    for (size_t i = 1; i < mcu->unit_count; i++) {
        if (suspicion(mcu->units[i]) > suspicion(unit)) {
            unit = mcu->units[i];
        }
    }
    if (suspicion(unit) != NOT_SUSPECT) {
        const bool by_reset = mcu->family->gate_holds_in_reset;
        mcu->blamed_site = unit->ignored.site;
        board_blocked(mcu->board, unit->ignored.at,
                      "%s is written while %s %s, so the write is lost\n%s bit %u of %s before setting it up",
                      mcu_register_name(mcu, unit->info.base + unit->ignored.offset).s, unit->info.name,
                      by_reset ? "is held in reset" : "has no clock",
                      by_reset ? "call its init function, or clear" : "enable its clock with",
                      gate_bit(unit->info.gate),
                      mcu_register_name(mcu, mcu->family->gate_unit + gate_offset(unit->info.gate)).s);
    } else if (mcu->family->blame) {
        mcu->family->blame(mcu);
    }
    mcu->blamed_site = 0;
}

static bool is_started(const unit_t *unit)
{
    const fixed_bits_t started = unit->info.started;
    return unit->used && (!started.ones || REG(started.offset) & started.ones);
}

words_t mcu_unmodelled(void *context)
{
    enum { NAMED_MAX = 4 };
    const mcu_t *mcu = context;
    words_t list = {""};
    unsigned count = 0;
    for (size_t i = 0; i < mcu->unit_count && count < NAMED_MAX; i++) {
        const unit_info_t *info = &mcu->units[i]->info;
        const words_t name =
            info->unmodelled ? words("%s", info->unmodelled) : words("the unit at %08X", info->base);
        if (is_unmodelled(mcu->units[i]) && is_started(mcu->units[i]) && !strstr(list.s, name.s)) {
            append(list.s, sizeof list.s, "%s%s", count > 0 ? ", " : "", name.s);
            count++;
        }
    }
    return list;
}
