/* The STM32F4 (RM0090). */
#include "frontends/engines/arm/stm32/tables.h"

enum {
    CR = 0,
    PLLCFGR = 4,
    CFGR = 8,
    AHB1ENR = 0x30,
    APB1ENR = 0x40,
    APB2ENR = 0x44,
    BDCR = 0x70,
    CSR = 0x74
};

/* Unless the user has named the crystal, a PLLM of 12 or more suggests one faster than 8 MHz. It is taken to
 * be a Black Pill's 25 MHz. If that would overclock the chip, it is whatever gives the PLL an input of 1 MHz.
 */
static double crystal_for(const unit_t *rcc, double pllm, double gain)
{
    if (rcc->mcu->crystal > 0 || pllm < 12) {
        return rcc_hse(rcc);
    }
    return 25e6 * gain <= 180e6 ? 25e6 : pllm * 1e6;
}

static double sysclk(const unit_t *unit, uint32_t cfgr)
{
    enum { PLLSRC_HSE = 1 << 22 };
    enum { PLLM = 0, PLLN = 6, PLLP = 16 }; /* the lowest bits of fields */
    const uint32_t pll = REG(PLLCFGR);
    const double pllm = MAX(field(pll, PLLM, 6), 1);
    const double gain = field(pll, PLLN, 9) / pllm / (2 * field(pll, PLLP, 2) + 2);
    const double from_pll = gain * (pll & PLLSRC_HSE ? crystal_for(unit, pllm, gain) : 16e6);
    const double sources[] = {16e6, rcc_hse(unit), from_pll, from_pll};
    return sources[cfgr % 4];
}

/* clang-format off */
/* tables.h says what the columns and the short forms mean. */
static const unit_info_t units[] = {
    RCC(0x40023800, rcc_f4_type, BDCR, CSR),
    PORTS(gpio_type, 0x40020000, AHB1ENR, 0), PORT_AT("GPIOH", 7, gpio_type, 0x40020000, AHB1ENR, 0), PORT_AT("GPIOI", 8, gpio_type, 0x40020000, AHB1ENR, 0),
    {"SYSCFG", 0x40013800, NULL, GATE(APB2ENR, 14)}, EXTI(0x40013C00),
    {"I2C1", 0x40005400, &i2c_f1_type, GATE(APB1ENR, 21), {31, 32}, {"B6:4 B8:4", "B7:4 B9:4"}},
    {"I2C2", 0x40005800, &i2c_f1_type, GATE(APB1ENR, 22), {33, 34}, {"B10:4 F1:4 H4:4", "B11:4 B3:9 B9:9 B3:4 C12:4 F0:4 H5:4"}},
    {"I2C3", 0x40005C00, &i2c_f1_type, GATE(APB1ENR, 23), {72, 73}, {"A8:4 H7:4", "C9:4 B4:9 B8:9 B4:4 H8:4"}},
    {"SPI1", 0x40013000, &spi_f1_type, GATE(APB2ENR, 12), {35}, {"A5:5 B3:5", "A7:5 B5:5", "A4:5 A15:5"}},
    {"SPI2", 0x40003800, &spi_f1_type, GATE(APB1ENR, 14), {36}, {"B13:5 B10:5 A9:5 C7:5 D3:5", "B15:5 C3:5 A10:5 C1:5 C1:7", "B12:5 B9:5 A11:5 B4:7 D1:7"}},
    {"SPI3", 0x40003C00, &spi_f1_type, GATE(APB1ENR, 15), {51}, {"B3:6 C10:6 B12:7", "B5:6 C12:6 B0:7 B2:7 C1:5 D0:6 D6:5", "A4:6 A15:6"}},
    {"SPI4", 0x40013400, &spi_f1_type, GATE(APB2ENR, 13), {84}, {"B13:6 E2:5 E12:5 G11:6", "A1:5 E6:5 E14:5 G13:6", "B12:6 E4:5 E11:5 G14:6"}},
    {"SPI5", 0x40015000, &spi_f1_type, GATE(APB2ENR, 20), {85}, {"B0:6 E2:6 E12:6 F7:5 H6:5", "A10:6 B8:6 E6:6 E14:6 F9:5 F11:5", "B1:6 E4:6 E11:6 F6:5 H5:5"}},
    {"DMA1", 0x40026000, &dma_streams_type, GATE(AHB1ENR, 21), {11, 12, 13, 14, 15, 16, 17, 47}},
    {"DMA2", 0x40026400, &dma_streams_type, GATE(AHB1ENR, 22), {56, 57, 58, 59, 60, 68, 69, 70}},
    {"SPI6", 0x40015400, &spi_f1_type, GATE(APB2ENR, 21), {86}, {"G13:5", "G14:5", "G8:5"}},
    TIM32(2, 0x40000000, APB1ENR, 0, 28, 28, "A0:1 A15:1 A5:1 B8:1", "A1:1 B3:1 B9:1"),
    TIM(3, 0x40000400, APB1ENR, 1, 29, 29, "A6:2 B4:2 C6:2 E3:2", "A7:2 B5:2 C7:2 E4:2"),
    TIM(4, 0x40000800, APB1ENR, 2, 30, 30, "B6:2 D12:2", "B7:2 D13:2"),
    TIM32(5, 0x40000C00, APB1ENR, 3, 50, 50, "A0:2 B12:2", "A1:2 C10:2"),
    TIM(1, 0x40010000, APB2ENR, 0, 25, 27, "A8:1 E9:1", "A9:1 E11:1"),
    TIM(8, 0x40010400, APB2ENR, 1, 44, 46, "C6:3", "C7:3"),
    TIM(9, 0x40014000, APB2ENR, 16, 24, 24, NULL), TIM(10, 0x40014400, APB2ENR, 17, 25, 25, NULL), TIM(11, 0x40014800, APB2ENR, 18, 26, 26, NULL),
    TIM6_AND_7(APB1ENR, 54), TIM12_TO_14(APB1ENR),
    {"USART1", 0x40011000, &usart_f1_type, GATE(APB2ENR, 4), {37}}, APB1_USARTS(usart_f1_type, APB1ENR),
    {"USART6", 0x40011400, &usart_f1_type, GATE(APB2ENR, 5), {71}},
    ADC(1, 0x40012000, adc_f4_type, GATE(APB2ENR, 8), 18, USUAL_INPUTS " TS VR TS"),
    ADC(2, 0x40012100, adc_f4_type, GATE(APB2ENR, 9), 18, USUAL_INPUTS),
    ADC(3, 0x40012200, adc_f4_type, GATE(APB2ENR, 10), 18, "A0 A1 A2 A3 F6 F7 F8 F9 F10 F3 C0 C1 C2 C3 F4 F5"), ADC_COMMON(0x40012300),
    RTC(rtc_f4_type, 41, 3), IWDG, CRC(GATE(AHB1ENR, 12)), RNG, {"PWR", 0x40007000, .fixed = {{.offset = 4, .ones = 0x34208}}},
    {"FLASH", 0x40023C00, &flash_f4_type},
    USB_OTG, CAN, WWDG, DAC, FSMC, LEFT_OUT("SDIO", 0x40012C00), LEFT_OUT("FMPI2C1", 0x40006000), LEFT_OUT("LPTIM1", 0x40002400),
    {NULL},
};

static const stm32_t properties = {
    .first_port = 0x40020000, .syscfg = 0x40013800, .exti = 0x40013C00, .flash = 0x40023C00,
    .rcc = {
        .cfgr = CFGR, .sws = 2, .hpre = 4, .ppre1 = 10, .ppre2 = 13, .gate_to_reset = 0x20, .bdcr = BDCR, .bdrst = 16, .csr = CSR, .rmvf = 24,
        .sysclk = sysclk,
        .resets = {{PLLCFGR, 0x24003010}, {CSR, 0x0E000000}, {CR, 0x83}}, /* register, value */
        /* For each: its register, the bit that turns it on, and the bit that says it is ready. */
        .oscillators = {{CR, 0, 1}, {CR, 16, 17}, {CR, 24, 25}, {CR, 26, 27}, {CR, 28, 29}, {BDCR, 0, 1}, {CSR, 0, 1}},
    },
    .moder_resets = {0xA8000000, 0x280},
    .hertz_per_wait_state = 32e6, .most_wait_states = 5, .has_flash_cache = true, .has_ccm = true, .lsi_hertz = 32e3,
    .calibration = {.vrefint_cal = 0x1FFF7A2A, .ts_cal1 = 0x1FFF7A2C, .ts_cal2 = 0x1FFF7A2E, .supply_mv = 3300, .hot_celsius = 110,
                    .sensor_mv = 760, .sensor_mv_per_degree = 2.5},
    /* For each: how its name begins, and its RAM in KB. */
    .members = {{"stm32f401cc", 64}, {"stm32f401", 96}, {"stm32f411", 128}, {"stm32f407", 128}, {"stm32f446", 128}},
};
/* clang-format on */

const mcu_family_t stm32f4 = {STM32("stm32f4", "STM32F4", CORTEX_M4, 0x40023800),
                              .store_in_flash = flash_store};
