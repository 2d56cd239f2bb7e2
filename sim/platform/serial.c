#include "sim/platform/serial.h"

#include "core/base/units.h"

#include <termios.h>

bool serial_configure(int fd, unsigned baud)
{
    static const struct {
        unsigned baud;
        speed_t speed;
    } speeds[] = {
        {0, B115200},      {9600, B9600},     {19200, B19200},   {38400, B38400},     {57600, B57600},
        {115200, B115200}, {230400, B230400},
#ifdef B2000000
        {460800, B460800}, {500000, B500000}, {921600, B921600}, {1000000, B1000000}, {2000000, B2000000},
#endif
    };
    struct termios settings;
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        if (speeds[i].baud == baud && tcgetattr(fd, &settings) == 0) {
            cfmakeraw(&settings);
            settings.c_cflag |= CLOCAL | CREAD;
            return cfsetspeed(&settings, speeds[i].speed) == 0 && tcsetattr(fd, TCSANOW, &settings) == 0;
        }
    }
    return false;
}
