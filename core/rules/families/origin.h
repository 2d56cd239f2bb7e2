/* Traffic that cannot be held against a display's driver: it was badly recorded, or is for another device. */
#ifndef CORE_RULES_FAMILIES_ORIGIN_H
#define CORE_RULES_FAMILIES_ORIGIN_H

#include "core/controller/colour.h"
#include "core/controller/opening.h"
#include "core/rules/common/watch.h"

typedef struct {
    colour_watch_t colour;
    opening_t opening;
    place_t first;       /* of the first command byte */
    uint64_t data_bytes; /* at the last command byte */
} origin_state_t;

extern const family_t origin_family;

#endif
