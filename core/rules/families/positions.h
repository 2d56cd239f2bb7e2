/* Where the pointer is put: off the glass, to no purpose, or not at all. */
#ifndef CORE_RULES_FAMILIES_POSITIONS_H
#define CORE_RULES_FAMILIES_POSITIONS_H

#include "core/rules/common/watch.h"

typedef struct {
    bool any_data;     /* since the last reset */
    bool columns_move; /* by scrolling, so those out of view may be a ticker's */
    finding_t hidden;  /* held until the end for that reason */
    pages_t drawn;
    pages_t patterned;  /* those that have held nothing but a test pattern */
    place_t page_place; /* of the latest burst that drew on a page out of view */
} positions_state_t;

extern const family_t positions_family;

#endif
