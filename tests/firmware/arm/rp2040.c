/* Small programs for the RP2040, from its datasheet. I2C0 is on GP4 and GP5; SPI0 on GP18 and GP19, with its
 * own CSn on GP17 and D/C# on GP20. */
#include "cortex.h"

#define SIO 0xD0000000
enum {
    CLOCKS = 0x40008000,
    IO = 0x40014000,
    PADS = 0x4001C000,
    PLL = 0x40028000,
    UART0 = 0x40034000,
    SPI0 = 0x4003C000
};
enum {
    I2C0 = 0x40044000,
    ADC = 0x4004C000,
    TIMER = 0x40054000,
    DMA = 0x50000000,
    SET = 0x2000,
    CLEAR = 0x3000,
    DC = 1 << 20
};

static volatile unsigned count;

/* Nothing runs this boot stage, but the ROM wants its CRC-32/MPEG-2. */
__attribute__((section(".boot2"), used)) static const uint32_t boot_stage[64] = {[63] = 0x7065399A};

/* 12 MHz times 125, over 6 and 2. */
static void start_clocks(void)
{
    AT(0x4000C000 + CLEAR) = 0x1FFFFFF;
    AT(PLL + 8) = 125;
    AT(PLL + 12) = 0x62000;
    WAIT_FOR(AT(PLL) >> 31)
    AT(CLOCKS + 0x3C + SET) = 1;
    WAIT_FOR(AT(CLOCKS + 0x44) == 2)
}

static void print(char character)
{
    AT(UART0 + 0x30) = 0x301;
    WAIT_FOR(!(AT(UART0 + 0x18) & 0x20))
    AT(UART0) = character;
}

/* ---- I2C ---- */

static int i2c_finish(void)
{
    WAIT_FOR(AT(I2C0 + 0x34) & 0x200)
    (void)AT(I2C0 + 0x60);
    return !AT(I2C0 + 0x54);
}

static void i2c_address(unsigned address)
{
    AT(I2C0 + 0x6C) = 0;
    AT(I2C0 + 4) = address;
    AT(I2C0 + 0x6C) = 1;
}

static void i2c_send(int is_data, const uint8_t *bytes, unsigned length)
{
    i2c_address(0x3C);
    for (unsigned i = 0; i <= length; i++) {
        WAIT_FOR(AT(I2C0 + 0x70) & 2)
        AT(I2C0 + 0x10) = (i ? bytes[i - 1] : is_data << 6) | (i == length) << 9;
    }
    i2c_finish();
}

/* 125 MHz over 313 is 399 kHz. */
void i2c_without_pins(void)
{
    start_clocks();
    AT(I2C0 + 0x1C) = 120;
    AT(I2C0 + 0x20) = 178;
    draw(i2c_send);
}

void i2c(void)
{
    start_clocks();
    AT(IO + 4 * 8 + 4) = AT(IO + 5 * 8 + 4) = 3;
    i2c_without_pins();
}

void i2c_in_reset(void)
{
    draw(i2c_send);
}

void sensor(void)
{
    i2c();
    for (unsigned address = 0x68; address <= 0x69; address++) {
        i2c_address(address);
        AT(I2C0 + 0x10) = 0x75;
        AT(I2C0 + 0x10) = 0x700;
        tell(i2c_finish() ? AT(I2C0 + 0x10) : UINT32_MAX);
    }
}

/* ---- SPI, by two DMA channels of which the first starts the second ---- */

static void dma_done(void)
{
    AT(DMA + 0x40C) = 2;
    count++;
}

static void dma_send(int is_data, const uint8_t *bytes, unsigned length)
{
    count = 0;
    AT(SIO + (is_data ? 0x14 : 0x18)) = DC;
    AT(DMA + 0x404) = 2;
    for (unsigned channel = 2; channel-- > 0;) {
        AT(DMA + 0x40 * channel) = (uint32_t)bytes + channel * (length / 2);
        AT(DMA + 0x40 * channel + 4) = SPI0 + 8;
        AT(DMA + 0x40 * channel + 8) = (length + channel) / 2;
        AT(DMA + 0x40 * channel + (channel ? 0x10 : 0xC)) = 16 << 15 | 1 << 11 | 0x11;
    }
    WAIT_FOR(count && !(AT(SPI0 + 12) & 16))
}

/* 125 MHz over 20. */
void spi(void)
{
    start_clocks();
    AT(SPI0 + 16) = 2;
    AT(SPI0) = 9 << 8 | 7;
    AT(SPI0 + 4) = 2;
    AT(SPI0 + 36) = 3;
    for (unsigned pin = 17; pin <= 20; pin++) {
        AT(IO + pin * 8 + 4) = pin < 20 ? 1 : 5;
    }
    AT(SIO + 0x24) = DC;
    on_irq(11, dma_done);
    draw(dma_send);
}

/* ---- The second processor ---- */

static uint32_t pop(void)
{
    while (!(AT(SIO + 0x50) & 1)) {
        __asm__ volatile("wfe");
    }
    return AT(SIO + 0x58);
}

static void push(uint32_t word)
{
    AT(SIO + 0x54) = word;
    __asm__ volatile("sev");
}

static void add_under_lock(void)
{
    for (int i = 0; i < 20000; i++) {
        WAIT_FOR(AT(SIO + 0x100))
        count++;
        AT(SIO + 0x100) = 1;
    }
}

static void second(void)
{
    add_under_lock();
    i2c();
    push(pop() + AT(SIO));
    WAIT_FOR(0)
}

void two_cores(void)
{
    const uint32_t launch[] = {0, 0, 1, (uint32_t)vectors, STACK - 0x1000, (uint32_t)second};
    start_clocks();
    for (unsigned i = 0; i < 6; i++) {
        push(launch[i]);
        WAIT_FOR(pop() == launch[i])
    }
    add_under_lock();
    push(0x40);
    tell(pop());
    tell(count);
}

/* ---- The ROM, the divider, time and inputs ---- */

typedef uint32_t function_t(uint32_t, uint32_t, uint32_t);

static uint32_t look_up(const char *code)
{
    static const volatile uint32_t pointer = 0x18;
    return ((function_t *)(uint32_t) * (const uint16_t *)pointer)(0, code[0] | code[1] << 8, 0);
}

void arithmetic(void)
{
    function_t *const *floats = (function_t *const *)look_up("SF");
    uint64_t (*const *doubles)(uint64_t, uint64_t) = (uint64_t(*const *)(uint64_t, uint64_t))look_up("SD");
    i2c();
    tell(((function_t *)look_up("P3"))(0xF0F1, 0, 0));
    tell(((function_t *)look_up("R3"))(0xF0F1, 0, 0));
    ((function_t *)look_up("MC"))((uint32_t)&count, (uint32_t)start, 4);
    tell(count);
    tell(floats[2](0x40400000, 0xC0200000, 0)); /* 3 * -2.5 */
    tell(floats[7](0xC0F00000, 0, 0));          /* -7.5, rounded down */
    tell(floats[12](24, 4, 0));                 /* 24 with four bits after the point */
    tell(doubles[3](0x3FF0000000000000, 0x4010000000000000) >> 32);
    AT(SIO + 0x68) = -100;
    AT(SIO + 0x6C) = 7;
    tell(AT(SIO + 0x74));
    tell(AT(SIO + 0x70));
}

void memory_and_bits(void)
{
    static const uint32_t page[64] = {0x1234ABCD};
    i2c();
    tell(((function_t *)look_up("L3"))(0xF0F0, 0, 0));
    tell(((function_t *)look_up("T3"))(0xF0F0, 0, 0));
    ((function_t *)look_up("MS"))((uint32_t)&count, 0x5A, 3);
    tell(count);
    ((function_t *)look_up("RE"))(0x100000, 4096, 0);
    tell(AT(0x10100000));
    ((function_t *)look_up("RP"))(0x100000, (uint32_t)page, sizeof page);
    tell(AT(0x10100000));
}

/* The frequency counter in kHz; then the last second of 28 February 2024, a Wednesday, and the one after. */
void calendar(void)
{
    enum { RTC = 0x4005C000 };
    i2c();
    AT(CLOCKS + 0x94) = 9;
    WAIT_FOR(AT(CLOCKS + 0x98) & 16)
    tell(AT(CLOCKS + 0x9C) >> 5);
    AT(RTC + 4) = 2024 << 12 | 2 << 8 | 28;
    AT(RTC + 8) = 3 << 24 | 23 << 16 | 59 << 8 | 59;
    AT(RTC + 12) = 16;
    AT(RTC + 12) = 1;
    WAIT_FOR(!(AT(RTC + 0x1C) & 63))
    tell(AT(RTC + 0x1C));
    tell(AT(RTC + 0x18));
}

static void ring(void)
{
    AT(TIMER + 0x34) = 1;
    tell(AT(TIMER + 0x28) / 16);
}

static void pressed(void)
{
    AT(IO + 0xF0) = 4 << 8;
    AT(ADC) = 1 << 12 | 5;
    tell(AT(ADC + 4));
}

void inputs(void)
{
    i2c();
    AT(TIMER + 0x38) = 1;
    AT(TIMER + 0x10) = 0x20000;
    on_irq(0, ring);
    AT(PADS + 4 + 2 * 4) = 0x48;
    AT(IO + 0x100) = 4 << 8;
    on_irq(13, pressed);
    for (;;) {
        WAIT_FOR(!(AT(UART0 + 0x18) & 0x10))
        print((char)(AT(UART0) ^ 0x20));
    }
}

void waits_on_pio(void)
{
    start_clocks();
    AT(0x50200000) = 1;
    WAIT_FOR(!(AT(0x50200004) & 0x100))
}

/* ---- The board's parts: SCL, SDA, DATA and SELECT are GP10 to GP13 ---- */

#include "../prober.h"
#include "../waits.h"

static char take_character(void)
{
    AT(UART0 + 0x30) = 0x301;
    WAIT_FOR(!(AT(UART0 + 0x18) & 0x10))
    return (char)AT(UART0);
}

static void pull_low(unsigned pin, int low)
{
    AT(SIO + (low ? 0x24 : 0x28)) = 1U << (10 + pin);
}

static int is_high(unsigned pin)
{
    return AT(SIO + 4) >> (10 + pin) & 1;
}

static uint16_t read_counter(void)
{
    return (uint16_t)AT(TIMER + 0x28);
}

static void pause_us(unsigned microseconds)
{
    const uint16_t from = read_counter();
    WAIT_FOR((uint16_t)(read_counter() - from) >= microseconds)
}

static uint8_t read_spi(void)
{
    AT(IO + 18 * 8 + 4) = AT(IO + 19 * 8 + 4) = 1;
    AT(SPI0) = 7;
    AT(SPI0 + 16) = 100;
    AT(SPI0 + 4) = 2;
    AT(SPI0 + 8) = 0;
    WAIT_FOR(AT(SPI0 + 12) & 4)
    return (uint8_t)AT(SPI0 + 8);
}

void prober(void)
{
    i2c();
    for (unsigned pin = 10; pin <= 13; pin++) {
        AT(IO + pin * 8 + 4) = 5;
    }
    for (;;) {
        probe(take_character());
    }
}

/* Tells what flash holds, and counts this start there with the ROM's functions. */
void counts_starts(void)
{
    enum { PLACE = 0x100000 };
    typedef void *look_up_t(uint32_t table, uint32_t code);
    typedef void flash_function_t(uint32_t offset, uint32_t first, uint32_t second);
    volatile uintptr_t pointers = 0x18;
    look_up_t *look_up = (look_up_t *)(uintptr_t) * (volatile uint16_t *)pointers;
    static uint16_t page[128];
    start_clocks();
    page[0] = *(volatile uint16_t *)(0x10000000 + PLACE);
    tell(page[0]++);
    ((flash_function_t *)look_up(0, 'R' | 'E' << 8))(PLACE, 4096, 4096);
    ((flash_function_t *)look_up(0, 'R' | 'P' << 8))(PLACE, (uint32_t)page, sizeof page);
    i2c();
}

/* ---- Waiting ---- */

static void count_tick(void)
{
    ticks++;
}

static int read_button(void)
{
    return AT(SIO + 4) >> 2 & 1;
}

static void sleep_once(void)
{
    __asm__ volatile("wfi");
}

static void send_byte(uint8_t byte)
{
    i2c_send(1, &byte, 1);
}

void waits(void)
{
    i2c();
    handlers[SYSTICK] = count_tick;
    AT(0xE000E014) = 30000;
    AT(0xE000E010) = 7;
    wait_in_every_way();
}

#include "rp2040_details.h"
