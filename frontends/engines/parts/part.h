/* A part on the board beside the display: a sensor, a clock or a memory.
 *
 * A kind of part is one file, which fills in a part_type_t. It knows nothing of the board or the engine. The
 * board sets `now`, calls one of its functions, and then looks at `alarm` and `holds_low`. */
#ifndef FRONTENDS_ENGINES_PARTS_PART_H
#define FRONTENDS_ENGINES_PARTS_PART_H

#include "core/base/units.h"

typedef struct part part_t;

typedef enum { PART_ON_I2C, PART_ON_PIN, PART_ON_SPI } part_bus_t;

/* Something that a part measures, and a script gives. */
typedef struct {
    const char *name, *unit; /* one with no unit is a date, in seconds since 1970 */
    double least, most, usual;
} measure_t;

enum { READINGS_MAX = 7 };

/* Any of the functions may be NULL. */
typedef struct {
    const char *name;
    part_bus_t bus;
    uint8_t first_address, last_address;
    measure_t readings[READINGS_MAX];
    size_t state_size;
    size_t memory_size; /* of its non-volatile memory, which goes into a storage file */

    void (*make)(part_t *part);     /* once, with its state all zeros */
    void (*power_on)(part_t *part); /* after that, and after each power cycle */
    void (*catch_up)(part_t *part); /* before it is addressed, and before a reading changes */
    void (*take_reading)(part_t *part, size_t which); /* the script has set that reading */
    void (*ring)(part_t *part);                       /* its alarm is due */

    bool (*is_busy)(const part_t *part); /* if so, it does not acknowledge its address */
    void (*start)(part_t *part);         /* it has been addressed or selected */
    void (*write)(part_t *part, uint8_t byte);
    uint8_t (*read)(part_t *part);
    void (*stop)(part_t *part);

    void (*edge)(part_t *part, bool low); /* the firmware pulls the part's pin low, or lets it go */
} part_type_t;

struct part {
    const part_type_t *type;
    uint16_t place; /* its I2C address, or its pin */
    void *state;
    uint8_t *memory;
    double readings[READINGS_MAX];
    ps_t now;
    ps_t alarm; /* or NEVER */
    bool holds_low;
    size_t written; /* bytes before this one, since it was addressed */
    int pointer; /* the register that the next read gives, so that a wait on it can be named; or NO_POINTER */
};

enum { NO_POINTER = -1 };

#endif
