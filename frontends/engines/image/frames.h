/* What DWARF says of an address: the functions that were inlined there, and their files and lines. */
#ifndef FRONTENDS_ENGINES_IMAGE_FRAMES_H
#define FRONTENDS_ENGINES_IMAGE_FRAMES_H

#include "frontends/engines/image/symbols.h"

/* The lowest bit of a function's address marks Thumb code, and is not part of where it starts. */
#define THUMB_BIT 1U

typedef struct debug_info debug_info_t;

typedef struct {
    size_t count;
    frame_t frames[SITE_FRAMES_MAX];
    words_t names[SITE_FRAMES_MAX];
    const char *origins[SITE_FRAMES_MAX]; /* each file's path where it was compiled */
} frames_list_t;

/* NULL if there is none. `path` is that of the firmware. */
debug_info_t *debug_info_open(Elf *elf, const char *path);
bool debug_info_has_functions(const debug_info_t *debug); /* which may be NULL */

/* Adds the frames at an address in a function, as far as there is room. `debug` may be NULL. */
void frames_add(frames_list_t *list, debug_info_t *debug, const function_symbol_t *function,
                uint32_t address);

/* Without C++'s mangling, its parameters, or the optimiser's suffix. */
words_t plain_name(const char *symbol);

/* A source file's name as the user's editor knows it, for the caller to free. */
char *path_from_here(const char *given, const char *firmware);

#endif
