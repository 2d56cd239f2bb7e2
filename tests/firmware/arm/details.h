/* The cases of stm32.c for the details that real firmware rests on, and for slips that a chip punishes. Each
 * is for the family that its test builds it for. */

enum { DMA1 = 0x40020000, RTC = 0x40002800, F4_ADC = 0x40012000, F4_CSR = 0x40023874 };

static void start_ticks(void)
{
    handlers[SYSTICK] = tick;
    AT(0xE000E014) = HZ / 1000 - 1;
    AT(0xE000E010) = 7;
}

static void wait_ms(unsigned milliseconds)
{
    const unsigned from = count;
    WAIT_FOR(count - from >= milliseconds)
}

/* ---- Timers ---- */

/* A delay of 15.5 ms that ends in the counter's last five counts. */
void delay_near_top(void)
{
    i2c();
    start_counter(HZ / 1000000 - 1);
    start_ticks();
    AT(TIM2 + 0x24) = 0xFFFF - 15500 - 5;
    WAIT_FOR(read_counter() >= 0xFFFF - 5)
    tell(count);
}

static void time_an_update(uint32_t timer, unsigned gate, unsigned repetitions)
{
    i2c();
    AT(RCC + APB2) |= 1U << gate;
    AT(timer + 0x28) = HZ / 1000000 - 1;
    AT(timer + 0x2C) = 999;
    AT(timer + 0x30) = repetitions - 1;
    AT(timer + 0x14) = 1;
    AT(timer + 0x10) = 0;
    start_ticks();
    AT(timer) = 1;
    WAIT_FOR(AT(timer + 0x10) & 1)
    tell(count);
}

void repetition(void)
{
    time_an_update(0x40012C00, 11, 100);
}

void tim16(void)
{
    time_an_update(0x40014400, 17, 5);
}

/* ---- The F4's ADC ---- */

static void start_adcs(void)
{
    i2c();
    start_ticks();
    AT(RCC + APB2) |= 7 << 8;
    AT(GPIOA) |= 15;
}

static uint32_t convert_on(uint32_t adc)
{
    AT(adc + 8) |= 1;
    AT(adc) = 0;
    AT(adc + 8) |= 1 << 30;
    WAIT_FOR(AT(adc) & 2)
    return AT(adc + 0x4C);
}

void adc2(void)
{
    start_adcs();
    tell(convert_on(F4_ADC + 0x100));
}

void adc_discontinuous(void)
{
    start_adcs();
    AT(F4_ADC + 4) = 1 << 11 | 1 << 8;
    AT(F4_ADC + 0x2C) = 1 << 20;
    AT(F4_ADC + 0x34) = 1 << 5;
    for (int i = 0; i < 3; i++) {
        tell(convert_on(F4_ADC));
    }
}

void adc_continuous(void)
{
    start_adcs();
    AT(F4_ADC + 8) = 2;
    convert_on(F4_ADC);
    wait_ms(600);
    tell(AT(F4_ADC + 0x4C));
}

/* Tells the supply in millivolts, and 500 if the two temperature points differ. */
void calibration(void)
{
    const uint16_t *const factory = (const uint16_t *)0x1FFF7A2A;
    start_adcs();
    AT(F4_ADC + 0x304) = 1 << 23;
    AT(F4_ADC + 0x34) = 17;
    tell(3300U * factory[0] / convert_on(F4_ADC));
    tell(factory[2] > factory[1] ? 500 : 0);
}

/* ---- The F4's backup domain ---- */

static void start_rtc(void)
{
    i2c();
    start_ticks();
    AT(RCC + APB1) |= 1 << 28;
    AT(0x40007000) |= 1 << 8;
    AT(F4_CSR) |= 1;
    AT(RCC + 0x70) |= 1 << 15 | 2 << 8;
    AT(RTC + 0x24) = 0xCA;
    AT(RTC + 0x24) = 0x53;
}

/* 200 periods of the LSI over 16. */
void rtc_wakeup(void)
{
    start_rtc();
    AT(RTC + 0x14) = 199;
    AT(RTC + 8) = 1 << 10;
    WAIT_FOR(AT(RTC + 12) & 1 << 10)
    tell(count);
}

void rtc_12_hours(void)
{
    start_rtc();
    AT(RTC + 12) = 128;
    AT(RTC + 8) = 64;
    AT(RTC) = 1 << 22 | 0x030000;
    AT(RTC + 12) = 0;
    wait_ms(1500);
    tell(AT(RTC));
}

/* Tells SFTRSTF and a backup register, before and after a reset. */
void backup_over_reset(void)
{
    start_rtc();
    tell(AT(F4_CSR) >> 28 & 1);
    tell(AT(RTC + 0x50));
    if (AT(RTC + 0x50) == 0) {
        AT(RTC + 0x50) = 7;
        AT(0xE000ED0C) = 0x05FA0004;
    }
}

/* ---- DMA ---- */

/* TIM2 paces channel 2, which writes to a port. */
void dma_by_timer(void)
{
    static const uint32_t edges[] = {2, 2 << 16, 2, 2 << 16};
    i2c();
    AT(RCC + DMA_GATE) |= DMA_BIT;
    AT(DMA1 + 0x20) = 4;
    AT(DMA1 + 0x24) = GPIOA + BSRR;
    AT(DMA1 + 0x28) = (uint32_t)edges;
    AT(DMA1 + 0x1C) = 0xA91;
    start_counter(0);
    AT(TIM2 + 12) = 1 << 8;
    WAIT_FOR(AT(DMA1) & 0x20)
    tell(AT(DMA1 + 0x20));
}

/* A second count is written while channel 3 is still enabled. */
void dma_not_disabled(void)
{
    spi();
    AT(RCC + DMA_GATE) |= DMA_BIT;
    AT(DMA1 + 0x34) = 4;
    AT(DMA1 + 0x38) = SPI1 + 12;
    AT(DMA1 + 0x3C) = (uint32_t)frame;
    AT(DMA1 + 0x30) = 0x91;
    AT(DMA1 + 0x34) = 9;
    tell(AT(DMA1 + 0x34));
}

void dma_from_ccm(void)
{
    start_spi();
    spi_send(0, start, sizeof start);
    dma_send(1, (const uint8_t *)0x10000000, FRAME_BYTES);
}

/* ---- Values after a reset ---- */

void crc(void)
{
    i2c();
    AT(RCC + DMA_GATE) |= 1 << 6;
    AT(0x40023008) = 1;
    AT(0x40023000) = 0x12345678;
    tell(AT(0x40023000));
}

void blank_eeprom(void)
{
    i2c();
    tell(AT(0x08080000));
}

/* Tells MODER of both ports, and EXTICR1 after a write with no clock. */
void reset_values(void)
{
    AT(RCC + PORT_GATE) |= PORTS_AB;
    tell(AT(GPIOA));
    tell(AT(GPIOB));
    AT(0x40013808) = 1;
    tell(AT(0x40013808));
    i2c();
}

/* ---- Slips ---- */

void push_pull(void)
{
    start_i2c();
#ifdef F1
    set_field(GPIOB, 4 * SCL, 15, 11);
#else
    AT(GPIOB + 4) = 0;
#endif
    draw(i2c_send);
}

/* 72 MHz, on an F1. */
void no_wait_states(void)
{
    AT(RCC + 4) = 7 << 18 | 1 << 16 | 4 << 8;
    AT(RCC) |= 1 << 24 | 1 << 16;
    AT(RCC + 4) |= 2;
    start_i2c();
    AT(I2C1 + 0x1C) = 180;
    draw(i2c_send);
}

void fpu_off(void)
{
    static volatile float number;
    start_i2c();
    number = number * number + 1.5F;
    draw(i2c_send);
}

void no_trcena(void)
{
    start_i2c();
    AT(0xE0001000) = 1;
    WAIT_FOR(AT(0xE0001004) > 1000)
    draw(i2c_send);
}

void beyond_ram(void)
{
    start_i2c();
    AT(0x2000F000) = 5;
    draw(i2c_send);
}

void no_thumb_bit(void)
{
    static __attribute__((aligned(512))) uint32_t table[FIRST_IRQ];
    start_i2c();
    table[SYSTICK] = (uint32_t)tick & ~1U;
    AT(0xE000ED08) = (uint32_t)table;
    start_ticks();
    wait_ms(2);
    draw(i2c_send);
}
