/* What every test firmware sends. */
#ifndef TESTS_FIRMWARE_PATTERN_H
#define TESTS_FIRMWARE_PATTERN_H

#include <stdint.h>

enum { FRAME_BYTES = 1024, DISPLAY_ON = 0xAF };

static const uint8_t start[] = {0xAE, 0xA1, 0xC8, 0x20, 0x00, 0x8D, 0x14};

static inline uint8_t pattern(unsigned i)
{
    return (uint8_t)(i * 7 + i / 128);
}

#endif
