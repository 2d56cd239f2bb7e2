/* Searches for the change to the traffic that removes the most findings.
 *
 * A remedy (../remedies/) knows one kind of mistake, and proposes cures for it through search_try(). Each
 * cure is replayed. One is believed if it does more good than harm, explains more than it assumes, and
 * changes the glass. Of those, the one that leaves the least wrong is taken as the cause. */
#ifndef CORE_DIAGNOSIS_COMMON_SEARCH_H
#define CORE_DIAGNOSIS_COMMON_SEARCH_H

#include "core/diagnosis/common/survey.h"

/* Whether a rule finds the signs of a slip, rather than harm to the picture. */
static inline bool is_evidence(rule_t rule)
{
    return rule == RULE_ARGUMENT_MISSING || rule == RULE_ARGUMENT_AS_DATA || rule == RULE_ARGUMENT_RANGE ||
           rule == RULE_UNKNOWN_COMMAND || rule == RULE_OTHER_CONTROLLER || rule == RULE_STRAY_BYTE;
}

/* Whether a finding's cause is worth a search. */
bool is_sought(const finding_t *finding);

enum { SHORTLIST_MAX = 6 };

typedef struct {
    cure_t cure;
    uint64_t score;    /* lower is likelier */
    bool needs_change; /* it is believed only if the glass changes */
} candidate_cure_t;

typedef struct {
    uint64_t pictures, settings;
} look_t;

struct search {
    replay_t replay;
    survey_t survey;
    rule_set_t harmless; /* the rules whose stray opcodes make no difference to the glass */
    uint64_t harm;       /* what is wrong before any further cure */
    const remedy_t *proposing;
    candidate_cure_t shortlist[SHORTLIST_MAX]; /* the likeliest first */
    size_t listed;
    cure_t best;  /* its `remedy` is NULL if no cure is believed */
    cure_t rival; /* one that is nearly as likely and gives another picture; its `remedy` may be NULL too */
    uint8_t kept_marks[JOURNAL_BYTES]; /* for search_undo() */
};

/* Surveys the journal as the cures so far leave it. */
void search_survey(search_t *search);

/* Leaves the best further cure in search->best. */
bool search_run(search_t *search);

/* For remedies. The cure's `remedy` is filled in. */
void search_try(search_t *search, cure_t cure);

/* Adds a cure to the replay, and takes the latest away again. */
void search_apply(search_t *search, const cure_t *cure);
void search_undo(search_t *search);

/* Replays with the cures that are applied, and gives hashes of what the glass shows at each pause. */
look_t search_look(search_t *search);

/* Whether one of the survey's findings was gone from the latest replay, or less severe in it. */
bool search_removed(const search_t *search, const finding_t *finding);

/* Each list ends in a remedy whose `propose` is NULL. */
extern const remedy_t bus_remedies[], data_remedies[], module_remedies[], command_remedies[];

/* Puts every argument on the side of D/C on which the chip takes it. */
void rewrite_arguments(replay_t *replay, const cure_t *cure, passing_t *byte);

/* Leaves out stray opcodes, with their arguments. The cure's `choice` is the rule that found them. */
extern const remedy_t stray_remedy;

#endif
