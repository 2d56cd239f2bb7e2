/* The STM32F3 (RM0316). */
#include "frontends/engines/arm/stm32/tables.h"

enum { CR = 0, CFGR = 4, AHBENR = 0x14, APB2ENR = 0x18, APB1ENR = 0x1C, BDCR = 0x20, CSR = 0x24 };

/* clang-format off */
/* tables.h says what the columns and the short forms mean. */
static const unit_info_t units[] = {
    RCC(0x40021000, rcc_f1_type, BDCR, CSR),
    PORTS(gpio_type, 0x48000000, AHBENR, 17), {"GPIOH", 0x48001C00, &gpio_type, GATE(AHBENR, 16)},
    {"SYSCFG", 0x40010000, NULL, GATE(APB2ENR, 0)}, EXTI(0x40010400),
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(APB1ENR, 21), {31}, {"B6:4 B8:4 A15:4", "B7:4 B9:4 A14:4"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(APB1ENR, 22), {33}, {"A9:4 F1:4 F6:4", "A10:4 F0:4 F7:4"}},
    {"I2C3", 0x40007800, &i2c_f0_type, GATE(APB1ENR, 30), {72}, {"A8:3", "B5:8 C9:3"}},
    {"SPI1", 0x40013000, &spi_f0_type, GATE(APB2ENR, 12), {35}, {"A5:5 B3:5 A12:6 C7:5", "A7:5 B5:5 B0:5 C9:5 F6:5", "A4:5 A15:5 A11:6 C6:5"}},
    {"SPI2", 0x40003800, &spi_f0_type, GATE(APB1ENR, 14), {36}, {"B13:5 F1:5 A8:5 B8:5 B10:5 D7:5 D8:5 F9:5 F10:5", "B15:5 A11:5 A10:5 C3:5 D4:5", "B12:5 F0:5 B9:5 D6:5 D15:6"}},
    {"SPI3", 0x40003C00, &spi_f0_type, GATE(APB1ENR, 15), {51}, {"B3:6 C10:6 A1:6", "B5:6 C12:6 A3:6", "A4:6 A15:6"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(AHBENR, 0), {11, 12, 13, 14, 15, 16, 17}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(AHBENR, 1), {56, 57, 58, 59, 60}},
    {"SPI4", 0x40013C00, &spi_f0_type, GATE(APB2ENR, 15), {84}, {"E2:5 E12:5", "E6:5 E14:5", "E3:5 E4:5 E11:5"}},
    TIM32(2, 0x40000000, APB1ENR, 0, 28, 28, "A0:1 A15:1 A5:1 D3:2", "A1:1 B3:1 D4:2"),
    TIM(3, 0x40000400, APB1ENR, 1, 29, 29, "A6:2 B4:2 C6:2 E2:2", "A4:2 A7:2 B5:2 C7:2 E3:2"),
    TIM(4, 0x40000800, APB1ENR, 2, 30, 30, "B6:2 A11:10 D12:2", "B7:2 A12:10 D13:2"),
    TIM(1, 0x40012C00, APB2ENR, 11, 25, 27, "A8:6 C0:2 E9:2", "A9:6 C1:2 E11:2"),
    TIM(8, 0x40013400, APB2ENR, 13, 44, 46, "C6:4 A15:2 B6:5", "C7:4 A14:5 B8:10"),
    TIM6_AND_7(APB1ENR, 54), TIM15_TO_17(APB2ENR, 24), TIM(20, 0x40015000, APB2ENR, 20, 78, 80, NULL),
    TIM32(5, 0x40000C00, APB1ENR, 3, 50, 50, "A0:2 A8:2 C0:2", "A1:2 A11:2 C1:2"),
    {"USART1", 0x40013800, &usart_f0_type, GATE(APB2ENR, 14), {37}}, APB1_USARTS(usart_f0_type, APB1ENR),
    ADC(1, 0x50000000, adc_f3_type, GATE(AHBENR, 28), 18, "-- A0 A1 A2 A3 F4 C0 C1 C2 C3 F2 B0 B1 -- -- -- TS -- VR"),
    ADC(2, 0x50000100, adc_f3_type, GATE(AHBENR, 28), 18, "-- A4 A5 A6 A7 C4 C0 C1 C2 C3 F2 C5 B2 B12 B11 B15 -- -- VR"),
    ADC(3, 0x50000400, adc_f3_type, GATE(AHBENR, 29), 47, "-- B1 E9 E13 -- B13 E8 D10 D11 D12 D13 D14 B0 E7 E10 E11 E12 -- VR"),
    ADC(4, 0x50000500, adc_f3_type, GATE(AHBENR, 29), 61, "-- E14 E15 B12 B14 B15 E8 D10 D11 D12 D13 D14 D8 D9 -- -- -- -- VR"),
    ADC_COMMON(0x50000300), ADC_COMMON(0x50000700),
    ADC(1, 0x40012400, adc_f1_type, GATE(APB2ENR, 9), 18, USUAL_INPUTS " TS VR"), /* of the F37x */
    RTC(rtc_f4_type, 41, 3), IWDG, CRC(GATE(AHBENR, 6)), {"PWR", 0x40007000},
    {"FLASH", 0x40022000, &flash_f1_type},
    USB, CAN, WWDG, DAC,
    {NULL},
};

static const stm32_t properties = {
    .first_port = 0x48000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000,
    .rcc = {
        .cfgr = CFGR, .sws = 2, .hpre = 4, .ppre1 = 8, .ppre2 = 11, .gate_to_reset = 0xC, .bdcr = BDCR, .bdrst = 16, .csr = CSR, .rmvf = 24,
        .sysclk = rcc_sysclk_f0, .i2c_clock = rcc_i2c_clock_f3,
        .resets = {{AHBENR, 0x14}, {CSR, 0x0C000000}, {CR, 0x83}}, /* register, value */
        /* For each: its register, the bit that turns it on, and the bit that says it is ready. */
        .oscillators = {{CR, 0, 1}, {CR, 16, 17}, {CR, 24, 25}, {BDCR, 0, 1}, {CSR, 0, 1}},
    },
    .moder_resets = {0xA8000000, 0x280},
    .hertz_per_wait_state = 24e6, .most_wait_states = 2, .has_ccm = true, .lsi_hertz = 40e3,
    .calibration = {.vrefint_cal = 0x1FFFF7BA, .ts_cal1 = 0x1FFFF7B8, .ts_cal2 = 0x1FFFF7C2, .supply_mv = 3300, .hot_celsius = 110,
                    .sensor_mv = 1430, .sensor_mv_per_degree = -4.3},
    /* For each: how its name begins, and its RAM in KB. */
    .members = {{"stm32f303k8", 12}, {"stm32f303cc", 40}, {"stm32f303vc", 40}, {"stm32f303re", 64}},
};
/* clang-format on */

const mcu_family_t stm32f3 = {STM32("stm32f3", "STM32F3", CORTEX_M4, 0x40021000),
                              .store_in_flash = flash_store};
