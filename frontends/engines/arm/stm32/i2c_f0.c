/* The I2C master of the F0 and later (RM0091, 26.4.9), which counts a transfer's bytes by itself. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { CR1 = 0, CR2 = 4, TIMINGR = 0x10, ISR = 0x18, ICR = 0x1C, RXDR = 0x24, TXDR = 0x28 };
enum { PE = 1, TCIE = 1 << 6, TXDMAEN = 1 << 14, RXDMAEN = 1 << 15 };
enum { RD_WRN = 1 << 10, START = 1 << 13, STOP = 1 << 14, RELOAD = 1 << 24, AUTOEND = 1 << 25 };
enum {
    TXE = 1,
    TXIS = 2,
    RXNE = 4,
    NACKF = 1 << 4,
    STOPF = 1 << 5,
    TC = 1 << 6,
    TCR = 1 << 7,
    BUSY = 1 << 15
};
enum { SADD_7_BITS = 1, NBYTES = 16 };   /* the lowest bits of fields of CR2 */
enum { SCLL = 0, SCLH = 8, PRESC = 28 }; /* and of TIMINGR */
enum { BYTE_CYCLES = 9 };

/* What filters and rise times add to each cycle, in the reference manual's examples for fast mode. */
#define SYNCHRONISATION (750 * NANOSECOND)

typedef enum { DOING_NOTHING, DOING_ADDRESS, DOING_WRITE, DOING_READ, DOING_STOP } doing_t;

typedef struct {
    i2c_master_t master;
    doing_t doing;
    bool acknowledged, receiving;
    unsigned left; /* bytes that have yet to begin */
    uint8_t shifter;
} i2c_t;

static void begin(unit_t *unit, doing_t doing, unsigned cycles)
{
    i2c_t *it = unit->state;
    it->doing = doing;
    unit_set_alarm(unit, unit->mcu->now + cycles * it->master.cycle);
}

static void begin_address(unit_t *unit)
{
    i2c_t *it = unit->state;
    const uint32_t timing = REG(TIMINGR);
    const unsigned low_and_high = field(timing, SCLL, 8) + field(timing, SCLH, 8) + 2;
    const unsigned clocks = low_and_high * (field(timing, PRESC, 4) + 1);
    const ps_t cycle = cycles_time(clocks, rcc_i2c_hertz(unit)) + SYNCHRONISATION;
    it->receiving = REG(CR2) & RD_WRN;
    it->left = field(REG(CR2), NBYTES, 8);
    if (i2c_connect(unit, &it->master, cycle)) {
        const uint8_t address = (uint8_t)field(REG(CR2), SADD_7_BITS, 7);
        it->acknowledged =
            board_i2c_start(unit->mcu->board, &it->master, unit->mcu->now, address, it->receiving);
    } else {
        it->acknowledged = false;
    }
    REG(ISR) = (REG(ISR) & ~(uint32_t)TC) | BUSY;
    begin(unit, DOING_ADDRESS, 1 + BYTE_CYCLES);
}

static void begin_next(unit_t *unit)
{
    i2c_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    const bool counted_out = it->left == 0 && !(REG(CR2) & RELOAD);
    const bool is_busy = REG(ISR) & BUSY;
    const bool may_restart = it->acknowledged && REG(ISR) & TC;
    const bool must_stop = !it->acknowledged || REG(CR2) & STOP || (counted_out && REG(CR2) & AUTOEND);
    if (REG(CR2) & START && (!is_busy || may_restart)) {
        begin_address(unit);
    } else if (!is_busy) {
        REG(CR2) &= ~(uint32_t)STOP;
    } else if (must_stop) {
        board_i2c_stop(mcu->board, &it->master, mcu->now);
        REG(ISR) &= ~(uint32_t)(TC | TCR);
        begin(unit, DOING_STOP, 1);
    } else if (it->left == 0) {
        REG(ISR) |= counted_out ? TC : TCR;
    } else if (it->receiving && !(REG(ISR) & RXNE)) {
        it->shifter = board_i2c_read(mcu->board, &it->master, mcu->now);
        it->left--;
        begin(unit, DOING_READ, BYTE_CYCLES);
    } else if (!it->receiving && !(REG(ISR) & TXE)) {
        board_i2c_write(mcu->board, &it->master, mcu->now, (uint8_t)REG(TXDR));
        it->left--;
        REG(ISR) |= TXE;
        begin(unit, DOING_WRITE, BYTE_CYCLES);
    }
}

static void update(unit_t *unit)
{
    const i2c_t *it = unit->state;
    if (it->doing == DOING_NOTHING && REG(CR1) & PE) {
        begin_next(unit);
    }
    const bool is_sending = REG(ISR) & BUSY && !it->receiving && it->acknowledged;
    const bool is_at_data = it->doing == DOING_NOTHING || it->doing == DOING_WRITE;
    const bool wants_byte = is_sending && is_at_data && REG(ISR) & TXE && it->left > 0;
    REG(ISR) = (REG(ISR) & ~(uint32_t)TXIS) | (wants_byte ? TXIS : 0);
    /* These four flags have their interrupt enables at the same bits of CR1. */
    uint32_t enabled = REG(CR1) & (TXIS | RXNE | NACKF | STOPF);
    if (REG(CR1) & TCIE) {
        enabled |= TC | TCR;
    }
    unit_interrupt(unit, 0, REG(ISR) & enabled);
    if (REG(CR1) & (TXDMAEN | RXDMAEN)) {
        mcu_ask_dma(unit->mcu);
    }
}

static void ring(unit_t *unit)
{
    i2c_t *it = unit->state;
    if (it->doing == DOING_ADDRESS) {
        REG(CR2) &= ~(uint32_t)START;
        if (!it->acknowledged) {
            REG(ISR) |= NACKF;
        }
    } else if (it->doing == DOING_READ) {
        REG(RXDR) = it->shifter;
        REG(ISR) |= RXNE;
    } else if (it->doing == DOING_STOP) {
        REG(CR2) &= ~(uint32_t)STOP;
        REG(ISR) = (REG(ISR) & ~(uint32_t)BUSY) | STOPF;
    }
    it->doing = DOING_NOTHING;
    update(unit);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    const uint32_t value = REG(offset);
    if (offset == RXDR && REG(ISR) & RXNE) {
        REG(ISR) &= ~(uint32_t)RXNE;
        mcu_stir(unit->mcu);
        update(unit);
    }
    return value;
}

static void reset(unit_t *unit)
{
    i2c_t *it = unit->state;
    board_i2c_stop(unit->mcu->board, &it->master, unit->mcu->now);
    it->doing = DOING_NOTHING;
    REG(ISR) = TXE;
    REG(CR2) &= ~(uint32_t)(START | STOP);
}

/* Writing a zero to START or STOP does not take it back. */
static void write_cr2(unit_t *unit, write_t write)
{
    i2c_t *it = unit->state;
    REG(CR2) |= write.old & (START | STOP);
    if (write.bits & START) {
        it->master.site = unit_sender(unit);
    }
    if (write.bits & START && !(REG(CR1) & PE)) {
        board_blocked(unit->mcu->board, unit->mcu->now,
                      "%s is told to START, but it is not enabled, so nothing leaves the chip\nset PE in its "
                      "CR1, after enabling its clock",
                      unit->info.name);
    }
    if (REG(ISR) & TCR && field(REG(CR2), NBYTES, 8)) {
        it->left = field(REG(CR2), NBYTES, 8);
        REG(ISR) &= ~(uint32_t)TCR;
    }
}

static void on_write(unit_t *unit, write_t write)
{
    i2c_t *it = unit->state;
    switch (write.offset) {
    case CR2: write_cr2(unit, write); break;
    case ISR: REG(ISR) = write.old | (write.bits & TXE); break;
    case ICR:
        REG(ISR) &= ~(write.bits & (NACKF | STOPF));
        REG(ICR) = 0;
        break;
    case TXDR:
        it->master.site = unit_sender(unit);
        if (!(REG(ISR) & TXE)) { /* it is still full, so the new byte is lost */
            REG(TXDR) = write.old;
        }
        REG(ISR) &= ~(uint32_t)TXE;
        break;
    default: break;
    }
    if (!(REG(CR1) & PE)) {
        reset(unit);
    }
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    return REG(CR1) & (to_unit ? TXDMAEN : RXDMAEN) && REG(ISR) & (to_unit ? TXIS : RXNE);
}

const unit_type_t i2c_f0_type = {
    .names = "CR1 CR2 OAR1 OAR2 TIMINGR TIMEOUTR ISR ICR PECR RXDR TXDR",
    .state_size = sizeof(i2c_t),
    .reset = reset,
    .read = on_read,
    .write = on_write,
    .ring = ring,
    .refresh = i2c_pull_up,
    .requests = requests,
};
