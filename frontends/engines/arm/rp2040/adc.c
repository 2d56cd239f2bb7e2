/* The ADC. A single conversion is ready at once. While it runs freely it is slower than on silicon, so that
 * it does not keep the processor busy. Its FIFO holds one result. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum { CS = 0, RESULT = 4, FCS = 8, FIFO = 12, DIV = 16, INTE = 24, INTS = 32 };
enum { EN = 1, START_ONCE = 4, START_MANY = 8, READY = 1 << 8, AINSEL = 12, RROBIN = 16 };
enum { FCS_EN = 1, FCS_SHIFT = 2, FCS_DREQ_EN = 8, FCS_EMPTY = 1 << 8, FCS_ONE = 1 << 16 };
enum { FCS_SETTINGS = 0x0F00000F };
enum { FIRST_PIN = 26, CHANNELS = 5, ROOM_TEMPERATURE_MV = 706, SUPPLY_MV = 3300, FULL_SCALE = 4096 };

#define SHORTEST_INTERVAL (20 * MICROSECOND)

typedef struct {
    bool unread; /* the FIFO has a result */
} adc_t;

static void convert(unit_t *unit)
{
    adc_t *it = unit->state;
    unsigned channel = MIN(field(REG(CS), AINSEL, 3), CHANNELS - 1);
    const int32_t millivolts = channel < CHANNELS - 1
                                   ? board_millivolts(unit->mcu->board, (line_t)(FIRST_PIN + channel))
                                   : ROOM_TEMPERATURE_MV;
    const uint32_t round_robin = field(REG(CS), RROBIN, CHANNELS);
    REG(RESULT) = (uint32_t)MIN(millivolts * FULL_SCALE / SUPPLY_MV, FULL_SCALE - 1);
    it->unread = REG(FCS) & FCS_EN;
    if (round_robin) {
        do {
            channel = (channel + 1) % CHANNELS;
        } while (!field(round_robin, channel, 1));
    }
    REG(CS) = (REG(CS) & ~(7U << AINSEL | START_ONCE)) | channel << AINSEL;
}

static void update(unit_t *unit)
{
    const adc_t *it = unit->state;
    REG(CS) = (REG(CS) & ~(uint32_t)READY) | (REG(CS) & EN ? READY : 0U);
    REG(FCS) = (REG(FCS) & FCS_SETTINGS) | (it->unread ? FCS_ONE : FCS_EMPTY);
    if (REG(CS) & START_MANY && !it->unread && unit->alarm == NEVER) {
        const ps_t interval = cycles_time(field(REG(DIV), 8, 16), 48e6);
        unit_set_alarm(unit, unit->mcu->now + MAX(interval, SHORTEST_INTERVAL));
    }
    REG(INTS) = it->unread ? REG(INTE) & 1 : 0;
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
    ((adc_t *)unit->state)->unread = false;
    update(unit);
    return REG(RESULT) >> (REG(FCS) & FCS_SHIFT ? 4 : 0);
}

/* A write does not call mcu_stir(), so a loop that only samples a steady input is skipped as idle. */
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
    return !to_unit && REG(FCS) & FCS_DREQ_EN && ((const adc_t *)unit->state)->unread;
}

const unit_type_t rp2040_adc_type = {
    .names = "CS RESULT FCS FIFO DIV",
    .state_size = sizeof(adc_t),
    .read = on_read,
    .write = on_write,
    .ring = ring,
    .requests = requests,
    .reports_own_changes = true,
};
