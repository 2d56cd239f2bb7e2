/* Decodes pin levels into events, for all five buses, and measures the timing on the way.
 *
 * Call pins_init(), then pins_feed() with samples in order of time, and pins_finish() at the end. Pins
 * that change in the same sample change together. Captures and bit-banging firmware both come through
 * here. */
#ifndef CORE_PINS_PINS_H
#define CORE_PINS_PINS_H

#include "core/module/module.h"
#include "core/pins/stopwatch.h"

/* The parallel data lines are bits 0 to 7. */
enum {
    PINS_PARALLEL = 0xFF,
    PIN_CLOCK = 1 << 8, /* SCL or SCLK */
    PIN_DATA = 1 << 9,  /* SDA or MOSI */
    PIN_CS = 1 << 10,
    PIN_DC = 1 << 11,
    PIN_WR = 1 << 12, /* R/W# on the 6800 bus */
    PIN_RD = 1 << 13, /* E on the 6800 bus */
    PIN_RES = 1 << 14,
    PIN_LOGIC = 1 << 15,
    PIN_PANEL = 1 << 16,
    PINS_POWER_AND_RESET = PIN_RES | PIN_LOGIC | PIN_PANEL,
};

typedef struct {
    ps_t at;
    uint64_t levels;
} sample_t;

typedef enum { I2C_IDLE, I2C_ADDRESS, I2C_OURS, I2C_THEIRS } i2c_phase_t;

typedef struct {
    i2c_phase_t phase;
    unsigned bits, shift; /* the count of bits so far in this byte, and their values */
    bool reading;
    bool blurred;    /* this START came together with a falling SCL */
    bool skewed;     /* SDA has been seen to move just before SCL fell */
    ps_t first_low;  /* how long SCL was low after a blurred START */
    ps_t rose, fell; /* the latest edges of SCL */
    ps_t data_at;    /* the latest change of SDA */
    ps_t start_at, stop_at;
    ps_t start_held_to; /* the first fall of SCL after the START */
    bool holding;       /* SDA has not changed since SCL fell */
    sample_t held;      /* the latest sample, until the next shows whether it was a spike */
    bool has_held;
} i2c_pins_t;

typedef struct {
    unsigned bits, shift; /* the count of bits so far in this word, and their values */
    bool begun;           /* an EVENT_BEGIN has gone out for this transfer */
    bool raced;           /* D/C has changed in the middle of this word */
    uint64_t unselected_clocks;
    ps_t word_at;          /* the first rising edge of this word */
    ps_t rose, fell;       /* the latest edges of SCLK */
    ps_t fell_before_rise; /* the falling edge before `rose` */
    ps_t data_at, dc_at, selected_at;
    bool data_held, dc_held; /* unchanged since the last rising edge */
} spi_pins_t;

typedef struct {
    bool reading; /* the present or last access */
    bool begun;   /* an EVENT_BEGIN has gone out for this transfer */
    ps_t started, ended, strobed_at, data_at, dc_at, selected_at, deselected_at;
    bool data_held, dc_held; /* unchanged since the last access ended */
    ps_t dc_early, cs_early; /* a change inside the pulse, which will be a negative hold time */
} parallel_pins_t;

enum { RUN_BYTES_MAX = 64 };

/* Bytes that came evenly spaced, to within a sample, are sent on as one event. */
typedef struct {
    size_t count;
    ps_t first, last, step;
    bool data;
    uint8_t bytes[RUN_BYTES_MAX];
} byte_run_t;

typedef struct {
    const setup_t *setup;
    event_handler_t *handler;
    void *context;
    uint32_t probed;    /* the pins that the input has */
    unsigned skip_bits; /* SPI: the rest of a word that was under way when the capture began */

    bool started;
    bool stopped; /* by the handler */
    uint32_t levels;
    uint64_t faults;
    ps_t last_event;
    byte_run_t run;
    stopwatch_t stopwatch;
    union {
        i2c_pins_t i2c;
        spi_pins_t spi;
        parallel_pins_t parallel;
    };
} pins_t;

/* With no module in the setup, nothing is timed. */
void pins_init(pins_t *pins, const setup_t *setup, uint32_t probed, event_handler_t *handler, void *context);

/* The first sample gives the levels that the input begins with. False once the handler has said stop. */
bool pins_feed(pins_t *pins, const sample_t *samples, size_t count);

/* Puts an event among the decoder's own. */
void pins_emit(pins_t *pins, event_t event);

/* Decodes what was held back in case it was a spike. */
bool pins_flush(pins_t *pins);
bool pins_finish(pins_t *pins);

/* Where pins rest when nothing drives or probes them. */
uint32_t pins_idle_levels(bus_t bus);

#endif
