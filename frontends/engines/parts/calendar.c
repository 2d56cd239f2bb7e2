#include "frontends/engines/parts/calendar.h"

#include <time.h>

enum { TWELVE_HOURS = 0x40, AFTERNOON = 0x20, CENTURY = 0x80 };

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
        date.tm_sec,  date.tm_min,     date.tm_hour,      date.tm_wday ? date.tm_wday : 7,
        date.tm_mday, date.tm_mon + 1, date.tm_year % 100};
    for (size_t i = 0; i < RTC_REGISTERS; i++) {
        registers[i] = to_bcd(values[i]);
    }
}

/* Counts the bits of `mask` up, and says whether they went round. */
static bool count(uint8_t *reg, unsigned mask, int first, int last)
{
    const int value = from_bcd(*reg & mask);
    *reg = (uint8_t)((*reg & ~mask) | to_bcd(value >= last ? first : value + 1));
    return value >= last;
}

/* Morning and afternoon change as 11 becomes 12. */
static bool count_hour(uint8_t *hours)
{
    if (!(*hours & TWELVE_HOURS)) {
        return count(hours, 0x3F, 0, 23);
    }
    count(hours, 0x1F, 1, 12);
    if ((*hours & 0x1F) != 0x12) {
        return false;
    }
    *hours ^= AFTERNOON;
    return !(*hours & AFTERNOON);
}

static int days_in_month(const uint8_t registers[RTC_REGISTERS])
{
    static const uint8_t days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const int month = from_bcd(registers[RTC_MONTH] & 0x1FU);
    const bool leap_day = month == 2 && from_bcd(registers[RTC_YEAR]) % 4 == 0;
    return days[(month + 11) % 12] + leap_day;
}

void calendar_tick(uint8_t registers[RTC_REGISTERS])
{
    const bool new_day = count(&registers[RTC_SECONDS], 0x7F, 0, 59) &&
                         count(&registers[RTC_MINUTES], 0x7F, 0, 59) && count_hour(&registers[RTC_HOURS]);
    if (!new_day) {
        return;
    }
    count(&registers[RTC_DAY], 0x07, 1, 7);
    const bool new_year = count(&registers[RTC_DATE], 0x3F, 1, days_in_month(registers)) &&
                          count(&registers[RTC_MONTH], 0x1F, 1, 12);
    if (new_year && count(&registers[RTC_YEAR], 0xFF, 0, 99)) {
        registers[RTC_MONTH] ^= CENTURY;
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
