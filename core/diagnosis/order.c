/* Puts the causes among the findings, and the findings in the order in which they are to be read. */
#include "core/diagnosis/diagnosis.h"
#include "core/rules/catalogue.h"

#include <string.h>

void findings_drop(findings_t *findings, rule_set_t allowed)
{
    size_t kept = 0;
    for (size_t i = 0; i < findings->count; i++) {
        finding_t *it = &findings->list[i];
        it->cause = allowed.has[it->cause] ? RULE_NONE : it->cause;
        if (!allowed.has[it->rule]) {
            findings->list[kept++] = *it;
        }
    }
    findings->count = kept;
    kept = 0;
    for (size_t i = 0; i < findings->unchecked_count; i++) {
        if (!allowed.has[findings->unchecked[i].rule]) {
            findings->unchecked[kept++] = findings->unchecked[i];
        }
    }
    findings->unchecked_count = kept;
}

/* ---- Causes ---- */

/* Why the glass is dark is always something that the traffic states. */
static bool is_plain(const finding_t *finding)
{
    return finding->plain || rule_info(finding->rule)->dark;
}

/* An effect that is still there, and has no other cause. */
static finding_t *free_effect(findings_t *findings, finding_id_t id)
{
    finding_t *effect = findings_find(findings, id.rule, id.key);
    return effect && effect->cause == RULE_NONE && effect->proof == 0 ? effect : NULL;
}

static finding_t *find_or_add(findings_t *findings, const cause_t *cause)
{
    const finding_t *draft = &cause->finding;
    if (cause->kind == CAUSE_KNOWN) {
        return free_effect(findings, (finding_id_t){draft->rule, draft->key});
    }
    for (size_t i = 0; i < cause->effect_count && findings->count < FINDINGS_MAX; i++) {
        const finding_t *effect = free_effect(findings, cause->effects[i]);
        if (effect && effect->severity > SEVERITY_NOTE) {
            findings->list[findings->count] = *draft;
            return &findings->list[findings->count++];
        }
    }
    return NULL;
}

/* A cause takes the severity of its worst effect. Notes stay apart, as they are no harm to be explained. */
static void apply_cause(findings_t *findings, const cause_t *cause, unsigned proof)
{
    finding_t *it = find_or_add(findings, cause);
    if (!it) {
        return;
    }
    it->proof = proof;
    it->of_noise = it->rule == RULE_UNWRITTEN_RAM_SHOWN || cause->kind == CAUSE_NEW;
    it->severity = MAX(it->severity, cause->finding.severity);
    it->plain |= cause->finding.plain;
    it->place = cause->moved ? cause->finding.place : it->place;
    if (cause->reworded) {
        memcpy(it->message, cause->finding.message, sizeof it->message);
    }
    memcpy(it->hint, cause->finding.hint, sizeof it->hint);
    for (size_t i = 0; i < cause->effect_count; i++) {
        finding_t *effect = free_effect(findings, cause->effects[i]);
        if (effect) {
            it->of_noise &= effect->rule == RULE_UNWRITTEN_RAM_SHOWN || effect->severity < SEVERITY_ERROR;
            effect->cause = it->rule;
            effect->cause_key = it->key;
            it->severity = MAX(it->severity, effect->severity);
            it->plain |= is_plain(effect); /* what explains a plain fact takes its place */
            finding_hint(effect, "this goes away once the fault %s is put right", place_text(&it->place).s);
        }
    }
}

void findings_apply_causes(findings_t *findings, const cause_t *causes, size_t count)
{
    for (const cause_t *cause = causes; cause < causes + count; cause++) {
        finding_t *it = findings_find(findings, cause->finding.rule, cause->finding.key);
        if (cause->kind == CAUSE_HARMLESS && it && it->amount <= cause->finding.amount) {
            it->severity = cause->finding.severity;
            memcpy(it->hint, cause->finding.hint, sizeof it->hint);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (causes[i].kind != CAUSE_HARMLESS) {
            apply_cause(findings, &causes[i], (unsigned)i + 1);
        }
    }
}

/* ---- The order ---- */

static bool is_doubt(const finding_t *finding)
{
    return rule_info(finding->rule)->layer == LAYER_INPUT && finding->severity > SEVERITY_NOTE;
}

bool finding_casts_doubt(const finding_t *finding)
{
    return is_doubt(finding) ||
           (rule_info(finding->rule)->layer == LAYER_WIRE && finding->severity == SEVERITY_ERROR);
}

/* Lower is sooner: faults below the bytes, plain facts, causes in the order in which they were proved, and
 * bare symptoms. Noise is last, with any cause that explains no more, since almost any other fault leaves it
 * behind. */
static unsigned tier_of(const finding_t *finding)
{
    enum { BELOW_BYTES, PLAIN, SYMPTOM = PLAIN + CAUSES_MAX + 1, NOISE };
    if (rule_info(finding->rule)->layer == LAYER_WIRE || rule_info(finding->rule)->layer == LAYER_BOARD) {
        return BELOW_BYTES;
    }
    if (is_plain(finding)) {
        return PLAIN;
    }
    if (finding->proof && !finding->of_noise) {
        return PLAIN + finding->proof;
    }
    return finding->rule == RULE_UNWRITTEN_RAM_SHOWN || finding->of_noise ? NOISE : SYMPTOM;
}

static bool outranks(const finding_t *a, const finding_t *b)
{
    if (is_doubt(a) != is_doubt(b)) {
        return is_doubt(a);
    }
    if (a->severity != b->severity) {
        return a->severity > b->severity;
    }
    return tier_of(a) != tier_of(b) ? tier_of(a) < tier_of(b) : a->place.at < b->place.at;
}

/* Faults in bytes that were garbled on the wire would only mislead. Those in a doubtful recording may be
 * real. */
static void weigh_doubt(findings_t *findings)
{
    ps_t garbled_from = NEVER;
    bool doubt = false;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        doubt |= is_doubt(it);
        if (finding_casts_doubt(it) && !is_doubt(it)) {
            garbled_from = MIN(garbled_from, it->rule == RULE_BUS_TIMING || it->rule == RULE_OTHER_DEVICE
                                                 ? 0
                                                 : it->place.at - MILLISECOND);
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < findings->count; i++) {
        finding_t *it = &findings->list[i];
        const layer_t layer = rule_info(it->rule)->layer;
        if (layer == LAYER_BYTES && it->place.at >= garbled_from) {
            findings_unchecked(findings, it->rule, NULL, "the bytes were garbled on the wire");
            continue;
        }
        if (doubt && (layer == LAYER_BYTES || layer == LAYER_WIRE) && it->severity == SEVERITY_ERROR) {
            it->severity = SEVERITY_WARNING;
            findings_unchecked(findings, it->rule, NULL, "the recording is too doubtful to prove it");
        }
        findings->list[kept++] = *it;
    }
    findings->count = kept;
}

static void move_up(findings_t *findings, size_t from, size_t to)
{
    const finding_t moved = findings->list[from];
    memmove(&findings->list[to + 1], &findings->list[to], (from - to) * sizeof moved);
    findings->list[to] = moved;
}

/* The index of the first finding to be read, among those from `from` on that follow from `cause`. */
static size_t pick(const findings_t *findings, size_t from, const finding_t *cause)
{
    size_t best = findings->count;
    for (size_t i = from; i < findings->count; i++) {
        const finding_t *it = &findings->list[i];
        const bool belongs =
            cause ? it->cause == cause->rule && it->cause_key == cause->key : it->cause == RULE_NONE;
        if (belongs && (best == findings->count || outranks(it, &findings->list[best]))) {
            best = i;
        }
    }
    return best;
}

void findings_arrange(findings_t *findings)
{
    weigh_doubt(findings);
    for (size_t done = 0, next = 0; (next = pick(findings, done, NULL)) < findings->count;) {
        const finding_t *cause = &findings->list[done];
        do {
            move_up(findings, next, done++);
        } while ((next = pick(findings, done, cause)) < findings->count);
    }
}
