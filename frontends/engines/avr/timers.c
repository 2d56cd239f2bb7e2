/* The usual 8-bit and 16-bit timers, in all their modes (ATmega328P, "Timer/Counter0" and "Timer/Counter1").
 *
 * A counter is a position in its period, worked out when it is needed. Only a flag that can still change
 * costs an event, so a timer that just makes PWM costs nothing. OCRx takes a new value at once, not
 * at TOP. */
#include "frontends/engines/avr/mcu.h"

#include <math.h>

typedef enum { NORMAL, CTC, FAST_PWM, DUAL_SLOPE } counting_t;
enum { BY_OCRA = -1, BY_ICR = -2, WATCH_CRYSTAL_HZ = 32768 };

typedef struct {
    counting_t counting;
    int32_t top;
} timer_mode_t;

/* clang-format off */
static const timer_mode_t narrow_modes[16] = {
    {NORMAL, 0xFF}, {DUAL_SLOPE, 0xFF}, {CTC, BY_OCRA}, {FAST_PWM, 0xFF},
    {NORMAL, 0xFF}, {DUAL_SLOPE, BY_OCRA}, {NORMAL, 0xFF}, {FAST_PWM, BY_OCRA}};
static const timer_mode_t wide_modes[16] = {
    {NORMAL, 0xFFFF}, {DUAL_SLOPE, 0xFF}, {DUAL_SLOPE, 0x1FF}, {DUAL_SLOPE, 0x3FF},
    {CTC, BY_OCRA}, {FAST_PWM, 0xFF}, {FAST_PWM, 0x1FF}, {FAST_PWM, 0x3FF},
    {DUAL_SLOPE, BY_ICR}, {DUAL_SLOPE, BY_OCRA}, {DUAL_SLOPE, BY_ICR}, {DUAL_SLOPE, BY_OCRA},
    {CTC, BY_ICR}, {NORMAL, 0xFFFF}, {FAST_PWM, BY_ICR}, {FAST_PWM, BY_OCRA}};
/* clang-format on */

static int64_t pair(const avr_t *avr, avr_io_addr_t low, avr_io_addr_t high)
{
    return avr->data[low] | (high ? avr->data[high] << 8 : 0);
}

static int64_t range_of(const avr_counter_t *it)
{
    return it->unit->r_tcnth ? 1 << 16 : 1 << 8;
}

static int64_t period_of(const avr_counter_t *it)
{
    return MAX(it->dual_slope ? 2 * it->top : it->top + 1, 1);
}

static int64_t count_of(const avr_counter_t *it)
{
    if (it->position < 0) {
        return range_of(it) + it->position;
    }
    const bool is_falling = it->position > it->top;
    return is_falling ? period_of(it) - it->position : it->position;
}

static int64_t ticks_until(const avr_counter_t *it, int64_t position)
{
    return position > it->position ? position - it->position : position + period_of(it) - it->position;
}

/* ---- Time ---- */

static void catch_up(avr_counter_t *it)
{
    avr_t *avr = it->mcu->avr;
    const int64_t ticks = it->per_tick > 0 ? (int64_t)(((double)avr->cycle - it->base) / it->per_tick) : 0;
    for (size_t i = 0; i < it->event_count && ticks > 0; i++) {
        if (ticks_until(it, it->events[i].position) <= ticks) {
            avr_raise_interrupt(avr, it->events[i].vector);
        }
    }
    it->base += (double)ticks * it->per_tick;
    it->position += ticks;
    it->position = it->position < period_of(it) ? it->position : it->position % period_of(it);
}

/* 0 if there is none. */
static avr_cycle_count_t next_event(const avr_counter_t *it)
{
    avr_t *avr = it->mcu->avr;
    int64_t ticks = INT64_MAX;
    for (size_t i = 0; i < it->event_count; i++) {
        const avr_int_vector_t *vector = it->events[i].vector;
        if (!avr_regbit_get(avr, vector->raised) || avr_regbit_get(avr, vector->enable)) {
            ticks = MIN(ticks, ticks_until(it, it->events[i].position));
        }
    }
    if (ticks == INT64_MAX || it->per_tick <= 0) {
        return 0;
    }
    return MAX((avr_cycle_count_t)ceil(it->base + (double)ticks * it->per_tick), avr->cycle + 1);
}

static avr_cycle_count_t on_event(avr_t *avr, avr_cycle_count_t when, void *context)
{
    (void)avr, (void)when;
    catch_up(context);
    return next_event(context);
}

static void schedule(avr_counter_t *it)
{
    const avr_cycle_count_t next = next_event(it);
    if (next) {
        avr_cycle_timer_register(it->mcu->avr, next - it->mcu->avr->cycle, on_event, it);
    } else {
        avr_cycle_timer_cancel(it->mcu->avr, on_event, it);
    }
}

/* ---- Registers ---- */

static void add_event(avr_counter_t *it, avr_int_vector_t *vector, int64_t position)
{
    if (vector->vector) {
        it->events[it->event_count].vector = vector;
        it->events[it->event_count++].position = position % period_of(it);
    }
}

static double cycles_per_tick(const avr_counter_t *it)
{
    enum { FIRST_FROM_PIN = 6 };
    avr_t *avr = it->mcu->avr;
    avr_timer_t *unit = it->unit;
    const uint8_t select = avr_regbit_get_array(avr, unit->cs, COUNT_OF(unit->cs));
    const uint8_t shift = unit->cs_div[select];
    if (select == 0 || shift == AVR_TIMER_EXTCLK_CHOOSE || (select >= FIRST_FROM_PIN && shift == 0)) {
        return 0;
    }
    return (1 << shift) * (avr_regbit_get(avr, unit->as2) ? (double)avr->frequency / WATCH_CRYSTAL_HZ : 1);
}

static int64_t top_in_mode(const avr_counter_t *it, timer_mode_t mode)
{
    const avr_timer_t *unit = it->unit;
    switch (mode.top) {
    case BY_OCRA: return pair(it->mcu->avr, unit->comp[0].r_ocr, unit->comp[0].r_ocrh);
    case BY_ICR: return pair(it->mcu->avr, unit->r_icr, unit->r_icrh);
    default: return mode.top;
    }
}

/* `count` is where the counter stands. A compare flag is set on the tick after the match. */
static void configure(avr_counter_t *it, int64_t count)
{
    avr_t *avr = it->mcu->avr;
    avr_timer_t *unit = it->unit;
    const timer_mode_t *modes = unit->r_tcnth ? wide_modes : narrow_modes;
    const timer_mode_t mode = modes[avr_regbit_get_array(avr, unit->wgm, COUNT_OF(unit->wgm))];
    const bool falling = it->dual_slope && it->position > it->top && mode.counting == DUAL_SLOPE;
    const double per_tick = cycles_per_tick(it);
    if (fabs(per_tick - it->per_tick) > 0) {
        it->base = (double)avr->cycle;
    }
    it->per_tick = per_tick;
    it->dual_slope = mode.counting == DUAL_SLOPE;
    it->top = top_in_mode(it, mode);
    if (count <= it->top) {
        it->position = falling && count ? period_of(it) - count : count;
    } else if (mode.top == BY_OCRA || mode.top == BY_ICR) {
        it->position = count - range_of(it); /* it has missed TOP, and runs on until it wraps */
    } else {
        it->position = count & it->top;
    }
    it->event_count = 0;
    if (mode.counting != CTC || it->top + 1 == range_of(it)) {
        add_event(it, &unit->overflow, 0);
    }
    if (mode.top == BY_ICR) {
        add_event(it, &unit->icr, it->top + !it->dual_slope);
    }
    for (avr_timer_comp_t *compare = unit->comp; compare < unit->comp + AVR_TIMER_COMP_COUNT; compare++) {
        const int64_t match = compare->r_ocr ? pair(avr, compare->r_ocr, compare->r_ocrh) : INT64_MAX;
        for (int slope = 0; slope <= it->dual_slope && match <= it->top; slope++) {
            add_event(it, &compare->interrupt, (slope ? period_of(it) - match : match) + 1);
        }
    }
    schedule(it);
}

static void write_setting(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    avr_counter_t *it = context;
    catch_up(it);
    avr->data[address] = value;
    configure(it, address == it->unit->r_tcnt ? pair(avr, address, it->unit->r_tcnth) : count_of(it));
}

static uint8_t read_count(avr_t *avr, avr_io_addr_t address, void *context)
{
    avr_counter_t *it = context;
    (void)address;
    catch_up(it);
    it->mcu->has_read_changing = true;
    if (it->unit->r_tcnth) {
        avr->data[it->unit->r_tcnth] = (uint8_t)(count_of(it) >> 8);
    }
    return (uint8_t)count_of(it);
}

/* TIFRx or TIMSKx, which several timers may share. A one clears a flag; and a flag that is already set
 * interrupts as soon as it is enabled. */
static void write_interrupts(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    mcu_t *mcu = context;
    for (avr_counter_t *it = mcu->timers; it < mcu->timers + mcu->timer_count; it++) {
        catch_up(it);
    }
    for (size_t i = 0; i < avr->interrupts.vector_count; i++) {
        avr_int_vector_t *vector = avr->interrupts.vector[i];
        if (vector->raised.reg == address && value >> vector->raised.bit & 1) {
            avr_clear_interrupt(avr, vector);
        } else if (vector->enable.reg == address) {
            avr->data[address] = value;
            if (value >> vector->enable.bit & 1 && avr_regbit_get(avr, vector->raised)) {
                avr_raise_interrupt(avr, vector);
            }
        }
    }
    for (avr_counter_t *it = mcu->timers; it < mcu->timers + mcu->timer_count; it++) {
        schedule(it);
    }
}

void timers_reset(mcu_t *mcu)
{
    for (avr_counter_t *it = mcu->timers; it < mcu->timers + mcu->timer_count; it++) {
        *it = (avr_counter_t){mcu, it->unit, .top = range_of(it) - 1};
    }
}

/* Those with fewer than three mode bits are of other kinds, and stay simavr's. */
void timers_connect(mcu_t *mcu)
{
    for (avr_timer_t *unit = NULL; (unit = mcu_unit(mcu, "timer", unit)) && mcu->timer_count < TIMERS_MAX;) {
        if (!unit->wgm[2].reg) {
            continue;
        }
        avr_counter_t *it = &mcu->timers[mcu->timer_count++];
        const avr_io_addr_t settings[] = {unit->wgm[0].reg,    unit->wgm[2].reg,   unit->cs[0].reg,
                                          unit->as2.reg,       unit->r_icr,        unit->comp[0].r_ocr,
                                          unit->comp[1].r_ocr, unit->comp[2].r_ocr};
        it->unit = unit;
        for (size_t i = 0; i < COUNT_OF(settings); i++) {
            mcu_take_register(mcu, settings[i], NULL, write_setting, it);
        }
        mcu_take_register(mcu, unit->r_tcnt, read_count, write_setting, it);
        mcu_take_register(mcu, unit->overflow.raised.reg, NULL, write_interrupts, mcu);
        mcu_take_register(mcu, unit->overflow.enable.reg, NULL, write_interrupts, mcu);
    }
    timers_reset(mcu);
}
