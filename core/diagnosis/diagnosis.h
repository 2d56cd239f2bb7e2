/* Tests causes by replay. The rules say what is wrong; this finds out why.
 *
 * Show it each event before the machine takes it, and it keeps a journal. Once the rules have finished,
 * diagnosis_explain() replays that with one cure after another. A finding is put under a cause only if the
 * cure removed it, and a stray is called harmless only if the glass was the same without it. When the journal
 * fills up, it is examined first if anything new has gone wrong in it; otherwise nothing is replayed. */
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
    CAUSE_HARMLESS, /* it is a finding, and is to weigh less */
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
    uint64_t news; /* of the findings, when the journal began */
    unsigned examined;
    size_t cause_count, kept_count; /* those from earlier stretches come first */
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

/* Whether it shows that the bytes are not those that the firmware meant to send, or sent. */
bool finding_casts_doubt(const finding_t *finding);

#endif
