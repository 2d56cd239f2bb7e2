/* A display library for the tests, laid out as Arduino's are. */
#ifndef TINY_OLED_H
#define TINY_OLED_H

#include <Wire.h>

#define FINE_STEP 1

class TinyOled
{
  public:
    void begin();
    void showPattern(uint8_t step = 7);

  private:
    void command(uint8_t value);

    TwoWire *bus = &Wire;
};

#endif
