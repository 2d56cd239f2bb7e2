/* Variables. Each has a cell for each of its elements, and they come and go as on a stack. */
#include "sim/input/paste/run.h"

variable_t *memory_find(const run_t *run, span_t name)
{
    for (size_t i = run->variable_count; i > 0; i--) {
        const bool is_visible = i > run->frame || i <= run->globals;
        if (is_visible && same_text(run->store->variables[i - 1].name->text, name)) {
            return &run->store->variables[i - 1];
        }
    }
    return NULL;
}

/* One that is too large, such as a font, is there but has no cells. */
variable_t *memory_declare(run_t *run, const token_t *name, type_t type, size_t count)
{
    enum { ELEMENTS_MAX = 4096 };
    if (run->variable_count == VARIABLES_MAX || !run->store) {
        run_stop(run, "4,096 variables");
        return NULL;
    }
    if (count > ELEMENTS_MAX || run->cell_count + count > CELLS_MAX) {
        count = 0;
    }
    variable_t *it = &run->store->variables[run->variable_count++];
    *it = (variable_t){name, type, ++run->serials, (uint32_t)run->cell_count, (uint32_t)count};
    for (size_t i = 0; i < count; i++) {
        run->store->cells[run->cell_count++] = unknown(name);
    }
    run_spend(run, count / 8);
    return it;
}

value_t memory_allocate(run_t *run, const token_t *bracket, type_t type, value_t count)
{
    const bool has_length = is_number(count) && count.number > 0 && !run->skipping;
    variable_t *it = has_length ? memory_declare(run, bracket, type, (size_t)count.number) : NULL;
    if (!it) {
        return (value_t){.origin = bracket - 1, .is_outcome = true};
    }
    it->is_array = true;
    return memory_address(run, it, bracket - 1);
}

void memory_leave(run_t *run, size_t variable_count)
{
    if (variable_count < run->variable_count) {
        run->cell_count = run->store->variables[variable_count].first;
        run->variable_count = variable_count;
    }
}

value_t memory_address(const run_t *run, const variable_t *variable, const token_t *origin)
{
    return (value_t){0, origin, variable->serial, (uint16_t)(variable - run->store->variables),
                     .is_known = true};
}

variable_t *memory_target(const run_t *run, value_t pointer)
{
    if (!pointer.serial || pointer.slot >= run->variable_count) {
        return NULL;
    }
    variable_t *it = &run->store->variables[pointer.slot];
    return it->serial == pointer.serial ? it : NULL;
}

static bool is_within(const variable_t *variable, value_t pointer)
{
    return pointer.is_known && pointer.number >= 0 && pointer.number < variable->count;
}

value_t memory_load(run_t *run, value_t pointer)
{
    const variable_t *it = memory_target(run, pointer);
    if (!it || !is_within(it, pointer)) {
        return unknown(pointer.origin);
    }
    return it->is_lost ? unknown(it->name) : run->store->cells[it->first + pointer.number];
}

static void set_cell(run_t *run, uint32_t cell, value_t value)
{
    if (run->trials > 0 && run->journal_count == JOURNAL_MAX) {
        run_stop(run, "2^17 stores that depend on something unknown");
    } else if (run->trials > 0) {
        run->store->journal[run->journal_count].cell = cell;
        run->store->journal[run->journal_count++].before = run->store->cells[cell];
    }
    run->store->cells[cell] = value;
    run->lowest_store = MIN(run->lowest_store, cell);
}

void memory_wipe(run_t *run, value_t pointer, const token_t *cause)
{
    const variable_t *it = memory_target(run, pointer);
    for (uint32_t i = 0; it && !it->type.is_const && i < it->count; i++) {
        if (run->store->cells[it->first + i].is_known) {
            set_cell(run, it->first + i, unknown(cause));
        }
    }
    run_spend(run, it ? it->count / 8 : 0);
}

void memory_lose(run_t *run, value_t pointer)
{
    variable_t *it = memory_target(run, pointer);
    if (it && !it->type.is_const && !run->skipping) {
        it->is_lost = true;
    }
}

/* A pointer is followed only while it has the type of its variable. */
value_t memory_convert(run_t *run, value_t value, type_t type)
{
    const variable_t *target = memory_target(run, value);
    if (type.stars == 0) {
        if (type.kind != TYPE_BOOL) {
            memory_lose(run, value);
        }
        return value_as_integer(value, type);
    }
    if (!target) {
        return is_number(value) && value.number != 0 ? unknown(value.origin) : value;
    }
    const bool is_void = type.kind == TYPE_OPAQUE && type.stars == 1 && type.bytes == 1;
    const bool is_alike = type.stars == target->type.stars + 1 && type.bytes == target->type.bytes;
    if (!is_void && !is_alike) {
        memory_lose(run, value);
        return unknown(value.origin);
    }
    return value;
}

value_t memory_store(run_t *run, value_t pointer, value_t value)
{
    const variable_t *it = memory_target(run, pointer);
    if (run->skipping) {
        return value;
    }
    if (!it || !is_within(it, pointer)) {
        memory_lose(run, value);
        memory_wipe(run, pointer, pointer.origin);
        return value.is_known ? unknown(pointer.origin) : value;
    }
    value = memory_convert(run, value, it->type);
    set_cell(run, it->first + (uint32_t)pointer.number, value);
    run->global_stores += pointer.slot < run->globals;
    return value;
}
