/* What simavr does not say of each AVR, and how to tell from its code which one firmware is for. */
#ifndef FRONTENDS_ENGINES_AVR_CHIPS_H
#define FRONTENDS_ENGINES_AVR_CHIPS_H

#include "frontends/engines/board/engine.h"

/* A pin is written as its port and bit, such as "B5". */
typedef struct {
    const char *name;
    uint8_t vectors;
    uint16_t ram_end;
    const char *spi;    /* SCK and MOSI */
    const char *twi;    /* SCL and SDA */
    const char *usi;    /* USCK, DI and DO */
    const char *analog; /* each channel of the ADC; M is a port for those that have no digital pin */
    uint8_t clkpr;      /* its address, or 0 */
} avr_chip_t;

enum { AVR_PORTS = 'M' - 'A' + 1 };

/* One with no pins, if the name is not known. */
const avr_chip_t *chip_named(const char *name);

/* NULL if the code sets up a stack that none of them has. */
const avr_chip_t *chip_for_code(const uint8_t *flash, size_t size);

/* NO_LINE past the end of the list, which may be NULL. */
line_t chip_pin(const char *list, size_t index);

#endif
