/* Where the RP2040 has its units. A gate is the unit's bit in RESETS. */
#include "frontends/engines/arm/rp2040/rp2040.h"

#define READY 0x80000000U
#define ROSC_ENABLED 0x1000U
#define PIO_TXEMPTY_RXEMPTY 0x0F000F00
#define PIO_TXSTALL 0x0F000000

const unit_type_t pio_type = {"CTRL FSTAT FDEBUG FLEVEL"};

/* clang-format off */
/* The columns are name, base address, type, gate, interrupt numbers and pins. */
static const unit_info_t units[] = {
    {"RESETS", RESETS_BASE, &resets_type},
    {"CLOCKS", CLOCKS_BASE, &clocks_type},
    {"XOSC", 0x40024000, .fixed = {{.offset = 4, .ones = READY}}},
    {"ROSC", 0x40060000, &rosc_type, .fixed = {{.offset = 0x18, .ones = READY | ROSC_ENABLED}}},
    {"PLL_SYS", PLL_SYS_BASE, &pll_type, GATE(0, 12), .fixed = {{.offset = 0, .ones = READY}}},
    {"PLL_USB", PLL_USB_BASE, &pll_type, GATE(0, 13), .fixed = {{.offset = 0, .ones = READY}}},
    {"PSM", 0x40010000, &psm_type},
    {"WATCHDOG", 0x40058000, &watchdog_type, .kept_from = 0xC, .kept_to = 0x2C}, /* its scratch registers */
    {"SYSINFO", 0x40000000, .fixed = {{.offset = 0, .ones = 0x20002927}, {.offset = 4, .ones = 2}}},
    {"TBMAN", 0x4006C000, .fixed = {{.offset = 0, .ones = 1}}},
    {"SSI", 0x18000000, .fixed = {{.offset = 0x28, .ones = 0xE, .zeros = 1}, {.offset = 0x60, .zeros = UINT32_MAX}}}, /* the flash answers zeros at once */
    {"XIP_CTRL", 0x14000000, .fixed = {{.offset = 8, .ones = 3}}},
    {"SIO", SIO_BASE, &sio_type, .irqs = {15, 16}},
    {"IO_BANK0", IO_BANK0_BASE, &io_bank_type, GATE(0, 5), {13}},
    {"PADS_BANK0", PADS_BANK0_BASE, &pads_type, GATE(0, 8)},
    {"TIMER", 0x40054000, &timer_type, GATE(0, 21), {0, 1, 2, 3}},
    {"RTC", 0x4005C000, &rp2040_rtc_type, GATE(0, 15), {25}},
    {"I2C0", 0x40044000, &rp2040_i2c_type, GATE(0, 3), {23}, {"I2C"}},
    {"I2C1", 0x40048000, &rp2040_i2c_type, GATE(0, 4), {24}, {"I2C"}},
    {"SPI0", 0x4003C000, &rp2040_spi_type, GATE(0, 16), {18}, {"SPI"}},
    {"SPI1", 0x40040000, &rp2040_spi_type, GATE(0, 17), {19}, {"SPI"}},
    {"UART0", 0x40034000, &uart_type, GATE(0, 22), {20}},
    {"UART1", 0x40038000, &uart_type, GATE(0, 23), {21}},
    {"ADC", 0x4004C000, &rp2040_adc_type, GATE(0, 0), {22}},
    {"DMA", 0x50000000, &rp2040_dma_type, GATE(0, 2), {11, 12}},
    /* Their FIFOs always have room, so that code for an LED strip passes. */
    {"PIO0", 0x50200000, &pio_type, .fixed = {{.offset = 4, .ones = PIO_TXEMPTY_RXEMPTY}, {.offset = 8, .ones = PIO_TXSTALL}}, .unmodelled = "PIO"},
    {"PIO1", 0x50300000, &pio_type, .fixed = {{.offset = 4, .ones = PIO_TXEMPTY_RXEMPTY}, {.offset = 8, .ones = PIO_TXSTALL}}, .unmodelled = "PIO"},
    {"USB", 0x50110000, .fixed = {{.offset = 0x50, .zeros = UINT32_MAX}}, .unmodelled = "USB", .started = {.offset = 0x40, .ones = 1}}, /* by CONTROLLER_EN */
    {"PWM", 0x40050000, .unmodelled = "PWM"},
    {"USB_DPRAM", 0x50100000}, {"SYSCFG", 0x40004000}, {"IO_QSPI", 0x40018000}, {"PADS_QSPI", 0x40020000}, {"BUSCTRL", 0x40030000},
    {"VREG", 0x40064000, .fixed = {{.offset = 0, .ones = 1 << 12}}}, /* ROK */
    {NULL},
};
/* clang-format on */

/* The banks from 21000000 are the same RAM, unstriped. A program uses one view or the other, so here they are
 * apart. */
static const memory_info_t memories[MEMORY_COUNT] = {
    [MEMORY_FLASH] = {RP2040_FLASH, RP2040_FLASH_SIZE, .alias = 0x11000000, .more_aliases = 2},
    [MEMORY_RAM] = {RAM_BASE, 264 << 10, NO_ALIAS},
    [MEMORY_MORE_RAM] = {0x21000000, 256 << 10, NO_ALIAS},
    [MEMORY_ROM] = {0, RP2040_ROM_SIZE, NO_ALIAS},
};

const mcu_family_t rp2040 = {
    .id = "rp2040",
    .title = "RP2040",
    .cortex = CORTEX_M0,
    .memories = memories,
    .units = units,
    .gate_unit = RESETS_BASE,
    .has_atomic_views = true,
    .gate_holds_in_reset = true,
    .repeats_narrow_writes = true,
    .systick_reference = 1e6,
    .line_count = RP2040_PINS,
    .line_name = pins_line_name,
    .input_changed = pins_input_changed,
    .blame = pins_blame,
    .make_rom = rom_make,
    .run_rom = rom_run,
};
