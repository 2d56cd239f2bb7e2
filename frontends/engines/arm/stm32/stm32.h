/* The STM32 families, as far as display firmware leans on them. Addresses, interrupts and bits are from ST's
 * CMSIS headers, and pins from its STM32_open_pin_data. A family has every unit of its larger members.
 *
 * Left out: USB, CAN, SDIO, FSMC, watchdogs, slave modes, and the timers' pins but for an encoder's. */
#ifndef FRONTENDS_ENGINES_ARM_STM32_STM32_H
#define FRONTENDS_ENGINES_ARM_STM32_STM32_H

#include "frontends/engines/arm/cortex/mcu.h"

#define STM32_FLASH 0x08000000U
enum { STM32_FLASH_SIZE = 2 << 20, STM32_PORTS = 8, PORT_PINS = 16, APB2_BASE = 0x40010000 };

typedef enum { SERIES_F0, SERIES_F1, SERIES_F3, SERIES_F4, SERIES_L0, SERIES_L4 } series_t;

typedef struct {
    series_t series;
    uint32_t first_port, syscfg, exti, flash; /* an F1's AFIO stands for SYSCFG */
} stm32_t;

extern const mcu_family_t stm32f0, stm32f1, stm32f3, stm32f4, stm32l0, stm32l4;

static inline const stm32_t *stm32_of(const mcu_t *mcu)
{
    return mcu->family->details;
}

static inline series_t series_of(const unit_t *unit)
{
    return stm32_of(unit->mcu)->series;
}

/* The F1 and F4 have the first designs of I2C, USART and ADC, and the others the second. */
static inline bool is_first_design(const unit_t *unit)
{
    return series_of(unit) == SERIES_F1 || series_of(unit) == SERIES_F4;
}

static inline double apb_hertz(const unit_t *unit)
{
    return unit->mcu->bus_hertz[unit->info.base >= APB2_BASE];
}

extern const unit_type_t rcc_f1_type, rcc_f4_type, rcc_l0_type, rcc_l4_type;
extern const unit_type_t flash_type, flash_l0_type, gpio_f1_type, gpio_type, afio_type, exti_type;
extern const unit_type_t i2c_f1_type, i2c_f0_type, spi_type, dma_channels_type, dma_streams_type;
extern const unit_type_t tim_type, usart_f1_type, usart_f0_type, adc_f1_type, adc_f0_type, rtc_f1_type,
    rtc_type;

/* ---- rcc.c ---- */

double rcc_i2c_hertz(const unit_t *i2c); /* of the second design, which can choose its clock */

/* ---- gpio.c ---- */

words_t gpio_line_name(void *mcu, line_t line);
void gpio_blame(mcu_t *mcu);

/* The first of the unit's pins for that signal which has been given to it; or NO_LINE. A list of pins reads
 * "B6:4 B8:4", with each one's alternate function; or on an F1, the bit of AFIO_MAPR that moves it there,
 * plus 1. */
line_t gpio_pin_of(const unit_t *unit, unsigned signal);

/* Likewise for an input, which on an F1 needs no alternate function. */
line_t gpio_input_of(const unit_t *unit, unsigned signal);

/* Says that the unit is sending while it lacks a pin for that signal. */
void gpio_report_no_pin(unit_t *unit, unsigned signal, const char *signal_name);

/* How a unit holds a pin that has been given to it. */
void gpio_drive(mcu_t *mcu, line_t line, level_t level);

/* ---- flash.c ---- */

void flash_store(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value);
void flash_store_l0(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value);

/* ---- tim.c ---- */

void tim_input_changed(unit_t *unit, line_t line);

/* ---- exti.c ---- */

void exti_input_changed(void *context, line_t line);

/* ---- i2c.c, for both designs ---- */

/* Gives the master its pins, before a START. False, having said why, if it lacks one. */
bool i2c_connect(unit_t *unit, i2c_master_t *master, ps_t cycle);
void i2c_pull_up(unit_t *unit);

#endif
