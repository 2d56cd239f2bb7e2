/* DMA. A paced channel is served when the unit that it writes or reads asks. One whose unit never asks, such
 * as PWM, moves a word in every PACE. The sniffer is left out. */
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
enum { UNPACED = 0x3F, WORDS_AT_ONCE = 1 << 14 };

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

static bool is_asked(unit_t *unit, channel_t *it)
{
    mcu_t *mcu = unit->mcu;
    const bool to_unit = it->registers[WRITE_ADDR] >= UNITS_BASE;
    const uint32_t address = it->registers[to_unit ? WRITE_ADDR : READ_ADDR];
    if (field(it->registers[CTRL], 15, 6) == UNPACED) {
        mcu->now += mcu->period; /* it takes the bus */
        return true;
    }
    unit_t *other = address >= UNITS_BASE ? unit_at(mcu, address) : unit;
    const unit_type_t *type = other->info.type;
    if (type && type->requests && (type != &pio_type || !to_unit)) {
        return unit_is_clocked(other) && type->requests(other, to_unit);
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
                next != number &&next < CHANNELS ? trigger(&channels[next]) : (void)0;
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
            channels[number].registers[CTRL] &=
                write.offset == CHAN_ABORT && write.bits >> number & 1 ? ~(uint32_t)BUSY : UINT32_MAX;
            write.offset == MULTI_CHAN_TRIGGER &&write.bits >> number & 1 ? trigger(&channels[number])
                                                                          : (void)0;
        }
        REG(write.offset) = 0;
    }
    if (!unit->mcu->moving) {
        mcu_ask_dma(unit->mcu);
    }
}

const unit_type_t rp2040_dma_type = {
    NULL, CHANNELS * sizeof(channel_t), NULL, on_read, on_write, ring, .serve = serve};
