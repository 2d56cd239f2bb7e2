/* The DS1307 real-time clock with its battery, after Maxim's datasheet. Its SQW/OUT pin is left out. */
#include "frontends/engines/parts/calendar.h"
#include "frontends/engines/parts/catalogue.h"

enum { CONTROL = 7, FIRST_RAM = 8, REGISTERS = 64 };
enum { CLOCK_HALT = 0x80 }; /* in the seconds register */
enum { CONTROL_WRITABLE = 0x93, CONTROL_AT_FIRST = 0x03 };

typedef struct {
    uint8_t clock[FIRST_RAM];
    ps_t ticked_at;
} ds1307_t;

static void catch_up(part_t *part)
{
    ds1307_t *it = part->state;
    for (; part->now - it->ticked_at >= SECOND; it->ticked_at += SECOND) {
        if (!(it->clock[RTC_SECONDS] & CLOCK_HALT)) {
            calendar_tick(it->clock);
        }
    }
    it->clock[RTC_MONTH] &= RTC_MONTH_MASK; /* it has no century bit */
}

static void take_reading(part_t *part, size_t which)
{
    ds1307_t *it = part->state;
    calendar_set(it->clock, part->readings[which]);
    it->ticked_at = part->now;
}

/* A write to the seconds restarts the divider, so the next tick is a whole second away. */
static void write_register(part_t *part, uint8_t index, uint8_t value)
{
    static const uint8_t writable[FIRST_RAM] = {
        [RTC_SECONDS] = CLOCK_HALT | RTC_SECONDS_MASK,
        [RTC_MINUTES] = RTC_MINUTES_MASK,
        [RTC_HOURS] = RTC_TWELVE_HOURS | RTC_HOURS_24_MASK,
        [RTC_DAY] = RTC_DAY_MASK,
        [RTC_DATE] = RTC_DATE_MASK,
        [RTC_MONTH] = RTC_MONTH_MASK,
        [RTC_YEAR] = RTC_YEAR_MASK,
        [CONTROL] = CONTROL_WRITABLE,
    };
    ds1307_t *it = part->state;
    if (index >= FIRST_RAM) {
        part->memory[index - FIRST_RAM] = value;
    } else {
        it->clock[index] = value & writable[index];
    }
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
    const ds1307_t *it = part->state;
    const int index = calendar_step_read(part, REGISTERS);
    return index >= FIRST_RAM ? part->memory[index - FIRST_RAM] : it->clock[index];
}

static void make(part_t *part)
{
    ((ds1307_t *)part->state)->clock[CONTROL] = CONTROL_AT_FIRST;
}

const part_type_t ds1307_type = {
    .name = "ds1307",
    .bus = PART_ON_I2C,
    .first_address = 0x68,
    .last_address = 0x68,
    .readings = {CALENDAR_READING},
    .state_size = sizeof(ds1307_t),
    .memory_size = REGISTERS - FIRST_RAM,
    .make = make,
    .catch_up = catch_up,
    .take_reading = take_reading,
    .write = write_byte,
    .read = read_byte,
};
