#include "oledsim/pico.h"

#include "oledsim/os.h"

void sleep_ms(uint32_t milliseconds)
{
    os_pause(1000 * milliseconds);
}

void sleep_us(uint64_t microseconds)
{
    os_sleep(microseconds);
}

void gpio_put(unsigned pin, bool high)
{
    os_pin_write((int)pin, high);
}

/* Even if it keeps the bus, the next call begins with a START and an address. */
int i2c_write_blocking(const void *i2c, uint8_t address, const uint8_t *bytes, size_t count, bool keeps_bus)
{
    static const os_i2c_t bus;
    os_i2c_start(&bus, (uint8_t)(address << 1));
    os_i2c_write(bytes, count);
    os_i2c_stop();
    return (int)count;
}

int spi_write_blocking(const void *spi, const uint8_t *bytes, size_t count)
{
    os_spi_write((uintptr_t)spi, bytes, count);
    return (int)count;
}
