#include "frontends/engines/parts/device.h"

#include <string.h>

/* ---- On I2C ---- */

typedef struct {
    uint16_t registers[UINT8_MAX + 1];
    bool fixed[UINT8_MAX + 1]; /* the script has given its value, so writes to it are ignored */
    bool wide;                 /* the registers have 16 bits */
    bool at_low_byte;          /* the next byte is the second of a wide register */
    uint8_t chosen;            /* the register that the latest write named */
} device_t;

void device_widen(part_t *part)
{
    ((device_t *)part->state)->wide = true;
}

void device_fix(part_t *part, uint8_t index, uint16_t value)
{
    device_t *it = part->state;
    it->registers[index] = value;
    it->fixed[index] = true;
}

static void power_on(part_t *part)
{
    device_t *it = part->state;
    for (size_t i = 0; i < COUNT_OF(it->registers); i++) {
        if (!it->fixed[i]) {
            it->registers[i] = 0;
        }
    }
    part->pointer = it->chosen = 0;
}

/* Chips with wide registers, such as the INA219 and the ADS1115, begin every read at the chosen register. */
static void start(part_t *part)
{
    device_t *it = part->state;
    it->at_low_byte = false;
    if (it->wide) {
        part->pointer = it->chosen;
    }
}

/* Moves on by a byte. Gives the shift of the byte that it has passed: 8 for a high byte, else 0. */
static unsigned advance(part_t *part)
{
    device_t *it = part->state;
    if (it->wide && !it->at_low_byte) {
        it->at_low_byte = true;
        return 8;
    }
    it->at_low_byte = false;
    part->pointer = (uint8_t)(part->pointer + 1);
    return 0;
}

static void write_byte(part_t *part, uint8_t byte)
{
    device_t *it = part->state;
    if (part->written == 0) {
        part->pointer = it->chosen = byte;
        return;
    }
    const int index = part->pointer;
    const unsigned shift = advance(part);
    if (!it->fixed[index]) {
        const unsigned other_byte = it->registers[index] & ~(0xFFU << shift);
        it->registers[index] = (uint16_t)(other_byte | (unsigned)byte << shift);
    }
}

static uint8_t read_byte(part_t *part)
{
    const uint16_t value = ((const device_t *)part->state)->registers[part->pointer];
    return (uint8_t)(value >> advance(part));
}

const part_type_t device_type = {
    .name = "device",
    .bus = PART_ON_I2C,
    .state_size = sizeof(device_t),
    .power_on = power_on,
    .start = start,
    .write = write_byte,
    .read = read_byte,
};

/* ---- On SPI ---- */

typedef struct {
    uint8_t reply[SPI_REPLY_MAX];
    size_t count, sent;
} spi_device_t;

void spi_device_set_reply(part_t *part, const uint8_t *bytes, size_t count)
{
    spi_device_t *it = part->state;
    memcpy(it->reply, bytes, count);
    it->count = count;
}

static void start_reply(part_t *part)
{
    ((spi_device_t *)part->state)->sent = 0;
}

static uint8_t read_reply(part_t *part)
{
    spi_device_t *it = part->state;
    return it->count ? it->reply[it->sent++ % it->count] : 0;
}

const part_type_t spi_device_type = {
    .name = "device",
    .bus = PART_ON_SPI,
    .state_size = sizeof(spi_device_t),
    .start = start_reply,
    .read = read_reply,
};
