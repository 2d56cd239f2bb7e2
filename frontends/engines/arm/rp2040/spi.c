/* The SPI master (Arm PL022), with FIFOs of eight words. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum { CR0 = 0, CR1 = 4, DR = 8, SR = 12, CPSR = 16, IMSC = 20, RIS = 24, MIS = 28, DMACR = 36 };
enum { SPO = 1 << 6, SPH = 1 << 7 };                   /* in CR0 */
enum { CR0_DSS = 0, CR0_SCR = 8 };                     /* the lowest bits of fields */
enum { SSE = 2 };                                      /* in CR1 */
enum { TFE = 1, TNF = 2, RNE = 4, RFF = 8, BSY = 16 }; /* in SR */
enum { RXRIS = 4, TXRIS = 8 };                         /* in RIS */
enum { RXDMAE = 1, TXDMAE = 2 };                       /* in DMACR */
enum { CSN = 1, SCK, TX, FIFO_DEPTH = 8 };

typedef enum { DOING_NOTHING, DOING_WORD, DOING_PAUSE } doing_t;

typedef struct {
    line_t lines[TX + 1];
    struct {
        uint16_t value;
        uint64_t site;
    } queue[FIFO_DEPTH];
    uint16_t inbox[FIFO_DEPTH];
    uint16_t reply;
    unsigned queued, received;
    doing_t doing;
} spi_t;

/* The pins that can have that signal. They come in groups of four, and the SPIs alternate every eight. */
static uint32_t pins_for(const unit_t *unit, unsigned signal)
{
    return 0x00110011U << (8 * unit_number(unit) + signal);
}

static ps_t half_cycle(const unit_t *unit)
{
    const uint32_t prescale = MAX(REG(CPSR) & 0xFE, 2);
    const uint32_t divisor = prescale * (field(REG(CR0), CR0_SCR, 8) + 1);
    return cycles_time(divisor / 2.0, unit->mcu->bus_hertz[CLK_PERI]);
}

static void shift_out(unit_t *unit)
{
    spi_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    const spi_word_t word = {
        .clock = it->lines[SCK],
        .data = it->lines[TX],
        .at = mcu->now + half_cycle(unit),
        .half_cycle = half_cycle(unit),
        .word = it->queue[0].value,
        .bits = (uint8_t)MAX(field(REG(CR0), CR0_DSS, 4) + 1, 4),
        .cpol = REG(CR0) & SPO,
        .cpha = REG(CR0) & SPH,
        .site = it->queue[0].site,
    };
    pins_drive(mcu, it->lines[CSN], LEVEL_LOW);
    if (word.clock == NO_LINE) {
        pins_report_none(unit, pins_for(unit, SCK), "SCK", "SPI");
    } else if (word.data == NO_LINE) {
        pins_report_none(unit, pins_for(unit, TX), "TX", "SPI");
    } else {
        it->reply = (uint16_t)board_spi(mcu->board, &word);
    }
    it->queued--;
    memmove(it->queue, it->queue + 1, it->queued * sizeof *it->queue);
    it->doing = DOING_WORD;
    unit_set_alarm(unit, word.at + word.half_cycle * (2 * word.bits + 1));
}

static uint32_t status_of(const spi_t *it)
{
    uint32_t status = 0;
    if (it->queued == 0) {
        status |= TFE;
    }
    if (it->queued < FIFO_DEPTH) {
        status |= TNF;
    }
    if (it->received > 0) {
        status |= RNE;
    }
    if (it->received == FIFO_DEPTH) {
        status |= RFF;
    }
    if (it->queued > 0 || it->doing != DOING_NOTHING) {
        status |= BSY;
    }
    return status;
}

static void update(unit_t *unit)
{
    const spi_t *it = unit->state;
    if (it->queued && it->doing == DOING_NOTHING && REG(CR1) & SSE) {
        shift_out(unit);
    }
    REG(SR) = status_of(it);
    REG(RIS) = (it->queued <= FIFO_DEPTH / 2 ? TXRIS : 0U) | (it->received >= FIFO_DEPTH / 2 ? RXRIS : 0U);
    REG(MIS) = REG(RIS) & REG(IMSC);
    unit_interrupt(unit, 0, REG(MIS));
    if (REG(DMACR)) {
        mcu_ask_dma(unit->mcu);
    }
}

/* Its own CSn rises after every word, unless SPH is set and another follows. */
static void ring(unit_t *unit)
{
    spi_t *it = unit->state;
    const bool deselects =
        it->doing == DOING_WORD && it->lines[CSN] != NO_LINE && !(it->queued && REG(CR0) & SPH);
    if (it->doing == DOING_WORD && it->received < FIFO_DEPTH) {
        it->inbox[it->received++] = it->reply;
    }
    it->doing = deselects ? DOING_PAUSE : DOING_NOTHING;
    if (deselects) {
        pins_drive(unit->mcu, it->lines[CSN], LEVEL_HIGH);
        unit_set_alarm(unit, unit->mcu->now + half_cycle(unit));
    }
    update(unit);
}

static void drive_pins(unit_t *unit)
{
    spi_t *it = unit->state;
    for (unsigned signal = CSN; signal <= TX; signal++) {
        it->lines[signal] = pins_find(unit->mcu, pins_for(unit, signal), FUNCTION_SPI);
    }
    if (it->doing == DOING_NOTHING && REG(CR1) & SSE) {
        pins_drive(unit->mcu, it->lines[CSN], LEVEL_HIGH);
        pins_drive(unit->mcu, it->lines[SCK], level_of(REG(CR0) & SPO));
    }
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    spi_t *it = unit->state;
    const uint16_t data = it->inbox[0];
    if (offset == DR && it->received) {
        it->received--;
        memmove(it->inbox, it->inbox + 1, it->received * sizeof *it->inbox);
        mcu_stir(unit->mcu);
        update(unit);
    }
    return offset == DR ? data : REG(offset);
}

static void on_write(unit_t *unit, write_t write)
{
    spi_t *it = unit->state;
    if (write.offset == DR && it->queued < FIFO_DEPTH) {
        it->queue[it->queued].value = (uint16_t)write.bits;
        it->queue[it->queued].site = unit_sender(unit);
        it->queued++;
    } else if (write.offset <= CR1) {
        drive_pins(unit);
    }
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    return REG(DMACR) & (to_unit ? TXDMAE : RXDMAE) && REG(SR) & (to_unit ? TNF : RNE);
}

const unit_type_t rp2040_spi_type = {
    .names = "CR0 CR1 DR SR CPSR IMSC RIS MIS ICR DMACR",
    .state_size = sizeof(spi_t),
    .reset = update,
    .read = on_read,
    .write = on_write,
    .ring = ring,
    .refresh = drive_pins,
    .requests = requests,
};
