/* Gives each pixel that reaches the display its owner: the call that drew it in a buffer, or else the call
 * that sent it. */
#include "sim/layout/watch/state.h"

#include <string.h>

/* A stretch so long was not made up for the occasion, as a glyph is. */
enum { WHOLE_ROW = 48 };

/* A buffer that is the origin of two pages holds one at a time. */
static void note_page(sending_state_t *it, origin_t origin)
{
    for (size_t page = 0; page < COM_MAX; page++) {
        it->is_paged |= page != it->stretch.page && it->page_origins[page].stride != 0 &&
                        it->page_origins[page].offset == origin.offset;
    }
    it->page_origins[it->stretch.page % COM_MAX] = origin;
}

void sending_resolve(tracer_t *tracer)
{
    sending_state_t *it = &tracer->sending;
    stretch_t *stretch = &it->stretch;
    bool is_certain = false;
    origin_t origin = {0};
    if (stretch->count > 0) {
        origin =
            origin_find(tracer, stretch->bytes, stretch->count, it->origins[stretch->cells[0]], &is_certain);
    }
    if (origin.stride != 0 && stretch->count >= WHOLE_ROW) {
        note_page(it, origin);
    }
    for (size_t i = 0; i < stretch->count; i++) {
        const size_t offset = origin_offset(origin, i);
        const uint8_t *shifts = stretch->shifts + (stretch->is_high[i] ? BYTE_BITS : 0);
        for (unsigned bit = 0; bit < BYTE_BITS; bit++) {
            it->owners[stretch->cells[i]][shifts[bit]] =
                origin.stride ? memory_owner(&tracer->memory, offset, bit) : stretch->senders[i];
        }
        if (is_certain && stretch->count >= WHOLE_ROW &&
            (i == 0 || stretch->cells[i] != stretch->cells[i - 1])) {
            it->origins[stretch->cells[i]] = (origin_t){offset, origin.stride};
        }
    }
    stretch->count = 0;
    memory_catch_up(tracer);
}

/* The cell under the pointer, or RAM_CELLS_MAX if that is past the last column. */
static size_t next_cell(const chip_t *chip)
{
    const bool exists = chip->reg[REG_COLUMN] < chip->controller->columns;
    return exists ? ram_cell(chip, chip->reg[REG_COLUMN], chip->reg[REG_PAGE]) : RAM_CELLS_MAX;
}

static void take_byte(tracer_t *tracer, const machine_t *machine, size_t cell, uint8_t byte)
{
    sending_state_t *it = &tracer->sending;
    stretch_t *stretch = &it->stretch;
    const ram_run_t *run = &machine->step.run;
    const ram_layout_t *ram = machine->chip.controller->ram;
    if (stretch->count == STRETCH_MAX || (run->page != stretch->page && !run->vertical)) {
        sending_resolve(tracer);
    }
    memory_catch_up(tracer);
    for (unsigned bit = 0; stretch->count == 0 && bit < BYTE_BITS * (unsigned)ram->cell_bytes; bit++) {
        stretch->shifts[bit] = (uint8_t)__builtin_ctz(ram->arrange(machine->chip.reg, (uint16_t)(1U << bit)));
    }
    stretch->page = run->page;
    stretch->bytes[stretch->count] = byte;
    stretch->cells[stretch->count] = (uint16_t)cell;
    stretch->is_high[stretch->count] = machine->chip.mid_cell;
    stretch->senders[stretch->count++] = calls_keep_current(tracer);
    it->rounds[cell] = machine->chip.mid_cell ? it->rounds[cell] : it->round;
    it->sent++;
}

/* The stamp of a cell moves with it when the chip scrolls, so it is made to hold where the cell was written.
 */
void tracer_step(tracer_t *tracer, machine_t *machine, const event_t *event)
{
    sending_state_t *it = &tracer->sending;
    const size_t cell = next_cell(&machine->chip);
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

bool tracer_comes_round(const tracer_t *tracer, const machine_t *machine)
{
    const size_t cell = next_cell(&machine->chip);
    return cell < RAM_CELLS_MAX && tracer->sending.rounds[cell] == tracer->sending.round;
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
