/* The registers of the I2C and SPI units of the AVR, the STM32, the PIC and the MSP430, by their datasheets'
 * names. */
#include "sim/input/paste/run.h"

#include "core/bus/bus.h"

#define DATA_REGISTERS \
    "DR TXDR SPDR TWDR USIDR DATA TXD SBUF SSPBUF SSP1BUF SSP2BUF SPDAT MDATA UCB0TXBUF UCB1TXBUF"
#define START_BITS "TWSTA I2C_CR1_START SEN UCTXSTT"
#define STOP_BITS "TWSTO I2C_CR1_STOP PEN UCTXSTP"

/* Whether the statement sets one of those bits: `TWCR = _BV(TWSTA)`, or `SSPCON2bits.SEN = 1`. */
static bool sets_bit(const run_t *run, const token_t *sign, value_t value, const char *bits)
{
    if (token_in(sign - 1, bits)) {
        return token_is(sign, "=") && is_number(value) && value.number == 1;
    }
    if (!token_in(sign, "= |=")) {
        return false;
    }
    bool is_named = false;
    for (const token_t *it = sign + 1; it < run->at; it++) {
        if (token_is(it, "~") || (token_is(it, "0") && token_is(it + 1, "<<"))) {
            return false;
        }
        is_named |= token_in(it, bits);
    }
    return is_named;
}

/* A register such as DR may be a serial port's, so its name must say that it is of the bus which is in use.
 */
static bool is_of_bus_in_use(const run_t *run, span_t target)
{
    const wires_t *wires = &run->traffic.wires;
    if (wires->is_open) {
        return has_part(target, "i2c|twi|twdr|ssp|ucb");
    }
    return wires->dc != SIDE_UNSURE && has_part(target, "spi|spd|ssp|ucb");
}

/* A transfer whose address is seen to go into the register is known exactly, faults and all. */
static void send_from_register(run_t *run, value_t value, const token_t *name)
{
    wires_t *wires = &run->traffic.wires;
    wires->is_exact |=
        wires->wants_address && is_number(value) && i2c_address_is_near((unsigned)value.number >> 1);
    send_on_bus(run, value, name);
}

/* On an MSP430 the unit sends the address by itself. */
static void start_transfer(run_t *run, const token_t *first, span_t statement)
{
    send_start(run, false);
    if (span_find(statement, "UCTXSTT")) {
        send_preset_address(run, first);
    }
}

bool assign_to_bus(run_t *run, const token_t *first, const token_t *sign, value_t value)
{
    if (token_in(sign - 1, DATA_REGISTERS)) {
        const bool may_be_wide = is_number(value) && value.number > UINT8_MAX;
        if (token_is(sign, "=") && !may_be_wide && is_of_bus_in_use(run, tokens_written(first, sign))) {
            send_from_register(run, value, sign - 1);
        } else {
            run_gap(run, first, "cannot tell what is sent through `%.*s`", SPAN(sign[-1].text));
        }
    } else if (token_in(sign - 1, "UCB0I2CSA UCB1I2CSA")) {
        preset_address(run, value);
    } else if (sets_bit(run, sign, value, START_BITS)) {
        start_transfer(run, first, tokens_written(first, run->at));
    } else if (sets_bit(run, sign, value, STOP_BITS)) {
        send_stop(run);
    } else {
        return false;
    }
    return true;
}
