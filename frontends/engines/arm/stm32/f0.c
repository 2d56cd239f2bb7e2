/* The STM32F0 (RM0091). */
#include "frontends/engines/arm/stm32/tables.h"

enum { CR = 0, CFGR = 4, AHBENR = 0x14, APB2ENR = 0x18, APB1ENR = 0x1C, BDCR = 0x20, CSR = 0x24, CR2 = 0x34 };

/* Only I2C1 has a choice. */
static double i2c_clock(const unit_t *rcc, const unit_t *i2c)
{
    return i2c_index(i2c) == 0 ? rcc_i2c_clock_f3(rcc, i2c) : apb_hertz(i2c);
}

/* clang-format off */
/* tables.h says what the columns and the short forms mean. */
static const unit_info_t units[] = {
    RCC(0x40021000, rcc_f1_type, BDCR, CSR),
    PORTS(gpio_type, 0x48000000, AHBENR, 17), {"SYSCFG", 0x40010000, NULL, GATE(APB2ENR, 0)}, M0_EXTI(0x40010400, exti_f0_type),
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(APB1ENR, 21), {23}, {"B6:1 B8:1 A9:4 A11:5 B10:1 F1:1", "B7:1 B9:1 A10:4 A12:5 B11:1 F0:1"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(APB1ENR, 22), {24}, {"B10:1 B13:5 A11:5", "B11:1 B14:5 A12:5"}},
    {"SPI1", 0x40013000, &spi_f0_type, GATE(APB2ENR, 12), {25}, {"A5:0 B3:0 B13:0 E13:1", "A7:0 B5:0 B15:0 E15:1", "A4:0 A15:0 E12:1"}},
    {"SPI2", 0x40003800, &spi_f0_type, GATE(APB1ENR, 14), {26}, {"B13:0 B10:5 D1:1", "B15:0 C3:1 D4:1", "B12:0 B9:5 D0:1"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(AHBENR, 0), {9, 10, 10, 11, 11, 11, 11}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(AHBENR, 1), {10, 10, 11, 11, 11}},
    TIM(1, 0x40012C00, APB2ENR, 11, 13, 14, "A8:2 E9:0", "A9:2 E11:0"),
    TIM32(2, 0x40000000, APB1ENR, 0, 15, 15, "A0:2 A15:2 A5:2", "A1:2 B3:2"),
    TIM(3, 0x40000400, APB1ENR, 1, 16, 16, "A6:1 B4:1 C6:0 E3:0", "A7:1 B5:1 C7:0 E4:0"),
    TIM6_AND_7(APB1ENR, 17), TIM(14, 0x40002000, APB1ENR, 8, 19, 19, NULL), TIM15_TO_17(APB2ENR, 20),
    {"USART1", 0x40013800, &usart_f0_type, GATE(APB2ENR, 14), {27}}, {"USART2", 0x40004400, &usart_f0_type, GATE(APB1ENR, 17), {28}},
    {"USART3", 0x40004800, &usart_f0_type, GATE(APB1ENR, 18), {29}}, {"USART4", 0x40004C00, &usart_f0_type, GATE(APB1ENR, 19), {29}},
    ADC(1, 0x40012400, adc_f0_type, GATE(APB2ENR, 9), 12, USUAL_INPUTS " TS VR"), ADC_COMMON(0x40012700),
    RTC(rtc_f4_type, 2, 2), IWDG, CRC(GATE(AHBENR, 6)), {"PWR", 0x40007000}, {"DBGMCU", 0x40015800},
    {"FLASH", 0x40022000, &flash_f1_type},
    USB, CAN, WWDG, DAC,
    {NULL},
};

static const stm32_t properties = {
    .first_port = 0x48000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000,
    .rcc = {
        .cfgr = CFGR, .sws = 2, .hpre = 4, .ppre1 = 8, .ppre2 = 8, .gate_to_reset = 0xC, .bdcr = BDCR, .bdrst = 16, .csr = CSR, .rmvf = 24,
        .sysclk = rcc_sysclk_f0, .i2c_clock = i2c_clock,
        .resets = {{AHBENR, 0x14}, {CSR, 0x0C000000}, {CR, 0x83}}, /* register, value */
        /* For each: its register, the bit that turns it on, and the bit that says it is ready. */
        .oscillators = {{CR, 0, 1}, {CR, 16, 17}, {CR, 24, 25}, {BDCR, 0, 1}, {CSR, 0, 1}, {CR2, 0, 1}, {CR2, 16, 17}},
    },
    .moder_resets = {0x28000000},
    .hertz_per_wait_state = 24e6, .most_wait_states = 1, .small_pages_ram = 8 << 10, .lsi_hertz = 40e3,
    .calibration = {.vrefint_cal = 0x1FFFF7BA, .ts_cal1 = 0x1FFFF7B8, .ts_cal2 = 0x1FFFF7C2, .supply_mv = 3300, .hot_celsius = 110,
                    .sensor_mv = 1430, .sensor_mv_per_degree = -4.3},
    /* For each: how its name begins, and its RAM in KB. */
    .members = {{"stm32f030f4", 4}, {"stm32f030k6", 4}, {"stm32f030c8", 8}, {"stm32f042", 6}},
};
/* clang-format on */

const mcu_family_t stm32f0 = {STM32("stm32f0", "STM32F0", CORTEX_M0, 0x40021000),
                              .store_in_flash = flash_store};
