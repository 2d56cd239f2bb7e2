/* The BME280, and the BMP280, which is the same without humidity; after Bosch's datasheets.
 *
 * Firmware works a reading out from a raw value and the chip's trimming. This file goes the other way: it
 * searches for the raw value that the datasheet's formulas turn into the script's reading.
 *
 * Left out: the IIR filter, noise and SPI. */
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
enum { MODE = 0x03, MODE_NORMAL = 0x03 }; /* in CTRL_MEAS */
enum { MEASURING = 0x08 };                /* in STATUS */
enum { RESET_WORD = 0xB6, BMP280_ID = 0x58, BME280_ID = 0x60 };
enum { RAW_BITS = 20, RAW_HUMIDITY_BITS = 16 };
enum { SKIPPED = 0x80000, SKIPPED_HUMIDITY = 0x8000 }; /* the raw value of a measurement that is turned off */
enum { T_FINE_PER_DEGREE = 5120, PASCALS_PER_HPA = 100 };

/* CTRL_MEAS and CTRL_HUM hold each measurement's oversampling, and CONFIG holds the standby time. */
enum { OSRS_MASK = 7, OSRS_T_SHIFT = 5, OSRS_P_SHIFT = 2, STANDBY_SHIFT = 5 };

/* The trimming. T and P are from the worked example in the BMP280's datasheet. H is assumed. */
enum { T1 = 27504, T2 = 26435, T3 = -1000 };
enum { P1 = 36477, P2 = -10685, P3 = 3024, P4 = 2855, P5 = 140, P6 = -7, P7 = 15500, P8 = -14600, P9 = 6000 };
enum { H1 = 75, H2 = 362, H3 = 0, H4 = 315, H5 = 50, H6 = 30 };

typedef struct {
    uint8_t reg[UINT8_MAX + 1];
    uint8_t osrs_h;   /* CTRL_HUM counts only from the next write to CTRL_MEAS */
    ps_t measured_at; /* when the present or the next measurement ends; or NEVER */
} bme280_t;

static bool has_humidity(const part_t *part)
{
    return part->type == &bme280_type;
}

/* ---- The datasheet's compensation formulas. Each rises with its first argument. ---- */

static double t_fine_of(double raw, double unused)
{
    const double offset = raw / 16384 - T1 / 1024.0;
    (void)unused;
    return offset * T2 + offset * offset / 64 * T3;
}

/* The raw pressure falls as the pressure rises, so this takes 2^20 minus the raw value. */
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

/* The raw value of so many bits for which the formula comes nearest to `wanted`, by binary search. */
static uint32_t solve(double (*formula)(double, double), double t_fine, double wanted, unsigned bits)
{
    uint32_t raw = 0;
    for (uint32_t bit = 1U << (bits - 1); bit; bit >>= 1) {
        if (formula((raw | bit) - 0.5, t_fine) <= wanted) {
            raw |= bit;
        }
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

static unsigned osrs_t(const bme280_t *it)
{
    return it->reg[CTRL_MEAS] >> OSRS_T_SHIFT;
}

static unsigned osrs_p(const bme280_t *it)
{
    return it->reg[CTRL_MEAS] >> OSRS_P_SHIFT & OSRS_MASK;
}

/* An oversampling of 0 skips the measurement, 1 to 5 take 1 to 16 samples, and the rest take 16 too. */
static unsigned samples(unsigned osrs)
{
    return osrs ? 1U << (MIN(osrs, 5) - 1) : 0;
}

static void measure(part_t *part)
{
    bme280_t *it = part->state;
    const uint32_t temperature =
        solve(t_fine_of, 0, part->readings[TEMPERATURE] * T_FINE_PER_DEGREE, RAW_BITS);
    const double t_fine = t_fine_of(temperature, 0);
    const double pascals = part->readings[PRESSURE] * PASCALS_PER_HPA;
    const uint32_t pressure = (1U << RAW_BITS) - solve(pascals_of, t_fine, pascals, RAW_BITS);
    const uint32_t humidity = it->osrs_h
                                  ? solve(percent_of, t_fine, part->readings[HUMIDITY], RAW_HUMIDITY_BITS)
                                  : SKIPPED_HUMIDITY;
    store_20_bits(&it->reg[TEMP_MSB], osrs_t(it) ? temperature : SKIPPED);
    store_20_bits(&it->reg[PRESS_MSB], osrs_p(it) ? pressure : SKIPPED);
    if (has_humidity(part)) {
        it->reg[HUM_MSB] = (uint8_t)(humidity >> 8);
        it->reg[HUM_MSB + 1] = (uint8_t)humidity;
    }
}

/* The typical time, from the BME280's appendix B. */
static ps_t measuring_time(const bme280_t *it)
{
    enum { START_US = 1000, SAMPLE_US = 2000, SET_UP_US = 500 };
    const unsigned all_samples = samples(osrs_t(it)) + samples(osrs_p(it)) + samples(it->osrs_h);
    unsigned microseconds = START_US + SAMPLE_US * all_samples;
    if (osrs_p(it)) {
        microseconds += SET_UP_US;
    }
    if (it->osrs_h) {
        microseconds += SET_UP_US;
    }
    return microseconds * MICROSECOND;
}

static ps_t standby_time(const part_t *part)
{
    static const uint32_t bmp280_us[8] = {500, 62500, 125000, 250000, 500000, 1000000, 2000000, 4000000};
    static const uint32_t bme280_us[8] = {500, 62500, 125000, 250000, 500000, 1000000, 10000, 20000};
    const bme280_t *it = part->state;
    const uint32_t *microseconds = part->type == &bme280_type ? bme280_us : bmp280_us;
    return microseconds[it->reg[CONFIG] >> STANDBY_SHIFT] * MICROSECOND;
}

/* In normal mode it measures over and over. In forced mode it measures once, and goes back to sleep. */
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
    const ps_t begins_at = it->measured_at - measuring_time(it);
    it->reg[STATUS] = part->now >= begins_at ? MEASURING : 0;
}

/* ---- Registers ---- */

static void power_on(part_t *part)
{
    static const int32_t trimming[] = {T1, T2, T3, P1, P2, P3, P4, P5, P6, P7, P8, P9};
    /* H4 and H5 have 12 bits each, and share a byte. */
    static const uint8_t humidity_trimming[] = {
        H2 & 0xFF, H2 >> 8, H3, H4 >> 4, (H5 & 0x0F) << 4 | (H4 & 0x0F), H5 >> 4, H6};
    bme280_t *it = part->state;
    *it = (bme280_t){.measured_at = NEVER};
    for (size_t i = 0; i < COUNT_OF(trimming); i++) {
        const uint16_t word = (uint16_t)trimming[i];
        it->reg[CALIB00 + 2 * i] = (uint8_t)word;
        it->reg[CALIB00 + 2 * i + 1] = (uint8_t)(word >> 8);
    }
    it->reg[ID] = part->type == &bme280_type ? BME280_ID : BMP280_ID;
    if (has_humidity(part)) {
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
    } else if (index == CONFIG || (index == CTRL_HUM && has_humidity(part))) {
        it->reg[index] = value;
    } else if (index == CTRL_MEAS) {
        it->reg[index] = value;
        it->osrs_h = it->reg[CTRL_HUM] & OSRS_MASK;
        it->measured_at = value & MODE ? part->now + measuring_time(it) : NEVER;
    }
}

/* A write is pairs of a register and a value. Only a read moves on to the next register by itself. */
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

#define TEMPERATURE_READING                                       \
    {                                                             \
        "temperature", "C", .least = -40, .most = 85, .usual = 21 \
    }
#define PRESSURE_READING                                                \
    {                                                                   \
        "pressure", "hPa", .least = 300, .most = 1100, .usual = 1013.25 \
    }

const part_type_t bmp280_type = {
    .name = "bmp280",
    .bus = PART_ON_I2C,
    .first_address = 0x76,
    .last_address = 0x77,
    .readings = {TEMPERATURE_READING, PRESSURE_READING},
    .state_size = sizeof(bme280_t),
    .power_on = power_on,
    .catch_up = catch_up,
    .write = write_byte,
    .read = read_byte,
};

const part_type_t bme280_type = {
    .name = "bme280",
    .bus = PART_ON_I2C,
    .first_address = 0x76,
    .last_address = 0x77,
    .readings = {TEMPERATURE_READING,
                 PRESSURE_READING,
                 {"humidity", "%", .least = 0, .most = 100, .usual = 45}},
    .state_size = sizeof(bme280_t),
    .power_on = power_on,
    .catch_up = catch_up,
    .write = write_byte,
    .read = read_byte,
};
