/* The cases of stm32.c for the faults that only a whole program shows. */

enum { IWDG = 0x40003000 };

/* One second, set as ST's HAL does with a window: it is the write to WINR that reloads the counter. */
static void start_watchdog(void)
{
    AT(IWDG) = 0xCCCC;
    AT(IWDG) = 0x5555;
    AT(IWDG + 4) = 3;
    AT(IWDG + 8) = 999;
    AT(IWDG + 0x10) = 999;
}

void fed(void)
{
    start_watchdog();
    i2c();
    start_ticks();
    for (;;) {
        wait_ms(800);
        AT(IWDG) = 0xAAAA;
    }
}

void bitten(void)
{
    start_watchdog();
    start_i2c();
}

void asks_to_restart(void)
{
    start_i2c();
    start_ticks();
    wait_ms(100);
    AT(0xE000ED0C) = 0x05FA0004;
}

__attribute__((noinline)) void *malloc(unsigned size)
{
    return size < 512 ? frame : (void *)0;
}

void allocates(void)
{
    static volatile unsigned size = FRAME_BYTES;
    start_i2c();
    if (malloc(size)) {
        draw(i2c_send);
    }
}

void deep_stack(void)
{
    volatile uint8_t line[STACK - 0x20000000 - 256];
    line[0] = 0;
    start_i2c();
    WAIT_FOR(line[0])
}

__attribute__((noinline)) void give_up(void)
{
    __asm__ volatile("cpsid i");
    WAIT_FOR(0)
}

void stops_after_splash(void)
{
    i2c();
    give_up();
}

/* It waits for the bxCAN to enter its initialisation mode. */
void waits_on_can(void)
{
    start_i2c();
    AT(RCC + APB1) |= 1 << 25;
    AT(0x40006400) = 1;
    WAIT_FOR(AT(0x40006404) & 1)
    draw(i2c_send);
}

/* It does without a sensor that is absent, and then waits for a button. */
void sensor_then_button(void)
{
    start_i2c();
    i2c_begin(0xD0, 1);
    i2c_end();
    set_up_pin(GPIOA, 0, PULLED_UP);
    WAIT_FOR(!read_button())
    draw(i2c_send);
}

void sets_up_nothing(void)
{
}
