/* The debug units that firmware uses by itself: the DWT's cycle counter, for delays; and the ITM, which is
 * plain memory and so reads as switched off. */
#include "frontends/engines/arm/cortex/cpu.h"

enum { CTRL = 0, CYCCNT = 4, CYCCNTENA = 1 };

static void count(unit_t *unit)
{
    REG(CYCCNT) += (uint32_t)ticker_take(unit->state, unit->mcu->now);
    ticker_set_rate(unit->state, unit->mcu->now, REG(CTRL) & CYCCNTENA ? unit->mcu->hertz : 0);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    if (offset == CYCCNT) {
        count(unit);
        mcu_read_counter(unit->mcu, ticker_holds_until(unit->state));
    }
    return REG(offset);
}

static void on_write(unit_t *unit, write_t write)
{
    count(unit);
    REG(CYCCNT) = write.offset == CYCCNT ? write.bits : REG(CYCCNT);
}

static const unit_type_t dwt_type = {"CTRL CYCCNT", sizeof(ticker_t), .read = on_read, .write = on_write,
                                     .refresh = count};

const unit_info_t debug_units[] = {{"ITM", ITM_BASE}, {"DWT", 0xE0001000, &dwt_type}, {NULL}};
