/* The virtual chip on which a project runs: a Cortex-M4 with this one block of registers. The SDK drives it,
 * and frontends/engines/arm/esp/ is its other side. It is no interface for users, and may change. */
#ifndef OLEDSIM_CHIP_H
#define OLEDSIM_CHIP_H

#include <stdint.h>

enum { CHIP_BASE = 0x40000000, CHIP_PINS = 49, CHIP_ALARM_IRQ = 0, CHIP_PIN_IRQ = 1 };

/* The end of the flash keeps the settings and the files. */
enum { CHIP_STORE_BASE = 0x10F00000, CHIP_STORE_SIZE = 0x100000 };

/* Each pair has a bit for each pin. A write to an I2C or SPI register takes the time that the bus needs. */
typedef struct {
    uint32_t out[2], out_set[2], out_clear[2];
    uint32_t enable[2], enable_set[2], enable_clear[2];
    uint32_t in[2];
    uint32_t pull_up[2], pull_down[2], open_drain[2];
    uint32_t on_rise[2], on_fall[2], edges[2]; /* a one that is written to `edges` clears it */
    uint32_t adc_pin, adc_millivolts;

    uint32_t milliseconds;
    uint32_t microseconds[2]; /* reading the first latches the second */
    uint32_t alarm[2];        /* in microseconds; writing the second sets it */
    uint32_t pause_ns;

    uint32_t i2c_scl, i2c_sda, i2c_hertz;
    uint32_t i2c_start; /* takes the address byte, and then reads 1 if that was acknowledged */
    uint32_t i2c_data, i2c_stop;
    uint32_t spi_sck, spi_mosi, spi_hertz, spi_mode, spi_lsb_first, spi_bits;
    uint32_t spi_data; /* takes a word, and then reads the one that came back */
    uint32_t serial, serial_waiting;

    uint32_t wifi;
    uint32_t request;    /* takes the address of a URL, and then reads the size of the reply */
    uint32_t reply_into; /* takes the address of that much room */
    uint32_t restart;
    uint32_t panic; /* takes the address of a message */
    uint32_t pin[CHIP_PINS];
} chip_registers_t;

#define CHIP ((volatile chip_registers_t *)CHIP_BASE)

#endif
