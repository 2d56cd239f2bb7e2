/* The bus as a whole: whether the module has it, its clock, its bit order, and what the pins showed. */
#ifndef CORE_RULES_FAMILIES_BUS_H
#define CORE_RULES_FAMILIES_BUS_H

#include "core/rules/common/watch.h"

typedef struct {
    bool bus_checked;     /* whether the module has this bus is checked only at the first transfer */
    uint8_t reversed[64]; /* recent command bytes with their bits reversed */
    size_t reversed_count;
    bool unknown; /* one of them, as it was sent, is no opcode of this chip */
    bool garbage; /* nor of any close relative */
    place_t garbage_place;
} bus_state_t;

extern const family_t bus_family;

#endif
