#include "frontends/engines/parts/calendar.h"

#include <time.h>

static uint8_t to_bcd(int value)
{
    return (uint8_t)(value / 10 << 4 | value % 10);
}

static int from_bcd(unsigned bcd)
{
    return (int)(bcd >> 4) * 10 + (int)(bcd & 0x0F);
}

void calendar_set(uint8_t registers[RTC_REGISTERS], double unix_time)
{
    struct tm date;
    gmtime_r(&(time_t){(time_t)unix_time}, &date);
    const int values[RTC_REGISTERS] = {
        [RTC_SECONDS] = date.tm_sec,     [RTC_MINUTES] = date.tm_min,
        [RTC_HOURS] = date.tm_hour,      [RTC_DAY] = date.tm_wday ? date.tm_wday : 7,
        [RTC_DATE] = date.tm_mday,       [RTC_MONTH] = date.tm_mon + 1,
        [RTC_YEAR] = date.tm_year % 100,
    };
    for (size_t i = 0; i < RTC_REGISTERS; i++) {
        registers[i] = to_bcd(values[i]);
    }
}

/* Adds one to the BCD number in the bits of `mask`. True if it wraps from `last` to `first`. */
static bool count_up(uint8_t *reg, unsigned mask, int first, int last)
{
    const int value = from_bcd(*reg & mask);
    const bool wraps = value >= last;
    *reg = (uint8_t)((*reg & ~mask) | to_bcd(wraps ? first : value + 1));
    return wraps;
}

/* True if a new day begins. In 12-hour mode, morning and afternoon change as 11 becomes 12. */
static bool count_hour(uint8_t *hours)
{
    if (!(*hours & RTC_TWELVE_HOURS)) {
        return count_up(hours, RTC_HOURS_24_MASK, 0, 23);
    }
    count_up(hours, RTC_HOURS_12_MASK, 1, 12);
    if ((*hours & RTC_HOURS_12_MASK) != to_bcd(12)) {
        return false;
    }
    *hours ^= RTC_AFTERNOON;
    return !(*hours & RTC_AFTERNOON);
}

static int days_in_month(const uint8_t registers[RTC_REGISTERS])
{
    static const uint8_t days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const int month = from_bcd(registers[RTC_MONTH] & RTC_MONTH_MASK);
    const bool is_leap_year = from_bcd(registers[RTC_YEAR]) % 4 == 0;
    if (month == 2 && is_leap_year) {
        return 29;
    }
    return days[(month + 11) % 12]; /* month - 1, kept in range whatever firmware has written */
}

/* Each register carries into the next when it wraps. */
void calendar_tick(uint8_t registers[RTC_REGISTERS])
{
    if (!count_up(&registers[RTC_SECONDS], RTC_SECONDS_MASK, 0, 59)) {
        return;
    }
    if (!count_up(&registers[RTC_MINUTES], RTC_MINUTES_MASK, 0, 59)) {
        return;
    }
    if (!count_hour(&registers[RTC_HOURS])) {
        return;
    }
    count_up(&registers[RTC_DAY], RTC_DAY_MASK, 1, 7);
    if (!count_up(&registers[RTC_DATE], RTC_DATE_MASK, 1, days_in_month(registers))) {
        return;
    }
    if (!count_up(&registers[RTC_MONTH], RTC_MONTH_MASK, 1, 12)) {
        return;
    }
    if (count_up(&registers[RTC_YEAR], RTC_YEAR_MASK, 0, 99)) {
        registers[RTC_MONTH] ^= RTC_CENTURY;
    }
}

int calendar_step_read(part_t *part, int registers)
{
    const int index = part->pointer;
    part->pointer = (index + 1) % registers;
    return index;
}

int calendar_step_write(part_t *part, uint8_t byte, int registers)
{
    if (part->written > 0) {
        return calendar_step_read(part, registers);
    }
    part->pointer = byte % registers;
    return -1;
}
