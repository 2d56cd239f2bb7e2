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
enum { DEVICE_RESET = 0x80, SLEEP = 0x40 }; /* in PWR_MGMT_1 */
enum { DATA_RDY_INT = 0x01 };               /* in INT_STATUS */
enum { SELF_CLEARING = 0x07 };              /* the reset bits of SIGNAL_PATH_RESET and USER_CTRL */
enum { FILTER_MASK = 0x07 };                /* in CONFIG */
enum { RANGE_SHIFT = 3, RANGE_MASK = 3 };   /* in GYRO_CONFIG and ACCEL_CONFIG */
enum { IDENTITY = 0x68 };                   /* in WHO_AM_I */

/* The first two are for the narrowest range. */
enum { COUNTS_PER_G = 16384, COUNTS_PER_DEGREE_A_SECOND = 131, COUNTS_PER_CELSIUS = 340 };
#define CELSIUS_AT_ZERO_COUNTS 36.53

typedef struct {
    uint8_t reg[REGISTERS];
    ps_t sampled_at;
} mpu6050_t;

/* Each range is twice as wide as the one before, and so gives half the counts. */
static int range_divisor(uint8_t config)
{
    return 1 << ((config >> RANGE_SHIFT) & RANGE_MASK);
}

static double counts_of(const part_t *part, size_t which)
{
    const mpu6050_t *it = part->state;
    const double reading = part->readings[which];
    if (which == TEMPERATURE) {
        return (reading - CELSIUS_AT_ZERO_COUNTS) * COUNTS_PER_CELSIUS;
    }
    if (which <= AZ) {
        return reading * COUNTS_PER_G / range_divisor(it->reg[ACCEL_CONFIG]);
    }
    return reading * COUNTS_PER_DEGREE_A_SECOND / range_divisor(it->reg[GYRO_CONFIG]);
}

/* The gyroscope gives 8 kHz with its filter off, and else 1 kHz. */
static ps_t sample_period(const mpu6050_t *it)
{
    const unsigned filter = it->reg[CONFIG] & FILTER_MASK;
    const bool filter_is_off = filter == 0 || filter == 7;
    const ps_t gyro_period = filter_is_off ? 125 * MICROSECOND : MILLISECOND;
    return gyro_period * (1 + it->reg[SMPLRT_DIV]);
}

static void catch_up(part_t *part)
{
    mpu6050_t *it = part->state;
    const ps_t elapsed = part->now - it->sampled_at;
    if (elapsed < sample_period(it)) {
        return;
    }
    it->sampled_at = part->now - elapsed % sample_period(it);
    if (it->reg[PWR_MGMT_1] & SLEEP) {
        return;
    }
    for (size_t i = AX; i <= GZ; i++) {
        const long unclipped = lround(counts_of(part, i));
        const uint16_t counts = (uint16_t)MAX(MIN(unclipped, INT16_MAX), INT16_MIN);
        it->reg[ACCEL_XOUT_H + 2 * i] = (uint8_t)(counts >> 8);
        it->reg[ACCEL_XOUT_H + 2 * i + 1] = (uint8_t)counts;
    }
    it->reg[INT_STATUS] = DATA_RDY_INT;
}

static void power_on(part_t *part)
{
    *(mpu6050_t *)part->state =
        (mpu6050_t){.reg = {[PWR_MGMT_1] = SLEEP, [WHO_AM_I] = IDENTITY}, .sampled_at = part->now};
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
    if (part->written == 0) {
        part->pointer = byte % REGISTERS;
        return;
    }
    write_register(part, (uint8_t)part->pointer, byte);
    part->pointer = (part->pointer + 1) % REGISTERS;
}

static uint8_t read_byte(part_t *part)
{
    mpu6050_t *it = part->state;
    const uint8_t value = it->reg[part->pointer];
    if (part->pointer == INT_STATUS) {
        it->reg[INT_STATUS] = 0; /* reading it clears it */
    }
    part->pointer = (part->pointer + 1) % REGISTERS;
    return value;
}

const part_type_t mpu6050_type = {
    .name = "mpu6050",
    .bus = PART_ON_I2C,
    .first_address = 0x68,
    .last_address = 0x69,
    /* The name, the unit, and the least, the most and the usual value. */
    .readings = {{"ax", "g", -16, 16, 0},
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
    .read = read_byte,
};
