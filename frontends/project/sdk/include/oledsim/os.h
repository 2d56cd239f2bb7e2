/* The small kernel under the stand-in SDK: tasks, time, timers, pins, buses and the store.
 *
 * The real chips have two cores or none to spare, so here tasks take turns each millisecond whatever their
 * priorities. A wait is a condition, which is tested again whenever anything has called os_notify(). */
#ifndef OLEDSIM_OS_H
#define OLEDSIM_OS_H

#include "oledsim/chip.h"
#include "oledsim/prelude.h"

OLEDSIM_BEGIN_C

#define OS_FOR_EVER UINT64_MAX

typedef void os_function_t(void *argument);

/* A driver file runs without the rest of its program, which is taken to have set up the buses. There,
 * frontends/source/bus/services.c does the kernel's work, and has these functions too. */
#ifdef OLEDSIM_DRIVER
#define OS_IS_DRIVER 1
#else
#define OS_IS_DRIVER 0
#endif

bool os_is_unknown(uintptr_t value);
uintptr_t os_as_key(uintptr_t value); /* an unknown value becomes a known one, which stands only for it */
unsigned os_polls(void);              /* how often the program has waited for a flag */
bool os_has_spi_module(void);         /* the module takes its commands' arguments as data */
size_t os_wire_buffer(void);
void os_note_odd_bits(size_t length);
void os_spi_write(uintptr_t channel, const void *bytes, size_t count);

#define OS_SET_UP_ELSEWHERE(handle) (OS_IS_DRIVER && (os_is_unknown((uintptr_t)(handle)) || !(handle)))

/* ---- kernel.c. Times are microseconds since the chip started. ---- */

typedef struct os_task {
    uint32_t *stack_pointer;
    struct os_task *next;
    uint64_t wakes_at;
    bool waits, suspended, ended;
    const char *name;
    unsigned priority;
    int core;
    uint32_t notice; /* FreeRTOS's notification, and whether there is one */
    bool has_notice;
} os_task_t;

uint64_t os_now(void);
os_task_t *os_self(void);
os_task_t *os_spawn(os_function_t *function, void *argument, const char *name, size_t stack_bytes);
void os_suspend(os_task_t *task, bool suspended);
void os_yield(void);
void os_sleep(uint64_t microseconds);
void os_pause(uint32_t microseconds); /* without letting another task run */

/* Calls `attempt` with interrupts off until it succeeds, or the deadline passes. It may be NULL. */
bool os_wait(bool (*attempt)(void *context), void *context, uint64_t deadline);
void os_notify(void);

bool os_lock(void); /* turns interrupts off, and says whether they were off already */
void os_unlock(bool were_off);
bool os_in_interrupt(void);

/* ---- start.c and libc.c ---- */

__attribute__((noreturn)) void os_panic(const char *message);
__attribute__((noreturn)) void os_restart(void);
void os_print(uint8_t byte);
void os_set_baud(uint32_t baud);
uint32_t os_random(void);

/* The imagined world's clock, in seconds since 1970; and sets the chip's own by it, as NTP would. */
int64_t os_world_time(void);
void os_take_network_time(void);

/* ---- timers.c. Their functions run in a task of their own. ---- */

typedef struct os_timer {
    struct os_timer *next;
    os_function_t *function;
    void *argument;
    uint64_t due, period; /* the period is 0 for one that rings once */
    bool running;
} os_timer_t;

void os_timer_start(os_timer_t *timer, uint64_t delay, bool repeats);
void os_timer_stop(os_timer_t *timer); /* after which it may be freed */

/* ---- pins.c ---- */

enum { OS_PIN_OUTPUT = 1, OS_PIN_PULL_UP = 2, OS_PIN_PULL_DOWN = 4, OS_PIN_OPEN_DRAIN = 8 };
enum { OS_EDGE_RISE = 1, OS_EDGE_FALL = 2 };

/* A number that is no pin is ignored, as in the real cores. */
void os_pin_set_up(int pin, unsigned mask, unsigned flags);
void os_pin_write(int pin, bool high);
bool os_pin_read(int pin);
uint32_t os_pin_millivolts(int pin);
void os_pin_listen(int pin, unsigned edges, os_function_t *function, void *argument);
void os_pin_set_edges(int pin, unsigned edges);

/* ---- buses.c ---- */

typedef struct {
    int scl, sda;
    uint32_t hertz;
} os_i2c_t;

/* The task has the bus from its first START to the STOP. Gives whether the address was acknowledged. */
bool os_i2c_start(const os_i2c_t *bus, uint8_t address_byte);
void os_i2c_write(const void *bytes, size_t count);
void os_i2c_read(void *bytes, size_t count);
void os_i2c_stop(void);

/* A write, a read, or both with a repeated START between. */
bool os_i2c_transfer(const os_i2c_t *bus, uint8_t address, const void *out, size_t out_count, void *in,
                     size_t in_count);

typedef struct {
    int sck, mosi;
    uint32_t hertz;
    uint8_t mode;
    bool lsb_first;
} os_spi_t;

void os_spi_rest(const os_spi_t *bus); /* puts its pins at their idle levels */
uint32_t os_spi_exchange(const os_spi_t *bus, uint32_t word, unsigned bits);

/* ---- network.c ---- */

void os_wifi_join(bool joins);
bool os_wifi_is_up(void);

/* The body of the reply, with a NUL after it, for the caller to free; NULL if there is no network. */
char *os_fetch(const char *url, size_t *length);

/* ---- store.c: values by name, which outlive a power cycle ---- */

const void *os_store_get(const char *name, size_t *size); /* or NULL; it lasts until the next change */
bool os_store_put(const char *name, const void *bytes, size_t size);
bool os_store_remove(const char *name, bool as_prefix);
const char *os_store_name(const char *prefix, size_t index); /* or NULL */

OLEDSIM_END_C

#endif
