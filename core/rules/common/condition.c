#include "core/rules/common/condition.h"

#define LASTING SECOND

/* The most that a condition weighs when it ends, by how long it was on show. */
static severity_t severity_limit(const condition_kind_t *kind, const condition_t *condition, bool cured)
{
    const bool glimpsed = kind->normal_at_start && cured && condition->shown < GLANCE;
    if (!condition->seen || glimpsed) {
        return kind->unseen;
    }
    if (condition->shown < LASTING) {
        return kind->brief;
    }
    if (cured || kind->lasting == SEVERITY_NONE) {
        return kind->lasting;
    }
    /* It lasted until the display went off for good, so it weighs as much as if it were left at the end. */
    return SEVERITY_ERROR;
}

static void end_condition(watch_t *watch, const condition_kind_t *kind, condition_t *condition, bool cured)
{
    const severity_t most = severity_limit(kind, condition, cured);
    if (most != SEVERITY_NONE) {
        finding_t *draft = &condition->draft;
        if (cured) {
            append(draft->message, sizeof draft->message, "; this is put right %s",
                   condition->seen ? "later" : "before the outputs come on");
        }
        report_draft(watch, draft, MIN(most, draft->severity));
    }
    condition->wrong = false;
}

static bool judge(const watch_t *watch, const condition_kind_t *kind, finding_t *draft)
{
    draft->rule = kind->rule;
    draft->key = draft->amount = 0;
    draft->severity = usual_severity(watch, kind->rule);
    return kind->judge(watch, draft);
}

/* The draft keeps the words that it had when the fault was first seen, unless the fault grows more severe. */
static void check_glass(watch_t *watch, const condition_kind_t *kind, condition_t *condition)
{
    const glass_check_t *check = &watch->check;
    const bool on = registers_of(watch)[REG_DISPLAY_ON];
    const ps_t outputs_at = watch->machine->chip.scan.outputs_at;
    finding_t draft;
    if (!condition->wrong && (!check->stale || !on)) {
        return;
    }
    if (!judge(watch, kind, &draft)) {
        if (condition->wrong) {
            end_condition(watch, kind, condition, true);
        }
        return;
    }
    if (!check->stale) {
        watch->scans++; /* rules.c has already counted a stale check */
    }
    const bool visible = on && check->until >= outputs_at;
    const ps_t since = MAX(condition->wrong ? check->previous : check->from, outputs_at);
    if (!condition->wrong) {
        *condition = (condition_t){.wrong = true};
    }
    if (!condition->seen || draft.severity > condition->draft.severity) {
        if (visible && draft.severity > SEVERITY_NOTE) {
            watch->findings->news++;
        }
        condition->draft = draft;
    }
    condition->seen |= visible;
    if (on) {
        condition->shown += MAX(check->until - since, 0);
    }
}

static void finish(watch_t *watch, const condition_kind_t *kind, condition_t *condition)
{
    const bool on = registers_of(watch)[REG_DISPLAY_ON];
    if (kind->normal_at_start && is_still_starting(watch, kind->rule)) {
        return;
    }
    if (on) {
        judge(watch, kind, &condition->draft); /* word it afresh, for the state that is left at the end */
    }
    if (on || kind->outlives_sleep) {
        report_draft(watch, &condition->draft, condition->draft.severity);
    } else {
        end_condition(watch, kind, condition, false);
    }
}

void conditions_check(watch_t *watch, const condition_kind_t *kinds, condition_t *conditions, size_t count)
{
    const bool last = watch->check.reason == CHECK_AT_END;
    for (size_t i = 0; i < count; i++) {
        if (!last || registers_of(watch)[REG_DISPLAY_ON]) {
            check_glass(watch, &kinds[i], &conditions[i]);
        }
        if (last && conditions[i].wrong) {
            finish(watch, &kinds[i], &conditions[i]);
        }
    }
}
