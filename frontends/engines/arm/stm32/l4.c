/* The STM32L4 (RM0351). */
#include "frontends/engines/arm/stm32/tables.h"

enum {
    CR = 0,
    CFGR = 8,
    PLLCFGR = 0xC,
    AHB1ENR = 0x48,
    AHB2ENR = 0x4C,
    APB1ENR = 0x58,
    APB1ENR2 = 0x5C,
    APB2ENR = 0x60,
    BDCR = 0x90,
    CSR = 0x94,
    CRRCR = 0x98
};

/* clang-format off */
/* tables.h says what the columns and the short forms mean. */
static const unit_info_t units[] = {
    RCC(0x40021000, rcc_l4_type, BDCR, CSR),
    PORTS(gpio_type, 0x48000000, AHB2ENR, 0), PORT_AT("GPIOH", 7, gpio_type, 0x48000000, AHB2ENR, 0), PORT_AT("GPIOI", 8, gpio_type, 0x48000000, AHB2ENR, 0),
    {"SYSCFG", 0x40010000, NULL, GATE(APB2ENR, 0)}, EXTI(0x40010400),
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(APB1ENR, 21), {31}, {"B6:4 B8:4 A9:4 G14:4", "B7:4 B9:4 A10:4 G13:4"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(APB1ENR, 22), {33}, {"B10:4 B13:4 F1:4 H4:4", "B11:4 B14:4 F0:4 H5:4"}},
    {"I2C3", 0x40005C00, &i2c_f0_type, GATE(APB1ENR, 23), {72}, {"C0:4 A7:4 G7:4 H7:4", "C1:4 B4:4 C9:6 G8:4 H8:4"}},
    {"SPI1", 0x40013000, &spi_f0_type, GATE(APB2ENR, 12), {35}, {"A5:5 B3:5 A1:5 E13:5 G2:5", "A7:5 B5:5 A12:5 E15:5 G4:5", "A4:5 A15:5 B0:5 E12:5 G5:5"}},
    {"SPI2", 0x40003800, &spi_f0_type, GATE(APB1ENR, 14), {36}, {"B13:5 B10:5 A9:3 D1:5 D3:3", "B15:5 C3:5 C1:3 D4:5", "B12:5 B9:5 D0:5"}},
    {"SPI3", 0x40003C00, &spi_f0_type, GATE(APB1ENR, 15), {51}, {"B3:6 C10:6 G9:6", "B5:6 C12:6 D6:5 G11:6", "A4:6 A15:6 G12:6"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(AHB1ENR, 0), {11, 12, 13, 14, 15, 16, 17}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(AHB1ENR, 1), {56, 57, 58, 59, 60, 68, 69}},
    {"I2C4", 0x40008400, &i2c_f0_type, GATE(APB1ENR2, 1), {83}, {"B6:5 B10:3 D12:4 F14:4 C0:2", "B7:5 B11:3 D13:4 F15:4 C1:2"}},
    TIM32(2, 0x40000000, APB1ENR, 0, 28, 28, "A0:1 A15:1 A5:1 B8:1", "A1:1 B3:1 B9:1"),
    TIM(3, 0x40000400, APB1ENR, 1, 29, 29, "A6:2 B4:2 C6:2 E3:2", "A7:2 B5:2 C7:2 E4:2"),
    TIM(4, 0x40000800, APB1ENR, 2, 30, 30, "B6:2 D12:2", "B7:2 D13:2"),
    TIM32(5, 0x40000C00, APB1ENR, 3, 50, 50, "A0:2 B12:2", "A1:2 C10:2"),
    TIM(1, 0x40012C00, APB2ENR, 11, 25, 27, "A8:1 E9:1", "A9:1 E11:1"),
    TIM(8, 0x40013400, APB2ENR, 13, 44, 46, "C6:3", "C7:3"),
    TIM6_AND_7(APB1ENR, 54), TIM15_TO_17(APB2ENR, 24),
    {"USART1", 0x40013800, &usart_f0_type, GATE(APB2ENR, 14), {37}}, APB1_USARTS(usart_f0_type, APB1ENR),
    {"LPUART1", 0x40008000, &lpuart_type, GATE(APB1ENR2, 0), {70}},
    ADC(1, 0x50040000, adc_f3_type, GATE(AHB2ENR, 13), 18, "VR C0 C1 C2 C3 A0 A1 A2 A3 A4 A5 A6 A7 C4 C5 B0 B1 TS"),
    ADC(2, 0x50040100, adc_f3_type, GATE(AHB2ENR, 13), 18, "-- C0 C1 C2 C3 A0 A1 A2 A3 A4 A5 A6 A7 C4 C5 B0 B1"),
    ADC(3, 0x50040200, adc_f3_type, GATE(AHB2ENR, 13), 47, "-- C0 C1 C2 C3 -- F3 F4 F5 F6 F7 F8 F9 F10 -- -- -- TS"), ADC_COMMON(0x50040300),
    RTC(rtc_f4_type, 41, 3), IWDG, CRC(GATE(AHB1ENR, 12)), RNG, {"PWR", 0x40007000}, {"DMAMUX", 0x40020800},
    {"FLASH", 0x40022000, &flash_l4_type},
    USB_OTG, LEFT_OUT("USB", 0x40006800), CAN, WWDG, DAC, LPTIM1, LEFT_OUT("LPTIM2", 0x40009400),
    {NULL},
};

static const stm32_t properties = {
    .first_port = 0x48000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000,
    .rcc = {
        .cfgr = CFGR, .sws = 2, .hpre = 4, .ppre1 = 8, .ppre2 = 11, .gate_to_reset = 0x20, .bdcr = BDCR, .bdrst = 16, .csr = CSR, .rmvf = 23,
        .sysclk = rcc_sysclk_l4, .i2c_clock = rcc_i2c_clock_l4,
        .resets = {{PLLCFGR, 0x1000}, {CSR, 0x0C000600}, {CR, 0x63}}, /* register, value */
        /* For each: its register, the bit that turns it on, and the bit that says it is ready. */
        .oscillators = {{CR, 0, 1}, {CR, 8, 10}, {CR, 16, 17}, {CR, 24, 25}, {CR, 26, 27}, {CR, 28, 29}, {BDCR, 0, 1}, {CSR, 0, 1}, {CRRCR, 0, 1}},
    },
    .moder_resets = {0xABFFFFFF, 0xFFFFFEBF, UINT32_MAX},
    .hertz_per_wait_state = 20e6, .most_wait_states = 5, .has_flash_cache = true, .lsi_hertz = 32e3,
    .flash_size_at = 0x1FFF75E0, .flash_kb = 1024, .bank_size = 512 << 10, .bank_bit = 11,
    .calibration = {.vrefint_cal = 0x1FFF75AA, .ts_cal1 = 0x1FFF75A8, .ts_cal2 = 0x1FFF75CA, .supply_mv = 3000, .hot_celsius = 130,
                    .sensor_mv = 747.5, .sensor_mv_per_degree = 2.5},
    /* For each: how its name begins, and its RAM in KB. */
    .members = {{"stm32l412", 40}, {"stm32l43", 64}, {"stm32l476", 96}},
};
/* clang-format on */

const mcu_family_t stm32l4 = {STM32("stm32l4", "STM32L4", CORTEX_M4, 0x40021000),
                              .store_in_flash = flash_store};
