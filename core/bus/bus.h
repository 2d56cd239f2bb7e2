/* The five buses of these controllers: I2C, 4-wire and 3-wire SPI, 6800 and 8080.
 *
 * One table says how many clocks a byte takes on each. Another names the timing figures of the datasheets,
 * such as tcycle, whose limits each controller and module then gives. */
#ifndef CORE_BUS_BUS_H
#define CORE_BUS_BUS_H

#include "core/base/units.h"

typedef enum { BUS_I2C, BUS_SPI4, BUS_SPI3, BUS_6800, BUS_8080, BUS_COUNT } bus_t;

enum { I2C_ADDRESS_SA0_LOW = 0x3C, I2C_ADDRESS_SA0_HIGH = 0x3D };

typedef enum {
    T_CYCLE,
    /* SPI and parallel */
    T_AS,
    T_AH,
    T_CSS,
    T_CSH,
    T_DSW,
    T_DHW,
    T_DW,
    T_CLKL,
    T_CLKH,
    /* parallel */
    T_DHR,
    T_ACC,
    T_OH,
    T_PWCSL_READ,
    T_PWCSL_WRITE,
    T_PWCSH,
    T_PWLR,
    T_PWLW,
    T_PWHR,
    T_PWHW,
    T_CS,
    T_CSF,
    /* I2C */
    T_HSTART,
    T_HD,
    T_HD_MAX,
    T_SD,
    T_SSTART,
    T_SSTOP,
    T_IDLE,
    T_LOW,
    T_HIGH,
    /* all */
    T_R,
    T_F,
    FIGURE_COUNT
} figure_t;

/* A datasheet's table for one bus, in nanoseconds. */
typedef struct {
    uint16_t ns[FIGURE_COUNT];
} timing_table_t;

typedef struct {
    const char *title;
    uint8_t lead_cycles; /* START and the address */
    uint8_t byte_cycles;
    uint8_t tail_cycles; /* STOP */
    bool reads;
} bus_info_t;

typedef struct {
    const char *symbol;
    const char *meaning;
    uint8_t buses;   /* a bit for each bus whose table has it */
    bool maximum;    /* the limit is an upper one */
    bool analogue;   /* a digital capture cannot show it */
    bool optional;   /* only some datasheets give it, so 0 means absent */
    const char *key; /* its name in a profile, where two figures share a symbol */
} figure_info_t;

extern const char *const bus_ids[BUS_COUNT];
extern const bus_info_t bus_info[BUS_COUNT];
extern const figure_info_t figure_info[FIGURE_COUNT];

static inline bool bus_is_spi(bus_t bus)
{
    return bus == BUS_SPI4 || bus == BUS_SPI3;
}

static inline bool bus_is_parallel(bus_t bus)
{
    return bus == BUS_6800 || bus == BUS_8080;
}

static inline uint8_t bits_reversed(uint8_t byte)
{
    unsigned result = 0;
    for (unsigned i = 0; i < 8; i++) {
        result = result << 1 | (byte >> i & 1U);
    }
    return (uint8_t)result;
}

static inline bool is_display_address(int32_t address)
{
    return address == I2C_ADDRESS_SA0_LOW || address == I2C_ADDRESS_SA0_HIGH;
}

/* Whether it is a display's address, or one of the usual mistakes for it: shifted left or right by a bit. */
static inline bool i2c_address_is_near(unsigned address)
{
    return is_display_address((int32_t)address) || is_display_address((int32_t)address >> 1) ||
           address == I2C_ADDRESS_SA0_LOW >> 1;
}

#endif
