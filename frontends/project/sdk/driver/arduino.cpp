/* Arduino's clocks, for a driver file. */
#include "Arduino.h"

unsigned long micros()
{
    return static_cast<unsigned long>(os_now());
}

unsigned long millis()
{
    return micros() / 1000;
}

void delay(uint32_t milliseconds)
{
    os_pause(1000 * milliseconds);
}

void delayMicroseconds(uint32_t microseconds)
{
    os_pause(microseconds);
}

void yield() {}
