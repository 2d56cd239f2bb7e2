/* Reads a firmware image: ELF, Intel HEX, UF2 or raw bytes. Each piece goes to the engine, which knows its
 * chip's memory. Nothing in the file is trusted. */
#ifndef FRONTENDS_ENGINES_IMAGE_IMAGE_H
#define FRONTENDS_ENGINES_IMAGE_IMAGE_H

#include "sim/input/firmware.h"

#include <libelf.h>

typedef struct {
    /* From the engine. A raw image's bytes are placed from address 0. */
    helper_t engine;
    bool (*place)(void *context, uint64_t address, const uint8_t *bytes, size_t size, problem_t *problem);
    void *context;

    image_format_t format;
    Elf *elf;            /* or NULL */
    char mcu[32];        /* that it was built for, if the file says */
    uint32_t uf2_family; /* or 0 */
    bool any_bytes;
} firmware_image_t;

/* A problem names the file, and in a HEX file the line. */
bool image_load(firmware_image_t *image, int fd, const char *name, problem_t *problem);

#endif
