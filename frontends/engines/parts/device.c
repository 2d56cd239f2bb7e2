#include "frontends/engines/parts/device.h"

typedef struct {
    uint16_t registers[UINT8_MAX + 1];
    bool fixed[UINT8_MAX + 1];
    bool has_pointer; /* in this transfer */
} device_t;

void device_fix(part_t *part, uint8_t index, uint16_t value)
{
    device_t *it = part->state;
    it->registers[index] = value;
    it->fixed[index] = true;
}

static void power_on(part_t *part)
{
    part->pointer = 0;
}

static void start(part_t *part)
{
    ((device_t *)part->state)->has_pointer = false;
}

static void write_byte(part_t *part, uint8_t byte)
{
    device_t *it = part->state;
    if (it->has_pointer && !it->fixed[part->pointer]) {
        it->registers[part->pointer] = byte;
    }
    part->pointer = it->has_pointer ? (uint8_t)(part->pointer + 1) : byte;
    it->has_pointer = true;
}

static uint8_t read_byte(part_t *part)
{
    const uint8_t byte = (uint8_t)((const device_t *)part->state)->registers[part->pointer];
    part->pointer = (uint8_t)(part->pointer + 1);
    return byte;
}

const part_type_t device_type = {"device",
                                 PART_ON_I2C,
                                 .state_size = sizeof(device_t),
                                 .power_on = power_on,
                                 .start = start,
                                 .write = write_byte,
                                 .read = read_byte};
