/* Serial ports. */
#ifndef SIM_PLATFORM_SERIAL_H
#define SIM_PLATFORM_SERIAL_H

#include <stdbool.h>

/* Raw 8N1 with no echo, at `baud`, or at 115200 if that is 0. */
bool serial_configure(int fd, unsigned baud);

#endif
