/* Makes the chip, resets it, and shares its time out among the processors and the units' alarms. */
#include "frontends/engines/arm/cortex/cpu.h"

#include <stdlib.h>
#include <string.h>

/* ---- Clocks and alarms ---- */

void mcu_refresh(mcu_t *mcu, const unit_type_t *type)
{
    for (size_t i = 0; i < mcu->unit_count; i++) {
        unit_t *unit = mcu->units[i];
        const bool is_wanted = !type || unit->info.type == type;
        if (is_wanted && unit->info.type && unit->info.type->refresh && unit_is_clocked(unit)) {
            unit->info.type->refresh(unit);
        }
    }
}

static double clamp_hertz(double hertz)
{
    return hertz >= 3e4 ? MIN(hertz, 5e8) : 3e4;
}

void mcu_set_clocks(mcu_t *mcu, double hertz, double first_bus, double second_bus, unsigned wait_states)
{
    enum { REFILL_CYCLES = 2 };
    mcu->hertz = clamp_hertz(hertz);
    mcu->bus_hertz[0] = clamp_hertz(first_bus);
    mcu->bus_hertz[1] = clamp_hertz(second_bus);
    mcu->period = cycles_time(1, mcu->hertz);
    mcu->branch_time = (REFILL_CYCLES + wait_states) * mcu->period;
    mcu->engine.cycle_doubt = MIN(3 * mcu->period, MICROSECOND);
    mcu_refresh(mcu, NULL);
}

/* Each unit sees the time of its own alarm, though the processor is a little past it. */
void mcu_ring_alarms(mcu_t *mcu)
{
    const ps_t now = mcu->now;
    while (mcu->due <= now) {
        unit_t *first = mcu->units[0];
        ps_t second_alarm = NEVER;
        for (size_t i = 1; i < mcu->unit_count; i++) {
            unit_t *unit = mcu->units[i];
            second_alarm = MIN(second_alarm, MAX(first->alarm, unit->alarm));
            if (unit->alarm < first->alarm) {
                first = unit;
            }
        }
        if (first->alarm > now) { /* the alarm that was due has been put off */
            mcu->due = first->alarm;
            return;
        }
        mcu->due = second_alarm;
        mcu->now = first->alarm;
        first->alarm = NEVER;
        first->info.type->ring(first);
        mcu->now = now;
        mcu_stir(mcu);
    }
}

/* A word that DMA moves can make a unit ask again. Such a nested call only sets `dma_asked`, and the outer
 * call serves it in its next round. */
void mcu_ask_dma(mcu_t *mcu)
{
    enum { ROUNDS_MAX = 64 };
    mcu->dma_asked = true;
    for (unsigned round = 0; !mcu->active_dma && mcu->dma_asked && round < ROUNDS_MAX; round++) {
        mcu->dma_asked = false;
        for (size_t i = 0; i < COUNT_OF(mcu->dmas) && mcu->dmas[i]; i++) {
            if (mcu->dmas[i]->used) {
                mcu->active_dma = mcu->dmas[i];
                mcu->dmas[i]->info.type->serve(mcu->dmas[i]);
                mcu->active_dma = NULL;
            }
        }
    }
}

/* ---- Running ---- */

void mcu_reboot(mcu_t *mcu, reset_cause_t cause)
{
    mcu->reset_cause = cause;
    mcu->rebooting = true;
    mcu->limit = mcu->attention = mcu->now;
}

static void reset(mcu_t *mcu)
{
    mcu->rebooting = false;
    mcu->ram.heap_end = mcu->ram.returns_to = 0;
    mcu->cpu = mcu->cpus[0];
    for (size_t i = 0; i < mcu->unit_count; i++) {
        if (mcu->reset_cause == RESET_BY_POWER) {
            unit_reset(mcu->units[i]);
        } else {
            unit_restart(mcu->units[i]);
        }
    }
    for (size_t i = 0; i < CPUS_MAX && mcu->cpus[i]; i++) {
        cpu_turn_off(mcu->cpus[i]);
    }
    const uint32_t stack = mcu_load(mcu, mcu->vectors, 4);
    const uint32_t entry = mcu_load(mcu, mcu->vectors + 4, 4);
    cpu_start(mcu->cpu, mcu->vectors, stack, entry);
}

/* Two processors that are both awake take turns over the same stretch of time. One that is alone runs on
 * until it wakes the other. */
static void take_turns(mcu_t *mcu, ps_t until)
{
    cpu_t *const *cpus = mcu->cpus;
    const bool first_is_awake = cpus[0]->state == CPU_RUNNING;
    const bool second_is_awake = cpus[1] && cpus[1]->state == CPU_RUNNING;
    const bool second_goes_first = second_is_awake && !first_is_awake;
    mcu->limit = first_is_awake && second_is_awake ? MIN(until, mcu->reached + TURN) : until;
    for (size_t i = 0; i < CPUS_MAX && cpus[i] && !mcu->rebooting; i++) {
        mcu->cpu = cpus[second_goes_first ? 1 - i : i];
        mcu->now = MAX(mcu->cpu->now, mcu->reached);
        cpu_run(mcu->cpu);
        mcu->cpu->now = mcu->now;
    }
    mcu->cpu = cpus[0];
    mcu->reached = mcu->limit;
}

bool mcu_run(void *context, ps_t until)
{
    mcu_t *mcu = context;
    mcu_refresh(mcu, NULL);
    mcu->until = until;
    while (mcu->reached < mcu->until && !mcu->stopped) {
        take_turns(mcu, mcu->until);
        if (mcu->rebooting) {
            board_restarted(mcu->board, mcu->now,
                            mcu->reset_cause == RESET_BY_WATCHDOG ? RESTART_BY_WATCHDOG : RESTART_ON_REQUEST);
            board_reboot(mcu->board, mcu->now);
            mcu->now += MILLISECOND; /* assumed: how long a reset takes */
            mcu->reached = mcu->now;
            reset(mcu);
        }
    }
    return !mcu->stopped;
}

void mcu_end_sooner(void *context, ps_t until)
{
    mcu_t *mcu = context;
    mcu->until = until;
    mcu->limit = MIN(mcu->limit, until);
    mcu->attention = MIN(mcu->attention, until);
}

void mcu_stall(mcu_t *mcu, ps_t time)
{
    mcu->now += time;
    mcu->attention = LONG_AGO;
}

/* The chip may have stopped some time ago, so its clocks are all brought up to `at`. */
void mcu_power_cycle(void *context, ps_t at)
{
    mcu_t *mcu = context;
    mcu->powered_at = mcu->reached = mcu->now = at;
    mcu->stopped = false;
    mcu->reset_cause = RESET_BY_POWER;
    for (size_t i = 0; i < CPUS_MAX && mcu->cpus[i]; i++) {
        mcu->cpus[i]->now = at;
    }
    for (memory_kind_t kind = MEMORY_RAM; kind <= MEMORY_MORE_RAM; kind++) {
        memset(mcu->memories[kind], 0, mcu->family->memories[kind].size);
    }
    board_reboot(mcu->board, at);
    reset(mcu);
}

/* ---- Making ---- */

bool mcu_make(mcu_t *mcu, const mcu_family_t *family, uint8_t *flash, problem_t *problem)
{
    bool good = true;
    mcu->family = family;
    mcu->may_skip = board_may_skip();
    mcu->due = NEVER;
    mcu->last_write = mcu->last_read[0].at = mcu->last_read[1].at = LONG_AGO;
    mcu->engine.line_count = family->line_count;
    mcu->engine.line_name = family->line_name;
    mcu->engine.find_line = family->find_line;
    mcu->engine.has_network = family->has_network;
    mcu->engine.input_changed = family->input_changed;
    mcu->memories[MEMORY_FLASH] = flash;
    for (memory_kind_t kind = MEMORY_RAM; kind < MEMORY_COUNT; kind++) {
        mcu->memories[kind] = calloc(family->memories[kind].size + 1, 1);
        if (!mcu->memories[kind]) {
            good = false;
        }
    }
    if (!good || !units_make(mcu)) {
        return FAIL(problem, "out of memory");
    }
    if (family->make_rom) {
        family->make_rom(mcu, mcu->memories[MEMORY_ROM]);
    }
    mcu->cpus[0] = cpu_new(mcu);
    if (!mcu->cpus[0]) {
        return FAIL(problem, "Unicorn cannot make a Cortex-M; is memory short?");
    }
    reset(mcu);
    return true;
}
