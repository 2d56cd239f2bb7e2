/* The DS18B20 thermometer, alone on a 1-Wire bus and with a supply of its own, after Maxim's datasheet.
 *
 * The microcontroller begins each time slot by pulling the line low. It lets go soon to write a 1, and late
 * to write a 0. The thermometer sends a 0 by keeping the line low after the microcontroller has let go. */
#include "frontends/engines/parts/catalogue.h"

#include <math.h>
#include <string.h>

/* The datasheet leaves pulses from 120 to 480 us undefined, and samples from 15 to 60 us into a slot. */
#define SHORTEST_RESET (300 * MICROSECOND)
#define SAMPLE_TIME (30 * MICROSECOND)
#define PRESENCE_TIME (120 * MICROSECOND)
#define CONVERSION_OF_9_BITS (93750 * MICROSECOND)

enum { READ_ROM = 0x33, MATCH_ROM = 0x55, SKIP_ROM = 0xCC, SEARCH_ROM = 0xF0, ALARM_SEARCH = 0xEC };
enum {
    CONVERT_T = 0x44,
    WRITE_SCRATCHPAD = 0x4E,
    READ_SCRATCHPAD = 0xBE,
    COPY_SCRATCHPAD = 0x48,
    RECALL_E2 = 0xB8
};

/* The bytes of the scratchpad. Three of them, from TH on, have a copy in EEPROM. */
enum { TEMPERATURE_LSB, TEMPERATURE_MSB, TH, TL, CONFIGURATION, RESERVED_5, RESERVED_6, RESERVED_7, CRC };
enum { KEPT_BYTES = 3 };

/* CONFIGURATION has two bits for the resolution, and the five below them always read 1. */
enum { RESOLUTION_MASK = 0x60, RESOLUTION_SHIFT = 5, CONFIGURATION_ONES = 0x1F };

/* The ROM holds the family code, six bytes of serial number and a CRC. */
enum { ROM_BYTES = 8, ROM_BITS = 8 * ROM_BYTES, FAMILY_CODE = 0x28 };

/* In a search, each bit of the ROM takes three slots: the bit, its complement, and the master's choice. */
enum { SEARCH_BIT, SEARCH_COMPLEMENT, SEARCH_CHOICE, SEARCH_SLOTS };

typedef enum {
    IDLE,
    PRESENCE_DUE,
    ROM_COMMAND,
    SENDING_ROM,
    MATCHING,
    SEARCHING,
    FUNCTION,
    SENDING_SCRATCHPAD,
    TAKING_SETTINGS,
    CONVERTING
} phase_t;

typedef struct {
    uint8_t rom[ROM_BYTES];
    uint8_t scratchpad[DS18B20_SCRATCHPAD];
    phase_t phase;
    unsigned slots; /* in this phase */
    uint8_t heard;  /* the latest eight bits */
    ps_t fell_at;
    ps_t converted_at; /* or NEVER */
} ds18b20_t;

static bool bit_of(const uint8_t *bytes, unsigned bit)
{
    return (bytes[bit / 8] >> (bit % 8)) & 1;
}

/* x^8 + x^5 + x^4 + 1, with the lowest bit first. */
static uint8_t crc_of(const uint8_t *bytes, size_t count)
{
    enum { POLYNOMIAL = 0x8C };
    unsigned crc = 0;
    for (unsigned bit = 0; bit < 8 * count; bit++) {
        const bool feedback = (crc & 1) != bit_of(bytes, bit);
        crc >>= 1;
        if (feedback) {
            crc ^= POLYNOMIAL;
        }
    }
    return (uint8_t)crc;
}

/* ---- The temperature ---- */

static unsigned bits_past_nine(const uint8_t *scratchpad)
{
    return (scratchpad[CONFIGURATION] & RESOLUTION_MASK) >> RESOLUTION_SHIFT;
}

/* In sixteenths of a degree. At less than 12 bits of resolution, up to three of the lowest bits are 0. */
static void store_temperature(uint8_t *scratchpad, double celsius)
{
    const unsigned long unresolved = 7UL >> bits_past_nine(scratchpad);
    const unsigned long sixteenths = (unsigned long)lround(16 * celsius) & ~unresolved;
    scratchpad[TEMPERATURE_LSB] = (uint8_t)sixteenths;
    scratchpad[TEMPERATURE_MSB] = (uint8_t)(sixteenths >> 8);
    scratchpad[RESERVED_6] = (uint8_t)(16 - sixteenths % 16); /* the sixteenths up to the next degree */
    scratchpad[CRC] = crc_of(scratchpad, CRC);
}

static void finish_conversion(part_t *part)
{
    ds18b20_t *it = part->state;
    if (part->now >= it->converted_at) {
        it->converted_at = NEVER;
        store_temperature(it->scratchpad, part->readings[0]);
    }
}

static bool is_alarmed(const ds18b20_t *it)
{
    const int8_t degrees =
        (int8_t)(it->scratchpad[TEMPERATURE_MSB] << 4 | it->scratchpad[TEMPERATURE_LSB] >> 4);
    return degrees >= (int8_t)it->scratchpad[TH] || degrees <= (int8_t)it->scratchpad[TL];
}

uint64_t ds18b20_serial_number(const part_t *part)
{
    return 0x0ED000U + part->place;
}

void ds18b20_read_now(const part_t *part, uint8_t scratchpad[DS18B20_SCRATCHPAD])
{
    memcpy(scratchpad, ((const ds18b20_t *)part->state)->scratchpad, DS18B20_SCRATCHPAD);
    store_temperature(scratchpad, part->readings[0]);
}

/* ---- Commands ---- */

static phase_t after_rom_command(const ds18b20_t *it)
{
    switch (it->heard) {
    case READ_ROM: return SENDING_ROM;
    case MATCH_ROM: return MATCHING;
    case SKIP_ROM: return FUNCTION;
    case SEARCH_ROM: return SEARCHING;
    case ALARM_SEARCH: return is_alarmed(it) ? SEARCHING : IDLE;
    default: return IDLE;
    }
}

/* An idle line reads as 1, which is the answer to Read Power Supply too. */
static phase_t run_function(part_t *part)
{
    ds18b20_t *it = part->state;
    switch (it->heard) {
    case CONVERT_T:
        it->converted_at = part->now + (CONVERSION_OF_9_BITS << bits_past_nine(it->scratchpad));
        return CONVERTING;
    case READ_SCRATCHPAD: it->scratchpad[CRC] = crc_of(it->scratchpad, CRC); return SENDING_SCRATCHPAD;
    case WRITE_SCRATCHPAD: return TAKING_SETTINGS;
    case COPY_SCRATCHPAD: memcpy(part->memory, &it->scratchpad[TH], KEPT_BYTES); return IDLE;
    case RECALL_E2: memcpy(&it->scratchpad[TH], part->memory, KEPT_BYTES); return IDLE;
    default: return IDLE;
    }
}

/* ---- Time slots ---- */

static bool sends_zero_in_search(const ds18b20_t *it)
{
    const bool bit = bit_of(it->rom, it->slots / SEARCH_SLOTS);
    switch (it->slots % SEARCH_SLOTS) {
    case SEARCH_BIT: return !bit;
    case SEARCH_COMPLEMENT: return bit;
    default: return false;
    }
}

/* Whether it holds the line low in the slot that is beginning. */
static bool sends_zero(const ds18b20_t *it)
{
    switch (it->phase) {
    case SENDING_ROM: return !bit_of(it->rom, it->slots);
    case SENDING_SCRATCHPAD: return !bit_of(it->scratchpad, it->slots);
    case SEARCHING: return sends_zero_in_search(it);
    case CONVERTING: return it->converted_at != NEVER;
    default: return false;
    }
}

/* Takes the bit that the master wrote in a slot, and gives the phase for the next one. */
static phase_t after_slot(part_t *part, bool bit)
{
    ds18b20_t *it = part->state;
    const unsigned slot = it->slots++;
    it->heard = (uint8_t)(it->heard >> 1 | bit << 7);
    switch (it->phase) {
    case ROM_COMMAND: return it->slots == 8 ? after_rom_command(it) : it->phase;
    case FUNCTION: return it->slots == 8 ? run_function(part) : it->phase;
    case SENDING_ROM: return it->slots == ROM_BITS ? FUNCTION : it->phase;
    case SENDING_SCRATCHPAD: return it->slots == 8 * DS18B20_SCRATCHPAD ? IDLE : it->phase;
    case MATCHING:
        if (bit != bit_of(it->rom, slot)) {
            return IDLE;
        }
        return it->slots == ROM_BITS ? FUNCTION : it->phase;
    case SEARCHING:
        if (slot % SEARCH_SLOTS == SEARCH_CHOICE && bit != bit_of(it->rom, slot / SEARCH_SLOTS)) {
            return IDLE;
        }
        return it->slots == SEARCH_SLOTS * ROM_BITS ? FUNCTION : it->phase;
    case TAKING_SETTINGS:
        if (it->slots % 8 == 0) {
            it->scratchpad[TH + slot / 8] = it->heard;
            it->scratchpad[CONFIGURATION] =
                (it->scratchpad[CONFIGURATION] & RESOLUTION_MASK) | CONFIGURATION_ONES;
        }
        return it->slots == 8 * KEPT_BYTES ? IDLE : it->phase;
    default: return it->phase;
    }
}

static void enter(ds18b20_t *it, phase_t phase)
{
    if (phase != it->phase) {
        it->slots = 0;
    }
    it->phase = phase;
}

static void edge(part_t *part, bool low)
{
    ds18b20_t *it = part->state;
    finish_conversion(part);
    if (low) {
        it->fell_at = part->now;
        part->holds_low = sends_zero(it);
        part->alarm = part->holds_low ? part->now + SAMPLE_TIME : NEVER;
    } else if (part->now - it->fell_at >= SHORTEST_RESET) {
        enter(it, PRESENCE_DUE);
        part->alarm = part->now + SAMPLE_TIME;
    } else {
        const bool bit = part->now - it->fell_at < SAMPLE_TIME;
        enter(it, after_slot(part, bit));
    }
}

/* It is time to begin the presence pulse that answers a reset, or else to let the line go. */
static void ring(part_t *part)
{
    ds18b20_t *it = part->state;
    part->holds_low = it->phase == PRESENCE_DUE;
    if (part->holds_low) {
        enter(it, ROM_COMMAND);
        part->alarm = part->now + PRESENCE_TIME;
    }
}

/* ---- Power ---- */

/* It leaves the factory with alarms at 75 and 70 degrees, and 12 bits. */
static void make(part_t *part)
{
    ds18b20_t *it = part->state;
    memcpy(part->memory, (const uint8_t[KEPT_BYTES]){75, 70, RESOLUTION_MASK | CONFIGURATION_ONES},
           KEPT_BYTES);
    it->rom[0] = FAMILY_CODE;
    for (unsigned i = 1; i < ROM_BYTES - 1; i++) {
        it->rom[i] = (uint8_t)(ds18b20_serial_number(part) >> 8 * (i - 1));
    }
    it->rom[ROM_BYTES - 1] = crc_of(it->rom, ROM_BYTES - 1);
}

/* It reads 85 degrees until its first conversion. */
static void power_on(part_t *part)
{
    static const uint8_t at_power_on[DS18B20_SCRATCHPAD] = {
        [TEMPERATURE_LSB] = 0x50, [TEMPERATURE_MSB] = 0x05, [RESERVED_5] = 0xFF,
        [RESERVED_6] = 0x0C,      [RESERVED_7] = 0x10,
    };
    ds18b20_t *it = part->state;
    memcpy(it->scratchpad, at_power_on, DS18B20_SCRATCHPAD);
    memcpy(&it->scratchpad[TH], part->memory, KEPT_BYTES);
    it->converted_at = NEVER;
    it->fell_at = part->now;
    enter(it, IDLE);
}

const part_type_t ds18b20_type = {
    .name = "ds18b20",
    .bus = PART_ON_PIN,
    .readings = {{"temperature", "C", .least = -55, .most = 125, .usual = 21}},
    .state_size = sizeof(ds18b20_t),
    .memory_size = KEPT_BYTES,
    .make = make,
    .power_on = power_on,
    .catch_up = finish_conversion,
    .ring = ring,
    .edge = edge,
};
