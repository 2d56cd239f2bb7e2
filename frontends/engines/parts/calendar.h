/* The seven BCD registers in which Maxim's real-time clocks keep the time and the date. */
#ifndef FRONTENDS_ENGINES_PARTS_CALENDAR_H
#define FRONTENDS_ENGINES_PARTS_CALENDAR_H

#include "frontends/engines/parts/part.h"

enum { RTC_SECONDS, RTC_MINUTES, RTC_HOURS, RTC_DAY, RTC_DATE, RTC_MONTH, RTC_YEAR, RTC_REGISTERS };

/* The bits of each register that hold its count. The others are flags, or unused. */
enum {
    RTC_SECONDS_MASK = 0x7F,
    RTC_MINUTES_MASK = 0x7F,
    RTC_HOURS_24_MASK = 0x3F,
    RTC_HOURS_12_MASK = 0x1F,
    RTC_DAY_MASK = 0x07,
    RTC_DATE_MASK = 0x3F,
    RTC_MONTH_MASK = 0x1F,
    RTC_YEAR_MASK = 0xFF,
};

/* Flags in the hours register, and in the month register. */
enum { RTC_TWELVE_HOURS = 0x40, RTC_AFTERNOON = 0x20 };
enum { RTC_CENTURY = 0x80 };

/* From 2000 to the end of 2099, and noon on 2025-01-01 unless the script says. */
#define CALENDAR_READING                                                            \
    {                                                                               \
        .name = "time", .least = 946684800, .most = 4102444799, .usual = 1735732800 \
    }

/* Monday is day 1. */
void calendar_set(uint8_t registers[RTC_REGISTERS], double unix_time);
void calendar_tick(uint8_t registers[RTC_REGISTERS]);

/* Both clocks have a register pointer. The first byte of a write sets it, and every other byte moves it on,
 * wrapping after the last register. These give the register that a byte is for, or -1 for that first byte. */
int calendar_step_write(part_t *part, uint8_t byte, int registers);
int calendar_step_read(part_t *part, int registers);

#endif
