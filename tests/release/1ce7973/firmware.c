/* For an Uno. It draws the columns 00 to 7F on each page, and then prints what the script does to it. */
#include <avr/io.h>
#include <stdlib.h>
#include <util/delay.h>

static void print(const char *text)
{
    for (; *text; text++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = *text;
    }
}

static void tell(const char *name, unsigned number)
{
    char digits[8];
    print(name);
    print(utoa(number, digits, 10));
    print("\n");
}

static void step(uint8_t control)
{
    TWCR = _BV(TWINT) | _BV(TWEN) | control;
    loop_until_bit_is_set(TWCR, TWINT);
}

static void put(uint8_t byte)
{
    TWDR = byte;
    step(0);
}

static void begin(uint8_t address, uint8_t first)
{
    step(_BV(TWSTA));
    put(address << 1);
    put(first);
}

static void stop(void)
{
    TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
    loop_until_bit_is_clear(TWCR, TWSTO);
}

static void draw(void)
{
    static const uint8_t commands[] = {0xA1, 0xC8, 0x20, 0x00, 0x8D, 0x14, 0xAF};
    begin(0x3C, 0x00);
    for (unsigned i = 0; i < sizeof commands; i++) {
        put(commands[i]);
    }
    stop();
    begin(0x3C, 0x40);
    for (unsigned i = 0; i < 1024; i++) {
        put(i % 128);
    }
    stop();
}

static uint8_t read_register(uint8_t address, uint8_t index)
{
    begin(address, index);
    step(_BV(TWSTA));
    put(address << 1 | 1);
    step(0);
    const uint8_t value = TWDR;
    stop();
    return value;
}

static unsigned read_a1(void)
{
    ADMUX = _BV(REFS0) | 1;
    ADCSRA = _BV(ADEN) | _BV(ADSC) | 7;
    loop_until_bit_is_clear(ADCSRA, ADSC);
    return ADC;
}

int main(void)
{
    TWBR = 12;
    UCSR0B = _BV(TXEN0) | _BV(RXEN0);
    PORTD = _BV(PD3);
    draw();
    tell("level=", PIND >> PD2 & 1);
    tell("tenths=", (read_a1() * 50UL + 512) / 1024);
    tell("register=", read_register(0x68, 0x75));
    loop_until_bit_is_clear(PIND, PD3);
    loop_until_bit_is_set(PIND, PD3);
    tell("register=", read_register(0x68, 0x75));
    for (;;) {
        loop_until_bit_is_set(UCSR0A, RXC0);
        tell("typed=", UDR0);
    }
}
