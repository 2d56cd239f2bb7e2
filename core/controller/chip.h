/* One controller, as a plain value: copying it is a snapshot. Its only pointers lead to constant tables.
 *
 * Call chip_run_until() first, so that rows already scanned keep the old picture, then apply the input. */
#ifndef CORE_CONTROLLER_CHIP_H
#define CORE_CONTROLLER_CHIP_H

#include "core/controller/controller.h"

/* What differs between two modules with the same chip. */
typedef struct {
    ps_t turn_on_delay; /* tAF */
    double clock_factor;
    uint8_t phase_clocks; /* for each count in the phase registers */
} chip_traits_t;

typedef struct {
    uint8_t slot;    /* the position in the frame that is being driven */
    ps_t due;        /* when the next slot begins */
    ps_t period;     /* of a slot, by the present registers */
    uint64_t frame;  /* frames begun */
    ps_t outputs_at; /* when SEG and COM come on */
    bool has_lit;    /* they have been on since the last reset */
} scan_t;

/* A one-column scroll, which waits for the next frame. */
typedef struct {
    bool pending, left;
    bool blanks; /* a black column comes in, and not the one that went out */
    ram_area_t area;
} shift_t;

typedef struct {
    uint32_t scroll_frames; /* since the last step */
    uint64_t scroll_steps;
    uint8_t lift; /* rows by which the scroll area has moved up */
    uint64_t fade_frames;
    shift_t shift;
} motion_t;

struct chip {
    const controller_t *controller;
    chip_traits_t traits;
    ps_t now;
    uint8_t reg[REG_COUNT];
    instruction_t instruction;   /* being received, or else the last one */
    uint8_t rows[UINT8_MAX + 1]; /* caches controller_row() for each opcode; 0 until it is first sent */
    uint8_t read_latch;
    uint8_t modify_column, modify_page; /* the pointer when read-modify-write began */
    bool mid_cell;                      /* one byte of a cell of two has been written or read */
    uint8_t first_byte;                 /* that byte, if it was written */
    scan_t scan;
    motion_t motion;
    /* Only as much of these as the chip has is ever touched. */
    uint8_t gddram[GDDRAM_MAX];
    stamp_t stamps[RAM_CELLS_MAX];
};

typedef enum { DECODE_LOCKED, DECODE_UNKNOWN, DECODE_PENDING, DECODE_DONE } decode_t;

void chip_init(chip_t *chip, const controller_t *controller, chip_traits_t traits);
void chip_reset(chip_t *chip); /* RES#, which leaves RAM alone */
decode_t chip_command(chip_t *chip, uint8_t byte);

/* Ends a command early, because an opcode has come while it waits for arguments that go as data. */
void chip_cut_short(chip_t *chip);

uint8_t chip_status(const chip_t *chip);

/* Whether data would reach RAM. `access` is COMMAND_WRITES or COMMAND_READS. */
static inline bool chip_ram_open(const chip_t *chip, command_flag_t access)
{
    const command_t *last = chip->instruction.command;
    return !chip->controller->arguments_as_data || (last && last->flags & access);
}

/* Whether a byte with D/C high would be an argument. */
static inline bool chip_wants_data(const chip_t *chip)
{
    return chip->controller->arguments_as_data && instruction_pending(&chip->instruction);
}

static inline bool chip_outputs_on(const chip_t *chip)
{
    return chip->reg[REG_DISPLAY_ON] && chip->now >= chip->scan.outputs_at;
}

#endif
