/* I2C and SPI, for Arduino's classes and ESP-IDF's drivers alike. */
#include "oledsim/os.h"

static os_task_t *i2c_owner;

static bool take_i2c(void *unused)
{
    if (!i2c_owner || i2c_owner->ended) {
        i2c_owner = os_self();
    }
    return i2c_owner == os_self();
}

bool os_i2c_start(const os_i2c_t *bus, uint8_t address_byte)
{
    os_wait(take_i2c, NULL, OS_FOR_EVER);
    CHIP->i2c_scl = (uint32_t)bus->scl;
    CHIP->i2c_sda = (uint32_t)bus->sda;
    CHIP->i2c_hertz = bus->hertz;
    CHIP->i2c_start = address_byte;
    return CHIP->i2c_start;
}

void os_i2c_write(const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        CHIP->i2c_data = ((const uint8_t *)bytes)[i];
    }
}

void os_i2c_read(void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        ((uint8_t *)bytes)[i] = (uint8_t)CHIP->i2c_data;
    }
}

void os_i2c_stop(void)
{
    CHIP->i2c_stop = 1;
    i2c_owner = NULL;
    os_notify();
}

void os_spi_rest(const os_spi_t *bus)
{
    enum { CPOL = 2 };
    os_pin_write(bus->sck, bus->mode & CPOL);
    os_pin_set_up(bus->sck, OS_PIN_OUTPUT, OS_PIN_OUTPUT);
    os_pin_set_up(bus->mosi, OS_PIN_OUTPUT, OS_PIN_OUTPUT);
}

/* The clock is 80 MHz divided by a whole number, and never more than was asked for. */
uint32_t os_spi_exchange(const os_spi_t *bus, uint32_t word, unsigned bits)
{
    enum { APB_HERTZ = 80000000 };
    const uint32_t asked = bus->hertz ? bus->hertz : 1;
    const bool were_off = os_lock();
    CHIP->spi_sck = (uint32_t)bus->sck;
    CHIP->spi_mosi = (uint32_t)bus->mosi;
    CHIP->spi_hertz = APB_HERTZ / ((APB_HERTZ + asked - 1) / asked);
    CHIP->spi_mode = bus->mode;
    CHIP->spi_lsb_first = bus->lsb_first;
    CHIP->spi_bits = bits;
    CHIP->spi_data = word;
    const uint32_t reply = CHIP->spi_data;
    os_unlock(were_off);
    return reply;
}
