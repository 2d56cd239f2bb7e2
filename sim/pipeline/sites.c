#include "sim/pipeline/sites.h"

#include <stdlib.h>
#include <string.h>

enum { SITES_MAX = 1 << 15 };

struct sites {
    _Atomic size_t count;
    site_t *list[SITES_MAX];
};

/* A site is one allocation: its frames, and then their strings. */
uint64_t sites_add(sites_t **sites, const frame_t *frames, size_t count, size_t cited)
{
    size_t size = sizeof(site_t) + count * sizeof *frames;
    for (size_t i = 0; i < count; i++) {
        size += strlen(frames[i].function) + 1 + strlen(frames[i].file) + 1;
    }
    if (!*sites) {
        *sites = calloc(1, sizeof **sites);
    }
    sites_t *table = *sites;
    if (!table || table->count >= SITES_MAX || cited >= count) {
        return 0;
    }
    site_t *site = malloc(size);
    if (!site) {
        return 0;
    }
    char *text = (char *)&site->frames[count];
    *site = (site_t){(uint32_t)count, (uint32_t)cited};
    for (size_t i = 0; i < count; i++) {
        char *file = stpcpy(text, frames[i].function) + 1;
        site->frames[i] = (frame_t){text, file, frames[i].line};
        text = stpcpy(file, frames[i].file) + 1;
    }
    table->list[table->count] = site;
    const uint64_t number = ++table->count;
    return number << LINE_BITS | frames[cited].line;
}

void sites_free(sites_t *sites)
{
    for (size_t i = 0; sites && i < sites->count; i++) {
        free(sites->list[i]);
    }
    free(sites);
}

const site_t *sites_find(const sites_t *sites, uint64_t line)
{
    const uint64_t number = line >> LINE_BITS;
    if (number == 0 || !sites || number > sites->count) {
        return NULL;
    }
    return sites->list[number - 1];
}

frame_t sites_cite(const sites_t *sites, uint64_t line, const char *name)
{
    const site_t *site = sites_find(sites, line);
    frame_t frame = site ? site->frames[site->cited] : (frame_t){"", "", (uint32_t)line_number(line)};
    if (!*frame.file) {
        frame.file = name;
    }
    return frame;
}
