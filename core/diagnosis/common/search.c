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
    NEARLY_AS_LIKELY = 2 * HARM_OF_COST,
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

/* What a sound driver does little of, though none of it need be a fault. */
typedef struct {
    uint64_t uneven, wasted, unset, strays;
} oddities_t;

static oddities_t oddities_of(const survey_t *survey, const ledger_t *ledger, const findings_t *findings)
{
    oddities_t it = {ledger->uneven_bursts, ledger->wasted};
    for (reg_t reg = 0; reg < REG_COUNT; reg++) {
        it.unset += survey->usually_set[reg] && !ledger->is_set[reg];
    }
    for (const finding_t *finding = findings->list; finding < findings->list + findings->count; finding++) {
        it.strays += is_evidence(finding->rule) ? finding->count : 0;
    }
    return it;
}

static uint64_t unlikeliness(oddities_t after, oddities_t before)
{
    return HARM_UNEVEN * compared(after.uneven, before.uneven) +
           HARM_WASTED * compared(after.wasted, before.wasted) +
           HARM_UNSET * compared(after.unset, before.unset);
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
            /* Any edit can hide the signs of a slip, so that counts only if those signs led to the edit. */
            *cures |= it->rule == cure->remedy->rule ||
                      (is_evidence(it->rule) ? cure->grounds == GROUNDS_SIGN : is_sought(it));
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
        return false; /* with no commands left, no rule has anything to find */
    }
    const severity_t allowed = allowance(search, cure, &cures);
    for (const finding_t *it = after->list; cures && it < after->list + after->count; it++) {
        cures = weight_of(search, it) <=
                MAX(allowed, weight_of(search, counterpart(&search->survey.findings, it)));
    }
    return cures;
}

static int improvement(uint64_t after, uint64_t before)
{
    return (after < before) - (after > before);
}

/* An edit of sound bytes assumes a slip of which there is no sign. To remove the one symptom that it was
 * tried for proves nothing, so it must also leave traffic that is more like a driver's. */
static bool explains_more_than_it_assumes(const cure_t *cure, oddities_t after, oddities_t before)
{
    const int gain = improvement(after.uneven, before.uneven) + improvement(after.wasted, before.wasted) +
                     improvement(after.unset, before.unset) + improvement(after.strays, before.strays);
    return cure->grounds != GROUNDS_CHANCE || (gain > 0 && after.strays <= before.strays);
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

static void shortlist(search_t *search, candidate_cure_t candidate)
{
    size_t at = search->listed;
    while (at > 0 && search->shortlist[at - 1].score > candidate.score) {
        at--;
    }
    if (at < SHORTLIST_MAX) {
        search->listed = MIN(search->listed + 1, SHORTLIST_MAX);
        memmove(&search->shortlist[at + 1], &search->shortlist[at],
                (search->listed - 1 - at) * sizeof candidate);
        search->shortlist[at] = candidate;
    }
}

void search_try(search_t *search, cure_t cure)
{
    const survey_t *survey = &search->survey;
    const rules_t *rules = &search->replay.rules;
    if (is_spent(&search->replay)) {
        return;
    }
    cure.remedy = search->proposing;
    search_apply(search, &cure);
    replay_run(&search->replay);
    search_undo(search);
    const uint64_t harm = harm_of(search, rules);
    const oddities_t before = oddities_of(survey, &survey->ledger, &survey->findings);
    const oddities_t after = oddities_of(survey, &rules->watch.ledger, &rules->findings);
    if (harm < search->harm && works(search, &cure) && explains_more_than_it_assumes(&cure, after, before)) {
        const uint64_t score = harm + unlikeliness(after, before) + (uint64_t)HARM_OF_COST * cure.cost;
        const bool needs_change =
            cure.remedy->mark && !cure.remedy->only_counts && cure.grounds != GROUNDS_SIGN;
        shortlist(search, (candidate_cure_t){cure, score, needs_change});
    }
}

look_t search_look(search_t *search)
{
    replay_t *replay = &search->replay;
    replay->watching = true;
    replay_run(replay);
    replay->watching = false;
    return (look_t){replay->pictures, replay->settings};
}

/* A cure for which there is a sign has no rival that lacks one. Pictures on two modules cannot be compared.
 */
static bool is_rival(const cure_t *cure, const cure_t *best)
{
    const bool weaker = best->grounds == GROUNDS_SIGN && cure->grounds != GROUNDS_SIGN;
    return !weaker && !cure->remedy->rewire && !best->remedy->rewire;
}

/* A cure that leaves the glass as it was would only silence the check. */
static void choose(search_t *search)
{
    const look_t as_it_is = search_look(search);
    look_t best = as_it_is;
    uint64_t limit = UINT64_MAX;
    for (const candidate_cure_t *it = search->shortlist;
         it < search->shortlist + search->listed && it->score <= limit; it++) {
        search_apply(search, &it->cure);
        const look_t look = search_look(search);
        search_undo(search);
        if (it->needs_change && look.pictures == as_it_is.pictures && look.settings == as_it_is.settings) {
            continue;
        }
        if (!search->best.remedy) {
            search->best = it->cure;
            best = look;
            limit = it->score + NEARLY_AS_LIKELY;
        } else if (look.pictures != best.pictures && is_rival(&it->cure, &search->best)) {
            search->rival = it->cure;
            return;
        }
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
    search->listed = 0;
    search->best.remedy = search->rival.remedy = NULL;
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (search->proposing = lists[i]; search->proposing->propose; search->proposing++) {
            search->proposing->propose(search);
        }
    }
    if (search->listed > 0) {
        choose(search);
    }
    return search->best.remedy;
}
