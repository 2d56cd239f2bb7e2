#include "core/diagnosis/common/search.h"

#include "core/rules/catalogue.h"

#include <string.h>

/* Each of the first three outweighs any number of the next, so that no cure wins by hiding a fault behind a
 * graver one. The rest only choose among cures that work, by what a driver is likely to have meant. */
enum {
    HARM_DARK = 8000000,
    HARM_ERROR = 200000,
    HARM_WARNING = 4000,
    HARM_NOTE = 150,
    HARM_WASTED = 150, /* a command to no purpose */
    HARM_UNSET = 100,  /* a setting of the module's own initialisation that is never made */
    HARM_UNEVEN = 100, /* a burst that does not fill its goal exactly */
    HARM_OF_COST = 50,
};

bool is_sought(const finding_t *finding)
{
    static const rule_set_t sought_as_warnings = {{
        [RULE_ARGUMENT_MISSING] = true,
        [RULE_UNKNOWN_COMMAND] = true,
        [RULE_OTHER_CONTROLLER] = true,
        [RULE_SPI_BIT_ORDER] = true,
        [RULE_WINDOW_MISMATCH] = true,
        [RULE_PAGE_WRAP] = true,
        [RULE_I2C_WRITE_TRUNCATED] = true,
        [RULE_PICTURE_MIRRORED] = true,
    }};
    const severity_t least = sought_as_warnings.has[finding->rule] ? SEVERITY_WARNING : SEVERITY_ERROR;
    return finding->severity >= least && rule_info(finding->rule)->layer == LAYER_BYTES;
}

static severity_t weight_of(const search_t *search, const finding_t *finding)
{
    if (!finding || rule_info(finding->rule)->layer != LAYER_BYTES) {
        return SEVERITY_NONE;
    }
    return search->harmless.has[finding->rule] ? SEVERITY_NOTE : finding->severity;
}

/* More than a few of these, or fewer, says nothing more. */
static uint64_t compared(uint64_t count, uint64_t before)
{
    enum { FEW = 2 };
    return count > before ? FEW + MIN(count - before, FEW) : FEW - MIN(before - count, FEW);
}

static uint64_t unlikeliness(const search_t *search, const rules_t *rules)
{
    const ledger_t *ledger = &rules->watch.ledger;
    const ledger_t *before = &search->survey.ledger;
    uint64_t unset[2] = {0, 0};
    for (reg_t reg = 0; reg < REG_COUNT; reg++) {
        unset[0] += search->survey.usually_set[reg] && !ledger->is_set[reg];
        unset[1] += search->survey.usually_set[reg] && !before->is_set[reg];
    }
    return HARM_UNEVEN * compared(ledger->uneven_bursts, before->uneven_bursts) +
           HARM_WASTED * compared(ledger->wasted, before->wasted) + HARM_UNSET * compared(unset[0], unset[1]);
}

static uint64_t harm_of(const search_t *search, const rules_t *rules)
{
    static const uint64_t weights[SEVERITY_COUNT] = {0, HARM_NOTE, HARM_WARNING, HARM_ERROR};
    const findings_t *findings = &rules->findings;
    uint64_t harm = 0;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        const severity_t severity = weight_of(search, it);
        const uint64_t weight =
            severity == SEVERITY_ERROR && rule_info(it->rule)->dark ? HARM_DARK : weights[severity];
        const bool telling = severity > SEVERITY_NOTE || (is_evidence(it->rule) && it->amount);
        harm += telling ? weight + MIN(it->amount + it->count, 1000) * weights[severity] / 2000 : 0;
    }
    return harm;
}

static const finding_t *counterpart(const findings_t *findings, const finding_t *finding)
{
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (it->rule == finding->rule && it->key == finding->key) {
            return it;
        }
    }
    return NULL;
}

bool search_removed(const search_t *search, const finding_t *finding)
{
    const finding_t *after = counterpart(&search->replay.rules.findings, finding);
    return weight_of(search, finding) != SEVERITY_NONE &&
           (!after || (finding->severity == SEVERITY_ERROR && after->severity < SEVERITY_ERROR) ||
            (finding->severity == SEVERITY_WARNING && after->severity == SEVERITY_NOTE));
}

/* The gravest finding that a cure may bring to light: it must do more good than that. */
static severity_t allowance(const search_t *search, const cure_t *cure, bool *cures)
{
    const findings_t *before = &search->survey.findings;
    severity_t allowed = SEVERITY_NOTE;
    for (const finding_t *it = before->list; it < before->list + before->count; it++) {
        const severity_t severity = weight_of(search, it);
        if (severity > SEVERITY_NOTE && search_removed(search, it)) {
            /* Any edit can hide the evidence of a slip, so only one that the evidence suggests is let cure
             * it. */
            *cures |=
                it->rule == cure->remedy->rule || (is_evidence(it->rule) ? cure->suggested : is_sought(it));
            if (severity == SEVERITY_ERROR && it->rule != cure->remedy->rule) {
                allowed = MAX(allowed, rule_info(it->rule)->dark ? SEVERITY_ERROR : SEVERITY_WARNING);
            }
        }
    }
    return allowed;
}

static bool works(const search_t *search, const cure_t *cure)
{
    const findings_t *after = &search->replay.rules.findings;
    bool cures = false;
    if (search->replay.machine.command_bytes == 0) {
        return false; /* nothing is wrong with nothing */
    }
    const severity_t allowed = allowance(search, cure, &cures);
    for (const finding_t *it = after->list; cures && it < after->list + after->count; it++) {
        cures = weight_of(search, it) <=
                MAX(allowed, weight_of(search, counterpart(&search->survey.findings, it)));
    }
    return cures;
}

void search_apply(search_t *search, const cure_t *cure)
{
    replay_t *replay = &search->replay;
    memcpy(search->kept_marks, replay->marks, replay->journal->byte_count);
    if (cure->remedy->mark) {
        cure->remedy->mark(&search->survey, cure, replay->marks, (uint8_t)replay->cure_count);
    }
    replay->cures[replay->cure_count++] = *cure;
}

void search_undo(search_t *search)
{
    memcpy(search->replay.marks, search->kept_marks, search->replay.journal->byte_count);
    search->replay.cure_count--;
}

/* Either limit takes about a second at worst. Scans outweigh steps where commands are far apart in
 * time, since the glass is judged after each. */
static bool is_spent(const replay_t *replay)
{
    enum { WORK_LIMIT = 1000000, SCAN_LIMIT = 30000 };
    return replay->work >= WORK_LIMIT || replay->scans >= SCAN_LIMIT;
}

void search_try(search_t *search, cure_t cure)
{
    if (is_spent(&search->replay)) {
        return;
    }
    cure.remedy = search->proposing;
    search_apply(search, &cure);
    replay_run(&search->replay);
    search_undo(search);
    const uint64_t harm = harm_of(search, &search->replay.rules);
    const uint64_t score =
        harm + unlikeliness(search, &search->replay.rules) + (uint64_t)HARM_OF_COST * cure.cost;
    if (harm < search->harm && score < search->least && works(search, &cure)) {
        search->best = cure;
        search->least = score;
    }
}

void search_survey(search_t *search)
{
    replay_run(&search->replay);
    survey_take(&search->survey, &search->replay);
}

bool search_run(search_t *search)
{
    static const remedy_t *const lists[] = {bus_remedies, module_remedies, data_remedies, command_remedies};
    replay_run(&search->replay);
    search->harm = harm_of(search, &search->replay.rules);
    search->least = UINT64_MAX;
    search->best.remedy = NULL;
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (search->proposing = lists[i]; search->proposing->propose; search->proposing++) {
            search->proposing->propose(search);
        }
    }
    return search->best.remedy;
}
