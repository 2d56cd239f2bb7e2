/* Solomon Systech SSD1327, datasheet rev 1.8: 128 x 128 pixels of 16 grey levels. The bits of its
 * status byte are unknown and read as 0. */
#include "core/controller/family.h"

/* clang-format off */
static const command_t commands[] = {
    {"15 xxaaaaaa xxbbbbbb", "column window", {{REG_COLUMN_START}, {REG_COLUMN_END}}, effect_load_column},
    {"75 xaaaaaaa xbbbbbbb", "row window",    {{REG_PAGE_START}, {REG_PAGE_END}}, effect_load_page},
    SCROLL_SIDEWAYS("00 xaaaaaaa xxxxxbbb xccccccc xxdddddd xxeeeeee 00"),
    SCROLL_SWITCH,
    {"81 aaaaaaaa", "contrast",          {{REG_CONTRAST}}},
    {"84",          "no operation"},
    {"85",          "no operation"},
    {"86",          "no operation"},
    {"A0 0e0d0cba", "remap",             {{REG_SEG_REMAP}, {REG_NIBBLE_REMAP}, {REG_ADDRESSING},
                                          {REG_COM_REVERSE}, {REG_COM_ALTERNATE}}},
    {"A1 xaaaaaaa", "start line",        {{REG_START_LINE}}},
    {"A2 xaaaaaaa", "display offset",    {{REG_OFFSET}}},
    {"A4",          "normal display",    MODE(0, 0, 0)},
    {"A5",          "light every pixel", MODE(1, 0, 0)},
    {"A6",          "darken every pixel", MODE(0, 1, 0)},
    {"A7",          "inverse display",   MODE(0, 0, 1)},
    {"A8 xaaaaaaa", "multiplex ratio",   {{REG_MUX, .min = 15}}, .flags = COMMAND_KEEPS},
    {"AB 0000000a", "VDD regulator",     {{REG_REGULATOR_OFF, .inverted = true}}},
    {"AE",          "display off",       {SET(REG_DISPLAY_ON, 0)}},
    {"AF",          "display on",        {SET(REG_DISPLAY_ON, 1)}},
    {"B1 bbbbaaaa", "phase lengths",     {{REG_PHASE1, .min = 1}, {REG_PHASE2, .min = 1}}},
    {"B2",          "no operation"},
    {"B3 bbbbaaaa", "display clock",     {{REG_DIVIDER}, {REG_OSCILLATOR}}},
    {"B5 000000aa", "GPIO",              {{REG_GPIO}}},
    {"B6 xxxxaaaa", "second pre-charge phase", {{REG_PHASE3}}},
    {"B8 xxaaaaaa xxbbbbbb xxcccccc xxdddddd xxeeeeee xxffffff xxgggggg xxhhhhhh "
        "xxiiiiii xxjjjjjj xxkkkkkk xxllllll xxmmmmmm xxnnnnnn xxoooooo",
                    "grey table",        GREY_TABLE(0)},
    {"B9",          "linear grey table", .effect = effect_load_linear_greys},
    {"BB",          "no operation"},
    {"BC 0000aaaa", "pre-charge level",  {{REG_PRECHARGE_LEVEL}}},
    {"BE 00000aaa", "VCOMH level",       {{REG_VCOMH}}},
    {"D5 011000ab", "function selection B", {{REG_PHASE3_ON}, {REG_EXTERNAL_VSL}}},
    {"FD 00010a10", "command lock",      {{REG_LOCK}}},
    {NULL},
};

/* Opcode, position of the argument, and its value. */
static const quirk_t quirks[] = {
    {0x15, 2, 0x7F}, /* Waveshare, u8g2 */
    {0xA2, 1, 0x80}, /* MicroPython */
    {0xBC, 1, 0x10}, /* Ronbo's RB132 */
    {0xBE, 1, 0x0F}, /* Waveshare, Adafruit */
    {0},
};

/* Tables 12-2 to 12-5. The arguments are the figures that differ below 2.1 V. */
#define SPI(cycle, cs_hold, hold, low, high) {{                                                     \
    [T_CYCLE] = (cycle), [T_AS] = 15, [T_AH] = 15, [T_CSS] = 20, [T_CSH] = (cs_hold), [T_DSW] = 15, \
    [T_DHW] = (hold), [T_CLKL] = (low), [T_CLKH] = (high), [T_R] = 15, [T_F] = 15}}
#define M6800(hold, access) {{                                                                      \
    [T_CYCLE] = 300, [T_AS] = 10, [T_DSW] = 40, [T_DHW] = (hold), [T_DHR] = 20, [T_ACC] = (access), \
    [T_OH] = 70, [T_PWCSL_READ] = 120, [T_PWCSL_WRITE] = 60, [T_PWCSH] = 60, [T_R] = 15, [T_F] = 15}}
#define I8080(address, setup, hold) {{                                                              \
    [T_CYCLE] = 300, [T_AS] = (address), [T_DSW] = (setup), [T_DHW] = (hold), [T_DHR] = 20,         \
    [T_ACC] = 140, [T_OH] = 70, [T_PWLR] = 150, [T_PWLW] = 60, [T_PWHR] = 60, [T_PWHW] = 60,        \
    [T_CSF] = 20, [T_R] = 15, [T_F] = 15}}
static const timing_table_t spi4 = SPI(160, 10, 15, 20, 20), slow_spi4 = SPI(220, 10, 30, 25, 20);
static const timing_table_t spi3 = SPI(100, 19, 15, 20, 20), slow_spi3 = SPI(100, 30, 30, 25, 35);
static const timing_table_t m6800 = M6800(20, 140), slow_m6800 = M6800(44, 250);
static const timing_table_t i8080 = I8080(18, 14, 20), slow_i8080 = I8080(30, 20, 42);

const controller_t ssd1327 = {
    .id = "ssd1327", .name = "SSD1327", .usual_module = "ssd1327-128x128",
    .tables = {commands},
    .quirks = quirks,
    .reset = {[REG_CONTRAST] = 0x7F, [REG_COLUMN_END] = 63, [REG_PAGE_END] = 127, [REG_MUX] = 127,
              [REG_PHASE1] = 4, [REG_PHASE2] = 7, [REG_PHASE3] = 4, [REG_PRECHARGE_LEVEL] = 5,
              [REG_VCOMH] = 5, [REG_GPIO] = 2, [REG_SCROLL_LAST_PAGE] = 127, [REG_SCROLL_LAST_COLUMN] = 63,
              [REG_GREY1] = 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28},
    .ram = &ram_nibbles, .columns = 64, .pages = 128, .column_mask = 0x3F, .coms = 128,
    /* Only setting 0 is given. The rest is interpolated from frame rates listed in Waveshare's driver. */
    .oscillator_khz = {595, 615, 635, 655, 685, 714, 744, 774, 810, 845, 881, 916, 952, 1012, 1071, 1130},
    .drive_clocks = 2,
    .scroll_frames = {6, 32, 64, 256, 3, 4, 5, 2},
    .reset_delay = MILLISECOND,
    .grade = {{&solomon_i2c, &spi4, &spi3, &m6800, &i8080}, 100 * MICROSECOND},
    .low_voltage_grade = {{&solomon_i2c, &slow_spi4, &slow_spi3, &slow_m6800, &slow_i8080},
                          100 * MICROSECOND},
    .low_voltage_below_mv = 2100,
};
/* clang-format on */
