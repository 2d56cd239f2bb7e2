#include "frontends/engines/avr/chips.h"

#include "frontends/engines/avr/opcodes.h"

#include <string.h>

/* The pins of SPI, TWI, USI and the ADC; and CLKPR, where the family agrees on it. */
#define MEGA8 "B5B3", "C5C4", NULL, "C0C1C2C3C4C5M6M7"
#define MEGA16 "B7B5", "C0C1", NULL, "A0A1A2A3A4A5A6A7"
#define MEGA2560 "B1B2", "D0D1", NULL, "F0F1F2F3F4F5F6F7K0K1K2K3K4K5K6K7"
#define TINY85 NULL, NULL, "B2B0B1", "B5B2B4B3", 0x46
#define TINY84 NULL, NULL, "A4A6A5", "A0A1A2A3A4A5A6A7", 0x46
#define TINY2313 NULL, NULL, "B7B5B6", NULL, 0x46

/* The vectors and RAMEND are those of avr-libc's headers. Of two alike, the first is the commoner. */
/* clang-format off */
static const avr_chip_t chips[] = {
    {"atmega328p", 26, 0x08FF, MEGA8, 0x61},
    {"atmega168", 26, 0x04FF, MEGA8, 0x61},
    {"atmega88", 26, 0x04FF, MEGA8, 0x61},
    {"atmega48", 26, 0x02FF, MEGA8, 0x61},
    {"atmega8", 19, 0x045F, MEGA8},
    {"atmega32u4", 43, 0x0AFF, "B1B2", "D0D1", NULL, "F0F1M2M3F4F5F6F7D4D6D7B4B5B6", 0x61},
    {"atmega2560", 57, 0x21FF, MEGA2560, 0x61},
    {"atmega1280", 57, 0x21FF, MEGA2560, 0x61},
    {"atmega1281", 57, 0x21FF, MEGA2560, 0x61},
    {"atmega128", 35, 0x10FF, MEGA2560},
    {"atmega1284p", 35, 0x40FF, MEGA16, 0x61},
    {"atmega644p", 28, 0x10FF, MEGA16, 0x61},
    {"atmega324p", 31, 0x08FF, MEGA16, 0x61},
    {"atmega164p", 31, 0x04FF, MEGA16, 0x61},
    {"atmega32", 21, 0x085F, MEGA16},
    {"atmega16", 21, 0x045F, MEGA16},
    {"attiny85", 15, 0x025F, TINY85},
    {"attiny45", 15, 0x015F, TINY85},
    {"attiny25", 15, 0x00DF, TINY85},
    {"attiny84", 17, 0x025F, TINY84},
    {"attiny44", 17, 0x015F, TINY84},
    {"attiny24", 17, 0x00DF, TINY84},
    {"attiny4313", 21, 0x015F, TINY2313},
    {"attiny2313", 19, 0x00DF, TINY2313},
    {"attiny13", 10, 0x009F, NULL, NULL, NULL, "B5B2B4B3", 0x46},
};
/* clang-format on */

/* An ATmega328, 328P and 328PB are alike in all this. */
static size_t stem_length(const char *name)
{
    size_t length = strlen(name);
    while (length > 0 && strchr("pabv", name[length - 1])) {
        length--;
    }
    return length;
}

const avr_chip_t *chip_named(const char *name)
{
    static const avr_chip_t unknown = {NULL};
    for (const avr_chip_t *it = chips; it < chips + COUNT_OF(chips); it++) {
        if (stem_length(it->name) == stem_length(name) && strncmp(it->name, name, stem_length(name)) == 0) {
            return it;
        }
    }
    return &unknown;
}

line_t chip_pin(const char *list, size_t index)
{
    return list && 2 * index < strlen(list)
               ? (line_t)((list[2 * index] - 'A') * 8 + list[2 * index + 1] - '0')
               : NO_LINE;
}

/* ---- From the code ---- */

static unsigned word_at(const uint8_t *flash, size_t size, size_t at)
{
    return at + 1 < size ? flash[at] | (unsigned)flash[at + 1] << 8 : 0xFFFF;
}

/* Where a JMP or an RJMP leads, or 0. */
static size_t target_of(const uint8_t *flash, size_t size, size_t at)
{
    const unsigned opcode = word_at(flash, size, at);
    if (is_op(opcode, OP_JMP)) {
        return absolute_target(opcode, word_at(flash, size, at + 2));
    }
    return is_op(opcode, OP_RJMP) ? (at + 2 + (size_t)2 * (opcode & 0xFFF)) % 0x2000 : 0;
}

/* The start-up code loads SPL and SPH with constants; 0 if it does not. */
static unsigned first_stack(const uint8_t *flash, size_t size)
{
    enum { LOOKED_AT = 64, LOOKED_AT_FOR_SPH = 9, SPL = 0x3D, SPH = 0x3E };
    const size_t start = target_of(flash, size, 0);
    uint8_t loaded[32] = {0};
    uint8_t low = 0;
    uint8_t high = 0;
    for (size_t i = 0; i < (low ? LOOKED_AT_FOR_SPH : LOOKED_AT); i++) {
        const unsigned opcode = word_at(flash, size, start + 2 * i);
        if (is_op(opcode, OP_LDI)) {
            loaded[operand_upper_d(opcode)] = operand_k(opcode);
        } else if (is_op(opcode, OP_OUT) && operand_a(opcode) == SPL && !low) {
            low = loaded[operand_d(opcode)];
        } else if (is_op(opcode, OP_OUT) && operand_a(opcode) == SPH && !high) {
            high = loaded[operand_d(opcode)];
        }
    }
    return (unsigned)high << 8 | low;
}

/* Code may follow the vectors with more jumps, so the best chip has the most vectors that are no more than
 * were counted. Failing that, it has the fewest. */
static bool has_nearer_vectors(const avr_chip_t *it, const avr_chip_t *best, size_t counted)
{
    if (best->vectors > counted) {
        return it->vectors < best->vectors;
    }
    return it->vectors <= counted && it->vectors > best->vectors;
}

const avr_chip_t *chip_for_code(const uint8_t *flash, size_t size)
{
    /* A linker may shorten a JMP to an RJMP and a NOP. */
    const bool has_short_vectors = is_op(word_at(flash, size, 0), OP_RJMP) && word_at(flash, size, 2) != 0;
    const size_t stride = has_short_vectors ? 2 : 4;
    const unsigned stack = first_stack(flash, size);
    const avr_chip_t *best = NULL;
    size_t vectors = 0;
    while (vectors < UINT8_MAX && target_of(flash, size, vectors * stride)) {
        vectors++;
    }
    for (const avr_chip_t *it = chips; it < chips + COUNT_OF(chips); it++) {
        const bool is_small = strncmp(it->name, "attiny", 6) == 0 ||
                              span_in(span_of(it->name), "atmega8|atmega48|atmega88") >= 0;
        const bool fits =
            stack ? it->ram_end == stack && is_small == has_short_vectors : it->vectors == vectors;
        if (fits && (!best || has_nearer_vectors(it, best, vectors))) {
            best = it;
        }
    }
    return best || stack ? best : chips;
}
