/* An array of bytes with no code to say how it is sent. Its layout is told from the bytes. */
#ifndef SIM_INPUT_PASTE_ARRAY_H
#define SIM_INPUT_PASTE_ARRAY_H

#include "sim/pipeline/feed.h"

enum { ARRAY_MAX = 4096, ARRAY_SOURCE = 96 };

typedef struct {
    size_t count;
    uint8_t bytes[ARRAY_MAX];
    uint64_t lines[ARRAY_MAX];
    char sources[ARRAY_MAX][ARRAY_SOURCE];
} array_t;

bool array_send(const array_t *array, feed_t *feed);

#endif
