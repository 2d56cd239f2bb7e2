/* Work that is repeated so that the glass blinks. */
#ifndef CORE_RULES_FAMILIES_FLICKER_H
#define CORE_RULES_FAMILIES_FLICKER_H

#include "core/rules/common/watch.h"

typedef struct {
    unsigned count; /* in a row, each soon after the last */
    ps_t first_at, last_at;
    place_t place;
} blinks_t;

typedef struct {
    blinks_t switches, clears;
    ps_t switched_at;
    uint64_t bytes_then; /* how many bytes had reached the chip by that switch */
    uint64_t erased;     /* bytes of the lit glass that have been cleared since the last picture */
    place_t erase_place;
    ps_t erased_at;
} flicker_state_t;

extern const family_t flicker_family;

#endif
