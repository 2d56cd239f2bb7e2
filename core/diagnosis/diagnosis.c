#include "core/diagnosis/diagnosis.h"

#include "core/rules/catalogue.h"

#include <string.h>

enum {
    DISPLAY_ON = 0xAF,
    START_SCROLL = 0x2F,
    EXAMINATIONS_MAX = 6, /* of stretches before the last */
    /* This leaves room for the causes of one more stretch: its cures, and two harmless strays. */
    KEPT_CAUSES_MAX = CAUSES_MAX - CURES_MAX - 2,
};

void diagnosis_init(diagnosis_t *diagnosis)
{
    diagnosis->news_at_start = 0;
    diagnosis->stretches_examined = 0;
    diagnosis->cause_count = diagnosis->kept_count = 0;
    journal_restart(&diagnosis->journal, NULL, NULL);
}

/* Whether any finding is worth a search for its cause, leaving out those of the excused rules. If the bytes
 * cannot be trusted, none is. */
static bool wants_search(const findings_t *findings, const rule_set_t *excused)
{
    bool wanted = false;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (finding_casts_doubt(it)) {
            return false;
        }
        wanted |= is_sought(it) && !excused->has[it->rule];
    }
    return wanted;
}

/* When the list is full, the new cause replaces the last. */
static cause_t *add_cause(diagnosis_t *diagnosis, cause_kind_t kind, const finding_t *finding)
{
    cause_t *cause = &diagnosis->causes[MIN(diagnosis->cause_count, CAUSES_MAX - 1)];
    diagnosis->cause_count = MIN(diagnosis->cause_count + 1, CAUSES_MAX);
    *cause = (cause_t){kind, *finding};
    return cause;
}

typedef enum { SAME_GLASS, OTHER_SETTINGS, OTHER_PICTURE } difference_t;

/* Says how a cure changes the glass, by replaying without it and then with it. It leaves the cure applied. */
static difference_t compare(search_t *search, const cure_t *cure)
{
    const look_t without = search_look(search);
    search_apply(search, cure);
    const look_t with = search_look(search);
    if (with.pictures != without.pictures) {
        return OTHER_PICTURE;
    }
    return with.settings != without.settings ? OTHER_SETTINGS : SAME_GLASS;
}

/* ---- Strays ---- */

/* Another chip's command does no harm by changing nothing. But if it was meant to scroll the picture or to
 * set the contrast, the user does not get what they asked for, so it stays a warning. */
static void warn_of_lost_purpose(const survey_t *survey, finding_t *finding)
{
    const controller_t *own = survey->setup->module.controller;
    for (size_t i = 0; i < survey->foreign.count; i++) {
        const uint8_t opcode = survey->foreign.list[i];
        const command_t *command = survey->meant_for ? controller_command(survey->meant_for, opcode) : NULL;
        if (opcode == START_SCROLL) {
            finding->severity = SEVERITY_WARNING;
            finding_hint(finding, "the %s cannot scroll, so the picture stands still; move it in software",
                         own->name);
        } else if (command && command_sets(command, REG_CONTRAST)) {
            finding->severity = SEVERITY_WARNING;
            finding_hint(finding, "the contrast stays as it was: the %s sets it with %.2s, not %02X",
                         own->name, controller_setter(own, REG_CONTRAST, 0)->pattern, opcode);
        }
    }
}

/* Replays without the opcodes that this rule found. If the glass is the same, their finding is harmless. */
static void test_stray(diagnosis_t *diagnosis, rule_t rule)
{
    search_t *search = &diagnosis->search;
    const finding_t *stray = survey_finding(&search->survey, rule);
    if (!stray) {
        return;
    }
    const difference_t difference = compare(search, &(cure_t){&stray_remedy, (int32_t)rule});
    const bool gone = search_removed(search, stray);
    search_undo(search);
    if (gone && difference == SAME_GLASS) {
        finding_t *it = &add_cause(diagnosis, CAUSE_HARMLESS, stray)->finding;
        it->severity = SEVERITY_NOTE;
        finding_hint(it, "it does no harm: the glass is the same without %s",
                     stray->amount > 1 ? "them" : "it");
        if (rule == RULE_OTHER_CONTROLLER) {
            warn_of_lost_purpose(&search->survey, it);
        }
        search->harmless.has[rule] = true;
    }
}

/* A bad control byte still works if its top two bits are right. That is taken to be so when the display comes
 * on and nothing else is wrong. */
static void test_control_byte(diagnosis_t *diagnosis)
{
    const findings_t *findings = &diagnosis->search.survey.findings;
    const finding_t *control = survey_finding(&diagnosis->search.survey, RULE_I2C_CONTROL_BYTE);
    rule_set_t excused = diagnosis->search.harmless;
    excused.has[RULE_I2C_CONTROL_BYTE] = true;
    if (control && diagnosis->search.survey.reg[REG_DISPLAY_ON] && !wants_search(findings, &excused)) {
        finding_t *it = &add_cause(diagnosis, CAUSE_HARMLESS, control)->finding;
        it->severity = SEVERITY_WARNING;
        finding_hint(it, "its top two bits happen to be right, and chips are reported to ignore the rest; "
                         "send 00 for commands and 40 for data");
    }
}

/* ---- Causes ---- */

/* The time by which findings are put in order. Notes and unwritten RAM go after all the others, the graver
 * first, because almost any other fault leaves unwritten RAM on show. */
static ps_t onset_of(const finding_t *finding)
{
    if (finding->rule == RULE_UNWRITTEN_RAM_SHOWN || finding->severity == SEVERITY_NOTE) {
        return NEVER - finding->severity;
    }
    return finding->place.at;
}

typedef enum { AMONG_EVIDENCE, AMONG_HARM, AMONG_ONE_RULE } among_t;

static bool is_among(const finding_t *finding, among_t among, rule_t rule)
{
    switch (among) {
    case AMONG_EVIDENCE: return is_evidence(finding->rule);
    case AMONG_HARM: return !is_evidence(finding->rule);
    default: return finding->rule == rule;
    }
}

/* The earliest finding of one kind that the latest replay removed, or NULL. */
static const finding_t *first_removed(const search_t *search, among_t among, rule_t rule)
{
    const findings_t *findings = &search->survey.findings;
    const finding_t *first = NULL;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (!is_among(it, among, rule) || !search_removed(search, it)) {
            continue;
        }
        if (!first || onset_of(it) < onset_of(first)) {
            first = it;
        }
    }
    return first;
}

/* The finding that already names the fault which a cure mends, or NULL if the rules raised none. For an edit
 * of the commands, that may be any sign of a slip. */
static const finding_t *own_finding(const search_t *search, const cure_t *cure)
{
    const bool is_edit = cure->remedy->rule == RULE_STRAY_BYTE && cure->remedy->mark;
    return first_removed(search, is_edit ? AMONG_EVIDENCE : AMONG_ONE_RULE, cure->remedy->rule);
}

/* Makes the finding that describes a cure, which the latest replay must have had applied. `key` is used if
 * the rules raised no such finding. */
static finding_t describe_cure(const search_t *search, const cure_t *cure, uint64_t key)
{
    const finding_t *own = own_finding(search, cure);
    finding_t it = {.rule = cure->remedy->rule, .cause = RULE_NONE, .key = key, .count = 1};
    if (own) {
        it = *own;
    }
    if (cure->remedy->explain) {
        const finding_t *worst = first_removed(search, AMONG_HARM, RULE_NONE);
        if (!worst) {
            worst = first_removed(search, AMONG_EVIDENCE, RULE_NONE);
        }
        cure->remedy->explain(&search->survey, cure, worst, &it);
    }
    return it;
}

/* A rival is no other choice if it mends the same finding, and has only the rule's own hint to give. */
static bool only_repeats_the_rule(const search_t *search, const finding_t *rival, const finding_t *cause)
{
    const findings_t *findings = &search->survey.findings;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (it->rule == cause->rule && it->key == cause->key && strcmp(it->hint, rival->hint) == 0) {
            return true;
        }
    }
    return false;
}

/* When two cures are about as likely and give different pictures, only the firmware's author can choose. So
 * the hint offers the first clause of each one's hint, unless those are the same. */
static void offer_rival(finding_t *cause, const finding_t *rival)
{
    const finding_t best = *cause;
    const int length = (int)strcspn(best.hint, ";:");
    const int rival_length = (int)strcspn(rival->hint, ";:");
    if (length == rival_length && strncmp(best.hint, rival->hint, (size_t)length) == 0) {
        return;
    }
    const words_t rival_place = place_text(&rival->place);
    const bool needs_place = rival->place.at != best.place.at && !strstr(rival->hint, rival_place.s);
    finding_hint(cause, "%.*s; or %s%s%.*s. The traffic does not show which was meant", length, best.hint,
                 needs_place ? rival_place.s : "", needs_place ? ", " : "", rival_length, rival->hint);
}

/* Lists the findings that the latest replay removed as the effects of a cause, and notes whether the rules
 * had found the cause itself. */
static void note_effects(const search_t *search, cause_t *cause)
{
    const findings_t *findings = &search->survey.findings;
    const finding_t *it = &cause->finding;
    for (const finding_t *effect = findings->list; effect < findings->list + findings->count; effect++) {
        if (effect->rule == it->rule && effect->key == it->key) {
            cause->kind = CAUSE_KNOWN;
            cause->reworded = strcmp(effect->message, it->message) != 0;
            cause->moved = effect->place.at != it->place.at;
        } else if (search_removed(search, effect) && cause->effect_count < EFFECTS_MAX) {
            cause->effects[cause->effect_count++] = (finding_id_t){effect->rule, effect->key};
        }
    }
}

/* Adds the search's best cure to the list of causes, and leaves it applied. */
static void name_cause(diagnosis_t *diagnosis)
{
    enum { FIRST_NEW_KEY = 1000 };
    search_t *search = &diagnosis->search;
    finding_t rival = {RULE_NONE};
    if (search->rival.remedy) {
        compare(search, &search->rival);
        rival = describe_cure(search, &search->rival, 0);
        search_undo(search);
    }
    const difference_t difference = compare(search, &search->best);
    const finding_t *own = own_finding(search, &search->best);
    finding_t it = describe_cure(search, &search->best, FIRST_NEW_KEY + diagnosis->cause_count);
    /* The sign of a slip is only a warning, until its cure is seen to change the picture. */
    const bool is_sign = own && (is_evidence(own->rule) || own->rule == RULE_SPI_BIT_ORDER);
    it.severity = is_sign && difference == OTHER_PICTURE ? SEVERITY_ERROR : SEVERITY_NONE;
    if (search->rival.remedy && !only_repeats_the_rule(search, &rival, &it)) {
        offer_rival(&it, &rival);
    }
    note_effects(search, add_cause(diagnosis, CAUSE_NEW, &it));
}

static void examine(diagnosis_t *diagnosis, const setup_t *setup, ending_t ending)
{
    search_t *search = &diagnosis->search;
    replay_t *replay = &search->replay;
    replay->journal = &diagnosis->journal;
    replay->original = setup;
    replay->ending = ending;
    replay->cure_count = replay->work = replay->scans = 0;
    search->harmless = (rule_set_t){0};
    memset(replay->marks, 0, diagnosis->journal.byte_count);
    search_survey(search);
    test_stray(diagnosis, RULE_UNKNOWN_COMMAND);
    test_stray(diagnosis, RULE_OTHER_CONTROLLER);
    while (replay->cure_count < CURES_MAX - 1 && wants_search(&search->survey.findings, &search->harmless)) {
        if (!search_run(search)) {
            test_control_byte(diagnosis);
            return;
        }
        name_cause(diagnosis);
        survey_take(&search->survey, replay);
    }
}

/* ---- The journal ---- */

/* The first stretch holds the start-up, so it is judged as if the input ended here. That brings out the
 * faults that the rules raise only at the end. */
bool diagnosis_has_work(diagnosis_t *diagnosis, const machine_t *machine, const rules_t *rules)
{
    if (!diagnosis->journal.opening) {
        return rules->findings.news != diagnosis->news_at_start;
    }
    /* The first stretch has no checkpoint, so the journal's room for one can hold these copies. */
    machine_t *settled = &diagnosis->journal.machine;
    rules_t *finished = &diagnosis->journal.rules;
    machine_copy(settled, machine);
    rules_copy(finished, rules);
    machine_settle(settled);
    rules_finish(finished, settled, NULL, ENDING_OPEN);
    /* If no AF has been sent so far, it may still come, so a dark display is no fault yet. */
    const bool asked = memchr(diagnosis->journal.bytes, DISPLAY_ON, diagnosis->journal.byte_count);
    return wants_search(&finished->findings, &(rule_set_t){{[RULE_DISPLAY_NEVER_ON] = !asked}});
}

void diagnosis_note(diagnosis_t *diagnosis, const machine_t *machine, const rules_t *rules,
                    const event_t *event)
{
    if (journal_is_full(&diagnosis->journal, rules, event)) {
        diagnosis->cause_count = diagnosis->kept_count;
        if (diagnosis->stretches_examined < EXAMINATIONS_MAX &&
            diagnosis_has_work(diagnosis, machine, rules)) {
            diagnosis->stretches_examined++;
            examine(diagnosis, machine->setup, ENDING_OPEN);
        }
        diagnosis->cause_count = MIN(diagnosis->cause_count, KEPT_CAUSES_MAX);
        diagnosis->kept_count = diagnosis->cause_count;
        diagnosis->news_at_start = rules->findings.news;
        journal_restart(&diagnosis->journal, machine, rules);
    }
    journal_add(&diagnosis->journal, event);
}

/* The rules whose findings the earlier stretches have already accounted for. */
static rule_set_t rules_explained(const diagnosis_t *diagnosis, findings_t *findings)
{
    rule_set_t rules = {0};
    for (const cause_t *cause = diagnosis->causes; cause < diagnosis->causes + diagnosis->kept_count;
         cause++) {
        const finding_t *now = findings_find(findings, cause->finding.rule, cause->finding.key);
        const bool has_grown = cause->kind == CAUSE_HARMLESS && now && now->amount > cause->finding.amount;
        if (!has_grown) {
            rules.has[cause->finding.rule] = true;
        }
        for (size_t i = 0; i < cause->effect_count; i++) {
            rules.has[cause->effects[i].rule] = true;
        }
    }
    return rules;
}

void diagnosis_explain(diagnosis_t *diagnosis, const setup_t *setup, ending_t ending, findings_t *findings,
                       rule_set_t allowed)
{
    findings_drop(findings, allowed);
    const bool wanted = wants_search(findings, &(rule_set_t){0});
    const rule_set_t accounted_for = rules_explained(diagnosis, findings);
    diagnosis->cause_count = diagnosis->kept_count;
    if (wants_search(findings, &accounted_for)) {
        examine(diagnosis, setup, ending);
    }
    findings_apply_causes(findings, diagnosis->causes, wanted ? diagnosis->cause_count : 0);
    findings_drop(findings, allowed);
    findings_arrange(findings);
}
