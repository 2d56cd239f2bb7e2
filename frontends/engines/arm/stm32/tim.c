/* The timers, as counters with update and compare events. Nothing is counted until firmware looks, or has
 * asked for an interrupt. One that counts pulses or an encoder stands still. */
#include "frontends/engines/arm/stm32/stm32.h"

enum {
    CR1 = 0,
    SMCR = 8,
    DIER = 0xC,
    SR = 0x10,
    EGR = 0x14,
    CCMR1 = 0x18,
    CNT = 0x24,
    PSC = 0x28,
    ARR = 0x2C,
    CCR1 = 0x34
};
enum { CEN = 1, UDIS = 2, URS = 4, OPM = 8, DIR = 16, ECE = 1 << 14 };
enum { UIF = 1, UG = 1, COMPARE_FLAGS = 0x1E, DMA_ENABLES = 0x1F00, COMPARES = 4 };

typedef struct {
    ticker_t ticker;
    uint32_t position, top; /* counting up, whichever way CNT goes */
    uint32_t prescaler;     /* PSC takes effect at the next update */
    bool watched;           /* SR has been read since the last alarm */
    bool dma_waits, dma_due;
} tim_t;

static uint32_t widest(const unit_t *unit)
{
    const series_t series = series_of(unit);
    const bool wide = (unit->info.base == 0x40000000 || unit->info.base == 0x40000C00) &&
                      series != SERIES_F1 && series != SERIES_L0;
    return wide ? UINT32_MAX : UINT16_MAX;
}

static uint64_t ticks_to_update(const unit_t *unit)
{
    const tim_t *it = unit->state;
    return (uint64_t)(it->position > it->top ? widest(unit) : it->top) + 1 - it->position;
}

/* UINT64_MAX for a channel that captures, or that is never reached. */
static uint64_t ticks_to_compare(const unit_t *unit, unsigned channel)
{
    const tim_t *it = unit->state;
    const uint32_t value = REG(CCR1 + 4 * channel);
    if (value > it->top || field(REG(CCMR1 + channel / 2 * 4), channel % 2 * 8, 2)) {
        return UINT64_MAX;
    }
    return value > it->position ? value - it->position : ticks_to_update(unit) + value;
}

static void count(unit_t *unit)
{
    tim_t *it = unit->state;
    const uint64_t ticks = ticker_take(&it->ticker, unit->mcu->now);
    const uint64_t to_update = ticks_to_update(unit);
    for (unsigned channel = 0; ticks && channel < COMPARES; channel++) {
        REG(SR) |= ticks >= ticks_to_compare(unit, channel) ? 2U << channel : 0;
    }
    if (ticks < to_update) {
        it->position += (uint32_t)ticks;
        return;
    }
    it->position = REG(CR1) & OPM ? 0 : (uint32_t)((ticks - to_update) % ((uint64_t)it->top + 1));
    it->prescaler = REG(PSC) & UINT16_MAX;
    it->dma_due = true;
    REG(SR) |= REG(CR1) & UDIS ? 0 : UIF;
    REG(CR1) &= REG(CR1) & OPM ? ~(uint32_t)CEN : UINT32_MAX;
}

/* A timer on a divided APB gets twice its clock. */
static void set_rate(unit_t *unit)
{
    tim_t *it = unit->state;
    const unsigned slave_mode = field(REG(SMCR), 0, 3);
    const bool counts_time = (slave_mode == 0 || (slave_mode >= 4 && slave_mode < 7)) && !(REG(SMCR) & ECE);
    it->top = REG(ARR) &= widest(unit);
    ticker_set_rate(&it->ticker, unit->mcu->now,
                    REG(CR1) & CEN && counts_time && it->top
                        ? MIN(2 * apb_hertz(unit), unit->mcu->hertz) / (it->prescaler + 1)
                        : 0);
}

static void update(unit_t *unit)
{
    const tim_t *it = unit->state;
    count(unit);
    set_rate(unit);
    const uint32_t wanted = (it->watched ? UINT32_MAX : REG(DIER)) & ~REG(SR);
    uint64_t ticks = wanted & UIF || it->dma_waits || it->prescaler != (REG(PSC) & UINT16_MAX)
                         ? ticks_to_update(unit)
                         : UINT64_MAX;
    for (unsigned channel = 0; channel < COMPARES; channel++) {
        ticks = wanted & 2U << channel ? MIN(ticks, ticks_to_compare(unit, channel)) : ticks;
    }
    unit_set_alarm(unit, ticks == UINT64_MAX ? NEVER : ticker_time_after(&it->ticker, ticks));
    unit_interrupt(unit, 0, REG(SR) & REG(DIER) & UIF);
    unit_interrupt(unit, 1, REG(SR) & REG(DIER) & COMPARE_FLAGS);
}

static void ring(unit_t *unit)
{
    tim_t *it = unit->state;
    const bool asks = it->dma_waits;
    it->watched = it->dma_waits = false;
    update(unit);
    if (asks) {
        mcu_ask_dma(unit->mcu);
    }
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    tim_t *it = unit->state;
    if (offset == CNT && it->ticker.tick > 0) {
        mcu_read_counter(unit->mcu, (ps_t)MIN(it->ticker.tick * it->top, (double)SECOND));
    }
    if (offset == CNT || offset == SR || offset == CR1) {
        it->watched |= offset != CNT;
        update(unit);
    }
    return offset != CNT ? REG(offset) : REG(CR1) & DIR ? it->top - it->position : it->position;
}

/* The ticks so far are counted under the old value. */
static void on_write(unit_t *unit, write_t write)
{
    tim_t *it = unit->state;
    const uint32_t value = REG(write.offset);
    REG(write.offset) = write.old;
    count(unit);
    REG(write.offset) = write.offset == SR ? REG(SR) & value : write.offset == EGR ? 0 : value;
    if (write.offset == CNT) {
        it->position = (REG(CR1) & DIR ? it->top - value : value) & widest(unit);
    } else if (write.offset == EGR) {
        it->position = value & UG ? 0 : it->position;
        it->prescaler = value & UG ? REG(PSC) & UINT16_MAX : it->prescaler;
        REG(SR) |= value & (REG(CR1) & (URS | UDIS) ? COMPARE_FLAGS : COMPARE_FLAGS | UG);
    }
    update(unit);
    if (REG(DIER) & DMA_ENABLES && write.offset <= DIER) {
        mcu_ask_dma(unit->mcu);
    }
}

static void reset(unit_t *unit)
{
    REG(ARR) = widest(unit);
}

/* Once a period, whichever event it is for. */
static bool requests(unit_t *unit, bool to_unit)
{
    tim_t *it = unit->state;
    const bool due = it->dma_due && REG(DIER) & DMA_ENABLES;
    (void)to_unit;
    it->dma_due = false;
    it->dma_waits = REG(DIER) & DMA_ENABLES;
    update(unit);
    return due;
}

const unit_type_t tim_type = {"CR1 CR2 SMCR DIER SR EGR CCMR1 CCMR2 CCER CNT PSC ARR",
                              sizeof(tim_t),
                              reset,
                              on_read,
                              on_write,
                              ring,
                              update,
                              requests};
