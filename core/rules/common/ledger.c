#include "core/rules/common/ledger.h"

#include "core/controller/scan.h"

#include <string.h>

/* About half a frame: what stands for this long before it is overwritten may have been seen. */
#define PAUSE (5 * MILLISECOND)

void ledger_init(ledger_t *ledger, const machine_t *machine)
{
    *ledger = (ledger_t){.used = machine->chip.reg[REG_DISPLAY_ON], .last_lit = LONG_AGO};
}

void ledger_begin(ledger_t *ledger, const event_t *event)
{
    ledger->transfer = (transfer_t){(uint8_t)(event->value & 0x7F), true, event->nacked, event->reading};
}

/* ---- What is on show ---- */

pages_t pages_in_view(const module_t *module, const uint8_t reg[REG_COUNT])
{
    const controller_t *controller = module->controller;
    pages_t pages = {{0}};
    unsigned ends[2];
    if (controller->ram->turned) {
        glass_seg_addresses(module, reg, ends);
        for (unsigned page = MIN(ends[0], ends[1]); page <= MAX(ends[0], ends[1]); page++) {
            pages_add(&pages, page);
        }
        return pages;
    }
    for (unsigned y = 0; y < glass_rows(&module->glass); y++) {
        const int slot = scan_slot_of_pin(controller, reg, module->glass.pin_of_row[y]);
        if (slot != NOT_SCANNED) {
            pages_add(&pages, ((unsigned)slot + reg[REG_START_LINE]) % controller->coms /
                                  controller->ram->page_pixels);
        }
    }
    return pages;
}

void ledger_show(ledger_t *ledger, const module_t *module, const uint8_t reg[REG_COUNT])
{
    if (reg[REG_DISPLAY_ON] && ledger_has_picture(ledger)) {
        ledger->ram.shown = pages_union(ledger->ram.shown, pages_in_view(module, reg));
    }
}

/* RAM out of view is a second buffer, or a ticker's, once the view has moved to it. */
static void follow_view(ledger_t *ledger, const machine_t *machine)
{
    const uint8_t *reg = machine->chip.reg;
    const uint8_t *before = machine->step.before;
    const bool lifts = reg[REG_SCROLLING] && !before[REG_SCROLLING] && reg[REG_SCROLL_ROWS];
    const bool moves =
        lifts || reg[REG_START_LINE] != before[REG_START_LINE] || reg[REG_OFFSET] != before[REG_OFFSET];
    if (moves || reg[REG_DISPLAY_ON] != before[REG_DISPLAY_ON]) {
        ledger_show(ledger, &machine->setup->module, before);
    }
    if (moves) {
        ledger->ram.moves += ledger_has_picture(ledger);
        ledger->ram.since_moved = (pages_t){{0}};
    }
    if (lifts) {
        memset(&ledger->ram.shown, UINT8_MAX, sizeof ledger->ram.shown);
    }
    ledger->burst.lit |= reg[REG_DISPLAY_ON];
}

/* ---- Data ---- */

bool ledger_close(ledger_t *ledger, closed_t how)
{
    burst_t *burst = &ledger->burst;
    ram_account_t *ram = &ledger->ram;
    if (burst->bytes == 0) {
        return false;
    }
    ram->written = pages_union(ram->written, burst->pages);
    ram->drawn = ledger_drawn(ledger);
    if (burst->bytes >= area_width(burst->glass)) {
        ram->since_moved = pages_union(ram->since_moved, burst->pages);
    }
    ram->drawn_at = burst_is_fill(burst) ? ram->drawn_at : burst->last_at;
    ledger->bursts++;
    ledger->uneven_bursts += how == CLOSED_BY_MOVE && burst->before + burst->bytes != burst_goal(burst);
    ledger->closed = *burst;
    ledger->closed.closed = how;
    burst->bytes = burst->fill = 0;
    burst->first_value = 0;
    return true;
}

static bool enter_data(ledger_t *ledger, const machine_t *machine, const event_t *event)
{
    burst_t *burst = &ledger->burst;
    /* On a slow bus a byte can take longer than a pause, and is none. */
    const ps_t byte_time =
        MAX(event->step, bus_info[machine->setup->bus].byte_cycles * machine->setup->cycle);
    const bool paused = burst->bytes && event->at - burst->last_at >= PAUSE + 4 * byte_time &&
                        ledger_close(ledger, CLOSED_BY_PAUSE);
    if (burst->bytes == 0) {
        ledger->ram.first_drawn_at = pages_count(ledger->ram.drawn) ? ledger->ram.first_drawn_at : event->at;
        ledger->ram.remaps |= (uint8_t)(1U << ram_remap_stamp(&machine->chip));
        burst_open(burst, paused ? &ledger->closed : NULL, ledger->prelude.placed, machine, event);
    }
    burst_add(burst, machine, event->bytes, !ledger->transfer.has_data);
    ledger->transfer.has_data = true;
    return paused;
}

/* ---- Commands ---- */

uint8_t command_places(const command_t *command)
{
    switch (command->fields[0].reg) {
    case REG_COLUMN_START: return PLACED_COLUMN_WINDOW;
    case REG_PAGE_START: return PLACED_PAGE_WINDOW;
    case REG_COLUMN_LOW:
    case REG_COLUMN_HIGH: return PLACED_COLUMN;
    case REG_PAGE: return PLACED_PAGE;
    default: return 0;
    }
}

bool ledger_command(ledger_t *ledger, const machine_t *machine, const command_t *command)
{
    const uint8_t *reg = machine->chip.reg;
    const uint8_t *before = machine->step.before;
    const uint8_t places = command_places(command);
    prelude_t *prelude = &ledger->prelude;
    const uint8_t rival = places == PLACED_COLUMN          ? PLACED_COLUMN_WINDOW
                          : places == PLACED_COLUMN_WINDOW ? PLACED_COLUMN
                                                           : 0;
    /* A start-up turns the display off, or blanks it, and then on again, so a plain switch is never wasted.
     */
    const bool is_switch = command->fields[0].reg >= REG_DISPLAY_ON &&
                           command->fields[0].reg <= REG_INVERSE && machine->chip.instruction.length == 1;
    ledger->wasted += (prelude->set[command->fields[0].reg] && !is_switch) || prelude->placed & rival;
    for (size_t i = 0; i < COMMAND_FIELDS_MAX && command->fields[i].reg; i++) {
        const reg_t it = command->fields[i].reg;
        ledger->set_by[it] = ledger->opcode_place;
        ledger->is_set[it] = prelude->set[it] = true;
    }
    if (places && !prelude->placed) {
        prelude->place = ledger->opcode_place;
    }
    prelude->replaced = prelude->placed & places;
    prelude->placed |= places;
    follow_view(ledger, machine);
    const bool turns = reg[REG_SEG_REMAP] != before[REG_SEG_REMAP] ||
                       reg[REG_NIBBLE_REMAP] != before[REG_NIBBLE_REMAP] ||
                       reg[REG_ADDRESSING] != before[REG_ADDRESSING] || reg[REG_MODIFY] != before[REG_MODIFY];
    return (places || turns) && ledger_close(ledger, CLOSED_BY_MOVE);
}

bool ledger_bytes(ledger_t *ledger, const machine_t *machine, const event_t *event)
{
    const step_t *step = &machine->step;
    transfer_t *transfer = &ledger->transfer;
    if (event->kind == EVENT_READ) {
        return step->kind == STEP_RAM_READ && ledger_close(ledger, CLOSED_BY_CUT); /* it moves the pointer */
    }
    for (size_t i = 0; transfer->length + i < sizeof transfer->head && i < step->count; i++) {
        transfer->head[transfer->length + i] = event->bytes[i];
    }
    transfer->length += step->count;
    ledger->reached |= step->kind != STEP_ELSEWHERE && step->kind != STEP_CONTROL;
    ledger->used |= step->kind == STEP_COMMAND || step->kind == STEP_DATA;
    if (step->kind == STEP_DATA) {
        return enter_data(ledger, machine, event);
    }
    if (!step_is_command_byte(step)) {
        return false;
    }
    ledger->prelude.bytes++;
    transfer->has_data = false;
    if (machine->chip.instruction.count == 1) {
        ledger->opcode_place = place_of(event);
    }
    return step->kind == STEP_COMMAND && ledger_command(ledger, machine, machine->chip.instruction.command);
}

bool ledger_restart(ledger_t *ledger, const machine_t *machine, const event_t *event)
{
    const bool closed = ledger_close(ledger, CLOSED_BY_CUT);
    ledger_show(ledger, &machine->setup->module, machine->step.before);
    memset(ledger->is_set, 0, sizeof ledger->is_set);
    ledger->prelude = (prelude_t){0};
    if (ledger->used) {
        ledger->restarted = true;
        ledger->restart_place = place_of(event);
    }
    ledger->used = false;
    return closed;
}
