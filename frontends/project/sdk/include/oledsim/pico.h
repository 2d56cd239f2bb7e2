/* The calls of the Pico SDK that reach a display, with the values of version 2.2. */
#ifndef OLEDSIM_PICO_H
#define OLEDSIM_PICO_H

#include "oledsim/prelude.h"

OLEDSIM_BEGIN_C

enum { PICO_OK, PICO_ERROR_GENERIC = -1, PICO_ERROR_TIMEOUT = -2 };

#define _u(number) number##u
#define count_of(array) (sizeof(array) / sizeof((array)[0]))
#define i2c_default i2c0
#define spi_default spi0
#define PICO_DEFAULT_I2C_SDA_PIN 4
#define PICO_DEFAULT_I2C_SCL_PIN 5
#define PICO_DEFAULT_SPI_RX_PIN 16
#define PICO_DEFAULT_SPI_CSN_PIN 17
#define PICO_DEFAULT_SPI_SCK_PIN 18
#define PICO_DEFAULT_SPI_TX_PIN 19
#define bi_decl(...)

void sleep_ms(uint32_t milliseconds);
void sleep_us(uint64_t microseconds);
void gpio_put(unsigned pin, bool high);
int i2c_write_blocking(const void *i2c, uint8_t address, const uint8_t *bytes, size_t count, bool keeps_bus);
int spi_write_blocking(const void *spi, const uint8_t *bytes, size_t count);

static inline int i2c_write_timeout_us(const void *i2c, uint8_t address, const uint8_t *bytes, size_t count,
                                       bool keeps_bus, uint64_t timeout)
{
    return i2c_write_blocking(i2c, address, bytes, count, keeps_bus);
}

#define i2c_write_timeout_per_char_us i2c_write_timeout_us
#define i2c_write_blocking_until i2c_write_timeout_us

OLEDSIM_END_C

#endif
