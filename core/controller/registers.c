#include "core/controller/registers.h"

#include "core/controller/controller.h"

#include <string.h>

typedef struct {
    const char *id;
    const char *label;
    const char *values; /* a word for each value, between bars; else a number */
    const char *unit;
    uint8_t bias; /* the register holds this much less than it means */
} register_info_t;

#define SWITCH "off|on"

static const register_info_t info[REG_COUNT] = {
    [REG_DISPLAY_ON] = {"display", "display", SWITCH},
    [REG_CONTRAST] = {"contrast", "contrast"},
    [REG_MASTER_CURRENT] = {NULL, "master current", .unit = "of 16", .bias = 1},
    [REG_DIM] = {NULL, "dim mode", SWITCH},
    [REG_DIM_CONTRAST] = {NULL, "contrast"},
    [REG_ALL_ON] = {"all-on", "all pixels on", SWITCH},
    [REG_ALL_OFF] = {NULL, "all pixels off", SWITCH},
    [REG_INVERSE] = {"inverse", "inverse", SWITCH},
    [REG_ADDRESSING] = {"addressing", "addressing", "horizontal|vertical|page|invalid"},
    [REG_COLUMN] = {"column", "column"},
    [REG_PAGE] = {"page", "page"},
    [REG_COLUMN_START] = {"column-start", "first column"},
    [REG_COLUMN_END] = {"column-end", "last column"},
    [REG_PAGE_START] = {"page-start", "first page"},
    [REG_PAGE_END] = {"page-end", "last page"},
    [REG_COLUMN_LOW] = {NULL, "low nibble"},
    [REG_COLUMN_HIGH] = {NULL, "high nibble"},
    [REG_MODIFY] = {NULL, "read-modify-write", SWITCH},
    [REG_SEG_REMAP] = {"segment-remap", "segment remap", SWITCH},
    [REG_NIBBLE_REMAP] = {"nibble-remap", "nibble remap", SWITCH},
    [REG_COM_REVERSE] = {"com-reverse", "COM scan", "forward|reversed"},
    [REG_COM_ALTERNATE] = {"com-alternate", "COM pins", "sequential|alternating"},
    [REG_COM_SWAP] = {"com-swap", "COM bank swap", SWITCH},
    [REG_COM_DUAL] = {NULL, "dual COM", SWITCH},
    [REG_MUX] = {"multiplex", "multiplex", .unit = "rows", .bias = 1},
    [REG_START_LINE] = {"start-line", "start line"},
    [REG_OFFSET] = {"offset", "display offset"},
    [REG_ZOOM] = {"zoom", "zoom", SWITCH},
    [REG_PARTIAL] = {NULL, "partial display", SWITCH},
    [REG_PARTIAL_FIRST] = {NULL, "first row"},
    [REG_PARTIAL_LAST] = {NULL, "last row"},
    [REG_DIVIDER] = {NULL, "divider"},
    [REG_OSCILLATOR] = {NULL, "oscillator"},
    [REG_PHASE1] = {NULL, "discharge phase"},
    [REG_PHASE2] = {NULL, "pre-charge phase"},
    [REG_PHASE3] = {NULL, "second pre-charge phase"},
    [REG_PHASE3_ON] = {NULL, "second pre-charge", SWITCH},
    [REG_PULSE] = {NULL, "drive phase", .unit = "clocks", .bias = 1},
    [REG_AREA_COLOUR] = {NULL, "area colour", "off|undefined|undefined|on"},
    [REG_BANK_BRIGHTNESS] = {NULL, "brightness of the colour banks"},
    [REG_LOW_POWER] = {NULL, "low power", "off|undefined|undefined|on"},
    [REG_LOW_GREYS] = {NULL, "quality of low greys"},
    [REG_PRECHARGE_LEVEL] = {NULL, "pre-charge level"},
    [REG_EXTERNAL_VSL] = {NULL, "VSL", "internal|external"},
    [REG_VCOMH] = {NULL, "VCOMH level"},
    [REG_PUMP] = {"pump", "charge pump", SWITCH},
    [REG_PUMP_LEVEL] = {NULL, "pump output"},
    [REG_BOOST] = {NULL, "boost controller", SWITCH},
    [REG_BOOST_RATE] = {NULL, "switching rate"},
    [REG_IREF_INTERNAL] = {"internal-iref", "IREF", "external|internal"},
    [REG_IREF_HIGH] = {NULL, "internal current", "low|high"},
    [REG_REGULATOR_OFF] = {NULL, "VDD regulator", "on|off"},
    [REG_GPIO] = {NULL, "GPIO", "floating|input|low|high"},
    [REG_GPIO1] = {NULL, "GPIO1", "floating|input|low|high"},
    [REG_LOCK] = {"lock", "command lock", "unlocked|locked"},
    [REG_FADE] = {NULL, "fade", "off|undefined|fade out|blink"},
    [REG_FADE_INTERVAL] = {NULL, "step every", .unit = "x 8 frames", .bias = 1},
    [REG_SCROLLING] = {"scrolling", "scrolling", SWITCH},
    [REG_SCROLL_LEFT] = {NULL, "direction", "right|left"},
    [REG_SCROLL_SIDEWAYS] = {NULL, "columns a step"},
    [REG_SCROLL_FIRST_PAGE] = {NULL, "first page"},
    [REG_SCROLL_LAST_PAGE] = {NULL, "last page"},
    [REG_SCROLL_FIRST_COLUMN] = {NULL, "first column"},
    [REG_SCROLL_LAST_COLUMN] = {NULL, "last column"},
    [REG_SCROLL_INTERVAL] = {NULL, "step every"},
    [REG_SCROLL_ROWS] = {NULL, "rows a step"},
    [REG_FIXED_ROWS] = {NULL, "fixed rows"},
    [REG_AREA_ROWS] = {NULL, "scrolling rows"},
};

const char *register_id(reg_t reg)
{
    return info[reg].id;
}

words_t register_label(const controller_t *controller, reg_t reg)
{
    if (reg >= REG_GREY1) {
        return words("level %d", (int)(reg - REG_GREY1) + 1);
    }
    const char *label = info[reg].label;
    const char *page = strstr(label, "page");
    if (page) {
        /* The grey chips call a page a row. */
        return words("%.*s%s", (int)(page - label), label, controller->ram->page_name);
    }
    return words("%s", label);
}

static words_t nth_word(const char *list, unsigned n)
{
    for (; n > 0 && strchr(list, '|'); n--) {
        list = strchr(list, '|') + 1;
    }
    return words("%.*s", (int)strcspn(list, "|"), list);
}

words_t register_text(const controller_t *controller, reg_t reg, uint8_t value)
{
    const register_info_t *it = &info[reg];
    if (reg == REG_PUMP_LEVEL) {
        return volts_text(controller->pump[value].output_mv);
    }
    if (reg == REG_SCROLL_INTERVAL) {
        return words("%u frames", controller->scroll_frames[value]);
    }
    if (reg == REG_DIVIDER) {
        return words("%u", controller_divisor(controller, value));
    }
    if (it->values) {
        return nth_word(it->values, value);
    }
    return words("%d%s%s", value + it->bias, it->unit ? " " : "", it->unit ? it->unit : "");
}
