/* The script's `device`: a stand-in for any I2C chip that is a file of registers. */
#ifndef FRONTENDS_ENGINES_PARTS_DEVICE_H
#define FRONTENDS_ENGINES_PARTS_DEVICE_H

#include "frontends/engines/parts/part.h"

extern const part_type_t device_type;

/* From now on the register holds this value, whatever firmware writes there. */
void device_fix(part_t *part, uint8_t index, uint16_t value);

#endif
