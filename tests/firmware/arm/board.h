/* The cases of stm32.c for the board's parts, an encoder, flash and waiting. SCL, SDA and DATA are PB0 to
 * PB2, and SELECT is PA4. */
#include "../prober.h"
#include "../waits.h"

enum { TIM3 = 0x40000400 };

/* TIM2 counts microseconds, as nearly as the clock allows. */
static void start_counter(unsigned prescaler)
{
    AT(RCC + APB1) |= 1;
    AT(TIM2 + 0x28) = prescaler;
    AT(TIM2 + 0x2C) = 0xFFFF;
    AT(TIM2 + 0x14) = AT(TIM2) = 1;
}

static uint16_t read_counter(void)
{
    return (uint16_t)AT(TIM2 + 0x24);
}

/* ---- Parts ---- */

static char take_character(void)
{
    AT(RCC + APB1) |= 1 << 17;
    AT(USART2 + USART_CR1) |= USART_ON;
    WAIT_FOR(AT(USART2 + USART_SR) & 0x20)
    return (char)AT(USART2 + USART_RDR);
}

static void pull_low(unsigned pin, int low)
{
    AT((pin == PROBE_SELECT ? GPIOA : GPIOB) + BSRR) = (pin == PROBE_SELECT ? CS : 1U << pin)
                                                       << (low ? 16 : 0);
}

static int is_high(unsigned pin)
{
    return AT(GPIOB + IDR) >> pin & 1;
}

static void pause_us(unsigned microseconds)
{
    const uint16_t from = read_counter();
    WAIT_FOR((uint16_t)(read_counter() - from) >= microseconds)
}

static uint8_t read_spi(void)
{
#if !defined(FIRST_DESIGN) && !defined(L0)
    AT(SPI1 + 4) |= 1 << 12;
#endif
    *(volatile uint8_t *)(SPI1 + 12) = 0;
    WAIT_FOR(AT(SPI1 + 8) & 1)
    return *(volatile uint8_t *)(SPI1 + 12);
}

void prober(void)
{
    i2c();
    start_spi();
    start_counter(HZ / 1000000 - 1);
    AT(GPIOB + BSRR) = 7;
    for (unsigned pin = PROBE_SCL; pin <= PROBE_DATA; pin++) {
        set_up_pin(GPIOB, pin, OPEN_DRAIN);
    }
    for (;;) {
        probe(take_character());
    }
}

/* TIM3 counts an encoder on PA6 and PA7, and tells its count whenever it is sent a letter. */
void encoder(void)
{
    i2c();
#if defined(F1)
    const int use = PULLED_UP;
#elif defined(F0) || defined(G0)
    const int use = 1;
#else
    const int use = 2;
#endif
    set_up_pin(GPIOA, 6, use);
    set_up_pin(GPIOA, 7, use);
    AT(RCC + APB1) |= 2;
    AT(TIM3 + 0x2C) = 99;
    AT(TIM3 + 0x18) = 0x101;
    AT(TIM3 + 8) = 3;
    AT(TIM3) = 1;
    while (take_character()) {
        tell(AT(TIM3 + 0x24));
    }
}

/* ---- Flash ---- */

/* clang-format off */
#if defined(F4)
enum { FLASH = 0x40023C00, KEYR = 4, FLASH_CR = 0x10, PLACE = 0x0800C000, ERASE_PLACE = 1 << 16 | 3 << 3 | 2 };
#elif defined(L4) || defined(G0) || defined(G4)
enum { FLASH = 0x40022000, KEYR = 8, FLASH_CR = 0x14, PLACE = 0x0800C000, ERASE_PLACE = 1 << 16 | 24 << 3 | 2 };
#else
enum { FLASH = 0x40022000, KEYR = 4, FLASH_CR = 0x10, PLACE = 0x0800C000, ERASE_PLACE = 1 << 6 | 2 };
#endif
/* clang-format on */

static void erase_and_write(uint16_t value)
{
#ifdef L0
    AT(FLASH + 0xC) = 0x89ABCDEF;
    AT(FLASH + 0xC) = 0x02030405;
    AT(FLASH + 0x10) = 0x8C9DAEBF;
    AT(FLASH + 0x10) = 0x13141516;
    AT(FLASH + 4) = 1 << 9 | 8;
    AT(PLACE + 4) = 0;
    AT(FLASH + 4) = 0;
#else
    AT(FLASH + KEYR) = 0x45670123;
    AT(FLASH + KEYR) = 0xCDEF89AB;
    AT(FLASH + (FLASH_CR == 0x10 ? 0x14 : 0x18)) = PLACE + 4;
    AT(FLASH + FLASH_CR) = ERASE_PLACE;
    AT(FLASH + FLASH_CR) = 1;
#endif
    *(volatile uint16_t *)PLACE = value;
}

/* Tells what flash holds after a store while it is locked, and then counts this start there. */
void counts_starts(void)
{
    *(volatile uint16_t *)PLACE = 0x1234;
    const uint16_t starts = *(volatile uint16_t *)PLACE;
    tell(starts);
    erase_and_write(starts + 1);
    i2c();
}

/* ---- Waiting ---- */

static void count_tick(void)
{
    ticks++;
}

static int read_button(void)
{
    return AT(GPIOA + IDR) & 1;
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
    AT(0xE000ED88) |= 0xF << 20; /* the FPU, where there is one */
    start_i2c();
    set_up_pin(GPIOA, 0, PULLED_UP);
    start_counter(SEED % 3 * 150);
    handlers[SYSTICK] = count_tick;
    AT(0xE000E014) = HZ / 1000 - 1;
    AT(0xE000E010) = 7;
    wait_in_every_way();
}
