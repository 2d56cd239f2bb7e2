/* The STM32F1 (RM0008). */
#include "frontends/engines/arm/stm32/tables.h"

enum { CR = 0, CFGR = 4, AHBENR = 0x14, APB2ENR = 0x18, APB1ENR = 0x1C, BDCR = 0x20, CSR = 0x24 };

/* The clock tree is the F0's, except that only one bit chooses the PLL's source. */
static double sysclk(const unit_t *rcc, uint32_t cfgr)
{
    enum { LOW_PLLSRC = 1 << 15 };
    return rcc_sysclk_f0(rcc, cfgr & ~(uint32_t)LOW_PLLSRC);
}

/* clang-format off */
/* tables.h says what the columns and the short forms mean. */
static const unit_info_t units[] = {
    RCC(0x40021000, rcc_f1_type, BDCR, CSR),
    PORTS(gpio_f1_type, 0x40010800, APB2ENR, 2), {"AFIO", 0x40010000, &afio_type, GATE(APB2ENR, 0)}, EXTI(0x40010400),
    {"I2C1", 0x40005400, &i2c_f1_type, GATE(APB1ENR, 21), {31, 32}, {"B6:0 B8:2", "B7:0 B9:2"}},
    {"I2C2", 0x40005800, &i2c_f1_type, GATE(APB1ENR, 22), {33, 34}, {"B10:0", "B11:0"}},
    {"SPI1", 0x40013000, &spi_f1_type, GATE(APB2ENR, 12), {35}, {"A5:0 B3:1", "A7:0 B5:1", "A4:0 A15:1"}},
    {"SPI2", 0x40003800, &spi_f1_type, GATE(APB1ENR, 14), {36}, {"B13:0", "B15:0", "B12:0"}},
    {"SPI3", 0x40003C00, &spi_f1_type, GATE(APB1ENR, 15), {51}, {"B3:0 C10:29", "B5:0 C12:29", "A15:0 A4:29"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(AHBENR, 0), {11, 12, 13, 14, 15, 16, 17}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(AHBENR, 1), {56, 57, 58, 59, 59}},
    TIM(1, 0x40012C00, APB2ENR, 11, 25, 27, "A8:0 E9:8", "A9:0 E11:8"),
    TIM(2, 0x40000000, APB1ENR, 0, 28, 28, "A0:0 A15:9", "A1:0 B3:9"),
    TIM(3, 0x40000400, APB1ENR, 1, 29, 29, "A6:0 B4:12 C6:11", "A7:0 B5:12 C7:11"),
    TIM(4, 0x40000800, APB1ENR, 2, 30, 30, "B6:0 D12:13", "B7:0 D13:13"),
    TIM(5, 0x40000C00, APB1ENR, 3, 50, 50, "A0:0", "A1:0"),
    TIM(8, 0x40013400, APB2ENR, 13, 44, 46, "C6:0", "C7:0"),
    TIM(9, 0x40014C00, APB2ENR, 19, 24, 24, NULL), TIM(10, 0x40015000, APB2ENR, 20, 25, 25, NULL), TIM(11, 0x40015400, APB2ENR, 21, 26, 26, NULL),
    TIM6_AND_7(APB1ENR, 54), TIM12_TO_14(APB1ENR), TIM15_TO_17(APB2ENR, 24),
    {"USART1", 0x40013800, &usart_f1_type, GATE(APB2ENR, 14), {37}}, APB1_USARTS(usart_f1_type, APB1ENR),
    ADC(1, 0x40012400, adc_f1_type, GATE(APB2ENR, 9), 18, USUAL_INPUTS " TS VR"),
    ADC(2, 0x40012800, adc_f1_type, GATE(APB2ENR, 10), 18, USUAL_INPUTS),
    ADC(3, 0x40013C00, adc_f1_type, GATE(APB2ENR, 15), 47, "A0 A1 A2 A3 F6 F7 F8 F9 F10 -- C0 C1 C2 C3"),
    RTC(rtc_f1_type, 41, 3), BACKUP("BKP", 0x40006C00), IWDG, CRC(GATE(AHBENR, 6)), {"PWR", 0x40007000},
    {"FLASH", 0x40022000, &flash_f1_type},
    USB, CAN, WWDG, DAC, FSMC, LEFT_OUT("SDIO", 0x40018000),
    {NULL},
};

static const stm32_t properties = {
    .first_port = 0x40010800, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000,
    .rcc = {
        .cfgr = CFGR, .sws = 2, .hpre = 4, .ppre1 = 8, .ppre2 = 11, .gate_to_reset = 0xC, .bdcr = BDCR, .bdrst = 16, .csr = CSR, .rmvf = 24,
        .sysclk = sysclk,
        .resets = {{AHBENR, 0x14}, {CSR, 0x0C000000}, {CR, 0x83}}, /* register, value */
        /* For each: its register, the bit that turns it on, and the bit that says it is ready. */
        .oscillators = {{CR, 0, 1}, {CR, 16, 17}, {CR, 24, 25}, {BDCR, 0, 1}, {CSR, 0, 1}, {CR, 26, 27}, {CR, 28, 29}},
    },
    .hertz_per_wait_state = 24e6, .most_wait_states = 2, .small_pages_ram = 20 << 10, .lsi_hertz = 40e3,
    .calibration = {.sensor_mv = 1430, .sensor_mv_per_degree = -4.3},
    /* For each: how its name begins, and its RAM in KB. */
    .members = {{"stm32f103c6", 10}, {"stm32f103c8", 20}, {"stm32f103cb", 20}, {"stm32f103rb", 20}, {"stm32f103rc", 48}},
};
/* clang-format on */

const mcu_family_t stm32f1 = {STM32("stm32f1", "STM32F1", CORTEX_M3, 0x40021000),
                              .store_in_flash = flash_store};
