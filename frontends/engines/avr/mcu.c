/* Makes the chip, resets it, and keeps its clock. */
#include "frontends/engines/avr/mcu.h"

#include <stdlib.h>
#include <string.h>

enum { DATA_SPACE = 1 << 16, PROGRAM_SPACE = 1 << 24, CLKPCE = 0x80, CLKPS = 0x0F };

void *mcu_unit(const mcu_t *mcu, const char *kind, const void *after)
{
    avr_io_t *found = NULL;
    for (avr_io_t *unit = mcu->avr->io_port; unit && unit != after; unit = unit->next) {
        if (unit->kind && strcmp(unit->kind, kind) == 0) {
            found = unit; /* the list is in reverse, so the last match is the next */
        }
    }
    return found;
}

void mcu_take_register(mcu_t *mcu, avr_io_addr_t address, avr_io_read_t read, avr_io_write_t write,
                       void *context)
{
    if (address) {
        mcu->avr->io[AVR_DATA_TO_IO(address)].r.c = read;
        mcu->avr->io[AVR_DATA_TO_IO(address)].w.c = write;
        mcu->avr->io[AVR_DATA_TO_IO(address)].r.param = context;
        mcu->avr->io[AVR_DATA_TO_IO(address)].w.param = context;
    }
}

/* ---- The clock ---- */

static void divide_clock(mcu_t *mcu, unsigned shift)
{
    mcu->base_time = mcu_now(mcu);
    mcu->base_cycle = mcu->avr->cycle;
    mcu->period = (double)SECOND / mcu->hertz * (1U << shift);
    mcu->avr->frequency = (uint32_t)MAX(mcu->hertz / (1U << shift), 1000);
}

/* A new prescaler is taken only within four cycles of CLKPCE. */
static void write_clkpr(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    mcu_t *mcu = context;
    if (value == CLKPCE) {
        mcu->clkpr_until = avr->cycle + 6;
    } else if (avr->cycle <= mcu->clkpr_until && value <= 8) {
        avr->data[address] = value & CLKPS;
        divide_clock(mcu, avr->data[address]);
    }
}

/* ---- The chip ---- */

static void reset(avr_io_t *io)
{
    mcu_t *mcu = (mcu_t *)(void *)((char *)io - offsetof(mcu_t, resetter));
    mcu->avr->data[R_SPL] = (uint8_t)mcu->ram_end;
    mcu->avr->data[R_SPH] = (uint8_t)(mcu->ram_end >> 8);
    mcu->spi.busy = false;
    mcu->health.has_started = false;
    if (!mcu->is_powering_up) {
        board_restarted(mcu->board, mcu_now(mcu), RESTART_BY_WATCHDOG); /* nothing else resets it here */
    }
    divide_clock(mcu, 0);
    twi_reset(mcu);
    timers_reset(mcu);
    usb_reset(mcu);
    ports_reset(mcu);
}

/* The chip may have stopped some time ago. */
void mcu_power_cycle(void *context, ps_t at)
{
    mcu_t *mcu = context;
    avr_t *avr = mcu->avr;
    mcu->base_time = MAX(mcu_now(mcu), at);
    mcu->base_cycle = avr->cycle;
    memset(avr->data, 0, DATA_SPACE);
    mcu->is_powering_up = true;
    avr_reset(avr);
    mcu->is_powering_up = false;
    avr_regbit_set(avr, avr->reset_flags.porf);
}

static void say_nothing(avr_t *avr, const int level, const char *format, va_list arguments)
{
    (void)avr, (void)level, (void)format, (void)arguments;
}

/* simavr would sleep in real time when the firmware does. */
static void skip_sleep(avr_t *avr, avr_cycle_count_t cycles)
{
    (void)avr, (void)cycles;
}

/* simavr follows a stray pointer wherever it leads, and then stops as no real chip does. So both address
 * spaces are made whole. Pages that are never touched cost nothing. */
static bool widen_memory(mcu_t *mcu)
{
    avr_t *avr = mcu->avr;
    uint8_t *data = calloc(DATA_SPACE + 1, 1);
    uint8_t *flash = calloc(PROGRAM_SPACE + DATA_SPACE, 1);
    if (!data || !flash) {
        free(data);
        free(flash);
        return false;
    }
    memcpy(data, avr->data, avr->ramend + 1U);
    memcpy(flash, avr->flash, avr->flashend + 1U);
    free(avr->data);
    free(avr->flash);
    avr->data = data;
    avr->flash = flash;
    mcu->ram_end = avr->ramend;
    avr->ramend = DATA_SPACE - 1;
    return true;
}

bool mcu_make(mcu_t *mcu, const char *name, problem_t *problem)
{
    avr_global_logger_set(say_nothing);
    mcu->chip = chip_named(name);
    mcu->avr = avr_make_mcu_by_name(name);
    if (!mcu->avr && mcu->chip->name) {
        mcu->avr = avr_make_mcu_by_name(mcu->chip->name);
    }
    if (!mcu->avr || avr_init(mcu->avr) != 0) {
        return FAIL(
            problem,
            "simavr has no `%s`; give --mcu one such as atmega328p, atmega2560, atmega32u4 or attiny85",
            name);
    }
    if (!widen_memory(mcu)) {
        return FAIL(problem, "out of memory");
    }
    mcu->may_skip = board_may_skip();
    mcu->avr->sleep = skip_sleep;
    mcu->avr->codeend = mcu->avr->flashend;
    mcu->engine.mcu = mcu->chip->name ? mcu->chip->name : name;
    divide_clock(mcu, 0);
    mcu_take_register(mcu, mcu->chip->clkpr, NULL, write_clkpr, mcu);
    ports_connect(mcu);
    twi_connect(mcu);
    spi_connect(mcu);
    usi_connect(mcu);
    usb_connect(mcu);
    adc_connect(mcu);
    timers_connect(mcu);
    usart_connect(mcu);
    mcu->resetter = (avr_io_t){.kind = "board", .reset = reset};
    avr_register_io(mcu->avr, &mcu->resetter);
    return true;
}
