/* Which call last wrote each bit of the firmware's RAM. */
#include "sim/layout/watch/state.h"

/* A word that a call stores this near below its stack pointer is a saved register or a local. */
enum { OWN_FRAME = 256 };

static void apply(memory_state_t *memory, held_store_t store)
{
    const uint8_t written = store.written | (memory->copy[store.offset] ^ store.value);
    call_id_t *owner = &memory->owners[store.offset];
    call_id_t *bits = memory->bit_owners[store.offset];
    memory->copy[store.offset] = store.value;
    memory->stored_at[store.offset] = store.serial;
    if (written == UINT8_MAX) {
        *owner = store.owner;
        return;
    }
    if (written == 0 || *owner == store.owner) {
        return;
    }
    for (unsigned bit = 0; bit < BYTE_BITS; bit++) {
        const call_id_t before = *owner == SEVERAL_OWNERS ? bits[bit] : *owner;
        bits[bit] = (written >> bit) & 1 ? store.owner : before;
    }
    *owner = SEVERAL_OWNERS;
}

void memory_catch_up(tracer_t *tracer)
{
    memory_state_t *memory = &tracer->memory;
    for (size_t i = 0; i < memory->held_count; i++) {
        apply(memory, memory->held[i]);
    }
    memory->held_count = 0;
}

/* ---- Which bits a store means ---- */

void tracer_load(tracer_t *tracer, uint32_t address, const uint8_t bytes[LOAD_PEEK])
{
    memory_state_t *memory = &tracer->memory;
    memory->loads[memory->load_count++ % RECENT_LOADS] = address;
    calls_read_byte(tracer, address, bytes);
}

void tracer_combine(tracer_t *tracer, logic_t logic, uint8_t first, uint8_t second)
{
    operation_t *operations = tracer->memory.operations;
    operations[1] = operations[0];
    operations[0] = logic == LOGIC_AND_NOT ? (operation_t){LOGIC_AND, first, (uint8_t)~second}
                                           : (operation_t){logic, first, second};
}

static uint8_t result_of(operation_t it)
{
    return it.logic == LOGIC_OR ? it.first | it.second : it.first & it.second;
}

/* The bits that the operation forces to 0 or 1, if `value` was one of its operands; else none. */
static uint8_t forced_by(operation_t it, uint8_t value)
{
    if (it.first != value && it.second != value) {
        return 0;
    }
    const uint8_t mask = it.first == value ? it.second : it.first;
    return it.logic == LOGIC_OR ? mask : (uint8_t)~mask;
}

/* The bits that a store of `value` was meant to write, if the last operations made it as `old | mask`,
 * `old & ~mask` or `(old & ~mask) | bits`. */
static uint8_t bits_meant(const memory_state_t *memory, uint8_t old, uint8_t value)
{
    const operation_t last = memory->operations[0];
    const operation_t before = memory->operations[1];
    if (result_of(last) != value) {
        return 0;
    }
    const uint8_t direct = forced_by(last, old);
    const bool takes_result = last.first == result_of(before) || last.second == result_of(before);
    const bool clears_then_sets = before.logic == LOGIC_AND && last.logic == LOGIC_OR && takes_result;
    if (!clears_then_sets) {
        return direct;
    }
    const uint8_t cleared = forced_by(before, old);
    /* In `y & 7`, which only picks the bit's number, y may equal the old value by chance. */
    const bool picks_bit_number = cleared == (uint8_t)~7U;
    return picks_bit_number ? direct : cleared | direct;
}

static bool was_just_loaded(const memory_state_t *memory, uint32_t address)
{
    bool found = false;
    for (size_t i = 0; i < RECENT_LOADS; i++) {
        found |= memory->loads[i] == address;
    }
    return found;
}

static void take_store(tracer_t *tracer, held_store_t store)
{
    memory_state_t *memory = &tracer->memory;
    if (memory->held_count == STORES_HELD) {
        sending_resolve(tracer);
    }
    memory->now[store.offset] = store.value;
    if (tracer->sending.stretch.count > 0) {
        memory->held[memory->held_count++] = store;
    } else {
        apply(memory, store);
    }
}

void tracer_paint(tracer_t *tracer, uint32_t address, uint8_t value, uint8_t drawn)
{
    const uint32_t offset = address - tracer->memory.base;
    if (offset < tracer->memory.size) {
        take_store(tracer,
                   (held_store_t){tracer->calls.serial, offset, calls_keep_current(tracer), value, drawn});
    }
}

void tracer_store(tracer_t *tracer, uint32_t address, unsigned size, uint32_t value)
{
    memory_state_t *memory = &tracer->memory;
    const uint32_t offset = address - memory->base;
    if (offset > memory->size - size) {
        return;
    }
    const uint32_t stack = tracer_call(tracer, *tracer->calls.current)->entry.stack;
    const bool is_local = size == sizeof(uint32_t) && stack - address <= OWN_FRAME;
    const call_id_t owner = is_local ? NO_CALL_ID : calls_keep_current(tracer);
    uint8_t written = UINT8_MAX;
    if (size == 1 && was_just_loaded(memory, address)) {
        written = bits_meant(memory, memory->now[offset], (uint8_t)value);
        memory->operations[0] = (operation_t){LOGIC_OR};
    }
    for (unsigned i = 0; i < size; i++) {
        const uint8_t byte = (uint8_t)(value >> (BYTE_BITS * i));
        take_store(tracer, (held_store_t){tracer->calls.serial, offset + i, owner, byte, written});
    }
}
