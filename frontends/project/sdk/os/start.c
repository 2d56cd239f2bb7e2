/* From the reset to the project's first function, and the ways in which it can end. */
#include "oledsim/os.h"

#include <string.h>

#define CPACR (*(volatile uint32_t *)0xE000ED88)
#define NVIC_ISER (*(volatile uint32_t *)0xE000E100)
#define PENDSV_PRIORITY (*(volatile uint8_t *)0xE000ED22)

enum { CPACR_FPU_ON = 0xF << 20, LOWEST_PRIORITY = 0xF0 };
enum { PENDSV_VECTOR = 14, FIRST_IRQ_VECTOR = 16 };

/* Assumed: the boot loader takes this long, so the display has had its power for as long. */
enum { BOOT_MICROSECONDS = 100000 };

typedef void handler_t(void);

extern char os_data_source[], os_data_start[], os_data_end[], os_bss_end[], os_main_stack[],
    os_handler_stack[];
extern handler_t *const os_constructors_start[], *const os_constructors_end[];

void os_main(void); /* the framework's */
void os_alarm(void);
void os_pend_sv(void);
void os_pin_interrupt(void);

__attribute__((used)) static void run(void)
{
    CPACR |= CPACR_FPU_ON;
    memcpy(os_data_start, os_data_source, (size_t)(os_data_end - os_data_start));
    memset(os_data_end, 0, (size_t)(os_bss_end - os_data_end));
    PENDSV_PRIORITY = LOWEST_PRIORITY;
    NVIC_ISER = 1 << CHIP_ALARM_IRQ | 1 << CHIP_PIN_IRQ;
    os_sleep(BOOT_MICROSECONDS);
    for (handler_t *const *constructor = os_constructors_start; constructor < os_constructors_end;
         constructor++) {
        (*constructor)();
    }
    os_main();
    os_sleep(OS_FOR_EVER);
}

/* Tasks run on the process stack, and interrupts on the main one. */
__attribute__((naked)) void os_reset(void)
{
    __asm__ volatile("ldr r0, =os_main_stack\n msr psp, r0\n movs r0, #2\n msr control, r0\n isb\n b run");
}

__attribute__((section(".vectors"), used)) static handler_t *const vectors[] = {
    (handler_t *)os_handler_stack, os_reset, [PENDSV_VECTOR] = os_pend_sv,
    [FIRST_IRQ_VECTOR + CHIP_ALARM_IRQ] = os_alarm, [FIRST_IRQ_VECTOR + CHIP_PIN_IRQ] = os_pin_interrupt};

void os_panic(const char *message)
{
    CHIP->panic = (uintptr_t)message;
    for (;;) {
    }
}

void os_restart(void)
{
    CHIP->restart = 1;
    for (;;) {
    }
}

/* The body of each function that belongs to a missing library. In C, 0 means success. */
uint64_t os_nothing(void)
{
    return 0;
}
