#include "frontends/source/program/keep.h"

#include <stdlib.h>
#include <string.h>

void *keep(size_t size)
{
    void *memory = calloc(1, MAX(size, 1));
    if (!memory) {
        abort();
    }
    return memory;
}

char *keep_text(span_t text)
{
    char *copy = keep(text.length + 1);
    if (text.length) {
        memcpy(copy, text.at, text.length);
    }
    return copy;
}

void *grow(void *array, size_t count, size_t size)
{
    /* The room is doubled each time, so the array is full only when its count is 0 or a power of two. */
    const bool is_full = (count & (count - 1)) == 0;
    if (!is_full) {
        return array;
    }
    void *larger = keep(MAX(2 * count, 1) * size);
    if (count) {
        memcpy(larger, array, count * size);
    }
    free(array);
    return larger;
}
