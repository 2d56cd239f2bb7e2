/* SIO: the pins' levels, and each processor's divider, FIFO and spinlocks. Also how the second processor
 * starts. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum {
    CPUID = 0,
    GPIO_IN = 4,
    GPIO_HI_IN = 8,
    GPIO_END = 0x30,
    FIFO_ST = 0x50,
    FIFO_WR = 0x54,
    FIFO_RD = 0x58,
    SPINLOCK_ST = 0x5C
};
enum {
    UDIVIDEND = 0x60,
    SDIVIDEND = 0x68,
    QUOTIENT = 0x70,
    REMAINDER = 0x74,
    DIV_CSR = 0x78,
    SPINLOCK0 = 0x100,
    SPINLOCKS_END = 0x180
};
enum {
    FIFO_DEPTH = 8,
    FIFO_VLD = 1,
    FIFO_RDY = 2,
    DIV_READY = 1,
    DIV_DIRTY = 2,
    BOOTSEL_UP = 2,
    LAUNCH_WORDS = 6
};
enum { PSM_FRCE_OFF = 4, PSM_PROC1 = 1 << 16 };

typedef struct {
    uint32_t fifo[FIFO_DEPTH]; /* that it reads */
    unsigned waiting;
    uint32_t operands[2], results[2];
    bool dirty;
} core_t;

typedef struct {
    core_t cores[CPUS_MAX];
    uint32_t launch[LAUNCH_WORDS];
    unsigned launched;
} sio_t;

static unsigned core_number(const unit_t *unit)
{
    return unit->mcu->cpu != unit->mcu->cpus[0];
}

/* ---- The FIFOs ---- */

static void update_fifos(unit_t *unit)
{
    const sio_t *it = unit->state;
    for (unsigned core = 0; core < CPUS_MAX; core++) {
        unit_interrupt(unit, core, it->cores[core].waiting);
    }
    mcu_stir(unit->mcu);
}

static void push(unit_t *unit, unsigned core, uint32_t word)
{
    core_t *it = &((sio_t *)unit->state)->cores[core];
    if (it->waiting < FIFO_DEPTH) {
        it->fifo[it->waiting++] = word;
    }
    update_fifos(unit);
}

static uint32_t pop(unit_t *unit, core_t *it)
{
    const uint32_t word = it->fifo[0];
    it->waiting -= it->waiting > 0;
    memmove(it->fifo, it->fifo + 1, sizeof it->fifo - sizeof *it->fifo);
    update_fifos(unit);
    return word;
}

/* The ROM on the second processor echoes each word, until it has had 0, 0, 1, a vector table, a stack and an
 * entry. */
static void hear_launch(unit_t *unit, uint32_t word)
{
    sio_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    const bool expected = it->launched > 2 ? word != 0 : word == (it->launched == 2);
    it->launched = expected ? it->launched : word == 0;
    it->launch[it->launched] = word;
    it->launched += word == 0 || expected;
    push(unit, 0, word);
    if (it->launched == LAUNCH_WORDS) {
        it->launched = 0;
        if (mcu->cpus[1] || (mcu->cpus[1] = cpu_new(mcu))) {
            cpu_start(mcu->cpus[1], it->launch[3], it->launch[4], it->launch[5]);
        }
    }
}

/* Once it is let go, that ROM empties its FIFO and says so with a zero. */
static void write_psm(unit_t *unit, write_t write)
{
    mcu_t *mcu = unit->mcu;
    unit_t *sio = unit_at(mcu, SIO_BASE);
    if (write.offset == PSM_FRCE_OFF && REG(PSM_FRCE_OFF) & PSM_PROC1 && mcu->cpus[1] &&
        mcu->cpu != mcu->cpus[1]) {
        cpu_turn_off(mcu->cpus[1]);
    } else if (write.offset == PSM_FRCE_OFF && write.old & ~REG(PSM_FRCE_OFF) & PSM_PROC1) {
        ((sio_t *)sio->state)->cores[1].waiting = 0;
        push(sio, 0, 0);
    }
}

/* ---- The divider ---- */

static void divide(core_t *it, bool is_signed)
{
    const int64_t dividend = is_signed ? (int32_t)it->operands[0] : (int64_t)it->operands[0];
    const int64_t divisor = is_signed ? (int32_t)it->operands[1] : (int64_t)it->operands[1];
    it->results[0] = (uint32_t)(divisor ? dividend / divisor : dividend < 0 ? 1 : -1);
    it->results[1] = (uint32_t)(divisor ? dividend % divisor : dividend);
}

/* ---- The registers ---- */

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    core_t *cores = ((sio_t *)unit->state)->cores;
    core_t *it = &cores[core_number(unit)];
    if (offset >= SPINLOCK0 && offset < SPINLOCKS_END) {
        const uint32_t free = ~REG(SPINLOCK_ST) & 1U << (offset - SPINLOCK0) / 4;
        REG(SPINLOCK_ST) |= free;
        return free;
    }
    if (offset >= UDIVIDEND && offset <= REMAINDER) {
        it->dirty &= offset != QUOTIENT;
        return (offset < QUOTIENT ? it->operands : it->results)[offset / 4 % 2];
    }
    switch (offset) {
    case CPUID: return core_number(unit);
    case GPIO_IN: return board_read_port(unit->mcu->board, 0, RP2040_PINS);
    case GPIO_HI_IN: return BOOTSEL_UP;
    case FIFO_ST:
        return (it->waiting ? FIFO_VLD : 0U) |
               (cores[!core_number(unit)].waiting < FIFO_DEPTH ? FIFO_RDY : 0U);
    case FIFO_RD: return pop(unit, it);
    case DIV_CSR: return DIV_READY | (it->dirty ? DIV_DIRTY : 0U);
    default: return REG(offset);
    }
}

/* Each of the two registers is followed by one that sets, one that clears and one that flips. */
static void write_pins(unit_t *unit, write_t write)
{
    const uint32_t target = write.offset & ~0xFU;
    const uint32_t old = write.offset == target ? write.old : REG(target);
    REG(write.offset) = 0;
    REG(target) = (const uint32_t[]){write.bits, old | write.bits, old & ~write.bits,
                                     old ^ write.bits}[write.offset / 4 % 4];
    if (REG(target) != old) {
        pins_update(unit->mcu, REG(target) ^ old);
        unit->mcu->last_write = unit->mcu->now;
        mcu_stir(unit->mcu);
    }
}

static void on_write(unit_t *unit, write_t write)
{
    const cpu_t *second = unit->mcu->cpus[1];
    core_t *it = &((sio_t *)unit->state)->cores[core_number(unit)];
    if (write.offset >= SIO_GPIO_OUT && write.offset < GPIO_END) {
        write_pins(unit, write);
    } else if (write.offset >= SPINLOCK0 && write.offset < SPINLOCKS_END) {
        REG(SPINLOCK_ST) &= ~(1U << (write.offset - SPINLOCK0) / 4);
    } else if (write.offset >= UDIVIDEND && write.offset <= REMAINDER) {
        (write.offset < QUOTIENT ? it->operands : it->results)[write.offset / 4 % 2] = write.bits;
        it->dirty = true;
        write.offset < QUOTIENT ? divide(it, write.offset >= SDIVIDEND) : (void)0;
    } else if (write.offset == FIFO_WR) {
        second && second->state != CPU_OFF ? push(unit, !core_number(unit), write.bits)
                                           : hear_launch(unit, write.bits);
    }
}

const unit_type_t sio_type = {"CPUID GPIO_IN GPIO_HI_IN - - - - - - - - - - - - - - - - - FIFO_ST",
                              sizeof(sio_t),
                              NULL,
                              on_read,
                              on_write,
                              .reports_own_changes = true};
const unit_type_t psm_type = {"FRCE_ON FRCE_OFF WDSEL DONE", .write = write_psm};
