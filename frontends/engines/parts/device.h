/* The script's `device`: a stand-in for any I2C chip that is a file of registers, or for an SPI chip that is
 * only read. */
#ifndef FRONTENDS_ENGINES_PARTS_DEVICE_H
#define FRONTENDS_ENGINES_PARTS_DEVICE_H

#include "frontends/engines/parts/part.h"

enum { SPI_REPLY_MAX = 256 };

extern const part_type_t device_type, spi_device_type;

/* Its registers are 16 bits wide, with the high byte first. */
void device_widen(part_t *part);

/* From now on the register holds this value, whatever firmware writes there. */
void device_fix(part_t *part, uint8_t index, uint16_t value);

/* What it sends each time that it is selected, over and over. */
void spi_device_set_reply(part_t *part, const uint8_t *bytes, size_t count);

#endif
