/* Where the RP2040 has its units. A gate is the unit's bit in RESETS. */
#include "frontends/engines/arm/rp2040/rp2040.h"

#define READY 0x80000000U
#define PIO_TXEMPTY_RXEMPTY 0x0F000F00
#define PIO_TXSTALL 0x0F000000

/* Its FIFOs always have room, so that code for an LED strip passes. */
static bool always(unit_t *unit, bool to_unit)
{
    (void)unit;
    return to_unit;
}

const unit_type_t pio_type = {"CTRL FSTAT FDEBUG FLEVEL", .requests = always};

/* clang-format off */
static const unit_info_t units[] = {
    {"RESETS", RESETS_BASE, &resets_type},
    {"CLOCKS", CLOCKS_BASE, &clocks_type},
    {"XOSC", 0x40024000, .fixed = {{4, READY}}},
    {"ROSC", 0x40060000, &rosc_type, .fixed = {{0x18, READY}}},
    {"PLL_SYS", PLL_SYS_BASE, &pll_type, GATE(0, 12), .fixed = {{0, READY}}},
    {"PLL_USB", PLL_USB_BASE, &pll_type, GATE(0, 13), .fixed = {{0, READY}}},
    {"PSM", 0x40010000, &psm_type},
    {"WATCHDOG", 0x40058000, &watchdog_type},
    {"SYSINFO", 0x40000000, .fixed = {{0, 0x20002927}, {4, 2}}},
    {"TBMAN", 0x4006C000, .fixed = {{0, 1}}},
    {"SSI", 0x18000000, .fixed = {{0x28, 0xE, 1}, {0x60, 0, UINT32_MAX}}}, /* the flash answers zeros at once */
    {"XIP_CTRL", 0x14000000, .fixed = {{8, 3}}},
    {"SIO", SIO_BASE, &sio_type, 0, {15, 16}},
    {"IO_BANK0", IO_BANK0_BASE, &io_bank_type, GATE(0, 5), {13}},
    {"PADS_BANK0", PADS_BANK0_BASE, &pads_type, GATE(0, 8)},
    {"TIMER", 0x40054000, &timer_type, GATE(0, 21), {0, 1, 2, 3}},
    {"RTC", 0x4005C000, &rp2040_rtc_type, GATE(0, 15)},
    {"I2C0", 0x40044000, &rp2040_i2c_type, GATE(0, 3), {23}, {"I2C"}},
    {"I2C1", 0x40048000, &rp2040_i2c_type, GATE(0, 4), {24}, {"I2C"}},
    {"SPI0", 0x4003C000, &rp2040_spi_type, GATE(0, 16), {18}, {"SPI"}},
    {"SPI1", 0x40040000, &rp2040_spi_type, GATE(0, 17), {19}, {"SPI"}},
    {"UART0", 0x40034000, &uart_type, GATE(0, 22), {20}},
    {"UART1", 0x40038000, &uart_type, GATE(0, 23), {21}},
    {"ADC", 0x4004C000, &rp2040_adc_type, GATE(0, 0), {22}},
    {"DMA", 0x50000000, &rp2040_dma_type, GATE(0, 2), {11, 12}},
    {"PIO0", 0x50200000, &pio_type, .fixed = {{4, PIO_TXEMPTY_RXEMPTY}, {8, PIO_TXSTALL}}, .unmodelled = "PIO"},
    {"PIO1", 0x50300000, &pio_type, .fixed = {{4, PIO_TXEMPTY_RXEMPTY}, {8, PIO_TXSTALL}}, .unmodelled = "PIO"},
    {"USB", 0x50110000, .fixed = {{0x50, 0, UINT32_MAX}}, .unmodelled = "USB"},
    {NULL},
};
/* clang-format on */

static const memory_info_t memories[MEMORY_COUNT] = {
    [MEMORY_FLASH] = {RP2040_FLASH, RP2040_FLASH_SIZE, 0x13000000},
    [MEMORY_RAM] = {RAM_BASE, 264 << 10, NO_ALIAS},
    [MEMORY_MORE_RAM] = {.alias = NO_ALIAS},
    [MEMORY_ROM] = {0, RP2040_ROM_SIZE, NO_ALIAS},
};

const mcu_family_t rp2040 = {"rp2040",    "RP2040", CORTEX_M0,   memories,       units,
                             RESETS_BASE, true,     RP2040_PINS, pins_line_name, pins_input_changed,
                             pins_blame,  rom_make, rom_run};
