/* The seven BCD registers in which Maxim's real-time clocks keep the time and the date. */
#ifndef FRONTENDS_ENGINES_PARTS_CALENDAR_H
#define FRONTENDS_ENGINES_PARTS_CALENDAR_H

#include "frontends/engines/parts/part.h"

enum { RTC_SECONDS, RTC_MINUTES, RTC_HOURS, RTC_DAY, RTC_DATE, RTC_MONTH, RTC_YEAR, RTC_REGISTERS };

/* From 2000 to the end of 2099, and noon on 2025-01-01 unless the script says. */
#define CALENDAR_READING                                \
    {                                                   \
        "time", NULL, 946684800, 4102444799, 1735732800 \
    }

/* Monday is day 1. */
void calendar_set(uint8_t registers[RTC_REGISTERS], double unix_time);
void calendar_tick(uint8_t registers[RTC_REGISTERS]);

/* Both clocks have a pointer, which the first byte of a write sets, and which goes round after the last of
 * their registers. These give the register that a byte is for, or -1 for that first byte. */
int calendar_step_write(part_t *part, uint8_t byte, int registers);
int calendar_step_read(part_t *part, int registers);

#endif
