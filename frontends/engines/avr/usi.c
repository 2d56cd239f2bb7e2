/* The Universal Serial Interface of the ATtinys, as a master in its two-wire and three-wire modes (ATtiny85,
 * "USI"). Firmware makes each clock edge itself, so the board sees a bit-banged bus. */
#include "frontends/engines/avr/mcu.h"

enum { USICR = 0x2D, USISR = 0x2E, USIDR = 0x2F, USIBR = 0x30 };
enum {
    USIWM1 = 0x20,
    USIWM0 = 0x10,
    USICS1 = 0x08,
    USICS0 = 0x04,
    USICLK = 0x02,
    USITC = 0x01,
    USIOIE_BIT = 6
};
enum { USISIF = 0x80, USIOIF = 0x40, USIPF = 0x20, USICNT = 0x0F };

/* In two-wire mode both pins are open drain, and the latch can pull SDA low. */
bool usi_takes(const mcu_t *mcu, line_t line, pad_t *pad)
{
    const usi_t *usi = &mcu->usi;
    const uint8_t control = mcu->chip->usi ? mcu->avr->data[USICR] : 0;
    if (control & USIWM1 && (line == usi->usck || line == usi->di)) {
        const bool low =
            pad->drive == LEVEL_LOW || (pad->drive == LEVEL_HIGH && line == usi->di && !usi->latch);
        *pad = (pad_t){low ? LEVEL_LOW : LEVEL_FLOATING, .open_drain = true};
        return true;
    }
    if ((control & (USIWM1 | USIWM0)) == USIWM0 && line == usi->out && pad->drive != LEVEL_FLOATING) {
        pad->drive = level_of(usi->latch);
        return true;
    }
    return false;
}

static void count(mcu_t *mcu)
{
    uint8_t *data = mcu->avr->data;
    data[USISR] = (uint8_t)((data[USISR] & ~USICNT) | ((data[USISR] + 1) & USICNT));
    if (!(data[USISR] & USICNT)) {
        data[USIBR] = data[USIDR];
        data[USISR] |= USIOIF;
        avr_raise_interrupt(mcu->avr, &mcu->usi.overflow);
    }
}

static void shift(mcu_t *mcu)
{
    mcu->avr->data[USIDR] = (uint8_t)(mcu->avr->data[USIDR] << 1 | board_level(mcu->board, mcu->usi.di));
}

/* With a clock from the pin, the latch is open in the half of the cycle before the edge that samples. */
static void update_latch(mcu_t *mcu)
{
    usi_t *usi = &mcu->usi;
    const uint8_t *data = mcu->avr->data;
    const bool samples_on_falling = data[USICR] & USICS0;
    const bool is_open = !(data[USICR] & USICS1) || usi->clock == samples_on_falling;
    if (is_open && usi->latch != data[USIDR] >> 7) {
        usi->latch = data[USIDR] >> 7;
        ports_update(mcu, data[USICR] & USIWM1 ? usi->di : usi->out);
    }
}

void usi_watch(mcu_t *mcu)
{
    usi_t *usi = &mcu->usi;
    uint8_t *data = mcu->avr->data;
    if (!mcu->chip->usi) {
        return;
    }
    if (usi->clock != board_level(mcu->board, usi->usck)) {
        usi->clock = !usi->clock;
        if (data[USICR] & USICS1 && usi->clock != ((data[USICR] & USICS0) != 0)) {
            shift(mcu);
        }
        if ((data[USICR] & (USICS1 | USICLK)) == USICS1) {
            count(mcu);
        }
    } else if (usi->data != board_level(mcu->board, usi->di) && usi->clock && data[USICR] & USIWM1) {
        data[USISR] |= usi->data ? USISIF : USIPF;
    }
    update_latch(mcu);
    usi->data = board_level(mcu->board, usi->di);
}

static void write_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    mcu_t *mcu = context;
    const usi_t *usi = &mcu->usi;
    const bool new_mode = (avr->data[address] ^ value) & (USIWM1 | USIWM0);
    avr->data[address] = value & (uint8_t) ~(value & USICS1 ? USITC : USITC | USICLK);
    if (new_mode) {
        update_latch(mcu);
        ports_update(mcu, usi->usck);
        ports_update(mcu, usi->di);
        ports_update(mcu, usi->out);
    }
    if (value & USITC) {
        const avr_io_addr_t pins = mcu->ports[usi->usck / 8].unit->r_pin;
        avr->io[AVR_DATA_TO_IO(pins)].w.c(avr, pins, (uint8_t)(1U << usi->usck % 8),
                                          &mcu->ports[usi->usck / 8]);
    }
    if (value & USICLK && !(value & (USICS1 | USICS0))) {
        shift(mcu);
        count(mcu);
    } else if (value & USICLK && value & USICS1 && value & USITC) {
        count(mcu);
    }
    usi_watch(mcu);
}

static void write_status(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    if (value & USIOIF) {
        avr_clear_interrupt(avr, &((mcu_t *)context)->usi.overflow);
    }
    avr->data[address] =
        (uint8_t)((avr->data[address] & ~value & (USISIF | USIOIF | USIPF)) | (value & USICNT));
}

static void write_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    avr->data[address] = value;
    usi_watch(context);
}

void usi_connect(mcu_t *mcu)
{
    const char *pins = mcu->chip->usi;
    const uint8_t vector = mcu->chip->vectors == 15 ? 14 : 16; /* USI_OVF_vect */
    mcu->usi = (usi_t){chip_pin(pins, 0), chip_pin(pins, 1), chip_pin(pins, 2),
                       .overflow = {vector, {USICR, USIOIE_BIT, 1}}};
    if (pins) {
        avr_register_vector(mcu->avr, &mcu->usi.overflow);
        mcu_take_register(mcu, USICR, NULL, write_control, mcu);
        mcu_take_register(mcu, USISR, NULL, write_status, mcu);
        mcu_take_register(mcu, USIDR, NULL, write_data, mcu);
    }
}
