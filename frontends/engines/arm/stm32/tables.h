/* Short forms for the families' tables of units. A row that is written out is a unit_info_t: the name, base
 * address, type, clock gate, interrupt numbers, and a list of pins for each signal. An I2C's signals are SCL
 * and SDA, and an SPI's are SCK, MOSI and NSS. */
#ifndef FRONTENDS_ENGINES_ARM_STM32_TABLES_H
#define FRONTENDS_ENGINES_ARM_STM32_TABLES_H

#include "frontends/engines/arm/stm32/stm32.h"

/* clang-format off */
#define STM32(family_id, name, core, rcc) \
    .id = (family_id), .title = (name), .cortex = (core), .gate_unit = (rcc), .units = units, .details = &properties, \
    .memories = stm32_memories, .line_count = (size_t)STM32_PORTS * PORT_PINS, .line_name = gpio_line_name, \
    .input_changed = stm32_input_changed, .blame = gpio_blame, .make_rom = stm32_make_rom

/* The registers from `bdcr` to `csr` are in the backup domain. */
#define RCC(base, type, bdcr, csr) {"RCC", base, &(type), .kept_from = (bdcr), .kept_to = (csr) + 4}
#define RTC(type, alarm_irq, wakeup_irq) {"RTC", 0x40002800, &(type), .irqs = {alarm_irq, wakeup_irq}, .kept_to = 0x400}
#define BACKUP(name, base) {name, base, .kept_to = 0x400}

#define PORT_AT(name, index, type, base, enable, bit) {name, (base) + 0x400 * (index), &(type), GATE(enable, (bit) + (index))}
#define PORTS(...) PORT_AT("GPIOA", 0, __VA_ARGS__), PORT_AT("GPIOB", 1, __VA_ARGS__), PORT_AT("GPIOC", 2, __VA_ARGS__), \
    PORT_AT("GPIOD", 3, __VA_ARGS__), PORT_AT("GPIOE", 4, __VA_ARGS__), PORT_AT("GPIOF", 5, __VA_ARGS__), \
    PORT_AT("GPIOG", 6, __VA_ARGS__)
#define EXTI(base) {"EXTI", base, &exti_f1_type, .irqs = {6, 7, 8, 9, 10, 23, 40}}
#define M0_EXTI(base, type) {"EXTI", base, &(type), .irqs = {5, 6, 7}}

/* A timer that can count an encoder is given the pins of its first two channels. */
#define TIMER(type, number, base, enable, bit, update_irq, compare_irq, ...) \
    {"TIM" #number, base, &(type), GATE(enable, bit), {update_irq, compare_irq}, {NULL, __VA_ARGS__}}
#define TIM(...) TIMER(tim_type, __VA_ARGS__)
#define TIM32(...) TIMER(tim32_type, __VA_ARGS__)
#define TIM6_AND_7(apb1, sixth_irq) \
    TIM(6, 0x40001000, apb1, 4, sixth_irq, sixth_irq, NULL), TIM(7, 0x40001400, apb1, 5, (sixth_irq) + 1, (sixth_irq) + 1, NULL)
#define TIM12_TO_14(apb1) \
    TIM(12, 0x40001800, apb1, 6, 43, 43, NULL), TIM(13, 0x40001C00, apb1, 7, 44, 44, NULL), TIM(14, 0x40002000, apb1, 8, 45, 45, NULL)
#define TIM15_TO_17(apb2, irq) TIM(15, 0x40014000, apb2, 16, irq, irq, NULL), \
    TIM(16, 0x40014400, apb2, 17, (irq) + 1, (irq) + 1, NULL), TIM(17, 0x40014800, apb2, 18, (irq) + 2, (irq) + 2, NULL)

#define APB1_USARTS(type, apb1) \
    {"USART2", 0x40004400, &(type), GATE(apb1, 17), {38}}, {"USART3", 0x40004800, &(type), GATE(apb1, 18), {39}}, \
    {"UART4", 0x40004C00, &(type), GATE(apb1, 19), {52}}, {"UART5", 0x40005000, &(type), GATE(apb1, 20), {53}}

/* Its inputs are listed by channel: a pin, TS for the temperature sensor, VR for the reference, or -- for another. */
#define ADC(number, base, type, gate, irq, inputs) {"ADC" #number, base, &(type), gate, {irq}, {NULL, inputs}, .shares_page = true}
#define USUAL_INPUTS "A0 A1 A2 A3 A4 A5 A6 A7 B0 B1 C0 C1 C2 C3 C4 C5"
#define ADC_COMMON(base) {"ADC_COMMON", base}

#define CRC(gate) {"CRC", 0x40023000, &crc_type, gate}
#define IWDG {"IWDG", 0x40003000, &iwdg_type}
/* It always has a number ready, and always the same one. */
#define RNG {"RNG", 0x50060800, .fixed = {{.offset = 4, .ones = 1}, {.offset = 8, .ones = 0x2545F491}}}

/* What is left out. USB's core is always idle, so that its start-up passes. */
#define LEFT_OUT(name, base) {name, base, .unmodelled = (name)}
#define USB LEFT_OUT("USB", 0x40005C00), {"USB_PMA", 0x40006000, .unmodelled = "USB"}
#define USB_OTG {"USB_OTG", 0x50000000, .fixed = {{.offset = 0x10, .ones = 0x80000000, .zeros = 0x31}}, .unmodelled = "USB"}
#define CAN LEFT_OUT("CAN", 0x40006400)
#define WWDG LEFT_OUT("WWDG", 0x40002C00)
#define DAC LEFT_OUT("DAC", 0x40007400)
#define LPTIM1 LEFT_OUT("LPTIM1", 0x40007C00)
#define FSMC LEFT_OUT("FSMC", 0xA0000000)
/* clang-format on */

#endif
