/* The MPU-6050 accelerometer and gyroscope, after InvenSense's register map, revision 4.2. It starts asleep.
 *
 * Left out: the FIFO, the motion processor, the offset registers, the filters, self-test and the INT pin. */
#include "frontends/engines/parts/catalogue.h"

#include <math.h>

/* In the order of their registers. */
enum { AX, AY, AZ, TEMPERATURE, GX, GY, GZ };
enum {
    SMPLRT_DIV = 0x19,
    CONFIG,
    GYRO_CONFIG,
    ACCEL_CONFIG,
    INT_STATUS = 0x3A,
    ACCEL_XOUT_H,
    EXT_SENS_DATA_23 = 0x60,
    SIGNAL_PATH_RESET = 0x68,
    USER_CTRL = 0x6A,
    PWR_MGMT_1,
    WHO_AM_I = 0x75,
    REGISTERS = 0x80
};
enum { DEVICE_RESET = 0x80, SLEEP = 0x40, DATA_RDY_INT = 0x01, SELF_CLEARING = 0x07 };

typedef struct {
    uint8_t reg[REGISTERS];
    ps_t sampled_at;
} mpu6050_t;

static double counts_of(const part_t *part, size_t which)
{
    const uint8_t *reg = ((const mpu6050_t *)part->state)->reg;
    const double reading = part->readings[which];
    if (which == TEMPERATURE) {
        return (reading - 36.53) * 340;
    }
    return which < TEMPERATURE ? reading * 16384 / (1 << (reg[ACCEL_CONFIG] >> 3 & 3))
                               : reading * 131 / (1 << (reg[GYRO_CONFIG] >> 3 & 3));
}

/* The gyroscope gives 8 kHz with its filter off, and else 1 kHz. */
static ps_t sample_period(const mpu6050_t *it)
{
    const unsigned filter = it->reg[CONFIG] & 7U;
    return (filter == 0 || filter == 7 ? 125 * MICROSECOND : MILLISECOND) * (1 + it->reg[SMPLRT_DIV]);
}

static void catch_up(part_t *part)
{
    mpu6050_t *it = part->state;
    const ps_t elapsed = part->now - it->sampled_at;
    if (elapsed < sample_period(it)) {
        return;
    }
    it->sampled_at = part->now - elapsed % sample_period(it);
    for (size_t i = AX; i <= GZ && !(it->reg[PWR_MGMT_1] & SLEEP); i++) {
        const uint16_t counts = (uint16_t)MAX(MIN(lround(counts_of(part, i)), INT16_MAX), INT16_MIN);
        it->reg[ACCEL_XOUT_H + 2 * i] = (uint8_t)(counts >> 8);
        it->reg[ACCEL_XOUT_H + 2 * i + 1] = (uint8_t)counts;
        it->reg[INT_STATUS] = DATA_RDY_INT;
    }
}

static void power_on(part_t *part)
{
    *(mpu6050_t *)part->state = (mpu6050_t){{[PWR_MGMT_1] = SLEEP, [WHO_AM_I] = 0x68}, part->now};
}

static void write_register(part_t *part, uint8_t index, uint8_t value)
{
    mpu6050_t *it = part->state;
    const bool read_only = (index >= INT_STATUS && index <= EXT_SENS_DATA_23) || index == WHO_AM_I;
    if (index == PWR_MGMT_1 && value & DEVICE_RESET) {
        power_on(part);
    } else if (index == SIGNAL_PATH_RESET || index == USER_CTRL) {
        it->reg[index] = value & (uint8_t)~SELF_CLEARING;
    } else if (!read_only) {
        it->reg[index] = value;
    }
}

static void write_byte(part_t *part, uint8_t byte)
{
    if (part->written > 0) {
        write_register(part, (uint8_t)part->pointer, byte);
    }
    part->pointer = (part->written > 0 ? part->pointer + 1 : byte) % REGISTERS;
}

static uint8_t read_byte(part_t *part)
{
    mpu6050_t *it = part->state;
    const uint8_t value = it->reg[part->pointer];
    it->reg[INT_STATUS] = part->pointer == INT_STATUS ? 0 : it->reg[INT_STATUS];
    part->pointer = (part->pointer + 1) % REGISTERS;
    return value;
}

const part_type_t mpu6050_type = {"mpu6050",
                                  PART_ON_I2C,
                                  0x68,
                                  0x69,
                                  {{"ax", "g", -16, 16, 0},
                                   {"ay", "g", -16, 16, 0},
                                   {"az", "g", -16, 16, 1},
                                   {"temperature", "C", -40, 85, 21},
                                   {"gx", "deg/s", -2000, 2000, 0},
                                   {"gy", "deg/s", -2000, 2000, 0},
                                   {"gz", "deg/s", -2000, 2000, 0}},
                                  .state_size = sizeof(mpu6050_t),
                                  .power_on = power_on,
                                  .catch_up = catch_up,
                                  .write = write_byte,
                                  .read = read_byte};
