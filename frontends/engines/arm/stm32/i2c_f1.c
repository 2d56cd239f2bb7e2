/* The I2C master of the F1 and F4 (RM0008, 26.3.3). DR is a buffer in front of the shift register. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { CR1 = 0, CR2 = 4, DR = 0x10, SR1 = 0x14, SR2 = 0x18, CCR = 0x1C };
enum { PE = 1, START = 1 << 8, STOP = 1 << 9, SWRST = 1 << 15 };
enum { ITERREN = 1 << 8, ITEVTEN = 1 << 9, ITBUFEN = 1 << 10, DMAEN = 1 << 11 };
enum { SB = 1, ADDR = 2, BTF = 4, RXNE = 1 << 6, TXE = 1 << 7, AF = 1 << 10, ERRORS = 0xFF00 };
enum { MSL = 1, BUSY = 2, TRA = 4, CCR_DUTY = 1 << 14, CCR_FAST = 1 << 15, BYTE_CYCLES = 9 };

typedef enum { DOING_NOTHING, DOING_START, DOING_ADDRESS, DOING_WRITE, DOING_READ, DOING_STOP } doing_t;

typedef struct {
    i2c_master_t master;
    doing_t doing;
    ps_t started_at;
    bool connected, acknowledged, receiving;
    bool has_byte;   /* in DR, to be sent */
    bool sr1_read;   /* since ADDR was set */
    uint8_t shifter; /* the byte that is being received */
} i2c_t;

/* SCL's low and high times together, in units of the count in CCR. */
static unsigned counts_per_cycle(const unit_t *unit)
{
    if (!(REG(CCR) & CCR_FAST)) {
        return 1 + 1;
    }
    return REG(CCR) & CCR_DUTY ? 16 + 9 : 2 + 1;
}

static ps_t cycle_of(const unit_t *unit)
{
    return cycles_time(counts_per_cycle(unit) * MAX(field(REG(CCR), 0, 12), 1), apb_hertz(unit));
}

static void begin(unit_t *unit, doing_t doing, unsigned cycles)
{
    i2c_t *it = unit->state;
    it->doing = doing;
    unit_set_alarm(unit, unit->mcu->now + cycles * it->master.cycle);
}

/* STOP and START wait for the byte that is on the wire, and what is left in DR is lost. */
static void begin_next(unit_t *unit)
{
    i2c_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    const bool read_has_not_begun = it->receiving && REG(SR1) & ADDR;
    if (REG(CR1) & STOP && REG(SR2) & MSL && !read_has_not_begun) {
        board_i2c_stop(mcu->board, &it->master, mcu->now);
        begin(unit, DOING_STOP, 1);
    } else if (REG(CR1) & START) {
        it->connected = i2c_connect(unit, &it->master, cycle_of(unit));
        it->started_at = mcu->now;
        begin(unit, DOING_START, 1);
    } else if (REG(SR2) & TRA && it->has_byte && !(REG(SR1) & ADDR)) {
        board_i2c_write(mcu->board, &it->master, mcu->now, (uint8_t)REG(DR));
        it->has_byte = false;
        REG(SR1) |= TXE;
        begin(unit, DOING_WRITE, BYTE_CYCLES);
    } else if (it->receiving && !(REG(SR1) & (ADDR | BTF))) {
        it->shifter = board_i2c_read(mcu->board, &it->master, mcu->now);
        begin(unit, DOING_READ, BYTE_CYCLES);
    }
}

static void update(unit_t *unit)
{
    const i2c_t *it = unit->state;
    if (it->doing == DOING_NOTHING && REG(CR1) & PE) {
        begin_next(unit);
    }
    if (!(REG(SR2) & BUSY) && it->doing == DOING_NOTHING) {
        REG(CR1) &= ~(uint32_t)STOP;
    }
    uint32_t events = SB | ADDR | BTF;
    if (REG(CR2) & ITBUFEN) {
        events |= TXE | RXNE;
    }
    unit_interrupt(unit, 0, REG(CR2) & ITEVTEN && REG(SR1) & events);
    unit_interrupt(unit, 1, REG(CR2) & ITERREN && REG(SR1) & ERRORS);
    if (REG(CR2) & DMAEN) {
        mcu_ask_dma(unit->mcu);
    }
}

/* The end of a START or a STOP. Errors stay flagged, and so do bytes that have been received. */
static void end_condition(unit_t *unit, bool start)
{
    i2c_t *it = unit->state;
    REG(SR1) &= it->receiving ? ERRORS | RXNE | BTF : ERRORS;
    if (start) {
        REG(CR1) &= ~(uint32_t)START;
        REG(SR1) |= SB;
        REG(SR2) = MSL | BUSY;
    } else {
        REG(CR1) &= ~(uint32_t)STOP;
        REG(SR2) = 0;
    }
    it->has_byte = it->receiving = false;
}

static void end_address(unit_t *unit)
{
    i2c_t *it = unit->state;
    it->receiving = it->acknowledged && it->shifter & 1;
    it->sr1_read = false;
    REG(SR1) &= ERRORS;
    if (!it->acknowledged) {
        REG(SR1) |= AF;
    } else if (it->receiving) {
        REG(SR1) |= ADDR;
    } else {
        REG(SR1) |= ADDR | TXE;
        REG(SR2) |= TRA;
    }
}

/* If DR is still full, the byte waits in the shift register. */
static void end_read(unit_t *unit)
{
    const i2c_t *it = unit->state;
    if (REG(SR1) & RXNE) {
        REG(SR1) |= BTF;
    } else {
        REG(DR) = it->shifter;
        REG(SR1) |= RXNE;
    }
}

static void ring(unit_t *unit)
{
    i2c_t *it = unit->state;
    if (it->doing == DOING_START || it->doing == DOING_STOP) {
        end_condition(unit, it->doing == DOING_START);
    } else if (it->doing == DOING_ADDRESS) {
        end_address(unit);
    } else if (it->doing == DOING_WRITE && !it->has_byte) {
        REG(SR1) |= BTF;
    } else if (it->doing == DOING_READ) {
        end_read(unit);
    }
    it->doing = DOING_NOTHING;
    update(unit);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    i2c_t *it = unit->state;
    const uint32_t value = REG(offset);
    if (offset == SR1) {
        it->sr1_read = true;
    } else if (offset == SR2 && it->sr1_read && REG(SR1) & ADDR) {
        REG(SR1) &= ~(uint32_t)ADDR;
        mcu_stir(unit->mcu);
        update(unit);
    } else if (offset == DR && REG(SR1) & (RXNE | BTF)) {
        REG(DR) = it->shifter;
        REG(SR1) &= ~(uint32_t)(REG(SR1) & BTF ? BTF : RXNE);
        mcu_stir(unit->mcu);
        update(unit);
    }
    return value;
}

static void write_data(unit_t *unit, uint8_t byte)
{
    i2c_t *it = unit->state;
    it->master.site = unit_sender(unit);
    if (REG(SR1) & SB) {
        it->shifter = byte;
        it->acknowledged = false;
        if (it->connected) {
            it->acknowledged =
                board_i2c_start(unit->mcu->board, &it->master, it->started_at, byte >> 1, byte & 1);
        }
        REG(SR1) &= ~(uint32_t)SB;
        begin(unit, DOING_ADDRESS, BYTE_CYCLES);
    } else {
        it->has_byte = true;
        REG(SR1) &= ~(uint32_t)(TXE | BTF);
    }
}

static void write_control(unit_t *unit)
{
    i2c_t *it = unit->state;
    const uint32_t control = REG(CR1);
    if (control & START) {
        unit_sender(unit);
    }
    if (control & START && !(control & PE)) {
        board_blocked(unit->mcu->board, unit->mcu->now,
                      "%s is told to START, but it is not enabled, so nothing leaves the chip\nset PE in its "
                      "CR1, after enabling its clock",
                      unit->info.name);
    }
    if (control & SWRST || (!(control & PE) && it->doing != DOING_STOP)) {
        board_i2c_stop(unit->mcu->board, &it->master, unit->mcu->now);
        *it = (i2c_t){.doing = DOING_NOTHING};
        REG(SR1) = REG(SR2) = 0;
        REG(CR1) &= ~(uint32_t)(START | STOP);
    }
    if (control & SWRST) {
        unit_reset(unit);
        REG(CR1) = SWRST;
    }
}

static void on_write(unit_t *unit, write_t write)
{
    if (write.offset == DR) {
        write_data(unit, (uint8_t)write.bits);
    } else if (write.offset == CR1) {
        write_control(unit);
    } else if (write.offset == SR1) { /* a zero clears an error, and the other flags are read-only */
        REG(SR1) = write.old & (REG(SR1) | ~(uint32_t)ERRORS);
    } else if (write.offset == SR2) {
        REG(SR2) = write.old;
    }
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    return REG(CR2) & DMAEN && !(REG(SR1) & ADDR) && REG(SR1) & (to_unit ? TXE : RXNE);
}

const unit_type_t i2c_f1_type = {
    .names = "CR1 CR2 OAR1 OAR2 DR SR1 SR2 CCR TRISE",
    .state_size = sizeof(i2c_t),
    .read = on_read,
    .write = on_write,
    .ring = ring,
    .refresh = i2c_pull_up,
    .requests = requests,
};
