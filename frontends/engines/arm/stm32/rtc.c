/* The real-time clock with a calendar, two alarms and a wake-up timer. It ticks once a second, whatever its
 * prescaler. */
#include "frontends/engines/arm/stm32/stm32.h"

#include <time.h>

enum { TR = 0, DR = 4, ISR = 0xC, WUTR = 0x14, G0_SR = 0x50, G0_MISR = 0x54, G0_SCR = 0x5C };
enum { WRITE_FLAGS = 7, INITS = 16, RSF = 32, INITF = 64, INIT = 128, PM = 1 << 22 };
enum { FMT = 1 << 6, ALRAE = 1 << 8, WUTE = 1 << 10, INTERRUPT_ENABLES = 12, WDSEL = 1 << 30 };
enum { ALRAF = 1, ALRBF = 2, WUTF = 4, F4_FLAGS = 8, RTCCLK = 32768 };
enum { ALARM_IRQ, WAKEUP_IRQ };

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
    const int shown = from_bcd(REG(TR), 16, 6);
    struct tm time = {
        .tm_sec = from_bcd(REG(TR), 0, 7) + 1,
        .tm_min = from_bcd(REG(TR), 8, 7),
        .tm_hour = has_12_hours ? shown % 12 + (REG(TR) & PM ? 12 : 0) : shown,
        .tm_mday = from_bcd(REG(DR), 0, 6),
        .tm_mon = from_bcd(REG(DR), 8, 5) - 1,
        .tm_year = from_bcd(REG(DR), 16, 8) + 100,
    };
    timegm(&time);
    const bool is_midnight = time.tm_sec + time.tm_min + time.tm_hour == 0;
    const uint32_t weekday = is_midnight ? field(REG(DR), 13, 3) % 7 + 1 : field(REG(DR), 13, 3);
    const int hour = has_12_hours ? (time.tm_hour + 11) % 12 + 1 : time.tm_hour;
    REG(TR) = to_bcd(time.tm_sec, 0) | to_bcd(time.tm_min, 8) | to_bcd(hour, 16) |
              (has_12_hours && time.tm_hour >= 12 ? PM : 0U);
    REG(DR) =
        to_bcd(time.tm_mday, 0) | to_bcd(time.tm_mon + 1, 8) | to_bcd(time.tm_year % 100, 16) | weekday << 13;
}

/* An alarm has the time as TR has it, with the day above. The top bit of each byte leaves that byte out. */
static bool is_alarm_time(const unit_t *unit, uint32_t alarm)
{
    const uint32_t day = alarm & WDSEL ? field(REG(DR), 13, 3) : field(REG(DR), 0, 6);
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
        if (REG(layout->cr) & (uint32_t)ALRAE << i && is_alarm_time(unit, REG(layout->alarms[i]))) {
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
    it->ticks_at = it->ticks_at ? it->ticks_at : now + SECOND;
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
    const uint32_t state = (REG(ISR) & INIT ? INIT | INITF : 0U) | (REG(DR) >> 16 ? INITS : 0U);
    return WRITE_FLAGS | RSF | state | (has_sr ? 0 : it->flags << F4_FLAGS);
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

const unit_type_t rtc_f4_type = {"TR DR CR ISR", sizeof(rtc_t), reset,        on_read,
                                 on_write,       ring,          .design = &f4};
const unit_type_t rtc_g0_type = {"TR DR SSR ICSR", sizeof(rtc_t), reset,        on_read,
                                 on_write,         ring,          .design = &g0};
