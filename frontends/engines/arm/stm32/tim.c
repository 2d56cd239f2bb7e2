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
enum { UIF = 1, UG = 1, CC1IF = 2, COMPARE_FLAGS = 0x1E, DMA_ENABLES = 0x1F00, COMPARES = 4 };

typedef struct {
    ticker_t ticker;
    uint32_t position, top; /* counting up, whichever way CNT goes */
    uint32_t prescaler;     /* PSC takes effect at the next update */
    uint32_t repeats_left;  /* periods that are to pass with no update */
    bool watched;           /* SR has been read since the last alarm */
    bool dma_waits;         /* DMA is to be asked at the next update */
    bool dma_due;           /* there has been an update since DMA last looked */
    uint32_t edges;         /* of an encoder, that the prescaler has taken */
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
    const uint32_t wraps_after = it->position > it->top ? widest(unit) : it->top;
    return (uint64_t)wraps_after + 1 - it->position;
}

/* UINT64_MAX for a channel that captures, or that is never reached. */
static uint64_t ticks_to_compare(const unit_t *unit, unsigned channel)
{
    const tim_t *it = unit->state;
    const uint32_t value = REG(CCR1 + 4 * channel);
    const bool captures = field(REG(CCMR1 + channel / 2 * 4), channel % 2 * 8, 2);
    if (value > it->top || captures) {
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
        if (ticks >= ticks_to_compare(unit, channel)) {
            REG(SR) |= (uint32_t)CC1IF << channel;
        }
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
    it->prescaler = REG(PSC) & UINT16_MAX;
    it->dma_due = true;
    if (!(REG(CR1) & UDIS)) {
        REG(SR) |= UIF;
    }
    if (REG(CR1) & OPM) {
        it->position = 0;
        REG(CR1) &= ~(uint32_t)CEN;
    }
}

static unsigned slave_mode(const unit_t *unit)
{
    return field(REG(SMCR), 0, 3);
}

static bool is_encoder(const unit_t *unit)
{
    return slave_mode(unit) >= 1 && slave_mode(unit) <= 3;
}

/* A timer on a divided APB gets twice its clock. */
static void set_rate(unit_t *unit)
{
    enum { EXTERNAL_CLOCK_MODE = 7 };
    tim_t *it = unit->state;
    const bool counts_pulses = is_encoder(unit) || slave_mode(unit) == EXTERNAL_CLOCK_MODE || REG(SMCR) & ECE;
    double hertz = 0;
    REG(ARR) &= widest(unit);
    it->top = REG(ARR);
    if (REG(CR1) & CEN && !counts_pulses && it->top) {
        hertz = MIN(2 * apb_hertz(unit), unit->mcu->hertz) / (it->prescaler + 1);
    }
    ticker_set_rate(&it->ticker, unit->mcu->now, hertz);
}

/* Sets the alarm for the next event that firmware would notice. */
static void update(unit_t *unit)
{
    const tim_t *it = unit->state;
    count(unit);
    set_rate(unit);
    const uint32_t wanted = (it->watched ? UINT32_MAX : REG(DIER)) & ~REG(SR);
    const bool has_new_prescaler = it->prescaler != (REG(PSC) & UINT16_MAX);
    uint64_t ticks = UINT64_MAX;
    if (wanted & UIF || it->dma_waits || has_new_prescaler) {
        ticks = ticks_to_update(unit);
    }
    for (unsigned channel = 0; channel < COMPARES; channel++) {
        if (wanted & ((uint32_t)CC1IF << channel)) {
            ticks = MIN(ticks, ticks_to_compare(unit, channel));
        }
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

static uint32_t count_of(const unit_t *unit)
{
    const tim_t *it = unit->state;
    return REG(CR1) & DIR ? it->top - it->position : it->position;
}

/* CCER has four bits for each channel, of which these are the first two. Channels count from 1. */
enum { CCER_ENABLE, CCER_POLARITY };

static bool has_ccer_bit(const unit_t *unit, unsigned channel, unsigned bit)
{
    return field(REG(CCER), 4 * (channel - 1) + bit, 1);
}

/* The level of a channel's pin, inverted if its CCxP is set. */
static bool input_of(const unit_t *unit, unsigned channel)
{
    return board_level(unit->mcu->board, gpio_input_of(unit, channel)) !=
           has_ccer_bit(unit, channel, CCER_POLARITY);
}

static void step(unit_t *unit, bool down)
{
    tim_t *it = unit->state;
    const uint32_t before = count_of(unit);
    const bool wraps = before == (down ? 0 : it->top);
    if (down) {
        const uint32_t after = wraps ? it->top : (before - 1) & widest(unit);
        it->position = it->top - after;
        REG(CR1) |= DIR;
    } else {
        it->position = wraps ? 0 : (before + 1) & widest(unit);
        REG(CR1) &= ~(uint32_t)DIR;
    }
    if (wraps && !(REG(CR1) & UDIS)) {
        REG(SR) |= UIF;
    }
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
    if (REG(SMCR) & channel) {
        const bool passes_prescaler = it->edges % (it->prescaler + 1) == 0;
        it->edges++;
        if (passes_prescaler) {
            /* The input that leads differs from the other just after its own edge. */
            const bool are_equal = input_of(unit, TI1) == input_of(unit, TI2);
            const bool ti2_leads = channel == TI1 ? are_equal : !are_equal;
            step(unit, ti2_leads);
        }
    }
    if (has_ccer_bit(unit, channel, CCER_ENABLE) && input_of(unit, channel)) {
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
        if (offset != CNT) {
            it->watched = true;
        }
        update(unit);
    }
    if (offset == CNT && it->ticker.tick > 0) {
        mcu_read_counter(unit->mcu, ticker_holds_until(&it->ticker));
    }
    return offset == CNT ? count_of(unit) : REG(offset);
}

/* The ticks so far are counted with the register's old value, before the new one takes effect. */
static void on_write(unit_t *unit, write_t write)
{
    tim_t *it = unit->state;
    const uint32_t value = REG(write.offset);
    REG(write.offset) = write.old;
    count(unit);
    switch (write.offset) {
    case SR: REG(SR) &= value; break;
    case EGR: REG(EGR) = 0; break;
    default: REG(write.offset) = value; break;
    }
    if (is_encoder(unit)) {
        listen(unit);
        if (write.offset == CR1) { /* in encoder mode, DIR is read-only */
            REG(CR1) = (value & ~(uint32_t)DIR) | (write.old & DIR);
        }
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

/* It asks for DMA once in each period, whichever of its events has DMA enabled. */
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

#define TIM_TYPE                                                                                           \
    {                                                                                                      \
        .names = "CR1 CR2 SMCR DIER SR EGR CCMR1 CCMR2 CCER CNT PSC ARR RCR", .state_size = sizeof(tim_t), \
        .reset = reset, .read = on_read, .write = on_write, .ring = ring, .refresh = update,               \
        .requests = requests,                                                                              \
    }
const unit_type_t tim_type = TIM_TYPE;
const unit_type_t tim32_type = TIM_TYPE;
