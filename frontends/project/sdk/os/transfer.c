/* A whole I2C transfer, from its parts. */
#include "oledsim/os.h"

bool os_i2c_transfer(const os_i2c_t *bus, uint8_t address, const void *out, size_t out_count, void *in,
                     size_t in_count)
{
    bool answered = true;
    if (out_count > 0 || in_count == 0) {
        answered = os_i2c_start(bus, (uint8_t)(address << 1));
        os_i2c_write(out, answered ? out_count : 0);
    }
    if (answered && in_count > 0) {
        answered = os_i2c_start(bus, (uint8_t)(address << 1 | 1));
        os_i2c_read(in, answered ? in_count : 0);
    }
    os_i2c_stop();
    return answered;
}
