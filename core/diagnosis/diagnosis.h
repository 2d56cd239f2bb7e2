/* Tests causes by replay. The rules say what is wrong; this finds out why.
 *
 * Show it each event before the machine takes it, and it keeps a journal. Once the rules have finished,
 * diagnosis_explain() replays the journal with one cure after another. A finding is put under a cause only if
 * the cure removed it. A stray opcode, one that this chip lacks, is called harmless only if the glass was the
 * same without it.
 *
 * A long input fills the journal many times, and each filling is called a stretch. A stretch is examined
 * before it is thrown away, but only if something new has gone wrong in it. */
#ifndef CORE_DIAGNOSIS_DIAGNOSIS_H
#define CORE_DIAGNOSIS_DIAGNOSIS_H

#include "core/diagnosis/common/search.h"

enum { CAUSES_MAX = 16, EFFECTS_MAX = 24 };

typedef struct {
    rule_t rule;
    uint64_t key;
} finding_id_t;

typedef enum {
    CAUSE_NEW,      /* no rule had found it */
    CAUSE_KNOWN,    /* it is a finding, which may have been given other words */
    CAUSE_HARMLESS, /* it is a finding that does no harm, so its severity is lowered */
} cause_kind_t;

typedef struct {
    cause_kind_t kind;
    finding_t finding;
    bool reworded, moved; /* if not, the finding keeps the words or the place that the real traffic gave it */
    size_t effect_count;
    finding_id_t effects[EFFECTS_MAX];
} cause_t;

/* Start with all zeros. Most of it is touched only if there is something to explain. */
typedef struct {
    uint64_t news_at_start; /* findings_t.news when this stretch began */
    unsigned stretches_examined;
    size_t cause_count;
    size_t kept_count; /* how many of the causes, at the front of the list, are from earlier stretches */
    journal_t journal;
    cause_t causes[CAUSES_MAX];
    search_t search;
} diagnosis_t;

void diagnosis_init(diagnosis_t *diagnosis);

/* The event has at most JOURNAL_EVENT_MAX bytes. */
void diagnosis_note(diagnosis_t *diagnosis, const machine_t *machine, const rules_t *rules,
                    const event_t *event);

/* Whether anything has gone wrong in the stretch that the journal holds. */
bool diagnosis_has_work(diagnosis_t *diagnosis, const machine_t *machine, const rules_t *rules);

/* Adds the causes to finished findings, drops the allowed rules, and puts each cause before what follows from
 * it, the gravest first. More events may be noted afterwards. */
void diagnosis_explain(diagnosis_t *diagnosis, const setup_t *setup, ending_t ending, findings_t *findings,
                       rule_set_t allowed);

/* ---- Between diagnosis.c and order.c ---- */

void findings_apply_causes(findings_t *findings, const cause_t *causes, size_t count);
void findings_drop(findings_t *findings, rule_set_t allowed);
void findings_arrange(findings_t *findings);

/* Whether a finding shows that the bytes cannot be trusted: the wire garbled them, or the recording did. */
bool finding_casts_doubt(const finding_t *finding);

#endif
