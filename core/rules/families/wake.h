/* Whether the display is ever turned on, and whether each picture is shown. */
#ifndef CORE_RULES_FAMILIES_WAKE_H
#define CORE_RULES_FAMILIES_WAKE_H

#include "core/rules/common/watch.h"

typedef struct {
    bool ever_on, on_since_reset, data_since_reset;
    bool configured; /* some command of an initialisation has been sent */
    bool reset_while_on;
    bool any_shown;         /* some picture has been on the glass */
    bool unshown;           /* a picture has come since the display went off */
    place_t init_end_place; /* where the initialisation seems to end, and so where AF is missing */
    place_t unshown_place;
} wake_state_t;

extern const family_t wake_family;

#endif
