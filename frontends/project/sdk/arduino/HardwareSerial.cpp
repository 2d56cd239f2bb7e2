#include "Arduino.h"

HardwareSerial Serial(0);

/* Sketches for older cores define these themselves. */
HardwareSerial Serial1 __attribute__((weak)) (1);
HardwareSerial Serial2 __attribute__((weak)) (2);

int HardwareSerial::available()
{
    if (!is_connected) {
        return 0;
    }
    const int waiting = static_cast<int>(CHIP->serial_waiting);
    return peeked >= 0 ? waiting + 1 : waiting;
}

int HardwareSerial::peek()
{
    if (peeked < 0 && available() > 0) {
        peeked = static_cast<int>(CHIP->serial);
    }
    return peeked;
}

int HardwareSerial::read()
{
    const int octet = peek();
    peeked = -1;
    return octet;
}

size_t HardwareSerial::write(uint8_t octet)
{
    if (is_connected) {
        os_print(octet);
    }
    return 1;
}
