/* What all units share: being found by address, their clock gates, alarms and interrupts. */
#include "frontends/engines/arm/cortex/cpu.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

unit_t *unit_new(mcu_t *mcu, unit_info_t info)
{
    unit_t *unit = calloc(1, sizeof *unit + (info.type ? info.type->state_size : 0));
    if (unit) {
        *unit = (unit_t){mcu, info, unit + 1, .alarm = NEVER};
        mcu->units[mcu->unit_count++] = unit;
    }
    return unit;
}

/* Units are found in a hash table. This gives a unit's slot, which is empty if there is no such unit. */
static unit_t **slot_of(mcu_t *mcu, uint32_t base)
{
    size_t index = (base * UINT32_C(0x9E3779B1) >> 20) % UNIT_SLOTS;
    while (mcu->slots[index] && mcu->slots[index]->info.base != base) {
        index = (index + 1) % UNIT_SLOTS;
    }
    return &mcu->slots[index];
}

static uint32_t base_of(mcu_t *mcu, uint32_t address)
{
    enum { PRIVATE_UNIT_SIZE = 0x1000, SIZE_WITH_VIEWS = 0x4000, USUAL_SIZE = 0x400, SHARING_SIZE = 0x100 };
    if (address >= PRIVATE_BUS) {
        return address - address % PRIVATE_UNIT_SIZE;
    }
    if (mcu->family->has_atomic_views) {
        return address - address % SIZE_WITH_VIEWS;
    }
    const uint32_t page = address - address % USUAL_SIZE;
    if (address - page >= SHARING_SIZE) {
        const unit_t *first = *slot_of(mcu, page);
        if (first && first->info.shares_page) {
            return address - address % SHARING_SIZE;
        }
    }
    return page;
}

/* Once there is no room for another unit, a stray pointer gets the ITM, which is plain memory too. */
unit_t *unit_at(mcu_t *mcu, uint32_t address)
{
    if (address >> 12 == SCS_BASE >> 12) {
        return mcu->cpu->scs;
    }
    const uint32_t base = base_of(mcu, address);
    unit_t **slot = slot_of(mcu, base);
    if (!*slot && mcu->unit_count + CPUS_MAX < UNITS_MAX) {
        *slot = unit_new(mcu, (unit_info_t){"", base});
    }
    return *slot ? *slot : *slot_of(mcu, ITM_BASE);
}

bool units_make(mcu_t *mcu)
{
    const unit_info_t *const tables[] = {mcu->family->units, debug_units};
    size_t dmas = 0;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const unit_info_t *info = tables[i]; info->name; info++) {
            unit_t *unit = unit_new(mcu, *info);
            *slot_of(mcu, info->base) = unit;
            if (!unit) {
                return false;
            }
            if (info->type && info->type->serve) {
                mcu->dmas[dmas++] = unit;
            }
        }
    }
    const unit_t *gates = *slot_of(mcu, mcu->family->gate_unit);
    for (size_t i = 0; i < mcu->unit_count; i++) {
        const unsigned gate = mcu->units[i]->info.gate;
        mcu->units[i]->gate = gate ? &gates->registers[gate_offset(gate) / 4] : NULL;
    }
    return true;
}

bool unit_is_clocked(const unit_t *unit)
{
    if (!unit->gate) {
        return true;
    }
    const bool is_set = field(*unit->gate, gate_bit(unit->info.gate), 1);
    return is_set != unit->mcu->family->gate_holds_in_reset;
}

/* The registers from `kept_from` up to `kept_to` stay as they are. */
static void reset_except(unit_t *unit, size_t kept_from, size_t kept_to)
{
    const unit_type_t *type = unit->info.type;
    memset(unit->registers, 0, kept_from);
    memset((char *)unit->registers + kept_to, 0, sizeof unit->registers - kept_to);
    memset(unit->state, 0, type ? type->state_size : 0);
    unit->alarm = NEVER;
    for (unsigned i = 0; i < UNIT_IRQS; i++) {
        unit_interrupt(unit, i, false);
    }
    if (type && type->reset) {
        type->reset(unit);
    }
}

void unit_reset(unit_t *unit)
{
    reset_except(unit, 0, 0);
}

/* A unit that keeps even its first register, as a real-time clock does, runs on through the reset. */
void unit_restart(unit_t *unit)
{
    const bool runs_on = unit->info.kept_from == 0 && unit->info.kept_to > 0;
    if (!runs_on) {
        reset_except(unit, unit->info.kept_from, unit->info.kept_to);
    }
}

void unit_warn(unit_t *unit, const char *text, ...)
{
    char words[512];
    va_list arguments;
    if (unit->has_warned) {
        return;
    }
    unit->has_warned = true;
    va_start(arguments, text);
    vsnprintf(words, sizeof words, text, arguments);
    va_end(arguments);
    board_warn(unit->mcu->board, RULE_PERIPHERAL_SETUP, mcu_site(unit->mcu), words);
}

uint32_t crc_shift(uint32_t crc, uint32_t value, unsigned bits, uint32_t polynomial, unsigned width)
{
    while (bits-- > 0) {
        const bool carries = (crc >> (width - 1) ^ value >> bits) & 1;
        crc = crc << 1 ^ (carries ? polynomial : 0);
    }
    return crc & UINT32_MAX >> (32 - width);
}

/* An alarm is always a little in the future, so that a unit which keeps setting one cannot stop time. */
void unit_set_alarm(unit_t *unit, ps_t at)
{
    mcu_t *mcu = unit->mcu;
    unit->alarm = MAX(at, mcu->now + 10 * NANOSECOND);
    mcu->due = MIN(mcu->due, unit->alarm);
    mcu->attention = MIN(mcu->attention, mcu->due);
}

void unit_interrupt(unit_t *unit, unsigned which, bool asserted)
{
    mcu_t *mcu = unit->mcu;
    const unsigned irq = unit->info.irqs[which];
    if (asserted == field(unit->asserted, which, 1)) {
        return;
    }
    unit->asserted ^= (uint8_t)(1U << which);
    if (!asserted) {
        mcu->asserting[irq]--;
        return;
    }
    mcu->asserting[irq]++;
    for (size_t i = 0; i < CPUS_MAX && mcu->cpus[i]; i++) {
        if (!exceptions_have(mcu->cpus[i]->active, FIRST_IRQ + irq)) {
            exception_pend(mcu->cpus[i], FIRST_IRQ + irq);
        }
    }
}

uint64_t unit_sender(unit_t *unit)
{
    mcu_t *mcu = unit->mcu;
    if (mcu->active_dma) {
        unit->site = mcu->active_dma->site;
    } else if (mcu->symbols && (!unit->site || !cpu_serves_bus(mcu->cpu, unit))) {
        unit->site = mcu_site(mcu);
    }
    return unit->site;
}
