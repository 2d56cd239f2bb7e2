/* The real-time clock with a calendar, two alarms and a wake-up timer. It ticks once a second, whatever its
 * prescaler. */
#include "frontends/engines/arm/stm32/stm32.h"

#include <time.h>

enum { TR = 0, DR = 4, ISR = 0xC, WUTR = 0x14, G0_SR = 0x50, G0_MISR = 0x54, G0_SCR = 0x5C };
enum { WRITE_FLAGS = 7, INITS = 16, RSF = 32, INITF = 64, INIT = 128, PM = 1 << 22 };
enum { FMT = 1 << 6, ALRAE = 1 << 8, WUTE = 1 << 10, INTERRUPT_ENABLES = 12, WDSEL = 1 << 30 };
enum { ALRAF = 1, ALRBF = 2, WUTF = 4, F4_FLAGS = 8, RTCCLK = 32768 };
enum { ALARM_IRQ, WAKEUP_IRQ };

/* The fields of TR and of DR, by their lowest bits. */
enum { SECONDS = 0, MINUTES = 8, HOURS = 16 };
enum { DATE = 0, MONTH = 8, WEEKDAY = 13, YEAR = 16 };

typedef struct {
    uint8_t cr, alarms[2];
    bool has_sr; /* for its flags, which the older design has in ISR */
} layout_t;

static const layout_t f4 = {.cr = 8, .alarms = {0x1C, 0x20}};
static const layout_t g0 = {.cr = 0x18, .alarms = {0x40, 0x48}, .has_sr = true};

typedef struct {
    ps_t ticks_at, wakes_at; /* 0 while they are stopped */
    uint32_t flags;
} rtc_t;

static const layout_t *layout_of(const unit_t *unit)
{
    return unit->info.type->design;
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

static void add_a_second(unit_t *unit)
{
    const bool has_12_hours = REG(layout_of(unit)->cr) & FMT;
    const int shown = from_bcd(REG(TR), HOURS, 6);
    struct tm time = {
        .tm_sec = from_bcd(REG(TR), SECONDS, 7) + 1,
        .tm_min = from_bcd(REG(TR), MINUTES, 7),
        .tm_hour = shown,
        .tm_mday = from_bcd(REG(DR), DATE, 6),
        .tm_mon = from_bcd(REG(DR), MONTH, 5) - 1,
        .tm_year = from_bcd(REG(DR), YEAR, 8) + 100,
    };
    if (has_12_hours) {
        time.tm_hour = shown % 12 + (REG(TR) & PM ? 12 : 0);
    }
    timegm(&time); /* carries into the minutes, and so on */
    const bool is_midnight = time.tm_sec + time.tm_min + time.tm_hour == 0;
    uint32_t weekday = field(REG(DR), WEEKDAY, 3);
    if (is_midnight) {
        weekday = weekday % 7 + 1;
    }
    const int hour = has_12_hours ? (time.tm_hour + 11) % 12 + 1 : time.tm_hour;
    REG(TR) = to_bcd(time.tm_sec, SECONDS) | to_bcd(time.tm_min, MINUTES) | to_bcd(hour, HOURS);
    if (has_12_hours && time.tm_hour >= 12) {
        REG(TR) |= PM;
    }
    REG(DR) = to_bcd(time.tm_mday, DATE) | to_bcd(time.tm_mon + 1, MONTH) | to_bcd(time.tm_year % 100, YEAR) |
              weekday << WEEKDAY;
}

/* An alarm's three low bytes are laid out as TR is, and the fourth is the day. A byte whose top bit is set is
 * left out of the comparison. */
static bool is_alarm_time(const unit_t *unit, uint32_t alarm)
{
    const uint32_t day = alarm & WDSEL ? field(REG(DR), WEEKDAY, 3) : field(REG(DR), DATE, 6);
    const uint32_t difference = (REG(TR) | day << 24) ^ (alarm & ~(uint32_t)WDSEL);
    for (unsigned shift = 0; shift < 32; shift += 8) {
        if (!field(alarm, shift + 7, 1) && field(difference, shift, 7)) {
            return false;
        }
    }
    return true;
}

static void tick(unit_t *unit)
{
    rtc_t *it = unit->state;
    const layout_t *layout = layout_of(unit);
    add_a_second(unit);
    for (unsigned i = 0; i < COUNT_OF(layout->alarms); i++) {
        const bool is_enabled = REG(layout->cr) & ((uint32_t)ALRAE << i);
        if (is_enabled && is_alarm_time(unit, REG(layout->alarms[i]))) {
            it->flags |= (uint32_t)ALRAF << i;
        }
    }
}

/* ---- Time ---- */

/* WUCKSEL divides RTCCLK by 16 down to 2. From 4 on it counts seconds, and from 6 on 65,536 more. */
static ps_t wakeup_period(const unit_t *unit)
{
    const unsigned wucksel = field(REG(layout_of(unit)->cr), 0, 3);
    const ps_t count = (REG(WUTR) & UINT16_MAX) + 1;
    if (wucksel < 4) {
        return count * (16 >> wucksel) * (SECOND / RTCCLK);
    }
    return (count + (wucksel >= 6 ? 1 << 16 : 0)) * SECOND;
}

static uint32_t interrupting_flags(const unit_t *unit)
{
    return ((const rtc_t *)unit->state)->flags & field(REG(layout_of(unit)->cr), INTERRUPT_ENABLES, 3);
}

static void update(unit_t *unit)
{
    rtc_t *it = unit->state;
    const ps_t now = unit->mcu->now;
    if (!it->ticks_at) {
        it->ticks_at = now + SECOND;
    }
    if (!(REG(layout_of(unit)->cr) & WUTE)) {
        it->wakes_at = 0;
    } else if (!it->wakes_at) {
        it->wakes_at = now + wakeup_period(unit);
    }
    unit_set_alarm(unit, it->wakes_at ? MIN(it->ticks_at, it->wakes_at) : it->ticks_at);
    unit_interrupt(unit, ALARM_IRQ, interrupting_flags(unit) & (ALRAF | ALRBF));
    unit_interrupt(unit, WAKEUP_IRQ, interrupting_flags(unit) & WUTF);
}

static void ring(unit_t *unit)
{
    rtc_t *it = unit->state;
    if (it->ticks_at <= unit->mcu->now) {
        it->ticks_at = 0;
        if (!(REG(ISR) & INIT)) {
            tick(unit);
        }
    }
    if (it->wakes_at && it->wakes_at <= unit->mcu->now) {
        it->wakes_at = 0;
        it->flags |= WUTF;
    }
    update(unit);
}

/* ---- The registers ---- */

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    const rtc_t *it = unit->state;
    const bool has_sr = layout_of(unit)->has_sr;
    if (!it->ticks_at) {
        update(unit);
    }
    if (has_sr && (offset == G0_SR || offset == G0_MISR)) {
        return offset == G0_SR ? it->flags : interrupting_flags(unit);
    }
    if (offset != ISR) {
        return REG(offset);
    }
    uint32_t isr = WRITE_FLAGS | RSF;
    if (REG(ISR) & INIT) {
        isr |= INIT | INITF;
    }
    if (REG(DR) >> YEAR) {
        isr |= INITS;
    }
    if (!has_sr) {
        isr |= it->flags << F4_FLAGS;
    }
    return isr;
}

/* A flag is cleared by a zero in ISR, or by a one in SCR. */
static void on_write(unit_t *unit, write_t write)
{
    rtc_t *it = unit->state;
    const bool has_sr = layout_of(unit)->has_sr;
    if (write.offset == ISR && !has_sr) {
        it->flags &= REG(ISR) >> F4_FLAGS;
    } else if (write.offset == G0_SCR && has_sr) {
        it->flags &= ~write.bits;
    }
    update(unit);
}

static void reset(unit_t *unit)
{
    enum { MONDAY_1_JANUARY = 0x2101 };
    REG(DR) = MONDAY_1_JANUARY;
    REG(WUTR) = UINT16_MAX;
}

const unit_type_t rtc_f4_type = {
    .names = "TR DR CR ISR",
    .state_size = sizeof(rtc_t),
    .reset = reset,
    .read = on_read,
    .write = on_write,
    .ring = ring,
    .design = &f4,
};
const unit_type_t rtc_g0_type = {
    .names = "TR DR SSR ICSR",
    .state_size = sizeof(rtc_t),
    .reset = reset,
    .read = on_read,
    .write = on_write,
    .ring = ring,
    .design = &g0,
};
