/* Pictures that are left on for long. Redrawing the same one does not count as a change. */
#ifndef CORE_RULES_FAMILIES_WEAR_H
#define CORE_RULES_FAMILIES_WEAR_H

#include "core/rules/common/watch.h"

typedef struct {
    uint64_t hash;
    ps_t sampled_at;
    ps_t since;    /* when the picture with that hash appeared */
    bool reported; /* it has been counted already */
} wear_state_t;

extern const family_t wear_family;

#endif
