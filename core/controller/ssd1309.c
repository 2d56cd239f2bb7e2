/* Solomon Systech SSD1309, datasheet rev 1.1: no charge pump, a command lock, and a seventh
 * argument in every scroll command. */
#include "core/controller/family.h"

/* clang-format off */
static const command_t commands[] = {
    {"0001aaaa",    "column, high nibble", {{REG_COLUMN_HIGH, .max = 7}}, effect_load_nibble},
    /* Assumed: the 8-bit column fields lose their top bit. */
    SCROLL_SIDEWAYS("00 xxxxxaaa xxxxxbbb xxxxxccc 00 xddddddd xeeeeeee"),
    SCROLL_DIAGONAL("xxxxxxxg xxxxxaaa xxxxxbbb xxxxxccc xxdddddd xeeeeeee xfffffff", SCROLL_PAGES,
                    {REG_SCROLL_ROWS}, SCROLL_COLUMNS, {REG_SCROLL_SIDEWAYS}),
    SCROLL_ONCE("00 xxxxxaaa 01 xxxxxbbb 00 xccccccc xddddddd", 0),
    {"DB 00aaaa00", "VCOMH level",  {{REG_VCOMH}}},
    {"DC 000000aa", "GPIO",         {{REG_GPIO}}},
    {"FD 00010a10", "command lock", {{REG_LOCK}}},
    {NULL},
};

/* Tables 13-2 to 13-5. */
static const timing_table_t spi = {{
    [T_CYCLE] = 100, [T_AS] = 15, [T_AH] = 15, [T_CSS] = 20, [T_CSH] = 50, [T_DSW] = 15, [T_DHW] = 15,
    [T_DW] = 55, [T_CLKL] = 50, [T_CLKH] = 50, [T_R] = 40, [T_F] = 40,
}};
static const timing_table_t m6800 = {{
    [T_CYCLE] = 300, [T_AS] = 20, [T_DSW] = 40, [T_DHW] = 20, [T_DW] = 80, [T_DHR] = 20, [T_ACC] = 140,
    [T_OH] = 70, [T_PWCSL_READ] = 120, [T_PWCSL_WRITE] = 60, [T_PWCSH] = 60, [T_R] = 40, [T_F] = 40,
}};
static const timing_table_t i8080 = {{
    [T_CYCLE] = 300, [T_AS] = 20, [T_DSW] = 40, [T_DHW] = 15, [T_DW] = 70, [T_DHR] = 20, [T_ACC] = 140,
    [T_OH] = 70, [T_PWLR] = 120, [T_PWLW] = 60, [T_PWHR] = 60, [T_PWHW] = 60, [T_CSF] = 20, [T_R] = 40,
    [T_F] = 40,
}};

const controller_t ssd1309 = {
    .id = "ssd1309", .name = "SSD1309", .usual_module = "ssd1309-128x64",
    .tables = {commands, window_commands, page_commands},
    .quirks = ssd1306_driver_quirks,
    .reset = {RESET_128X64, [REG_COLUMN_END] = 127, [REG_CONTRAST] = 0x7F, [REG_OSCILLATOR] = 7,
              [REG_VCOMH] = 13, [REG_GPIO] = 2},
    .ram = &ram_pages, .columns = 128, .pages = 8, .column_mask = 0x7F, .coms = 64,
    /* Only setting 7 is given. Assumed: the SSD1306's curve, scaled by 450 / 351. */
    .oscillator_khz = {346, 358, 369, 382, 403, 418, 432, 450, 474, 501, 524, 551, 578, 612, 646, 686},
    .drive_clocks = 65,
    .scroll_frames = {5, 64, 128, 256, 2, 3, 4, 1},
    .contrast_bias = 1,
    .status_off = 0x40, .i2c_status = 0x06,
    .grade = {{&solomon_i2c, &spi, &spi, &m6800, &i8080}, 3 * MICROSECOND},
};
/* clang-format on */
