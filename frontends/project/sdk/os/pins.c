/* Pins and their interrupts. */
#include "oledsim/os.h"

static struct {
    os_function_t *function;
    void *argument;
} listeners[CHIP_PINS];

static bool exists(int pin)
{
    return pin >= 0 && pin < CHIP_PINS;
}

static void put_bit(volatile uint32_t pair[2], int pin, bool one)
{
    const uint32_t bit = 1U << pin % 32;
    pair[pin / 32] = one ? pair[pin / 32] | bit : pair[pin / 32] & ~bit;
}

void os_pin_set_up(int pin, unsigned mask, unsigned flags)
{
    /* These are in the order of the OS_PIN_ bits. `enable` is written last. */
    volatile uint32_t *const pairs[] = {CHIP->enable, CHIP->pull_up, CHIP->pull_down, CHIP->open_drain};
    for (int i = 3; i >= 0 && exists(pin); i--) {
        if (mask >> i & 1) {
            put_bit(pairs[i], pin, flags >> i & 1);
        }
    }
}

void os_pin_write(int pin, bool high)
{
    if (exists(pin)) {
        volatile uint32_t *pair = high ? CHIP->out_set : CHIP->out_clear;
        pair[pin / 32] = 1U << pin % 32;
    }
}

bool os_pin_read(int pin)
{
    return exists(pin) && CHIP->pin[pin];
}

uint32_t os_pin_millivolts(int pin)
{
    enum { CONVERSION_MICROSECONDS = 40 };
    os_pause(CONVERSION_MICROSECONDS);
    CHIP->adc_pin = (uint32_t)pin;
    return CHIP->adc_millivolts;
}

void os_pin_set_edges(int pin, unsigned edges)
{
    if (exists(pin)) {
        put_bit(CHIP->on_rise, pin, edges & OS_EDGE_RISE);
        put_bit(CHIP->on_fall, pin, edges & OS_EDGE_FALL);
    }
}

void os_pin_listen(int pin, unsigned edges, os_function_t *function, void *argument)
{
    if (exists(pin)) {
        listeners[pin].function = function;
        listeners[pin].argument = argument;
        os_pin_set_edges(pin, edges);
    }
}

void os_pin_interrupt(void)
{
    for (int half = 0; half < 2; half++) {
        const uint32_t edges = CHIP->edges[half];
        CHIP->edges[half] = edges; /* writing them back clears them */
        for (uint32_t left = edges; left; left &= left - 1) {
            const int pin = 32 * half + __builtin_ctz(left);
            if (listeners[pin].function) {
                listeners[pin].function(listeners[pin].argument);
            }
        }
    }
}
