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
        name += *name == ' ';
    }
    return *name && *name != '-' ? words("%s->%.*s", info->name, (int)strcspn(name, " "), name)
           : *info->name         ? words("%s at %08X", info->name, address)
                                 : words("the register at %08X", address);
}

static words_t handler_name(unsigned number)
{
    return number >= FIRST_IRQ ? words("IRQ %u", number - FIRST_IRQ)
                               : words("%s", number == SYSTICK   ? "SysTick"
                                             : number == PEND_SV ? "PendSV"
                                                                 : "SVC");
}

engine_doing_t mcu_doing(void *context)
{
    mcu_t *mcu = context;
    const cpu_t *cpu = mcu->cpu;
    const words_t place = symbols_unknown_place(mcu->symbols, cpu->pc);
    const bool in_handler = cpu->nesting > 0 && mcu->now - cpu->left_thread_at > LATELY;
    const last_read_t *read = &mcu->last_read[in_handler];
    if (cpu->state == CPU_AT_BREAKPOINT) {
        return (engine_doing_t){ENGINE_STUCK,
                                words("hits a breakpoint%s, as in a panic or with semihosting", place.s)};
    }
    if (in_handler) {
        return (engine_doing_t){ENGINE_STUCK,
                                words("never leaves the handler of %s%s",
                                      handler_name(cpu->handlers[cpu->nesting - 1]).s, place.s)};
    }
    if (mcu->now - read->at < LATELY && read->at > cpu->idle.counter_read_at &&
        mcu->now - mcu->last_write > LATELY) {
        return (engine_doing_t){ENGINE_STUCK,
                                words("polls %s%s", mcu_register_name(mcu, read->address).s, place.s)};
    }
    if (cpu->state != CPU_RUNNING) {
        return (engine_doing_t){ENGINE_WAITS, words("is asleep%s", place.s)};
    }
    if (mcu->now - cpu->idle.skipped_at < LATELY) {
        return (engine_doing_t){ENGINE_WAITS, words("waits in a loop%s", place.s)};
    }
    return (engine_doing_t){ENGINE_WORKS, words("is running%s", place.s)};
}

/* A bus is the likelier cause, since an unclocked port may only have held an LED. */
static int suspicion(const unit_t *unit)
{
    return !unit->ignored.any ? 0
           : unit->info.pins[0] || (unit->info.type && unit->info.type->serve)
               ? 2
               : span_starts(span_of(unit->info.name), "GPIO");
}

void mcu_blame(void *context)
{
    mcu_t *mcu = context;
    const unit_t *unit = mcu->units[0];
    for (size_t i = 1; i < mcu->unit_count; i++) {
        unit = suspicion(mcu->units[i]) > suspicion(unit) ? mcu->units[i] : unit;
    }
    if (suspicion(unit)) {
        mcu->blamed_site = unit->ignored.site;
        board_blocked(mcu->board, unit->ignored.at,
                      "%s is written while %s %s, so the write is lost\n%s bit %u of %s before setting it up",
                      mcu_register_name(mcu, unit->info.base + unit->ignored.offset).s, unit->info.name,
                      mcu->family->has_aliases ? "is held in reset" : "has no clock",
                      mcu->family->has_aliases ? "call its init function, or clear" : "enable its clock with",
                      unit->info.gate % 32U,
                      mcu_register_name(mcu, mcu->family->gate_unit + (unit->info.gate >> 6U)).s);
    } else if (mcu->family->blame) {
        mcu->family->blame(mcu);
    }
    mcu->blamed_site = 0;
}

const char *mcu_unmodelled(void *context)
{
    const mcu_t *mcu = context;
    for (size_t i = 0; i < mcu->unit_count; i++) {
        if (mcu->units[i]->used && mcu->units[i]->info.unmodelled) {
            return mcu->units[i]->info.unmodelled;
        }
    }
    return NULL;
}
