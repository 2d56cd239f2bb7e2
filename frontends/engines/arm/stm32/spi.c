/* The SPI master. In front of the shift register, the F0's design has a FIFO of four bytes, and the F1's has
 * a buffer of one word. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { CR1 = 0, CR2 = 4, SR = 8, DR = 12 };
enum {
    CPHA = 1,
    CPOL = 2,
    MSTR = 4,
    SPE = 1 << 6,
    LSBFIRST = 1 << 7,
    SSI = 1 << 8,
    SSM = 1 << 9,
    DFF = 1 << 11,
    BIDIMODE = 1 << 15
};
enum { RXDMAEN = 1, TXDMAEN = 2, SSOE = 4, RXNEIE = 1 << 6, TXEIE = 1 << 7, FRXTH = 1 << 12 };
enum { RXNE = 1, TXE = 2, BSY = 1 << 7 };
enum { CR1_BR = 3, CR2_DS = 8, SR_FRLVL = 9, SR_FTLVL = 11 }; /* the lowest bits of fields */
enum { SCK, MOSI, NSS, FIFO_BYTES = 4 };

typedef struct {
    line_t lines[UNIT_PINS];
    struct {
        uint16_t value;
        uint64_t site;
    } queue[FIFO_BYTES];
    unsigned queued;   /* in words */
    unsigned received; /* in bytes */
    uint16_t reply;    /* to the word that is being shifted */
    uint64_t inbox;    /* what has been received, with the earliest byte lowest */
    bool shifting;
} spi_t;

static bool has_fifo(const unit_t *unit)
{
    return unit->info.type == &spi_f0_type;
}

static unsigned word_bits(const unit_t *unit)
{
    if (!has_fifo(unit)) {
        return REG(CR1) & DFF ? 16 : 8;
    }
    const unsigned size = field(REG(CR2), CR2_DS, 4) + 1;
    return size < 4 ? 8 : size;
}

static unsigned word_bytes(const unit_t *unit)
{
    return has_fifo(unit) && word_bits(unit) > 8 ? 2 : 1;
}

static uint32_t status(const unit_t *unit)
{
    const spi_t *it = unit->state;
    const unsigned waiting = it->queued * word_bytes(unit);
    const uint32_t busy = it->shifting ? BSY : 0;
    if (!has_fifo(unit)) {
        return busy | (waiting ? 0 : TXE) | (it->received ? RXNE : 0);
    }
    const unsigned threshold = REG(CR2) & FRXTH ? 1 : 2;
    const uint32_t has_room = waiting <= FIFO_BYTES / 2 ? TXE : 0;
    const uint32_t has_data = it->received >= threshold ? RXNE : 0;
    return busy | has_room | has_data | MIN(it->received, 3) << SR_FRLVL | MIN(waiting, 3) << SR_FTLVL;
}

static void shift_out(unit_t *unit)
{
    spi_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    const uint32_t control = REG(CR1);
    const spi_word_t word = {
        .clock = it->lines[SCK],
        .data = it->lines[MOSI],
        .at = mcu->now,
        .half_cycle = cycles_time(1U << field(control, CR1_BR, 3), apb_hertz(unit)),
        .word = it->queue[0].value,
        .bits = (uint8_t)word_bits(unit),
        .cpol = control & CPOL,
        .cpha = control & CPHA,
        .lsb_first = control & LSBFIRST,
        .site = it->queue[0].site,
    };
    if (word.clock == NO_LINE) {
        gpio_report_no_pin(unit, SCK, "SCK");
    } else if (word.data == NO_LINE) {
        gpio_report_no_pin(unit, MOSI, "MOSI");
    } else {
        it->reply = (uint16_t)board_spi(mcu->board, &word);
    }
    for (unsigned i = 1; i < it->queued; i++) {
        it->queue[i - 1] = it->queue[i];
    }
    it->queued--;
    it->shifting = true;
    unit_set_alarm(unit, mcu->now + word.half_cycle * 2 * word.bits);
}

static void update(unit_t *unit)
{
    const spi_t *it = unit->state;
    if (it->queued && !it->shifting && REG(CR1) & SPE && REG(CR1) & MSTR) {
        shift_out(unit);
    }
    const uint32_t enabled = (REG(CR2) & TXEIE ? TXE : 0) | (REG(CR2) & RXNEIE ? RXNE : 0);
    unit_interrupt(unit, 0, status(unit) & enabled);
    if (REG(CR2) & (TXDMAEN | RXDMAEN)) {
        mcu_ask_dma(unit->mcu);
    }
}

static void ring(unit_t *unit)
{
    spi_t *it = unit->state;
    it->shifting = false;
    const unsigned capacity = has_fifo(unit) ? FIFO_BYTES : 1;
    if (it->received == 0) {
        it->inbox = it->reply;
    } else if (it->received < capacity) { /* otherwise it overruns, and the reply is lost */
        it->inbox |= (uint64_t)it->reply << 8 * it->received;
    }
    it->received = REG(CR1) & BIDIMODE ? 0 : MIN(it->received + word_bytes(unit), capacity);
    update(unit);
}

/* Assumed: SCK rests at CPOL as soon as the unit is a master. Drivers that enable it with CS# low work. */
static void drive_pins(unit_t *unit)
{
    spi_t *it = unit->state;
    for (unsigned signal = SCK; signal <= NSS; signal++) {
        it->lines[signal] = gpio_pin_of(unit, signal);
    }
    if (REG(CR1) & MSTR) {
        gpio_drive(unit->mcu, it->lines[SCK], level_of(REG(CR1) & CPOL));
        gpio_drive(unit->mcu, it->lines[NSS], REG(CR2) & SSOE ? level_of(!(REG(CR1) & SPE)) : LEVEL_FLOATING);
    }
}

/* With a FIFO, the width of a read of DR decides how many bytes it takes. That width is not known here, so
 * FRXTH is used in its place. */
static uint32_t read_data(unit_t *unit)
{
    spi_t *it = unit->state;
    const uint16_t data = (uint16_t)it->inbox;
    if (it->received) {
        const unsigned taken = REG(CR2) & FRXTH && has_fifo(unit) ? 1 : MIN(it->received, 2);
        it->received -= taken;
        if (it->received) {
            it->inbox >>= 8 * taken;
        }
        mcu_stir(unit->mcu);
        update(unit);
    }
    return data;
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    switch (offset) {
    case SR: return status(unit);
    case DR: return read_data(unit);
    default: return REG(offset);
    }
}

/* With a FIFO, a write of 16 bits is two words of 8. Without one, a second word replaces the first. */
static void write_data(unit_t *unit, write_t write)
{
    spi_t *it = unit->state;
    const unsigned words = has_fifo(unit) && word_bits(unit) <= 8 && write.size > 1 ? 2 : 1;
    if (!has_fifo(unit)) {
        it->queued = 0;
    }
    for (unsigned i = 0; i < words && it->queued * word_bytes(unit) < FIFO_BYTES; i++) {
        it->queue[it->queued].value = (uint16_t)(write.bits >> 8 * i);
        it->queue[it->queued].site = unit_sender(unit);
        it->queued++;
    }
    if (!(REG(CR1) & SPE && REG(CR1) & MSTR)) {
        board_blocked(
            unit->mcu->board, unit->mcu->now,
            "%s is given a byte, but it is not enabled as a master, so nothing leaves the chip\nset MSTR "
            "and SPE in its CR1; with SSM set SSI too, or a mode fault clears them",
            unit->info.name);
    }
}

static void on_write(unit_t *unit, write_t write)
{
    if (write.offset == DR) {
        write_data(unit, write);
    } else if (write.offset <= CR2 && REG(write.offset) != write.old) {
        const bool mode_fault = (REG(CR1) & (SSM | SSI | SPE)) == (SSM | SPE) && !(REG(CR2) & SSOE);
        if (mode_fault) {
            REG(CR1) &= ~(uint32_t)(MSTR | SPE);
        }
        unit_sender(unit);
        drive_pins(unit);
    }
    update(unit);
}

static void reset(unit_t *unit)
{
    *(spi_t *)unit->state = (spi_t){{NO_LINE, NO_LINE, NO_LINE}};
    REG(CR2) = has_fifo(unit) ? (8 - 1) << CR2_DS : 0; /* words of 8 bits */
}

static bool requests(unit_t *unit, bool to_unit)
{
    return REG(CR2) & (to_unit ? TXDMAEN : RXDMAEN) && REG(CR1) & SPE &&
           status(unit) & (to_unit ? TXE : RXNE);
}

#define SPI_TYPE                                                                                \
    {                                                                                           \
        .names = "CR1 CR2 SR DR", .state_size = sizeof(spi_t), .reset = reset, .read = on_read, \
        .write = on_write, .ring = ring, .refresh = drive_pins, .requests = requests,           \
    }
const unit_type_t spi_f1_type = SPI_TYPE;
const unit_type_t spi_f0_type = SPI_TYPE;
