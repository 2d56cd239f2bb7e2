/* The CRC unit. That of the F1 and F4 works as the later one does with the settings that it has at reset. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { DR = 0, CR = 8, INIT = 0x10, POL = 0x14 };
enum { RESET = 1, POLYSIZE = 3, REV_IN = 5, REV_OUT = 1 << 7 };

typedef struct {
    uint32_t value;
} crc_t;

static unsigned width_of(const unit_t *unit)
{
    static const uint8_t widths[] = {32, 16, 8, 7};
    return widths[field(REG(CR), POLYSIZE, 2)];
}

/* Reverses the order of the bits within each group of `group` bits. */
static uint32_t reversed(uint32_t value, unsigned bits, unsigned group)
{
    uint32_t result = 0;
    for (unsigned bit = 0; bit < bits; bit++) {
        result |= field(value, bit, 1) << (bit / group * group + group - 1 - bit % group);
    }
    return result;
}

static void take_data(unit_t *unit, write_t write)
{
    crc_t *it = unit->state;
    const unsigned bits = 8 * write.size;
    const unsigned rev_in = field(REG(CR), REV_IN, 2); /* 1, 2 and 3 reverse bytes, halfwords and words */
    const uint32_t value = rev_in ? reversed(write.bits, bits, MIN(4U << rev_in, bits)) : write.bits;
    it->value = crc_shift(it->value, value, bits, REG(POL), width_of(unit));
}

static void on_write(unit_t *unit, write_t write)
{
    crc_t *it = unit->state;
    if (write.offset == DR) {
        take_data(unit, write);
    } else if (write.offset == INIT || (write.offset == CR && write.bits & RESET)) {
        it->value = REG(INIT);
    }
    REG(CR) &= ~(uint32_t)RESET;
    REG(DR) = REG(CR) & REV_OUT ? reversed(it->value, width_of(unit), width_of(unit)) : it->value;
}

static void reset(unit_t *unit)
{
    REG(DR) = REG(INIT) = ((crc_t *)unit->state)->value = UINT32_MAX;
    REG(POL) = CRC32_POLYNOMIAL;
}

const unit_type_t crc_type = {
    .names = "DR IDR CR",
    .state_size = sizeof(crc_t),
    .reset = reset,
    .write = on_write,
};
