/* Solomon Systech SSD1322, datasheet rev 1.2: 480 x 128 pixels of 16 grey levels, four to a column address.
 * Arguments go with D/C high, and RAM is reached only after 5C or 5D. The bits of its status byte are unknown
 * and read as 0. */
#include "core/controller/family.h"

/* Table 9-1, command B1: phase 1 lasts twice its register, plus one. */
static unsigned more_clocks(const uint8_t reg[REG_COUNT])
{
    return reg[REG_PHASE1] + 1U;
}

/* clang-format off */
static const command_t commands[] = {
    /* Assumed: a table acts as soon as it is sent. One driver works without this command. */
    {"00",                   "enable the grey table"},
    {"15 xaaaaaaa xbbbbbbb", "column window", {{REG_COLUMN_START, .max = 119}, {REG_COLUMN_END, .max = 119}},
                             effect_load_column},
    /* Assumed: these leave the pointer where it is. */
    {"5C",                   "write RAM",     .flags = COMMAND_WRITES},
    {"5D",                   "read RAM",      .flags = COMMAND_READS},
    {"75 xaaaaaaa xbbbbbbb", "row window",    {{REG_PAGE_START}, {REG_PAGE_END}}, effect_load_page},
    {"A0 xxed0cba ..0f0001", "remap",         {{REG_ADDRESSING}, {REG_SEG_REMAP}, {REG_NIBBLE_REMAP},
                                               {REG_COM_REVERSE}, {REG_COM_ALTERNATE}, {REG_COM_DUAL}}},
    {"A1 xaaaaaaa", "start line",         {{REG_START_LINE}}},
    {"A2 xaaaaaaa", "display offset",     {{REG_OFFSET}}},
    /* Section 10.1.9 swaps A4 and A6. Drivers agree with table 9-1. */
    {"A6",          "normal display",     MODE(0, 0, 0)},
    {"A4",          "darken every pixel", MODE(0, 1, 0)},
    {"A5",          "light every pixel",  MODE(1, 0, 0)},
    {"A7",          "inverse display",    MODE(0, 0, 1)},
    {"A8 xaaaaaaa xbbbbbbb", "partial display", {{REG_PARTIAL_FIRST}, {REG_PARTIAL_LAST}, SET(REG_PARTIAL, 1)}},
    {"A9",          "whole display",      {SET(REG_PARTIAL, 0)}},
    {"AB 0000000a", "VDD regulator",      {{REG_REGULATOR_OFF, .inverted = true}}},
    {"AE",          "display off",        {SET(REG_DISPLAY_ON, 0)}},
    {"AF",          "display on",         {SET(REG_DISPLAY_ON, 1)}},
    {"B1 bbbbaaaa", "phase lengths",      {{REG_PHASE1, .min = 2}, {REG_PHASE2, .min = 3}}},
    {"B3 bbbbaaaa", "display clock",      {{REG_DIVIDER, .max = 10}, {REG_OSCILLATOR}}},
    {"B4 101000a0 bbbbb101", "enhancement A", {{REG_EXTERNAL_VSL, .inverted = true}, {REG_LOW_GREYS}}},
    {"B5 xxxxbbaa", "GPIO",               {{REG_GPIO}, {REG_GPIO1}}},
    {"B6 xxxxaaaa", "second pre-charge phase", {{REG_PHASE3}}},
    {"B8 aaaaaaaa bbbbbbbb cccccccc dddddddd eeeeeeee ffffffff gggggggg hhhhhhhh "
        "iiiiiiii jjjjjjjj kkkkkkkk llllllll mmmmmmmm nnnnnnnn oooooooo",
                    "grey table",         GREY_TABLE(180)},
    {"B9",          "linear grey table",  .effect = effect_load_linear_greys},
    {"BB xxxaaaaa", "pre-charge level",   {{REG_PRECHARGE_LEVEL}}},
    {"BE xxxxxaaa", "VCOMH level",        {{REG_VCOMH}}},
    {"C1 aaaaaaaa", "contrast",           {{REG_CONTRAST}}},
    {"C7 xxxxaaaa", "master current",     {{REG_MASTER_CURRENT}}},
    {"CA xaaaaaaa", "multiplex ratio",    {{REG_MUX, .min = 15}}, .flags = COMMAND_KEEPS},
    /* Table 9-1 reserves 82, and section 10.1.26 advises it. */
    {"D1 10.00010 20", "enhancement B"},
    {"FD 00010a10", "command lock",       {{REG_LOCK}}},
    {NULL},
};

/* Opcode, position of the argument, and its value. */
static const quirk_t quirks[] = {
    {0xB1, 1, 0xF0}, /* luma */
    {0},
};

/* Tables 13-2 to 13-5. */
static const timing_table_t spi = {{
    [T_CYCLE] = 100, [T_AS] = 15, [T_AH] = 15, [T_CSS] = 20, [T_CSH] = 10, [T_DSW] = 15, [T_DHW] = 15,
    [T_CLKL] = 20, [T_CLKH] = 20, [T_R] = 15, [T_F] = 15,
}};
static const timing_table_t parallel = {{
    [T_CYCLE] = 300, [T_AS] = 10, [T_DSW] = 40, [T_DHW] = 7, [T_DHR] = 20, [T_ACC] = 140, [T_OH] = 70,
    [T_PWCSL_READ] = 120, [T_PWCSL_WRITE] = 60, [T_PWCSH] = 60, [T_PWLR] = 150, [T_PWLW] = 60, [T_PWHR] = 60,
    [T_PWHW] = 60, [T_CSF] = 20, [T_R] = 15, [T_F] = 15,
}};

const controller_t ssd1322 = {
    .id = "ssd1322", .name = "SSD1322", .usual_module = "ssd1322-256x64",
    .tables = {commands},
    .quirks = quirks,
    .arguments_as_data = true,
    .reset = {[REG_CONTRAST] = 0x7F, [REG_MASTER_CURRENT] = 15, [REG_COLUMN_END] = 119, [REG_PAGE_END] = 127,
              [REG_MUX] = 127, [REG_OSCILLATOR] = 5, [REG_PHASE1] = 4, [REG_PHASE2] = 7, [REG_PHASE3] = 8,
              [REG_LOW_GREYS] = 0x16, [REG_PRECHARGE_LEVEL] = 0x17, [REG_VCOMH] = 4, [REG_GPIO] = 2,
              [REG_GPIO1] = 2, [REG_GREY1] = 0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112},
    .ram = &ram_words, .columns = 120, .pages = 128, .column_mask = 0x7F, .coms = 128,
    /* Only setting 5 is given. Assumed: the SSD1306's curve, scaled by 1940 / 326. */
    .oscillator_khz = {1607, 1660, 1714, 1773, 1869, 1940, 2005, 2089, 2202, 2327, 2434, 2559, 2684, 2839, 2999,
                       3184},
    .divider_doubles = true, .drive_clocks = 10, .more_clocks = more_clocks,
    .lacks_buses = 1 << BUS_I2C,
    .reset_delay = MILLISECOND,
    .grade = {{&solomon_i2c, &spi, &spi, &parallel, &parallel}, 100 * MICROSECOND},
};
/* clang-format on */
