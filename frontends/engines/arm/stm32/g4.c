/* The STM32G4 (RM0440). */
#include "frontends/engines/arm/stm32/tables.h"

enum {
    CR = 0,
    CFGR = 8,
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
    PORTS(gpio_type, 0x48000000, AHB2ENR, 0), {"SYSCFG", 0x40010000, NULL, GATE(APB2ENR, 0)}, EXTI(0x40010400),
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(APB1ENR, 21), {31}, {"B8:4 A15:4 A13:4", "B7:4 B9:4 A14:4"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(APB1ENR, 22), {33}, {"A9:4 C4:4 F6:4", "A8:4 F0:4"}},
    {"I2C3", 0x40007800, &i2c_f0_type, GATE(APB1ENR, 30), {92}, {"A8:2 C8:8 F3:4 G7:4", "B5:8 C11:8 C9:8 F4:4 G8:4"}},
    {"I2C4", 0x40008400, &i2c_f0_type, GATE(APB1ENR2, 1), {82}, {"A13:3 C6:8 F14:4 G3:4", "B7:3 C7:8 F15:4 G4:4"}},
    {"SPI1", 0x40013000, &spi_f0_type, GATE(APB2ENR, 12), {35}, {"A5:5 B3:5 G2:5", "A7:5 B5:5 G4:5", "A4:5 A15:5 G5:5"}},
    {"SPI2", 0x40003800, &spi_f0_type, GATE(APB1ENR, 14), {36}, {"B13:5 F1:5 F9:5 F10:5", "B15:5 A11:5", "B12:5 F0:5 D15:6"}},
    {"SPI3", 0x40003C00, &spi_f0_type, GATE(APB1ENR, 15), {51}, {"B3:6 C10:6 G9:6", "B5:6 C12:6", "A4:6 A15:6"}},
    {"SPI4", 0x40013C00, &spi_f0_type, GATE(APB2ENR, 15), {84}, {"E2:5 E12:5", "E6:5 E14:5", "E3:5 E4:5 E11:5"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(AHB1ENR, 0), {11, 12, 13, 14, 15, 16, 17, 96}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(AHB1ENR, 1), {56, 57, 58, 59, 60, 97, 98, 99}}, {"DMAMUX", 0x40020800},
    TIM32(2, 0x40000000, APB1ENR, 0, 28, 28, "A0:1 A15:1 A5:1 D3:2", "A1:1 B3:1 D4:2"),
    TIM(3, 0x40000400, APB1ENR, 1, 29, 29, "A6:2 B4:2 C6:2 E2:2", "A4:2 A7:2 B5:2 C7:2 E3:2"),
    TIM(4, 0x40000800, APB1ENR, 2, 30, 30, "B6:2 A11:10 D12:2", "B7:2 A12:10 D13:2"),
    TIM(1, 0x40012C00, APB2ENR, 11, 25, 27, "A8:6 C0:2 E9:2", "A9:6 C1:2 E11:2"),
    TIM(8, 0x40013400, APB2ENR, 13, 44, 46, "C6:4 A15:2 B6:5", "C7:4 A14:5 B8:10"),
    TIM6_AND_7(APB1ENR, 54), TIM15_TO_17(APB2ENR, 24), TIM(20, 0x40015000, APB2ENR, 20, 78, 80, NULL),
    TIM32(5, 0x40000C00, APB1ENR, 3, 50, 50, "A0:2 B2:2 F6:6", "A1:2 C12:1 F7:6"),
    {"USART1", 0x40013800, &usart_f0_type, GATE(APB2ENR, 14), {37}}, APB1_USARTS(usart_f0_type, APB1ENR),
    {"LPUART1", 0x40008000, &lpuart_type, GATE(APB1ENR2, 0), {91}},
    ADC(1, 0x50000000, adc_g4_type, GATE(AHB2ENR, 13), 18, "-- A0 A1 A2 A3 B14 C0 C1 C2 C3 F0 B12 B1 -- B11 B0 TS -- VR"),
    ADC(2, 0x50000100, adc_g4_type, GATE(AHB2ENR, 13), 18, "-- A0 A1 A6 A7 C4 C0 C1 C2 C3 F1 C5 B2 A5 B11 B15 -- A4"),
    ADC(3, 0x50000400, adc_g4_type, GATE(AHB2ENR, 14), 47, "-- B1 E9 E13 E7 B13 E8 D10 D11 D12 D13 D14 B0 -- E10 E11 E12 -- VR"),
    ADC(4, 0x50000500, adc_g4_type, GATE(AHB2ENR, 14), 61, "-- E14 E15 B12 B14 B15 E8 D10 D11 D12 D13 D14 D8 D9 E10 E11 E12 -- VR"),
    ADC(5, 0x50000600, adc_g4_type, GATE(AHB2ENR, 14), 62, "-- A8 A9 -- TS -- E8 D10 D11 D12 D13 D14 D8 D9 E10 E11 E12 -- VR"),
    ADC_COMMON(0x50000300), ADC_COMMON(0x50000700),
    RTC(rtc_g0_type, 41, 3), BACKUP("TAMP", 0x40002400), IWDG, CRC(GATE(AHB1ENR, 12)), RNG, {"PWR", 0x40007000},
    {"FLASH", 0x40022000, &flash_l4_type, .fixed = {{.offset = 0x20, .ones = 1 << 22}}}, /* OPTR has DBANK set */
    USB, WWDG, LPTIM1, LEFT_OUT("FDCAN", 0x40006400), LEFT_OUT("DAC", 0x50000800),
    {"HRTIM", 0x40016800, .fixed = {{.offset = 0x388, .ones = 1 << 16}}, .unmodelled = "HRTIM"}, /* its DLL is ready at once */
    LEFT_OUT("CORDIC", 0x40020C00), LEFT_OUT("FMAC", 0x40021400), LEFT_OUT("UCPD", 0x4000A000),
    {NULL},
};

static const stm32_t properties = {
    .first_port = 0x48000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000,
    .rcc = {
        .cfgr = CFGR, .sws = 2, .hpre = 4, .ppre1 = 8, .ppre2 = 11, .gate_to_reset = 0x20, .bdcr = BDCR, .bdrst = 16, .csr = CSR, .rmvf = 23,
        .sysclk = rcc_sysclk_l4, .i2c_clock = rcc_i2c_clock_l4,
        .resets = {{CFGR, 5}, {CSR, 0x0C000000}, {CR, 0x500}}, /* register, value */
        /* For each: its register, the bit that turns it on, and the bit that says it is ready. */
        .oscillators = {{CR, 8, 10}, {CR, 16, 17}, {CR, 24, 25}, {BDCR, 0, 1}, {CSR, 0, 1}, {CRRCR, 0, 1}},
    },
    .moder_resets = {0xABFFFFFF, 0xFFFFFEBF, UINT32_MAX},
    .hertz_per_wait_state = 34e6, .most_wait_states = 4, .has_flash_cache = true, .lsi_hertz = 32e3,
    .flash_size_at = 0x1FFF75E0, .flash_kb = 512, .bank_size = 256 << 10, .bank_bit = 11,
    .calibration = {.vrefint_cal = 0x1FFF75AA, .ts_cal1 = 0x1FFF75A8, .ts_cal2 = 0x1FFF75CA, .supply_mv = 3000, .hot_celsius = 130,
                    .sensor_mv = 747.5, .sensor_mv_per_degree = 2.5},
    /* For each: how its name begins, and its RAM in KB. */
    .members = {{"stm32g431", 32}, {"stm32g47", 128}, {"stm32g491", 112}},
};
/* clang-format on */

const mcu_family_t stm32g4 = {STM32("stm32g4", "STM32G4", CORTEX_M4, 0x40021000),
                              .store_in_flash = flash_store};
