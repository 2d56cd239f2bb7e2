/* The SPI master (ATmega328P, "Serial Peripheral Interface"). */
#include "frontends/engines/avr/mcu.h"

enum { SPE = 0x40, DORD = 0x20, MSTR = 0x10, CPOL = 0x08, CPHA = 0x04, SPR = 0x03 };
enum { SPIF = 0x80, WCOL = 0x40, SPI2X = 0x01 };

static bool is_master(const mcu_t *mcu)
{
    return mcu->spi.unit && (mcu->avr->data[mcu->spi.unit->r_spcr] & (SPE | MSTR)) == (SPE | MSTR);
}

/* The pins' directions are still the port's. */
bool spi_takes(const mcu_t *mcu, line_t line, pad_t *pad)
{
    const bool taken =
        is_master(mcu) && (line == mcu->spi.sck || line == mcu->spi.mosi) && pad->drive != LEVEL_FLOATING;
    if (taken) {
        pad->drive = level_of(line == mcu->spi.sck && mcu->avr->data[mcu->spi.unit->r_spcr] & CPOL);
    }
    return taken;
}

static bool is_output(const mcu_t *mcu, line_t line)
{
    return line != NO_LINE && mcu->ports[line / 8].ddr >> line % 8 & 1;
}

static avr_cycle_count_t finish_byte(avr_t *avr, avr_cycle_count_t when, void *context)
{
    mcu_t *mcu = context;
    (void)when;
    mcu->spi.busy = false;
    avr->data[mcu->spi.unit->r_spdr] = mcu->spi.reply;
    avr_raise_interrupt(avr, &mcu->spi.unit->spi);
    return 0;
}

static void clear_flags(mcu_t *mcu)
{
    avr_clear_interrupt(mcu->avr, &mcu->spi.unit->spi);
    mcu->avr->data[mcu->spi.unit->r_spsr] &= (uint8_t) ~(SPIF | WCOL);
}

static void send(mcu_t *mcu, uint8_t byte)
{
    static const unsigned dividers[] = {4, 16, 64, 128};
    avr_spi_master_t *spi = &mcu->spi;
    const uint8_t control = mcu->avr->data[spi->unit->r_spcr];
    const unsigned half_cycle = dividers[control & SPR] / 2 >> (mcu->avr->data[spi->unit->r_spsr] & SPI2X);
    clear_flags(mcu);
    spi->busy = true;
    avr_cycle_timer_register(mcu->avr, (avr_cycle_count_t)16 * half_cycle, finish_byte, mcu);
    if (is_output(mcu, spi->sck) && is_output(mcu, spi->mosi)) {
        spi->reply = (uint8_t)board_spi(
            mcu->board, &(spi_word_t){spi->sck, spi->mosi, mcu_now(mcu), (ps_t)(half_cycle * mcu->period),
                                      byte, 8, control & CPOL, control & CPHA, control & DORD});
    } else if (spi->sck != NO_LINE) {
        board_blocked(mcu->board, mcu_now(mcu),
                      "SPI sends bytes, but its %s pin is left as an input, so nothing leaves the chip\nmake "
                      "%s (SCK) and %s (MOSI) outputs in their DDR register",
                      is_output(mcu, spi->sck) ? "MOSI" : "SCK", ports_line_name(mcu, spi->sck).s,
                      ports_line_name(mcu, spi->mosi).s);
    }
}

static void write_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    mcu_t *mcu = context;
    (void)address;
    if (avr_regbit_get(avr, mcu->spi.unit->disabled)) {
        board_blocked(mcu->board, mcu_now(mcu),
                      "SPDR is written, but PRSPI has stopped the SPI's clock, so nothing leaves the "
                      "chip\nclear PRSPI in PRR, as power_spi_enable() does, before setting the SPI up");
    } else if (mcu->spi.busy) {
        avr->data[mcu->spi.unit->r_spsr] |= WCOL; /* and the byte is lost */
    } else if (is_master(mcu)) {
        send(mcu, value);
    } else {
        board_blocked(mcu->board, mcu_now(mcu),
                      "SPDR is written, but the SPI is not enabled as a master, so nothing leaves the "
                      "chip\nset SPE and MSTR in SPCR");
    }
}

static uint8_t read_data(avr_t *avr, avr_io_addr_t address, void *context)
{
    clear_flags(context);
    return avr->data[address];
}

static void write_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    mcu_t *mcu = context;
    avr->data[address] = value;
    ports_update(mcu, mcu->spi.sck);
    ports_update(mcu, mcu->spi.mosi);
}

static void write_status(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    (void)context;
    avr->data[address] = (uint8_t)((avr->data[address] & ~SPI2X) | (value & SPI2X));
}

void spi_connect(mcu_t *mcu)
{
    avr_spi_t *unit = mcu_unit(mcu, "spi", NULL);
    mcu->spi = (avr_spi_master_t){unit, chip_pin(mcu->chip->spi, 0), chip_pin(mcu->chip->spi, 1)};
    if (unit) {
        mcu_take_register(mcu, unit->r_spcr, NULL, write_control, mcu);
        mcu_take_register(mcu, unit->r_spsr, NULL, write_status, mcu);
        mcu_take_register(mcu, unit->r_spdr, read_data, write_data, mcu);
    }
}
