/* The I2C master (Synopsys DW_apb_i2c), which works through a FIFO of commands. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum {
    CON = 0,
    TAR = 4,
    DATA_CMD = 0x10,
    SS_SCL_HCNT = 0x14,
    FS_SCL_HCNT = 0x1C,
    INTR_STAT = 0x2C,
    INTR_MASK = 0x30
};
enum {
    RAW_INTR_STAT = 0x34,
    RX_TL = 0x38,
    TX_TL = 0x3C,
    CLR_INTR = 0x40,
    CLR_TX_ABRT = 0x54,
    CLR_STOP_DET = 0x60,
    CLR_START_DET = 0x64
};
enum {
    ENABLE = 0x6C,
    STATUS = 0x70,
    TXFLR = 0x74,
    RXFLR = 0x78,
    TX_ABRT_SOURCE = 0x80,
    DMA_CR = 0x88,
    ENABLE_STATUS = 0x9C,
    FS_SPKLEN = 0xA0,
    COMP_TYPE = 0xFC
};
enum {
    CMD_READ = 1 << 8,
    CMD_STOP = 1 << 9,
    CMD_RESTART = 1 << 10,
    TX_EMPTY_CTRL = 1 << 8,
    ENABLE_ON = 1,
    ENABLE_ABORT = 2
};
enum {
    RX_FULL = 4,
    TX_EMPTY = 16,
    TX_ABRT = 64,
    STOP_DET = 1 << 9,
    START_DET = 1 << 10,
    ABRT_7B_ADDR_NOACK = 1,
    ABRT_USER = 1 << 16
};
enum { ACTIVITY = 1, TFNF = 2, TFE = 4, RFNE = 8, MST_ACTIVITY = 32 }; /* in STATUS */
enum { RDMAE = 1, TDMAE = 2 };                                         /* in DMA_CR */
enum { FIFO_DEPTH = 16, BYTE_CYCLES = 9 };

/* The pins that can be I2C0's SDA. Its SCL is on the next ones up, and I2C1's two follow. */
#define SDA_PINS 0x11111111U

typedef enum { DOING_NOTHING, DOING_ADDRESS, DOING_BYTE, DOING_STOP } doing_t;

typedef struct {
    i2c_master_t master;
    doing_t doing;
    struct {
        uint16_t bits;
        uint64_t site;
    } commands[FIFO_DEPTH];
    uint8_t replies[FIFO_DEPTH];
    unsigned command_count, reply_count;
    uint32_t command; /* that is under way */
    bool open, acknowledged, reading, stops;
} i2c_t;

/* One cycle of SCL, by the datasheet's sum but without rise times. Each LCNT follows its HCNT. */
static ps_t cycle_of(const unit_t *unit)
{
    const bool is_standard_speed = field(REG(CON), 1, 2) == 1;
    const uint32_t hcnt = is_standard_speed ? SS_SCL_HCNT : FS_SCL_HCNT;
    const uint32_t high = field(REG(hcnt), 0, 16);
    const uint32_t low = field(REG(hcnt + 4), 0, 16);
    return cycles_time(high + low + field(REG(FS_SPKLEN), 0, 8) + 8, unit->mcu->bus_hertz[CLK_SYS]);
}

static void begin(unit_t *unit, doing_t doing, unsigned cycles)
{
    i2c_t *it = unit->state;
    it->doing = doing;
    unit_set_alarm(unit, unit->mcu->now + cycles * it->master.cycle);
}

static void begin_address(unit_t *unit)
{
    i2c_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    const uint32_t sda_pins = SDA_PINS << 2 * unit_number(unit);
    const uint32_t scl_pins = sda_pins << 1;
    it->master.sda = pins_find(mcu, sda_pins, FUNCTION_I2C);
    it->master.scl = pins_find(mcu, scl_pins, FUNCTION_I2C);
    it->master.cycle = cycle_of(unit);
    it->open = true;
    it->reading = it->commands[0].bits & CMD_READ;
    it->commands[0].bits &= (uint16_t)~CMD_RESTART;
    REG(RAW_INTR_STAT) |= START_DET;
    it->acknowledged = false;
    if (it->master.scl == NO_LINE) {
        pins_report_none(unit, scl_pins, "SCL", "I2C");
    } else if (it->master.sda == NO_LINE) {
        pins_report_none(unit, sda_pins, "SDA", "I2C");
    } else {
        it->acknowledged =
            board_i2c_start(mcu->board, &it->master, mcu->now, (uint8_t)field(REG(TAR), 0, 7), it->reading);
    }
    begin(unit, DOING_ADDRESS, 1 + BYTE_CYCLES);
}

static void begin_next(unit_t *unit)
{
    i2c_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    const uint32_t command = it->commands[0].bits;
    const bool reads = command & CMD_READ;
    it->master.site = it->commands[0].site;
    if (it->stops) {
        board_i2c_stop(mcu->board, &it->master, mcu->now);
        begin(unit, DOING_STOP, 1);
    } else if (it->command_count == 0) {
        return;
    } else if (!it->open || command & CMD_RESTART || reads != it->reading) {
        begin_address(unit);
    } else {
        it->command = command;
        it->stops = command & CMD_STOP;
        it->command_count--;
        memmove(it->commands, it->commands + 1, it->command_count * sizeof *it->commands);
        if (it->reading) {
            it->command = CMD_READ | board_i2c_read(mcu->board, &it->master, mcu->now);
        } else {
            board_i2c_write(mcu->board, &it->master, mcu->now, (uint8_t)command);
        }
        begin(unit, DOING_BYTE, BYTE_CYCLES);
    }
}

static bool is_enabled(const unit_t *unit)
{
    return REG(ENABLE) & ENABLE_ON;
}

static uint32_t status_of(const i2c_t *it)
{
    uint32_t status = 0;
    if (it->open) {
        status |= ACTIVITY | MST_ACTIVITY;
    }
    if (it->command_count < FIFO_DEPTH) {
        status |= TFNF;
    }
    if (it->command_count == 0) {
        status |= TFE;
    }
    if (it->reply_count > 0) {
        status |= RFNE;
    }
    return status;
}

static void update(unit_t *unit)
{
    const i2c_t *it = unit->state;
    if (it->doing == DOING_NOTHING) {
        begin_next(unit);
    }
    const bool waits_for_byte = REG(CON) & TX_EMPTY_CTRL && it->doing == DOING_BYTE;
    REG(RAW_INTR_STAT) &= ~(uint32_t)(TX_EMPTY | RX_FULL);
    if (is_enabled(unit) && it->command_count <= REG(TX_TL) && !waits_for_byte) {
        REG(RAW_INTR_STAT) |= TX_EMPTY;
    }
    if (it->reply_count > REG(RX_TL)) {
        REG(RAW_INTR_STAT) |= RX_FULL;
    }
    REG(INTR_STAT) = REG(RAW_INTR_STAT) & REG(INTR_MASK);
    REG(TXFLR) = it->command_count;
    REG(RXFLR) = it->reply_count;
    REG(ENABLE_STATUS) = is_enabled(unit);
    REG(STATUS) = status_of(it);
    unit_interrupt(unit, 0, REG(INTR_STAT));
    if (REG(DMA_CR)) {
        mcu_ask_dma(unit->mcu);
    }
}

static void abort_transfer(unit_t *unit, uint32_t source)
{
    i2c_t *it = unit->state;
    it->command_count = 0;
    it->stops = it->open;
    REG(RAW_INTR_STAT) |= TX_ABRT;
    REG(TX_ABRT_SOURCE) = source;
}

static void ring(unit_t *unit)
{
    i2c_t *it = unit->state;
    if (it->doing == DOING_ADDRESS && !it->acknowledged) {
        abort_transfer(unit, ABRT_7B_ADDR_NOACK);
    } else if (it->doing == DOING_BYTE && it->command & CMD_READ && it->reply_count < FIFO_DEPTH) {
        it->replies[it->reply_count++] = (uint8_t)it->command;
    } else if (it->doing == DOING_STOP) {
        it->open = it->stops = false;
        REG(RAW_INTR_STAT) |= STOP_DET;
    }
    it->doing = DOING_NOTHING;
    update(unit);
}

/* Reading a CLR register gives the flag that it clears, which the SDK relies on to see an absent device. */
static uint32_t read_and_clear(unit_t *unit, uint32_t flags)
{
    if (!(REG(RAW_INTR_STAT) & flags)) {
        return 0;
    }
    REG(RAW_INTR_STAT) &= ~flags;
    if (flags & TX_ABRT) {
        REG(TX_ABRT_SOURCE) = 0;
    }
    mcu_stir(unit->mcu);
    update(unit);
    return 1;
}

static uint32_t read_reply(unit_t *unit)
{
    i2c_t *it = unit->state;
    const uint8_t reply = it->replies[0];
    if (it->reply_count > 0) {
        it->reply_count--;
        memmove(it->replies, it->replies + 1, it->reply_count);
        mcu_stir(unit->mcu);
        update(unit);
    }
    return reply;
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    switch (offset) {
    case DATA_CMD: return read_reply(unit);
    case CLR_INTR: return read_and_clear(unit, TX_ABRT | STOP_DET | START_DET);
    case CLR_TX_ABRT: return read_and_clear(unit, TX_ABRT);
    case CLR_STOP_DET: return read_and_clear(unit, STOP_DET);
    case CLR_START_DET: return read_and_clear(unit, START_DET);
    default: return REG(offset);
    }
}

static void on_write(unit_t *unit, write_t write)
{
    i2c_t *it = unit->state;
    const bool takes_commands =
        is_enabled(unit) && !(REG(RAW_INTR_STAT) & TX_ABRT) && it->command_count < FIFO_DEPTH;
    if (write.offset == DATA_CMD && takes_commands) {
        it->commands[it->command_count].bits = (uint16_t)write.bits;
        it->commands[it->command_count].site = unit_sender(unit);
        it->command_count++;
    } else if (write.offset == ENABLE && write.bits & ENABLE_ABORT) {
        REG(ENABLE) &= ~(uint32_t)ENABLE_ABORT;
        abort_transfer(unit, ABRT_USER);
    } else if (write.offset == ENABLE && !is_enabled(unit)) {
        it->command_count = it->reply_count = 0;
    } else if (write.offset == TAR && is_enabled(unit) && REG(TAR) != write.old) {
        REG(TAR) = write.old;
        board_blocked(unit->mcu->board, unit->mcu->now,
                      "the address in %s->TAR is written while the unit is enabled, so it stays %02X\nclear "
                      "ENABLE first, and set it again after",
                      unit->info.name, field(REG(TAR), 0, 7));
    } else if (write.offset == RAW_INTR_STAT || write.offset == TX_ABRT_SOURCE) {
        REG(write.offset) = write.old;
    }
    update(unit);
}

static void reset(unit_t *unit)
{
    REG(CON) = 0x65;
    REG(TAR) = 0x55;
    REG(COMP_TYPE) = 0x44570140;
    REG(INTR_MASK) = 0x8FF;
    REG(FS_SPKLEN) = 7;
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    const i2c_t *it = unit->state;
    if (to_unit) {
        return REG(DMA_CR) & TDMAE && it->command_count < FIFO_DEPTH;
    }
    return REG(DMA_CR) & RDMAE && it->reply_count > 0;
}

const unit_type_t rp2040_i2c_type = {
    .names = "CON TAR SAR - DATA_CMD - - - - - - INTR_STAT INTR_MASK RAW_INTR_STAT - "
             "- - - - - - CLR_TX_ABRT - - - - - ENABLE STATUS TXFLR RXFLR",
    .state_size = sizeof(i2c_t),
    .reset = reset,
    .read = on_read,
    .write = on_write,
    .ring = ring,
    .requests = requests,
};
