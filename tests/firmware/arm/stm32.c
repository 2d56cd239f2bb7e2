/* Small programs for each STM32 family, which is chosen with -DF0, -DF1 and so on. The registers are from the
 * reference manuals. I2C1 is on PB6 (a G4's PB8) and PB7; SPI1 on PA5 and PA7, with CS# on PA4 and D/C# on
 * PA3. */
#include "cortex.h"

/* clang-format off */
#if defined(F1)
enum { RCC = 0x40021000, GPIOA = 0x40010800, PORT_GATE = 0x18, PORTS_AB = 13, APB1 = 0x1C, APB2 = 0x18, DMA_GATE = 0x14, DMA_BIT = 1, IDR = 8, BSRR = 16, HZ = 8000000 };
#elif defined(F4)
enum { RCC = 0x40023800, GPIOA = 0x40020000, PORT_GATE = 0x30, PORTS_AB = 3, APB1 = 0x40, APB2 = 0x44, DMA_GATE = 0x30, DMA_BIT = 3 << 21, HZ = 16000000 };
#elif defined(L0)
enum { RCC = 0x40021000, GPIOA = 0x50000000, PORT_GATE = 0x2C, PORTS_AB = 3, APB1 = 0x38, APB2 = 0x34, DMA_GATE = 0x30, DMA_BIT = 1, HZ = 2097152 };
#elif defined(L4)
enum { RCC = 0x40021000, GPIOA = 0x48000000, PORT_GATE = 0x4C, PORTS_AB = 3, APB1 = 0x58, APB2 = 0x60, DMA_GATE = 0x48, DMA_BIT = 1, HZ = 4000000 };
#elif defined(G4)
enum { RCC = 0x40021000, GPIOA = 0x48000000, PORT_GATE = 0x4C, PORTS_AB = 3, APB1 = 0x58, APB2 = 0x60, DMA_GATE = 0x48, DMA_BIT = 5, HZ = 16000000 };
#elif defined(G0)
enum { RCC = 0x40021000, GPIOA = 0x50000000, PORT_GATE = 0x34, PORTS_AB = 3, APB1 = 0x3C, APB2 = 0x40, DMA_GATE = 0x38, DMA_BIT = 1, HZ = 16000000 };
#else
enum { RCC = 0x40021000, GPIOA = 0x48000000, PORT_GATE = 0x14, PORTS_AB = 3 << 17, APB1 = 0x1C, APB2 = 0x18, DMA_GATE = 0x14, DMA_BIT = 1, HZ = 8000000 };
#endif
#ifndef F1
enum { IDR = 16, BSRR = 24 };
#endif
#ifdef G4
enum { SCL = 8 };
#else
enum { SCL = 6 };
#endif
#if defined(G0)
enum { I2C_AF = 6, SPI_AF = 0, TIM2_IRQ = 15, EXTI0_IRQ = 5, DMA_IRQ = 10, USART2_IRQ = 28 };
#elif __ARM_ARCH == 6
enum { I2C_AF = 1, SPI_AF = 0, TIM2_IRQ = 15, EXTI0_IRQ = 5, DMA_IRQ = 10, USART2_IRQ = 28 };
#else
enum { I2C_AF = 4, SPI_AF = 5, TIM2_IRQ = 28, EXTI0_IRQ = 6, DMA_IRQ = 13, USART2_IRQ = 38 };
#endif
#if defined(F1) || defined(F4)
#define FIRST_DESIGN
enum { USART_CR1 = 12, USART_ON = 0x200C, USART_SR = 0, USART_RDR = 4, USART_TDR = 4 };
#else
enum { USART_CR1 = 0, USART_ON = 13, USART_SR = 0x1C, USART_RDR = 0x24, USART_TDR = 0x28 };
#endif
/* clang-format on */

enum { GPIOB = GPIOA + 0x400, I2C1 = 0x40005400, SPI1 = 0x40013000, USART2 = 0x40004400, TIM2 = 0x40000000 };
enum { OUTPUT = -1, OPEN_DRAIN = -2, PULLED_UP = -3, CS = 1 << 4, DC = 1 << 3 };

static volatile unsigned count;

static void set_field(uint32_t address, unsigned shift, uint32_t mask, uint32_t value)
{
    AT(address) = (AT(address) & ~(mask << shift)) | value << shift;
}

/* `use` is an alternate function, or one of the three others. */
static void set_up_pin(uint32_t port, unsigned pin, int use)
{
#ifdef F1
    AT(port + BSRR) = use == PULLED_UP ? 1U << pin : 0;
    set_field(port, 4 * pin, 15,
              use == OUTPUT       ? 3
              : use == OPEN_DRAIN ? 7
              : use == PULLED_UP  ? 8
              : port == GPIOB     ? 15
                                  : 11);
#else
    set_field(port + 4, pin, 1, port == GPIOB);
    set_field(port + 12, 2 * pin, 3, use == PULLED_UP);
    set_field(port + 32 + pin / 8 * 4, 4 * (pin % 8), 15, use < 0 ? 0 : use);
    set_field(port, 2 * pin, 3, use == PULLED_UP ? 0 : use < 0 ? 1 : 2);
#endif
}

static void print(char character)
{
    AT(RCC + APB1) |= 1 << 17;
    AT(USART2 + USART_CR1) |= USART_ON;
    WAIT_FOR(AT(USART2 + USART_SR) & 0x80)
    AT(USART2 + USART_TDR) = character;
}

/* ---- I2C ---- */

static void set_up_i2c_pins(void)
{
    AT(RCC + PORT_GATE) |= PORTS_AB;
    set_up_pin(GPIOB, SCL, I2C_AF);
    set_up_pin(GPIOB, 7, I2C_AF);
}

#ifdef FIRST_DESIGN
static void set_up_i2c(void)
{
    AT(I2C1 + 0x1C) = HZ / 200000;
    AT(I2C1) = 1;
}

static int i2c_begin(uint8_t address_byte, unsigned bytes)
{
    (void)bytes;
    AT(I2C1) |= 0x100;
    WAIT_FOR(AT(I2C1 + 0x14) & 1)
    AT(I2C1 + 0x10) = address_byte;
    WAIT_FOR(AT(I2C1 + 0x14) & 0x402)
    return AT(I2C1 + 0x14) & 2 && AT(I2C1 + 0x18);
}

static void i2c_write(uint8_t byte, unsigned left)
{
    AT(I2C1 + 0x10) = byte;
    WAIT_FOR(AT(I2C1 + 0x14) & (left ? 0x80 : 4))
}

static uint8_t i2c_read(void)
{
    WAIT_FOR(AT(I2C1 + 0x14) & 0x40)
    return AT(I2C1 + 0x10);
}

static void i2c_end(void)
{
    AT(I2C1) |= 0x200;
    WAIT_FOR(!(AT(I2C1 + 0x18) & 2))
}
#else
static void set_up_i2c(void)
{
    AT(I2C1 + 0x10) = 0x0F13;
    AT(I2C1) = 1;
}

static uint32_t counted(unsigned bytes)
{
    return bytes > 255 ? 0x1FF0000 : bytes << 16;
}

static int i2c_begin(uint8_t address_byte, unsigned bytes)
{
    AT(I2C1 + 4) = (address_byte & 0xFE) | (address_byte & 1) << 10 | counted(bytes) | 0x2000;
    WAIT_FOR(AT(I2C1 + 0x18) & 0x16)
    return !(AT(I2C1 + 0x18) & 0x10);
}

static void i2c_write(uint8_t byte, unsigned left)
{
    AT(I2C1 + 0x28) = byte;
    WAIT_FOR(AT(I2C1 + 0x18) & 0xC2)
    if (AT(I2C1 + 0x18) & 0x80) {
        AT(I2C1 + 4) = 0x78 | counted(left);
    }
}

static uint8_t i2c_read(void)
{
    return AT(I2C1 + 0x24);
}

static void i2c_end(void)
{
    AT(I2C1 + 4) |= 0x4000;
    WAIT_FOR(AT(I2C1 + 0x18) & 0x20)
    AT(I2C1 + 0x1C) = 0x30;
}
#endif

__attribute__((noinline)) static void i2c_send(int is_data, const uint8_t *bytes, unsigned length)
{
    const int answered = i2c_begin(0x78, length + 1);
    for (unsigned i = 0; answered && i <= length; i++) {
        i2c_write(i ? bytes[i - 1] : is_data << 6, length - i);
    }
    i2c_end();
}

static void start_i2c(void)
{
    set_up_i2c_pins();
    AT(RCC + APB1) |= 1 << 21;
    set_up_i2c();
}

void i2c(void)
{
    start_i2c();
    draw(i2c_send);
}

__attribute__((noinline)) void no_pump(void)
{
    start_i2c();
    i2c_send(0, start, sizeof start - 2);
    i2c_send(1, frame, sizeof frame);
    i2c_send(0, &(const uint8_t){DISPLAY_ON}, 1); /* cited */
}

void sensor(void)
{
    start_i2c();
    WAIT_FOR(i2c_begin(0xD0, 1))
    i2c_write(0x75, 0);
    i2c_begin(0xD1, 1);
    tell(i2c_read());
    i2c_end();
    draw(i2c_send);
}

void i2c_without_clock(void)
{
    set_up_i2c_pins();
    set_up_i2c();
    draw(i2c_send);
}

void i2c_without_pins(void)
{
    AT(RCC + PORT_GATE) |= PORTS_AB;
    set_up_pin(GPIOB, 6, OPEN_DRAIN);
    AT(RCC + APB1) |= 1 << 21;
    set_up_i2c();
    draw(i2c_send);
}

/* ---- SPI ---- */

static void spi_send(int is_data, const uint8_t *bytes, unsigned length)
{
    AT(GPIOA + BSRR) = CS << 16 | (is_data ? DC : DC << 16);
    for (unsigned i = 0; i < length; i++) {
        WAIT_FOR(AT(SPI1 + 8) & 2)
        *(volatile uint8_t *)(SPI1 + 12) = bytes[i];
    }
    WAIT_FOR((AT(SPI1 + 8) & 0x1882) == 2)
    AT(GPIOA + BSRR) = CS;
}

static void start_spi(void)
{
    AT(RCC + PORT_GATE) |= PORTS_AB;
    AT(RCC + APB2) |= 1 << 12;
    AT(GPIOA + BSRR) = CS;
    for (unsigned pin = 3; pin < 8; pin++) {
        set_up_pin(GPIOA, pin, pin < 5 ? OUTPUT : SPI_AF);
    }
    AT(SPI1) = 0x34C; /* a master at PCLK / 4, with NSS by software */
}

void spi(void)
{
    start_spi();
    draw(spi_send);
}

static void dma_done(void)
{
#ifdef F4
    AT(0x40026408) = 0x3D << 22;
#else
    AT(0x40020004) = 1 << 8;
    AT(0x40020030) = 0;
#endif
    count++;
}

/* DMA2's stream 3 on an F4, and else DMA1's channel 3. */
static void dma_send(int is_data, const uint8_t *bytes, unsigned length)
{
#ifdef F4
    const uint32_t channel = 0x40026458, control = 3 << 25 | 0x451, irq = 59;
#else
    const uint32_t channel = 0x40020030, control = 0x93, irq = DMA_IRQ;
#endif
    count = 0;
    on_irq(irq, dma_done);
    AT(GPIOA + BSRR) = CS << 16 | (is_data ? DC : DC << 16);
    AT(RCC + DMA_GATE) |= DMA_BIT;
    AT(channel + 4) = length;
    AT(channel + 8) = SPI1 + 12;
    AT(channel + 12) = (uint32_t)bytes;
    AT(channel) = control;
    AT(SPI1 + 4) |= 2;
    WAIT_FOR(count)
    spi_send(is_data, bytes, 0);
}

void spi_by_dma(void)
{
    start_spi();
    draw(dma_send);
}

/* ---- By hand: SCLK is pin 5 and MOSI pin 7 ---- */

static void hand_send(int is_data, const uint8_t *bytes, unsigned length)
{
    AT(GPIOA + BSRR) = is_data ? DC : DC << 16;
    for (unsigned i = 0; i < 8 * length; i++) {
        AT(GPIOA + BSRR) = 1 << 21;
#if defined(F1) || defined(F4)
        AT(0x42000000 + (GPIOA + IDR + 4 - 0x40000000) * 32 + 7 * 4) =
            bytes[i / 8] >> (7 - i % 8); /* by its bit-band */
#else
        AT(GPIOA + BSRR) = bytes[i / 8] << i % 8 & 0x80 ? 1 << 7 : 1 << 23;
#endif
        AT(GPIOA + BSRR) = 1 << 5;
    }
}

void port_without_clock(void)
{
    AT(RCC + PORT_GATE) |= PORTS_AB & (PORTS_AB - 1);
    set_up_pin(GPIOB, 0, OUTPUT);
    for (unsigned pin = 3; pin < 8; pin += 2) {
        set_up_pin(GPIOA, pin, OUTPUT);
    }
    draw(hand_send);
}

void by_hand(void)
{
    AT(RCC + PORT_GATE) |= PORTS_AB;
    port_without_clock();
}

void jtag_pin(void)
{
    AT(RCC + PORT_GATE) |= PORTS_AB;
    set_up_pin(GPIOB, 3, OUTPUT);
}

#include "inputs.h"

/* ---- For the benchmark ---- */

void busy(void)
{
    AT(RCC + PORT_GATE) |= PORTS_AB;
    set_up_pin(GPIOA, 3, OUTPUT);
    for (unsigned i = 0; i < 2000 * FRAME_BYTES; i++) {
        frame[i % FRAME_BYTES] ^= pattern(i + count);
    }
    __asm__ volatile("bkpt");
}

/* Ten frames a second, with a wait on SysTick between them, as HAL's programs do. */
void clock(void)
{
    pll();
    handlers[SYSTICK] = tick;
    AT(0xE000E014) = 32000 - 1;
    AT(0xE000E010) = 7;
    for (;; count = 0) {
        spi_send(1, frame, sizeof frame);
        WAIT_FOR(count >= 100)
    }
}

/* ---- Trouble ---- */

void bad_pointer(void)
{
    start_i2c();
    tell(AT(0x30000000));
}

void reboot(void)
{
    start_i2c();
    if (count++ == 0) {
        AT(0xE000ED0C) = 0x05FA0004;
        WAIT_FOR(0)
    }
    draw(i2c_send);
}

void breakpoint(void)
{
    start_i2c();
    __asm__ volatile("bkpt 0xAB");
}

void polls_for_ever(void)
{
    start_spi();
    WAIT_FOR(AT(SPI1 + 8) & 1)
}

#include "system.h"

#include "board.h"

#include "details.h"

#include "whole.h"
