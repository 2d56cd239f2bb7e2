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
    unsigned launched; /* how many words of `launch` have come */
} sio_t;

static unsigned core_number(const unit_t *unit)
{
    return unit->mcu->cpu == unit->mcu->cpus[0] ? 0 : 1;
}

static unsigned other_core(const unit_t *unit)
{
    return 1 - core_number(unit);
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
    if (it->waiting > 0) {
        it->waiting--;
    }
    memmove(it->fifo, it->fifo + 1, sizeof it->fifo - sizeof *it->fifo);
    update_fifos(unit);
    return word;
}

/* The second processor is launched by the words 0, 0, 1, and then its vector table, stack and entry. */
enum { LAUNCH_VECTORS = 3, LAUNCH_STACK, LAUNCH_ENTRY };

static bool fits_launch(unsigned place, uint32_t word)
{
    static const uint32_t opening[LAUNCH_VECTORS] = {0, 0, 1};
    return place < LAUNCH_VECTORS ? word == opening[place] : word != 0;
}

/* Until it is launched, the ROM on the second processor echoes each word. */
static void hear_launch(unit_t *unit, uint32_t word)
{
    sio_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    if (fits_launch(it->launched, word)) {
        it->launch[it->launched++] = word;
    } else if (word == 0) {
        it->launched = 2; /* a stray zero counts as both of the opening zeros */
    } else {
        it->launched = 0;
    }
    push(unit, 0, word);
    if (it->launched == LAUNCH_WORDS) {
        it->launched = 0;
        if (!mcu->cpus[1]) {
            mcu->cpus[1] = cpu_new(mcu);
        }
        if (mcu->cpus[1]) {
            cpu_start(mcu->cpus[1], it->launch[LAUNCH_VECTORS], it->launch[LAUNCH_STACK],
                      it->launch[LAUNCH_ENTRY]);
        }
    }
}

/* When the second processor leaves reset, its ROM empties its FIFO and sends a zero to the first. */
static void write_psm(unit_t *unit, write_t write)
{
    mcu_t *mcu = unit->mcu;
    unit_t *sio = unit_at(mcu, SIO_BASE);
    if (write.offset != PSM_FRCE_OFF) {
        return;
    }
    const bool is_forced_off = REG(PSM_FRCE_OFF) & PSM_PROC1;
    const bool was_forced_off = write.old & PSM_PROC1;
    if (is_forced_off && mcu->cpus[1] && mcu->cpu != mcu->cpus[1]) {
        cpu_turn_off(mcu->cpus[1]);
    } else if (was_forced_off && !is_forced_off) {
        ((sio_t *)sio->state)->cores[1].waiting = 0;
        push(sio, 0, 0);
    }
}

/* ---- The divider ---- */

static void divide(core_t *it, bool is_signed)
{
    const int64_t dividend = is_signed ? (int32_t)it->operands[0] : (int64_t)it->operands[0];
    const int64_t divisor = is_signed ? (int32_t)it->operands[1] : (int64_t)it->operands[1];
    if (divisor == 0) {
        it->results[0] = (uint32_t)(dividend < 0 ? 1 : -1);
        it->results[1] = (uint32_t)dividend;
    } else {
        it->results[0] = (uint32_t)(dividend / divisor);
        it->results[1] = (uint32_t)(dividend % divisor);
    }
}

/* The registers are in pairs: the unsigned operands, the same two as signed, and the results. */
static uint32_t *divider_register(core_t *it, uint32_t offset)
{
    uint32_t *pair = offset < QUOTIENT ? it->operands : it->results;
    return &pair[offset / 4 % 2];
}

static uint32_t spinlock_bit(uint32_t offset)
{
    return 1U << ((offset - SPINLOCK0) / 4);
}

/* ---- The registers ---- */

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    core_t *cores = ((sio_t *)unit->state)->cores;
    core_t *it = &cores[core_number(unit)];
    if (offset >= SPINLOCK0 && offset < SPINLOCKS_END) {
        const uint32_t claimed = ~REG(SPINLOCK_ST) & spinlock_bit(offset);
        REG(SPINLOCK_ST) |= claimed;
        return claimed;
    }
    if (offset >= UDIVIDEND && offset <= REMAINDER) {
        if (offset == QUOTIENT) {
            it->dirty = false;
        }
        return *divider_register(it, offset);
    }
    switch (offset) {
    case CPUID: return core_number(unit);
    case GPIO_IN: return board_read_port(unit->mcu->board, 0, RP2040_PINS);
    case GPIO_HI_IN: return BOOTSEL_UP;
    case FIFO_ST:
        return (it->waiting ? FIFO_VLD : 0U) | (cores[other_core(unit)].waiting < FIFO_DEPTH ? FIFO_RDY : 0U);
    case FIFO_RD: return pop(unit, it);
    case DIV_CSR: return DIV_READY | (it->dirty ? DIV_DIRTY : 0U);
    default: return REG(offset);
    }
}

/* GPIO_OUT and GPIO_OE are each followed by a register that sets bits, one that clears them and one that
 * flips them. */
static void write_pins(unit_t *unit, write_t write)
{
    enum { PLAIN = 0, SET = 4, CLEAR = 8 };
    const uint32_t target = write.offset & ~0xFU;
    const uint32_t old = write.offset == target ? write.old : REG(target);
    REG(write.offset) = 0;
    switch (write.offset - target) {
    case PLAIN: REG(target) = write.bits; break;
    case SET: REG(target) = old | write.bits; break;
    case CLEAR: REG(target) = old & ~write.bits; break;
    default: REG(target) = old ^ write.bits; break;
    }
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
        REG(SPINLOCK_ST) &= ~spinlock_bit(write.offset);
    } else if (write.offset >= UDIVIDEND && write.offset <= REMAINDER) {
        *divider_register(it, write.offset) = write.bits;
        it->dirty = true;
        if (write.offset < QUOTIENT) {
            divide(it, write.offset >= SDIVIDEND);
        }
    } else if (write.offset == FIFO_WR) {
        if (second && second->state != CPU_OFF) {
            push(unit, other_core(unit), write.bits);
        } else {
            hear_launch(unit, write.bits);
        }
    }
}

const unit_type_t sio_type = {
    .names = "CPUID GPIO_IN GPIO_HI_IN - - - - - - - - - - - - - - - - - FIFO_ST",
    .state_size = sizeof(sio_t),
    .read = on_read,
    .write = on_write,
    .reports_own_changes = true,
};
const unit_type_t psm_type = {"FRCE_ON FRCE_OFF WDSEL DONE", .write = write_psm};
