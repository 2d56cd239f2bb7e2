#include "core/rules/common/findings.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { KEYS_PER_RULE = 16 };

static bool is_utf8_continuation(char byte)
{
    return (byte & 0xC0) == 0x80;
}

place_t place_of(const event_t *event)
{
    place_t place = {event->at, event->line, ""};
    const char *source = event->source ? event->source : "";
    size_t length = strnlen(source, sizeof place.source - 1);
    memcpy(place.source, source, length);
    if (source[length]) {
        length -= strlen("...");
        while (length > 0 && is_utf8_continuation(source[length])) {
            length--;
        }
        memcpy(&place.source[length], "...", sizeof "...");
    }
    return place;
}

words_t place_text(const place_t *place)
{
    return line_number(place->line) ? words("on line %" PRIu64, line_number(place->line))
                                    : words("at %s", instant_text(place->at).s);
}

void findings_clear(findings_t *findings)
{
    findings->count = findings->unchecked_count = 0;
    findings->news = 0;
    findings->raised = (rule_set_t){0};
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

/* The finding that a new key must share if there is no room for another; else NULL. Room is kept for the
 * first finding of every rule. */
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
    const bool full = keys >= KEYS_PER_RULE || findings->count >= FINDINGS_MAX - RULE_COUNT;
    return full ? last : NULL;
}

finding_t *findings_raise(findings_t *findings, rule_t rule, severity_t severity, uint64_t key, int64_t worst)
{
    finding_t *it = findings_find(findings, rule, key);
    if (!it) {
        it = overflow(findings, rule);
    }
    if (!it) {
        it = &findings->list[findings->count++];
        *it = (finding_t){.rule = rule, .key = key, .cause = RULE_NONE};
        findings->raised.has[rule] = true;
    }
    it->count++;
    if (severity < it->severity || (severity == it->severity && worst <= it->worst)) {
        return NULL;
    }
    if (severity > it->severity && severity > SEVERITY_NOTE) {
        findings->news++;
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

void findings_take(findings_t *findings, const event_t *event)
{
    const int length = (int)strcspn(event->text, "\n");
    const char *hint = event->text + length;
    if (*hint == '\n') {
        hint++;
    }
    finding_t *it =
        findings_raise_at(findings, (rule_t)event->value, (severity_t)event->x, event->y, 0, place_of(event));
    finding_say(it, "%.*s", length, event->text);
    finding_hint(it, "%s", hint);
}

void write_text(char *text, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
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
