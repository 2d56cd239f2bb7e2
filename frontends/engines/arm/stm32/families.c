/* Where each family has its units, with their clock gates, interrupts and pins. */
#include "frontends/engines/arm/stm32/stm32.h"

/* clang-format off */
#define PORT_AT(name, index, type, base, offset, bit) {name, (base) + 0x400 * (index), &(type), GATE(offset, (bit) + (index))}
#define PORTS(...) PORT_AT("GPIOA", 0, __VA_ARGS__), PORT_AT("GPIOB", 1, __VA_ARGS__), PORT_AT("GPIOC", 2, __VA_ARGS__), \
    PORT_AT("GPIOD", 3, __VA_ARGS__), PORT_AT("GPIOE", 4, __VA_ARGS__), PORT_AT("GPIOF", 5, __VA_ARGS__), \
    PORT_AT("GPIOG", 6, __VA_ARGS__)
/* A timer that can count an encoder is given the pins of its first two channels. */
#define TIM(number, base, offset, bit, update, compare, ...) \
    {"TIM" #number, base, &tim_type, GATE(offset, bit), {update, compare}, {NULL, __VA_ARGS__}}
#define TIM1_PINS_F1 "A8:0 E9:8", "A9:0 E11:8"
#define TIM2_PINS_F1 "A0:0 A15:9", "A1:0 B3:9"
#define TIM3_PINS_F1 "A6:0 B4:12 C6:11", "A7:0 B5:12 C7:11"
#define TIM4_PINS_F1 "B6:0 D12:13", "B7:0 D13:13"
#define TIM5_PINS_F1 "A0:0", "A1:0"
#define TIM2_PINS_F3 "A0:1 A15:1 A5:1 D3:2", "A1:1 B3:1 D4:2"
#define TIM3_PINS_F3 "A6:2 B4:2 C6:2 E2:2", "A4:2 A7:2 B5:2 C7:2 E3:2"
#define TIM4_PINS_F3 "B6:2 A11:10 D12:2", "B7:2 A12:10 D13:2"
#define TIM5_PINS_F3 "A0:2 A8:2 C0:2", "A1:2 A11:2 C1:2"
#define TIM1_PINS_F4 "A8:1 E9:1", "A9:1 E11:1" /* and the L4 */
#define TIM2_PINS_F4 "A0:1 A15:1 A5:1 B8:1", "A1:1 B3:1 B9:1"
#define TIM3_PINS_F4 "A6:2 B4:2 C6:2 E3:2", "A7:2 B5:2 C7:2 E4:2"
#define TIM4_PINS_F4 "B6:2 D12:2", "B7:2 D13:2"
#define TIM5_PINS_F4 "A0:2 B12:2", "A1:2 C10:2"

/* What the Cortex-M3 and M4 families have in the same place. `apb1` and `apb2` are their enable registers. */
#define APB1_TIMERS(apb1, series) \
    TIM(2, 0x40000000, apb1, 0, 28, 28, TIM2_PINS_##series), TIM(3, 0x40000400, apb1, 1, 29, 29, TIM3_PINS_##series), \
    TIM(4, 0x40000800, apb1, 2, 30, 30, TIM4_PINS_##series), TIM(5, 0x40000C00, apb1, 3, 50, 50, TIM5_PINS_##series), \
    TIM(6, 0x40001000, apb1, 4, 54, 54, NULL), TIM(7, 0x40001400, apb1, 5, 55, 55, NULL)
#define APB1_USARTS(type, apb1) \
    {"USART2", 0x40004400, &(type), GATE(apb1, 17), {38}}, {"USART3", 0x40004800, &(type), GATE(apb1, 18), {39}}, \
    {"UART4", 0x40004C00, &(type), GATE(apb1, 19), {52}}, {"UART5", 0x40005000, &(type), GATE(apb1, 20), {53}}
#define SMALL_TIMERS(apb2, first, second, third) \
    TIM(15, 0x40014000, apb2, 16, first, first, NULL), TIM(16, 0x40014400, apb2, 17, second, second, NULL), TIM(17, 0x40014800, apb2, 18, third, third, NULL)
#define EXTI(base) {"EXTI", base, &exti_type, 0, {6, 7, 8, 9, 10, 23, 40}}
#define M0_EXTI {"EXTI", 0x40010400, &exti_type, 0, {5, 6, 7}}

/* USB's core is always idle. */
#define FLASH(base) {"FLASH", base, &flash_type}
#define USB {"USB", 0x40005C00, .unmodelled = "USB"}
#define USB_OTG {"USB_OTG", 0x50000000, .fixed = {{0x10, 0x80000000, 0x31}}, .unmodelled = "USB"}
#define CAN {"CAN", 0x40006400, .unmodelled = "CAN"}
#define FSMC {"FSMC", 0xA0000000, .unmodelled = "FSMC"}
#define RNG(base) {"RNG", base, .fixed = {{4, 1}, {8, 0x2545F491}}}

/* The ADC's pins, by channel. */
#define ADC_PINS {NULL, "A0 A1 A2 A3 A4 A5 A6 A7 B0 B1 C0 C1 C2 C3 C4 C5"}

static const unit_info_t f1_units[] = {
    {"RCC", 0x40021000, &rcc_f1_type},
    PORTS(gpio_f1_type, 0x40010800, 0x18, 2), {"AFIO", 0x40010000, &afio_type, GATE(0x18, 0)}, EXTI(0x40010400),
    {"I2C1", 0x40005400, &i2c_f1_type, GATE(0x1C, 21), {31, 32}, {"B6:0 B8:2", "B7:0 B9:2"}},
    {"I2C2", 0x40005800, &i2c_f1_type, GATE(0x1C, 22), {33, 34}, {"B10:0", "B11:0"}},
    {"SPI1", 0x40013000, &spi_type, GATE(0x18, 12), {35}, {"A5:0 B3:1", "A7:0 B5:1", "A4:0 A15:1"}},
    {"SPI2", 0x40003800, &spi_type, GATE(0x1C, 14), {36}, {"B13:0", "B15:0", "B12:0"}},
    {"SPI3", 0x40003C00, &spi_type, GATE(0x1C, 15), {51}, {"B3:0 C10:29", "B5:0 C12:29", "A15:0 A4:29"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(0x14, 0), {11, 12, 13, 14, 15, 16, 17}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(0x14, 1), {56, 57, 58, 59, 59}},
    APB1_TIMERS(0x1C, F1), TIM(1, 0x40012C00, 0x18, 11, 25, 27, TIM1_PINS_F1), TIM(8, 0x40013400, 0x18, 13, 44, 46, "C6:0", "C7:0"),
    {"USART1", 0x40013800, &usart_f1_type, GATE(0x18, 14), {37}}, APB1_USARTS(usart_f1_type, 0x1C),
    {"ADC1", 0x40012400, &adc_f1_type, GATE(0x18, 9), {18}, ADC_PINS},
    {"ADC2", 0x40012800, &adc_f1_type, GATE(0x18, 10), {18}, ADC_PINS},
    {"ADC3", 0x40013C00, &adc_f1_type, GATE(0x18, 15), {47}, {NULL, "A0 A1 A2 A3 F6 F7 F8 F9 -- -- C0 C1 C2 C3"}},
    {"RTC", 0x40002800, &rtc_f1_type, 0, {3}},
    FLASH(0x40022000), USB, CAN, FSMC, {"SDIO", 0x40018000, .unmodelled = "SDIO"},
    {NULL},
};

static const unit_info_t f4_units[] = {
    {"RCC", 0x40023800, &rcc_f4_type},
    PORTS(gpio_type, 0x40020000, 0x30, 0), PORT_AT("GPIOH", 7, gpio_type, 0x40020000, 0x30, 0), EXTI(0x40013C00),
    {"I2C1", 0x40005400, &i2c_f1_type, GATE(0x40, 21), {31, 32}, {"B6:4 B8:4", "B7:4 B9:4"}},
    {"I2C2", 0x40005800, &i2c_f1_type, GATE(0x40, 22), {33, 34}, {"B10:4 F1:4 H4:4", "B11:4 B3:9 B9:9 B3:4 C12:4 F0:4 H5:4"}},
    {"I2C3", 0x40005C00, &i2c_f1_type, GATE(0x40, 23), {72, 73}, {"A8:4 H7:4", "C9:4 B4:9 B8:9 B4:4 H8:4"}},
    {"SPI1", 0x40013000, &spi_type, GATE(0x44, 12), {35}, {"A5:5 B3:5", "A7:5 B5:5", "A4:5 A15:5"}},
    {"SPI2", 0x40003800, &spi_type, GATE(0x40, 14), {36}, {"B13:5 B10:5 A9:5 C7:5 D3:5", "B15:5 C3:5 A10:5 C1:5 C1:7", "B12:5 B9:5 A11:5 B4:7 D1:7"}},
    {"SPI3", 0x40003C00, &spi_type, GATE(0x40, 15), {51}, {"B3:6 C10:6 B12:7", "B5:6 C12:6 B0:7 B2:7 C1:5 D0:6 D6:5", "A4:6 A15:6"}},
    {"SPI4", 0x40013400, &spi_type, GATE(0x44, 13), {84}, {"B13:6 E2:5 E12:5 G11:6", "A1:5 E6:5 E14:5 G13:6", "B12:6 E4:5 E11:5 G14:6"}},
    {"SPI5", 0x40015000, &spi_type, GATE(0x44, 20), {85}, {"B0:6 E2:6 E12:6 F7:5 H6:5", "A10:6 B8:6 E6:6 E14:6 F9:5 F11:5", "B1:6 E4:6 E11:6 F6:5 H5:5"}},
    {"DMA1", 0x40026000, &dma_streams_type, GATE(0x30, 21), {11, 12, 13, 14, 15, 16, 17, 47}},
    {"DMA2", 0x40026400, &dma_streams_type, GATE(0x30, 22), {56, 57, 58, 59, 60, 68, 69, 70}},
    APB1_TIMERS(0x40, F4), TIM(1, 0x40010000, 0x44, 0, 25, 27, TIM1_PINS_F4), TIM(8, 0x40010400, 0x44, 1, 44, 46, "C6:3", "C7:3"),
    TIM(9, 0x40014000, 0x44, 16, 24, 24, NULL), TIM(10, 0x40014400, 0x44, 17, 25, 25, NULL), TIM(11, 0x40014800, 0x44, 18, 26, 26, NULL),
    TIM(12, 0x40001800, 0x40, 6, 43, 43, NULL), TIM(13, 0x40001C00, 0x40, 7, 44, 44, NULL), TIM(14, 0x40002000, 0x40, 8, 45, 45, NULL),
    {"USART1", 0x40011000, &usart_f1_type, GATE(0x44, 4), {37}}, APB1_USARTS(usart_f1_type, 0x40),
    {"USART6", 0x40011400, &usart_f1_type, GATE(0x44, 5), {71}},
    {"ADC1", 0x40012000, &adc_f1_type, GATE(0x44, 8), {18}, ADC_PINS},
    {"RTC", 0x40002800, &rtc_type}, {"PWR", 0x40007000, .fixed = {{4, 0x34208}}},
    FLASH(0x40023C00), RNG(0x50060800), USB_OTG, CAN, FSMC, {"SDIO", 0x40012C00, .unmodelled = "SDIO"},
    {NULL},
};

static const unit_info_t f0_units[] = {
    {"RCC", 0x40021000, &rcc_f1_type},
    PORTS(gpio_type, 0x48000000, 0x14, 17), M0_EXTI,
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(0x1C, 21), {23}, {"B6:1 B8:1 A9:4 A11:5 B10:1 F1:1", "B7:1 B9:1 A10:4 A12:5 B11:1 F0:1"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(0x1C, 22), {24}, {"B10:1 B13:5 A11:5", "B11:1 B14:5 A12:5"}},
    {"SPI1", 0x40013000, &spi_type, GATE(0x18, 12), {25}, {"A5:0 B3:0 B13:0 E13:1", "A7:0 B5:0 B15:0 E15:1", "A4:0 A15:0 E12:1"}},
    {"SPI2", 0x40003800, &spi_type, GATE(0x1C, 14), {26}, {"B13:0 B10:5 D1:1", "B15:0 C3:1 D4:1", "B12:0 B9:5 D0:1"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(0x14, 0), {9, 10, 10, 11, 11, 11, 11}},
    TIM(1, 0x40012C00, 0x18, 11, 13, 14, "A8:2 E9:0", "A9:2 E11:0"), TIM(2, 0x40000000, 0x1C, 0, 15, 15, "A0:2 A15:2 A5:2", "A1:2 B3:2"),
    TIM(3, 0x40000400, 0x1C, 1, 16, 16, "A6:1 B4:1 C6:0 E3:0", "A7:1 B5:1 C7:0 E4:0"),
    TIM(6, 0x40001000, 0x1C, 4, 17, 17, NULL), TIM(7, 0x40001400, 0x1C, 5, 18, 18, NULL), TIM(14, 0x40002000, 0x1C, 8, 19, 19, NULL),
    SMALL_TIMERS(0x18, 20, 21, 22),
    {"USART1", 0x40013800, &usart_f0_type, GATE(0x18, 14), {27}}, {"USART2", 0x40004400, &usart_f0_type, GATE(0x1C, 17), {28}},
    {"USART3", 0x40004800, &usart_f0_type, GATE(0x1C, 18), {29}}, {"USART4", 0x40004C00, &usart_f0_type, GATE(0x1C, 19), {29}},
    {"ADC1", 0x40012400, &adc_f0_type, GATE(0x18, 9), {12}, ADC_PINS},
    {"RTC", 0x40002800, &rtc_type}, FLASH(0x40022000), USB, CAN,
    {NULL},
};

static const unit_info_t f3_units[] = {
    {"RCC", 0x40021000, &rcc_f1_type},
    PORTS(gpio_type, 0x48000000, 0x14, 17), EXTI(0x40010400),
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(0x1C, 21), {31}, {"B6:4 B8:4 A15:4", "B7:4 B9:4 A14:4"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(0x1C, 22), {33}, {"A9:4 F1:4 F6:4", "A10:4 F0:4 F7:4"}},
    {"I2C3", 0x40007800, &i2c_f0_type, GATE(0x1C, 30), {72}, {"A8:3", "B5:8 C9:3"}},
    {"SPI1", 0x40013000, &spi_type, GATE(0x18, 12), {35}, {"A5:5 B3:5 A12:6 C7:5", "A7:5 B5:5 B0:5 C9:5 F6:5", "A4:5 A15:5 A11:6 C6:5"}},
    {"SPI2", 0x40003800, &spi_type, GATE(0x1C, 14), {36}, {"B13:5 F1:5 A8:5 B8:5 B10:5 D7:5 D8:5 F9:5 F10:5", "B15:5 A11:5 A10:5 C3:5 D4:5", "B12:5 F0:5 B9:5 D6:5 D15:6"}},
    {"SPI3", 0x40003C00, &spi_type, GATE(0x1C, 15), {51}, {"B3:6 C10:6 A1:6", "B5:6 C12:6 A3:6", "A4:6 A15:6"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(0x14, 0), {11, 12, 13, 14, 15, 16, 17}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(0x14, 1), {56, 57, 58, 59, 60}},
    APB1_TIMERS(0x1C, F3), TIM(1, 0x40012C00, 0x18, 11, 25, 27, "A8:6 C0:2 E9:2", "A9:6 C1:2 E11:2"),
    TIM(8, 0x40013400, 0x18, 13, 44, 46, "C6:4 A15:2 B6:5", "C7:4 A14:5 B8:10"), SMALL_TIMERS(0x18, 24, 25, 26),
    {"USART1", 0x40013800, &usart_f0_type, GATE(0x18, 14), {37}}, APB1_USARTS(usart_f0_type, 0x1C),
    {"ADC1", 0x50000000, &adc_f0_type, GATE(0x14, 28), {18}, {NULL, "-- A0 A1 A2 A3 F4 C0 C1 C2 C3 F2 B0 B1"}},
    {"RTC", 0x40002800, &rtc_type}, FLASH(0x40022000), USB, CAN,
    {NULL},
};

static const unit_info_t l0_units[] = {
    {"RCC", 0x40021000, &rcc_l0_type},
    PORTS(gpio_type, 0x50000000, 0x2C, 0), PORT_AT("GPIOH", 7, gpio_type, 0x50000000, 0x2C, 0), M0_EXTI,
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(0x38, 21), {23}, {"B6:1 B8:4 A9:1 A9:6 A4:3", "B7:1 B9:4 A10:1 A10:6 A13:3"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(0x38, 22), {24}, {"B10:6 B13:5", "B11:6 B14:5"}},
    {"I2C3", 0x40007800, &i2c_f0_type, GATE(0x38, 30), {21}, {"A8:7 C0:7", "B4:7 C1:7 C9:7"}},
    {"SPI1", 0x40013000, &spi_type, GATE(0x34, 12), {25}, {"A5:0 B3:0 A13:5 B13:0 E13:2", "A7:0 B5:0 A12:0 B1:1 B15:0 E15:2", "A4:0 A15:0 B8:5 E12:2"}},
    {"SPI2", 0x40003800, &spi_type, GATE(0x38, 14), {26}, {"B13:0 B10:5 D1:1", "B15:0 C3:2 D4:1", "B12:0 B9:5 D0:1"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(0x30, 0), {9, 10, 10, 11, 11, 11, 11}},
    TIM(2, 0x40000000, 0x38, 0, 15, 15, "A0:2 A15:5 A5:5 A8:5 E9:0", "A1:2 B3:2 B0:2 E10:0"),
    TIM(3, 0x40000400, 0x38, 1, 16, 16, "A6:2 B4:2 C6:2 E3:2", "A7:2 B5:4 C7:2 E4:2"), TIM(6, 0x40001000, 0x38, 4, 17, 17, NULL),
    TIM(7, 0x40001400, 0x38, 5, 18, 18, NULL), TIM(21, 0x40010800, 0x34, 2, 20, 20, "A2:0 B13:6 A10:0 D0:0 E5:0", "A3:0 B14:6 A11:5 D7:1 E6:0"),
    TIM(22, 0x40011400, 0x34, 5, 22, 22, "A6:5 B4:4 C6:0 A9:5 E3:0", "A7:5 B5:4 C7:0 A10:5 E4:0"),
    {"USART1", 0x40013800, &usart_f0_type, GATE(0x34, 14), {27}}, {"USART2", 0x40004400, &usart_f0_type, GATE(0x38, 17), {28}},
    {"LPUART1", 0x40004800, &usart_f0_type, GATE(0x38, 18), {29}},
    {"ADC1", 0x40012400, &adc_f0_type, GATE(0x34, 9), {12}, ADC_PINS},
    {"RTC", 0x40002800, &rtc_type}, {"PWR", 0x40007000, .fixed = {{4, 8, 0x10}}}, {"SYSCFG", 0x40010000, .fixed = {{0x20, 1 << 30}}},
    {"FLASH", 0x40022000, &flash_l0_type}, USB,
    {NULL},
};

static const unit_info_t l4_units[] = {
    {"RCC", 0x40021000, &rcc_l4_type},
    PORTS(gpio_type, 0x48000000, 0x4C, 0), PORT_AT("GPIOH", 7, gpio_type, 0x48000000, 0x4C, 0), EXTI(0x40010400),
    {"I2C1", 0x40005400, &i2c_f0_type, GATE(0x58, 21), {31}, {"B6:4 B8:4 A9:4 G14:4", "B7:4 B9:4 A10:4 G13:4"}},
    {"I2C2", 0x40005800, &i2c_f0_type, GATE(0x58, 22), {33}, {"B10:4 B13:4 F1:4 H4:4", "B11:4 B14:4 F0:4 H5:4"}},
    {"I2C3", 0x40005C00, &i2c_f0_type, GATE(0x58, 23), {72}, {"C0:4 A7:4 G7:4 H7:4", "C1:4 B4:4 C9:6 G8:4 H8:4"}},
    {"SPI1", 0x40013000, &spi_type, GATE(0x60, 12), {35}, {"A5:5 B3:5 A1:5 E13:5 G2:5", "A7:5 B5:5 A12:5 E15:5 G4:5", "A4:5 A15:5 B0:5 E12:5 G5:5"}},
    {"SPI2", 0x40003800, &spi_type, GATE(0x58, 14), {36}, {"B13:5 B10:5 A9:3 D1:5 D3:3", "B15:5 C3:5 C1:3 D4:5", "B12:5 B9:5 D0:5"}},
    {"SPI3", 0x40003C00, &spi_type, GATE(0x58, 15), {51}, {"B3:6 C10:6 G9:6", "B5:6 C12:6 D6:5 G11:6", "A4:6 A15:6 G12:6"}},
    {"DMA1", 0x40020000, &dma_channels_type, GATE(0x48, 0), {11, 12, 13, 14, 15, 16, 17}},
    {"DMA2", 0x40020400, &dma_channels_type, GATE(0x48, 1), {56, 57, 58, 59, 60, 68, 69}},
    APB1_TIMERS(0x58, F4), TIM(1, 0x40012C00, 0x60, 11, 25, 27, TIM1_PINS_F4), TIM(8, 0x40013400, 0x60, 13, 44, 46, "C6:3", "C7:3"),
    SMALL_TIMERS(0x60, 24, 25, 26),
    {"USART1", 0x40013800, &usart_f0_type, GATE(0x60, 14), {37}}, APB1_USARTS(usart_f0_type, 0x58),
    {"LPUART1", 0x40008000, &usart_f0_type, GATE(0x5C, 0), {70}},
    {"ADC1", 0x50040000, &adc_f0_type, GATE(0x4C, 13), {18}, {NULL, "-- C0 C1 C2 C3 A0 A1 A2 A3 A4 A5 A6 A7 C4 C5 B0 B1"}},
    {"RTC", 0x40002800, &rtc_type}, FLASH(0x40022000), RNG(0x50060800), USB_OTG, CAN,
    {NULL},
};
/* clang-format on */

/* Any chip of a family may be meant, so there is more of each memory than most have. */
static const memory_info_t memories[MEMORY_COUNT] = {{STM32_FLASH, STM32_FLASH_SIZE, 0},
                                                     {0x20000000, 1 << 20, NO_ALIAS},
                                                     {0x10000000, 64 << 10, NO_ALIAS},
                                                     {0x1FF80000, 512 << 10, NO_ALIAS}};

static void input_changed(void *context, line_t line)
{
    mcu_t *mcu = context;
    exti_input_changed(mcu, line);
    for (size_t i = 0; i < mcu->listener_count; i++) {
        tim_input_changed(mcu->listeners[i], line);
    }
}

/* System memory holds the flash's size in KB, an id and calibration values. Firmware divides by some
 * of them. */
static void make_rom(uint8_t *bytes)
{
    enum { L4_FLASH_SIZE = 0x1FFF75E0 };
    for (size_t i = 0; i < memories[MEMORY_ROM].size; i += 2) {
        bytes[i + 1] = 2;
    }
    bytes[L4_FLASH_SIZE + 1 - memories[MEMORY_ROM].base] =
        4; /* 1 MB, which is how flash.c counts its banks */
}

/* clang-format off */
#define STM32(series_id, name, core, table, rcc) \
    .id = (series_id), .title = (name), .cortex = (core), .units = (table), .gate_unit = (rcc), .memories = memories, \
    .line_count = (size_t)STM32_PORTS * PORT_PINS, .line_name = gpio_line_name, .input_changed = input_changed, \
    .blame = gpio_blame, .make_rom = make_rom

const mcu_family_t stm32f0 = {STM32("stm32f0", "STM32F0", CORTEX_M0, f0_units, 0x40021000), .store_in_flash = flash_store,
    .details = &(const stm32_t){SERIES_F0, .first_port = 0x48000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000}};
const mcu_family_t stm32f1 = {STM32("stm32f1", "STM32F1", CORTEX_M3, f1_units, 0x40021000), .store_in_flash = flash_store,
    .details = &(const stm32_t){SERIES_F1, .first_port = 0x40010800, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000}};
const mcu_family_t stm32f3 = {STM32("stm32f3", "STM32F3", CORTEX_M4, f3_units, 0x40021000), .store_in_flash = flash_store,
    .details = &(const stm32_t){SERIES_F3, .first_port = 0x48000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000}};
const mcu_family_t stm32f4 = {STM32("stm32f4", "STM32F4", CORTEX_M4, f4_units, 0x40023800), .store_in_flash = flash_store,
    .details = &(const stm32_t){SERIES_F4, .first_port = 0x40020000, .syscfg = 0x40013800, .exti = 0x40013C00, .flash = 0x40023C00}};
const mcu_family_t stm32l0 = {STM32("stm32l0", "STM32L0", CORTEX_M0, l0_units, 0x40021000), .store_in_flash = flash_store_l0, .erases_to_zero = true,
    .details = &(const stm32_t){SERIES_L0, .first_port = 0x50000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000}};
const mcu_family_t stm32l4 = {STM32("stm32l4", "STM32L4", CORTEX_M4, l4_units, 0x40021000), .store_in_flash = flash_store,
    .details = &(const stm32_t){SERIES_L4, .first_port = 0x48000000, .syscfg = 0x40010000, .exti = 0x40010400, .flash = 0x40022000}};
/* clang-format on */
