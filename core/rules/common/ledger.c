#include "core/rules/common/ledger.h"

#include "core/controller/scan.h"

#include <string.h>

/* About half a frame: what stands for this long before it is overwritten may have been seen. */
#define PAUSE (5 * MILLISECOND)

enum { ADDRESS_MASK = 0x7F }; /* an I2C address has seven bits */

void ledger_init(ledger_t *ledger, const machine_t *machine)
{
    *ledger = (ledger_t){.used = machine->chip.reg[REG_DISPLAY_ON], .last_lit = LONG_AGO};
}

void ledger_begin(ledger_t *ledger, const event_t *event)
{
    ledger->transfer = (transfer_t){
        .address = (uint8_t)(event->value & ADDRESS_MASK),
        .open = true,
        .nacked = event->nacked,
        .reading = event->reading,
    };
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
            const unsigned line = ((unsigned)slot + reg[REG_START_LINE]) % controller->coms;
            pages_add(&pages, line / controller->ram->page_pixels);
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

/* RAM that is out of view may be a second buffer or a ticker's text, so this notes every page that the view
 * moves to. A vertical scroll counts as showing them all. */
static void follow_view(ledger_t *ledger, const machine_t *machine)
{
    const uint8_t *reg = machine->chip.reg;
    const uint8_t *before = machine->step.before;
    const bool starts_vertical_scroll = reg[REG_SCROLLING] && !before[REG_SCROLLING] && reg[REG_SCROLL_ROWS];
    const bool moves = starts_vertical_scroll || reg[REG_START_LINE] != before[REG_START_LINE] ||
                       reg[REG_OFFSET] != before[REG_OFFSET];
    if (moves || reg[REG_DISPLAY_ON] != before[REG_DISPLAY_ON]) {
        ledger_show(ledger, &machine->setup->module, before);
    }
    if (moves) {
        if (ledger_has_picture(ledger)) {
            ledger->ram.moves++;
        }
        ledger->ram.since_moved = (pages_t){{0}};
    }
    if (starts_vertical_scroll) {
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
    if (!burst_is_fill(burst)) {
        ram->drawn_at = burst->last_at;
    }
    ledger->bursts++;
    if (how == CLOSED_BY_MOVE && burst->before + burst->bytes != burst_goal(burst)) {
        ledger->uneven_bursts++;
    }
    ledger->closed = *burst;
    ledger->closed.closed = how;
    burst->bytes = burst->fill = 0;
    burst->first_value = 0;
    return true;
}

static bool enter_data(ledger_t *ledger, const machine_t *machine, const event_t *event)
{
    burst_t *burst = &ledger->burst;
    /* On a slow bus one byte can take longer than PAUSE, so the time of a few bytes is allowed on top. */
    const ps_t byte_time =
        MAX(event->step, bus_info[machine->setup->bus].byte_cycles * machine->setup->cycle);
    const bool paused = burst->bytes && event->at - burst->last_at >= PAUSE + 4 * byte_time;
    if (paused) {
        ledger_close(ledger, CLOSED_BY_PAUSE);
    }
    if (burst->bytes == 0) {
        if (pages_count(ledger->ram.drawn) == 0) {
            ledger->ram.first_drawn_at = event->at;
        }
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

/* Whether the command overrides one that no data has used yet. */
static bool overrides_unused(const prelude_t *prelude, const machine_t *machine, const command_t *command,
                             uint8_t places)
{
    const uint8_t first = command->fields[0].reg;
    /* A start-up turns the display off, or blanks it, and then on again, so a plain switch is
     * never wasted. */
    const bool is_switch =
        first >= REG_DISPLAY_ON && first <= REG_INVERSE && machine->chip.instruction.length == 1;
    if (prelude->set[first] && !is_switch) {
        return true;
    }
    /* A column and a column window both move the pointer, so each overrides the other. */
    switch (places) {
    case PLACED_COLUMN: return prelude->placed & PLACED_COLUMN_WINDOW;
    case PLACED_COLUMN_WINDOW: return prelude->placed & PLACED_COLUMN;
    default: return false;
    }
}

bool ledger_command(ledger_t *ledger, const machine_t *machine, const command_t *command)
{
    const uint8_t *reg = machine->chip.reg;
    const uint8_t *before = machine->step.before;
    const uint8_t places = command_places(command);
    prelude_t *prelude = &ledger->prelude;
    if (overrides_unused(prelude, machine, command, places)) {
        ledger->wasted++;
    }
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
    const bool changes_layout =
        reg[REG_SEG_REMAP] != before[REG_SEG_REMAP] || reg[REG_NIBBLE_REMAP] != before[REG_NIBBLE_REMAP] ||
        reg[REG_ADDRESSING] != before[REG_ADDRESSING] || reg[REG_MODIFY] != before[REG_MODIFY];
    if (!places && !changes_layout) {
        return false;
    }
    return ledger_close(ledger, CLOSED_BY_MOVE);
}

bool ledger_bytes(ledger_t *ledger, const machine_t *machine, const event_t *event)
{
    const step_t *step = &machine->step;
    transfer_t *transfer = &ledger->transfer;
    if (event->kind == EVENT_READ) {
        if (step->kind != STEP_RAM_READ) {
            return false;
        }
        return ledger_close(ledger, CLOSED_BY_CUT); /* a read of RAM moves the pointer */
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
    if (step->kind != STEP_COMMAND) {
        return false;
    }
    return ledger_command(ledger, machine, machine->chip.instruction.command);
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
