/* DMA. A paced channel is served when the unit that its DREQ names asks. A channel that is paced by something
 * which is not modelled, such as PWM, moves one word in each PACE. The sniffer is left out. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum { READ_ADDR, WRITE_ADDR, TRANS_COUNT, CTRL, CHANNELS = 12, CHANNEL_SIZE = 0x40 };
enum {
    INTR = 0x400,
    INTE0 = 0x404,
    INTF_AFTER_INTE = 4,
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
enum { DATA_SIZE = 2, RING_SIZE = 6, CHAIN_TO = 11, TREQ_SEL = 15 }; /* the lowest bits of fields of CTRL */
enum { UNPACED = 0x3F, WORDS_AT_ONCE = 1 << 14 };

#define PACE (20 * MICROSECOND)

typedef struct {
    uint32_t registers[4];
    uint32_t left;
    ps_t paced_at;
} channel_t;

/* Each channel shows its four registers in four orders. A write to the last of each row starts it. */
/* clang-format off */
static const uint8_t views[] = {
    READ_ADDR, WRITE_ADDR,  TRANS_COUNT, CTRL,
    CTRL,      READ_ADDR,   WRITE_ADDR,  TRANS_COUNT,
    CTRL,      TRANS_COUNT, READ_ADDR,   WRITE_ADDR,
    CTRL,      WRITE_ADDR,  TRANS_COUNT, READ_ADDR,
};
/* clang-format on */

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
    const unsigned in_ring = control & RING_SEL ? WRITE_ADDR : READ_ADDR;
    const unsigned ring_bits = which == in_ring ? field(control, RING_SIZE, 4) : 0;
    const uint32_t moving = ring_bits ? (1U << ring_bits) - 1 : UINT32_MAX;
    if (control & (which == READ_ADDR ? INCR_READ : INCR_WRITE)) {
        it->registers[which] = (it->registers[which] & ~moving) | ((it->registers[which] + size) & moving);
    }
}

static void move_word(mcu_t *mcu, channel_t *it)
{
    const unsigned size = 1U << MIN(field(it->registers[CTRL], DATA_SIZE, 2), 2);
    const uint32_t to = it->registers[WRITE_ADDR] & ~(size - 1);
    const uint32_t word = mcu_load(mcu, it->registers[READ_ADDR] & ~(size - 1), size);
    const bool swaps = it->registers[CTRL] & BSWAP;
    step_address(it, READ_ADDR, size);
    step_address(it, WRITE_ADDR, size);
    it->left--;
    mcu_store(mcu, to, size, swaps ? __builtin_bswap32(word) >> (32 - 8 * size) : word);
}

/* Each of these units has two DREQs: `dreq` asks for a write, and the next number for a read. The ADC has
 * only the second. */
static const struct {
    uint8_t dreq;
    uint32_t base;
} requesters[] = {
    {16, 0x4003C000}, /* SPI0 */
    {18, 0x40040000}, /* SPI1 */
    {20, 0x40034000}, /* UART0 */
    {22, 0x40038000}, /* UART1 */
    {32, 0x40044000}, /* I2C0 */
    {34, 0x40048000}, /* I2C1 */
    {35, 0x4004C000}, /* ADC */
};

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
        mcu->now += mcu->period; /* it takes the bus from the processor */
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
    if (due) {
        it->paced_at = MAX(it->paced_at, mcu->now - MILLISECOND) + PACE;
    }
    unit_set_alarm(unit, MIN(unit->alarm, mcu->now + MIN(it->left, 32) * PACE));
    return due;
}

static void update_interrupts(unit_t *unit)
{
    for (unsigned irq = 0; irq < 2; irq++) {
        const uint32_t enables = INTE0 + irq * IRQ_SIZE;
        REG(enables + INTS_AFTER_INTE) = (REG(INTR) & REG(enables)) | REG(enables + INTF_AFTER_INTE);
        unit_interrupt(unit, irq, REG(enables + INTS_AFTER_INTE));
    }
}

static bool has_words_to_move(const channel_t *it)
{
    return it->registers[CTRL] & EN && it->registers[CTRL] & BUSY && it->left > 0;
}

static void finish_transfer(unit_t *unit, unsigned number)
{
    channel_t *channels = unit->state;
    channel_t *it = &channels[number];
    const unsigned next = field(it->registers[CTRL], CHAIN_TO, 4);
    it->registers[CTRL] &= ~(uint32_t)BUSY;
    if (!(it->registers[CTRL] & IRQ_QUIET)) {
        REG(INTR) |= 1U << number;
    }
    if (next != number && next < CHANNELS) {
        trigger(&channels[next]);
    }
}

/* Channels may start each other for ever. So each call has a budget, and when that is spent they pause for a
 * millisecond. */
static void serve(unit_t *unit)
{
    channel_t *channels = unit->state;
    unsigned budget = WORDS_AT_ONCE;
    for (bool more = true; more && budget > 0;) {
        more = false;
        for (unsigned number = 0; number < CHANNELS && budget > 0; number++) {
            channel_t *it = &channels[number];
            while (has_words_to_move(it) && budget > 1 && is_asked(unit, it)) {
                move_word(unit->mcu, it);
                more = true;
                budget--;
            }
            if (it->registers[CTRL] & BUSY && it->left == 0) {
                finish_transfer(unit, number);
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
    REG(offset) = which == TRANS_COUNT ? it->left : it->registers[which];
    return REG(offset);
}

static void write_channel(unit_t *unit, write_t write)
{
    const unsigned number = write.offset / CHANNEL_SIZE;
    const unsigned place = write.offset % CHANNEL_SIZE / 4;
    const unsigned which = views[place];
    const uint32_t value = REG(write.offset);
    channel_t *it = &((channel_t *)unit->state)[number];
    if (which == CTRL) { /* BUSY and the bits above it cannot be written */
        it->registers[CTRL] = (value & (BUSY - 1)) | (it->registers[CTRL] & BUSY);
    } else {
        it->registers[which] = value;
    }
    for (unsigned view = 0; view < COUNT_OF(views); view++) {
        unit->registers[number * COUNT_OF(views) + view] = it->registers[views[view]];
    }
    /* A zero in a trigger starts nothing. It ends a chain, and a quiet channel then interrupts. */
    const bool is_trigger = place % 4 == 3;
    if (is_trigger && value) {
        trigger(it);
    } else if (is_trigger && it->registers[CTRL] & IRQ_QUIET) {
        REG(INTR) |= 1U << number;
    }
}

static void on_write(unit_t *unit, write_t write)
{
    enum { INTS0 = INTE0 + INTS_AFTER_INTE, INTS1 = INTS0 + IRQ_SIZE };
    channel_t *channels = unit->state;
    if (!unit->mcu->active_dma) {
        unit->site = mcu_site(unit->mcu);
    }
    if (write.offset < CHANNELS * CHANNEL_SIZE) {
        write_channel(unit, write);
    } else if (write.offset == INTR || write.offset == INTS0 || write.offset == INTS1) {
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
    if (!unit->mcu->active_dma) {
        mcu_ask_dma(unit->mcu);
    }
}

const unit_type_t rp2040_dma_type = {
    .state_size = CHANNELS * sizeof(channel_t),
    .read = on_read,
    .write = on_write,
    .ring = ring,
    .serve = serve,
};
