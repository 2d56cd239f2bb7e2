/* The ways from a Linux program to a display: i2c-dev, spidev, libi2c, wiringPi and bcm2835. */
#ifndef OLEDSIM_LINUX_H
#define OLEDSIM_LINUX_H

#include "oledsim/prelude.h"

#include <fcntl.h>
#include <unistd.h>

OLEDSIM_BEGIN_C

enum { I2C_SLAVE = 0x703, I2C_SLAVE_FORCE = 0x706, I2C_RDWR = 0x707, I2C_M_RD = 1, I2C_SMBUS_BLOCK_MAX = 32 };

struct i2c_msg {
    uint16_t addr, flags, len;
    uint8_t *buf;
};

struct i2c_rdwr_ioctl_data {
    struct i2c_msg *msgs;
    uint32_t nmsgs;
};

struct spi_ioc_transfer {
    uint64_t tx_buf, rx_buf;
    uint32_t len, speed_hz;
    uint16_t delay_usecs;
    uint8_t bits_per_word, cs_change, tx_nbits, rx_nbits, word_delay_usecs, pad;
};

#define SPI_IOC_MESSAGE(count) (0x40006B00 | (count) * sizeof(struct spi_ioc_transfer) << 16)

int ioctl(int fd, unsigned long request, ...);

int i2c_smbus_write_byte_data(int fd, uint8_t first, uint8_t byte);
int i2c_smbus_write_i2c_block_data(int fd, uint8_t first, uint8_t count, const uint8_t *bytes);

int wiringPiI2CSetup(int address);
int wiringPiI2CWriteReg8(int fd, int first, int byte);
int wiringPiSPIDataRW(int channel, unsigned char *bytes, int count);

void bcm2835_i2c_setSlaveAddress(uint8_t address);
uint8_t bcm2835_i2c_write(const char *bytes, uint32_t count);

OLEDSIM_END_C

#endif
