/* What a rule is: a number, a weight, and the words that explain it. Each family keeps the words of
 * its own. */
#ifndef CORE_RULES_COMMON_RULE_H
#define CORE_RULES_COMMON_RULE_H

#include "core/base/units.h"

typedef enum { SEVERITY_NONE, SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_ERROR, SEVERITY_COUNT } severity_t;

typedef enum {
    RULE_NO_PANEL_SUPPLY,
    RULE_DISPLAY_NEVER_ON,
    RULE_PUMP_ORDER,
    RULE_PUMP_WITH_EXTERNAL_VCC,
    RULE_SUPPLY_RANGE,
    RULE_POWER_UP_ORDER,
    RULE_POWER_DOWN_ORDER,
    RULE_POWER_UP_DELAY,
    RULE_POWER_DOWN_DELAY,
    RULE_INPUT_WHILE_UNPOWERED,
    RULE_RESET_MISSING,
    RULE_RESET_TOO_SHORT,
    RULE_RESET_TOO_SOON,
    RULE_VCC_BEFORE_RESET,
    RULE_TRAFFIC_IN_RESET,
    RULE_TRAFFIC_TOO_SOON,

    RULE_BUS_NOT_AVAILABLE,
    RULE_CLOCK_TOO_FAST,
    RULE_BUS_TIMING,
    RULE_BUS_GLITCH,
    RULE_I2C_ADDRESS,
    RULE_I2C_NO_ACK,
    RULE_I2C_CONTROL_BYTE,
    RULE_I2C_WRITE_TRUNCATED,
    RULE_PARTIAL_BYTE,
    RULE_SPI_DC_RACE,
    RULE_SPI_NOT_SELECTED,
    RULE_SPI_BIT_ORDER,
    RULE_RECORDING_DAMAGED,
    RULE_CAPTURE_DOUBTFUL,
    RULE_OTHER_DEVICE,

    RULE_UNKNOWN_COMMAND,
    RULE_OTHER_CONTROLLER,
    RULE_ARGUMENT_RANGE,
    RULE_ARGUMENT_AS_DATA,
    RULE_ARGUMENT_MISSING,
    RULE_COMMAND_LOCKED,
    RULE_RAM_NOT_OPEN,
    RULE_DC_MISMATCH,
    RULE_STRAY_BYTE,

    RULE_GLASS_MISMATCH,
    RULE_PICTURE_MIRRORED,
    RULE_WRITE_OFF_GLASS,
    RULE_WINDOW_MISMATCH,
    RULE_POSITION_UNUSED,
    RULE_WRITES_INTERLEAVED,
    RULE_PAGE_WRAP,
    RULE_STALE_POINTER,
    RULE_UNWRITTEN_RAM_SHOWN,
    RULE_REMAP_WITHOUT_REDRAW,
    RULE_WRITE_WHILE_SCROLLING,
    RULE_SCROLL_SETUP,
    RULE_SCROLL_TOO_FAST,
    RULE_FLICKER,
    RULE_IREF_MISSING,
    RULE_ALL_PIXELS_ON,
    RULE_ALL_PIXELS_OFF,
    RULE_BURN_IN,
    RULE_DARK_BUT_ON,
    RULE_EXPECTATION,
    RULE_PROGRAM_FAILED,
    RULE_FIRMWARE_STALLED,
    RULE_PERIPHERAL_SETUP,
    RULE_STATEMENT_CUT,
    RULE_TEXT_CLIPPED,
    RULE_TEXT_OVERLAP,
    RULE_TEXT_STALE,
    RULE_TEXT_WRAPPED,
    RULE_TEXT_GARBLED,
    RULE_COLOUR_SPLIT,
    RULE_COUNT,
    RULE_NONE = RULE_COUNT
} rule_t;

/* All zeros is the empty set. RULE_NONE may be asked for, and is never in it. */
typedef struct {
    bool has[RULE_COUNT + 1];
} rule_set_t;

static inline void rule_set_join(rule_set_t *set, const rule_set_t *more)
{
    for (rule_t rule = 0; rule < RULE_COUNT; rule++) {
        set->has[rule] |= more->has[rule];
    }
}

/* Where a rule's faults lie. A fault in a later layer casts doubt on those in the earlier ones. */
typedef enum {
    LAYER_BYTES, /* in the commands and data, so that replay can try a cure */
    LAYER_BENCH, /* in power, reset or time */
    LAYER_BOARD, /* in the microcontroller, so that traffic never left it */
    LAYER_WIRE,  /* between the pins and the bytes */
    LAYER_INPUT, /* in the recording, and not in the firmware */
} layer_t;

typedef struct {
    rule_t rule;
    const char *id;
    severity_t severity; /* the usual one; `meaning` names the exceptions */
    const char *meaning;
    const char *hardware;
    const char *source;
    layer_t layer;
    bool dark; /* its error leaves nothing to be seen, and so hides every other fault of the picture */
} rule_info_t;

static inline const rule_info_t *rule_among(const rule_info_t *list, size_t count, rule_t rule)
{
    for (size_t i = 0; i < count; i++) {
        if (list[i].rule == rule) {
            return &list[i];
        }
    }
    return NULL;
}

#endif
