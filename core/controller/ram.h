/* GDDRAM and its address pointer.
 *
 * A column and a page address one cell, which is a byte on most chips. Cells are kept in the order of the SEG
 * pins, because remapping acts on the way into RAM: what is already drawn stays put (SSD1306 10.1.8). The
 * pointer and the window hold addresses, as the firmware sent them. */
#ifndef CORE_CONTROLLER_RAM_H
#define CORE_CONTROLLER_RAM_H

#include "core/controller/command.h"

enum { GDDRAM_MAX = 30720, RAM_CELLS_MAX = 15360, SEG_MAX = 480, COM_MAX = 128 };

/* Each cell has a stamp, which says who wrote it and under which remap. It is 0 if nobody has written it. */
typedef uint32_t stamp_t;
enum { STAMP_SEG_REMAP = 1, STAMP_NIBBLE_REMAP = 2, STAMP_WRITTEN = 4, STAMP_AUTHOR_SHIFT = 3 };

/* Bytes that went to consecutive addresses along the pointer's fast axis. */
typedef struct {
    uint8_t column, page;
    uint8_t count;
    bool vertical;
    bool changed; /* RAM held something else before */
    bool second;  /* it is the second byte of its cell */
} ram_run_t;

/* A rectangle of addresses, both ends included. */
typedef struct {
    uint8_t first_column, last_column, first_page, last_page;
} ram_area_t;

/* Where a pixel is kept. */
typedef struct {
    uint16_t cell;
    uint8_t shift;
} ram_place_t;

typedef struct {
    const char *page_name;
    uint8_t bits;                       /* to a pixel */
    uint8_t column_pixels, page_pixels; /* the size of a cell */
    uint8_t cell_bytes;
    bool turned; /* a column is a COM line and pages run along the SEG pins, not the other way round */

    /* Turns a cell as it is sent into a cell as it is kept, under the present remap; or back. */
    uint16_t (*arrange)(const uint8_t reg[REG_COUNT], uint16_t cell);
    void (*write)(chip_t *chip, const uint8_t *bytes, size_t count, uint32_t author, ram_run_t *done);
    void (*fetch)(const chip_t *chip, unsigned line, uint8_t levels[SEG_MAX]);
    /* Scrolls an area sideways by `steps`, after `done` earlier steps. NULL if the chip cannot scroll. */
    void (*rotate)(chip_t *chip, ram_area_t area, bool left, uint64_t done, uint64_t steps);
} ram_layout_t;

extern const ram_layout_t ram_pages;   /* a byte is eight pixels, on one SEG pin */
extern const ram_layout_t ram_turned;  /* a byte is eight pixels, on one COM pin */
extern const ram_layout_t ram_nibbles; /* a byte is two pixels, on one COM pin */
extern const ram_layout_t ram_words;   /* two bytes are four pixels, on one COM pin */

/* Fills RAM with the noise of power-up, which is the same every time. */
void ram_scramble(chip_t *chip);

/* The byte under the pointer, as a read would give it; and a read, which moves the pointer. */
uint8_t ram_peek(const chip_t *chip);
uint8_t ram_read(chip_t *chip);

void ram_blank(chip_t *chip, unsigned column, unsigned page);

/* The cell that an address reaches under the present remap, and the one at the other end of the SEG pins. */
size_t ram_cell(const chip_t *chip, unsigned column, unsigned page);
size_t ram_opposite(const controller_t *controller, size_t cell);

/* What a cell holds, with the pixel of its lowest SEG pin in the low bits. */
uint16_t ram_value(const chip_t *chip, size_t cell);

ram_place_t ram_locate(const controller_t *controller, unsigned seg, unsigned line);
uint8_t ram_level(const chip_t *chip, ram_place_t place);

/* The low bits of the stamp that a write would leave now. */
stamp_t ram_remap_stamp(const chip_t *chip);

static inline unsigned ram_cell_segs(const ram_layout_t *ram)
{
    return ram->turned ? ram->page_pixels : ram->column_pixels;
}

static inline unsigned ram_cell_lines(const ram_layout_t *ram)
{
    return ram->turned ? ram->column_pixels : ram->page_pixels;
}

/* The cell under the pointer, or RAM_CELLS_MAX if that is past the last column. */
size_t ram_next_cell(const chip_t *chip);

#endif
