/* Tells which family of chips a program is for, and only on evidence. */
#ifndef FRONTENDS_ENGINES_ARM_IDENTIFY_H
#define FRONTENDS_ENGINES_ARM_IDENTIFY_H

#include "frontends/engines/arm/program.h"

typedef struct {
    /* NULL, with the problem set, if the program is for another chip or nothing shows which. */
    const mcu_family_t *family;
    const char *how;   /* how the family was recognised, as words that follow its name */
    uint32_t ram_size; /* 0 unless its member is known */
} identity_t;

/* Whether the program, run on that family, gives a port its clock and sets up a pin there. */
typedef bool pin_trial_t(void *context, const mcu_family_t *family);

identity_t identify(const program_t *program, pin_trial_t *sets_up_pins, void *context, problem_t *problem);

/* The name must begin as a family's does, and the program must lie in that family's flash. */
identity_t identify_by_name(const char *name, const program_t *program, problem_t *problem);

#endif
