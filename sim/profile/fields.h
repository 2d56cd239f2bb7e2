/* Reads the fields of a JSON profile into a module, and checks them (docs/modules.md).
 *
 * A profile may extend another, so each is applied to a draft in turn. Only the finished draft must be
 * complete. */
#ifndef SIM_PROFILE_FIELDS_H
#define SIM_PROFILE_FIELDS_H

#include "sim/profile/profile.h"

#include <cjson/cJSON.h>

/* Stands for the `P` in a profile's `init`, where each supply mode has a byte of its own. */
enum { INIT_P = 0x100 };

/* A module while its profiles are being laid over one another. */
typedef struct {
    module_t module;
    uint16_t init[INIT_MAX]; /* each is a byte or INIT_P */
    size_t init_length;
    uint8_t init_p[SUPPLY_COUNT];
    outputs_t *outputs;
    unsigned layers_parsed;
    char culprit[128]; /* the path of the field that a problem is about */
} draft_t;

void draft_init(draft_t *draft);
bool draft_apply(draft_t *draft, const cJSON *profile, problem_t *problem);

/* Checks that the fields make sense together, and completes the module. */
bool draft_finish(draft_t *draft, problem_t *problem);

#endif
