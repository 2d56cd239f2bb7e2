/* Where the pointer is put: off the glass, to no purpose, or not at all. */
#ifndef CORE_RULES_FAMILIES_POSITIONS_H
#define CORE_RULES_FAMILIES_POSITIONS_H

#include "core/rules/common/watch.h"

typedef struct {
    bool any_data;     /* since the last reset */
    bool columns_move; /* the picture scrolls, so columns out of view may hold a ticker's text */
    finding_t hidden;  /* about columns out of view; it waits for the end, since a scroll may yet excuse it */
    pages_t drawn;
    pages_t patterned;  /* the drawn pages that have held nothing but a test pattern */
    place_t page_place; /* of the latest burst that drew on a page out of view */
} positions_state_t;

extern const family_t positions_family;

#endif
