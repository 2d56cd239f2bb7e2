/* Small programs for an ATmega328P at 16 MHz, each with one habit or mistake of real firmware. -DCASE= names
 * the function that main() runs. */
#include "pattern.h"

#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/power.h>
#include <stdlib.h>
#include <util/delay.h>

static void print(char character)
{
    UCSR0B |= _BV(TXEN0);
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = character;
}

static void tell(unsigned number)
{
    char digits[8];
    for (const char *at = utoa(number, digits, 10); *at; at++) {
        print(*at);
    }
    print('\n');
}

/* ---- I2C ---- */

static uint8_t twi_step(uint8_t control)
{
    TWCR = _BV(TWINT) | _BV(TWEN) | control;
    loop_until_bit_is_set(TWCR, TWINT);
    return TWSR & 0xF8;
}

static uint8_t twi_write(uint8_t byte)
{
    TWDR = byte;
    return twi_step(0);
}

static uint8_t twi_begin(uint8_t address_byte)
{
    TWBR = TWBR ? TWBR : 12;
    twi_step(_BV(TWSTA));
    return twi_write(address_byte);
}

static void twi_stop(void)
{
    TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
    loop_until_bit_is_clear(TWCR, TWSTO);
}

static void twi_send(uint8_t control, const uint8_t *bytes, unsigned count)
{
    twi_begin(0x78);
    twi_write(control);
    for (unsigned i = 0; i < count; i++) {
        twi_write(bytes ? bytes[i] : pattern(i));
    }
    twi_stop();
}

void draw(void)
{
    twi_send(0x00, start, sizeof start);
    twi_send(0x40, NULL, FRAME_BYTES);
    twi_send(0x00, &(const uint8_t){DISPLAY_ON}, 1);
}

void no_pump(void)
{
    twi_send(0x00, start, sizeof start - 2);
    twi_send(0x40, NULL, FRAME_BYTES);
    twi_send(0x00, &(const uint8_t){DISPLAY_ON}, 1); /* cited */
}

static uint8_t who_am_i(void)
{
    twi_write(0x75);
    twi_begin(0x68 << 1 | 1);
    twi_step(0);
    return TWDR;
}

void sensor(void)
{
    uint8_t id = 0;
    while (id != 0x68 && twi_begin(0x68 << 1) == 0x18) {
        id = who_am_i();
        twi_stop();
    }
    if (id == 0x68) {
        draw();
    }
}

void button(void)
{
    PORTD = _BV(PD2);
    loop_until_bit_is_clear(PIND, PD2);
    draw();
}

void inputs(void)
{
    draw();
    tell(PIND >> 2 & 1);
    ADMUX = _BV(REFS0) | 1;
    ADCSRA = _BV(ADEN) | _BV(ADSC) | 7;
    loop_until_bit_is_clear(ADCSRA, ADSC);
    tell(ADC);
    for (UCSR0B |= _BV(RXEN0);;) {
        loop_until_bit_is_set(UCSR0A, RXC0);
        const char typed = UDR0;
        print(typed >= 'a' ? (char)(typed - 'a' + 'A') : typed);
    }
}

void endless_commands(void)
{
    draw();
    for (;;) {
        twi_send(0x00, (const uint8_t[]){0x21, 0, 127, 0x22, 0, 7}, 6);
    }
}

void early_twdr(void)
{
    TWBR = 12;
    TWCR = _BV(TWINT) | _BV(TWSTA) | _BV(TWEN);
    TWDR = 0x78;
    tell(TWCR >> TWWC & 1);
    twi_step(0);
}

void prescaled(void)
{
    clock_prescale_set(clock_div_2);
    TWBR = 2;
    draw();
}

static void let_go(uint8_t pin, int high, int pull_up)
{
    DDRC = (uint8_t)(high ? DDRC & ~_BV(pin) : DDRC);
    PORTC = (uint8_t)(high && pull_up ? PORTC | _BV(pin) : PORTC & ~_BV(pin));
    DDRC = (uint8_t)(high ? DDRC : DDRC | _BV(pin));
    _delay_us(5);
}

void acknowledge(void)
{
    for (int pull_up = 0; pull_up < 2; pull_up++) {
        let_go(PC4, 0, pull_up);
        for (int bit = 8; bit >= 0; bit--) {
            let_go(PC5, 0, pull_up);
            let_go(PC4, (0x78 << 1 | 1) >> bit & 1, pull_up);
            let_go(PC5, 1, pull_up);
        }
        tell(bit_is_clear(PINC, PC4));
        let_go(PC5, 0, pull_up);
        let_go(PC4, 0, pull_up);
        let_go(PC5, 1, pull_up);
        let_go(PC4, 1, pull_up);
    }
    draw();
}

/* ---- SPI and 8080: RES# is PB0, D/C# is PB1, CS# is PB2 and WR# is PB3 ---- */

static void spi_write(uint8_t byte)
{
    SPDR = byte;
    loop_until_bit_is_set(SPSR, SPIF);
}

static void parallel_write(uint8_t byte)
{
    PORTD = byte;
    PORTB &= ~_BV(PB3);
    _delay_us(1);
    PORTB |= _BV(PB3);
    _delay_us(1);
}

static void reset_and_draw(void (*write)(uint8_t), unsigned count)
{
    _delay_ms(1);
    PORTB |= _BV(PB0);
    _delay_ms(1);
    PORTB &= ~_BV(PB2);
    for (unsigned i = 0; i < sizeof start; i++) {
        write(start[i]);
    }
    PORTB |= _BV(PB1);
    for (unsigned i = 0; i < count; i++) {
        write(pattern(i));
    }
    PORTB &= ~_BV(PB1);
    write(DISPLAY_ON);
    PORTB |= _BV(PB2);
}

static void draw_by_spi(uint8_t outputs, unsigned count)
{
    PORTB = _BV(PB2);
    DDRB = outputs;
    SPCR = _BV(SPE) | _BV(MSTR);
    SPSR = _BV(SPI2X);
    reset_and_draw(spi_write, count);
}

void fast_spi(void)
{
    draw_by_spi(0x2F, FRAME_BYTES);
}

/* Like a game, it never waits: it works each frame out, and sends it, 40 times a second. */
void animation(void)
{
    static volatile uint8_t frame[FRAME_BYTES];
    fast_spi();
    PORTB = _BV(PB0) | _BV(PB1);
    for (uint8_t count = 0;; count++) {
        for (unsigned i = 0; i < 16 * FRAME_BYTES; i++) {
            frame[i % FRAME_BYTES] = pattern(i + count);
        }
        for (unsigned i = 0; i < FRAME_BYTES; i++) {
            spi_write(frame[i]);
        }
    }
}

static void write_then_rest_high(uint8_t byte, uint8_t dc)
{
    PORTB = (PORTB & ~_BV(PB1)) | dc;
    spi_write(byte);
    PORTB |= _BV(PB1);
}

/* The module has no CS#, D/C# rests high between bytes as CS# would, and an LED on PD4 blinks. */
void no_select(void)
{
    DDRB = 0x2E;
    DDRD = _BV(PD4);
    SPCR = _BV(SPE) | _BV(MSTR);
    for (unsigned i = 0; i < sizeof start; i++) {
        write_then_rest_high(start[i], 0);
    }
    for (;;) {
        for (unsigned i = 0; i < FRAME_BYTES; i++) {
            write_then_rest_high(pattern(i), _BV(PB1));
        }
        write_then_rest_high(DISPLAY_ON, 0);
        _delay_ms(500);
        PIND = _BV(PD4);
    }
}

void spi_pins_left_as_inputs(void)
{
    draw_by_spi(0x07, FRAME_BYTES);
}

void spi_clock_stopped(void)
{
    power_spi_disable();
    fast_spi();
}

void watchdog(void)
{
    const uint8_t rebooted = MCUSR & _BV(WDRF);
    MCUSR = 0;
    /* By hand, as clang-tidy cannot read the assembly in <avr/wdt.h>. WDE alone gives 16 ms. */
    const uint8_t setting = rebooted ? 0 : _BV(WDE);
    WDTCSR = _BV(WDCE) | _BV(WDE);
    WDTCSR = setting;
    draw_by_spi(0x2F, rebooted ? FRAME_BYTES : UINT16_MAX);
}

/* WR# rises while CS# is low, as the pins are set up one by one. */
void parallel(void)
{
    DDRD = 0xFF;
    DDRB = _BV(PB3);
    _delay_us(5);
    DDRB = 0x0F;
    _delay_us(5);
    PORTB |= _BV(PB3);
    _delay_us(5);
    PORTB |= _BV(PB2);
    reset_and_draw(parallel_write, FRAME_BYTES);
}

/* ---- Faults of a whole program ---- */

void bitten(void)
{
    WDTCSR = _BV(WDCE) | _BV(WDE);
    WDTCSR = _BV(WDE);
    _delay_ms(100);
    draw();
}

/* SPARE is how many bytes the variables leave. */
#ifndef SPARE
#define SPARE 1900
#endif
static volatile uint8_t ballast[2048 - SPARE];

void unhandled_interrupt(void)
{
    ballast[0] = 1;
    TCCR0B = 5;
    TIMSK0 = _BV(TOIE0);
    sei();
    _delay_ms(100);
    draw();
}

void allocates(void)
{
    static void *volatile buffer;
    ballast[0] = 1;
    buffer = malloc(FRAME_BYTES);
    if (buffer) {
        draw();
    }
}

void deep_stack(void)
{
    volatile uint8_t line[300];
    line[0] = ballast[0];
    draw();
    tell(line[0]);
}

/* A string that overruns a local array does this, when its NUL lands on the caller's frame pointer. */
void wild_stack(void)
{
    draw();
    SPH = 0;
    for (;;) {
    }
}

/* A sketch that shows its splash screen, and then gives up on a part. */
__attribute__((noinline)) void setup(void)
{
    draw();
    for (;;) {
    }
}

/* ---- Timers, and a crash ---- */

static volatile unsigned overflows;

ISR(TIMER1_OVF_vect)
{
    overflows++;
}

static void count_overflows(uint8_t control_a, uint8_t control_b)
{
    ICR1 = 255;
    TCCR1A = control_a;
    TCCR1B = control_b | _BV(CS11);
    TIMSK1 = _BV(TOIE1);
    OCR0A = 249;
    TCCR0A = _BV(WGM01);
    TCCR0B = 3;
    overflows = 0;
    sei();
    for (int ms = 0; ms < 100; ms++) {
        loop_until_bit_is_set(TIFR0, OCF0A);
        TIFR0 = _BV(OCF0A);
    }
    cli();
    tell(overflows);
}

void delays(void)
{
    TCCR1B = _BV(CS12); /* 16 us */
    _delay_ms(500);
    tell(TCNT1);
    TCNT1 = 0;
    _delay_ms(8);
    tell(TCNT1);
    draw();
}

void timers(void)
{
    count_overflows(_BV(WGM10), _BV(WGM12));
    count_overflows(_BV(WGM10), 0);
    count_overflows(_BV(WGM11), _BV(WGM13));
    draw();
}

void wild_jump(void)
{
    __asm__ volatile("jmp 0x7000");
}

/* Each of these ends by jumping to the next, so none is on the stack. */
__attribute__((noinline)) static void third(void)
{
    print('3');
    twi_send(0, &(const uint8_t){DISPLAY_ON}, 1);
}

__attribute__((noinline)) static void second(void)
{
    print('2');
    third();
}

__attribute__((noinline)) static void first(void)
{
    print('1');
    second();
}

void tail_calls(void)
{
    first();
    print('\n');
}

/* ---- The board's parts: SCL, SDA, DATA and SELECT are PD4 to PD7 ---- */

#include "prober.h"

static char take_character(void)
{
    UCSR0B |= _BV(RXEN0);
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
}

static void pull_low(unsigned pin, int low)
{
    DDRD = low ? DDRD | 16 << pin : DDRD & ~(16 << pin);
}

static int is_high(unsigned pin)
{
    return PIND >> (4 + pin) & 1;
}

static void pause_us(unsigned microseconds)
{
    _delay_loop_2(4 * microseconds);
}

static uint8_t read_spi(void)
{
    DDRB |= _BV(PB2) | _BV(PB3) | _BV(PB5);
    SPCR = _BV(SPE) | _BV(MSTR);
    SPDR = 0;
    loop_until_bit_is_set(SPSR, SPIF);
    return SPDR;
}

void prober(void)
{
    draw();
    for (;;) {
        probe(take_character());
    }
}

/* Tells how it was reset, and how often it has started by its EEPROM and by its RAM. Then it stops for good.
 */
void counts_starts(void)
{
    static uint8_t in_ram __attribute__((section(".noinit")));
    const uint8_t starts = eeprom_read_byte((uint8_t *)1000) + 1;
    eeprom_write_byte((uint8_t *)1000, starts);
    tell(MCUSR);
    tell(starts);
    tell(in_ram++);
    if (starts == 0) {
        draw();
    }
    _delay_ms(200);
    __asm__ volatile("cli\nsleep");
}

/* Tells which way an encoder on PD2 and PD3 turns, and lights the pattern when A1 passes half the supply. */
void dial(void)
{
    ADMUX = _BV(REFS0) | 1;
    for (uint8_t last = 1, drawn = 0;; last = PIND >> 2 & 1) {
        ADCSRA = _BV(ADEN) | _BV(ADSC) | 7;
        while ((PIND >> 2 & 1) == last && ADCSRA & _BV(ADSC)) {
        }
        if (last && !(PIND & 4)) {
            tell(PIND >> 3 & 1);
        }
        if (!drawn && ADC > 512) {
            drawn = 1;
            draw();
        }
    }
}

/* ---- Waiting ---- */

#include "waits.h"

ISR(TIMER2_OVF_vect)
{
    ticks++;
}

static uint16_t read_counter(void)
{
    return TCNT1;
}

static int read_button(void)
{
    return PIND >> 2 & 1;
}

static void sleep_once(void)
{
    SMCR = _BV(SE);
    __asm__ volatile("sleep");
}

static void send_byte(uint8_t byte)
{
    twi_send(0x40, &byte, 1);
}

void waits(void)
{
    TCCR1B = 2 + SEED % 3;
    TCCR2B = 4;
    TIMSK2 = _BV(TOIE2);
    sei();
    wait_in_every_way();
}

int main(void)
{
    CASE();
    for (;;) {
    }
}
