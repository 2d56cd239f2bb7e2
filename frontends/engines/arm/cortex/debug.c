/* The debug units that firmware uses by itself: the DWT's cycle counter, for delays; and the ITM, which is
 * plain memory and so reads as switched off. */
#include "frontends/engines/arm/cortex/cpu.h"

enum { CTRL = 0, CYCCNT = 4, CYCCNTENA = 1, TRCENA = 1 << 24 };

/* A message and a hint; or NULL if the counter can run. A debugger sets TRCENA, so firmware that forgets it
 * works only under one. */
static const char *why_stopped(const unit_t *unit)
{
    const mcu_t *mcu = unit->mcu;
    if (mcu->family->cortex == CORTEX_M0) {
        return "a Cortex-M0 has none\nuse SysTick or a timer for delays";
    }
    const bool is_enabled = mcu->cpus[0] && mcu->cpus[0]->scs->registers[DEMCR / 4] & TRCENA;
    return is_enabled ? NULL : "it stands still without a debugger\nset TRCENA in CoreDebug->DEMCR first";
}

static void count(unit_t *unit)
{
    REG(CYCCNT) += (uint32_t)ticker_take(unit->state, unit->mcu->now);
    const bool runs = REG(CTRL) & CYCCNTENA && !why_stopped(unit);
    ticker_set_rate(unit->state, unit->mcu->now, runs ? unit->mcu->hertz : 0);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    if (offset != CYCCNT) {
        return REG(offset);
    }
    count(unit);
    mcu_read_counter(unit->mcu, ticker_holds_until(unit->state));
    const char *reason = why_stopped(unit);
    if (reason) {
        board_blocked(unit->mcu->board, unit->mcu->now, "the firmware reads the DWT's cycle counter, but %s",
                      reason);
    }
    return REG(offset);
}

static void on_write(unit_t *unit, write_t write)
{
    count(unit);
    if (write.offset == CYCCNT) {
        REG(CYCCNT) = write.bits;
    }
}

const unit_type_t dwt_type = {"CTRL CYCCNT", sizeof(ticker_t), .read = on_read, .write = on_write,
                              .refresh = count};

const unit_info_t debug_units[] = {
    {"ITM", ITM_BASE}, {"DWT", 0xE0001000, &dwt_type}, {"DBGMCU", 0xE0042000}, {NULL}};
