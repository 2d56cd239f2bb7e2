/* Turns a run's calls and stores into traffic on the display's bus.
 *
 * The SDK's calls end in services.c, and its pins in wires.c: both know exactly what is sent. The body of any
 * other function is run. Its name counts only if the body sent nothing that is known, but had a "departure":
 * it called an absent function, stored to a register or moved a pin. Then writers.c reads the name for bytes
 * and delays, and pins.c for RES# and D/C. */
#ifndef FRONTENDS_SOURCE_BUS_BUS_H
#define FRONTENDS_SOURCE_BUS_BUS_H

#include "frontends/source/bus/call.h"
#include "frontends/source/bus/traffic.h"

enum { NAMES_MAX = 32, WIRES_MAX = 32 };

typedef struct {
    const char *list[NAMES_MAX];
    size_t count;
} names_t;

/* A call that is running, and how things stood as it began. */
typedef struct {
    const call_site_t *site; /* NULL if its name can have no meaning */
    spot_t spot;
    value_t values[ARGUMENTS_MAX];
    uint32_t pointers; /* a bit for each argument whose value is unknown, but whose type is a pointer */
    traffic_mark_t before;
    uint64_t departures, pins_named, wires_written, microseconds, sdk_calls;
} invocation_t;

/* A pin whose level is known at each write. */
typedef struct {
    uint32_t key;
    bool high, is_input, has_level;
    uint16_t origin;  /* of its level */
    bool is_selector; /* it was low for the first byte on SPI, so it is CS# or D/C */
    named_pin_t name;
} wire_t;

typedef enum { SHIFTS_NOTHING, SHIFTS_I2C, SHIFTS_SPI } shifting_t;

/* Two pins, and what they would have carried as a clock and its data. */
typedef struct {
    bool has_started; /* the data has fallen while the clock was high */
    bool is_fresh;    /* the data has been written since the clock last rose */
    unsigned bits;
    value_t byte;
} shifter_t;

typedef struct {
    wire_t list[WIRES_MAX];
    size_t count;
    wire_t *written;                          /* the last to be written */
    shifter_t shifters[WIRES_MAX][WIRES_MAX]; /* by clock, and then by data */
    shifting_t shifting;
    const wire_t *clock, *data; /* once a byte is whole */
    size_t searched; /* how many steps have been searched for a command that was sent in some other way */
    bool has_other_way, has_channel, had_dc;
    uint32_t channel; /* the SPI that the display is on */
} wires_t;

typedef struct {
    run_t *run;
    const function_t *const *targets; /* nothing counts until one of these is entered; ended by NULL */
    const function_t *entered;
    size_t entered_depth;
    size_t wire_buffer; /* what Arduino's Wire keeps of a transfer; 0 for all */
    bool has_spi_module;

    traffic_t traffic;
    wires_t wires;
    invocation_t calls[DEPTH_MAX];
    uint64_t departures; /* calls of what is absent, stores to registers, and pins that were moved */
    uint64_t pins_named, wires_written;
    uint64_t sdk_calls; /* on a bus, which may only queue their bytes */
    uint64_t microseconds;
    size_t clock_reads;   /* with nothing sent between them */
    size_t clock_read_at; /* the count of steps at the last of those */
    unsigned turns;       /* of loops, since the last step */
    size_t turns_since;   /* the count of steps at the last turn */

    names_t writers, passed_over;
    bool uses_wire;
    unsigned odd_bits; /* the length of an SPI transaction that was not whole bytes, or 0 */
} bus_listener_t;

/* ---- bus.c ---- */

/* Makes it the run's listener, with nothing sent yet. The settings that come before `traffic` are kept. */
void bus_listen(bus_listener_t *bus, run_t *run);
void names_add(names_t *names, const char *name);

/* ---- services.c ---- */

/* Does the work of a function of the kernel or the C library. False if it is none of those. */
bool service_call(bus_listener_t *bus, const activation_t *call);

/* A byte of a buffer. One that is past the end of its variable is unknown. */
value_t buffer_byte(bus_listener_t *bus, value_t buffer, value_t length, uint32_t index);

/* A buffer of unknown length is taken to have one byte, which is unknown too. */
uint32_t buffer_length(value_t length);

/* ---- wires.c ---- */

void wire_write(bus_listener_t *bus, uint32_t key, value_t level);
void wire_set_input(bus_listener_t *bus, uint32_t key, bool is_input);
void wires_send_spi(bus_listener_t *bus, uint32_t channel, value_t byte, bool begins);

/* ---- pins.c ---- */

void pins_leave(bus_listener_t *bus, const invocation_t *call);
void pins_store(bus_listener_t *bus, spot_t spot, uint32_t address, value_t value);

/* ---- writers.c ---- */

void writers_leave(bus_listener_t *bus, const invocation_t *call);

#endif
