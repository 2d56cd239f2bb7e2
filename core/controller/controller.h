/* A controller_t describes one kind of chip, such as the SSD1306: its commands, its RAM, its clock and its
 * limits.
 *
 * It is constant data, in a file named after the chip. The state of a running chip is a chip_t (chip.h).
 * Shared code asks for a property in this table, and never for the chip's name. */
#ifndef CORE_CONTROLLER_CONTROLLER_H
#define CORE_CONTROLLER_CONTROLLER_H

#include "core/bus/bus.h"
#include "core/controller/command.h"
#include "core/controller/ram.h"

enum { CONTROLLER_TABLES = 3, OSCILLATOR_SETTINGS = 16 };

/* An argument that the datasheet does not allow, but that working drivers send. Position 0 is the opcode. */
typedef struct {
    uint8_t opcode, position, value;
} quirk_t;

typedef struct {
    uint16_t output_mv;
    uint16_t vbat_min_mv; /* 0: the module's whole VBAT range will do */
} pump_level_t;

/* The limits that change with the logic supply. */
typedef struct {
    const timing_table_t *timing[BUS_COUNT];
    ps_t reset_pulse;
} grade_t;

struct controller {
    const char *id;
    const char *name;
    const char *usual_module;
    const command_t *tables[CONTROLLER_TABLES]; /* each ends in an empty row; the first match counts */
    const quirk_t *quirks;                      /* ends in an empty row */
    /* Arguments go with D/C high. On such a chip a new opcode cuts an unfinished command short, and data
     * reaches RAM only after the command that opens it. */
    bool arguments_as_data;
    uint8_t reset[REG_COUNT];

    const ram_layout_t *ram;
    uint8_t columns, pages; /* of RAM's addresses */
    uint8_t column_mask;    /* the width of the column counter */
    uint8_t coms;
    bool pointer_stays; /* at the end of a column, in vertical mode, it does not go on to the next */
    bool needs_window;  /* it is reported to misbehave in horizontal mode until 21 and 22 are sent */

    uint16_t oscillator_khz[OSCILLATOR_SETTINGS];
    bool divider_doubles; /* with each count of its register */
    uint8_t drive_clocks; /* a row lasts phase 1 + phase 2 + this + REG_PULSE + the widest grey pulse */
    unsigned (*more_clocks)(const uint8_t reg[REG_COUNT]); /* optional: what a row lasts beyond that */
    uint16_t scroll_frames[8];
    bool scroll_limits_undocumented; /* the datasheet calls the column limits dummy bytes */

    uint8_t contrast_bias; /* segment current goes with contrast plus this */
    uint8_t internal_iref_ua[2];
    pump_level_t pump[4];

    uint8_t status_off; /* the status bit that says that the display is off */
    uint8_t status_id;  /* always in the status */
    uint8_t i2c_status; /* added on I2C, where modules are reported to answer with an id */
    bool i2c_reads_ram;

    uint8_t lacks_buses; /* a bit for each; traffic on one is decoded all the same */
    ps_t reset_delay;    /* t0, from the logic supply to RES# */
    grade_t grade;
    grade_t low_voltage_grade;
    uint16_t low_voltage_below_mv;
};

extern const controller_t ssd1306, ssd1315, ssd1309, sh1106, ssd1327, sh1107, ssd1305, ssd1322;

enum { CONTROLLER_COUNT = 8 };
extern const controller_t *const controllers[CONTROLLER_COUNT];

/* NULL if this chip has no such opcode. */
const command_t *controller_command(const controller_t *controller, uint8_t opcode);

/* The same in two steps, so that the slow first step can be cached. A row number is never 0. */
uint8_t controller_row(const controller_t *controller, uint8_t opcode);
const command_t *controller_command_at(const controller_t *controller, uint8_t row);

/* The command that can give `reg` this value; NULL if the chip has none. */
const command_t *controller_setter(const controller_t *controller, reg_t reg, uint8_t value);

/* The bytes that give `reg` its value in `wanted`, such as "DA 02". Empty if there are none. */
words_t controller_bytes_for(const controller_t *controller, reg_t reg, const uint8_t wanted[REG_COUNT]);

/* The command that some bytes begin with. It has no `command` if the chip lacks it, and may be pending. */
instruction_t controller_parse(const controller_t *controller, const uint8_t *bytes, size_t count);

/* What some bytes would be, if they were commands. */
typedef struct {
    size_t commands;
    size_t odd;      /* unknown, out of range, or the same command as the one before */
    size_t settings; /* commands from 80 up that are not odd */
} reading_t;

reading_t controller_read(const controller_t *controller, const uint8_t *bytes, size_t count);

bool controller_tolerates(const controller_t *controller, uint8_t opcode, unsigned position, uint8_t value);
const grade_t *controller_grade(const controller_t *controller, int32_t logic_mv);

static inline unsigned controller_segs(const controller_t *controller)
{
    return (controller->ram->turned ? controller->pages : controller->columns) *
           ram_cell_segs(controller->ram);
}

static inline size_t controller_cells(const controller_t *controller)
{
    return (size_t)controller->columns * controller->pages;
}

static inline unsigned controller_divisor(const controller_t *controller, uint8_t divider)
{
    return controller->divider_doubles ? 1U << divider : divider + 1U;
}

static inline uint8_t controller_top_level(const controller_t *controller)
{
    return (uint8_t)((1U << controller->ram->bits) - 1);
}

#endif
