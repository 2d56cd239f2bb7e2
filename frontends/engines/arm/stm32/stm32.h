/* The STM32 families, as far as display firmware leans on them. Addresses, interrupts and bits are from ST's
 * CMSIS headers, and pins from its STM32_open_pin_data.
 *
 * A family is one file of tables, such as g0.c: its units, its RCC, and the properties below. It has the
 * units of all its members. Where ST has several designs of a unit, each is a type, so no code asks which
 * family it is in. */
#ifndef FRONTENDS_ENGINES_ARM_STM32_STM32_H
#define FRONTENDS_ENGINES_ARM_STM32_STM32_H

#include "frontends/engines/arm/cortex/mcu.h"

#define STM32_FLASH 0x08000000U
enum { STM32_FLASH_SIZE = 2 << 20, STM32_PORTS = 9, PORT_PINS = 16, APB2_BASE = 0x40010000 };

/* One bit of a register that turns an oscillator on, and the one that says that it is ready. */
typedef struct {
    uint8_t offset, on, ready;
} oscillator_t;

typedef struct {
    uint8_t offset;
    uint32_t value;
} reset_value_t;

/* Registers are given by their offsets, and their fields by their lowest bits. */
typedef struct {
    uint8_t cfgr, sws, hpre, ppre1, ppre2; /* CFGR and its fields. SW fills the bits below SWS */
    uint8_t gate_to_reset;                 /* how far below each enable register its reset register is */
    uint8_t bdcr, bdrst, csr, rmvf;        /* two registers, each with one of its bits */
    double (*sysclk)(const unit_t *rcc, uint32_t cfgr);
    double (*i2c_clock)(const unit_t *rcc, const unit_t *i2c); /* for an I2C that can choose its own */
    reset_value_t resets[3];
    oscillator_t oscillators[10];
} rcc_layout_t;

/* The ADC's internal channels, and where system memory has what the factory measured of them. */
typedef struct {
    uint32_t vrefint_cal, ts_cal1, ts_cal2; /* 0 where there are none */
    int32_t supply_mv, hot_celsius;         /* at which they were taken; TS_CAL1 is for 30 degrees */
    double sensor_mv, sensor_mv_per_degree; /* the first at 25 degrees */
} calibration_t;

typedef struct {
    const char *name; /* as --mcu begins */
    uint32_t ram_kb;
} stm32_member_t;

typedef struct {
    uint32_t first_port, syscfg, exti, flash; /* an F1's AFIO stands for SYSCFG */
    rcc_layout_t rcc;
    uint32_t moder_resets[3];    /* of port A, port B and the rest */
    double hertz_per_wait_state; /* the fastest clock that any member allows for each */
    unsigned most_wait_states;
    bool has_flash_cache, has_ccm;    /* CCM is RAM that DMA cannot reach */
    uint32_t flash_size_at, flash_kb; /* for a HAL that counts the banks from it */
    uint32_t bank_size, bank_bit;     /* where pages are erased by number; the bit is in FLASH_CR */
    uint32_t small_pages_ram;         /* members with no more RAM than this have pages of 1 KB */
    double lsi_hertz;
    calibration_t calibration;
    stm32_member_t members[6];
} stm32_t;

extern const mcu_family_t stm32f0, stm32f1, stm32f3, stm32f4, stm32g0, stm32g4, stm32l0, stm32l4;

static inline const stm32_t *stm32_of(const mcu_t *mcu)
{
    return mcu->family->details;
}

static inline double apb_hertz(const unit_t *unit)
{
    return unit->mcu->bus_hertz[unit->info.base >= APB2_BASE];
}

/* A type is named after the first family that had its design. */
extern const unit_type_t rcc_f1_type, rcc_f4_type, rcc_g0_type, rcc_l0_type, rcc_l4_type;
extern const unit_type_t flash_f1_type, flash_f4_type, flash_l0_type, flash_l4_type;
extern const unit_type_t gpio_f1_type, gpio_type, afio_type, exti_f1_type, exti_f0_type, exti_g0_type;
extern const unit_type_t i2c_f1_type, i2c_f0_type, spi_f1_type, spi_f0_type, dma_channels_type,
    dma_streams_type;
extern const unit_type_t tim_type, tim32_type, usart_f1_type, usart_f0_type, lpuart_type;
extern const unit_type_t adc_f1_type, adc_f4_type, adc_f0_type, adc_f3_type, adc_g0_type, adc_g4_type;
extern const unit_type_t rtc_f1_type, rtc_f4_type, rtc_g0_type, crc_type, iwdg_type;

/* ---- rcc.c ---- */

/* The crystal is not in the program. Unless the user has named it, it is taken to be the commonest, 8 MHz. */
double rcc_hse(const unit_t *rcc);

/* These serve more than one family. */
double rcc_sysclk_f0(const unit_t *unit, uint32_t cfgr);
double rcc_sysclk_l4(const unit_t *unit, uint32_t cfgr);
double rcc_i2c_clock_f3(const unit_t *unit, const unit_t *i2c);
double rcc_i2c_clock_l4(const unit_t *unit, const unit_t *i2c);

/* The clock that a field of CCIPR chooses: PCLK, SYSCLK or HSI16. */
double rcc_i2c_choice(const unit_t *unit, const unit_t *i2c, unsigned choice);

double rcc_i2c_hertz(const unit_t *i2c);

/* 0 for I2C1, and so on. */
static inline unsigned i2c_index(const unit_t *i2c)
{
    return (unsigned)(i2c->info.name[3] - '1');
}

/* ---- system.c ---- */

extern const memory_info_t stm32_memories[MEMORY_COUNT];

void stm32_input_changed(void *context, line_t line);
void stm32_make_rom(const mcu_t *mcu, uint8_t *bytes);

enum { VREFINT_MV = 1210, ROOM_CELSIUS = 25 };
double stm32_sensor_mv(const mcu_t *mcu, int32_t celsius);

/* ---- gpio.c ---- */

words_t gpio_line_name(void *mcu, line_t line);
void gpio_blame(mcu_t *mcu);

/* The first of the unit's pins for that signal which firmware has given to it; or NO_LINE.
 *
 * A list of pins reads "B6:4 B8:4". The number after a colon is the pin's alternate function. On an F1 it is
 * 0 for the usual pin, and otherwise 1 more than the bit of AFIO_MAPR that moves the signal to that pin. */
line_t gpio_pin_of(const unit_t *unit, unsigned signal);

/* Likewise for an input, which on an F1 needs no alternate function. */
line_t gpio_input_of(const unit_t *unit, unsigned signal);

/* Says that the unit is sending while it lacks a pin for that signal. */
void gpio_report_no_pin(unit_t *unit, unsigned signal, const char *signal_name);

bool gpio_is_open_drain(mcu_t *mcu, line_t line);

/* How a unit holds a pin that has been given to it. */
void gpio_drive(mcu_t *mcu, line_t line, level_t level);

/* ---- flash.c ---- */

void flash_store(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value);
void flash_store_l0(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value);

/* ---- tim.c ---- */

bool is_timer(const unit_t *unit);
void tim_input_changed(unit_t *unit, line_t line);

/* ---- exti.c ---- */

void exti_input_changed(void *context, line_t line);

/* ---- i2c.c, for both designs ---- */

/* Gives the master its pins, before a START. False, having said why, if it lacks one. */
bool i2c_connect(unit_t *unit, i2c_master_t *master, ps_t cycle);
void i2c_pull_up(unit_t *unit);

#endif
