/* The rails and the charge pump: their ranges, their order and the delays between them. */
#ifndef CORE_RULES_FAMILIES_POWER_H
#define CORE_RULES_FAMILIES_POWER_H

#include "core/rules/common/condition.h"

typedef struct {
    moment_t panel_up, panel_down, pump_stopped;
    rule_t pending_rule; /* the panel rail is up without the logic, which breaks this rule once time passes */
    place_t pending_place;
    place_t rail_place[RAIL_COUNT];
    bool range_due; /* a rail or the pump's level has changed since the ranges were checked */
    condition_t conditions[2];
} power_state_t;

extern const family_t power_family;

#endif
