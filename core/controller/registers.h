/* The registers of all the controllers, in one numbered set, with their names.
 *
 * A command sets one or more of them. A chip leaves alone those that it lacks. */
#ifndef CORE_CONTROLLER_REGISTERS_H
#define CORE_CONTROLLER_REGISTERS_H

#include "core/base/units.h"

enum { GREY_LEVELS = 16 };

/* A "page" is one row of RAM bytes: eight lines of pixels on the 1-bit chips, one on the grey ones. */
typedef enum {
    REG_NONE,
    REG_DISPLAY_ON,
    REG_CONTRAST,
    REG_MASTER_CURRENT,
    REG_DIM,
    REG_DIM_CONTRAST,
    REG_ALL_ON,
    REG_ALL_OFF,
    REG_INVERSE,

    REG_ADDRESSING,
    REG_COLUMN,
    REG_PAGE,
    REG_COLUMN_START,
    REG_COLUMN_END,
    REG_PAGE_START,
    REG_PAGE_END,
    REG_COLUMN_LOW,
    REG_COLUMN_HIGH,
    REG_MODIFY,

    REG_SEG_REMAP,
    REG_NIBBLE_REMAP,
    REG_COM_REVERSE,
    REG_COM_ALTERNATE,
    REG_COM_SWAP,
    REG_COM_DUAL,
    REG_MUX,
    REG_START_LINE,
    REG_OFFSET,
    REG_ZOOM,
    REG_PARTIAL,
    REG_PARTIAL_FIRST,
    REG_PARTIAL_LAST,

    REG_DIVIDER,
    REG_OSCILLATOR,
    REG_PHASE1,
    REG_PHASE2,
    REG_PHASE3,
    REG_PHASE3_ON,
    REG_PULSE,
    REG_AREA_COLOUR,
    REG_BANK_BRIGHTNESS,
    REG_LOW_POWER,
    REG_LOW_GREYS,
    REG_PRECHARGE_LEVEL,
    REG_EXTERNAL_VSL,
    REG_VCOMH,
    REG_PUMP,
    REG_PUMP_LEVEL,
    REG_BOOST,
    REG_BOOST_RATE,
    REG_IREF_INTERNAL,
    REG_IREF_HIGH,
    REG_REGULATOR_OFF,
    REG_GPIO,
    REG_GPIO1,
    REG_LOCK,

    REG_FADE,
    REG_FADE_INTERVAL,
    REG_SCROLLING,
    REG_SCROLL_LEFT,
    REG_SCROLL_SIDEWAYS,
    REG_SCROLL_FIRST_PAGE,
    REG_SCROLL_LAST_PAGE,
    REG_SCROLL_FIRST_COLUMN,
    REG_SCROLL_LAST_COLUMN,
    REG_SCROLL_INTERVAL,
    REG_SCROLL_ROWS,
    REG_FIXED_ROWS,
    REG_AREA_ROWS,

    REG_GREY1, /* pulse widths of levels 1 to 15 */
    REG_GREY15 = REG_GREY1 + GREY_LEVELS - 2,
    REG_COUNT
} reg_t;

typedef enum { ADDRESSING_HORIZONTAL, ADDRESSING_VERTICAL, ADDRESSING_PAGE } addressing_t;
enum { FADE_OUT = 2, FADE_BLINK = 3 }; /* values of REG_FADE */
enum { GPIO_DRIVES_HIGH = 3 };         /* a value of REG_GPIO */

/* The pointer, its window and its mode, which never change the glass by themselves. */
static inline bool register_is_pointer(reg_t reg)
{
    return reg >= REG_ADDRESSING && reg < REG_SEG_REMAP;
}

typedef struct controller controller_t;

/* The name by which `expect` knows a register, or NULL if it is not offered. */
const char *register_id(reg_t reg);

/* "first page", and "64 rows": a register and its value in the words of this controller. */
words_t register_label(const controller_t *controller, reg_t reg);
words_t register_text(const controller_t *controller, reg_t reg, uint8_t value);

#endif
