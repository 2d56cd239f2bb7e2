/* The F1's real-time clock, which is a counter of seconds. It ticks once a second, whatever its prescaler. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { CRH = 0, CRL = 4, CNTH = 0x18, CNTL = 0x1C, ALRH = 0x20, ALRL = 0x24 };
enum { SECF = 1, ALRF = 2, RSF = 8, CNF = 16, RTOFF = 32 };
enum { ALARM_IRQ, GLOBAL_IRQ };

static void update(unit_t *unit)
{
    unit_interrupt(unit, ALARM_IRQ, REG(CRH) & REG(CRL) & ALRF);
    unit_interrupt(unit, GLOBAL_IRQ, REG(CRH) & REG(CRL) & (SECF | ALRF));
    if (unit->alarm == NEVER) {
        unit_set_alarm(unit, unit->mcu->now + SECOND);
    }
}

static void ring(unit_t *unit)
{
    const bool is_alarm_time = REG(CNTH) == REG(ALRH) && REG(CNTL) == REG(ALRL);
    REG(CNTL) = (REG(CNTL) + 1) & UINT16_MAX;
    if (REG(CNTL) == 0) {
        REG(CNTH)++;
    }
    REG(CNTH) &= UINT16_MAX;
    REG(CRL) |= is_alarm_time ? SECF | ALRF : SECF;
    update(unit);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    update(unit);
    return REG(offset) | (offset == CRL ? RSF | RTOFF : 0);
}

static void on_write(unit_t *unit, write_t write)
{
    if (write.offset == CRL) {
        REG(CRL) &= (write.old & (SECF | ALRF)) | CNF;
    }
    update(unit);
}

static void reset(unit_t *unit)
{
    REG(ALRH) = REG(ALRL) = UINT16_MAX;
}

const unit_type_t rtc_f1_type = {"CRH CRL PRLH PRLL DIVH DIVL CNTH CNTL", .reset = reset, .read = on_read,
                                 .write = on_write, .ring = ring};
