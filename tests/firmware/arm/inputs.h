/* The cases of stm32.c for inputs and time. */

#ifdef F4
enum { IMR = 0x40013C00, FTSR = IMR + 12, PENDING = IMR + 20 };
#elif defined(G0)
enum { IMR = 0x40021880, FTSR = 0x40021804, PENDING = 0x40021810 };
#else
enum { IMR = 0x40010400, FTSR = IMR + 12, PENDING = IMR + 20 };
#endif

static void pressed(void)
{
    AT(PENDING) = 1;
    count++;
}

void button(void)
{
    start_i2c();
    set_up_pin(GPIOA, 0, PULLED_UP);
    AT(IMR) = AT(FTSR) = 1;
    on_irq(EXTI0_IRQ, pressed);
    while (!count) {
        __asm__ volatile("wfi");
    }
    draw(i2c_send);
}

static void echo(void)
{
    print((char)(AT(USART2 + USART_RDR) ^ 0x20));
}

/* PA1, which is channel 2 on an F3 and a G4, channel 6 on an L4, and else channel 1. */
static uint32_t convert(void)
{
#if defined(F1)
    const uint32_t adc = 0x40012400, gate = APB2, bit = 9, choice = 0x34, channel = 1, go = 0x5E0001;
#elif defined(F4)
    const uint32_t adc = 0x40012000, gate = APB2, bit = 8, choice = 0x34, channel = 1, go = 0x40000001;
#elif defined(F3)
    const uint32_t adc = 0x50000000, gate = 0x14, bit = 28, choice = 0x30, channel = 2 << 6, go = 5;
#elif defined(G4)
    const uint32_t adc = 0x50000000, gate = 0x4C, bit = 13, choice = 0x30, channel = 2 << 6, go = 5;
#elif defined(G0)
    const uint32_t adc = 0x40012400, gate = APB2, bit = 20, choice = 0x28, channel = 2, go = 5;
#elif defined(L4)
    const uint32_t adc = 0x50040000, gate = 0x4C, bit = 13, choice = 0x30, channel = 6 << 6, go = 5;
#else
    const uint32_t adc = 0x40012400, gate = APB2, bit = 9, choice = 0x28, channel = 2, go = 5;
#endif
    AT(RCC + gate) |= 1U << bit;
    AT(adc + choice) = channel;
    AT(adc + 8) = 1;
    AT(adc + 8) = go;
    WAIT_FOR(AT(adc) & (go == 5 ? 4 : 2))
    return AT(adc + (go == 5 ? 0x40 : 0x4C));
}

void inputs(void)
{
    i2c();
    tell(convert());
    on_irq(USART2_IRQ, echo);
    AT(USART2 + USART_CR1) |= 0x20;
}

static void tick(void)
{
    count++;
}

static void overflow(void)
{
    AT(TIM2 + 0x10) = 0;
    if (count >= 3000) {
        AT(TIM2) = 0;
        tell(count);
#ifdef F1
        tell(AT(0x4000281C));
#else
        tell(AT(0x40002800));
#endif
    }
}

/* SysTick counts about a thousand a second until TIM2 has gone round in 3.5 s; and the RTC counts the
 * seconds. */
void timers(void)
{
    i2c();
    (void)AT(0x40002804);
    AT(RCC + APB1) |= 1;
    AT(TIM2 + 0x28) = HZ / 1000 - 1;
    AT(TIM2 + 0x2C) = 3499;
    AT(TIM2 + 0x14) = AT(TIM2 + 0xC) = 1;
    on_irq(TIM2_IRQ, overflow);
    handlers[SYSTICK] = tick;
    AT(0xE000E014) = HZ / 1000 - 1;
    AT(0xE000E010) = 7;
    AT(TIM2) = 1;
}

/* The PLL gives 32 MHz, from a crystal of 8 MHz. */
void pll(void)
{
#if defined(F4)
    const uint32_t cfgr = 8, use = 2;
    AT(RCC + 4) = 1 << 22 | 2 << 16 | 192 << 6 | 8;
#elif defined(G0)
    const uint32_t cfgr = 8, use = 2;
    AT(RCC + 12) = 3 << 28 | 8 << 8 | 3;
#elif defined(L4) || defined(G4)
    const uint32_t cfgr = 8, use = 3;
    AT(RCC + 12) = 1 << 24 | 8 << 8 | 3;
#elif defined(L0)
    const uint32_t cfgr = 12, use = 1 << 22 | 3 << 18 | 1 << 16 | 3;
#else
    const uint32_t cfgr = 4, use = 2 << 18 | 1 << 16 | 2;
#endif
    AT(RCC == 0x40023800 ? 0x40023C00 : 0x40022000) |= 1; /* a wait state for flash */
    AT(RCC + cfgr) = use & ~3U;
    AT(RCC) |= 1 << 24 | 1 << 16;
    WAIT_FOR(AT(RCC) & 1 << 25)
    AT(RCC + cfgr) = use;
    WAIT_FOR((AT(RCC + cfgr) >> (APB1 == 0x3C ? 3 : 2) & 3) == use % 4)
    spi();
}
