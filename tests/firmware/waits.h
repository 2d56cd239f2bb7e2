/* Firmware that waits in many ways, in an order that -DSEED= chooses, and sends a byte to the display after
 * each. The file that includes this gives it the functions below. */
#ifndef TESTS_FIRMWARE_WAITS_H
#define TESTS_FIRMWARE_WAITS_H

#include <stdint.h>

#ifndef SEED
#define SEED 1
#endif

static volatile uint16_t ticks; /* which an interrupt counts */
static uint16_t read_counter(void);
static int read_button(void);
static void sleep_once(void);
static void send_byte(uint8_t byte);

static uint16_t next_random(void)
{
    static uint32_t state;
    state = state * 1664525 + 1013904223 + SEED;
    return (uint16_t)(state >> 16);
}

static uint8_t wait_somehow(uint8_t way, uint16_t amount)
{
    const uint16_t tick = ticks;
    const uint16_t counter = read_counter();
    uint16_t turns = 0;
    float sum = 0;
    switch (way) {
    case 0:
        while ((uint16_t)(ticks - tick) < amount % 8) {
        }
        break;
    case 1:
        while ((uint16_t)(read_counter() - counter) < amount % 512) {
        }
        break;
    case 2: /* for one value, which a loop that is stretched would miss */
        while ((read_counter() & 63) != amount % 64 && (uint16_t)(ticks - tick) < 9) {
        }
        break;
    case 3:
        while (read_button() == (amount & 1) && (uint16_t)(ticks - tick) < 20) {
        }
        break;
    case 4:
        for (turns = amount % 4096 + 1; --turns;) {
            __asm__ volatile("");
        }
        break;
    case 5:
        for (const float end = (float)(amount % 256); sum < end;) {
            sum += 0.75F;
        }
        break;
    case 6:
        while (ticks == tick) {
            turns++;
        }
        break;
    default: sleep_once(); break;
    }
    return (uint8_t)(turns + (unsigned)sum + read_counter());
}

static void wait_in_every_way(void)
{
    for (int i = 0; i < 120; i++) {
        const uint8_t way = next_random() % 8;
        send_byte(wait_somehow(way, next_random()));
    }
}

#endif
