/* Reads a Cortex-M image, and tells which family of chips it is for. */
#ifndef FRONTENDS_ENGINES_ARM_IDENTIFY_H
#define FRONTENDS_ENGINES_ARM_IDENTIFY_H

#include "frontends/engines/arm/cortex/mcu.h"
#include "frontends/engines/image/image.h"

enum { CANDIDATES_MAX = 4 };

#define OTHER_CORTEX "this is firmware for a Cortex-M that is neither an STM32 nor an RP2040"

typedef struct {
    firmware_image_t image;
    uint8_t *flash;
    uint32_t base;      /* of the flash: 08000000 for an STM32, and 10000000 for an RP2040 */
    uint32_t low, high; /* what the image fills of it */
    uint32_t vectors;
    bool linked_at_zero; /* where an STM32 shows its flash again, and most other chips have theirs */
} program_t;

/* A problem names the file. */
bool program_load(program_t *program, int fd, const char *name, problem_t *problem);

/* The families that it may be for, the likeliest first; none, with the problem set, if it is for another. */
size_t program_candidates(const program_t *program, const mcu_family_t *candidates[CANDIDATES_MAX],
                          problem_t *problem);

/* NULL, with the problem set, unless the name begins as a family's does, and the program lies in
 * its flash. */
const mcu_family_t *family_named(const char *name, const program_t *program, problem_t *problem);

#endif
