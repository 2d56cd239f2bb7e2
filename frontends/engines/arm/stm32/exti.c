/* EXTI: interrupts from the edges on pins. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { IMR = 0, RTSR = 8, FTSR = 12, SWIER = 16, PR = 20, SYSCFG_EXTICR = 8 };

static void update(unit_t *unit)
{
    static const uint16_t groups[2][UNIT_IRQS] = {{1, 2, 4, 8, 0x10, 0x3E0, 0xFC00}, {3, 0xC, 0xFFF0}};
    for (unsigned i = 0; i < UNIT_IRQS; i++) {
        unit_interrupt(unit, i, REG(PR) & REG(IMR) & groups[unit->mcu->family->cortex == CORTEX_M0][i]);
    }
}

static void on_write(unit_t *unit, write_t write)
{
    if (write.offset == PR) {
        REG(PR) = write.old & ~write.bits;
    } else if (write.offset == SWIER) {
        REG(PR) |= write.bits & REG(IMR);
        REG(SWIER) = 0;
    }
    update(unit);
}

static unsigned port_of_pin(mcu_t *mcu, unsigned pin)
{
    return field(unit_at(mcu, stm32_of(mcu)->syscfg)->registers[SYSCFG_EXTICR / 4 + pin / 4], pin % 4 * 4, 4);
}

void exti_input_changed(void *context, line_t line)
{
    mcu_t *mcu = context;
    unit_t *unit = unit_at(mcu, stm32_of(mcu)->exti);
    const unsigned pin = line % PORT_PINS;
    if ((REG(board_level(mcu->board, line) ? RTSR : FTSR) & REG(IMR)) >> pin & 1 &&
        port_of_pin(mcu, pin) == line / PORT_PINS) {
        REG(PR) |= 1U << pin;
        update(unit);
    }
}

/* A pin that would interrupt is as good as polled, when the board looks for what firmware waits on. */
static void watch_pins(unit_t *unit)
{
    for (unsigned pin = 0; pin < PORT_PINS; pin++) {
        if (REG(IMR) >> pin & 1 && port_of_pin(unit->mcu, pin) < STM32_PORTS) {
            board_watch_pin(unit->mcu->board, (line_t)(port_of_pin(unit->mcu, pin) * PORT_PINS + pin));
        }
    }
}

const unit_type_t exti_type = {"IMR EMR RTSR FTSR SWIER PR", .write = on_write, .refresh = watch_pins};
