/* The DS1307 real-time clock with its battery, after Maxim's datasheet. Its SQW/OUT pin is left out. */
#include "frontends/engines/parts/calendar.h"
#include "frontends/engines/parts/catalogue.h"

enum { CONTROL = 7, FIRST_RAM = 8, REGISTERS = 64, CLOCK_HALT = 0x80 };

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
    it->clock[RTC_MONTH] &= 0x1F; /* it has no century bit */
}

static void take_reading(part_t *part, size_t which)
{
    ds1307_t *it = part->state;
    calendar_set(it->clock, part->readings[which]);
    it->ticked_at = part->now;
}

/* Writing the seconds begins a whole second. */
static void write_register(part_t *part, uint8_t index, uint8_t value)
{
    static const uint8_t writable[FIRST_RAM] = {0xFF, 0x7F, 0x7F, 0x07, 0x3F, 0x1F, 0xFF, 0x93};
    ds1307_t *it = part->state;
    if (index >= FIRST_RAM) {
        part->memory[index - FIRST_RAM] = value;
    } else {
        it->clock[index] = value & writable[index];
    }
    it->ticked_at = index == RTC_SECONDS ? part->now : it->ticked_at;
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
    return index >= FIRST_RAM ? part->memory[index - FIRST_RAM]
                              : ((const ds1307_t *)part->state)->clock[index];
}

static void make(part_t *part)
{
    ((ds1307_t *)part->state)->clock[CONTROL] = 0x03;
}

const part_type_t ds1307_type = {"ds1307",
                                 PART_ON_I2C,
                                 0x68,
                                 0x68,
                                 {CALENDAR_READING},
                                 .state_size = sizeof(ds1307_t),
                                 .memory_size = REGISTERS - FIRST_RAM,
                                 .make = make,
                                 .catch_up = catch_up,
                                 .take_reading = take_reading,
                                 .write = write_byte,
                                 .read = read_byte};
