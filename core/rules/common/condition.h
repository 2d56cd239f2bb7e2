/* Some faults are states rather than events, and matter only for as long as they are on show. A family
 * hands those to conditions_check() at each check of the glass, and each is weighed when it ends. */
#ifndef CORE_RULES_COMMON_CONDITION_H
#define CORE_RULES_COMMON_CONDITION_H

#include "core/rules/common/watch.h"

typedef struct {
    rule_t rule;
    /* Says whether the fault holds now, and if so fills in the draft. */
    bool (*judge)(const watch_t *watch, finding_t *draft);
    /* The most that it weighs if it was put right before it showed, soon after, or only much later. With
     * none of these, it is reported only if it is left at the end. */
    severity_t unseen, brief, lasting;
    bool outlives_sleep;  /* it would be back at the next AF, so AE does not put it right */
    bool normal_at_start; /* every start-up has it at first, so a glimpse or a cut-off start-up is excused */
} condition_kind_t;

typedef struct {
    bool wrong; /* the fault holds */
    bool seen;  /* it has been on the glass with the outputs on */
    ps_t shown; /* for this long */
    finding_t draft;
} condition_t;

void conditions_check(watch_t *watch, const condition_kind_t *kinds, condition_t *conditions, size_t count);

#endif
