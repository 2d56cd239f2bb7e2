/* Tells from a file's first bytes whether it is firmware, in which format, and for which kind of chip.
 *
 * The file is then handed to the engine for that chip, which is a program beside oledsim. */
#ifndef SIM_INPUT_FIRMWARE_H
#define SIM_INPUT_FIRMWARE_H

#include "sim/input/common/readers.h"

typedef enum { IMAGE_NONE, IMAGE_ELF, IMAGE_HEX, IMAGE_UF2, IMAGE_BIN } image_format_t;

typedef struct {
    image_format_t format;
    helper_t engine;
    const char *foreign; /* the kind of chip that it is for, if no engine runs that */
} firmware_kind_t;

#define OTHER_WAYS_IN                                                                                     \
    "which oledsim does not run; give it the driver's source, an ESP's project, a capture or a log from " \
    "the recorder"

/* `head` must have STREAM_SLACK bytes after it. */
firmware_kind_t firmware_kind(span_t head);

/* Whether these 8 bytes are a Cortex-M's first stack pointer and its reset vector. */
bool is_vector_table(const uint8_t *bytes);

static inline uint32_t load_le32(const void *at)
{
    const uint8_t *bytes = at;
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

#endif
