/* The ADC. A single conversion is ready at once. While it runs freely, it is slower than on silicon, to leave
 * the processor some peace, and its FIFO holds one result. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum { CS = 0, RESULT = 4, FCS = 8, FIFO = 12, DIV = 16, INTE = 24, INTS = 32 };
enum { EN = 1, START_ONCE = 4, START_MANY = 8, READY = 1 << 8, AINSEL = 12 };
enum { FCS_EN = 1, FCS_SHIFT = 2, FCS_DREQ_EN = 8, FCS_EMPTY = 1 << 8, FCS_ONE = 1 << 16 };
enum { FIRST_PIN = 26, CHANNELS = 5, ROOM_TEMPERATURE_MV = 706, SUPPLY_MV = 3300, FULL_SCALE = 4096 };

#define SHORTEST_INTERVAL (20 * MICROSECOND)

static void convert(unit_t *unit)
{
    unsigned channel = MIN(field(REG(CS), AINSEL, 3), CHANNELS - 1);
    const int32_t millivolts = channel < CHANNELS - 1
                                   ? board_millivolts(unit->mcu->board, (line_t)(FIRST_PIN + channel))
                                   : ROOM_TEMPERATURE_MV;
    const uint32_t round_robin = field(REG(CS), 16, CHANNELS);
    REG(RESULT) = (uint32_t)MIN(millivolts * FULL_SCALE / SUPPLY_MV, FULL_SCALE - 1);
    *(bool *)unit->state = REG(FCS) & FCS_EN;
    do {
        channel = (channel + (round_robin != 0)) % CHANNELS;
    } while (round_robin && !(round_robin >> channel & 1));
    REG(CS) = (REG(CS) & ~(7U << AINSEL | START_ONCE)) | channel << AINSEL;
}

static void update(unit_t *unit)
{
    const bool unread = *(const bool *)unit->state;
    REG(CS) = (REG(CS) & ~(uint32_t)READY) | (REG(CS) & EN ? READY : 0U);
    REG(FCS) = (REG(FCS) & 0x0F00000F) | (unread ? FCS_ONE : FCS_EMPTY);
    if (REG(CS) & START_MANY && !unread && unit->alarm == NEVER) {
        unit_set_alarm(unit,
                       unit->mcu->now + MAX(cycles_time(field(REG(DIV), 8, 16), 48e6), SHORTEST_INTERVAL));
    }
    REG(INTS) = REG(INTE) & unread;
    unit_interrupt(unit, 0, REG(INTS));
    mcu_ask_dma(unit->mcu);
}

static void ring(unit_t *unit)
{
    if (REG(CS) & START_MANY) {
        convert(unit);
    }
    update(unit);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    if (offset != FIFO) {
        return REG(offset);
    }
    *(bool *)unit->state = false;
    update(unit);
    return REG(RESULT) >> (REG(FCS) & FCS_SHIFT ? 4 : 0);
}

/* A loop that only samples comes round the same, and is skipped like any other. */
static void on_write(unit_t *unit, write_t write)
{
    (void)write;
    if (REG(CS) & START_ONCE) {
        convert(unit);
    }
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    return !to_unit && REG(FCS) & FCS_DREQ_EN && *(const bool *)unit->state;
}

const unit_type_t rp2040_adc_type = {
    "CS RESULT FCS FIFO DIV",   sizeof(bool), NULL, on_read, on_write, ring, NULL, requests,
    .reports_own_changes = true};
