/* Turns addresses in firmware into function names, files and lines, through libelf and libdw.
 *
 * Both engines use it to give a finding its call stack. It needs an ELF file, and lines need one that was
 * built with -g. */
#ifndef FRONTENDS_ENGINES_IMAGE_SYMBOLS_H
#define FRONTENDS_ENGINES_IMAGE_SYMBOLS_H

#include "sim/layout/read/reader.h"
#include "sim/pipeline/feed.h"

#include <libelf.h>

enum { CALLS_MAX = 32 };

typedef struct symbols symbols_t;

typedef struct {
    uint32_t start, end;
    const char *name; /* as the linker spells it */
} function_symbol_t;

/* NULL if `elf` is NULL or has no functions. The sites go to the feed, and source files are looked for near
 * the feed's input. */
symbols_t *symbols_open(Elf *elf, feed_t *feed);

/* NULL if the address is in none. */
const function_symbol_t *symbols_function(const symbols_t *symbols, uint32_t address);

/* Of a function, a variable or a label; 0 if there is none of that name, or `symbols` is NULL. */
uint32_t symbols_address(const symbols_t *symbols, const char *name);

/* The site of a call stack, which has an address inside each call, the innermost first. */
uint64_t symbols_site(symbols_t *symbols, const uint32_t *calls, size_t count);

/* Likewise for something that was drawn, as a locate_t. */
location_t symbols_locate(symbols_t *symbols, const uint32_t *addresses, size_t count, bool is_text);

/* " at address 1A2", for a finding that has no function to cite; else nothing. */
words_t symbols_unknown_place(const symbols_t *symbols, uint32_t address);

/* "in main()"; or "at address 1A2" if that is not known or `symbols` is NULL. */
words_t symbols_place(const symbols_t *symbols, uint32_t address);

#endif
