/* The DS3231 real-time clock with its battery, after Maxim's datasheet. Its alarms set their flags, but its
 * INT/SQW and 32 kHz pins are left out. A new temperature shows at once, not after up to 64 s. */
#include "frontends/engines/parts/calendar.h"
#include "frontends/engines/parts/catalogue.h"

#include <math.h>

enum { TIME, TEMPERATURE };
enum { ALARM1 = 0x07, ALARM2 = 0x0B, CONTROL = 0x0E, STATUS = 0x0F, TEMP_MSB = 0x11, TEMP_LSB, REGISTERS };
enum { CONV = 0x20, CONTROL_AT_FIRST = 0x1C };   /* in CONTROL */
enum { A1F = 0x01, A2F = 0x02, EN32KHZ = 0x08 }; /* in STATUS */
enum { IGNORED = 0x80, BY_WEEKDAY = 0x40 };      /* in an alarm's registers */

typedef struct {
    uint8_t reg[REGISTERS];
    ps_t ticked_at;
} ds3231_t;

/* A field of an alarm whose top bit is set always matches. */
static bool field_matches(uint8_t field, uint8_t clock_register)
{
    return (field & IGNORED) || field == clock_register;
}

/* `alarm` points at its minutes, which its hours and its day follow. */
static bool alarm_matches(const uint8_t *clock, const uint8_t alarm[3])
{
    enum { MINUTES, HOURS, DAY_OR_DATE };
    const uint8_t today = alarm[DAY_OR_DATE] & BY_WEEKDAY ? clock[RTC_DAY] : clock[RTC_DATE];
    return field_matches(alarm[MINUTES], clock[RTC_MINUTES]) &&
           field_matches(alarm[HOURS], clock[RTC_HOURS]) &&
           field_matches(alarm[DAY_OR_DATE] & (IGNORED | RTC_DATE_MASK), today);
}

/* Only the first alarm has a field for the seconds. The second goes off at the start of a minute. */
static void catch_up(part_t *part)
{
    ds3231_t *it = part->state;
    uint8_t *reg = it->reg;
    for (; part->now - it->ticked_at >= SECOND; it->ticked_at += SECOND) {
        calendar_tick(reg);
        if (field_matches(reg[ALARM1], reg[RTC_SECONDS]) && alarm_matches(reg, &reg[ALARM1 + 1])) {
            reg[STATUS] |= A1F;
        }
        if (reg[RTC_SECONDS] == 0 && alarm_matches(reg, &reg[ALARM2])) {
            reg[STATUS] |= A2F;
        }
    }
}

static void take_reading(part_t *part, size_t which)
{
    ds3231_t *it = part->state;
    if (which == TIME) {
        calendar_set(it->reg, part->readings[TIME]);
        it->ticked_at = part->now;
    } else {
        const unsigned long quarters = (unsigned long)lround(4 * part->readings[TEMPERATURE]);
        it->reg[TEMP_MSB] = (uint8_t)(quarters >> 2);
        it->reg[TEMP_LSB] = (uint8_t)(quarters << 6);
    }
}

/* The bits that take the value written. CONV is never seen set, and the temperature is read-only. */
static uint8_t writable_bits(uint8_t index)
{
    switch (index) {
    case RTC_SECONDS: return RTC_SECONDS_MASK;
    case RTC_MINUTES: return RTC_MINUTES_MASK;
    case RTC_HOURS: return RTC_TWELVE_HOURS | RTC_HOURS_24_MASK;
    case RTC_DAY: return RTC_DAY_MASK;
    case RTC_DATE: return RTC_DATE_MASK;
    case RTC_MONTH: return RTC_CENTURY | RTC_MONTH_MASK;
    case CONTROL: return (uint8_t)~CONV;
    case STATUS: return EN32KHZ;
    case TEMP_MSB:
    case TEMP_LSB: return 0;
    default: return 0xFF;
    }
}

/* Writing 0 to an alarm's flag clears it, and writing 1 leaves it as it is. A write to the seconds restarts
 * the divider, so the next tick is a whole second away. */
static void write_register(part_t *part, uint8_t index, uint8_t value)
{
    ds3231_t *it = part->state;
    const unsigned writable = writable_bits(index);
    const unsigned kept = index == STATUS ? value & (A1F | A2F) : ~writable;
    it->reg[index] = (uint8_t)((it->reg[index] & kept) | (value & writable));
    if (index == RTC_SECONDS) {
        it->ticked_at = part->now;
    }
}

static void write_byte(part_t *part, uint8_t byte)
{
    const int index = calendar_step_write(part, byte, REGISTERS);
    if (index >= 0) {
        write_register(part, (uint8_t)index, byte);
    }
}

static uint8_t read_byte(part_t *part)
{
    const int index = calendar_step_read(part, REGISTERS);
    return ((const ds3231_t *)part->state)->reg[index];
}

/* Its battery has kept it going, so OSF is clear. */
static void make(part_t *part)
{
    ds3231_t *it = part->state;
    it->reg[CONTROL] = CONTROL_AT_FIRST;
    it->reg[STATUS] = EN32KHZ;
}

const part_type_t ds3231_type = {
    .name = "ds3231",
    .bus = PART_ON_I2C,
    .first_address = 0x68,
    .last_address = 0x68,
    .readings = {CALENDAR_READING, {"temperature", "C", .least = -40, .most = 85, .usual = 21}},
    .state_size = sizeof(ds3231_t),
    .make = make,
    .catch_up = catch_up,
    .take_reading = take_reading,
    .write = write_byte,
    .read = read_byte,
};
