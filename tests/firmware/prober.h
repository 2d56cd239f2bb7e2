/* Firmware that works the board's parts by hand, as letters from the serial port tell it to. The file that
 * includes this gives it print() and the functions below. A reply is in hex.
 *
 *   [ ]    an I2C START, and a STOP         !    a 1-Wire reset; replies 01 if something is there
 *   wHH    write a byte; 00 if it is        >HH  write a byte to 1-Wire
 *          acknowledged, and else 01        <    read one
 *   r R    read one, with ACK or without    ?    search it for a ROM
 *   dHH    ask a DHT for HH ms              sHH  select an SPI chip, and read HH bytes
 *   pHH    pause for HH ms                  ;    end the line */
#ifndef TESTS_FIRMWARE_PROBER_H
#define TESTS_FIRMWARE_PROBER_H

#include <stdint.h>

enum { PROBE_SCL, PROBE_SDA, PROBE_DATA, PROBE_SELECT };

static char take_character(void);
static void pull_low(unsigned pin, int low);
static int is_high(unsigned pin);
static void pause_us(unsigned microseconds);
static uint8_t read_spi(void);

static void reply(uint8_t byte)
{
    print("0123456789abcdef"[byte >> 4]);
    print("0123456789abcdef"[byte & 15]);
}

static uint8_t take_byte(void)
{
    uint8_t byte = 0;
    for (int i = 0; i < 2; i++) {
        const char digit = take_character();
        byte = (uint8_t)(byte << 4 | (digit > '9' ? (digit | 0x20) - 'a' + 10 : digit - '0'));
    }
    return byte;
}

static void pause_ms(unsigned milliseconds)
{
    while (milliseconds--) {
        pause_us(1000);
    }
}

/* Sends nine bits, and gives what was on SDA meanwhile. */
static unsigned clock_i2c(unsigned bits)
{
    unsigned seen = 0;
    for (int i = 8; i >= 0; i--) {
        pull_low(PROBE_SDA, !(bits >> i & 1));
        pull_low(PROBE_SCL, 0);
        seen = seen << 1 | is_high(PROBE_SDA);
        pull_low(PROBE_SCL, 1);
    }
    return seen;
}

static void start_or_stop(int starts)
{
    pull_low(PROBE_SDA, !starts);
    pull_low(PROBE_SCL, 0);
    pull_low(PROBE_SDA, starts);
    pull_low(PROBE_SCL, starts);
}

static int pulse(unsigned low_us, unsigned sample_us, unsigned rest_us)
{
    pull_low(PROBE_DATA, 1);
    pause_us(low_us);
    pull_low(PROBE_DATA, 0);
    pause_us(sample_us);
    const int high = is_high(PROBE_DATA);
    pause_us(rest_us);
    return high;
}

static int slot(int bit)
{
    return pulse(bit ? 2 : 65, 4, 60);
}

static uint8_t slots(uint8_t byte)
{
    for (int i = 0; i < 8; i++) {
        byte = (uint8_t)(byte >> 1 | slot(byte & 1) << 7);
    }
    return byte;
}

static void search_rom(void)
{
    uint8_t byte = 0;
    for (int i = 0; i < 64; i++) {
        const int bit = slot(1);
        byte = (uint8_t)(byte >> 1 | (bit && !slot(1)) << 7);
        if (!bit) {
            slot(1);
        }
        slot(bit);
        if (i % 8 == 7) {
            reply(byte);
        }
    }
}

static unsigned time_level(int high)
{
    unsigned turns = 0;
    while (is_high(PROBE_DATA) == high && turns < 5000) {
        turns++;
    }
    return turns;
}

/* A bit is 1 if the line stays high for longer than it was low. */
static void read_dht(unsigned milliseconds)
{
    static uint8_t bytes[5]; /* Eight shifts fill each. On the stack, clearing it would need memset(). */
    pull_low(PROBE_DATA, 1);
    pause_ms(milliseconds);
    pull_low(PROBE_DATA, 0);
    time_level(1);
    time_level(0);
    time_level(1);
    for (int i = 0; i < 40; i++) {
        const unsigned low = time_level(0);
        bytes[i / 8] = (uint8_t)(bytes[i / 8] << 1 | (time_level(1) > low));
    }
    for (int i = 0; i < 5; i++) {
        reply(bytes[i]);
    }
}

static void read_selected(unsigned count)
{
    pull_low(PROBE_SELECT, 1);
    while (count--) {
        reply(read_spi());
    }
    pull_low(PROBE_SELECT, 0);
}

static void probe(char letter)
{
    switch (letter) {
    case '[':
    case ']': start_or_stop(letter == '['); break;
    case 'w': reply(clock_i2c(take_byte() << 1 | 1) & 1); break;
    case 'r':
    case 'R': reply(clock_i2c(0x1FE | (letter == 'R')) >> 1); break;
    case '!': reply(!pulse(480, 70, 410)); break;
    case '>': slots(take_byte()); break;
    case '<': reply(slots(0xFF)); break;
    case '?': search_rom(); break;
    case 'd': read_dht(take_byte()); break;
    case 's': read_selected(take_byte()); break;
    case 'p': pause_ms(take_byte()); break;
    case ';': print('\n'); break;
    default: print(letter); break;
    }
}

#endif
