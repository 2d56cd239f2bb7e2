/* The address space: memories, registers, bit-banding and the RP2040's atomic aliases. */
#include "frontends/engines/arm/cortex/cpu.h"

#include <string.h>

static uint32_t mask_of(unsigned size)
{
    return size >= 4 ? UINT32_MAX : (1U << 8 * size) - 1;
}

/* ---- Memory ---- */

uint8_t *mcu_memory(const mcu_t *mcu, uint32_t address, uint32_t size)
{
    for (memory_kind_t kind = 0; kind < MEMORY_COUNT; kind++) {
        const memory_info_t *it = &mcu->family->memories[kind];
        uint32_t offset = address - it->base;
        const bool is_in_alias =
            it->alias != NO_ALIAS && address - it->alias < it->size * (1 + it->more_aliases);
        if (offset >= it->size && is_in_alias) {
            offset = (address - it->alias) % it->size;
        }
        if (offset < it->size && size <= it->size - offset) {
            return mcu->memories[kind] + offset;
        }
    }
    return NULL;
}

static bool is_in(const mcu_t *mcu, memory_kind_t kind, const uint8_t *bytes)
{
    return (uintptr_t)bytes - (uintptr_t)mcu->memories[kind] < mcu->family->memories[kind].size;
}

/* ---- Registers ---- */

static uint32_t offset_in(const unit_t *unit, uint32_t address)
{
    return (address - unit->info.base) & 0xFFCU;
}

static uint32_t read_register(mcu_t *mcu, uint32_t address)
{
    unit_t *unit = unit_at(mcu, address);
    const uint32_t offset = offset_in(unit, address);
    if (!mcu->active_dma && address < PRIVATE_BUS) {
        mcu->last_read[mcu->cpu->nesting > 0] = (last_read_t){unit->info.base + offset, mcu->now};
    }
    if (!unit_is_clocked(unit)) {
        return 0;
    }
    const unit_type_t *type = unit->info.type;
    uint32_t value = type && type->read ? type->read(unit, offset) : REG(offset);
    for (size_t i = 0; i < COUNT_OF(unit->info.fixed); i++) {
        const fixed_bits_t *fixed = &unit->info.fixed[i];
        if (fixed->offset == offset) {
            value = (value | fixed->ones) & ~fixed->zeros;
        }
    }
    return value;
}

/* On an RP2040, bits 12 and 13 of the address choose how a write changes the register. */
static uint32_t value_after_write(const mcu_t *mcu, uint32_t address, uint32_t old, uint32_t bits,
                                  uint32_t mask)
{
    enum { PLAIN, FLIP, SET, CLEAR };
    const bool has_views = mcu->family->has_atomic_views && address < SIO_BASE;
    switch (has_views ? field(address, 12, 2) : PLAIN) {
    case FLIP: return old ^ bits;
    case SET: return old | bits;
    case CLEAR: return old & ~bits;
    default: return (old & ~mask) | bits;
    }
}

static void write_register(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value)
{
    unit_t *unit = unit_at(mcu, address);
    const unit_type_t *type = unit->info.type;
    const uint32_t offset = offset_in(unit, address);
    if (size < 4 && mcu->family->repeats_narrow_writes && address < SIO_BASE) {
        const uint32_t one_in_each_lane = UINT32_MAX / mask_of(size);
        value = (value & mask_of(size)) * one_in_each_lane;
        address &= ~3U;
        size = 4;
    }
    const unsigned shift = 8 * (address % 4);
    const write_t write = {
        .offset = offset, .old = REG(offset), .bits = (value & mask_of(size)) << shift, .size = size};
    if (!unit_is_clocked(unit)) {
        if (!unit->ignored.any) {
            unit->ignored.any = true;
            unit->ignored.offset = offset;
            unit->ignored.at = mcu->now;
            unit->ignored.site = mcu_site(mcu);
        }
        return;
    }
    unit->used = true;
    if (unit->ignored.offset == offset) {
        unit->ignored.any = false; /* the lost write has been made again */
    }
    REG(offset) = value_after_write(mcu, address, write.old, write.bits, mask_of(size) << shift);
    const bool has_handler = type && type->write;
    const bool may_have_effect = has_handler ? !type->reports_own_changes : REG(offset) != write.old;
    if (may_have_effect) {
        if (mcu->cpu->nesting == 0) {
            mcu->last_write = mcu->now;
        }
        mcu_stir(mcu);
    }
    if (has_handler) {
        type->write(unit, write);
    }
}

/* ---- Memory or a register ---- */

static uint32_t load_plain(mcu_t *mcu, uint32_t address, unsigned size)
{
    const uint8_t *bytes = address >= UNITS_BASE ? NULL : mcu_memory(mcu, address, size);
    if (!bytes) {
        return (read_register(mcu, address) >> 8 * (address % 4)) & mask_of(size);
    }
    uint32_t value = 0;
    memcpy(&value, bytes, size);
    return value;
}

static void store_plain(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value)
{
    uint8_t *bytes = address >= UNITS_BASE ? NULL : mcu_memory(mcu, address, size);
    if (!bytes) {
        write_register(mcu, address, size, value);
    } else if (is_in(mcu, MEMORY_FLASH, bytes)) {
        if (mcu->family->store_in_flash) {
            mcu->family->store_in_flash(mcu, address, size, value);
        }
    } else if (!is_in(mcu, MEMORY_ROM, bytes)) {
        store_in_memory(mcu, bytes, address, size, value);
    }
}

/* Each word from 22000000 and from 42000000 on stands for one bit of the megabyte below. */
static bool is_bit_band(const mcu_t *mcu, uint32_t address)
{
    enum { BAND_SIZE = 0x02000000, RAM_BAND = 0x22000000, UNITS_BAND = 0x42000000 };
    const uint32_t band = address & ~(BAND_SIZE - 1U);
    return (band == RAM_BAND || band == UNITS_BAND) && mcu->family->cortex != CORTEX_M0;
}

static uint32_t word_of_band(uint32_t address)
{
    return (address & 0xF0000000) + field(address, 7, 18) * 4;
}

static unsigned bit_of_band(uint32_t address)
{
    return field(address, 2, 5);
}

uint32_t mcu_load(mcu_t *mcu, uint32_t address, unsigned size)
{
    if (is_bit_band(mcu, address)) {
        return field(load_plain(mcu, word_of_band(address), 4), bit_of_band(address), 1);
    }
    return load_plain(mcu, address, size);
}

void mcu_store(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value)
{
    if (is_bit_band(mcu, address)) {
        const unsigned bit = bit_of_band(address);
        address = word_of_band(address);
        size = 4;
        const uint32_t other_bits = load_plain(mcu, address, size) & ~(1U << bit);
        value = other_bits | (value & 1) << bit;
    }
    store_plain(mcu, address, size, value);
}
