/* DMA. A paced channel is served when the unit that its DREQ names asks. One that is paced by something which
 * is not modelled, such as PWM, moves a word in every PACE. The sniffer is left out. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum { READ_ADDR, WRITE_ADDR, TRANS_COUNT, CTRL, CHANNELS = 12, CHANNEL_SIZE = 0x40 };
enum {
    INTR = 0x400,
    INTE0 = 0x404,
    INTS_AFTER_INTE = 8,
    IRQ_SIZE = 0x10,
    MULTI_CHAN_TRIGGER = 0x430,
    CHAN_ABORT = 0x444
};
enum {
    EN = 1,
    INCR_READ = 16,
    INCR_WRITE = 32,
    RING_SEL = 1 << 10,
    IRQ_QUIET = 1 << 21,
    BSWAP = 1 << 22,
    BUSY = 1 << 24
};
enum { TREQ_SEL = 15, UNPACED = 0x3F, WORDS_AT_ONCE = 1 << 14 };

#define PACE (20 * MICROSECOND)

typedef struct {
    uint32_t registers[4];
    uint32_t left;
    ps_t paced_at;
} channel_t;

/* Each channel shows its four registers in four orders. The last of each starts it. */
static const uint8_t views[] = {READ_ADDR,  WRITE_ADDR,  TRANS_COUNT, CTRL,        CTRL,      READ_ADDR,
                                WRITE_ADDR, TRANS_COUNT, CTRL,        TRANS_COUNT, READ_ADDR, WRITE_ADDR,
                                CTRL,       WRITE_ADDR,  TRANS_COUNT, READ_ADDR};

static void trigger(channel_t *it)
{
    if (it->registers[CTRL] & EN && !(it->registers[CTRL] & BUSY)) {
        it->registers[CTRL] |= BUSY;
        it->left = it->registers[TRANS_COUNT];
    }
}

static void step_address(channel_t *it, unsigned which, unsigned size)
{
    const uint32_t control = it->registers[CTRL];
    const unsigned ring = (control & RING_SEL ? WRITE_ADDR : READ_ADDR) == which ? field(control, 6, 4) : 0;
    const uint32_t moving = ring ? (1U << ring) - 1 : UINT32_MAX;
    if (control & (which == READ_ADDR ? INCR_READ : INCR_WRITE)) {
        it->registers[which] = (it->registers[which] & ~moving) | ((it->registers[which] + size) & moving);
    }
}

static void move_word(mcu_t *mcu, channel_t *it)
{
    const unsigned size = 1U << MIN(field(it->registers[CTRL], 2, 2), 2);
    const uint32_t to = it->registers[WRITE_ADDR] & ~(size - 1);
    const uint32_t word = mcu_load(mcu, it->registers[READ_ADDR] & ~(size - 1), size);
    const bool swaps = it->registers[CTRL] & BSWAP;
    step_address(it, READ_ADDR, size);
    step_address(it, WRITE_ADDR, size);
    it->left--;
    mcu_store(mcu, to, size, swaps ? __builtin_bswap32(word) >> (32 - 8 * size) : word);
}

/* Each has one DREQ to be written, and the next to be read. The ADC has only the second. */
static const struct {
    uint8_t dreq;
    uint32_t base;
} requesters[] = {{16, 0x4003C000}, {18, 0x40040000}, {20, 0x40034000}, {22, 0x40038000},
                  {32, 0x40044000}, {34, 0x40048000}, {35, 0x4004C000}};

static bool is_asked_by(unit_t *unit, const channel_t *it, unit_t *requester, bool to_unit)
{
    mcu_t *mcu = unit->mcu;
    const uint32_t address = it->registers[to_unit ? WRITE_ADDR : READ_ADDR];
    const bool asks = unit_is_clocked(requester) && requester->info.type->requests(requester, to_unit);
    if (!asks && address >= UNITS_BASE && unit_at(mcu, address) != requester) {
        board_blocked(
            mcu->board, mcu->now,
            "a DMA channel works on %s, but is paced by the DREQ of %s\ngive it the DREQ of its own unit",
            unit_at(mcu, address)->info.name, requester->info.name);
    }
    return asks;
}

static bool is_asked(unit_t *unit, channel_t *it)
{
    enum { PIO_DREQS = 16, PIO_RX = 4 };
    mcu_t *mcu = unit->mcu;
    const unsigned dreq = field(it->registers[CTRL], TREQ_SEL, 6);
    if (dreq == UNPACED) {
        mcu->now += mcu->period; /* it takes the bus */
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(requesters); i++) {
        if (dreq - requesters[i].dreq < 2) {
            return is_asked_by(unit, it, unit_at(mcu, requesters[i].base), dreq == requesters[i].dreq);
        }
    }
    if (dreq < PIO_DREQS && dreq & PIO_RX) {
        return false;
    }
    const bool due = it->paced_at <= mcu->now;
    it->paced_at = due ? MAX(it->paced_at, mcu->now - MILLISECOND) + PACE : it->paced_at;
    unit_set_alarm(unit, MIN(unit->alarm, mcu->now + MIN(it->left, 32) * PACE));
    return due;
}

static void update_interrupts(unit_t *unit)
{
    for (unsigned irq = 0; irq < 2; irq++) {
        const uint32_t enables = INTE0 + irq * IRQ_SIZE;
        REG(enables + INTS_AFTER_INTE) = (REG(INTR) & REG(enables)) | REG(enables + 4);
        unit_interrupt(unit, irq, REG(enables + INTS_AFTER_INTE));
    }
}

/* Channels that start each other for ever are made to pause. */
static void serve(unit_t *unit)
{
    channel_t *channels = unit->state;
    unsigned budget = WORDS_AT_ONCE;
    for (bool more = true; more && budget > 0;) {
        more = false;
        for (unsigned number = 0; number < CHANNELS && budget > 0; number++) {
            channel_t *it = &channels[number];
            const uint32_t running = EN | BUSY;
            for (; (it->registers[CTRL] & running) == running && it->left && budget > 1 && is_asked(unit, it);
                 budget--) {
                move_word(unit->mcu, it);
                more = true;
            }
            if (it->registers[CTRL] & BUSY && it->left == 0) {
                const unsigned next = field(it->registers[CTRL], 11, 4);
                it->registers[CTRL] &= ~(uint32_t)BUSY;
                REG(INTR) |= it->registers[CTRL] & IRQ_QUIET ? 0 : 1U << number;
                if (next != number && next < CHANNELS) {
                    trigger(&channels[next]);
                }
                more = true;
                budget--;
            }
        }
    }
    if (budget <= 1) {
        unit->mcu->dma_asked = false;
        unit_set_alarm(unit, unit->mcu->now + MILLISECOND);
    }
    update_interrupts(unit);
}

static void ring(unit_t *unit)
{
    mcu_ask_dma(unit->mcu);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    if (offset >= CHANNELS * CHANNEL_SIZE) {
        return REG(offset);
    }
    const channel_t *it = &((const channel_t *)unit->state)[offset / CHANNEL_SIZE];
    const unsigned which = views[offset % CHANNEL_SIZE / 4];
    return REG(offset) = which == TRANS_COUNT ? it->left : it->registers[which];
}

/* A zero starts nothing, and ends a chain that was quiet. */
static void write_channel(unit_t *unit, write_t write)
{
    channel_t *it = &((channel_t *)unit->state)[write.offset / CHANNEL_SIZE];
    const unsigned which = views[write.offset % CHANNEL_SIZE / 4];
    const uint32_t value = REG(write.offset);
    it->registers[which] = which == CTRL ? (value & (BUSY - 1)) | (it->registers[CTRL] & BUSY) : value;
    for (unsigned view = 0; view < COUNT_OF(views); view++) {
        unit->registers[write.offset / CHANNEL_SIZE * COUNT_OF(views) + view] = it->registers[views[view]];
    }
    if (write.offset % 16 == 12 && value) {
        trigger(it);
    } else if (write.offset % 16 == 12 && it->registers[CTRL] & IRQ_QUIET) {
        REG(INTR) |= 1U << write.offset / CHANNEL_SIZE;
    }
}

static void on_write(unit_t *unit, write_t write)
{
    channel_t *channels = unit->state;
    unit->site = unit->mcu->moving ? unit->site : mcu_site(unit->mcu);
    if (write.offset < CHANNELS * CHANNEL_SIZE) {
        write_channel(unit, write);
    } else if (write.offset == INTR ||
               (write.offset < INTR + 2 * IRQ_SIZE && write.offset % IRQ_SIZE == 12)) {
        REG(write.offset) = write.old;
        REG(INTR) &= ~write.bits;
    } else if (write.offset == MULTI_CHAN_TRIGGER || write.offset == CHAN_ABORT) {
        for (unsigned number = 0; number < CHANNELS; number++) {
            if (field(write.bits, number, 1) && write.offset == CHAN_ABORT) {
                channels[number].registers[CTRL] &= ~(uint32_t)BUSY;
            } else if (field(write.bits, number, 1)) {
                trigger(&channels[number]);
            }
        }
        REG(write.offset) = 0;
    }
    if (!unit->mcu->moving) {
        mcu_ask_dma(unit->mcu);
    }
}

const unit_type_t rp2040_dma_type = {
    NULL, CHANNELS * sizeof(channel_t), NULL, on_read, on_write, ring, .serve = serve};
