/* The 24C32 EEPROM of 4 KB, after Microchip's AT24C32D. A write wraps within its page of 32 bytes, and
 * happens at the STOP. For the 5 ms that it takes, the chip does not acknowledge. */
#include "frontends/engines/parts/catalogue.h"

#include <string.h>

#define WRITE_CYCLE (5 * MILLISECOND)

enum { SIZE = 4096, PAGE = 32, ADDRESS_BYTES = 2 };

typedef struct {
    unsigned address;
    uint8_t page[PAGE]; /* a copy of the addressed page, which takes the writes until the STOP */
    ps_t busy_until;
} eeprom_t;

static unsigned page_start(unsigned address)
{
    return address & ~(PAGE - 1U);
}

static uint8_t *page_in_memory(const part_t *part)
{
    const eeprom_t *it = part->state;
    return part->memory + page_start(it->address);
}

static bool is_busy(const part_t *part)
{
    return part->now < ((const eeprom_t *)part->state)->busy_until;
}

static void write_byte(part_t *part, uint8_t byte)
{
    eeprom_t *it = part->state;
    if (part->written < ADDRESS_BYTES) {
        it->address = (it->address << 8 | byte) % SIZE;
        memcpy(it->page, page_in_memory(part), PAGE);
        return;
    }
    it->page[it->address % PAGE] = byte;
    it->address = page_start(it->address) + (it->address + 1) % PAGE;
}

static void stop(part_t *part)
{
    eeprom_t *it = part->state;
    if (part->written > ADDRESS_BYTES) {
        memcpy(page_in_memory(part), it->page, PAGE);
        it->busy_until = part->now + WRITE_CYCLE;
    }
}

static uint8_t read_byte(part_t *part)
{
    eeprom_t *it = part->state;
    const uint8_t byte = part->memory[it->address];
    it->address = (it->address + 1) % SIZE;
    return byte;
}

static void make(part_t *part)
{
    memset(part->memory, 0xFF, SIZE);
    part->pointer = NO_POINTER;
}

static void power_on(part_t *part)
{
    *(eeprom_t *)part->state = (eeprom_t){0};
}

const part_type_t eeprom_24c32_type = {
    .name = "24c32",
    .bus = PART_ON_I2C,
    .first_address = 0x50,
    .last_address = 0x57,
    .state_size = sizeof(eeprom_t),
    .memory_size = SIZE,
    .make = make,
    .power_on = power_on,
    .is_busy = is_busy,
    .write = write_byte,
    .read = read_byte,
    .stop = stop,
};
