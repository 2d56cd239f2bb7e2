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
        if (offset >= it->size && it->alias != NO_ALIAS &&
            address - it->alias < it->size * (1 + it->more_aliases)) {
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
    if (!mcu->moving && address < PRIVATE_BUS) {
        mcu->last_read[mcu->cpu->nesting > 0] = (last_read_t){unit->info.base + offset, mcu->now};
    }
    if (!unit_is_clocked(unit)) {
        return 0;
    }
    uint32_t value =
        unit->info.type && unit->info.type->read ? unit->info.type->read(unit, offset) : REG(offset);
    for (const fixed_bits_t *it = unit->info.fixed; it < unit->info.fixed + COUNT_OF(unit->info.fixed);
         it++) {
        value = it->offset == offset ? (value | it->ones) & ~it->zeros : value;
    }
    return value;
}

static uint32_t combine(const mcu_t *mcu, uint32_t address, uint32_t old, uint32_t bits, uint32_t mask)
{
    enum { PLAIN, FLIP, SET, CLEAR };
    switch (mcu->family->has_atomic_views && address < SIO_BASE ? field(address, 12, 2) : PLAIN) {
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
        value = (value & mask_of(size)) * (UINT32_MAX / mask_of(size));
        address &= ~3U;
        size = 4;
    }
    const write_t write = {offset, REG(offset), (value & mask_of(size)) << 8 * (address % 4), size};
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
    unit->ignored.any &= unit->ignored.offset != offset;
    REG(offset) = combine(mcu, address, write.old, write.bits, mask_of(size) << 8 * (address % 4));
    if (type && type->write ? !type->reports_own_changes : REG(offset) != write.old) {
        mcu->last_write = mcu->cpu->nesting ? mcu->last_write : mcu->now;
        mcu_stir(mcu);
    }
    if (type && type->write) {
        type->write(unit, write);
    }
}

/* ---- Either ---- */

static uint32_t load_plain(mcu_t *mcu, uint32_t address, unsigned size)
{
    uint32_t value = 0;
    const uint8_t *bytes = address >= UNITS_BASE ? NULL : mcu_memory(mcu, address, size);
    if (bytes) {
        memcpy(&value, bytes, size);
    }
    return bytes ? value : read_register(mcu, address) >> 8 * (address % 4) & mask_of(size);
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
    return (address >> 25 == 0x11 || address >> 25 == 0x21) && mcu->family->cortex != CORTEX_M0;
}

static uint32_t word_of_band(uint32_t address)
{
    return (address & 0xF0000000) + field(address, 7, 18) * 4;
}

uint32_t mcu_load(mcu_t *mcu, uint32_t address, unsigned size)
{
    return is_bit_band(mcu, address) ? load_plain(mcu, word_of_band(address), 4) >> field(address, 2, 5) & 1
                                     : load_plain(mcu, address, size);
}

void mcu_store(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value)
{
    if (is_bit_band(mcu, address)) {
        const unsigned bit = field(address, 2, 5);
        address = word_of_band(address);
        value = (load_plain(mcu, address, size = 4) & ~(1U << bit)) | (value & 1) << bit;
    }
    store_plain(mcu, address, size, value);
}
