/* What the arguments of a writer are: handles, an address, a mode, and the bytes. */
#ifndef FRONTENDS_SOURCE_BUS_ARGUMENTS_H
#define FRONTENDS_SOURCE_BUS_ARGUMENTS_H

#include "frontends/source/bus/bus.h"

typedef struct {
    bool has_address, has_buffer;
    value_t address, buffer, length;
    byte_side_t mode; /* commands or data, if an argument says which; else SIDE_UNSURE */
    value_t mode_value;
    bool has_flag;  /* an argument is a mode, but its meaning is not known */
    bool is_switch; /* the last is ENABLE or DISABLE, as in ST's I2C_Cmd() */
    size_t count;   /* of the single bytes, which go before the buffer */
    value_t bytes[ARGUMENTS_MAX + 1];
} arguments_t;

void arguments_read(arguments_t *it, bus_listener_t *bus, const invocation_t *call);

size_t arguments_length(const arguments_t *it);
value_t arguments_byte(const arguments_t *it, bus_listener_t *bus, size_t index);

#endif
