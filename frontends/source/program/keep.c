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
    return text.length ? memcpy(copy, text.at, text.length) : copy;
}

void *grow(void *array, size_t count, size_t size)
{
    if (count & (count - 1)) {
        return array;
    }
    void *larger = keep(MAX(2 * count, 1) * size);
    if (count) {
        memcpy(larger, array, count * size);
    }
    free(array);
    return larger;
}
