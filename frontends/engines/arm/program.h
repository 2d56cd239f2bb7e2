/* Reads a Cortex-M image into its flash. */
#ifndef FRONTENDS_ENGINES_ARM_PROGRAM_H
#define FRONTENDS_ENGINES_ARM_PROGRAM_H

#include "frontends/engines/arm/cortex/mcu.h"
#include "frontends/engines/image/image.h"

#define OTHER_CORTEX "this is firmware for a Cortex-M that is neither an STM32 nor an RP2040"

typedef struct {
    firmware_image_t image;
    uint8_t *flash;
    uint32_t base;      /* of the flash: 08000000 for an STM32, and 10000000 for an RP2040 */
    uint32_t low, high; /* what the image fills of it */
    uint32_t vectors;
    bool linked_at_zero; /* where an STM32 shows its flash again, and most other chips have theirs */
} program_t;

/* The text of a problem includes the file's name. */
bool program_load(program_t *program, int fd, const char *name, problem_t *problem);

#endif
