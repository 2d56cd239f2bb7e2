#include "core/rules/common/burst.h"

#include "core/controller/scan.h"

#include <string.h>

/* On turned RAM the columns are COM lines, so the scan decides which of them the glass shows. If those are
 * not one unbroken range, all columns count as shown. */
static void find_scanned_columns(const machine_t *machine, unsigned ends[2])
{
    const chip_t *chip = &machine->chip;
    const glass_t *glass = &machine->setup->module.glass;
    const unsigned last = glass_rows(glass) - 1;
    bool together = true;
    for (unsigned i = 0; i < 2; i++) {
        const int slot = scan_slot_of_pin(chip->controller, chip->reg, glass->pin_of_row[i ? last : 0]);
        together &= slot != NOT_SCANNED;
        ends[i] = scan_line(chip, (unsigned)MAX(slot, 0));
    }
    if (!together || MAX(ends[0], ends[1]) - MIN(ends[0], ends[1]) != last) {
        ends[0] = 0;
        ends[1] = chip->controller->columns - 1U;
    }
}

void glass_seg_addresses(const module_t *module, const uint8_t reg[REG_COUNT], unsigned ends[2])
{
    const unsigned size = ram_cell_segs(module->controller->ram);
    const unsigned top = controller_segs(module->controller) - 1;
    for (unsigned i = 0; i < 2; i++) {
        const unsigned seg = glass_seg(&module->glass, i * (glass_row_length(&module->glass) - 1));
        ends[i] = (reg[REG_SEG_REMAP] ? top - seg : seg) / size;
    }
}

area_t glass_area(const machine_t *machine)
{
    const module_t *module = &machine->setup->module;
    const ram_layout_t *ram = module->controller->ram;
    unsigned ends[2];
    if (ram->turned) {
        find_scanned_columns(machine, ends);
    } else {
        glass_seg_addresses(module, machine->chip.reg, ends);
    }
    const unsigned down = ram->turned ? glass_row_length(&module->glass) : glass_rows(&module->glass);
    return (area_t){
        .first_column = (uint8_t)MIN(ends[0], ends[1]),
        .last_column = (uint8_t)MAX(ends[0], ends[1]),
        .first_page = 0,
        .last_page = (uint8_t)((down - 1) / ram->page_pixels),
        .cell_bytes = ram->cell_bytes,
    };
}

words_t pages_text(const controller_t *controller, pages_t pages)
{
    unsigned first = COM_MAX;
    unsigned last = 0;
    for (unsigned page = 0; page < controller->pages; page++) {
        if (pages_has(&pages, page)) {
            first = MIN(first, page);
            last = page;
        }
    }
    return first == last ? words("%s %u", controller->ram->page_name, first)
                         : words("%ss %u to %u", controller->ram->page_name, first, last);
}

/* A window that ends before it starts is measured round the edge of RAM, which is how the pointer goes. */
static void measure_window(burst_t *burst, const controller_t *controller, ram_run_t run)
{
    const area_t *window = &burst->window;
    const unsigned page_mask = controller->pages - 1U;
    const unsigned width = ((window->last_column - window->first_column) & controller->column_mask) + 1U;
    const unsigned height = ((unsigned)(window->last_page - window->first_page) & page_mask) + 1U;
    const unsigned x = (run.column - window->first_column) & controller->column_mask;
    const unsigned y = (unsigned)(run.page - window->first_page) & page_mask;
    const bool vertical = burst->mode == ADDRESSING_VERTICAL;
    burst->line = (vertical ? height : width) * window->cell_bytes;
    burst->size = width * height * window->cell_bytes;
    if (x < width && y < height) {
        const unsigned cells_before = vertical ? x * height + y : y * width + x;
        burst->offset = cells_before * window->cell_bytes + run.second;
    }
}

/* The addresses that the pointer can reach from where this run begins. */
static area_t pointer_window(const chip_t *chip, ram_run_t run)
{
    area_t window = {
        .first_column = chip->reg[REG_COLUMN_START],
        .last_column = chip->reg[REG_COLUMN_END],
        .first_page = chip->reg[REG_PAGE_START],
        .last_page = chip->reg[REG_PAGE_END],
        .cell_bytes = chip->controller->ram->cell_bytes,
    };
    if (chip->reg[REG_ADDRESSING] == ADDRESSING_PAGE) {
        window.first_page = window.last_page = run.page;
    } else if (chip->controller->pointer_stays) {
        window.first_column = window.last_column = run.column;
    }
    return window;
}

void burst_open(burst_t *burst, const burst_t *previous, uint8_t placed, const machine_t *machine,
                const event_t *event)
{
    const uint8_t *reg = machine->chip.reg;
    const ram_run_t run = machine->step.run;
    const controller_t *controller = machine->chip.controller;
    *burst = (burst_t){
        .place = place_of(event),
        .mode = reg[REG_ADDRESSING],
        .placed = previous ? previous->placed : placed,
        .column = previous ? previous->column : run.column,
        .page = previous ? previous->page : run.page,
        .window = pointer_window(&machine->chip, run),
        .glass = glass_area(machine),
        .before = previous ? previous->before + previous->bytes : 0,
        .first_value = event->bytes[0],
        .chunks = {.even = true, .split_at_laps = true},
    };
    measure_window(burst, controller, run);
}

static void count_chunks(burst_t *burst, size_t count, bool new_transfer, bool lapped)
{
    chunks_t *chunks = &burst->chunks;
    if (new_transfer || chunks->count == 0) {
        chunks->even &= chunks->last == chunks->first;
        chunks->count++;
        chunks->last = 0;
    } else if (lapped && (burst->offset + burst->bytes) % burst->size == 0) {
        chunks->split_at_laps = false;
    }
    chunks->last += count;
    if (chunks->count == 1) {
        chunks->first = chunks->last;
    }
}

/* How many cells along a run its byte `i` lies. A cell has one byte or two. */
static unsigned cell_along(const burst_t *burst, unsigned i)
{
    return i >> (burst->window.cell_bytes - 1);
}

static void count_hidden(burst_t *burst, ram_run_t run, const uint8_t *bytes)
{
    for (unsigned i = 0; i < run.count; i++) {
        const unsigned column = run.column + (run.vertical ? 0 : cell_along(burst, i));
        if (bytes[i] && (column < burst->glass.first_column || column > burst->glass.last_column)) {
            burst->hidden_varies |= burst->hidden > 0 && bytes[i] != burst->hidden_value;
            burst->hidden++;
            burst->hidden_value = bytes[i];
        }
    }
}

/* Compares each byte with the next, which memcmp() does faster than a loop. `count` is at least 1. */
static bool are_all(const uint8_t *bytes, size_t count, uint8_t value)
{
    return bytes[0] == value && memcmp(bytes, bytes + 1, count - 1) == 0;
}

static size_t count_leading(const uint8_t *bytes, size_t count, uint8_t value)
{
    if (are_all(bytes, count, value)) {
        return count;
    }
    size_t same = 0;
    while (same < count && bytes[same] == value) {
        same++;
    }
    return same;
}

static void mark_pages(burst_t *burst, ram_run_t run, const uint8_t *bytes, bool ink)
{
    for (unsigned i = 0; i < (run.vertical ? run.count : 1U); i++) {
        pages_add(&burst->pages, run.page + cell_along(burst, i));
        if (run.vertical ? bytes[i] : ink) {
            pages_add(&burst->inked, run.page + cell_along(burst, i));
        }
    }
}

/* Returns whether the line has any ink: a byte other than 00. */
static bool add_line(burst_t *burst, ram_run_t run, const uint8_t *bytes)
{
    const bool ink = !are_all(bytes, run.count, 0);
    const unsigned last_column = run.column + (run.vertical ? 0U : cell_along(burst, run.count - 1U));
    if (run.column < burst->glass.first_column || last_column > burst->glass.last_column) {
        count_hidden(burst, run, bytes);
    }
    mark_pages(burst, run, bytes, ink);
    return ink;
}

void burst_add(burst_t *burst, const machine_t *machine, const uint8_t *bytes, bool new_transfer)
{
    const size_t count = machine->step.count;
    const bool lapped = burst->offset + burst->bytes >= burst->size;
    ram_run_t run = machine->step.run;
    bool ink = false;
    count_chunks(burst, count, new_transfer, lapped);
    for (size_t done = 0; done < count; done += run.count) {
        ink |= add_line(burst, run, bytes + done);
        run.page++;
    }
    if (burst->fill == burst->bytes) {
        burst->fill += count_leading(bytes, count, burst->first_value);
    }
    burst->bytes += count;
    if (run.changed) {
        burst->last_change = burst->bytes;
    }
    if (ink && lapped) {
        burst->last_ink = burst->bytes;
    }
    burst->last_at = machine->chip.now;
    burst->lit |= machine->chip.reg[REG_DISPLAY_ON];
}

uint32_t burst_goal(const burst_t *burst)
{
    const area_t *window = &burst->window;
    const bool vertical = burst->mode == ADDRESSING_VERTICAL;
    const bool by_cursor = burst->placed & PLACED_COLUMN && !(burst->placed & PLACED_WINDOW);
    if (!vertical && (by_cursor || burst->mode == ADDRESSING_PAGE)) {
        const unsigned last = MIN(window->last_column, burst->glass.last_column);
        return burst->column <= last ? last - burst->column + 1 : 0;
    }
    /* Adafruit's window is eight pages tall on any glass. */
    const bool too_tall =
        window->first_page <= burst->glass.last_page && window->last_page > burst->glass.last_page;
    if (too_tall && !vertical) {
        return burst->line * (burst->glass.last_page - window->first_page + 1U);
    }
    return burst->size;
}
