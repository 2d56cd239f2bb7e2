/* IO_BANK0, which gives each pin its function and its interrupts; and PADS_BANK0, which has its pulls. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum {
    GPIO_CTRL = 4,
    INTR = 0xF0,
    PROC0_INTE = 0x100,
    INTS_AFTER_INTE = 0x20,
    PROC_SIZE = 0x30,
    INTERRUPT_WORDS = 4
};
enum { OUTOVER = 8, OEOVER = 12 }; /* the lowest bits of fields of a pin's GPIO_CTRL */
enum { PAD_PUE = 8, PAD_OD = 0x80, PAD_AT_RESET = 0x56 };

/* Each register of interrupts has these four bits for each of eight pins. */
enum { LEVEL_LOW_BIT = 1, LEVEL_HIGH_BIT = 2, EDGE_LOW = 4, EDGE_HIGH = 8 };

#define EDGES 0xCCCCCCCCU
#define ALL_PINS ((1U << RP2040_PINS) - 1)

typedef struct {
    uint8_t by_unit[RP2040_PINS]; /* level_t */
} bank_t;

words_t pins_line_name(void *mcu, line_t line)
{
    (void)mcu;
    return line < RP2040_PINS ? words("GP%u", line) : words("%s", "");
}

static pin_function_t function_of(const unit_t *unit, unsigned pin)
{
    return (pin_function_t)field(REG(8 * pin + GPIO_CTRL), 0, 5);
}

static bool overridden(bool level, unsigned override)
{
    enum { PASS, INVERT, FORCE_LOW, FORCE_HIGH };
    switch (override) {
    case INVERT: return !level;
    case FORCE_LOW: return false;
    case FORCE_HIGH: return true;
    default: return level;
    }
}

/* What the pin's function does with it, after the overrides. */
static level_t drive_of(const unit_t *unit, const uint32_t *sio, unsigned pin)
{
    const uint32_t control = REG(8 * pin + GPIO_CTRL);
    bool drives = false;
    bool high = false;
    if (function_of(unit, pin) == FUNCTION_SIO) {
        drives = field(sio[SIO_GPIO_OE / 4], pin, 1);
        high = field(sio[SIO_GPIO_OUT / 4], pin, 1);
    } else if (function_of(unit, pin) == FUNCTION_SPI) {
        const level_t by_unit = (level_t)((const bank_t *)unit->state)->by_unit[pin];
        drives = by_unit != LEVEL_FLOATING;
        high = by_unit == LEVEL_HIGH;
    }
    if (!overridden(drives, field(control, OEOVER, 2))) {
        return LEVEL_FLOATING;
    }
    return level_of(overridden(high, field(control, OUTOVER, 2)));
}

void pins_update(mcu_t *mcu, uint32_t pins)
{
    const unit_t *unit = unit_at(mcu, IO_BANK0_BASE);
    const uint32_t *sio = unit_at(mcu, SIO_BASE)->registers;
    const uint32_t *pads = unit_at(mcu, PADS_BANK0_BASE)->registers + 1;
    for (pins &= ALL_PINS; pins; pins &= pins - 1) {
        const unsigned pin = (unsigned)__builtin_ctz(pins);
        const level_t drive = pads[pin] & PAD_OD ? LEVEL_FLOATING : drive_of(unit, sio, pin);
        /* The pad's pull-down is left out, since a module's pull-up would beat it. */
        const level_t pull = pads[pin] & PAD_PUE ? LEVEL_HIGH : LEVEL_FLOATING;
        board_set_pad(mcu->board, mcu->now, (line_t)pin, (pad_t){drive, pull});
    }
    board_commit_pads(mcu->board);
}

/* ---- Interrupts ---- */

static uint32_t raw_interrupts(const unit_t *unit, unsigned word)
{
    uint32_t bits = REG(INTR + 4 * word) & EDGES;
    const uint32_t levels = board_read_port(unit->mcu->board, (line_t)(8 * word), 8);
    for (unsigned pin = 8 * word; pin < MIN(8 * word + 8, RP2040_PINS); pin++) {
        const uint32_t bit = field(levels, pin % 8, 1) ? LEVEL_HIGH_BIT : LEVEL_LOW_BIT;
        bits |= bit << (pin % 8 * 4);
    }
    return bits;
}

/* Here both processors share one interrupt line. That works because only the one that wants it enables it. */
static void update_interrupts(unit_t *unit)
{
    uint32_t any = 0;
    for (unsigned cpu = 0; cpu < CPUS_MAX; cpu++) {
        for (unsigned word = 0; word < INTERRUPT_WORDS; word++) {
            const uint32_t enables = PROC0_INTE + cpu * PROC_SIZE + word * 4;
            const uint32_t status = REG(enables) ? REG(enables) & raw_interrupts(unit, word) : 0;
            REG(enables + INTS_AFTER_INTE) = status;
            any |= status;
        }
    }
    unit_interrupt(unit, 0, any);
}

void pins_input_changed(void *context, line_t line)
{
    mcu_t *mcu = context;
    unit_t *unit = unit_at(mcu, IO_BANK0_BASE);
    const uint32_t edge = board_level(mcu->board, line) ? EDGE_HIGH : EDGE_LOW;
    REG(INTR + line / 8U * 4) |= edge << (line % 8 * 4);
    update_interrupts(unit);
}

/* ---- The registers ---- */

static uint32_t read_bank(unit_t *unit, uint32_t offset)
{
    return offset >= INTR && offset < PROC0_INTE ? raw_interrupts(unit, (offset - INTR) / 4) : REG(offset);
}

static void write_bank(unit_t *unit, write_t write)
{
    const unsigned pin = write.offset / 8;
    if (write.offset >= INTR) {
        if (write.offset < PROC0_INTE) {
            REG(write.offset) = write.old & ~write.bits;
        }
        update_interrupts(unit);
        return;
    }
    if (function_of(unit, pin) == FUNCTION_I2C) {
        board_pull_up(unit->mcu->board, (line_t)pin);
    }
    pins_update(unit->mcu, 1U << pin);
    mcu_refresh(unit->mcu, &rp2040_spi_type);
}

static void reset_bank(unit_t *unit)
{
    for (unsigned pin = 0; pin < RP2040_PINS; pin++) {
        REG(8 * pin + GPIO_CTRL) = FUNCTION_NONE;
    }
}

static void write_pads(unit_t *unit, write_t write)
{
    const unsigned pin = write.offset / 4 - 1; /* the first register is for no pin */
    pins_update(unit->mcu, pin < RP2040_PINS ? 1U << pin : 0);
}

static void reset_pads(unit_t *unit)
{
    for (unsigned pin = 0; pin < RP2040_PINS; pin++) {
        unit->registers[1 + pin] = PAD_AT_RESET;
    }
}

const unit_type_t io_bank_type = {
    .state_size = sizeof(bank_t),
    .reset = reset_bank,
    .read = read_bank,
    .write = write_bank,
    .refresh = update_interrupts,
};
const unit_type_t pads_type = {
    .reset = reset_pads,
    .write = write_pads,
};

/* ---- For the other units ---- */

line_t pins_find(mcu_t *mcu, uint32_t among, pin_function_t function)
{
    const unit_t *unit = unit_at(mcu, IO_BANK0_BASE);
    for (among &= ALL_PINS; among; among &= among - 1) {
        if (function_of(unit, (unsigned)__builtin_ctz(among)) == function) {
            return (line_t)__builtin_ctz(among);
        }
    }
    return NO_LINE;
}

void pins_report_none(unit_t *unit, uint32_t among, const char *signal, const char *function)
{
    char pins[64] = "";
    for (among &= ALL_PINS; among; among &= among - 1) {
        append(pins, sizeof pins, "%s%d", *pins ? ", " : "", __builtin_ctz(among));
    }
    board_blocked(
        unit->mcu->board, unit->mcu->now,
        "%s sends, but no pin has been given its %s, so nothing leaves the chip\ncall "
        "gpio_set_function(PIN, GPIO_FUNC_%s) for one of %s; or use the other %s, if the pin is that one's",
        unit->info.name, signal, function, pins, function);
}

void pins_drive(mcu_t *mcu, line_t line, level_t level)
{
    if (line != NO_LINE) {
        ((bank_t *)unit_at(mcu, IO_BANK0_BASE)->state)->by_unit[line] = (uint8_t)level;
        pins_update(mcu, 1U << line);
    }
}

void pins_blame(mcu_t *mcu)
{
    const line_t line = pins_find(mcu, unit_at(mcu, SIO_BASE)->registers[SIO_GPIO_OE / 4], FUNCTION_NONE);
    if (line != NO_LINE) {
        board_blocked(
            mcu->board, mcu->now,
            "GP%u is made an output, but has no function, so it never moves\ncall gpio_init(%u) first", line,
            line);
    }
}
