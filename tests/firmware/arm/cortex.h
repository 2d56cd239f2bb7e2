/* Start-up for the tests' Cortex-M programs. -DCASE= names the function that is run. Every interrupt goes to
 * handlers[], by its exception number. */
#ifndef TESTS_FIRMWARE_ARM_CORTEX_H
#define TESTS_FIRMWARE_ARM_CORTEX_H

#include "../pattern.h"

#define AT(address) (*(volatile uint32_t *)(address))
#define WAIT_FOR(condition) \
    while (!(condition)) {  \
    }

/* The length of the vector table is what tells a G4 from an L4. */
#if defined(G4)
#define IRQS 102
#elif !defined(IRQS)
#define IRQS 80
#endif

enum { SV_CALL = 11, PEND_SV = 14, SYSTICK = 15, FIRST_IRQ = 16, STACK = 0x20004000 };

typedef void handler_t(void);
typedef void send_t(int is_data, const uint8_t *bytes, unsigned count);

void CASE(void);
void switch_tasks(void);
static void print(char character);
static handler_t *volatile handlers[FIRST_IRQ + IRQS];
static uint8_t frame[FRAME_BYTES];

void reset(void)
{
    for (unsigned i = 0; i < FRAME_BYTES; i++) {
        frame[i] = pattern(i);
    }
    CASE();
    for (;;) {
    }
}

static void dispatch(void)
{
    handlers[AT(0xE000ED04) & 0xFF]();
}

/* clang-format off */
__attribute__((section(".vectors"), used)) static handler_t *const vectors[FIRST_IRQ + IRQS] = {
    (handler_t *)STACK, reset, dispatch, dispatch,
#if __ARM_ARCH > 6
    dispatch, dispatch, dispatch, [PEND_SV] = switch_tasks,
#endif
    [SV_CALL] = dispatch, [SYSTICK ... FIRST_IRQ + IRQS - 1] = dispatch};
/* clang-format on */

static inline void on_irq(unsigned irq, handler_t *handler)
{
    handlers[FIRST_IRQ + irq] = handler;
    AT(0xE000E100 + irq / 32 * 4) = 1U << irq % 32;
}

static inline void tell(uint32_t number)
{
    for (int shift = 28; shift >= 0; shift -= 4) {
        print("0123456789ABCDEF"[number >> shift & 15]);
    }
    print('\n');
}

static inline void draw(send_t *send)
{
    send(0, start, sizeof start);
    send(1, frame, sizeof frame);
    send(0, &(const uint8_t){DISPLAY_ON}, 1);
}

#endif
