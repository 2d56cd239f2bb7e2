/* The BME280, and the BMP280, which is the same without humidity; after Bosch's datasheets.
 *
 * Firmware works a reading out from a raw value and the chip's trimming. Here the raw value is searched for
 * that the datasheet's formulas turn into the script's reading. Left out: the IIR filter, noise and SPI. */
#include "frontends/engines/parts/catalogue.h"

#include <string.h>

enum { TEMPERATURE, PRESSURE, HUMIDITY };
enum {
    CALIB00 = 0x88,
    DIG_H1 = 0xA1,
    ID = 0xD0,
    RESET = 0xE0,
    CALIB26 = 0xE1,
    CTRL_HUM = 0xF2,
    STATUS,
    CTRL_MEAS,
    CONFIG,
    PRESS_MSB = 0xF7,
    TEMP_MSB = 0xFA,
    HUM_MSB = 0xFD
};
enum {
    MODE = 0x03,
    MODE_NORMAL = 0x03,
    MEASURING = 0x08,
    RESET_WORD = 0xB6,
    SKIPPED = 0x80000,
    SKIPPED_HUMIDITY = 0x8000
};

/* T and P are from the worked example in the BMP280's datasheet. H is assumed. */
enum { T1 = 27504, T2 = 26435, T3 = -1000 };
enum { P1 = 36477, P2 = -10685, P3 = 3024, P4 = 2855, P5 = 140, P6 = -7, P7 = 15500, P8 = -14600, P9 = 6000 };
enum { H1 = 75, H2 = 362, H3 = 0, H4 = 315, H5 = 50, H6 = 30 };

typedef struct {
    uint8_t reg[UINT8_MAX + 1];
    uint8_t osrs_h;   /* CTRL_HUM counts only from the next write to CTRL_MEAS */
    ps_t measured_at; /* when the present or the next measurement ends; or NEVER */
} bme280_t;

/* ---- The compensation formulas, each of which rises with its first argument ---- */

static double t_fine_of(double raw, double unused)
{
    const double offset = raw / 16384 - T1 / 1024.0;
    (void)unused;
    return offset * T2 + offset * offset / 64 * T3;
}

/* The raw pressure falls as the pressure rises, so this takes what it lacks of 2^20. */
static double pascals_of(double complement, double t_fine)
{
    const double t = t_fine / 2 - 64000;
    const double offset = (t * t * P6 / 32768 + t * P5 * 2) / 4 + P4 * 65536.0;
    const double gain = (1 + (P3 * t * t / 524288 + P2 * t) / 524288 / 32768) * P1;
    const double p = (complement - offset / 4096) * 6250 / gain;
    return p + (P9 * p * p / 2147483648.0 + p * P8 / 32768 + P7) / 16;
}

static double percent_of(double raw, double t_fine)
{
    const double t = t_fine - 76800;
    const double warmth = 1 + H3 / 67108864.0 * t;
    const double h =
        (raw - (H4 * 64.0 + H5 / 16384.0 * t)) * (H2 / 65536.0) * warmth * (1 + H6 / 67108864.0 * t * warmth);
    return h * (1 - H1 * h / 524288);
}

static uint32_t solve(double (*formula)(double, double), double t_fine, double wanted, unsigned bits)
{
    uint32_t raw = 0;
    for (uint32_t bit = 1U << (bits - 1); bit; bit >>= 1) {
        raw |= formula((raw | bit) - 0.5, t_fine) <= wanted ? bit : 0;
    }
    return raw;
}

/* ---- Measuring ---- */

static void store_20_bits(uint8_t *reg, uint32_t raw)
{
    reg[0] = (uint8_t)(raw >> 12);
    reg[1] = (uint8_t)(raw >> 4);
    reg[2] = (uint8_t)(raw << 4);
}

static unsigned samples(unsigned osrs)
{
    return osrs ? 1U << (MIN(osrs, 5) - 1) : 0;
}

static void measure(part_t *part)
{
    bme280_t *it = part->state;
    const uint32_t temperature = solve(t_fine_of, 0, part->readings[TEMPERATURE] * 5120, 20);
    const double t_fine = t_fine_of(temperature, 0);
    const uint32_t pressure = (1U << 20) - solve(pascals_of, t_fine, part->readings[PRESSURE] * 100, 20);
    const uint32_t humidity =
        it->osrs_h ? solve(percent_of, t_fine, part->readings[HUMIDITY], 16) : SKIPPED_HUMIDITY;
    store_20_bits(&it->reg[TEMP_MSB], it->reg[CTRL_MEAS] >> 5 ? temperature : SKIPPED);
    store_20_bits(&it->reg[PRESS_MSB], it->reg[CTRL_MEAS] >> 2 & 7 ? pressure : SKIPPED);
    if (part->type == &bme280_type) {
        it->reg[HUM_MSB] = (uint8_t)(humidity >> 8);
        it->reg[HUM_MSB + 1] = (uint8_t)humidity;
    }
}

/* The typical time, from the BME280's appendix B. */
static ps_t measuring_time(const bme280_t *it)
{
    const unsigned t = samples(it->reg[CTRL_MEAS] >> 5);
    const unsigned p = samples(it->reg[CTRL_MEAS] >> 2 & 7);
    const unsigned h = samples(it->osrs_h);
    return (1000 + 2000 * (t + p + h) + (p ? 500 : 0) + (h ? 500 : 0)) * MICROSECOND;
}

static ps_t standby_time(const part_t *part)
{
    static const uint32_t microseconds[2][8] = {
        {500, 62500, 125000, 250000, 500000, 1000000, 2000000, 4000000},
        {500, 62500, 125000, 250000, 500000, 1000000, 10000, 20000}};
    return microseconds[part->type == &bme280_type][((const bme280_t *)part->state)->reg[CONFIG] >> 5] *
           MICROSECOND;
}

static void catch_up(part_t *part)
{
    bme280_t *it = part->state;
    if (part->now >= it->measured_at) {
        const ps_t period = measuring_time(it) + standby_time(part);
        measure(part);
        if ((it->reg[CTRL_MEAS] & MODE) == MODE_NORMAL) {
            it->measured_at += ((part->now - it->measured_at) / period + 1) * period;
        } else {
            it->reg[CTRL_MEAS] &= (uint8_t)~MODE;
            it->measured_at = NEVER;
        }
    }
    it->reg[STATUS] = part->now >= it->measured_at - measuring_time(it) ? MEASURING : 0;
}

/* ---- Registers ---- */

static void power_on(part_t *part)
{
    static const int32_t trimming[] = {T1, T2, T3, P1, P2, P3, P4, P5, P6, P7, P8, P9};
    static const uint8_t humidity_trimming[] = {
        H2 & 0xFF, H2 >> 8, H3, H4 >> 4, (H5 & 0x0F) << 4 | (H4 & 0x0F), H5 >> 4, H6};
    bme280_t *it = part->state;
    *it = (bme280_t){.measured_at = NEVER};
    for (size_t i = 0; i < 2 * COUNT_OF(trimming); i++) {
        it->reg[CALIB00 + i] = (uint8_t)((uint32_t)trimming[i / 2] >> 8 * (i % 2));
    }
    it->reg[ID] = part->type == &bme280_type ? 0x60 : 0x58;
    if (part->type == &bme280_type) {
        it->reg[DIG_H1] = H1;
        memcpy(&it->reg[CALIB26], humidity_trimming, sizeof humidity_trimming);
    }
    measure(part); /* with every measurement skipped, which gives the values of a reset */
}

static void write_register(part_t *part, uint8_t index, uint8_t value)
{
    bme280_t *it = part->state;
    if (index == RESET && value == RESET_WORD) {
        power_on(part);
    } else if (index == CONFIG || (index == CTRL_HUM && part->type == &bme280_type)) {
        it->reg[index] = value;
    } else if (index == CTRL_MEAS) {
        it->reg[index] = value;
        it->osrs_h = it->reg[CTRL_HUM] & 7;
        it->measured_at = value & MODE ? part->now + measuring_time(it) : NEVER;
    }
}

/* A write is pairs of a register and a value. Only a read moves on by itself. */
static void write_byte(part_t *part, uint8_t byte)
{
    if (part->written % 2 == 0) {
        part->pointer = byte;
    } else {
        write_register(part, (uint8_t)part->pointer, byte);
    }
}

static uint8_t read_byte(part_t *part)
{
    const int index = part->pointer;
    part->pointer = (uint8_t)(index + 1);
    return ((const bme280_t *)part->state)->reg[index];
}

#define TEMPERATURE_AND_PRESSURE              \
    {"temperature", "C", -40, 85, 21},        \
    {                                         \
        "pressure", "hPa", 300, 1100, 1013.25 \
    }

const part_type_t bmp280_type = {"bmp280",
                                 PART_ON_I2C,
                                 0x76,
                                 0x77,
                                 {TEMPERATURE_AND_PRESSURE},
                                 .state_size = sizeof(bme280_t),
                                 .power_on = power_on,
                                 .catch_up = catch_up,
                                 .write = write_byte,
                                 .read = read_byte};

const part_type_t bme280_type = {"bme280",
                                 PART_ON_I2C,
                                 0x76,
                                 0x77,
                                 {TEMPERATURE_AND_PRESSURE, {"humidity", "%", 0, 100, 45}},
                                 .state_size = sizeof(bme280_t),
                                 .power_on = power_on,
                                 .catch_up = catch_up,
                                 .write = write_byte,
                                 .read = read_byte};
