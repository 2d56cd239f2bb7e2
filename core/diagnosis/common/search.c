#include "core/diagnosis/common/search.h"

#include "core/rules/catalogue.h"

#include <string.h>

/* The weights by which replays are compared. Each of the first three is far above the next, so that no cure
 * wins by hiding faults behind a graver one. The rest only choose among cures that work, by what a driver is
 * likely to have meant. */
enum {
    HARM_DARK = 8000000,
    HARM_ERROR = 200000,
    HARM_WARNING = 4000,
    HARM_NOTE = 150,
    HARM_WASTED = 150, /* a command to no purpose */
    HARM_UNSET = 100,  /* a setting of the module's own initialisation that is never made */
    HARM_UNEVEN = 100, /* a burst that does not fill its goal exactly */
    HARM_OF_COST = 50, /* for each unit of a cure's `cost` */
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

/* How severe a finding counts in the search. One that is NULL, or is not about the bytes, does not count. */
static severity_t weight_of(const search_t *search, const finding_t *finding)
{
    if (!finding || rule_info(finding->rule)->layer != LAYER_BYTES) {
        return SEVERITY_NONE;
    }
    return search->harmless.has[finding->rule] ? SEVERITY_NOTE : finding->severity;
}

/* Scores a change in a count, from 0 (it fell by two or more) to 4 (it rose by two or more). A larger change
 * says nothing more about a cure. */
static uint64_t score_change(uint64_t count, uint64_t before)
{
    enum { FEW = 2 };
    if (count > before) {
        return FEW + MIN(count - before, FEW);
    }
    return FEW - MIN(before - count, FEW);
}

/* Counts of things that a sound driver seldom does, though none of them need be a fault. */
typedef struct {
    uint64_t uneven; /* bursts that do not fill their goal exactly */
    uint64_t wasted; /* commands that are overridden before they are used */
    uint64_t unset;  /* settings of the module's own initialisation that are never made */
    uint64_t strays; /* signs of a slip */
} oddities_t;

static oddities_t oddities_of(const survey_t *survey, const ledger_t *ledger, const findings_t *findings)
{
    oddities_t it = {.uneven = ledger->uneven_bursts, .wasted = ledger->wasted};
    for (reg_t reg = 0; reg < REG_COUNT; reg++) {
        if (survey->usually_set[reg] && !ledger->is_set[reg]) {
            it.unset++;
        }
    }
    for (const finding_t *finding = findings->list; finding < findings->list + findings->count; finding++) {
        if (is_evidence(finding->rule)) {
            it.strays += finding->count;
        }
    }
    return it;
}

static uint64_t unlikeliness(oddities_t after, oddities_t before)
{
    return HARM_UNEVEN * score_change(after.uneven, before.uneven) +
           HARM_WASTED * score_change(after.wasted, before.wasted) +
           HARM_UNSET * score_change(after.unset, before.unset);
}

/* A finding weighs by its severity, and up to half as much again by its extent. A note counts only if it is a
 * sign of a slip. */
static uint64_t harm_of_finding(const search_t *search, const finding_t *finding)
{
    enum { EXTENT_MAX = 1000, EXTENT_SCALE = 2 * EXTENT_MAX };
    static const uint64_t weights[SEVERITY_COUNT] = {
        [SEVERITY_NOTE] = HARM_NOTE, [SEVERITY_WARNING] = HARM_WARNING, [SEVERITY_ERROR] = HARM_ERROR};
    const severity_t severity = weight_of(search, finding);
    const bool shows_slip = is_evidence(finding->rule) && finding->amount;
    if (severity <= SEVERITY_NOTE && !shows_slip) {
        return 0;
    }
    const bool darkens = severity == SEVERITY_ERROR && rule_info(finding->rule)->dark;
    const uint64_t weight = darkens ? HARM_DARK : weights[severity];
    const uint64_t extent = MIN(finding->amount + finding->count, EXTENT_MAX);
    return weight + extent * weights[severity] / EXTENT_SCALE;
}

static uint64_t harm_of(const search_t *search, const rules_t *rules)
{
    const findings_t *findings = &rules->findings;
    uint64_t harm = 0;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        harm += harm_of_finding(search, it);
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
    if (weight_of(search, finding) == SEVERITY_NONE) {
        return false;
    }
    const finding_t *after = counterpart(&search->replay.rules.findings, finding);
    if (!after) {
        return true;
    }
    if (finding->severity == SEVERITY_ERROR) {
        return after->severity < SEVERITY_ERROR;
    }
    return finding->severity == SEVERITY_WARNING && after->severity == SEVERITY_NOTE;
}

/* Whether it counts in a cure's favour that it removed this finding. */
static bool is_to_its_credit(const cure_t *cure, const finding_t *removed)
{
    if (removed->rule == cure->remedy->rule) {
        return true;
    }
    if (is_evidence(removed->rule)) {
        /* Any edit can hide the signs of a slip, so that counts only if those signs led to the edit. */
        return cure->grounds == GROUNDS_SIGN;
    }
    return is_sought(removed);
}

typedef struct {
    bool helps;         /* it removed a finding that counts in its favour */
    severity_t allowed; /* the gravest finding that it may bring to light */
} benefit_t;

/* What good the cure did in the latest replay. A cure that removes an error may uncover warnings, and one
 * that lights a dark glass may uncover errors. Removing the finding of its own rule allows neither. */
static benefit_t benefit_of(const search_t *search, const cure_t *cure)
{
    const findings_t *before = &search->survey.findings;
    benefit_t benefit = {.helps = false, .allowed = SEVERITY_NOTE};
    for (const finding_t *it = before->list; it < before->list + before->count; it++) {
        const severity_t severity = weight_of(search, it);
        if (severity <= SEVERITY_NOTE || !search_removed(search, it)) {
            continue;
        }
        benefit.helps |= is_to_its_credit(cure, it);
        if (severity == SEVERITY_ERROR && it->rule != cure->remedy->rule) {
            const severity_t allowed = rule_info(it->rule)->dark ? SEVERITY_ERROR : SEVERITY_WARNING;
            benefit.allowed = MAX(benefit.allowed, allowed);
        }
    }
    return benefit;
}

/* Whether the cure helped in the latest replay, and neither added nor worsened a finding by more than that
 * help allows. */
static bool works(const search_t *search, const cure_t *cure)
{
    if (search->replay.machine.command_bytes == 0) {
        return false; /* with no commands left, no rule has anything to find */
    }
    const benefit_t benefit = benefit_of(search, cure);
    if (!benefit.helps) {
        return false;
    }
    const findings_t *after = &search->replay.rules.findings;
    for (const finding_t *it = after->list; it < after->list + after->count; it++) {
        const severity_t before = weight_of(search, counterpart(&search->survey.findings, it));
        if (weight_of(search, it) > MAX(benefit.allowed, before)) {
            return false;
        }
    }
    return true;
}

/* 1 if a count fell, -1 if it rose, and 0 if it stayed. */
static int improvement(uint64_t after, uint64_t before)
{
    if (after == before) {
        return 0;
    }
    return after < before ? 1 : -1;
}

/* An edit of sound bytes assumes a slip of which there is no sign. It may remove its one symptom by luck, so
 * it must also make the traffic more like a sound driver's. */
static bool explains_more_than_it_assumes(const cure_t *cure, oddities_t after, oddities_t before)
{
    if (cure->grounds != GROUNDS_CHANCE) {
        return true;
    }
    const int gain = improvement(after.uneven, before.uneven) + improvement(after.wasted, before.wasted) +
                     improvement(after.unset, before.unset) + improvement(after.strays, before.strays);
    return gain > 0 && after.strays <= before.strays;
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

/* Whether the search has used up its budget. Either limit takes about a second at worst. Scans have their own
 * limit, because they are most of the cost when commands are far apart in time: the glass is then judged
 * after each command. */
static bool is_budget_spent(const replay_t *replay)
{
    enum { WORK_LIMIT = 1000000, SCAN_LIMIT = 30000 };
    return replay->work >= WORK_LIMIT || replay->scans >= SCAN_LIMIT;
}

/* Inserts a candidate in order of score. If the list is full, the least likely falls off its end. */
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
    if (is_budget_spent(&search->replay)) {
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

/* Whether a cure may be offered beside the best. It may not if only the best has a sign in the bytes. Nor may
 * it if either changes the module, since pictures on two modules cannot be compared. */
static bool is_rival(const cure_t *cure, const cure_t *best)
{
    const bool weaker = best->grounds == GROUNDS_SIGN && cure->grounds != GROUNDS_SIGN;
    return !weaker && !cure->remedy->rewire && !best->remedy->rewire;
}

/* Picks the best cure from the shortlist, and its rival if it has one. An edit that leaves the glass as it
 * was is passed over if it `needs_change`, since it would only silence the check. */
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
