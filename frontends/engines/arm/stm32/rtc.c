/* The real-time clock: the F1's counter of seconds, and the others' calendar. Each ticks once a second,
 * whatever its prescaler. Alarms and the wake-up timer are left out. */
#include "frontends/engines/arm/stm32/stm32.h"

#include <time.h>

enum { CRH = 0, CRL = 4, CNTH = 0x18, CNTL = 0x1C, SECF = 1, RSF = 8, CNF = 16, RTOFF = 32 };
enum { TR = 0, DR = 4, ISR = 0xC, WRITE_FLAGS = 7, INITS = 16, CALENDAR_RSF = 32, INITF = 64, INIT = 128 };

static void start(unit_t *unit)
{
    if (unit->alarm == NEVER) {
        unit_set_alarm(unit, unit->mcu->now + SECOND);
    }
}

/* ---- The F1's ---- */

static void ring_f1(unit_t *unit)
{
    REG(CNTL) = (REG(CNTL) + 1) & UINT16_MAX;
    REG(CNTH) = (REG(CNTH) + !REG(CNTL)) & UINT16_MAX;
    REG(CRL) |= SECF;
    unit_interrupt(unit, 0, REG(CRH) & SECF);
    start(unit);
}

static uint32_t read_f1(unit_t *unit, uint32_t offset)
{
    start(unit);
    return REG(offset) | (offset == CRL ? RSF | RTOFF : 0);
}

static void write_f1(unit_t *unit, write_t write)
{
    REG(CRL) &= write.offset == CRL ? (write.old & SECF) | CNF : UINT32_MAX;
    unit_interrupt(unit, 0, REG(CRH) & REG(CRL) & SECF);
    start(unit);
}

/* ---- The calendar ---- */

static int from_bcd(uint32_t word, unsigned lowest, unsigned width)
{
    return (int)(field(word, lowest + 4, width - 4) * 10 + field(word, lowest, 4));
}

static uint32_t to_bcd(int number, unsigned lowest)
{
    return (uint32_t)(number / 10 * 16 + number % 10) << lowest;
}

static void ring(unit_t *unit)
{
    struct tm time = {from_bcd(REG(TR), 0, 7) + 1, from_bcd(REG(TR), 8, 7),
                      from_bcd(REG(TR), 16, 6),    from_bcd(REG(DR), 0, 6),
                      from_bcd(REG(DR), 8, 5) - 1, from_bcd(REG(DR), 16, 8) + 100};
    const uint32_t weekday = field(REG(DR), 13, 3);
    timegm(&time);
    if (!(REG(ISR) & INIT)) {
        REG(TR) = to_bcd(time.tm_sec, 0) | to_bcd(time.tm_min, 8) | to_bcd(time.tm_hour, 16);
        REG(DR) = to_bcd(time.tm_mday, 0) | to_bcd(time.tm_mon + 1, 8) | to_bcd(time.tm_year % 100, 16) |
                  (REG(TR) ? weekday : weekday % 7 + 1) << 13;
    }
    start(unit);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    start(unit);
    return offset != ISR ? REG(offset)
                         : WRITE_FLAGS | CALENDAR_RSF | (REG(ISR) & INIT ? INIT | INITF : 0U) |
                               (REG(DR) >> 16 ? INITS : 0U);
}

static void reset(unit_t *unit)
{
    REG(DR) = 0x2101;
}

const unit_type_t rtc_f1_type = {"CRH CRL PRLH PRLL DIVH DIVL CNTH CNTL", .read = read_f1, .write = write_f1,
                                 .ring = ring_f1};
const unit_type_t rtc_type = {"TR DR CR ISR", .reset = reset, .read = on_read, .ring = ring};
