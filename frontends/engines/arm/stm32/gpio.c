/* The ports: the F1's, and that of all the others. */
#include "frontends/engines/arm/stm32/stm32.h"

#include <stdlib.h>
#include <string.h>

enum { CRL = 0, CRH = 4, F1_IDR = 8, F1_ODR = 12, F1_BSRR = 16, F1_BRR = 20 };
enum { MODER = 0, OTYPER = 4, PUPDR = 12, IDR = 16, ODR = 20, BSRR = 24, AFRL = 32, AFRH = 36, BRR = 40 };
enum { AFIO_MAPR = 4, SWJ_CFG = 24, PORT_SIZE = 0x400 };

/* An F1 has four bits for each pin. Two give an output's speed, and are 0 for an input. The other two mean
 * one thing for an output, and another for an input. */
enum { F1_SPEED = 3, F1_OPEN_DRAIN = 4, F1_FUNCTION = 8, F1_PULLED_INPUT = 8 };

typedef enum { MODE_INPUT, MODE_OUTPUT, MODE_FUNCTION, MODE_ANALOG } pin_mode_t;

typedef struct {
    uint8_t by_unit[PORT_PINS]; /* level_t */
    uint32_t function_pins;     /* a bit for each that is in alternate-function mode */
} port_t;

typedef struct {
    unsigned released; /* SWJ_CFG, which cannot be read back */
} afio_t;

static unit_t *port_of(mcu_t *mcu, line_t line)
{
    return unit_at(mcu, stm32_of(mcu)->first_port + line / PORT_PINS * (unsigned)PORT_SIZE);
}

/* The F1's ports have registers of their own, and AFIO moves a unit's pins. It is the only family with no
 * MODER. */
static bool has_f1_ports(const mcu_t *mcu)
{
    return stm32_of(mcu)->moder_resets[0] == 0;
}

static line_t first_line(const unit_t *unit)
{
    return (line_t)((unit->info.base - stm32_of(unit->mcu)->first_port) / PORT_SIZE * PORT_PINS);
}

words_t gpio_line_name(void *mcu, line_t line)
{
    (void)mcu;
    return line < STM32_PORTS * PORT_PINS ? words("P%c%d", 'A' + line / PORT_PINS, line % PORT_PINS)
                                          : words("%s", "");
}

/* ---- A pin's settings ---- */

static unsigned f1_setting(const unit_t *unit, unsigned pin)
{
    return field(REG(pin < 8 ? CRL : CRH), pin % 8 * 4, 4);
}

static pin_mode_t mode_of(const unit_t *unit, unsigned pin)
{
    if (!has_f1_ports(unit->mcu)) {
        return (pin_mode_t)field(REG(MODER), 2 * pin, 2);
    }
    const unsigned setting = f1_setting(unit, pin);
    if (!(setting & F1_SPEED)) {
        return MODE_INPUT;
    }
    return setting & F1_FUNCTION ? MODE_FUNCTION : MODE_OUTPUT;
}

/* An F1 keeps PA15, PB3 and PB4 for JTAG until it is told not to. */
static bool is_kept_for_jtag(mcu_t *mcu, line_t line)
{
    enum { PA15 = 15, PB3 = 19, PB4 = 20 };
    if ((line != PA15 && line != PB3 && line != PB4) || !has_f1_ports(mcu)) {
        return false;
    }
    const afio_t *afio = unit_at(mcu, stm32_of(mcu)->syscfg)->state;
    const unsigned least_to_release = line == PB4 ? 1 : 2;
    return afio->released < least_to_release;
}

/* On an F1, the pin's bit of ODR chooses between the pull-up and the pull-down. */
static level_t pull_of(const unit_t *unit, unsigned pin, bool odr_bit)
{
    static const level_t pulls[] = {LEVEL_FLOATING, LEVEL_HIGH, LEVEL_LOW, LEVEL_FLOATING};
    if (!has_f1_ports(unit->mcu)) {
        return pulls[field(REG(PUPDR), 2 * pin, 2)];
    }
    return f1_setting(unit, pin) == F1_PULLED_INPUT ? level_of(odr_bit) : LEVEL_FLOATING;
}

static pad_t pad_of(const unit_t *unit, unsigned pin)
{
    const bool f1 = has_f1_ports(unit->mcu);
    const pin_mode_t mode = mode_of(unit, pin);
    const bool high = field(REG(f1 ? F1_ODR : ODR), pin, 1);
    const bool open_drain = f1 ? f1_setting(unit, pin) & F1_OPEN_DRAIN : field(REG(OTYPER), pin, 1);
    const level_t pull = pull_of(unit, pin, high);
    if (mode == MODE_INPUT || mode == MODE_ANALOG ||
        is_kept_for_jtag(unit->mcu, (line_t)(first_line(unit) + pin))) {
        return (pad_t){.pull = pull};
    }
    const level_t drive =
        mode == MODE_OUTPUT ? level_of(high) : (level_t)((const port_t *)unit->state)->by_unit[pin];
    return (pad_t){open_drain && drive == LEVEL_HIGH ? LEVEL_FLOATING : drive, pull, open_drain};
}

static void update_pads(const unit_t *unit, uint32_t pins)
{
    const mcu_t *mcu = unit->mcu;
    for (pins &= UINT16_MAX; pins; pins &= pins - 1) {
        const unsigned pin = (unsigned)__builtin_ctz(pins);
        board_set_pad(mcu->board, mcu->now, (line_t)(first_line(unit) + pin), pad_of(unit, pin));
    }
    board_commit_pads(mcu->board);
}

/* ---- The registers ---- */

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    const uint32_t idr = has_f1_ports(unit->mcu) ? F1_IDR : IDR;
    if (offset == idr) {
        return board_read_port(unit->mcu->board, first_line(unit), PORT_PINS);
    }
    return REG(offset);
}

/* The pins whose fields differ, in a register that has `width` bits for each. */
static uint32_t pins_of_change(uint32_t changed, unsigned width)
{
    uint32_t pins = 0;
    for (; changed; changed &= changed - 1) {
        pins |= 1U << (unsigned)__builtin_ctz(changed) / width;
    }
    return pins;
}

/* Makes each I2C and SPI look for its pins again. */
static void refresh_buses(const mcu_t *mcu)
{
    for (size_t i = 0; i < mcu->unit_count; i++) {
        unit_t *unit = mcu->units[i];
        if (unit->info.pins[0] && unit_is_clocked(unit)) {
            unit->info.type->refresh(unit);
        }
    }
}

static void configure(unit_t *unit, write_t write)
{
    port_t *it = unit->state;
    const uint32_t changed = REG(write.offset) ^ write.old;
    const bool by_nibbles = has_f1_ports(unit->mcu) ? write.offset <= CRH : write.offset >= AFRL;
    uint32_t pins = 0;
    if (by_nibbles) {
        const unsigned first_pin = write.offset & 4 ? 8 : 0; /* CRH and AFRH have the upper eight */
        pins = pins_of_change(changed, 4) << first_pin;
    } else {
        pins = pins_of_change(changed, write.offset == OTYPER ? 1 : 2);
    }
    const uint32_t were_functions = it->function_pins;
    const bool is_mode_register = by_nibbles ? write.offset <= CRH : write.offset == MODER;
    if (changed && is_mode_register) {
        unit->mcu->has_set_up_pins = true;
    }
    for (uint32_t left = pins & UINT16_MAX; left; left &= left - 1) {
        const unsigned pin = (unsigned)__builtin_ctz(left);
        it->function_pins &= ~(1U << pin);
        if (mode_of(unit, pin) == MODE_FUNCTION) {
            it->function_pins |= 1U << pin;
        }
    }
    update_pads(unit, pins);
    if (pins & (were_functions | it->function_pins)) {
        refresh_buses(unit->mcu);
    }
}

static void on_write(unit_t *unit, write_t write)
{
    const bool f1 = has_f1_ports(unit->mcu);
    const uint32_t odr = f1 ? F1_ODR : ODR;
    const uint32_t before = write.offset == odr ? write.old : REG(odr);
    if (write.offset == (f1 ? F1_BSRR : BSRR)) {
        const uint32_t cleared = write.bits >> PORT_PINS;
        REG(odr) = (before & ~cleared) | (write.bits & UINT16_MAX);
        REG(write.offset) = 0;
    } else if (write.offset == (f1 ? F1_BRR : BRR)) {
        REG(odr) = before & ~write.bits;
        REG(write.offset) = 0;
    } else if (write.offset != odr && REG(write.offset) != write.old) {
        configure(unit, write);
    }
    if (REG(odr) != before) {
        update_pads(unit, REG(odr) ^ before);
    }
    if (REG(odr) != before || REG(write.offset) != write.old) {
        unit->mcu->last_write = unit->mcu->now;
        mcu_stir(unit->mcu);
    }
}

/* The debugger's pins start in alternate-function mode, and on the low-power families the rest are analog. */
static void reset(unit_t *unit)
{
    const unsigned port = first_line(unit) / PORT_PINS;
    REG(MODER) = stm32_of(unit->mcu)->moder_resets[MIN(port, 2)];
}

static void reset_f1(unit_t *unit)
{
    enum { FLOATING_INPUTS = 0x44444444 };
    REG(CRL) = REG(CRH) = FLOATING_INPUTS;
}

static void write_afio(unit_t *unit, write_t write)
{
    afio_t *it = unit->state;
    if (write.offset == AFIO_MAPR) {
        it->released = MAX(it->released, field(write.bits, SWJ_CFG, 3));
        REG(AFIO_MAPR) &= ~(7U << SWJ_CFG);
        update_pads(port_of(unit->mcu, 0), UINT16_MAX);
        update_pads(port_of(unit->mcu, PORT_PINS), UINT16_MAX);
        mcu_refresh(unit->mcu, NULL);
    }
}

const unit_type_t gpio_f1_type = {
    .names = "CRL CRH IDR ODR BSRR BRR",
    .state_size = sizeof(port_t),
    .reset = reset_f1,
    .read = on_read,
    .write = on_write,
    .reports_own_changes = true,
};
const unit_type_t gpio_type = {
    .names = "MODER OTYPER OSPEEDR PUPDR IDR ODR BSRR LCKR AFR[0] AFR[1] BRR",
    .state_size = sizeof(port_t),
    .reset = reset,
    .read = on_read,
    .write = on_write,
    .reports_own_changes = true,
};
const unit_type_t afio_type = {"EVCR MAPR", sizeof(afio_t), .write = write_afio};

/* ---- For the other units ---- */

/* One entry of a list of pins, such as "B6:4". stm32.h says what the function means on an F1. */
typedef struct {
    line_t line;
    unsigned function;
} option_t;

/* Skips one character, a port's letter or a colon, and reads the digits after it. */
static unsigned take_number(const char **at)
{
    unsigned number = 0;
    for (++*at; **at >= '0' && **at <= '9'; ++*at) {
        number = 10 * number + (unsigned)(**at - '0');
    }
    return number;
}

static bool next_option(const char **list, option_t *option)
{
    if (!*list || !**list) {
        return false;
    }
    const unsigned port = (unsigned)(**list - 'A');
    option->line = (line_t)(port * PORT_PINS + take_number(list));
    option->function = take_number(list);
    if (**list == ' ') {
        ++*list;
    }
    return true;
}

static uint32_t afio_mapr(mcu_t *mcu)
{
    return unit_at(mcu, stm32_of(mcu)->syscfg)->registers[AFIO_MAPR / 4];
}

static bool is_remapped_to(uint32_t mapr, option_t option)
{
    return option.function != 0 && field(mapr, option.function - 1, 1);
}

/* Whether AFIO has moved one of an F1's units to its second set of pins. */
static bool is_remapped(const unit_t *unit, const char *list)
{
    const uint32_t mapr = afio_mapr(unit->mcu);
    bool remapped = false;
    for (option_t it; next_option(&list, &it);) {
        remapped |= is_remapped_to(mapr, it);
    }
    return remapped;
}

static unsigned alternate_function(const unit_t *unit, unsigned pin)
{
    return field(REG(pin < 8 ? AFRL : AFRH), pin % 8 * 4, 4);
}

line_t gpio_pin_of(const unit_t *unit, unsigned signal)
{
    const char *list = unit->info.pins[signal];
    const bool f1 = has_f1_ports(unit->mcu);
    const bool remapped = f1 && is_remapped(unit, list);
    for (option_t it; next_option(&list, &it);) {
        const unit_t *port = port_of(unit->mcu, it.line);
        const unsigned pin = it.line % PORT_PINS;
        if (mode_of(port, pin) != MODE_FUNCTION) {
            continue;
        }
        if (f1) {
            const bool needs_remap = it.function != 0;
            if (needs_remap == remapped && !is_kept_for_jtag(unit->mcu, it.line)) {
                return it.line;
            }
        } else if (alternate_function(port, pin) == it.function) {
            return it.line;
        }
    }
    return NO_LINE;
}

/* On an F1 the last pin that fits wins, since the list gives a partial remap before a full one. */
line_t gpio_input_of(const unit_t *unit, unsigned signal)
{
    if (!has_f1_ports(unit->mcu)) {
        return gpio_pin_of(unit, signal);
    }
    const uint32_t mapr = afio_mapr(unit->mcu);
    const char *list = unit->info.pins[signal];
    line_t line = NO_LINE;
    for (option_t it; next_option(&list, &it);) {
        if (it.function == 0 || is_remapped_to(mapr, it)) {
            line = it.line;
        }
    }
    return line;
}

/* What a pin needs to get the signal, as words that follow its name. */
static words_t how_to_select(const mcu_t *mcu, option_t option)
{
    if (!has_f1_ports(mcu)) {
        return words(" as AF%u", option.function);
    }
    return words("%s", option.function ? " with AFIO's remap" : "");
}

void gpio_report_no_pin(unit_t *unit, unsigned signal, const char *signal_name)
{
    enum { LISTED = 4 };
    mcu_t *mcu = unit->mcu;
    const char *list = unit->info.pins[signal];
    char pins[160] = "";
    words_t cause = words("%s", "");
    option_t it;
    for (unsigned i = 0; next_option(&list, &it); i++) {
        const unit_t *port = port_of(mcu, it.line);
        if (i < LISTED) {
            append(pins, sizeof pins, "%s%s%s", i ? " or " : "", gpio_line_name(mcu, it.line).s,
                   how_to_select(mcu, it).s);
        }
        if (port->ignored.any) {
            cause = words("; %s was set up while it had no clock, so enable that first", port->info.name);
        }
    }
    board_blocked(mcu->board, mcu->now,
                  "%s sends, but no pin has been given its %s, so nothing leaves the chip\nput %s in "
                  "alternate-function mode%s",
                  unit->info.name, signal_name, pins, cause.s);
}

bool gpio_is_open_drain(mcu_t *mcu, line_t line)
{
    return pad_of(port_of(mcu, line), line % PORT_PINS).open_drain;
}

void gpio_drive(mcu_t *mcu, line_t line, level_t level)
{
    if (line != NO_LINE) {
        const unit_t *unit = port_of(mcu, line);
        ((port_t *)unit->state)->by_unit[line % PORT_PINS] = (uint8_t)level;
        update_pads(unit, 1U << line % PORT_PINS);
    }
}

void gpio_blame(mcu_t *mcu)
{
    for (unsigned line = 0; line < 2 * PORT_PINS; line++) {
        if (is_kept_for_jtag(mcu, (line_t)line) &&
            mode_of(port_of(mcu, (line_t)line), line % PORT_PINS) != MODE_INPUT) {
            board_blocked(
                mcu->board, mcu->now,
                "%s is made an output while it still belongs to JTAG, so it never moves\nenable AFIO's "
                "clock, and then release it: __HAL_AFIO_REMAP_SWJ_NOJTAG(), or GPIO_Remap_SWJ_JTAGDisable",
                gpio_line_name(mcu, (line_t)line).s);
        }
    }
}
