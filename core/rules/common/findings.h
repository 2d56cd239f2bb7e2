/* The list of what the rules have found.
 *
 * A finding has a rule, a severity, a place, a message and a hint. One that happens again is counted and
 * not listed twice. A rule that the input cannot decide is listed apart, as unchecked. */
#ifndef CORE_RULES_COMMON_FINDINGS_H
#define CORE_RULES_COMMON_FINDINGS_H

#include "core/base/event.h"
#include "core/rules/common/rule.h"

enum { FINDINGS_MAX = RULE_COUNT + 33, UNCHECKED_MAX = RULE_COUNT + 24 };

typedef struct {
    ps_t at;
    uint64_t line;
    char source[80];
} place_t;

typedef struct {
    rule_t rule;
    severity_t severity;
    rule_t cause; /* the rule of the finding that this one follows from, or RULE_NONE */
    uint64_t cause_key;
    unsigned proof; /* 1 for the cause whose cure leaves the least wrong, 2 for the next; 0 if it has none */
    bool plain;    /* the traffic states it outright, so it is read before any cause that had to be guessed */
    bool of_noise; /* it is a cause, and the only error that follows from it is unwritten RAM */
    uint64_t amount; /* of harm, in the rule's own unit, by which two replays can be compared */
    uint64_t key;    /* findings of one rule fold together if their keys are equal */
    uint64_t count;
    int64_t worst; /* of the occurrences that fold together, the one with the greatest is put into words */
    place_t place;
    const char *symbol;
    char message[256];
    char hint[384];
} finding_t;

typedef struct {
    rule_t rule;
    const char *symbol;
    char reason[160];
} unchecked_t;

typedef struct {
    size_t count, unchecked_count;
    rule_set_t raised;
    uint64_t news; /* goes up whenever there is something new to explain */
    finding_t list[FINDINGS_MAX];
    unchecked_t unchecked[UNCHECKED_MAX];
} findings_t;

place_t place_of(const event_t *event);

/* "on line 12", or "at 0.011000 s" in a capture. */
words_t place_text(const place_t *place);

void findings_clear(findings_t *findings);
finding_t *findings_find(findings_t *findings, rule_t rule, uint64_t key);

/* Counts one occurrence. Returns the finding if it wants words and a place: when it is new, more severe,
 * or `worst` is greater than before. Otherwise returns NULL. */
finding_t *findings_raise(findings_t *findings, rule_t rule, severity_t severity, uint64_t key,
                          int64_t worst);

/* The same, and gives it the place. */
finding_t *findings_raise_at(findings_t *findings, rule_t rule, severity_t severity, uint64_t key,
                             int64_t worst, place_t place);

/* Raises the finding that an EVENT_FINDING brings. Its text is the message, a newline and the hint. */
void findings_take(findings_t *findings, const event_t *event);

/* Both accept NULL, and then do not evaluate their other arguments, so a fault that repeats costs little. */
#define finding_say(finding, ...) FINDING_WRITE(finding, message, __VA_ARGS__)
#define finding_hint(finding, ...) FINDING_WRITE(finding, hint, __VA_ARGS__)

#define FINDING_WRITE(finding, field, ...)                                \
    do {                                                                  \
        finding_t *worded = (finding);                                    \
        if (worded) {                                                     \
            write_text(worded->field, sizeof worded->field, __VA_ARGS__); \
        }                                                                 \
    } while (false)

static inline void finding_mark_plain(finding_t *finding)
{
    if (finding) {
        finding->plain = true;
    }
}

/* As snprintf(), for text that may be cut short. */
void write_text(char *text, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);

void findings_unchecked(findings_t *findings, rule_t rule, const char *symbol, const char *reason);

#endif
