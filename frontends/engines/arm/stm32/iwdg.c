/* The independent watchdog. A reload that comes before its window opens is not a fault here. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { KR = 0, PR = 4, RLR = 8, WINR = 0x10, START = 0xCCCC, RELOAD = 0xAAAA, RELOAD_MAX = 0xFFF };

static void on_write(unit_t *unit, write_t write)
{
    const bool is_running = unit->alarm != NEVER;
    const bool starts = write.offset == KR && write.bits == START;
    const bool reloads = (write.offset == KR && write.bits == RELOAD) || write.offset == WINR;
    if (starts || (reloads && is_running)) {
        const int prescaler = 4 << MIN(field(REG(PR), 0, 3), 6);
        const double clocks = prescaler * ((REG(RLR) & RELOAD_MAX) + 1.0);
        unit_set_alarm(unit,
                       unit->mcu->now + (ps_t)(clocks / stm32_of(unit->mcu)->lsi_hertz * (double)SECOND));
    }
    REG(KR) = 0;
}

static void time_out(unit_t *unit)
{
    mcu_reboot(unit->mcu, RESET_BY_WATCHDOG);
}

static void reset(unit_t *unit)
{
    REG(RLR) = RELOAD_MAX;
    REG(WINR) = RELOAD_MAX;
}

const unit_type_t iwdg_type = {"KR PR RLR SR WINR", .reset = reset, .write = on_write, .ring = time_out};
