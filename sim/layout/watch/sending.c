/* Gives each pixel that reaches the display its owner: the call that drew it in a buffer, or else the call
 * that sent it. */
#include "sim/layout/watch/state.h"

#include <string.h>

/* If two pages were sent from the same place, the firmware's buffer holds only one page at a time. */
static void note_page(sending_state_t *it, origin_t origin)
{
    for (size_t page = 0; page < COM_MAX; page++) {
        const origin_t other = it->page_origins[page];
        if (page != it->stretch.page && other.stride != 0 && other.offset == origin.offset) {
            it->is_paged = true;
        }
    }
    it->page_origins[it->stretch.page % COM_MAX] = origin;
}

static void take_owners(tracer_t *tracer, size_t cell, const uint8_t *shifts, size_t offset)
{
    for (unsigned bit = 0; bit < BYTE_BITS; bit++) {
        tracer->sending.owners[cell][shifts[bit]] = memory_owner(&tracer->memory, offset, bit);
    }
}

/* A driver that sends only what has changed has still drawn the rest again. So once in each round, the cells
 * whose bytes are unchanged take their owners afresh from its buffer. */
static void renew_unsent(tracer_t *tracer)
{
    sending_state_t *it = &tracer->sending;
    if (it->is_paged || it->renewed_in == it->round || it->stretch.cell_step == 0) {
        return;
    }
    it->renewed_in = it->round;
    for (size_t cell = 0; cell < it->cells_used; cell++) {
        const origin_t origin = it->origins[cell];
        if (origin.stride != 0 && tracer->memory.copy[origin.offset] == it->bytes[cell]) {
            take_owners(tracer, cell, it->stretch.shifts, origin.offset);
        }
    }
}

static size_t cell_beside(const stretch_t *stretch, ptrdiff_t columns)
{
    return (size_t)(stretch->cells[0] + stretch->cell_step * columns);
}

/* Widens the stretch to its row, with the bytes that were sent there earlier. Blank bytes at either end are
 * left off, as long as a WHOLE_ROW remains. */
static stretch_t whole_row(const sending_state_t *it)
{
    const stretch_t *part = &it->stretch;
    ptrdiff_t first = -(ptrdiff_t)part->columns_before;
    ptrdiff_t last = (ptrdiff_t)part->columns_after;
    while (first < 0 && it->bytes[cell_beside(part, first)] == 0 && last - first >= WHOLE_ROW) {
        first++;
    }
    while (last >= (ptrdiff_t)part->count && it->bytes[cell_beside(part, last)] == 0 &&
           last - first >= WHOLE_ROW) {
        last--;
    }
    stretch_t row = *part;
    row.count = 0;
    for (ptrdiff_t column = first; column <= last && row.count < STRETCH_MAX; column++) {
        const uint16_t cell = (uint16_t)cell_beside(part, column);
        row.cells[row.count] = cell;
        row.bytes[row.count] = it->bytes[cell];
        row.is_high[row.count] = false;
        row.count++;
    }
    return row;
}

/* Where each bit of that byte of the stretch is kept in its cell. */
static const uint8_t *shifts_of_byte(const stretch_t *stretch, size_t index)
{
    return stretch->shifts + (stretch->is_high[index] ? BYTE_BITS : 0);
}

/* Gives the cells the owners of their bytes in the firmware's RAM. False if the bytes are not found there. */
static bool take_from_memory(tracer_t *tracer, const stretch_t *stretch)
{
    sending_state_t *it = &tracer->sending;
    const origin_t origin =
        origin_find(tracer, stretch->bytes, stretch->count, it->origins[stretch->cells[0]]);
    if (origin.stride == 0) {
        return false;
    }
    for (size_t i = 0; i < stretch->count; i++) {
        const size_t cell = stretch->cells[i];
        take_owners(tracer, cell, shifts_of_byte(stretch, i), origin_offset(origin, i));
        if (i == 0 || cell != stretch->cells[i - 1]) {
            it->origins[cell] = (origin_t){origin_offset(origin, i), origin.stride};
        }
    }
    it->next = (origin_t){origin_offset(origin, stretch->count), origin.stride};
    if (stretch == &it->stretch && stretch->count >= WHOLE_ROW) {
        note_page(it, origin);
    }
    return true;
}

static void take_from_senders(sending_state_t *it)
{
    const stretch_t *stretch = &it->stretch;
    for (size_t i = 0; i < stretch->count; i++) {
        const uint8_t *shifts = shifts_of_byte(stretch, i);
        for (unsigned bit = 0; bit < BYTE_BITS; bit++) {
            it->owners[stretch->cells[i]][shifts[bit]] = stretch->senders[i];
        }
    }
}

/* A module's glass may leave a few columns of RAM unused, so a row that lacks only those is whole. */
static bool is_part_of_a_row(const stretch_t *stretch)
{
    enum { UNUSED_COLUMNS_MAX = 8 };
    return stretch->cell_step != 0 &&
           stretch->count + UNUSED_COLUMNS_MAX <= stretch->columns_before + stretch->columns_after;
}

/* A row with only one or two lit bytes would match many places by chance, so it needs a known origin. */
static bool can_be_told_apart(const sending_state_t *it, const stretch_t *row)
{
    enum { LEAST_LIT = 3 };
    size_t lit = 0;
    for (size_t i = 0; i < row->count; i++) {
        lit += row->bytes[i] != 0;
    }
    return lit >= LEAST_LIT || it->origins[row->cells[0]].stride != 0;
}

static void resolve_stretch(tracer_t *tracer)
{
    sending_state_t *it = &tracer->sending;
    bool is_found = false;
    if (is_part_of_a_row(&it->stretch) && !it->is_paged) {
        const stretch_t row = whole_row(it);
        if (row.count > it->stretch.count && can_be_told_apart(it, &row)) {
            is_found = take_from_memory(tracer, &row);
        }
    }
    if (!is_found) {
        is_found = take_from_memory(tracer, &it->stretch);
    }
    if (is_found) {
        renew_unsent(tracer);
    } else {
        take_from_senders(it);
    }
}

void sending_resolve(tracer_t *tracer)
{
    if (tracer->sending.stretch.count > 0) {
        resolve_stretch(tracer);
    }
    tracer->sending.stretch.count = 0;
    memory_catch_up(tracer);
}

static void begin_stretch(stretch_t *stretch, const machine_t *machine)
{
    const chip_t *chip = &machine->chip;
    const ram_run_t *run = &machine->step.run;
    const ram_layout_t *ram = chip->controller->ram;
    for (unsigned bit = 0; bit < BYTE_BITS * (unsigned)ram->cell_bytes; bit++) {
        stretch->shifts[bit] = (uint8_t)__builtin_ctz(ram->arrange(chip->reg, (uint16_t)(1U << bit)));
    }
    const bool is_across = !run->vertical && ram->cell_bytes == 1;
    stretch->cell_step =
        is_across ? (int)ram_cell(chip, 1, run->page) - (int)ram_cell(chip, 0, run->page) : 0;
    stretch->columns_before = run->column;
    stretch->columns_after = chip->controller->columns - 1U - run->column;
}

static bool continues_stretch(const stretch_t *stretch, const ram_run_t *run)
{
    if (run->vertical) {
        return true;
    }
    if (run->page != stretch->page || run->column < stretch->columns_before) {
        return false;
    }
    return stretch->cell_step == 0 || run->column == stretch->columns_before + stretch->count;
}

static void take_byte(tracer_t *tracer, const machine_t *machine, size_t cell, uint8_t byte)
{
    sending_state_t *it = &tracer->sending;
    stretch_t *stretch = &it->stretch;
    const ram_run_t *run = &machine->step.run;
    if (stretch->count == STRETCH_MAX || (stretch->count > 0 && !continues_stretch(stretch, run))) {
        sending_resolve(tracer);
    }
    memory_catch_up(tracer);
    if (stretch->count == 0) {
        begin_stretch(stretch, machine);
    }
    stretch->page = run->page;
    stretch->bytes[stretch->count] = byte;
    stretch->cells[stretch->count] = (uint16_t)cell;
    stretch->is_high[stretch->count] = machine->chip.mid_cell;
    stretch->senders[stretch->count++] = calls_keep_current(tracer);
    it->bytes[cell] = byte;
    it->cells_used = MAX(it->cells_used, cell + 1);
    it->sent++;
}

/* Each cell is stamped with the place where it was written. The stamp moves with the cell when the chip
 * scrolls, so tracer_owner() can still find the cell's owners. */
void tracer_step(tracer_t *tracer, machine_t *machine, const event_t *event)
{
    sending_state_t *it = &tracer->sending;
    const size_t cell = ram_next_cell(&machine->chip);
    const event_t head = event_head(event, 1);
    machine->author = (uint32_t)cell;
    machine_step(machine, event->kind == EVENT_WRITE ? &head : event, NEVER);
    if (step_is_command_byte(&machine->step)) {
        if (it->first_heard == 0) {
            it->first_heard = MAX(tracer->calls.serial, 1);
        }
        sending_resolve(tracer);
    } else if (machine->step.kind == STEP_DATA && cell < RAM_CELLS_MAX) {
        take_byte(tracer, machine, cell, *event->bytes);
    }
}

void tracer_settle(tracer_t *tracer)
{
    sending_resolve(tracer);
}

void tracer_begin_round(tracer_t *tracer)
{
    sending_resolve(tracer);
    tracer->sending.round++;
}

/* A grey pixel has several bits, and belongs to whoever wrote one of them last. */
call_id_t tracer_owner(const tracer_t *tracer, const machine_t *machine, ram_place_t place)
{
    const stamp_t stamp = machine->chip.stamps[place.cell];
    const size_t cell = stamp >> STAMP_AUTHOR_SHIFT;
    call_id_t latest = NO_CALL_ID;
    if (!(stamp & STAMP_WRITTEN) || cell >= RAM_CELLS_MAX) {
        return NO_CALL_ID;
    }
    for (unsigned bit = 0; bit < machine->chip.controller->ram->bits; bit++) {
        const call_id_t owner = tracer->sending.owners[cell][place.shift + bit];
        if (tracer_call(tracer, owner)->serial >= tracer_call(tracer, latest)->serial) {
            latest = owner;
        }
    }
    return latest;
}
