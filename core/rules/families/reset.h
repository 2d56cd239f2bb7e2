/* RES#: whether it is pulsed, for how long, and how soon traffic follows it or the supply. */
#ifndef CORE_RULES_FAMILIES_RESET_H
#define CORE_RULES_FAMILIES_RESET_H

#include "core/rules/common/watch.h"

typedef struct {
    moment_t logic_up, fell, rose;
    bool missing;     /* no valid pulse since the logic supply came up */
    bool used;        /* there has been traffic since then */
    bool fresh;       /* no transfer has started since RES# or the supply rose */
    ps_t short_pulse; /* the last pulse's length if it was too short, else -1 */
    bool early_pulse; /* the last one ended before t0 had passed */
    bool early_vcc;   /* VCC came up before a pulse had reset the chip */
    place_t vcc_place, logic_place, fell_place, rose_place;
} reset_state_t;

extern const family_t reset_family;

#endif
