#include "core/controller/ram.h"

#include "core/controller/chip.h"

#include <string.h>

void ram_scramble(chip_t *chip)
{
    const size_t cells = controller_cells(chip->controller);
    const size_t size = cells * chip->controller->ram->cell_bytes;
    /* A linear congruential generator with a fixed seed. Each of its values is mixed down to a byte. */
    uint32_t noise = 0x1306;
    for (size_t i = 0; i < size; i++) {
        noise = noise * 1664525U + 1013904223U;
        chip->gddram[i] = (uint8_t)((noise ^ noise >> 13) * 0x9E3779B1U >> 24);
    }
    memset(chip->stamps, 0, cells * sizeof(stamp_t));
}

stamp_t ram_remap_stamp(const chip_t *chip)
{
    return STAMP_WRITTEN | (chip->reg[REG_SEG_REMAP] ? STAMP_SEG_REMAP : 0U) |
           (chip->reg[REG_NIBBLE_REMAP] ? STAMP_NIBBLE_REMAP : 0U);
}

/* ---- Cells ---- */

size_t ram_cell(const chip_t *chip, unsigned column, unsigned page)
{
    const controller_t *controller = chip->controller;
    const bool remapped = chip->reg[REG_SEG_REMAP];
    if (remapped && controller->ram->turned) {
        page = controller->pages - 1U - page;
    } else if (remapped) {
        column = controller->columns - 1U - column;
    }
    return (size_t)page * controller->columns + column;
}

size_t ram_opposite(const controller_t *controller, size_t cell)
{
    const size_t columns = controller->columns;
    const size_t page = cell / columns;
    const size_t column = cell % columns;
    if (controller->ram->turned) {
        return (controller->pages - 1 - page) * columns + column;
    }
    return page * columns + (columns - 1 - column);
}

uint16_t ram_value(const chip_t *chip, size_t cell)
{
    if (chip->controller->ram->cell_bytes == 1) {
        return chip->gddram[cell];
    }
    return (uint16_t)(chip->gddram[2 * cell] | chip->gddram[2 * cell + 1] << 8);
}

ram_place_t ram_locate(const controller_t *controller, unsigned seg, unsigned line)
{
    const ram_layout_t *ram = controller->ram;
    const unsigned across = seg / ram_cell_segs(ram);
    const unsigned down = line / ram_cell_lines(ram);
    const unsigned page = ram->turned ? across : down;
    const unsigned column = ram->turned ? down : across;
    const unsigned shift = seg % ram_cell_segs(ram) * ram->bits + line % ram_cell_lines(ram);
    return (ram_place_t){.cell = (uint16_t)(page * controller->columns + column), .shift = (uint8_t)shift};
}

uint8_t ram_level(const chip_t *chip, ram_place_t place)
{
    return (uint8_t)(ram_value(chip, place.cell) >> place.shift) & controller_top_level(chip->controller);
}

/* ---- The pointer ---- */

typedef struct {
    reg_t pointer, start, end;
} axis_t;

static const axis_t columns = {REG_COLUMN, REG_COLUMN_START, REG_COLUMN_END};
static const axis_t pages = {REG_PAGE, REG_PAGE_START, REG_PAGE_END};

/* Moves the pointer `count` addresses along one axis, and returns whether it wrapped to the start of the
 * window. Assumed: it wraps only when it equals the window's end, so outside its window it counts on until
 * the counter overflows. */
static bool step(chip_t *chip, const axis_t *axis, unsigned count)
{
    const unsigned mask = axis == &columns ? chip->controller->column_mask : chip->controller->pages - 1U;
    const unsigned last = chip->reg[axis->pointer] + count - 1;
    const bool wraps = last == chip->reg[axis->end];
    chip->reg[axis->pointer] = wraps ? chip->reg[axis->start] : (uint8_t)((last + 1) & mask);
    return wraps;
}

/* Moves the pointer over as many of `count` cells as lie in a straight line, all inside RAM or
 * all outside. */
static inline __attribute__((always_inline)) ram_run_t advance(chip_t *chip, size_t count)
{
    const bool vertical = chip->reg[REG_ADDRESSING] == ADDRESSING_VERTICAL;
    const axis_t *fast = vertical ? &pages : &columns;
    const unsigned size = vertical ? chip->controller->pages : chip->controller->columns;
    const unsigned from = chip->reg[fast->pointer];
    const unsigned edge = from < size ? size : from + 1; /* outside RAM, a run is one cell */
    const unsigned stop = from <= chip->reg[fast->end] ? MIN(chip->reg[fast->end] + 1U, edge) : edge;
    ram_run_t run = {.column = chip->reg[REG_COLUMN],
                     .page = chip->reg[REG_PAGE],
                     .count = (uint8_t)MIN(count, stop - from),
                     .vertical = vertical};
    const bool wrapped = step(chip, fast, run.count);
    if (wrapped && chip->reg[REG_ADDRESSING] != ADDRESSING_PAGE && !chip->controller->pointer_stays) {
        step(chip, vertical ? &columns : &pages, 1);
    }
    return run;
}

/* ---- Writing and reading ---- */

/* Copies bytes in reverse order, eight at a time while it can. Like the other functions here that copy or
 * store, it returns whether it changed anything. */
static bool copy_reversed(uint8_t *to, const uint8_t *from, size_t count)
{
    uint64_t changes = 0;
    for (; count >= sizeof(uint64_t); count -= sizeof(uint64_t), from += sizeof(uint64_t)) {
        uint64_t word = 0;
        uint64_t old = 0;
        memcpy(&word, from, sizeof word);
        memcpy(&old, to + count - sizeof word, sizeof word);
        word = __builtin_bswap64(word);
        changes |= word ^ old;
        memcpy(to + count - sizeof word, &word, sizeof word);
    }
    for (; count > 0; from++) {
        count--;
        changes |= to[count] ^ *from;
        to[count] = *from;
    }
    return changes;
}

static bool copy_forward(uint8_t *to, const uint8_t *from, size_t count)
{
    const bool changes = memcmp(to, from, count) != 0;
    memcpy(to, from, count);
    return changes;
}

static bool store_across(chip_t *chip, ram_run_t run, const uint8_t *bytes, stamp_t stamp)
{
    const bool mirrored = chip->reg[REG_SEG_REMAP];
    const size_t first = ram_cell(chip, mirrored ? run.column + run.count - 1U : run.column, run.page);
    for (size_t i = 0; i < run.count; i++) {
        chip->stamps[first + i] = stamp;
    }
    uint8_t *to = &chip->gddram[first];
    return mirrored ? copy_reversed(to, bytes, run.count) : copy_forward(to, bytes, run.count);
}

static bool store_down(chip_t *chip, ram_run_t run, const uint8_t *bytes, stamp_t stamp)
{
    bool changes = false;
    for (unsigned i = 0; i < run.count; i++) {
        const size_t cell = ram_cell(chip, run.column, run.page + i);
        changes |= chip->gddram[cell] != bytes[i];
        chip->gddram[cell] = bytes[i];
        chip->stamps[cell] = stamp;
    }
    return changes;
}

static uint8_t swap_nibbles(uint8_t byte)
{
    return (uint8_t)(byte << 4 | byte >> 4);
}

/* The quick way, for a layout whose cells are single bytes along the SEG pins. */
static void write_bytes(chip_t *chip, const uint8_t *bytes, size_t count, uint32_t author, ram_run_t *done)
{
    const ram_run_t run = advance(chip, count);
    const stamp_t stamp = author << STAMP_AUTHOR_SHIFT | ram_remap_stamp(chip);
    uint8_t swapped[UINT8_MAX];
    *done = run;
    if (run.column >= chip->controller->columns) {
        return; /* the SH1106's counter reaches 255, its RAM only 131 */
    }
    if (chip->reg[REG_NIBBLE_REMAP]) {
        for (size_t i = 0; i < run.count; i++) {
            swapped[i] = swap_nibbles(bytes[i]);
        }
        bytes = swapped;
    }
    done->changed =
        run.vertical ? store_down(chip, run, bytes, stamp) : store_across(chip, run, bytes, stamp);
}

static bool store_cell(chip_t *chip, size_t cell, uint16_t sent, stamp_t stamp)
{
    const ram_layout_t *ram = chip->controller->ram;
    const uint16_t value = ram->arrange(chip->reg, sent);
    const bool changes = ram_value(chip, cell) != value;
    for (size_t i = 0; i < ram->cell_bytes; i++) {
        chip->gddram[cell * ram->cell_bytes + i] = (uint8_t)(value >> 8 * i);
    }
    chip->stamps[cell] = stamp;
    return changes;
}

/* Assumed: a cell of two bytes is stored only when both have come. */
static void write_cells(chip_t *chip, const uint8_t *bytes, size_t count, uint32_t author, ram_run_t *done)
{
    const size_t size = chip->controller->ram->cell_bytes;
    const stamp_t stamp = author << STAMP_AUTHOR_SHIFT | ram_remap_stamp(chip);
    const uint8_t pair[2] = {chip->first_byte, bytes[0]};
    const bool second = chip->mid_cell;
    chip->mid_cell = !second && count < size;
    if (chip->mid_cell) {
        chip->first_byte = bytes[0];
        *done = (ram_run_t){.column = chip->reg[REG_COLUMN],
                            .page = chip->reg[REG_PAGE],
                            .count = 1,
                            .vertical = chip->reg[REG_ADDRESSING] == ADDRESSING_VERTICAL};
        return;
    }
    ram_run_t run = advance(chip, second ? 1 : MIN(count, UINT8_MAX) / size);
    const uint8_t *from = second ? pair : bytes;
    for (unsigned i = 0; i < run.count && run.column < chip->controller->columns; i++, from += size) {
        const unsigned column = run.vertical ? run.column : run.column + i;
        const unsigned page = run.vertical ? run.page + i : run.page;
        const uint16_t sent = (uint16_t)(size == 1 ? from[0] : from[0] << 8 | from[1]);
        run.changed |= store_cell(chip, ram_cell(chip, column, page), sent, stamp);
    }
    run.count = (uint8_t)(second ? 1 : run.count * size);
    run.second = second;
    *done = run;
}

uint8_t ram_peek(const chip_t *chip)
{
    const ram_layout_t *ram = chip->controller->ram;
    if (chip->reg[REG_COLUMN] >= chip->controller->columns) {
        return 0;
    }
    const size_t cell = ram_cell(chip, chip->reg[REG_COLUMN], chip->reg[REG_PAGE]);
    const uint16_t sent = ram->arrange(chip->reg, ram_value(chip, cell));
    const bool first_of_two = ram->cell_bytes > 1 && !chip->mid_cell;
    return (uint8_t)(first_of_two ? sent >> 8 : sent);
}

void ram_blank(chip_t *chip, unsigned column, unsigned page)
{
    const size_t cell = ram_cell(chip, column, page);
    chip->gddram[cell] = 0;
    chip->stamps[cell] = ram_remap_stamp(chip);
}

/* Reads pass through a latch, which is why the first after an address is a dummy (SSD1306 figure 8-1). */
uint8_t ram_read(chip_t *chip)
{
    const uint8_t byte = chip->read_latch;
    chip->read_latch = ram_peek(chip);
    chip->mid_cell = chip->controller->ram->cell_bytes > 1 && !chip->mid_cell;
    if (!chip->reg[REG_MODIFY] && !chip->mid_cell) {
        advance(chip, 1);
    }
    return byte;
}

/* ---- Scrolling, which turns RAM itself (SSD1306 10.2.3) ---- */

/* Rotates `count` items of `size` bytes by `by` places, towards the start if `down` and else towards the
 * end. */
static void turn(void *items, size_t size, size_t count, uint64_t by, bool down)
{
    uint8_t spare[SEG_MAX * sizeof(stamp_t)];
    const size_t places = count ? (size_t)(by % count) : 0;
    const size_t tail = size * (down ? count - places : places);
    const size_t head = size * count - tail;
    memcpy(spare, (uint8_t *)items + head, tail);
    memmove((uint8_t *)items + tail, items, head);
    memcpy(items, spare, tail);
}

static size_t first_cell(const chip_t *chip, ram_area_t area, unsigned page)
{
    return MIN(ram_cell(chip, area.first_column, page), ram_cell(chip, area.last_column, page));
}

/* Left and right are in column addresses, and not in SEG pins. The evidence is a report that 2D moves the
 * picture to the left on glass that is upright under A1. */
static void rotate_pages(chip_t *chip, ram_area_t area, bool left, uint64_t done, uint64_t steps)
{
    (void)done;
    const size_t width = area.last_column - area.first_column + 1U;
    const bool down = left != chip->reg[REG_SEG_REMAP];
    for (unsigned page = area.first_page; page <= area.last_page; page++) {
        const size_t cell = first_cell(chip, area, page);
        turn(&chip->gddram[cell], 1, width, steps, down);
        turn(&chip->stamps[cell], sizeof(stamp_t), width, steps, down);
    }
}

static void fetch_nibbles(const chip_t *chip, unsigned line, uint8_t levels[SEG_MAX])
{
    const size_t count = controller_segs(chip->controller) / 2;
    const uint8_t *cells = &chip->gddram[line * count];
    for (size_t i = 0; i < count; i++) {
        levels[2 * i] = cells[i] & 0x0F;
        levels[2 * i + 1] = cells[i] >> 4;
    }
}

/* A step is one pixel along the SEG pins (SSD1327 figure 9-16). A cell holds two pixels, so the stamps move
 * on every second step. */
static void rotate_nibbles(chip_t *chip, ram_area_t area, bool left, uint64_t done, uint64_t steps)
{
    const size_t width = area.last_column - area.first_column + 1U;
    for (unsigned page = area.first_page; page <= area.last_page; page++) {
        const size_t cell = first_cell(chip, area, page);
        uint8_t line[SEG_MAX] = {0};
        uint8_t *pixels = &line[2 * (cell % chip->controller->columns)];
        fetch_nibbles(chip, page, line);
        turn(pixels, 1, 2 * width, steps, left);
        for (size_t i = 0; i < width; i++) {
            chip->gddram[cell + i] = (uint8_t)(pixels[2 * i] | pixels[2 * i + 1] << 4);
        }
        turn(&chip->stamps[cell], sizeof(stamp_t), width, (done + steps) / 2 - done / 2, left);
    }
}

/* ---- The layouts ---- */

static void fetch_bits(const chip_t *chip, unsigned line, uint8_t levels[SEG_MAX])
{
    const size_t count = chip->controller->columns;
    const uint8_t *cells = &chip->gddram[line / 8 * count];
    for (size_t i = 0; i < count; i++) {
        levels[i] = (cells[i] >> (line % 8)) & 1;
    }
}

static void fetch_turned(const chip_t *chip, unsigned line, uint8_t levels[SEG_MAX])
{
    for (size_t seg = 0; seg < controller_segs(chip->controller); seg++) {
        const uint8_t cell = chip->gddram[seg / 8 * chip->controller->columns + line];
        levels[seg] = (cell >> (seg % 8)) & 1;
    }
}

static uint16_t arrange_page(const uint8_t reg[REG_COUNT], uint16_t cell)
{
    (void)reg;
    return cell;
}

/* SH1107 figure 10. Assumed: the remap acts on the way in, as it does on the other chips. */
static uint16_t arrange_turned(const uint8_t reg[REG_COUNT], uint16_t cell)
{
    return reg[REG_SEG_REMAP] ? bits_reversed((uint8_t)cell) : cell;
}

static uint16_t arrange_nibbles(const uint8_t reg[REG_COUNT], uint16_t cell)
{
    return reg[REG_NIBBLE_REMAP] ? swap_nibbles((uint8_t)cell) : cell;
}

/* SSD1322 figure 10-5: each of the two remaps reverses the four pixels. */
static uint16_t arrange_word(const uint8_t reg[REG_COUNT], uint16_t cell)
{
    if (reg[REG_SEG_REMAP] == reg[REG_NIBBLE_REMAP]) {
        return cell;
    }
    return (uint16_t)(swap_nibbles((uint8_t)cell) << 8 | swap_nibbles((uint8_t)(cell >> 8)));
}

/* clang-format off */
const ram_layout_t ram_pages = {
    .page_name = "page", .bits = 1, .column_pixels = 1, .page_pixels = 8, .cell_bytes = 1,
    .arrange = arrange_page, .write = write_bytes, .fetch = fetch_bits, .rotate = rotate_pages,
};
const ram_layout_t ram_turned = {
    .page_name = "page", .bits = 1, .column_pixels = 1, .page_pixels = 8, .cell_bytes = 1, .turned = true,
    .arrange = arrange_turned, .write = write_cells, .fetch = fetch_turned,
};
const ram_layout_t ram_nibbles = {
    .page_name = "row", .bits = 4, .column_pixels = 2, .page_pixels = 1, .cell_bytes = 1,
    .arrange = arrange_nibbles, .write = write_bytes, .fetch = fetch_nibbles, .rotate = rotate_nibbles,
};
const ram_layout_t ram_words = {
    .page_name = "row", .bits = 4, .column_pixels = 4, .page_pixels = 1, .cell_bytes = 2,
    .arrange = arrange_word, .write = write_cells, .fetch = fetch_nibbles,
};
/* clang-format on */

size_t ram_next_cell(const chip_t *chip)
{
    const bool exists = chip->reg[REG_COLUMN] < chip->controller->columns;
    return exists ? ram_cell(chip, chip->reg[REG_COLUMN], chip->reg[REG_PAGE]) : RAM_CELLS_MAX;
}
