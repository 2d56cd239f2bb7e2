/* What an engine sees of the board.
 *
 * An engine is a processor with its peripherals, or a kernel. The board is everything round it: the pins with
 * their pulls, the panel, other I2C devices, the serial port, the script and the window's keys. An engine's
 * main() fills in an engine_t, and calls board_new() and board_serve(). While it runs, it tells the board
 * what its pins and bus peripherals do, with times that never go back by more than a byte. */
#ifndef FRONTENDS_ENGINES_BOARD_ENGINE_H
#define FRONTENDS_ENGINES_BOARD_ENGINE_H

#include "frontends/common/delegate.h"
#include "frontends/engines/parts/part.h"
#include "sim/layout/read/reader.h"

typedef struct board board_t;

/* A pin, numbered as the engine likes. The pins of a port are in a row, from a multiple of 8. */
typedef uint16_t line_t;
enum { LINES_MAX = 640, NO_LINE = LINES_MAX };

typedef enum { LEVEL_FLOATING, LEVEL_LOW, LEVEL_HIGH } level_t;

/* How the chip holds a pin. All zeros is an input. */
typedef struct {
    level_t drive, pull;
    bool open_drain; /* so it must have a pull-up outside */
} pad_t;

typedef enum {
    ENGINE_WORKS,
    ENGINE_WAITS,
    ENGINE_LOOPS,        /* in an empty loop, from which only its interrupts do anything */
    ENGINE_STUCK,        /* on a register, or in a handler */
    ENGINE_HALTED,       /* nothing but a reset can make it go on */
    ENGINE_BEYOND_MODEL, /* it polls something that is not modelled */
} doing_kind_t;

typedef struct {
    doing_kind_t kind;
    words_t text; /* that follows "the firmware", such as "is asleep" */
} engine_doing_t;

typedef struct {
    void *context;
    const char *mcu;
    size_t line_count;
    int32_t supply_mv;
    ps_t cycle_doubt; /* how far out the time of one access may be; 0 if cycles are counted exactly */
    bool has_serial, has_network;
    bool has_no_processor; /* it interprets the program, so --mcu means nothing to it */
    bool in_real_time; /* it runs a program to its end by the wall clock, so it cannot be paused, hurried or
                          run again */
    const char *pin_advice;   /* how pins are named, if an example does not show it */
    const char *panel_advice; /* where a program finds the panel, if that is not for it to choose */

    /* False once the firmware has stopped for good. */
    bool (*run)(void *context, ps_t until);
    words_t (*line_name)(void *context, line_t line); /* empty if there is no such pin */
    void (*input_changed)(void *context, line_t line);

    void (*power_cycle)(void *context, ps_t at); /* it starts afresh, even if it had stopped */

    /* The rest may be NULL. */
    void (*end_sooner)(void *context,
                       ps_t until);    /* called from within run(): a part is about to move a pin */
    uint64_t (*site)(void *context);   /* the call stack, as an event's `line` (sim/pipeline/sites.h) */
    tracer_t *(*trace)(void *context); /* makes a tracer of its RAM, and from now on tells it what it does */
    locate_t *locate;
    engine_doing_t (*doing)(void *context);
    void (*blame)(void *context);         /* nothing is drawn: its last chance to call board_blocked() */
    words_t (*unmodelled)(void *context); /* lists what firmware has used of the chip that is not modelled */
    line_t (*find_line)(void *context, span_t name); /* for pins that are made as they are named */
    void (*ask_to_stop)(void *context, int signal);  /* so that the program can tidy up */
    int32_t (*finish)(void *context);                /* the run is over; gives the program's exit status */
} engine_t;

/* What the options say of the microcontroller, by --mcu and --clock or else by --board. */
typedef struct {
    const char *board, *mcu; /* or NULL */
    double hertz;            /* or 0 */
} mcu_choice_t;

/* NULL, with the feed's problem set, if it cannot be made. */
board_t *board_new(const options_t *options, feed_t *feed, helper_t kind, engine_t *engine);
void board_free(board_t *board);
mcu_choice_t board_mcu_choice(const board_t *board);

/* Does the whole run for the program at the other end of the job's relay. */
void board_serve(board_t *board, delegated_t *job);

/* ---- Pins ---- */

static inline level_t level_of(bool high)
{
    return high ? LEVEL_HIGH : LEVEL_LOW;
}

/* Pins that change together are set one by one, and then committed. */
void board_set_pad(board_t *board, ps_t at, line_t line, pad_t pad);
void board_commit_pads(board_t *board);

bool board_level(const board_t *board, line_t line);
int32_t board_millivolts(const board_t *board, line_t line);

/* Up to 32 pins, as firmware reads them. The board remembers that they were polled. */
uint32_t board_read_port(board_t *board, line_t first, unsigned count);

/* Firmware waits for this very pin, as by an interrupt. */
void board_watch_pin(board_t *board, line_t line);

/* A line of an I2C peripheral, which a module's resistors would pull up. */
void board_pull_up(board_t *board, line_t line);

/* The peripheral that has this line gives it such a role. */
void board_suggest(board_t *board, line_t line, role_t role);

/* The wiring that tutorials use, for when the traffic does not show another. */
void board_usual_wiring(board_t *board, line_t dc, line_t res);

/* The chip has been reset, and its pins are inputs again. */
void board_reboot(board_t *board, ps_t at);

/* ---- SPI ---- */

/* One word from an SPI peripheral. Its edges come at their true times, among those of CS# and D/C. */
typedef struct {
    line_t clock, data;
    ps_t at, half_cycle;
    uint32_t word;
    uint8_t bits;
    bool cpol, cpha, lsb_first;
    uint64_t site; /* 0 for wherever the firmware is now */
} spi_word_t;

/* Gives the word that comes back, which is 0 unless a part is selected. */
uint32_t board_spi(board_t *board, const spi_word_t *word);

/* ---- I2C ---- */

/* An I2C peripheral. The engine sets the first three fields. */
typedef struct {
    line_t scl, sda;
    ps_t cycle;
    uint64_t site; /* 0 for wherever the firmware is now */
    uint8_t address;
    bool open, answered;
} i2c_master_t;

/* `at` is when the START, the byte or the STOP began. The first says whether anything acknowledged. */
bool board_i2c_start(board_t *board, i2c_master_t *master, ps_t at, uint8_t address, bool reading);
void board_i2c_write(board_t *board, i2c_master_t *master, ps_t at, uint8_t byte);
uint8_t board_i2c_read(board_t *board, i2c_master_t *master, ps_t at);
void board_i2c_stop(board_t *board, i2c_master_t *master, ps_t at);

/* ---- The serial port ---- */

void board_serial_print(board_t *board, uint8_t byte);
size_t board_serial_waiting(const board_t *board);
uint8_t board_serial_take(board_t *board);

/* ---- Parts and storage ---- */

/* The first if `after` is NULL, and NULL after the last. */
const part_t *board_next_part(const board_t *board, const part_t *after);

/* Memory that keeps its contents without power. */
typedef struct {
    words_t name;
    uint32_t base;
    uint8_t *bytes;
    size_t size;
    size_t program_size; /* how far from its start the program reaches */
} memory_t;

/* --storage keeps whatever changes there from now on. */
void board_keep(board_t *board, memory_t memory);

/* False while the tests compare a run with one that takes no short cuts. */
bool board_may_skip(void);

/* ---- The imagined network ---- */

bool board_has_wifi(const board_t *board);
span_t board_request(board_t *board, const char *url); /* gives the body of the reply */

/* ---- Trouble ---- */

/* In bytes. The size is 0 if they are not known. */
typedef struct {
    uint32_t size, variables, heap, stack;
} ram_use_t;

void board_allocation_failed(board_t *board, ps_t at, uint32_t asked, ram_use_t use);
void board_stack_collided(board_t *board, ps_t at, ram_use_t use);

typedef enum { RESTART_ON_REQUEST, RESTART_BY_WATCHDOG, RESTART_BY_JUMP } restart_t;

/* The firmware begins again with the power still on. */
void board_restarted(board_t *board, ps_t at, restart_t cause);

/* A warning, from the builder or during the run. `text` is a message, a newline and a hint. */
void board_warn(board_t *board, rule_t rule, uint64_t site, const char *text);

/* A peripheral was used in such a way that nothing left the chip. It is reported if nothing is drawn. `text`
 * is a message, a newline and a hint. */
void board_blocked(board_t *board, ps_t at, const char *text, ...) PRINTF_LIKE(3, 4);

/* The firmware has crashed, or the program has failed. It is always reported. `text` is as above. */
void board_failed(board_t *board, ps_t at, const char *text, ...) PRINTF_LIKE(3, 4);

#endif
