/* The STM32G0 (RM0444). */
#include "frontends/engines/arm/stm32/tables.h"

enum {
    CR = 0,
    CFGR = 8,
    PLLCFGR = 0xC,
    IOPENR = 0x34,
    AHBENR = 0x38,
    APBENR1 = 0x3C,
    APBENR2 = 0x40,
    CCIPR = 0x54,
    BDCR = 0x5C,
    CSR = 0x60
};

static double sysclk(const unit_t *unit, uint32_t cfgr)
{
    enum { PLLSRC_HSE = 3 };
    enum { HSIDIV = 11, PLLM = 4, PLLN = 8, PLLR = 29 }; /* the lowest bits of fields */
    const uint32_t pll = REG(PLLCFGR);
    const double gain = (double)field(pll, PLLN, 7) / (field(pll, PLLM, 3) + 1) / (field(pll, PLLR, 3) + 1);
    const double from_pll = gain * (pll % 4 == PLLSRC_HSE ? rcc_hse(unit) : 16e6);
    const double from_hsi = 16e6 / (1 << field(REG(CR), HSIDIV, 3));
    const double sources[8] = {from_hsi, rcc_hse(unit), from_pll, 32e3, 32768};
    return sources[cfgr % 8];
}

/* I2C1 is the only one that has a choice on all members. */
static double i2c_clock(const unit_t *unit, const unit_t *i2c)
{
    enum { I2C1SEL = 12 };
    return rcc_i2c_choice(unit, i2c, i2c_index(i2c) == 0 ? field(REG(CCIPR), I2C1SEL, 2) : 0);
}

/* clang-format off */
/* tables.h says what the columns and the short forms mean. */
static const unit_info_t units[] = {
    RCC(0x40021000, rcc_g0_type, BDCR, CSR),
    PORTS(gpio_type, 0x50000000, IOPENR, 0), {"SYSCFG", 0x40010000, NULL, GATE(APBENR2, 0)}, M0_EXTI(0x40021800, exti_g0_type),
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(APBENR1, 21), {23}, {"B6:6 B8:6 A9:6", "B7:6 B9:6 A10:6"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(APBENR1, 22), {24}, {"A11:6 B10:6 B13:6 A9:8 A7:8 B3:8", "A12:6 B11:6 B14:6 A10:8 A6:8 B4:8"}},
    {"I2C3", 0x40008800, &i2c_f0_type, GATE(APBENR1, 23), {24}, {"A7:9 B3:6 C0:6", "A6:9 B4:6 C1:6"}},
    {"SPI1", 0x40013000, &spi_f0_type, GATE(APBENR2, 12), {25}, {"A5:0 A1:0 B3:0 D8:1 E13:0", "A7:0 A2:0 A12:0 B5:0 D6:1 E15:0", "A4:0 B0:0 A15:0 D9:1 E12:0"}},
    {"SPI2", 0x40003800, &spi_f0_type, GATE(APBENR1, 14), {26}, {"B13:0 A0:0 B8:1 B10:5 D1:1", "B15:0 A10:0 B7:1 A4:1 B11:0 C3:1 D4:1", "B12:0 A8:1 B9:5 D0:1"}},
    {"SPI3", 0x40003C00, &spi_f0_type, GATE(APBENR1, 15), {26}, {"B3:9 C10:4", "B5:9 C12:4", "A4:9 A15:9"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(AHBENR, 0), {9, 10, 10, 11, 11, 11, 11}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(AHBENR, 1), {11, 11, 11, 11, 11}}, {"DMAMUX", 0x40020800},
    TIM(1, 0x40012C00, APBENR2, 11, 13, 14, "A8:2 C8:2 E9:1", "A9:2 B3:1 C9:2 E11:1"),
    TIM32(2, 0x40000000, APBENR1, 0, 15, 15, "A0:2 A5:2 A15:2 C4:2", "A1:2 B3:2 C5:2"),
    TIM(3, 0x40000400, APBENR1, 1, 16, 16, "A6:1 B4:1 C6:1 E3:1", "A7:1 B5:1 C7:1 E4:1"),
    TIM(4, 0x40000800, APBENR1, 2, 16, 16, NULL), TIM6_AND_7(APBENR1, 17), TIM(14, 0x40002000, APBENR2, 15, 19, 19, NULL), TIM15_TO_17(APBENR2, 20),
    {"USART1", 0x40013800, &usart_f0_type, GATE(APBENR2, 14), {27}}, {"USART2", 0x40004400, &usart_f0_type, GATE(APBENR1, 17), {28}},
    {"USART3", 0x40004800, &usart_f0_type, GATE(APBENR1, 18), {29}}, {"USART4", 0x40004C00, &usart_f0_type, GATE(APBENR1, 19), {29}},
    {"LPUART1", 0x40008000, &lpuart_type, GATE(APBENR1, 20), {29}},
    ADC(1, 0x40012400, adc_g0_type, GATE(APBENR2, 20), 12, "A0 A1 A2 A3 A4 A5 A6 A7 B0 B1 B2 B7 TS VR -- A11 A12 A13 A14"), ADC_COMMON(0x40012700),
    RTC(rtc_g0_type, 2, 2), BACKUP("TAMP", 0x4000B000), IWDG, CRC(GATE(AHBENR, 12)), {"DBG", 0x40015800},
    {"PWR", 0x40007000, .fixed = {{.offset = 0x14, .ones = 1 << 7}}}, /* SR2 has FLASH_RDY set */
    {"FLASH", 0x40022000, &flash_l4_type},
    LEFT_OUT("USB", 0x40005C00), WWDG, DAC, LPTIM1, LEFT_OUT("LPTIM2", 0x40009400), LEFT_OUT("FDCAN", 0x40006400), LEFT_OUT("UCPD", 0x4000A000),
    {NULL},
};

static const stm32_t properties = {
    .first_port = 0x50000000, .syscfg = 0x40010000, .exti = 0x40021800, .flash = 0x40022000,
    .rcc = {
        .cfgr = CFGR, .sws = 3, .hpre = 8, .ppre1 = 12, .ppre2 = 12, .gate_to_reset = 0x10, .bdcr = BDCR, .bdrst = 16, .csr = CSR, .rmvf = 23,
        .sysclk = sysclk, .i2c_clock = i2c_clock,
        .resets = {{PLLCFGR, 0x1000}, {CSR, 0x0C000000}, {CR, 0x500}}, /* register, value */
        /* For each: its register, the bit that turns it on, and the bit that says it is ready. */
        .oscillators = {{CR, 8, 10}, {CR, 16, 17}, {CR, 22, 23}, {CR, 24, 25}, {BDCR, 0, 1}, {CSR, 0, 1}},
    },
    .moder_resets = {0xEBFFFFFF, UINT32_MAX, UINT32_MAX},
    .hertz_per_wait_state = 24e6, .most_wait_states = 2, .has_flash_cache = true, .lsi_hertz = 32e3,
    .flash_size_at = 0x1FFF75E0, .flash_kb = 128, .bank_size = 256 << 10, .bank_bit = 13,
    .calibration = {.vrefint_cal = 0x1FFF75AA, .ts_cal1 = 0x1FFF75A8, .ts_cal2 = 0x1FFF75CA, .supply_mv = 3000, .hot_celsius = 130,
                    .sensor_mv = 747.5, .sensor_mv_per_degree = 2.5},
    /* For each: how its name begins, and its RAM in KB. */
    .members = {{"stm32g03", 8}, {"stm32g07", 36}, {"stm32g0b", 144}},
};
/* clang-format on */

const mcu_family_t stm32g0 = {STM32("stm32g0", "STM32G0", CORTEX_M0, 0x40021000),
                              .store_in_flash = flash_store};
