/* The SPI master. The F0's design has a FIFO of four bytes in front of the shift register, and the F1's
 * one word. */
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
enum { SCK, MOSI, NSS, FIFO_BYTES = 4 };

typedef struct {
    line_t lines[UNIT_PINS];
    struct {
        uint16_t value;
        uint64_t site;
    } queue[FIFO_BYTES];
    unsigned queued, received; /* words, and bytes */
    uint16_t reply;            /* to the word that is being shifted */
    uint64_t inbox;            /* what has been received, the earliest lowest */
    bool shifting;
} spi_t;

static bool has_fifo(const unit_t *unit)
{
    return unit->info.type == &spi_f0_type;
}

static unsigned word_bits(const unit_t *unit)
{
    const unsigned size = field(REG(CR2), 8, 4) + 1;
    return has_fifo(unit) ? (size < 4 ? 8 : size) : REG(CR1) & DFF ? 16 : 8;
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
    return busy | (waiting <= FIFO_BYTES / 2 ? TXE : 0) | (it->received > !(REG(CR2) & FRXTH) ? RXNE : 0) |
           MIN(it->received, 3) << 9 | MIN(waiting, 3) << 11;
}

static void shift_out(unit_t *unit)
{
    spi_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    const uint32_t control = REG(CR1);
    const spi_word_t word = {it->lines[SCK],     it->lines[MOSI],
                             mcu->now,           cycles_time(1U << field(control, 3, 3), apb_hertz(unit)),
                             it->queue[0].value, (uint8_t)word_bits(unit),
                             control & CPOL,     control & CPHA,
                             control & LSBFIRST, it->queue[0].site};
    if (word.clock == NO_LINE || word.data == NO_LINE) {
        gpio_report_no_pin(unit, word.clock == NO_LINE ? SCK : MOSI, word.clock == NO_LINE ? "SCK" : "MOSI");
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
    unit_interrupt(unit, 0, status(unit) & ((REG(CR2) & TXEIE ? TXE : 0) | (REG(CR2) & RXNEIE ? RXNE : 0)));
    if (REG(CR2) & (TXDMAEN | RXDMAEN)) {
        mcu_ask_dma(unit->mcu);
    }
}

static void ring(unit_t *unit)
{
    spi_t *it = unit->state;
    it->shifting = false;
    if (it->received == 0 ||
        (has_fifo(unit) && it->received < FIFO_BYTES)) { /* else it overruns, and is lost */
        it->inbox = (it->received ? it->inbox : 0) | (uint64_t)it->reply << 8 * it->received;
    }
    it->received =
        REG(CR1) & BIDIMODE ? 0 : MIN(it->received + word_bytes(unit), has_fifo(unit) ? FIFO_BYTES : 1);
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

/* A FIFO's DR gives as many bytes as are asked for, which a read does not tell. So FRXTH is taken to say. */
static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    spi_t *it = unit->state;
    const uint16_t data = (uint16_t)it->inbox;
    if (offset == DR && it->received) {
        const unsigned taken = REG(CR2) & FRXTH && has_fifo(unit) ? 1 : MIN(it->received, 2);
        it->received -= taken;
        it->inbox >>= it->received ? 8 * taken : 0;
        mcu_stir(unit->mcu);
        update(unit);
    }
    return offset == SR ? status(unit) : offset == DR ? data : REG(offset);
}

/* With a FIFO, a write of 16 bits is two words of 8. Without one, a second word replaces the first. */
static void write_data(unit_t *unit, write_t write)
{
    spi_t *it = unit->state;
    const unsigned words = has_fifo(unit) && word_bits(unit) <= 8 && write.size > 1 ? 2 : 1;
    it->queued = has_fifo(unit) ? it->queued : 0;
    for (unsigned i = 0; i < words && it->queued * word_bytes(unit) < FIFO_BYTES; i++, it->queued++) {
        it->queue[it->queued].value = (uint16_t)(write.bits >> 8 * i);
        it->queue[it->queued].site = unit_sender(unit);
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
        REG(CR1) &= mode_fault ? ~(uint32_t)(MSTR | SPE) : UINT32_MAX;
        unit_sender(unit);
        drive_pins(unit);
    }
    update(unit);
}

static void reset(unit_t *unit)
{
    *(spi_t *)unit->state = (spi_t){{NO_LINE, NO_LINE, NO_LINE}};
    REG(CR2) = has_fifo(unit) ? 0x700 : 0;
}

static bool requests(unit_t *unit, bool to_unit)
{
    return REG(CR2) & (to_unit ? TXDMAEN : RXDMAEN) && REG(CR1) & SPE &&
           status(unit) & (to_unit ? TXE : RXNE);
}

#define SPI_TYPE                                                                             \
    {                                                                                        \
        "CR1 CR2 SR DR", sizeof(spi_t), reset, on_read, on_write, ring, drive_pins, requests \
    }
const unit_type_t spi_f1_type = SPI_TYPE;
const unit_type_t spi_f0_type = SPI_TYPE;
