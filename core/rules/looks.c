/* Judging what an eye would see. Some faults are states rather than events, and matter only for as long
 * as they are on show; so the rules take a look now and then, and weigh each state when it ends. */
#include "core/rules/families.h"

#include <string.h>

#define PAUSE (20 * MILLISECOND)     /* a state that stands this long is looked at */
#define INTERVAL (100 * MILLISECOND) /* and so is a bus that never pauses, this often */
#define LASTING SECOND

/* The most that a state weighs if it was put right before it showed, soon after, or only much later. */
static const struct {
    rule_t rule;
    bool (*judge)(const rules_t *rules, finding_t *draft);
    severity_t unseen, brief, lasting;
    bool outlives_sleep; /* it would be back at the next AF, so AE does not put it right */
} kinds[CONDITION_COUNT] = {
    {RULE_NO_PANEL_SUPPLY, judge_panel_supply, SEVERITY_NONE, SEVERITY_WARNING, SEVERITY_ERROR, true},
    {RULE_PUMP_WITH_EXTERNAL_VCC, judge_pump_with_vcc, SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_WARNING,
     true},
    {RULE_GLASS_MISMATCH, judge_glass, SEVERITY_NONE, SEVERITY_WARNING, SEVERITY_ERROR, true},
    {RULE_IREF_MISSING, judge_iref, SEVERITY_NONE, SEVERITY_NOTE, SEVERITY_WARNING, true},
    {RULE_UNWRITTEN_RAM_SHOWN, judge_noise, SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_WARNING},
    {RULE_REMAP_WITHOUT_REDRAW, judge_remap, SEVERITY_NONE, SEVERITY_NONE, SEVERITY_WARNING},
    {RULE_ALL_PIXELS_ON, judge_all_on, SEVERITY_NONE, SEVERITY_NONE, SEVERITY_NONE},
    {RULE_ALL_PIXELS_OFF, judge_all_off, SEVERITY_NONE, SEVERITY_NONE, SEVERITY_NONE},
};

void looks_init(rules_t *rules)
{
    rules->looks.next = registers_of(rules)[REG_DISPLAY_ON] ? INTERVAL : NEVER;
    rules->wear.sampled_at = LONG_AGO;
}

static void end_condition(rules_t *rules, size_t i, bool cured)
{
    condition_t *condition = &rules->looks.conditions[i];
    const severity_t seen = condition->shown < LASTING ? kinds[i].brief : kinds[i].lasting;
    const severity_t most = condition->seen ? seen : kinds[i].unseen;
    if (most != SEVERITY_NONE) {
        finding_t *draft = &condition->draft;
        if (cured) {
            append(draft->message, sizeof draft->message, "; this is put right %s",
                   condition->seen ? "later" : "before the outputs come on");
        }
        report_draft(rules, draft, MIN(most, draft->severity));
    }
    condition->wrong = false;
}

static bool judge(const rules_t *rules, size_t i, finding_t *draft)
{
    draft->rule = kinds[i].rule;
    draft->severity = rule_info[kinds[i].rule].severity;
    return kinds[i].judge(rules, draft);
}

/* The machine has been as it is from `from` until `until`. A draft keeps its first visible form. */
static void look(rules_t *rules, ps_t from, ps_t until)
{
    look_watch_t *looks = &rules->looks;
    const bool on = registers_of(rules)[REG_DISPLAY_ON];
    const ps_t outputs_at = rules->machine->chip.scan.outputs_at;
    for (size_t i = 0; i < CONDITION_COUNT; i++) {
        condition_t *condition = &looks->conditions[i];
        finding_t draft;
        if (!condition->wrong && (!looks->stale || !on)) {
            continue;
        }
        if (!judge(rules, i, &draft)) {
            if (condition->wrong) {
                end_condition(rules, i, true);
            }
            continue;
        }
        const ps_t since = MAX(condition->wrong ? looks->last : from, outputs_at);
        if (!condition->wrong) {
            *condition = (condition_t){.wrong = true};
        }
        if (!condition->seen) {
            condition->draft = draft;
        }
        condition->seen |= on && until >= outputs_at;
        condition->shown += on ? MAX(until - since, 0) : 0;
    }
    looks->stale = !on || registers_of(rules)[REG_SCROLLING];
    looks->last = until;
    looks->next = !on ? NEVER : until < outputs_at ? outputs_at : until + INTERVAL;
}

void looks_time_passes(rules_t *rules, ps_t time)
{
    look_watch_t *looks = &rules->looks;
    if (time >= rules->machine->chip.scan.outputs_at) {
        rules->last_lit = time;
    }
    if (time >= looks->next || time - looks->changed_at >= PAUSE) {
        look(rules, looks->changed_at, time);
        wear_look(rules, time);
    }
}

void looks_registers(rules_t *rules)
{
    const uint8_t *reg = registers_of(rules);
    const uint8_t *before = rules->machine->step.before;
    const ps_t now = rules->machine->chip.now;
    /* The pointer and the window, which lie between these two ranges, never change the glass. */
    rules->looks.stale |= rules->event->kind == EVENT_POWER || memcmp(reg, before, REG_ADDRESSING) != 0 ||
                          memcmp(&reg[REG_SEG_REMAP], &before[REG_SEG_REMAP], REG_COUNT - REG_SEG_REMAP) != 0;
    rules->looks.changed_at = now;
    if (reg[REG_DISPLAY_ON] == before[REG_DISPLAY_ON]) {
        return;
    }
    rules->wear.sampled_at = LONG_AGO;
    rules->wear.hash = 0;
    if (rules->event->kind == EVENT_WRITE) {
        look(rules, now, now);
    } else {
        rules->looks.next = NEVER; /* after a reset the registers say nothing about what was on show */
    }
}

void looks_finish(rules_t *rules)
{
    const bool on = registers_of(rules)[REG_DISPLAY_ON];
    if (on) {
        look(rules, rules->looks.changed_at, rules->machine->chip.now);
    }
    for (size_t i = 0; i < CONDITION_COUNT; i++) {
        condition_t *condition = &rules->looks.conditions[i];
        if (!condition->wrong) {
            continue;
        }
        if (on) {
            judge(rules, i, &condition->draft); /* what is left at the end says the most */
        }
        if (on || kinds[i].outlives_sleep) {
            report_draft(rules, &condition->draft, condition->draft.severity);
        } else {
            end_condition(rules, i, false);
        }
    }
}
