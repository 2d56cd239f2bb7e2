/* The STM32L0 (RM0367). */
#include "frontends/engines/arm/stm32/tables.h"

enum {
    CR = 0,
    ICSCR = 4,
    CRRCR = 8,
    CFGR = 0xC,
    IOPENR = 0x2C,
    AHBENR = 0x30,
    APB2ENR = 0x34,
    APB1ENR = 0x38,
    CCIPR = 0x4C,
    CSR = 0x50
};

static double sysclk(const unit_t *unit, uint32_t cfgr)
{
    enum { HSIDIVEN = 8, PLLSRC_HSE = 1 << 16 };
    enum { MSIRANGE = 13, PLLMUL = 18, PLLDIV = 22 }; /* the lowest bits of fields */
    static const uint8_t multipliers[16] = {3, 4, 6, 8, 12, 16, 24, 32, 48};
    const double msi = 65536 << field(REG(ICSCR), MSIRANGE, 3);
    const double hsi = REG(CR) & HSIDIVEN ? 4e6 : 16e6;
    const double gain = (double)multipliers[field(cfgr, PLLMUL, 4)] / (field(cfgr, PLLDIV, 2) + 1);
    const double sources[] = {msi, hsi, rcc_hse(unit), gain * (cfgr & PLLSRC_HSE ? rcc_hse(unit) : hsi)};
    return sources[cfgr % 4];
}

static double i2c_clock(const unit_t *unit, const unit_t *i2c)
{
    enum { I2C1SEL = 12 };
    return rcc_i2c_choice(unit, i2c, field(REG(CCIPR), I2C1SEL + 2 * i2c_index(i2c), 2));
}

/* clang-format off */
/* tables.h says what the columns and the short forms mean. */
static const unit_info_t units[] = {
    RCC(0x40021000, rcc_l0_type, CSR, CSR),
    PORTS(gpio_type, 0x50000000, IOPENR, 0), PORT_AT("GPIOH", 7, gpio_type, 0x50000000, IOPENR, 0),
    {"SYSCFG", 0x40010000, NULL, GATE(APB2ENR, 0), .fixed = {{.offset = 0x20, .ones = 1 << 30}}}, M0_EXTI(0x40010400, exti_f0_type),
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(APB1ENR, 21), {23}, {"B6:1 B8:4 A9:1 A9:6 A4:3", "B7:1 B9:4 A10:1 A10:6 A13:3"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(APB1ENR, 22), {24}, {"B10:6 B13:5", "B11:6 B14:5"}},
    {"I2C3", 0x40007800, &i2c_f0_type, GATE(APB1ENR, 30), {21}, {"A8:7 C0:7", "B4:7 C1:7 C9:7"}},
    {"SPI1", 0x40013000, &spi_f1_type, GATE(APB2ENR, 12), {25}, {"A5:0 B3:0 A13:5 B13:0 E13:2", "A7:0 B5:0 A12:0 B1:1 B15:0 E15:2", "A4:0 A15:0 B8:5 E12:2"}},
    {"SPI2", 0x40003800, &spi_f1_type, GATE(APB1ENR, 14), {26}, {"B13:0 B10:5 D1:1", "B15:0 C3:2 D4:1", "B12:0 B9:5 D0:1"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(AHBENR, 0), {9, 10, 10, 11, 11, 11, 11}},
    TIM(2, 0x40000000, APB1ENR, 0, 15, 15, "A0:2 A15:5 A5:5 A8:5 E9:0", "A1:2 B3:2 B0:2 E10:0"),
    TIM(3, 0x40000400, APB1ENR, 1, 16, 16, "A6:2 B4:2 C6:2 E3:2", "A7:2 B5:4 C7:2 E4:2"), TIM6_AND_7(APB1ENR, 17),
    TIM(21, 0x40010800, APB2ENR, 2, 20, 20, "A2:0 B13:6 A10:0 D0:0 E5:0", "A3:0 B14:6 A11:5 D7:1 E6:0"),
    TIM(22, 0x40011400, APB2ENR, 5, 22, 22, "A6:5 B4:4 C6:0 A9:5 E3:0", "A7:5 B5:4 C7:0 A10:5 E4:0"),
    {"USART1", 0x40013800, &usart_f0_type, GATE(APB2ENR, 14), {27}}, {"USART2", 0x40004400, &usart_f0_type, GATE(APB1ENR, 17), {28}},
    {"LPUART1", 0x40004800, &lpuart_type, GATE(APB1ENR, 18), {29}},
    ADC(1, 0x40012400, adc_g0_type, GATE(APB2ENR, 9), 12, USUAL_INPUTS " -- VR TS"), ADC_COMMON(0x40012700),
    RTC(rtc_f4_type, 2, 2), IWDG, CRC(GATE(AHBENR, 12)), {"PWR", 0x40007000, .fixed = {{.offset = 4, .ones = 8, .zeros = 0x10}}}, {"DBGMCU", 0x40015800},
    {"FLASH", 0x40022000, &flash_l0_type},
    USB, WWDG, DAC, LPTIM1,
    {NULL},
};

static const stm32_t properties = {
    .first_port = 0x50000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000,
    .rcc = {
        .cfgr = CFGR, .sws = 2, .hpre = 4, .ppre1 = 8, .ppre2 = 11, .gate_to_reset = 0x10, .bdcr = CSR, .bdrst = 19, .csr = CSR, .rmvf = 23,
        .sysclk = sysclk, .i2c_clock = i2c_clock,
        .resets = {{ICSCR, 0xB000}, {CSR, 0x0C000000}, {CR, 0x300}}, /* register, value */
        /* For each: its register, the bit that turns it on, and the bit that says it is ready. */
        .oscillators = {{CR, 0, 2}, {CR, 3, 4}, {CR, 8, 9}, {CR, 16, 17}, {CR, 24, 25}, {CRRCR, 0, 1}, {CSR, 0, 1}, {CSR, 8, 9}},
    },
    .moder_resets = {0xEBFFFCFF, UINT32_MAX, UINT32_MAX},
    .hertz_per_wait_state = 16e6, .most_wait_states = 1, .has_flash_cache = true, .lsi_hertz = 37e3,
    .calibration = {.vrefint_cal = 0x1FF80078, .ts_cal1 = 0x1FF8007A, .ts_cal2 = 0x1FF8007E, .supply_mv = 3000, .hot_celsius = 130,
                    .sensor_mv = 501, .sensor_mv_per_degree = 1.61},
    /* For each: how its name begins, and its RAM in KB. */
    .members = {{"stm32l011", 2}, {"stm32l031", 8}, {"stm32l05", 8}, {"stm32l07", 20}},
};
/* clang-format on */

const mcu_family_t stm32l0 = {STM32("stm32l0", "STM32L0", CORTEX_M0, 0x40021000),
                              .store_in_flash = flash_store_l0, .erases_to_zero = true};
