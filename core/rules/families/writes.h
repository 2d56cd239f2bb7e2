/* Bursts of display data that do not fit their window or page: too long, too short, or in the wrong place. */
#ifndef CORE_RULES_FAMILIES_WRITES_H
#define CORE_RULES_FAMILIES_WRITES_H

#include "core/rules/common/watch.h"

typedef struct {
    uint32_t exact_goal;  /* the goal of the last burst that filled its goal exactly */
    uint64_t owed;        /* the bytes by which the last burst fell short of a page as wide as the glass */
    uint8_t next_page;    /* if the last burst was one whole page, the page after it plus one; else 0 */
    uint64_t short_pages; /* how many pages have stopped at the size of a library's buffer */
    place_t short_place;  /* of the first of those */
} writes_state_t;

extern const family_t writes_family;

#endif
