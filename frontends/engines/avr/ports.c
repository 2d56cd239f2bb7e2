/* The I/O ports. simavr's own units are kept only to pass levels on to its pin interrupts. */
#include "frontends/engines/avr/mcu.h"

#include <avr_extint.h>

/* Port M is made up, to hold the inputs that only the ADC has. */
words_t ports_line_name(void *context, line_t line)
{
    enum { FIRST_ADC_ONLY = 6 };
    const mcu_t *mcu = context;
    const int port = line / 8;
    const int bit = line % 8;
    if (port == 'M' - 'A') {
        const bool exists = bit >= FIRST_ADC_ONLY && chip_pin(mcu->chip->analog, (size_t)bit) == line;
        return exists ? words("ADC%d", bit) : (words_t){""};
    }
    const bool exists = port < AVR_PORTS && mcu->ports[port].unit;
    return exists ? words("P%c%d", 'A' + port, bit) : (words_t){""};
}

void ports_input_changed(void *context, line_t line)
{
    mcu_t *mcu = context;
    const port_t *port = &mcu->ports[line / 8];
    if (port->unit) {
        avr_raise_irq(port->unit->io.irq + line % 8, board_level(mcu->board, line));
    }
}

static void set_pad(mcu_t *mcu, port_t *port, line_t line, ps_t now)
{
    const uint8_t bit = (uint8_t)(1U << line % 8);
    const bool high = port->port & bit;
    const pad_t as_input = {.pull = high ? LEVEL_HIGH : LEVEL_FLOATING};
    pad_t pad = port->ddr & bit ? (pad_t){level_of(high)} : as_input;
    if (port->taken & bit && !twi_takes(mcu, line, &pad) && !spi_takes(mcu, line, &pad)) {
        usi_takes(mcu, line, &pad);
    }
    board_set_pad(mcu->board, now, line, pad);
}

void ports_update(mcu_t *mcu, line_t line)
{
    if (line != NO_LINE) {
        mcu->ports[line / 8].taken |= (uint8_t)(1U << line % 8);
        set_pad(mcu, &mcu->ports[line / 8], line, mcu_now(mcu));
        board_commit_pads(mcu->board);
    }
}

/* A one that is written to PINx toggles PORTx. */
static void write_register(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    port_t *port = context;
    mcu_t *mcu = port->mcu;
    const avr_ioport_t *unit = port->unit;
    const ps_t now = mcu_now(mcu);
    if (address == unit->r_pin) {
        avr->data[unit->r_port] ^= value;
    } else {
        avr->data[address] = value;
    }
    unsigned changed =
        (unsigned)(port->port ^ avr->data[unit->r_port]) | (unsigned)(port->ddr ^ avr->data[unit->r_ddr]);
    port->port = avr->data[unit->r_port];
    port->ddr = avr->data[unit->r_ddr];
    for (; changed; changed &= changed - 1) {
        set_pad(mcu, port, (line_t)((port - mcu->ports) * 8 + __builtin_ctz(changed)), now);
    }
    board_commit_pads(mcu->board);
    usi_watch(mcu);
}

/* SBIC and SBIS name the one pin that they test. */
static uint8_t read_pins(avr_t *avr, avr_io_addr_t address, void *context)
{
    const port_t *port = context;
    const line_t first = (line_t)((port - port->mcu->ports) * 8);
    (void)address;
    if (is_op(opcode_at(avr, avr->pc), OP_SBIS_OR_SBIC)) {
        board_watch_pin(port->mcu->board, (line_t)(first + avr->flash[avr->pc] % 8));
    }
    return (uint8_t)board_read_port(port->mcu->board, first, 8);
}

void ports_reset(mcu_t *mcu)
{
    for (port_t *port = mcu->ports; port < mcu->ports + AVR_PORTS; port++) {
        port->port = port->ddr = 0;
    }
    board_reboot(mcu->board, mcu_now(mcu));
}

void ports_connect(mcu_t *mcu)
{
    for (avr_ioport_t *unit = NULL; (unit = mcu_unit(mcu, "port", unit));) {
        port_t *port = &mcu->ports[unit->name - 'A'];
        *port = (port_t){mcu, unit};
        mcu_take_register(mcu, unit->r_port, NULL, write_register, port);
        mcu_take_register(mcu, unit->r_ddr, NULL, write_register, port);
        mcu_take_register(mcu, unit->r_pin, read_pins, write_register, port);
    }
    /* Else simavr looks at such a pin in every cycle that it is low, even with its interrupt off. */
    for (int i = 0; i < EXTINT_COUNT; i++) {
        avr_extint_set_strict_lvl_trig(mcu->avr, (uint8_t)i, 0);
    }
}
