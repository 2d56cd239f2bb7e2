/* For an ATmega328P at 16 MHz. The bus is chosen with -D: TWI, SPI, BANGED_I2C or BANGED_SPI.
 * RES# is PB0, D/C# is PB1 and CS# is PB2. It also prints what it sends, through the recorder. */
#include "frontends/recorder/oledsim_recorder.h"
#include "pattern.h"

#include <avr/io.h>
#include <util/delay.h>

static int put(int character)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)character;
    return character;
}

#if defined(TWI) || defined(BANGED_I2C)
#ifdef TWI
static uint8_t twi_step(uint8_t control)
{
    TWCR = _BV(TWINT) | _BV(TWEN) | control;
    loop_until_bit_is_set(TWCR, TWINT);
    return TWSR & 0xF8;
}

static int i2c_byte(uint8_t byte)
{
    const int is_address = (TWSR & 0xF8) == 0x08;
    TWDR = byte;
    return twi_step(0) == (is_address ? 0x18 : 0x28);
}

static void i2c_condition(int stop)
{
    TWBR = 72; /* 100 kHz */
    if (stop) {
        TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
        loop_until_bit_is_clear(TWCR, TWSTO);
    } else {
        twi_step(_BV(TWSTA));
    }
}
#else
/* Open drain: a line is pulled low by making it an output. */
static void line(uint8_t pin, int high)
{
    DDRC = (uint8_t)(high ? DDRC & ~_BV(pin) : DDRC | _BV(pin));
    _delay_us(2);
}

static int i2c_byte(uint8_t byte)
{
    for (int bit = 8; bit >= 0; bit--) {
        line(PC5, 0);
        line(PC4, (byte << 1 | 1) >> bit & 1);
        line(PC5, 1);
    }
    return bit_is_clear(PINC, PC4);
}

static void i2c_condition(int stop)
{
    if (stop) {
        line(PC5, 0);
        line(PC4, 0);
        line(PC5, 1);
    }
    line(PC4, stop);
}
#endif

/* Gives up at anything but the acknowledge that the datasheet promises. */
static void send(int data, const uint8_t *bytes, unsigned count)
{
    i2c_condition(0);
    int good = i2c_byte(0x78) && i2c_byte(data ? 0x40 : 0x00);
    while (good && count-- > 0) {
        good = i2c_byte(*bytes++);
    }
    i2c_condition(1);
}
#else
#ifndef MODE
#define MODE 0
#endif

static void spi_byte(uint8_t byte, int last)
{
#ifdef SPI
    SPDR = byte;
#ifdef HASTY
    if (last) {
        return;
    }
#endif
    loop_until_bit_is_set(SPSR, SPIF);
#else
    for (uint8_t mask = 0x80; mask; mask >>= 1) {
        PORTB = (uint8_t)((PORTB & ~(_BV(PB5) | _BV(PB3))) | (byte & mask ? _BV(PB3) : 0));
        PORTB |= _BV(PB5);
    }
#endif
    (void)last;
}

static void send(int data, const uint8_t *bytes, unsigned count)
{
#ifdef SPI
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR0) | MODE << CPHA; /* 1 MHz */
#endif
    PORTB = (uint8_t)((PORTB & ~(_BV(PB1) | _BV(PB2))) | (data ? _BV(PB1) : 0));
    while (count-- > 0) {
        spi_byte(*bytes++, count == 0);
    }
    PORTB |= _BV(PB2);
    _delay_us(20);
}
#endif

int main(void)
{
    static uint8_t frame[FRAME_BYTES];
    const struct {
        const uint8_t *bytes;
        unsigned count;
    } transfers[] = {{start, sizeof start}, {frame, sizeof frame}, {&(const uint8_t){DISPLAY_ON}, 1}};
    oledsim_rec_t rec;
    for (unsigned i = 0; i < FRAME_BYTES; i++) {
        frame[i] = pattern(i);
    }
    PORTB = _BV(PB2);
    DDRB = _BV(PB0) | _BV(PB1) | _BV(PB2) | _BV(PB3) | _BV(PB5);
    _delay_us(10);
    PORTB |= _BV(PB0);
    _delay_us(10);
    for (int i = 0; i < 3; i++) {
        send(i == 1, transfers[i].bytes, transfers[i].count);
    }
    UCSR0B = _BV(TXEN0);
    oledsim_rec_begin(&rec, put, "ssd1306-128x64", "i2c");
    for (int i = 0; i < 3; i++) {
        oledsim_rec_write(&rec, i == 1, transfers[i].bytes, transfers[i].count);
    }
    for (;;) {
    }
}
