/* The I2C interface of a controller (SSD1306 8.1.5).
 *
 * I2C has no D/C# pin, so a control byte says whether commands or data follow. This keeps track of the
 * address and of those control bytes. Call i2c_port_start() at each START, and then one of the other two
 * for each byte. */
#ifndef CORE_BUS_I2C_PORT_H
#define CORE_BUS_I2C_PORT_H

#include "core/base/units.h"

enum { CONTROL_CO = 0x80, CONTROL_DC = 0x40, CONTROL_RESERVED = 0x3F };

typedef struct {
    uint8_t address; /* as SA0 selects */
    bool addressed;
    bool wants_control;
    bool single; /* Co: one byte follows, then another control byte */
    bool data;   /* D/C# of the latest control byte, which also steers reads */
} i2c_port_t;

static inline void i2c_port_start(i2c_port_t *port, int32_t address)
{
    port->addressed = address == port->address;
    port->wants_control = true;
}

/* Assumed: the reserved bits are ignored. */
static inline void i2c_port_control(i2c_port_t *port, uint8_t byte)
{
    port->single = byte & CONTROL_CO;
    port->data = byte & CONTROL_DC;
    port->wants_control = false;
}

/* Takes payload bytes, and returns how many of `count` come before the next control byte. */
static inline size_t i2c_port_payload(i2c_port_t *port, size_t count)
{
    port->wants_control = port->single;
    return port->single ? 1 : count;
}

#endif
