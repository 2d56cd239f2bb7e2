/* The cases of stm32.c for the processor itself: priorities, tasks and the cycle counter. Not for a
 * Cortex-M0. */
#if __ARM_ARCH > 6

static void pend(unsigned irq)
{
    AT(0xE000E200) = 1U << irq;
    __asm__ volatile("dsb\nisb");
}

static void urgent(void)
{
    print('u');
}

static void lowly(void)
{
    print('(');
    pend(1);
    pend(3);
    print(')');
}

static void equal(void)
{
    print('e');
}

static void call(void)
{
    print('s');
}

void priorities(void)
{
    i2c();
    AT(0xE000E400) = 0x80804000;
    on_irq(1, urgent);
    on_irq(2, lowly);
    on_irq(3, equal);
    pend(2);
    __asm__ volatile("msr basepri, %0" : : "r"(0x80));
    pend(3);
    pend(1);
    print('b');
    __asm__ volatile("cpsid i\nmsr basepri, %0" : : "r"(0));
    pend(1);
    print('p');
    __asm__ volatile("cpsie i");
    handlers[SV_CALL] = call;
    __asm__ volatile("svc 0");
    print('\n');
}

/* The NVIC's registers, read back; a software trigger; and a reset, after which RAM is as it was. */
void system_control(void)
{
    i2c();
    if (count++) {
        tell(AT(0xE000E100));
        return;
    }
    tell(AT(0xE000ED00) >> 4 & 0xFFF);
    on_irq(3, equal);
    __asm__ volatile("cpsid i");
    pend(3);
    pend(4);
    AT(0xE000E280) = 1 << 4;
    tell(AT(0xE000E100) & 0xFF);
    tell(AT(0xE000E200) & 0xFF);
    AT(0xE000E280) = 1 << 3;
    AT(0xE000ED04) = 1 << 26;
    tell(AT(0xE000ED04) >> 26 & 1);
    AT(0xE000ED04) = 1 << 25;
    AT(0xE000ED0C) = 0x05FA0300;
    AT(0xE000ED0C) = 0x12340500;
    tell(AT(0xE000ED0C));
    AT(0xE000E014) = 999;
    AT(0xE000E010) = 5;
    WAIT_FOR(AT(0xE000E010) >> 16)
    tell(AT(0xE000E018) < 1000);
    __asm__ volatile("cpsie i");
    AT(0xE000EF00) = 3;
    __asm__ volatile("dsb\nisb");
    print('\n');
    AT(0xE000ED0C) = 0x05FA0004;
}

/* Half a second by the cycle counter, as TIM2 sees it in milliseconds. */
void cycle_counter(void)
{
    i2c();
    AT(RCC + APB1) |= 1;
    AT(TIM2 + 0x28) = HZ / 1000 - 1;
    AT(0xE000EDFC) = 1 << 24; /* TRCENA */
    AT(TIM2 + 0x14) = AT(TIM2) = AT(0xE0001000) = 1;
    WAIT_FOR(AT(0xE0001004) >= HZ / 2)
    tell(AT(TIM2 + 0x24));
}

/* ---- Two tasks that SysTick switches between, as an RTOS does ---- */

uint32_t *other_stack;

#ifdef __ARM_FP
#define FPU(instruction) "tst lr, #16\nit eq\n" instruction " r0!, {s16-s31}\n"
#else
#define FPU(instruction)
#endif

__attribute__((naked)) void switch_tasks(void)
{
    __asm__("mrs r0, psp\n" FPU(
        "vstmdbeq") "stmdb r0!, {r4-r11, lr}\nldr r1, =other_stack\nldr r2, [r1]\nstr r0, [r1]\n"
                    "mov r0, r2\nldmia r0!, {r4-r11, lr}\n" FPU("vldmiaeq") "msr psp, r0\nbx lr");
}

static void ask_to_switch(void)
{
    AT(0xE000ED04) = 1 << 28;
}

static uint32_t sum(float step)
{
    float total = 0;
    for (int i = 0; i < 100000; i++) {
        total += step;
    }
    return (uint32_t)total;
}

static void second_task(void)
{
    for (count = sum(3);; sum(7)) {
    }
}

void tasks(void)
{
    enum { SAVED = 9, PC = 6, XPSR = 7 };
    AT(0xE000ED88) = 15 << 20;
    other_stack = (uint32_t *)(STACK - 0x1000);
    other_stack[SAVED - 1] = 0xFFFFFFFD;
    other_stack[SAVED + PC] = (uint32_t)second_task;
    other_stack[SAVED + XPSR] = 1 << 24;
    __asm__ volatile("mov r0, sp\nmsr psp, r0\nmsr control, %0\nisb\nmsr msp, %1"
                     :
                     : "r"(2), "r"(STACK - 0x800)
                     : "r0");
    handlers[SYSTICK] = ask_to_switch;
    AT(0xE000E014) = 2999;
    AT(0xE000E010) = 7;
    const uint32_t own = sum(5);
    WAIT_FOR(count)
    tell(own);
    tell(count);
    no_pump();
}

#endif
