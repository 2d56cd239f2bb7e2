#include "frontends/source/run/memory.h"

#include <ctype.h>
#include <dwarf.h>
#include <stdlib.h>
#include <string.h>

enum { PAGE_COUNT = 1 << (32 - PAGE_BITS) };

void memory_reset(memory_t *memory, origins_t *origins)
{
    page_t **pages = memory->pages ? memory->pages : keep(PAGE_COUNT * sizeof(page_t *));
    for (page_t *page = memory->used, *next = NULL; page; page = next) {
        next = page->next;
        pages[page->number] = NULL;
        free(page);
    }
    *memory = (memory_t){origins->program, origins, pages, .heap_top = HEAP_BASE};
}

page_t *memory_new_page(memory_t *memory, uint32_t address)
{
    const bool is_data = address - DATA_BASE < STACK_BASE - DATA_BASE;
    page_t *page = keep(sizeof *page);
    page->number = address >> PAGE_BITS;
    page->next = memory->used;
    memory->used = memory->pages[page->number] = page;
    memory->page_count++;
    if (is_data) {
        const size_t offset = (address - DATA_BASE) / PAGE_SIZE * (size_t)PAGE_SIZE;
        memcpy(page->bytes, memory->program->data + offset, PAGE_SIZE);
        return page;
    }
    for (size_t i = 0; i < PAGE_SIZE; i++) {
        page->shades[i].origin = BLANK;
    }
    return page;
}

/* ---- What is at an address ---- */

static variable_t local_at(const memory_t *memory, uint32_t address)
{
    for (size_t depth = memory->depth; depth-- > 0;) {
        const function_t *function = memory->frames[depth].function;
        for (size_t i = 0; i < function->local_count; i++) {
            variable_t it = function->locals[i];
            it.place += memory->frames[depth].sp;
            if (address - it.place < it.size) {
                return it;
            }
        }
    }
    return (variable_t){NULL};
}

/* What an unknown pointer points to. A block of registers has a name in capitals, as I2C1 has. */
static variable_t object_at(const memory_t *memory, uint32_t address)
{
    const origin_t *it = &memory->origins->list[(address - OBJECTS_BASE) / SLOT_SIZE];
    const bool is_register =
        !it->pointed_to.addr || type_is_invented(it->pointed_to) || it->points_to_volatile;
    return (variable_t){.name = it->name,
                        .type = it->pointed_to,
                        .place = address - address % SLOT_SIZE,
                        .size = SLOT_SIZE,
                        .is_register = is_register,
                        .is_hardware = is_register && it->name && isupper((unsigned char)*it->name)};
}

variable_t memory_variable(const memory_t *memory, uint32_t address)
{
    const program_t *program = memory->program;
    if (in_objects(address)) {
        return object_at(memory, address);
    }
    if (in_absent_slots(address)) {
        return program->absent[(address - ABSENT_BASE) / SLOT_SIZE];
    }
    if (in_stack(address)) {
        return local_at(memory, address);
    }
    for (const variable_t *it = program->globals; it < program->globals + program->global_count; it++) {
        if (address - it->place < it->size) {
            return *it;
        }
    }
    return (variable_t){NULL};
}

bool memory_is_register(const memory_t *memory, uint32_t address)
{
    if (address - DATA_BASE < HEAP_END - DATA_BASE) {
        return false;
    }
    const variable_t variable = memory_variable(memory, address);
    return !variable.name || variable.is_register;
}

spot_t memory_spot(memory_t *memory, uint32_t address)
{
    const spot_t stored = memory_shade(memory, address)->spot;
    const variable_t table = memory_variable(memory, address);
    const uint32_t element_size = type_is(table.type, DW_TAG_array_type) ? type_size(type_of(table.type)) : 0;
    if (!table.spot || (stored && stored != table.spot)) {
        return stored;
    }
    if (element_size == 0) {
        return table.spot;
    }
    return statements_element(&memory->program->statements, table.spot,
                              (address - table.place) / element_size);
}

/* ---- Unknown values ---- */

/* Whatever points to one of Arduino's buses is taken to point to the usual one. */
static uint32_t usual_object(const memory_t *memory, type_t type)
{
    if (type_is_named(type, "TwoWire")) {
        return program_symbol(memory->program, "Wire");
    }
    return type_is_named(type, "SPIClass") ? program_symbol(memory->program, "SPI") : 0;
}

value_t memory_unknown(memory_t *memory, uint16_t origin, unsigned size)
{
    const origin_t *it = &memory->origins->list[origin];
    const uint32_t usual = usual_object(memory, it->pointed_to);
    if (it->given) {
        return known(memory_load(memory, it->given, 4).bits);
    }
    if (usual) {
        return known(usual);
    }
    /* A word may be used as a pointer, so it has the address of the origin's slot. Anything smaller gets a
     * number that is positive in any type. */
    const uint32_t bits = size >= 4 ? OBJECTS_BASE + (uint32_t)origin * SLOT_SIZE : 1U + origin % INT8_MAX;
    return (value_t){bits, origin};
}

static uint16_t origin_of_field(memory_t *memory, uint32_t address, variable_t variable, member_t field)
{
    const bool in_stack_or_heap = address - STACK_BASE < HEAP_END - STACK_BASE;
    if (in_stack_or_heap) {
        return origin_named(memory->origins, ORIGIN_UNSET, variable.name ? field.name : "some memory",
                            field.type);
    }
    if (!variable.name) {
        return origin_named(memory->origins, ORIGIN_REGISTER, "a register", field.type);
    }
    const origin_kind_t kind = variable.is_hardware ? ORIGIN_REGISTER : ORIGIN_INPUT;
    return origin_named(memory->origins, kind, field.name, field.type);
}

/* Gives a value to the field that this blank byte is in; or if that is not known, to `size` bytes. */
static void fill(memory_t *memory, uint32_t address, unsigned size)
{
    const variable_t variable = memory_variable(memory, address);
    const member_t field = field_at(variable.name, variable.type, address - variable.place);
    uint32_t start = address;
    if (field.size) {
        start = variable.place + field.offset;
        size = field.size;
    } else if (address - variable.place < type_size(variable.type)) {
        size = 1; /* it is padding */
    }
    const value_t value = memory_unknown(memory, origin_of_field(memory, address, variable, field), size);
    for (unsigned i = 0; i < size; i++) {
        if (memory_shade(memory, start + i)->origin == BLANK) {
            const uint32_t bits = i < 4 ? value.bits >> (8 * i) : 0;
            memory_store(memory, start + i, 1, (value_t){bits, value.origin});
        }
    }
}

/* ---- Reading and writing ---- */

uint32_t memory_read(memory_t *memory, uint32_t address, unsigned size)
{
    uint32_t bits = 0;
    for (unsigned i = 0; i < size; i++) {
        const page_t *page = memory_page(memory, address + i);
        if (page->shades[(address + i) % PAGE_SIZE].origin == BLANK) {
            fill(memory, address + i, size - i);
        }
        bits |= (uint32_t)page->bytes[(address + i) % PAGE_SIZE] << 8 * i;
    }
    return bits;
}

void memory_write(memory_t *memory, uint32_t address, unsigned size, uint32_t bits)
{
    for (unsigned i = 0; i < size; i++) {
        page_t *page = memory_page(memory, address + i);
        shade_t *shade = &page->shades[(address + i) % PAGE_SIZE];
        uint8_t *byte = &page->bytes[(address + i) % PAGE_SIZE];
        const uint8_t written = (uint8_t)(bits >> (8 * i));
        memory->changes += *byte != written;
        *byte = written;
        if (shade->origin == BLANK) {
            shade->origin = 0;
        }
    }
}

value_t memory_load(memory_t *memory, uint32_t address, unsigned size)
{
    value_t value = {memory_read(memory, address, size), 0, memory_spot(memory, address)};
    for (unsigned i = 0; i < size; i++) {
        value.origin =
            origin_joined(memory->origins, value.origin, memory_shade(memory, address + i)->origin);
    }
    return value;
}

void memory_store(memory_t *memory, uint32_t address, unsigned size, value_t value)
{
    memory_write(memory, address, size, value.bits);
    for (unsigned i = 0; i < size; i++) {
        *memory_shade(memory, address + i) = (shade_t){value.spot, value.origin};
    }
}

void memory_blank(memory_t *memory, uint32_t address, uint32_t size)
{
    for (uint32_t i = 0; i < size; i++) {
        *memory_shade(memory, address + i) = (shade_t){0, BLANK};
    }
}
