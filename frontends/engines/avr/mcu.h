/* An AVR: simavr's processor, with peripherals that lead to the board.
 *
 * simavr 1.6 gives TWI and SPI transfers fixed durations, has no USI, counts phase-correct timers wrongly and
 * has no USB host. So those are modelled here from the datasheets, on the registers that simavr names. Slave
 * modes, a USART as SPI master and the timers' output pins are left out. */
#ifndef FRONTENDS_ENGINES_AVR_MCU_H
#define FRONTENDS_ENGINES_AVR_MCU_H

#include "frontends/engines/avr/chips.h"
#include "frontends/engines/avr/opcodes.h"
#include "frontends/engines/image/symbols.h"

#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_spi.h>
#include <avr_timer.h>
#include <avr_twi.h>
#include <avr_uart.h>
#include <sim_avr.h>

typedef struct mcu mcu_t;

typedef struct {
    mcu_t *mcu;
    avr_ioport_t *unit;       /* NULL if the chip lacks it */
    uint8_t port, ddr, taken; /* as the board last heard of them; `taken` by a peripheral */
} port_t;

typedef enum { TWI_IDLE, TWI_STARTED, TWI_WRITING, TWI_READING } twi_state_t;

typedef struct {
    avr_twi_t *unit;
    i2c_master_t master;
    twi_state_t state;
    ps_t started_at, step_at;
} twi_t;

typedef struct {
    avr_spi_t *unit;
    line_t sck, mosi;
    bool busy;
    uint8_t reply;
} avr_spi_master_t;

typedef struct {
    line_t usck, di, out;
    bool latch, clock, data; /* the output latch, and the levels last seen on USCK and DI */
    avr_int_vector_t overflow;
} usi_t;

enum { TIMERS_MAX = 6, USB_ENDPOINTS = 8 };

typedef struct {
    mcu_t *mcu;
    avr_timer_t *unit;
    double per_tick, base; /* in cycles; `per_tick` is 0 if it is stopped */
    int64_t position;      /* in its period, at `base`; negative while it runs on from above TOP */
    int64_t top;
    bool dual_slope;
    struct {
        avr_int_vector_t *vector;
        int64_t position;
    } events[2 * AVR_TIMER_COMP_COUNT + 2];
    size_t event_count;
} avr_counter_t;

typedef struct {
    avr_int_vector_t general, endpoint;
    unsigned stage;
    const uint8_t *setup; /* the rest of the packet that firmware has yet to take, or NULL */
    size_t setup_left;
    uint8_t banked[USB_ENDPOINTS][4];
} usb_t;

enum { OPEN_CALLS_MAX = 64 };

typedef struct {
    tracer_t *tracer;                /* NULL unless the layout is wanted */
    uint16_t stacks[OPEN_CALLS_MAX]; /* the stack pointer inside each open call */
    unsigned depth;
    unsigned interrupted_at; /* the depth when the latest interrupt was taken */
} tracing_t;

/* Addresses in RAM are 0 while they are not known. */
typedef struct {
    avr_flashaddr_t start_up; /* where the reset vector leads */
    uint16_t variables_end;
    uint16_t brkval;      /* the variable in which malloc() keeps the end of its heap */
    bool switches_stacks; /* as an RTOS does, whose tasks have theirs in the heap */
    bool has_started;     /* since the last reset, it has got past its start-up code */
} health_t;

struct mcu {
    avr_t *avr;
    avr_io_t resetter;
    const avr_chip_t *chip;
    board_t *board;
    engine_t engine;
    symbols_t *symbols;
    tracing_t tracing;
    health_t health;
    uint16_t ram_end;

    double hertz, period; /* of the crystal; and of the divided clock, in picoseconds */
    ps_t base_time;
    avr_cycle_count_t base_cycle, clkpr_until;

    port_t ports[AVR_PORTS];
    twi_t twi;
    avr_spi_master_t spi;
    usi_t usi;
    usb_t usb;
    avr_adc_t *adc;
    avr_uart_t *uarts[4];
    avr_counter_t timers[TIMERS_MAX];
    size_t timer_count;

    ps_t until; /* the end of the slice that is being run */
    avr_cycle_count_t end_cycle;
    bool may_skip, is_powering_up;
    bool has_read_changing; /* something was read that changes by itself, or by being read */
    uint16_t polled;        /* the register that the last idle loop read, or 0 */
    avr_cycle_count_t idle_at;
};

/* ---- mcu.c ---- */

/* Makes the chip and connects its peripherals. */
bool mcu_make(mcu_t *mcu, const char *name, problem_t *problem);

void mcu_power_cycle(void *context, ps_t at);

static inline ps_t mcu_time(const mcu_t *mcu, avr_cycle_count_t cycle)
{
    return mcu->base_time + (ps_t)((double)(int64_t)(cycle - mcu->base_cycle) * mcu->period);
}

static inline ps_t mcu_now(const mcu_t *mcu)
{
    return mcu_time(mcu, mcu->avr->cycle);
}

/* The next of simavr's units of this kind, in the chip's own order; NULL after the last. */
void *mcu_unit(const mcu_t *mcu, const char *kind, const void *after);

/* Takes a register away from simavr. With neither function it is plain memory. */
void mcu_take_register(mcu_t *mcu, avr_io_addr_t address, avr_io_read_t read, avr_io_write_t write,
                       void *context);

/* ---- run.c and stack.c, for the engine_t ---- */

bool mcu_run(void *context, ps_t until);
void mcu_end_sooner(void *context, ps_t until);
engine_doing_t mcu_doing(void *context);
uint64_t mcu_site(void *context);

/* ---- health.c ---- */

void health_connect(mcu_t *mcu); /* once the program is in its flash */
void health_check(mcu_t *mcu);   /* between bursts */

/* ---- tracing.c ---- */

tracer_t *mcu_trace(void *context);
location_t mcu_locate(void *context, const uint32_t *addresses, size_t count, bool is_text);

/* As simavr's run(), but the tracer hears of each instruction. */
void tracing_run(mcu_t *mcu);

static inline unsigned opcode_at(const avr_t *avr, avr_flashaddr_t at)
{
    return avr->flash[at] | (unsigned)avr->flash[at + 1] << 8;
}

/* ---- The peripherals. Each is connected once, and reset with the chip. ---- */

void ports_connect(mcu_t *mcu);
void ports_reset(mcu_t *mcu);
void ports_update(mcu_t *mcu, line_t line); /* after a peripheral has changed what it does with that pin */
words_t ports_line_name(void *context, line_t line);
void ports_input_changed(void *context, line_t line);

/* Each says whether it has the pin, and then changes `pad` from what the port alone would make it. */
bool twi_takes(const mcu_t *mcu, line_t line, pad_t *pad);
bool spi_takes(const mcu_t *mcu, line_t line, pad_t *pad);
bool usi_takes(const mcu_t *mcu, line_t line, pad_t *pad);

void twi_connect(mcu_t *mcu);
void twi_reset(mcu_t *mcu);
void spi_connect(mcu_t *mcu);
void usi_connect(mcu_t *mcu);
void usi_watch(mcu_t *mcu); /* after its pins may have changed */
void usb_connect(mcu_t *mcu);
void usb_reset(mcu_t *mcu);
void adc_connect(mcu_t *mcu);
void timers_connect(mcu_t *mcu);
void timers_reset(mcu_t *mcu);
void usart_connect(mcu_t *mcu);
void usart_offer(mcu_t *mcu); /* hands it what has been typed */

#endif
