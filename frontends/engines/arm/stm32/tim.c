/* The timers, as counters with update and compare events. Nothing is counted until firmware looks, or has
 * asked for an interrupt. One in encoder mode counts the edges on its first two channels, and one that counts
 * other pulses stands still. */
#include "frontends/engines/arm/stm32/stm32.h"

enum {
    CR1 = 0,
    SMCR = 8,
    DIER = 0xC,
    SR = 0x10,
    EGR = 0x14,
    CCMR1 = 0x18,
    CCER = 0x20,
    CNT = 0x24,
    PSC = 0x28,
    ARR = 0x2C,
    RCR = 0x30,
    CCR1 = 0x34
};
enum { CEN = 1, UDIS = 2, URS = 4, OPM = 8, DIR = 16, ECE = 1 << 14 };
enum { UIF = 1, UG = 1, COMPARE_FLAGS = 0x1E, DMA_ENABLES = 0x1F00, COMPARES = 4 };

typedef struct {
    ticker_t ticker;
    uint32_t position, top; /* counting up, whichever way CNT goes */
    uint32_t prescaler;     /* PSC takes effect at the next update */
    uint32_t repeats_left;  /* periods that are to pass with no update */
    bool watched;           /* SR has been read since the last alarm */
    bool dma_waits, dma_due;
    uint32_t edges; /* of an encoder, that the prescaler has taken */
} tim_t;

bool is_timer(const unit_t *unit)
{
    return unit->info.type == &tim_type || unit->info.type == &tim32_type;
}

static uint32_t widest(const unit_t *unit)
{
    return unit->info.type == &tim32_type ? UINT32_MAX : UINT16_MAX;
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
    const uint64_t more_periods = (ticks - to_update) / ((uint64_t)it->top + 1);
    const uint64_t repeats = (REG(RCR) & UINT16_MAX) + 1;
    it->position = (uint32_t)((ticks - to_update) % ((uint64_t)it->top + 1));
    if (more_periods < it->repeats_left) {
        it->repeats_left -= (uint32_t)more_periods + 1;
        return;
    }
    it->repeats_left = (uint32_t)(repeats - 1 - (more_periods - it->repeats_left) % repeats);
    it->position = REG(CR1) & OPM ? 0 : it->position;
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

/* ---- An encoder ---- */

enum { TI1 = 1, TI2 = 2 }; /* as signals of the unit's pins, and as bits of the slave mode */

static bool is_encoder(const unit_t *unit)
{
    return field(REG(SMCR), 0, 3) >= 1 && field(REG(SMCR), 0, 3) <= 3;
}

static uint32_t count_of(const unit_t *unit)
{
    const tim_t *it = unit->state;
    return REG(CR1) & DIR ? it->top - it->position : it->position;
}

/* Its level after CCxP. */
static bool input_of(const unit_t *unit, unsigned channel)
{
    return board_level(unit->mcu->board, gpio_input_of(unit, channel)) !=
           field(REG(CCER), 4 * channel - 3, 1);
}

static void step(unit_t *unit, bool down)
{
    tim_t *it = unit->state;
    const uint32_t before = count_of(unit);
    const bool wraps = before == (down ? 0 : it->top);
    const uint32_t after = wraps ? (down ? it->top : 0) : (down ? before - 1 : before + 1) & widest(unit);
    REG(CR1) = (REG(CR1) & ~(uint32_t)DIR) | (down ? DIR : 0);
    it->position = down ? it->top - after : after;
    REG(SR) |= wraps && !(REG(CR1) & UDIS) ? UIF : 0;
}

/* It counts up while TI1 leads. A channel that is enabled also captures the count as its input rises. */
void tim_input_changed(unit_t *unit, line_t line)
{
    tim_t *it = unit->state;
    const unsigned channel = line == gpio_input_of(unit, TI1) ? TI1 : TI2;
    if (!is_encoder(unit) || !(REG(CR1) & CEN) || !unit_is_clocked(unit) ||
        line != gpio_input_of(unit, channel)) {
        return;
    }
    if (REG(SMCR) & channel && it->edges++ % (it->prescaler + 1) == 0) {
        step(unit, (input_of(unit, TI1) == input_of(unit, TI2)) == (channel == TI1));
    }
    if (field(REG(CCER), 4 * channel - 4, 1) && input_of(unit, channel)) {
        REG(CCR1 + 4 * (channel - 1)) = count_of(unit);
        REG(SR) |= 1U << channel;
    }
    update(unit);
}

static void listen(unit_t *unit)
{
    mcu_t *mcu = unit->mcu;
    size_t i = 0;
    while (i < mcu->listener_count && mcu->listeners[i] != unit) {
        i++;
    }
    if (i == mcu->listener_count && i < LISTENERS_MAX) {
        mcu->listeners[mcu->listener_count++] = unit;
    }
}

/* ---- The registers ---- */

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    tim_t *it = unit->state;
    if (offset == CNT || offset == SR || offset == CR1) {
        it->watched |= offset != CNT;
        update(unit);
    }
    if (offset == CNT && it->ticker.tick > 0) {
        mcu_read_counter(unit->mcu, ticker_holds_until(&it->ticker));
    }
    return offset == CNT ? count_of(unit) : REG(offset);
}

/* The ticks so far are counted under the old value. */
static void on_write(unit_t *unit, write_t write)
{
    tim_t *it = unit->state;
    const uint32_t value = REG(write.offset);
    REG(write.offset) = write.old;
    count(unit);
    REG(write.offset) = write.offset == SR ? REG(SR) & value : write.offset == EGR ? 0 : value;
    if (is_encoder(unit)) {
        listen(unit);
        REG(CR1) = write.offset == CR1 ? (value & ~(uint32_t)DIR) | (write.old & DIR)
                                       : REG(CR1); /* DIR is its own */
    }
    if (write.offset == CNT) {
        it->position = (REG(CR1) & DIR ? it->top - value : value) & widest(unit);
    } else if (write.offset == EGR) {
        if (value & UG) {
            it->position = 0;
            it->prescaler = REG(PSC) & UINT16_MAX;
            it->repeats_left = REG(RCR) & UINT16_MAX;
        }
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

#define TIM_TYPE                                                                                    \
    {                                                                                               \
        "CR1 CR2 SMCR DIER SR EGR CCMR1 CCMR2 CCER CNT PSC ARR RCR", sizeof(tim_t), reset, on_read, \
            on_write, ring, update, requests                                                        \
    }
const unit_type_t tim_type = TIM_TYPE;
const unit_type_t tim32_type = TIM_TYPE;
