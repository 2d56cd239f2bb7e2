/* The RP2040, after its datasheet and the register headers of the Pico SDK. A program starts from the vector
 * table that follows the second boot stage, and a stand-in takes the place of the boot ROM.
 *
 * Left out: PIO, USB, PWM, the interpolators, and slave modes. */
#ifndef FRONTENDS_ENGINES_ARM_RP2040_RP2040_H
#define FRONTENDS_ENGINES_ARM_RP2040_RP2040_H

#include "frontends/engines/arm/cortex/cpu.h"

#define RP2040_FLASH 0x10000000U
enum { RP2040_FLASH_SIZE = 16 << 20, RP2040_ROM_SIZE = 16 << 10, RP2040_PINS = 30 };
enum {
    CLOCKS_BASE = 0x40008000,
    RESETS_BASE = 0x4000C000,
    IO_BANK0_BASE = 0x40014000,
    PADS_BANK0_BASE = 0x4001C000
};
enum { PLL_SYS_BASE = 0x40028000, PLL_USB_BASE = 0x4002C000 };
enum { CLK_SYS, CLK_PERI };

extern const mcu_family_t rp2040;

extern const unit_type_t resets_type, clocks_type, pll_type, rosc_type, watchdog_type, psm_type;
extern const unit_type_t timer_type, rp2040_rtc_type, sio_type, io_bank_type, pads_type, pio_type;
extern const unit_type_t rp2040_i2c_type, rp2040_spi_type, rp2040_dma_type, uart_type, rp2040_adc_type;

/* 0 for I2C0, 1 for I2C1, and so on. */
static inline unsigned unit_number(const unit_t *unit)
{
    return (unsigned)(unit->info.name[strlen(unit->info.name) - 1] - '0');
}

/* ---- pins.c ---- */

typedef enum { FUNCTION_SPI = 1, FUNCTION_I2C = 3, FUNCTION_SIO = 5, FUNCTION_NONE = 31 } pin_function_t;

words_t pins_line_name(void *mcu, line_t line);
void pins_input_changed(void *context, line_t line);
void pins_blame(mcu_t *mcu);
void pins_update(mcu_t *mcu, uint32_t pins);

/* The first of these pins that has that function; or NO_LINE. */
line_t pins_find(mcu_t *mcu, uint32_t among, pin_function_t function);
void pins_report_none(unit_t *unit, uint32_t among, const char *signal, const char *function);

/* How a unit holds a pin that has been given to it. */
void pins_drive(mcu_t *mcu, line_t line, level_t level);

/* ---- sio.c ---- */

enum { SIO_GPIO_OUT = 0x10, SIO_GPIO_OE = 0x20 };

/* ---- rom.c and rom_float.c ---- */

enum { FLOAT_FUNCTIONS = 32 };

void rom_make(const mcu_t *mcu, uint8_t *bytes);

/* The ROM runs a program only if the first 256 bytes of flash end in their own checksum. */
bool rom_accepts_boot_stage(const uint8_t *flash);
void rom_run(cpu_t *cpu, uint32_t address);

/* `registers` are r0 to r3, which have the arguments and get the result. */
void rom_float(unsigned function, bool is_double, uint32_t registers[4]);

#endif
