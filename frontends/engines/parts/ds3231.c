/* The DS3231 real-time clock with its battery, after Maxim's datasheet. Its alarms set their flags, but its
 * INT/SQW and 32 kHz pins are left out. A new temperature shows at once, not after up to 64 s. */
#include "frontends/engines/parts/calendar.h"
#include "frontends/engines/parts/catalogue.h"

#include <math.h>

enum { TIME, TEMPERATURE };
enum { ALARM1 = 0x07, ALARM2 = 0x0B, CONTROL = 0x0E, STATUS = 0x0F, TEMP_MSB = 0x11, TEMP_LSB, REGISTERS };
enum { A1F = 0x01, A2F = 0x02, EN32KHZ = 0x08, IGNORED = 0x80, BY_WEEKDAY = 0x40 };

typedef struct {
    uint8_t reg[REGISTERS];
    ps_t ticked_at;
} ds3231_t;

/* `alarm` begins with the minutes. A field whose top bit is set always matches. */
static bool matches(const uint8_t *clock, const uint8_t alarm[3])
{
    const uint8_t day = alarm[2] & BY_WEEKDAY ? clock[RTC_DAY] : clock[RTC_DATE];
    return (alarm[0] & IGNORED || alarm[0] == clock[RTC_MINUTES]) &&
           (alarm[1] & IGNORED || alarm[1] == clock[RTC_HOURS]) &&
           (alarm[2] & IGNORED || (alarm[2] & 0x3F) == day);
}

static void catch_up(part_t *part)
{
    ds3231_t *it = part->state;
    uint8_t *reg = it->reg;
    for (; part->now - it->ticked_at >= SECOND; it->ticked_at += SECOND) {
        calendar_tick(reg);
        if ((reg[ALARM1] & IGNORED || reg[ALARM1] == reg[RTC_SECONDS]) && matches(reg, &reg[ALARM1 + 1])) {
            reg[STATUS] |= A1F;
        }
        if (reg[RTC_SECONDS] == 0 && matches(reg, &reg[ALARM2])) {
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

/* The flags can only be cleared, and CONV is never seen set. Writing the seconds begins a whole second. */
static void write_register(part_t *part, uint8_t index, uint8_t value)
{
    static const uint8_t writable[REGISTERS] = {0x7F, 0x7F, 0x7F, 0x07, 0x3F, 0x9F, 0xFF,    0xFF, 0xFF,
                                                0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xDF, EN32KHZ, 0xFF};
    ds3231_t *it = part->state;
    const unsigned kept = index == STATUS ? value & (A1F | A2F) : ~(unsigned)writable[index];
    it->reg[index] = (uint8_t)((it->reg[index] & kept) | (value & writable[index]));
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
    return ((const ds3231_t *)part->state)->reg[index];
}

/* Its battery has kept it going, so OSF is clear. */
static void make(part_t *part)
{
    ds3231_t *it = part->state;
    it->reg[CONTROL] = 0x1C;
    it->reg[STATUS] = EN32KHZ;
}

const part_type_t ds3231_type = {"ds3231",
                                 PART_ON_I2C,
                                 0x68,
                                 0x68,
                                 {CALENDAR_READING, {"temperature", "C", -40, 85, 21}},
                                 .state_size = sizeof(ds3231_t),
                                 .make = make,
                                 .catch_up = catch_up,
                                 .take_reading = take_reading,
                                 .write = write_byte,
                                 .read = read_byte};
