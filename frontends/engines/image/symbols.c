#include "frontends/engines/image/symbols.h"

#include "frontends/engines/image/citing.h"
#include "frontends/engines/image/manifest.h"

#include <gelf.h>
#include <stdlib.h>
#include <string.h>

enum { CACHED = 1 << 16 };

struct symbols {
    feed_t *feed;
    debug_info_t *debug; /* or NULL */
    function_symbol_t *functions;
    size_t count;
    span_t manifest;
    Elf *elf;
    Elf_Data *table;
    size_t names; /* the number of the section that has the symbols' names */
    struct {
        uint64_t hash;
        location_t location;
    } cache[CACHED];
};

/* ---- Functions ---- */

static int by_start(const void *one, const void *other)
{
    const function_symbol_t *a = one;
    const function_symbol_t *b = other;
    if (a->start != b->start) {
        return a->start < b->start ? -1 : 1;
    }
    return strcmp(a->name, b->name);
}

static void take_functions(symbols_t *symbols, Elf *elf, Elf_Data *table, size_t names)
{
    GElf_Sym symbol;
    symbols->elf = elf;
    symbols->table = table;
    symbols->names = names;
    symbols->functions = calloc(table->d_size / sizeof(Elf32_Sym) + 1, sizeof *symbols->functions);
    for (int i = 0; symbols->functions && gelf_getsym(table, i, &symbol); i++) {
        const char *name = elf_strptr(elf, names, symbol.st_name);
        const uint32_t start = (uint32_t)symbol.st_value & ~THUMB_BIT;
        if (GELF_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_size > 0 && name && *name) {
            symbols->functions[symbols->count++] =
                (function_symbol_t){start, start + (uint32_t)symbol.st_size, name};
        }
    }
}

static void read_symbol_table(symbols_t *symbols, Elf *elf)
{
    GElf_Shdr header;
    Elf_Scn *section = elf_nextscn(elf, NULL);
    for (; section && !symbols->functions; section = elf_nextscn(elf, section)) {
        const bool is_table = gelf_getshdr(section, &header) && header.sh_type == SHT_SYMTAB;
        Elf_Data *table = is_table ? elf_getdata(section, NULL) : NULL;
        if (table) {
            take_functions(symbols, elf, table, header.sh_link);
        }
    }
}

symbols_t *symbols_open(Elf *elf, feed_t *feed)
{
    symbols_t *symbols = elf ? calloc(1, sizeof *symbols) : NULL;
    if (!symbols) {
        return NULL;
    }
    read_symbol_table(symbols, elf);
    if (!symbols->functions || symbols->count == 0) {
        free(symbols->functions);
        free(symbols);
        return NULL;
    }
    qsort(symbols->functions, symbols->count, sizeof *symbols->functions, by_start);
    symbols->feed = feed;
    symbols->debug = debug_info_open(elf, feed->name);
    symbols->manifest = manifest_of(elf);
    /* avr-gcc 5 writes stabs for a plain -g. */
    if (elf_section_named(elf, ".stab").at && !debug_info_has_functions(symbols->debug)) {
        feed_note(feed,
                  "its line numbers are in the old stabs format; build it with -gdwarf-2 to have them cited");
    }
    return symbols;
}

/* A binary search for the last function that starts at or before the address. */
const function_symbol_t *symbols_function(const symbols_t *symbols, uint32_t address)
{
    size_t low = 0;
    size_t high = symbols ? symbols->count : 0;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (symbols->functions[middle].start <= address) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    if (low == 0) {
        return NULL;
    }
    const function_symbol_t *function = &symbols->functions[low - 1];
    return address < function->end ? function : NULL;
}

uint32_t symbols_address(const symbols_t *symbols, const char *name)
{
    GElf_Sym symbol;
    for (int i = 0; symbols && gelf_getsym(symbols->table, i, &symbol); i++) {
        const char *own = elf_strptr(symbols->elf, symbols->names, symbol.st_name);
        if (own && strcmp(own, name) == 0) {
            return (uint32_t)symbol.st_value;
        }
    }
    return 0;
}

words_t symbols_unknown_place(const symbols_t *symbols, uint32_t address)
{
    return symbols_function(symbols, address) ? words("%s", "") : words(" at address %X", address);
}

words_t symbols_place(const symbols_t *symbols, uint32_t address)
{
    const function_symbol_t *function = symbols_function(symbols, address);
    return function ? words("in %.60s()", plain_name(function->name).s) : words("at address %X", address);
}

/* ---- Call stacks ---- */

/* For a drawing, the first address is only the start of a function, so its frames are not cited. */
static location_t locate(symbols_t *symbols, const uint32_t *calls, size_t count, cited_for_t purpose)
{
    frames_list_t list = {.count = 0};
    size_t call_of[SITE_FRAMES_MAX] = {0};
    size_t first = 0;
    for (size_t i = 0; i < count; i++) {
        const function_symbol_t *function = symbols_function(symbols, calls[i]);
        size_t frame = list.count;
        if (function) {
            frames_add(&list, symbols->debug, function, calls[i]);
        }
        for (; frame < list.count; frame++) {
            call_of[frame] = i;
        }
        if (i == 0 && purpose != FOR_TRAFFIC) {
            first = list.count;
        }
    }
    if (list.count == 0) {
        return (location_t){0, 0};
    }
    const size_t cited = frame_to_cite(&list, first, purpose, symbols->manifest);
    return (location_t){sites_add(&symbols->feed->sites, list.frames, list.count, cited), call_of[cited]};
}

/* A stack is known by its hash alone. If its slot of the cache holds another stack, it takes the next. */
static location_t locate_cached(symbols_t *symbols, const uint32_t *calls, size_t count, cited_for_t purpose)
{
    uint64_t hash = 1 + (uint64_t)purpose;
    for (size_t i = 0; i < count; i++) {
        hash = (hash ^ calls[i]) * UINT64_C(0x9E3779B97F4A7C15) + 1;
    }
    const size_t slot = (size_t)(hash >> 32) % CACHED;
    const bool is_taken = symbols->cache[slot].hash && symbols->cache[slot].hash != hash;
    const size_t index = is_taken ? (slot + 1) % CACHED : slot;
    if (symbols->cache[index].hash != hash) {
        symbols->cache[index].hash = hash;
        symbols->cache[index].location = locate(symbols, calls, count, purpose);
    }
    return symbols->cache[index].location;
}

uint64_t symbols_site(symbols_t *symbols, const uint32_t *calls, size_t count)
{
    return locate_cached(symbols, calls, count, FOR_TRAFFIC).site;
}

location_t symbols_locate(symbols_t *symbols, const uint32_t *addresses, size_t count, bool is_text)
{
    return locate_cached(symbols, addresses, count, is_text ? FOR_TEXT : FOR_PICTURE);
}
