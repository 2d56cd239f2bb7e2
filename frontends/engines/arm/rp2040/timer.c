/* The timer of microseconds with its four alarms, and the real-time clock. */
#include "frontends/engines/arm/rp2040/rp2040.h"

#include <time.h>

enum { TIMEHR = 8, TIMELR = 0xC, ALARM0 = 0x10, ARMED = 0x20, TIMERAWH = 0x24, TIMERAWL = 0x28 };
enum { INTR = 0x34, INTE = 0x38, INTF = 0x3C, INTS = 0x40, ALARMS = 4 };

typedef struct {
    ps_t due[ALARMS];
} alarms_t;

static ps_t count_of(const mcu_t *mcu)
{
    return (mcu->now - mcu->powered_at) / MICROSECOND;
}

static void update(unit_t *unit)
{
    const alarms_t *it = unit->state;
    ps_t next = NEVER;
    for (unsigned i = 0; i < ALARMS; i++) {
        const uint32_t rings = REG(ARMED) & (uint32_t)(it->due[i] <= unit->mcu->now) << i;
        REG(ARMED) &= ~rings;
        REG(INTR) |= rings;
        next = REG(ARMED) >> i & 1 ? MIN(next, it->due[i]) : next;
    }
    REG(INTS) = (REG(INTR) | REG(INTF)) & REG(INTE);
    for (unsigned i = 0; i < ALARMS; i++) {
        unit_interrupt(unit, i, REG(INTS) >> i & 1);
    }
    unit_set_alarm(unit, next);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    const uint64_t count = (uint64_t)count_of(unit->mcu);
    if (offset == TIMELR || offset == TIMERAWL || offset == TIMERAWH) {
        const uint64_t next = offset == TIMERAWH ? (count | UINT32_MAX) + 1 : count + 1;
        mcu_read_counter(unit->mcu, unit->mcu->powered_at + (ps_t)next * MICROSECOND);
    }
    REG(TIMEHR) = offset == TIMELR ? (uint32_t)(count >> 32) : REG(TIMEHR);
    return offset == TIMELR || offset == TIMERAWL ? (uint32_t)count
           : offset == TIMERAWH                   ? (uint32_t)(count >> 32)
                                                  : REG(offset);
}

/* An alarm rings when the low word next equals it, which for one just past is in 71 minutes. */
static void on_write(unit_t *unit, write_t write)
{
    const ps_t count = count_of(unit->mcu);
    if (write.offset >= ALARM0 && write.offset < ARMED) {
        const unsigned alarm = (write.offset - ALARM0) / 4;
        ((alarms_t *)unit->state)->due[alarm] =
            unit->mcu->powered_at + (count + (uint32_t)(REG(write.offset) - (uint32_t)count)) * MICROSECOND;
        REG(ARMED) |= 1U << alarm;
    } else if (write.offset == ARMED || write.offset == INTR) {
        REG(write.offset) = write.old & ~write.bits;
    }
    update(unit);
}

const unit_type_t timer_type = {
    "TIMEHW TIMELW TIMEHR TIMELR ALARM0 ALARM1 ALARM2 ALARM3 ARMED TIMERAWH TIMERAWL",
    sizeof(alarms_t),
    NULL,
    on_read,
    on_write,
    update};

/* ---- The real-time clock ---- */

enum {
    SETUP_0 = 4,
    SETUP_1 = 8,
    CTRL = 0xC,
    IRQ_SETUP_0 = 0x10,
    IRQ_SETUP_1 = 0x14,
    RTC_1 = 0x18,
    RTC_0 = 0x1C
};
enum { RTC_INTR = 0x20, RTC_INTE = 0x24, RTC_INTF = 0x28, RTC_INTS = 0x2C };
enum { ENABLE = 1, ACTIVE = 2, LOAD = 16, MATCH_ENA = 1 << 28, MATCH_ACTIVE = 1 << 29 };

/* The alarm's fields lie as the clock's do, and each has a bit that makes it count. */
static bool is_alarm_time(const unit_t *unit)
{
    static const struct {
        uint8_t setup, now, lowest, width, enable;
    } fields[] = {
        {IRQ_SETUP_0, RTC_1, 0, 5, 24},  {IRQ_SETUP_0, RTC_1, 8, 4, 25}, {IRQ_SETUP_0, RTC_1, 12, 12, 26},
        {IRQ_SETUP_1, RTC_0, 0, 6, 28},  {IRQ_SETUP_1, RTC_0, 8, 6, 29}, {IRQ_SETUP_1, RTC_0, 16, 5, 30},
        {IRQ_SETUP_1, RTC_0, 24, 3, 31},
    };
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        const uint32_t wanted = REG(fields[i].setup);
        if (field(wanted, fields[i].enable, 1) &&
            field(wanted ^ REG(fields[i].now), fields[i].lowest, fields[i].width)) {
            return false;
        }
    }
    return true;
}

/* As a match lasts, so does its interrupt, until the handler turns the alarm off. */
static void update_alarm(unit_t *unit)
{
    const bool is_armed = REG(IRQ_SETUP_0) & MATCH_ENA;
    REG(IRQ_SETUP_0) = (REG(IRQ_SETUP_0) & ~(uint32_t)MATCH_ACTIVE) | (is_armed ? MATCH_ACTIVE : 0U);
    REG(RTC_INTR) &= is_armed;
    REG(RTC_INTS) = (REG(RTC_INTR) | REG(RTC_INTF)) & REG(RTC_INTE);
    unit_interrupt(unit, 0, REG(RTC_INTS));
}

static void tick(unit_t *unit)
{
    struct tm time = {(int)field(REG(RTC_0), 0, 6) + 1, (int)field(REG(RTC_0), 8, 6),
                      (int)field(REG(RTC_0), 16, 5),    (int)field(REG(RTC_1), 0, 5),
                      (int)field(REG(RTC_1), 8, 4) - 1, (int)field(REG(RTC_1), 12, 12) - 1900};
    timegm(&time);
    const uint32_t of_day = (uint32_t)(time.tm_sec | time.tm_min << 8 | time.tm_hour << 16);
    REG(RTC_0) = of_day | (field(REG(RTC_0), 24, 3) + !of_day) % 7 << 24;
    REG(RTC_1) = (uint32_t)(time.tm_mday | (time.tm_mon + 1) << 8) | (uint32_t)(time.tm_year + 1900) % 4096
                                                                         << 12;
    REG(RTC_INTR) = is_alarm_time(unit);
    update_alarm(unit);
    unit_set_alarm(unit, unit->mcu->now + SECOND);
}

static void write_rtc(unit_t *unit, write_t write)
{
    if (write.offset == CTRL) {
        REG(RTC_1) = write.bits & LOAD ? REG(SETUP_0) : REG(RTC_1);
        REG(RTC_0) = write.bits & LOAD ? REG(SETUP_1) : REG(RTC_0);
        REG(CTRL) = REG(CTRL) & ENABLE ? ENABLE | ACTIVE : 0;
        unit_set_alarm(unit, REG(CTRL) ? unit->mcu->now + SECOND : NEVER);
    }
    update_alarm(unit);
}

const unit_type_t rp2040_rtc_type = {"CLKDIV_M1 SETUP_0 SETUP_1 CTRL IRQ_SETUP_0 IRQ_SETUP_1",
                                     .write = write_rtc, .ring = tick};
