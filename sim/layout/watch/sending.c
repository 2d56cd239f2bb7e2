/* Gives each pixel that reaches the display its owner: the call that drew it in a buffer, or else the call
 * that sent it. */
#include "sim/layout/watch/state.h"

#include <string.h>

/* A buffer that is the origin of two pages holds one at a time. */
static void note_page(sending_state_t *it, origin_t origin)
{
    for (size_t page = 0; page < COM_MAX; page++) {
        it->is_paged |= page != it->stretch.page && it->page_origins[page].stride != 0 &&
                        it->page_origins[page].offset == origin.offset;
    }
    it->page_origins[it->stretch.page % COM_MAX] = origin;
}

static void take_owners(tracer_t *tracer, size_t cell, const uint8_t *shifts, size_t offset)
{
    for (unsigned bit = 0; bit < BYTE_BITS; bit++) {
        tracer->sending.owners[cell][shifts[bit]] = memory_owner(&tracer->memory, offset, bit);
    }
}

/* A driver that sends only what has changed has still drawn the rest again. */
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

/* Part of a row is looked for with the rest of that row, as far as there is anything in it. */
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
    for (row.count = 0; first <= last && row.count < STRETCH_MAX; first++, row.count++) {
        row.cells[row.count] = (uint16_t)cell_beside(part, first);
        row.bytes[row.count] = it->bytes[row.cells[row.count]];
        row.is_high[row.count] = false;
    }
    return row;
}

/* False if they are not in the firmware's RAM. */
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
        take_owners(tracer, cell, stretch->shifts + (stretch->is_high[i] ? BYTE_BITS : 0),
                    origin_offset(origin, i));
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
        const uint8_t *shifts = stretch->shifts + (stretch->is_high[i] ? BYTE_BITS : 0);
        for (unsigned bit = 0; bit < BYTE_BITS; bit++) {
            it->owners[stretch->cells[i]][shifts[bit]] = stretch->senders[i];
        }
    }
}

/* A module's glass may leave a few columns of RAM unused. */
static bool is_part_of_a_row(const stretch_t *stretch)
{
    return stretch->cell_step != 0 &&
           stretch->count + BYTE_BITS <= stretch->columns_before + stretch->columns_after;
}

/* One or two bytes among blanks stand in many places by chance. */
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
        is_found =
            row.count > it->stretch.count && can_be_told_apart(it, &row) && take_from_memory(tracer, &row);
    }
    if (!is_found && !take_from_memory(tracer, &it->stretch)) {
        take_from_senders(it);
    } else {
        renew_unsent(tracer);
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

static void take_byte(tracer_t *tracer, const machine_t *machine, size_t cell, uint8_t byte)
{
    sending_state_t *it = &tracer->sending;
    stretch_t *stretch = &it->stretch;
    const ram_run_t *run = &machine->step.run;
    const bool runs_on =
        run->vertical || (run->page == stretch->page && run->column >= stretch->columns_before &&
                          (!stretch->cell_step || run->column == stretch->columns_before + stretch->count));
    if (stretch->count == STRETCH_MAX || (stretch->count > 0 && !runs_on)) {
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

/* The stamp of a cell moves with it when the chip scrolls, so it is made to hold where the cell was written.
 */
void tracer_step(tracer_t *tracer, machine_t *machine, const event_t *event)
{
    sending_state_t *it = &tracer->sending;
    const size_t cell = ram_next_cell(&machine->chip);
    const event_t head = event_head(event, 1);
    machine->author = (uint32_t)cell;
    machine_step(machine, event->kind == EVENT_WRITE ? &head : event, NEVER);
    if (step_is_command_byte(&machine->step)) {
        it->first_heard = it->first_heard ? it->first_heard : MAX(tracer->calls.serial, 1);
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
        latest = tracer_call(tracer, owner)->serial >= tracer_call(tracer, latest)->serial ? owner : latest;
    }
    return latest;
}
