/* Puts the causes among the findings, and the findings in the order in which they are to be read. */
#include "core/diagnosis/diagnosis.h"
#include "core/rules/catalogue.h"

#include <string.h>

void findings_drop(findings_t *findings, rule_set_t allowed)
{
    size_t kept = 0;
    for (size_t i = 0; i < findings->count; i++) {
        finding_t *it = &findings->list[i];
        if (allowed.has[it->cause]) {
            it->cause = RULE_NONE;
        }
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

/* Whether the traffic states the fault outright. Any reason for a dark glass counts as such. */
static bool is_plain(const finding_t *finding)
{
    return finding->plain || rule_info(finding->rule)->dark;
}

/* The finding with this id, or NULL if it is gone, already has a cause, or is a cause itself. */
static finding_t *unclaimed_finding(findings_t *findings, finding_id_t id)
{
    finding_t *effect = findings_find(findings, id.rule, id.key);
    return effect && effect->cause == RULE_NONE && effect->proof == 0 ? effect : NULL;
}

/* The finding that stands for a cause, or NULL. A new cause is added to the list only if a warning or an
 * error is left for it to explain. */
static finding_t *find_or_add(findings_t *findings, const cause_t *cause)
{
    const finding_t *draft = &cause->finding;
    if (cause->kind == CAUSE_KNOWN) {
        return unclaimed_finding(findings, (finding_id_t){draft->rule, draft->key});
    }
    for (size_t i = 0; i < cause->effect_count && findings->count < FINDINGS_MAX; i++) {
        const finding_t *effect = unclaimed_finding(findings, cause->effects[i]);
        if (effect && effect->severity > SEVERITY_NOTE) {
            findings->list[findings->count] = *draft;
            return &findings->list[findings->count++];
        }
    }
    return NULL;
}

/* Puts a cause's effects under it. The cause takes the severity of its worst effect. A new cause whose
 * effects are all notes is left out, since they are no harm to be explained. */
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
    if (cause->moved) {
        it->place = cause->finding.place;
    }
    if (cause->reworded) {
        memcpy(it->message, cause->finding.message, sizeof it->message);
    }
    memcpy(it->hint, cause->finding.hint, sizeof it->hint);
    for (size_t i = 0; i < cause->effect_count; i++) {
        finding_t *effect = unclaimed_finding(findings, cause->effects[i]);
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

/* Whether a finding says that the recording may not show what the chip got. */
static bool is_doubt(const finding_t *finding)
{
    return rule_info(finding->rule)->layer == LAYER_INPUT && finding->severity > SEVERITY_NOTE;
}

bool finding_casts_doubt(const finding_t *finding)
{
    return is_doubt(finding) ||
           (rule_info(finding->rule)->layer == LAYER_WIRE && finding->severity == SEVERITY_ERROR);
}

/* A lower tier is read sooner. Faults of the wire and the board come first, then plain facts, then causes in
 * the order in which they were proved, then symptoms with no cause. Noise (unwritten RAM) comes last, because
 * almost any other fault leaves it behind, and so does a cause that explains nothing but noise. */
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
    if (tier_of(a) != tier_of(b)) {
        return tier_of(a) < tier_of(b);
    }
    return a->place.at < b->place.at;
}

/* The time from which an error on the wire is taken to have garbled the bytes. */
static ps_t garbles_from(const finding_t *finding)
{
    if (finding->rule == RULE_BUS_TIMING || finding->rule == RULE_OTHER_DEVICE) {
        return 0;
    }
    return finding->place.at - MILLISECOND;
}

/* Drops the faults in bytes that were garbled on the wire, since they would only mislead. The errors in a
 * doubtful recording may be real, so they stay, as warnings. */
static void weigh_doubt(findings_t *findings)
{
    ps_t garbled_from = NEVER;
    bool doubt = false;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        doubt |= is_doubt(it);
        if (finding_casts_doubt(it) && !is_doubt(it)) {
            garbled_from = MIN(garbled_from, garbles_from(it));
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

/* The index of the first finding to be read, among those from `from` on that follow from `cause`, or that
 * have no cause if it is NULL. If there is none, it returns the count of findings. */
static size_t next_to_read(const findings_t *findings, size_t from, const finding_t *cause)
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
    size_t done = 0;
    size_t next = next_to_read(findings, done, NULL);
    while (next < findings->count) {
        /* The first turn of the inner loop moves the cause to this place, and the others move its effects. */
        const finding_t *cause = &findings->list[done];
        while (next < findings->count) {
            move_up(findings, next, done);
            done++;
            next = next_to_read(findings, done, cause);
        }
        next = next_to_read(findings, done, NULL);
    }
}
