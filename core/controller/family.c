/* SSD1306 rev 1.5, table 9-1, as far as its relatives agree with it. */
#include "core/controller/family.h"

#include <string.h>

void effect_load_column(chip_t *chip, const instruction_t *instruction)
{
    (void)instruction;
    chip->reg[REG_COLUMN] = chip->reg[REG_COLUMN_START];
}

void effect_load_page(chip_t *chip, const instruction_t *instruction)
{
    (void)instruction;
    chip->reg[REG_PAGE] = chip->reg[REG_PAGE_START];
}

/* Documented for page mode only, but silicon obeys in every mode and u8g2 relies on it.
 * Assumed: the other nibble comes from the live pointer, and the window stays. */
void effect_load_nibble(chip_t *chip, const instruction_t *instruction)
{
    const unsigned shift = command_sets(instruction->command, REG_COLUMN_HIGH) ? 4 : 0;
    const unsigned other_nibble = chip->reg[REG_COLUMN] & (0xF0U >> shift);
    const unsigned column = other_nibble | ((unsigned)instruction->values[0] << shift);
    chip->reg[REG_COLUMN] = (uint8_t)(column & chip->controller->column_mask);
}

void effect_begin_modify(chip_t *chip, const instruction_t *instruction)
{
    (void)instruction;
    chip->modify_column = chip->reg[REG_COLUMN];
    chip->modify_page = chip->reg[REG_PAGE];
    chip->reg[REG_MODIFY] = 1;
}

/* Only the address that writes have been counting up is restored. */
void effect_end_modify(chip_t *chip, const instruction_t *instruction)
{
    (void)instruction;
    if (!chip->reg[REG_MODIFY]) {
        return;
    }
    if (chip->reg[REG_ADDRESSING] == ADDRESSING_VERTICAL) {
        chip->reg[REG_PAGE] = chip->modify_page;
    } else {
        chip->reg[REG_COLUMN] = chip->modify_column;
    }
    chip->reg[REG_MODIFY] = 0;
}

/* The linear table is the one that a reset loads. In it, level 1 gets no drive current (SSD1327 7.8). */
void effect_load_linear_greys(chip_t *chip, const instruction_t *instruction)
{
    (void)instruction;
    memcpy(&chip->reg[REG_GREY1], &chip->controller->reset[REG_GREY1], GREY_LEVELS - 1);
}

/* clang-format off */
const command_t page_commands[] = {
    {"0000aaaa",    "column, low nibble",  {{REG_COLUMN_LOW}}, effect_load_nibble},
    {"00010aaa",    "column, high nibble", {{REG_COLUMN_HIGH}}, effect_load_nibble},
    {"01aaaaaa",    "start line",          {{REG_START_LINE}}},
    {"81 aaaaaaaa", "contrast",            {{REG_CONTRAST}}},
    {"1010000a",    "segment remap",       {{REG_SEG_REMAP}}},
    SHOW_AND_SWITCH,
    {"10110aaa",    "page",                {{REG_PAGE}}},
    {"D3 xxaaaaaa", "display offset",      {{REG_OFFSET}}},
    {"D5 bbbbaaaa", "display clock",       {{REG_DIVIDER}, {REG_OSCILLATOR}}},
    {"E3",          "no operation"},
    {NULL},
};

const command_t window_commands[] = {
    /* The datasheet gives the mode two bits, but 20 04 is reported to leave the chip in page mode. */
    {"20 xxxxxaaa",          "addressing mode", {{REG_ADDRESSING, .max = ADDRESSING_PAGE}},
                             .flags = COMMAND_KEEPS},
    {"21 xaaaaaaa xbbbbbbb", "column window",   {{REG_COLUMN_START}, {REG_COLUMN_END}}, effect_load_column},
    {"22 xxxxxaaa xxxxxbbb", "page window",     {{REG_PAGE_START}, {REG_PAGE_END}}, effect_load_page},
    SCROLL_SWITCH,
    {"A3 xxaaaaaa xbbbbbbb", "vertical scroll area", {{REG_FIXED_ROWS}, {REG_AREA_ROWS, .max = 64}}},
    /* Ratios under 16 are declared invalid, but greyscale libraries depend on them working. */
    {"A8 xxaaaaaa",          "multiplex ratio", {{REG_MUX, .min = 15}}},
    {"1100a000",             "COM scan",        {{REG_COM_REVERSE}}},
    {"D9 bbbbaaaa",          "phase lengths",   {{REG_PHASE1, .min = 1}, {REG_PHASE2, .min = 1}}},
    {"DA 00ba0010",          "COM pins",        {{REG_COM_ALTERNATE}, {REG_COM_SWAP}}},
    {NULL},
};
/* clang-format on */

/* Opcode, position of the argument, and its value. */
const quirk_t ssd1306_driver_quirks[] = {
    {0x20, 1, 0x10}, /* stm32-ssd1306, which read binary 10 as hex */
    {0x22, 2, 0xFF}, /* Adafruit */
    {0x22, 2, 0x3F}, /* ssd1306xled */
    {0x26, 6, 0xFF}, /* the SSD1306's dummy byte */
    {0x27, 6, 0xFF},
    {0x26, 4, 0x0F}, /* Adafruit's example scrolls pages 00 to 0F */
    {0x27, 4, 0x0F},
    {0x29, 4, 0x0F},
    {0x2A, 4, 0x0F},
    {0xA8, 1, 0x00}, /* greyscale libraries, to park the scan */
    {0xDA, 1, 0x00}, /* Wisevision's N091 */
    {0xDB, 1, 0x40}, /* Adafruit, u8g2 and the N091 */
    {0},
};

/* clang-format off */
const timing_table_t solomon_i2c = {{
    [T_CYCLE] = 2500, [T_HSTART] = 600, [T_HD] = 300, [T_SD] = 100, [T_SSTART] = 600, [T_SSTOP] = 600,
    [T_IDLE] = 1300, [T_R] = 300, [T_F] = 300,
}};

/* SSD1306 table 13-3, which the SSD1305 has too. */
const timing_table_t solomon_8080 = {{
    [T_CYCLE] = 300, [T_AS] = 10, [T_DSW] = 40, [T_DHW] = 7, [T_DHR] = 20, [T_ACC] = 140, [T_OH] = 70,
    [T_PWLR] = 120, [T_PWLW] = 60, [T_PWHR] = 60, [T_PWHW] = 60, [T_CSF] = 20, [T_R] = 40, [T_F] = 40,
}};

/* SH1106 V2.3, pages 37 to 43; SH1107 V2.1, pages 48 to 54. Below 2.4 V every figure of SPI doubles. */
const timing_table_t sino_i2c = {{
    [T_CYCLE] = 2500, [T_HSTART] = 600, [T_HD_MAX] = 900, [T_SD] = 100, [T_SSTART] = 600, [T_SSTOP] = 600,
    [T_IDLE] = 1300, [T_LOW] = 1300, [T_HIGH] = 600, [T_R] = 300, [T_F] = 300,
}};
#define SPI(n) {{                                                                                   \
    [T_CYCLE] = 250 * (n), [T_AS] = 150 * (n), [T_AH] = 150 * (n), [T_CSS] = 120 * (n),             \
    [T_CSH] = 60 * (n), [T_DSW] = 100 * (n), [T_DHW] = 100 * (n), [T_CLKL] = 100 * (n),             \
    [T_CLKH] = 100 * (n), [T_R] = 15 * (n), [T_F] = 15 * (n)}}
const timing_table_t sino_spi = SPI(1), sino_slow_spi = SPI(2);
/* clang-format on */
