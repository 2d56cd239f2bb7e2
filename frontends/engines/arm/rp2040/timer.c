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
        const uint32_t bit = 1U << i;
        if (!(REG(ARMED) & bit)) {
            continue;
        }
        if (it->due[i] <= unit->mcu->now) {
            REG(ARMED) &= ~bit;
            REG(INTR) |= bit;
        } else {
            next = MIN(next, it->due[i]);
        }
    }
    REG(INTS) = (REG(INTR) & REG(INTE)) | REG(INTF);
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
    switch (offset) {
    case TIMELR:
        REG(TIMEHR) = (uint32_t)(count >> 32); /* reading the low word latches the high one */
        return (uint32_t)count;
    case TIMERAWL: return (uint32_t)count;
    case TIMERAWH: return (uint32_t)(count >> 32);
    default: return REG(offset);
    }
}

/* An alarm rings when the count's low word next equals it. If that has just passed, it takes 71 minutes. */
static void on_write(unit_t *unit, write_t write)
{
    const ps_t count = count_of(unit->mcu);
    if (write.offset >= ALARM0 && write.offset < ARMED) {
        const unsigned alarm = (write.offset - ALARM0) / 4;
        const uint32_t wait = REG(write.offset) - (uint32_t)count;
        ((alarms_t *)unit->state)->due[alarm] = unit->mcu->powered_at + (count + wait) * MICROSECOND;
        REG(ARMED) |= 1U << alarm;
    } else if (write.offset == ARMED || write.offset == INTR) {
        REG(write.offset) = write.old & ~write.bits;
    }
    update(unit);
}

const unit_type_t timer_type = {
    .names = "TIMEHW TIMELW TIMEHR TIMELR ALARM0 ALARM1 ALARM2 ALARM3 ARMED TIMERAWH TIMERAWL",
    .state_size = sizeof(alarms_t),
    .read = on_read,
    .write = on_write,
    .ring = update,
};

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

/* The fields of RTC_0 and of RTC_1, by their lowest bits. */
enum { SECONDS = 0, MINUTES = 8, HOURS = 16, WEEKDAY = 24 };
enum { DATE = 0, MONTH = 8, YEAR = 12 };

/* The alarm's fields are laid out as the clock's are. Each is compared only if its enable bit is set. */
static bool is_alarm_time(const unit_t *unit)
{
    static const struct {
        uint8_t setup, now, lowest, width, enable;
    } fields[] = {
        {IRQ_SETUP_0, RTC_1, DATE, .width = 5, .enable = 24},
        {IRQ_SETUP_0, RTC_1, MONTH, .width = 4, .enable = 25},
        {IRQ_SETUP_0, RTC_1, YEAR, .width = 12, .enable = 26},
        {IRQ_SETUP_1, RTC_0, SECONDS, .width = 6, .enable = 28},
        {IRQ_SETUP_1, RTC_0, MINUTES, .width = 6, .enable = 29},
        {IRQ_SETUP_1, RTC_0, HOURS, .width = 5, .enable = 30},
        {IRQ_SETUP_1, RTC_0, WEEKDAY, .width = 3, .enable = 31},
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

/* The interrupt lasts as long as the match does, or until the handler turns the alarm off. */
static void update_alarm(unit_t *unit)
{
    const bool is_armed = REG(IRQ_SETUP_0) & MATCH_ENA;
    REG(IRQ_SETUP_0) = (REG(IRQ_SETUP_0) & ~(uint32_t)MATCH_ACTIVE) | (is_armed ? MATCH_ACTIVE : 0U);
    REG(RTC_INTR) = is_armed ? REG(RTC_INTR) & 1 : 0;
    REG(RTC_INTS) = (REG(RTC_INTR) & REG(RTC_INTE)) | REG(RTC_INTF);
    unit_interrupt(unit, 0, REG(RTC_INTS));
}

static void tick(unit_t *unit)
{
    struct tm time = {
        .tm_sec = (int)field(REG(RTC_0), SECONDS, 6) + 1,
        .tm_min = (int)field(REG(RTC_0), MINUTES, 6),
        .tm_hour = (int)field(REG(RTC_0), HOURS, 5),
        .tm_mday = (int)field(REG(RTC_1), DATE, 5),
        .tm_mon = (int)field(REG(RTC_1), MONTH, 4) - 1,
        .tm_year = (int)field(REG(RTC_1), YEAR, 12) - 1900,
    };
    timegm(&time); /* carries into the minutes, and so on */
    const uint32_t time_of_day =
        (uint32_t)(time.tm_sec << SECONDS | time.tm_min << MINUTES | time.tm_hour << HOURS);
    const uint32_t year = (uint32_t)(time.tm_year + 1900) % 4096;
    uint32_t weekday = field(REG(RTC_0), WEEKDAY, 3);
    if (time_of_day == 0) {
        weekday++;
    }
    REG(RTC_0) = time_of_day | (weekday % 7) << WEEKDAY;
    REG(RTC_1) = (uint32_t)(time.tm_mday << DATE | (time.tm_mon + 1) << MONTH) | year << YEAR;
    REG(RTC_INTR) = is_alarm_time(unit);
    update_alarm(unit);
    unit_set_alarm(unit, unit->mcu->now + SECOND);
}

static void write_rtc(unit_t *unit, write_t write)
{
    if (write.offset == CTRL) {
        if (write.bits & LOAD) {
            REG(RTC_1) = REG(SETUP_0);
            REG(RTC_0) = REG(SETUP_1);
        }
        REG(CTRL) = REG(CTRL) & ENABLE ? ENABLE | ACTIVE : 0;
        unit_set_alarm(unit, REG(CTRL) ? unit->mcu->now + SECOND : NEVER);
    }
    update_alarm(unit);
}

const unit_type_t rp2040_rtc_type = {"CLKDIV_M1 SETUP_0 SETUP_1 CTRL IRQ_SETUP_0 IRQ_SETUP_1",
                                     .write = write_rtc, .ring = tick};
