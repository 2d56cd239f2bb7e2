#include "core/rules/findings.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { KEYS_PER_RULE = 16 };

place_t place_of(const event_t *event)
{
    place_t place = {event->at, event->line, ""};
    const char *source = event->source ? event->source : "";
    size_t length = 0;
    for (; source[length] && length < sizeof place.source - 1; length++) {
        place.source[length] = source[length];
    }
    if (source[length]) {
        length -= strlen("...");
        while (length > 0 && (source[length] & 0xC0) == 0x80) {
            length--; /* not inside a UTF-8 sequence */
        }
        memcpy(&place.source[length], "...", sizeof "...");
    }
    return place;
}

words_t place_text(const place_t *place)
{
    return place->line ? words("on line %" PRIu64, place->line) : words("at %s", instant_text(place->at).s);
}

void findings_clear(findings_t *findings)
{
    findings->count = findings->unchecked_count = 0;
    findings->raised = 0;
}

finding_t *findings_find(findings_t *findings, rule_t rule, uint64_t key)
{
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->list[i].rule == rule && findings->list[i].key == key) {
            return &findings->list[i];
        }
    }
    return NULL;
}

/* The finding that a new key must share, because there is no room for more. Each rule keeps one place. */
static finding_t *overflow(findings_t *findings, rule_t rule)
{
    finding_t *last = NULL;
    size_t keys = 0;
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->list[i].rule == rule) {
            last = &findings->list[i];
            keys++;
        }
    }
    return keys >= KEYS_PER_RULE || findings->count >= FINDINGS_MAX - RULE_COUNT ? last : NULL;
}

finding_t *findings_raise(findings_t *findings, rule_t rule, severity_t severity, uint64_t key, int64_t worst)
{
    finding_t *it = findings_find(findings, rule, key);
    it = it ? it : overflow(findings, rule);
    if (!it) {
        it = &findings->list[findings->count++];
        *it = (finding_t){.rule = rule, .key = key, .cause = RULE_NONE};
        findings->raised |= RULE_BIT(rule);
    }
    it->count++;
    if (severity < it->severity || (severity == it->severity && worst <= it->worst)) {
        return NULL;
    }
    it->severity = severity;
    it->worst = worst;
    return it;
}

finding_t *findings_raise_at(findings_t *findings, rule_t rule, severity_t severity, uint64_t key,
                             int64_t worst, place_t place)
{
    finding_t *it = findings_raise(findings, rule, severity, key, worst);
    if (it) {
        it->place = place;
    }
    return it;
}

void finding_say(finding_t *finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (finding) {
        vsnprintf(finding->message, sizeof finding->message, format, arguments);
    }
    va_end(arguments);
}

void finding_hint(finding_t *finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (finding) {
        vsnprintf(finding->hint, sizeof finding->hint, format, arguments);
    }
    va_end(arguments);
}

void findings_unchecked(findings_t *findings, rule_t rule, const char *symbol, const char *reason)
{
    for (size_t i = 0; i < findings->unchecked_count; i++) {
        if (findings->unchecked[i].rule == rule && findings->unchecked[i].symbol == symbol) {
            return;
        }
    }
    if (findings->unchecked_count < UNCHECKED_MAX) {
        unchecked_t *it = &findings->unchecked[findings->unchecked_count++];
        *it = (unchecked_t){rule, symbol};
        snprintf(it->reason, sizeof it->reason, "%s", reason);
    }
}

/* ---- Cause first ---- */

static void drop_allowed(findings_t *findings, rule_set_t allowed)
{
    size_t kept = 0;
    for (size_t i = 0; i < findings->count; i++) {
        if (!(allowed & RULE_BIT(findings->list[i].rule))) {
            findings->list[kept++] = findings->list[i];
        }
    }
    findings->count = kept;
    kept = 0;
    for (size_t i = 0; i < findings->unchecked_count; i++) {
        if (!(allowed & RULE_BIT(findings->unchecked[i].rule))) {
            findings->unchecked[kept++] = findings->unchecked[i];
        }
    }
    findings->unchecked_count = kept;
}

static bool explains(const finding_t *cause, const finding_t *effect)
{
    /* These are dated by where they are best shown, which can be before or after their cause. */
    const rule_set_t undated = RULE_BIT(RULE_BUS_TIMING) | RULE_BIT(RULE_SPI_BIT_ORDER) |
                               RULE_BIT(RULE_SUPPLY_RANGE) | RULE_BIT(RULE_PARTIAL_BYTE) |
                               RULE_BIT(RULE_SPI_DC_RACE) | RULE_BIT(RULE_ARGUMENT_AS_DATA) |
                               RULE_BIT(RULE_DISPLAY_NEVER_ON) | RULE_BIT(RULE_UNWRITTEN_RAM_SHOWN) |
                               RULE_BIT(RULE_RESET_MISSING) | RULE_BIT(RULE_NO_PANEL_SUPPLY);
    const severity_t enough = cause->rule == RULE_BUS_TIMING ? SEVERITY_ERROR : SEVERITY_WARNING;
    return rule_info[effect->rule].follows & RULE_BIT(cause->rule) && cause->severity >= enough &&
           effect->severity > SEVERITY_NOTE &&
           (cause->place.at <= effect->place.at ||
            undated & (RULE_BIT(cause->rule) | RULE_BIT(effect->rule)));
}

/* `follows` has no cycles, so this ends. */
static size_t root_of(const findings_t *findings, size_t effect)
{
    for (size_t i = 0; i < findings->count;) {
        if (explains(&findings->list[i], &findings->list[effect])) {
            effect = i;
            i = 0;
        } else {
            i++;
        }
    }
    return effect;
}

typedef struct {
    severity_t gravest; /* in its group */
    ps_t root_at;
    size_t root;
    bool follows;
    ps_t at;
} rank_t;

static bool comes_before(const rank_t *a, const rank_t *b)
{
    if (a->gravest != b->gravest) {
        return a->gravest > b->gravest;
    }
    if (a->root != b->root) {
        return a->root_at != b->root_at ? a->root_at < b->root_at : a->root < b->root;
    }
    return a->follows != b->follows ? b->follows : a->at < b->at;
}

static void rank_findings(findings_t *findings, rank_t ranks[FINDINGS_MAX])
{
    severity_t gravest[FINDINGS_MAX] = {SEVERITY_NONE};
    for (size_t i = 0; i < findings->count; i++) {
        finding_t *it = &findings->list[i];
        const size_t root = root_of(findings, i);
        it->cause = root == i ? RULE_NONE : findings->list[root].rule;
        gravest[root] = MAX(gravest[root], it->severity);
        ranks[i] = (rank_t){SEVERITY_NONE, findings->list[root].place.at, root, root != i, it->place.at};
    }
    for (size_t i = 0; i < findings->count; i++) {
        ranks[i].gravest = gravest[ranks[i].root];
    }
}

void findings_arrange(findings_t *findings, rule_set_t allowed)
{
    rank_t ranks[FINDINGS_MAX];
    drop_allowed(findings, allowed);
    rank_findings(findings, ranks);
    /* An insertion sort, because it is stable and qsort() is not. */
    for (size_t i = 1; i < findings->count; i++) {
        const finding_t finding = findings->list[i];
        const rank_t rank = ranks[i];
        size_t to = i;
        for (; to > 0 && comes_before(&rank, &ranks[to - 1]); to--) {
            findings->list[to] = findings->list[to - 1];
            ranks[to] = ranks[to - 1];
        }
        findings->list[to] = finding;
        ranks[to] = rank;
    }
}
