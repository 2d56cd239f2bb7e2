/* Recognises traffic for a colour LCD, which often shares a bus or a driver's file with an OLED.
 *
 * The ST7735, ST7789, ILI9341 and their kin all take MIPI's Display Command Set, whose arguments go with D/C
 * high. A few of its opcodes are signs of it, when exactly the right number of data bytes follows them. */
#ifndef CORE_CONTROLLER_COLOUR_H
#define CORE_CONTROLLER_COLOUR_H

#include "core/base/units.h"

typedef struct {
    uint8_t opcode;
    uint64_t data; /* bytes since then */
    unsigned matches;
    unsigned kinds; /* a bit for each opcode that has matched */
} colour_watch_t;

static inline void colour_hear(colour_watch_t *watch, bool data, uint8_t byte, uint64_t count)
{
    static const struct {
        uint8_t opcode, arguments;
    } signs[] = {
        {0x2A, 4},  /* column address */
        {0x2B, 4},  /* page address */
        {0x36, 1},  /* address mode */
        {0x3A, 1},  /* pixel format */
        {0xE0, 14}, /* this and the next two: the two makers' gamma tables */
        {0xE0, 15}, {0xE0, 16},
    };
    if (data) {
        watch->data += count;
        return;
    }
    for (size_t i = 0; i < COUNT_OF(signs) && watch->data > 0; i++) {
        if (watch->opcode == signs[i].opcode && watch->data == signs[i].arguments) {
            watch->matches++;
            watch->kinds |= 1U << i;
        }
    }
    watch->opcode = byte;
    watch->data = 0;
}

static inline bool colour_is_sure(const colour_watch_t *watch)
{
    return __builtin_popcount(watch->kinds) > 1;
}

#endif
