/* EXTI: interrupts from the edges on pins. */
#include "frontends/engines/arm/stm32/stm32.h"

typedef struct {
    uint8_t imr, rtsr, ftsr, swier;
    uint8_t rising_pr, falling_pr; /* one register, in the older designs */
    uint8_t own_exticr;            /* the offset of its own EXTICR; 0 where SYSCFG chooses the ports */
    uint16_t groups[UNIT_IRQS];    /* for each interrupt, a mask of the pins that share it */
} layout_t;

#define F1_REGISTERS .imr = 0, .rtsr = 8, .ftsr = 0xC, .swier = 0x10, .rising_pr = 0x14, .falling_pr = 0x14
#define M0_GROUPS .groups = {3, 0xC, 0xFFF0}
static const layout_t f1 = {F1_REGISTERS, .groups = {1, 2, 4, 8, 0x10, 0x3E0, 0xFC00}};
static const layout_t f0 = {F1_REGISTERS, M0_GROUPS};
static const layout_t g0 = {.imr = 0x80,
                            .rtsr = 0,
                            .ftsr = 4,
                            .swier = 8,
                            .rising_pr = 0xC,
                            .falling_pr = 0x10,
                            .own_exticr = 0x60,
                            M0_GROUPS};

static const layout_t *layout_of(const unit_t *unit)
{
    return unit->info.type->design;
}

static void update(unit_t *unit)
{
    const layout_t *layout = layout_of(unit);
    const uint32_t pending = (REG(layout->rising_pr) | REG(layout->falling_pr)) & REG(layout->imr);
    for (unsigned i = 0; i < UNIT_IRQS; i++) {
        unit_interrupt(unit, i, pending & layout->groups[i]);
    }
}

static void on_write(unit_t *unit, write_t write)
{
    const layout_t *layout = layout_of(unit);
    if (write.offset == layout->rising_pr || write.offset == layout->falling_pr) {
        REG(write.offset) = write.old & ~write.bits;
    } else if (write.offset == layout->swier) {
        REG(layout->rising_pr) |= write.bits & REG(layout->imr);
        REG(layout->swier) = 0;
    }
    update(unit);
}

static unsigned port_of_pin(const unit_t *unit, unsigned pin)
{
    enum { SYSCFG_EXTICR = 8 };
    const uint8_t own = layout_of(unit)->own_exticr;
    if (own) {
        return field(REG(own + pin / 4 * 4), pin % 4 * 8, 8);
    }
    const unit_t *syscfg = unit_at(unit->mcu, stm32_of(unit->mcu)->syscfg);
    return field(syscfg->registers[SYSCFG_EXTICR / 4 + pin / 4], pin % 4 * 4, 4);
}

void exti_input_changed(void *context, line_t line)
{
    mcu_t *mcu = context;
    unit_t *unit = unit_at(mcu, stm32_of(mcu)->exti);
    const layout_t *layout = layout_of(unit);
    const unsigned pin = line % PORT_PINS;
    const bool rises = board_level(mcu->board, line);
    const uint32_t wanted = REG(rises ? layout->rtsr : layout->ftsr) & REG(layout->imr);
    if (field(wanted, pin, 1) && port_of_pin(unit, pin) == line / PORT_PINS) {
        REG(rises ? layout->rising_pr : layout->falling_pr) |= 1U << pin;
        update(unit);
    }
}

/* Firmware may be waiting for a pin that would interrupt, so the board is told of it as of a polled one. */
static void watch_pins(unit_t *unit)
{
    for (unsigned pin = 0; pin < PORT_PINS; pin++) {
        if (field(REG(layout_of(unit)->imr), pin, 1) && port_of_pin(unit, pin) < STM32_PORTS) {
            board_watch_pin(unit->mcu->board, (line_t)(port_of_pin(unit, pin) * PORT_PINS + pin));
        }
    }
}

const unit_type_t exti_f1_type = {"IMR EMR RTSR FTSR SWIER PR", .write = on_write, .refresh = watch_pins,
                                  .design = &f1};
const unit_type_t exti_f0_type = {"IMR EMR RTSR FTSR SWIER PR", .write = on_write, .refresh = watch_pins,
                                  .design = &f0};
const unit_type_t exti_g0_type = {"RTSR1 FTSR1 SWIER1 RPR1 FPR1", .write = on_write, .refresh = watch_pins,
                                  .design = &g0};
