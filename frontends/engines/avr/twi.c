/* The TWI master (ATmega328P, "2-wire Serial Interface"). Each step takes its true time, and reaches the
 * panel when it is over. */
#include "frontends/engines/avr/mcu.h"

enum {
    TWINT = 0x80,
    TWEA = 0x40,
    TWSTA = 0x20,
    TWSTO = 0x10,
    TWWC = 0x08,
    TWEN = 0x04,
    TWIE = 0x01,
    TWPS = 0x03
};

typedef enum {
    STATUS_START = 0x08,
    STATUS_REPEATED_START = 0x10,
    STATUS_WRITE_ADDRESS_ACK = 0x18,
    STATUS_WRITE_ADDRESS_NACK = 0x20,
    STATUS_WRITTEN_ACK = 0x28,
    STATUS_WRITTEN_NACK = 0x30,
    STATUS_READ_ADDRESS_ACK = 0x40,
    STATUS_READ_ADDRESS_NACK = 0x48,
    STATUS_READ_ACK = 0x50,
    STATUS_READ_NACK = 0x58,
    STATUS_NOTHING = 0xF8,
} status_t;

/* 16 + 2 * TWBR * 4^TWPS. */
static avr_cycle_count_t bit_cycles(const mcu_t *mcu)
{
    const uint8_t *data = mcu->avr->data;
    return 16 +
           ((avr_cycle_count_t)data[mcu->twi.unit->r_twbr] << (1 + 2 * (data[mcu->twi.unit->r_twsr] & TWPS)));
}

static void set_status(mcu_t *mcu, status_t status)
{
    uint8_t *twsr = &mcu->avr->data[mcu->twi.unit->r_twsr];
    *twsr = (uint8_t)((*twsr & TWPS) | status);
}

static status_t send_address(mcu_t *mcu, uint8_t byte)
{
    twi_t *twi = &mcu->twi;
    const bool reading = byte & 1;
    twi->master.cycle = (ps_t)((double)bit_cycles(mcu) * mcu->period);
    twi->state = reading ? TWI_READING : TWI_WRITING;
    if (board_i2c_start(mcu->board, &twi->master, twi->started_at, byte >> 1, reading)) {
        return reading ? STATUS_READ_ADDRESS_ACK : STATUS_WRITE_ADDRESS_ACK;
    }
    return reading ? STATUS_READ_ADDRESS_NACK : STATUS_WRITE_ADDRESS_NACK;
}

static status_t move_byte(mcu_t *mcu, uint8_t control)
{
    twi_t *twi = &mcu->twi;
    uint8_t *twdr = &mcu->avr->data[twi->unit->r_twdr];
    if (twi->state == TWI_STARTED) {
        return send_address(mcu, *twdr);
    }
    if (twi->state == TWI_WRITING) {
        board_i2c_write(mcu->board, &twi->master, twi->step_at, *twdr);
        return twi->master.answered ? STATUS_WRITTEN_ACK : STATUS_WRITTEN_NACK;
    }
    *twdr = board_i2c_read(mcu->board, &twi->master, twi->step_at);
    return control & TWEA ? STATUS_READ_ACK : STATUS_READ_NACK;
}

/* A STOP clears its own bit and raises no interrupt; a START may follow it. */
static avr_cycle_count_t finish_step(avr_t *avr, avr_cycle_count_t when, void *context)
{
    mcu_t *mcu = context;
    twi_t *twi = &mcu->twi;
    uint8_t *twcr = &avr->data[twi->unit->r_twcr];
    if (*twcr & TWSTO) {
        *twcr &= (uint8_t)~TWSTO;
        board_i2c_stop(mcu->board, &twi->master, twi->step_at);
        twi->state = TWI_IDLE;
        twi->step_at = mcu_time(mcu, when);
        set_status(mcu, STATUS_NOTHING);
        return *twcr & TWSTA ? when + bit_cycles(mcu) : 0;
    }
    if (*twcr & TWSTA) {
        set_status(mcu, twi->state == TWI_IDLE ? STATUS_START : STATUS_REPEATED_START);
        twi->state = TWI_STARTED;
        twi->started_at = twi->step_at;
    } else {
        set_status(mcu, move_byte(mcu, *twcr));
    }
    avr_raise_interrupt(avr, &twi->unit->twi);
    return 0;
}

static void begin_step(mcu_t *mcu, uint8_t control)
{
    const bool is_condition = control & (TWSTA | TWSTO);
    if (!is_condition && control & TWWC) {
        board_blocked(mcu->board, mcu_now(mcu),
                      "TWDR is written while TWINT is low, so the chip ignores the byte and sets TWWC\nwait "
                      "for TWINT after each step, the START too, before loading TWDR");
    }
    avr_clear_interrupt(mcu->avr, &mcu->twi.unit->twi);
    mcu->twi.step_at = mcu_now(mcu);
    avr_cycle_timer_register(mcu->avr, bit_cycles(mcu) * (is_condition ? 1 : 9), finish_step, mcu);
}

static void write_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    mcu_t *mcu = context;
    twi_t *twi = &mcu->twi;
    const uint8_t before = avr->data[address];
    const bool go = value & TWINT;
    if (avr_regbit_get(avr, twi->unit->disabled)) {
        board_blocked(mcu->board, mcu_now(mcu),
                      "TWCR is written, but PRTWI has stopped the TWI's clock, so nothing leaves the "
                      "chip\nclear PRTWI in PRR, as power_twi_enable() does, before setting the TWI up");
        return;
    }
    /* Writing TWINT clears it, and a STOP that is under way cannot be called off. */
    const unsigned kept = TWWC | (go ? 0U : TWINT) | (value & TWEN ? TWSTO : 0U);
    avr->data[address] = (uint8_t)((value & ~(unsigned)(TWINT | TWWC)) | (before & kept));
    if ((value ^ before) & TWEN) {
        ports_update(mcu, twi->master.scl);
        ports_update(mcu, twi->master.sda);
    }
    if (!(value & TWEN)) {
        avr_cycle_timer_cancel(avr, finish_step, mcu);
        board_i2c_stop(mcu->board, &twi->master, mcu_now(mcu));
        twi->state = TWI_IDLE;
    } else if (!go && before & TWINT && value & ~before & TWIE) {
        avr_raise_interrupt(avr, &twi->unit->twi);
    } else if (go && !(before & TWSTO) && (value & (TWSTA | TWSTO) || twi->state != TWI_IDLE)) {
        begin_step(mcu, avr->data[address]);
    }
}

/* Arduino's Wire writes it until it is taken, to wait for a repeated START. */
static void write_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    uint8_t *twcr = &avr->data[((const mcu_t *)context)->twi.unit->r_twcr];
    if (*twcr & TWINT) {
        avr->data[address] = value;
        *twcr &= (uint8_t)~TWWC;
    } else {
        *twcr |= TWWC;
    }
}

static void write_prescaler(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    (void)context;
    avr->data[address] = (uint8_t)((avr->data[address] & ~TWPS) | (value & TWPS));
}

bool twi_takes(const mcu_t *mcu, line_t line, pad_t *pad)
{
    const twi_t *twi = &mcu->twi;
    const bool taken = twi->unit && mcu->avr->data[twi->unit->r_twcr] & TWEN &&
                       (line == twi->master.scl || line == twi->master.sda);
    if (taken) {
        *pad = (pad_t){.open_drain = true};
    }
    return taken;
}

void twi_reset(mcu_t *mcu)
{
    if (mcu->twi.unit) {
        board_i2c_stop(mcu->board, &mcu->twi.master, mcu_now(mcu));
        mcu->twi.state = TWI_IDLE;
        mcu->avr->data[mcu->twi.unit->r_twdr] = UINT8_MAX;
        set_status(mcu, STATUS_NOTHING);
    }
}

void twi_connect(mcu_t *mcu)
{
    avr_twi_t *unit = mcu_unit(mcu, "twi", NULL);
    mcu->twi = (twi_t){unit, {chip_pin(mcu->chip->twi, 0), chip_pin(mcu->chip->twi, 1)}};
    if (unit) {
        unit->twi.raise_sticky = 1;
        mcu_take_register(mcu, unit->r_twcr, NULL, write_control, mcu);
        mcu_take_register(mcu, unit->r_twsr, NULL, write_prescaler, mcu);
        mcu_take_register(mcu, unit->r_twdr, NULL, write_data, mcu);
        twi_reset(mcu);
    }
}
