/* Waveforms made edge by edge, in nanoseconds, by code that shares nothing with the product's writer. */
#ifndef TESTS_SUPPORT_WAVE_H
#define TESTS_SUPPORT_WAVE_H

#include "tests/support/support.h"

/* Says that times are exact, so that one nanosecond decides. */
#define EXACT "$comment 4 channels at 1000 GHz $end\n"

/* `names` is like "SCL=1 SDA=1": each channel with its first level. Channels are numbered in that order. */
void wave_start(const char *names);
void wave_at(long time, int channel, int level);
const char *wave_text(const char *header);

/* These write at *time and move it on. I2C is on channels 0 and 1, at 100 kHz. */
void wave_i2c_start(long *time);
void wave_i2c_bits(long *time, unsigned bits, int count);
void wave_i2c_stop(long *time);
void wave_i2c(long *time, const char *hex,
              bool acknowledged); /* a whole transfer; the first byte is the 8-bit address */

/* SPI is on channels 0 (SCLK) and 1 (MOSI), at 1 MHz; `idle` is 0 for mode 0 and 1 for mode 3. */
void wave_spi_bits(long *time, unsigned bits, int count, int idle);
void wave_spi(long *time, const char *hex, int idle);

#endif
