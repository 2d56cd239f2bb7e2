#include "core/diagnosis/common/journal.h"

#include <string.h>

/* The most that is kept of a line's text. It is one character more than a place_t holds, so that place_of()
 * can still tell that a longer line was cut. */
enum { SOURCE_MAX = sizeof((place_t){0}).source };

/* A record spaces its bytes evenly, so a pause of this length or more begins a new record. */
#define GAP (2 * MILLISECOND)

void journal_restart(journal_t *journal, const machine_t *machine, const rules_t *rules)
{
    journal->opening = !rules;
    journal->record_count = journal->byte_count = 0;
    if (rules) {
        machine_copy(&journal->machine, machine);
        memcpy(&journal->rules, rules, offsetof(rules_t, findings));
        findings_clear(&journal->rules.findings);
    }
}

/* The most bytes that the journal could hold after this event: with its line's text, and a terminator. */
static size_t bytes_after(const journal_t *journal, const event_t *event)
{
    return journal->byte_count + event->count + SOURCE_MAX + 1;
}

bool journal_has_room(const journal_t *journal, const event_t *event)
{
    return bytes_after(journal, event) <= JOURNAL_BYTES && journal->record_count < JOURNAL_RECORDS;
}

/* Whether the latest data filled its goal exactly, and no command has come since. */
static bool is_after_whole_burst(const ledger_t *ledger)
{
    const burst_t *burst = &ledger->burst;
    if (ledger->prelude.bytes != 0 || burst->bytes == 0) {
        return false;
    }
    return (burst->before + burst->bytes) % MAX(burst_goal(burst), 1) == 0;
}

bool journal_is_full(const journal_t *journal, const rules_t *rules, const event_t *event)
{
    if (bytes_after(journal, event) < JOURNAL_BYTES * 3 / 4 &&
        journal->record_count < JOURNAL_RECORDS * 3 / 4) {
        return false;
    }
    if (!journal_has_room(journal, event)) {
        return true;
    }
    return event->kind == EVENT_BEGIN && is_after_whole_burst(&rules->watch.ledger);
}

static record_t *open_record(journal_t *journal, const event_t *event)
{
    record_t *record = &journal->records[journal->record_count++];
    const size_t length = event->source ? strnlen(event->source, SOURCE_MAX) : 0;
    *record = (record_t){.at = event->at,
                         .until = event->at,
                         .line = event->line,
                         .value = event->value,
                         .source = (uint16_t)journal->byte_count,
                         .transfers = 1,
                         .kind = (uint8_t)event->kind,
                         .which = (uint8_t)event->rail,
                         .data = event->data,
                         .assumed = event->assumed,
                         .nacked = event->nacked,
                         .reading = event->reading};
    if (length) {
        memcpy(&journal->bytes[journal->byte_count], event->source, length);
    }
    journal->bytes[journal->byte_count + length] = '\0';
    journal->byte_count += length + 1;
    record->offset = (uint16_t)journal->byte_count;
    return record;
}

static bool is_open_transfer(const record_t *record)
{
    return record && record->kind == EVENT_WRITE && !record->ends;
}

/* Whether the bytes of a write can join the last record, which may be NULL. */
static bool continues_record(const record_t *last, const event_t *event)
{
    if (!is_open_transfer(last) || last->line != event->line) {
        return false;
    }
    const bool same_side = last->length == 0 || last->data == event->data;
    return same_side && event->at - last->until < GAP + 2 * event->step;
}

static void add_bytes(journal_t *journal, record_t *last, const event_t *event)
{
    record_t *record = continues_record(last, event) ? last : open_record(journal, event);
    if (record->length == 0) {
        record->at = event->at;
        record->data = event->data;
    }
    record->until = event_end(event);
    record->length = (uint16_t)(record->length + event->count);
    memcpy(&journal->bytes[journal->byte_count], event->bytes, event->count);
    journal->byte_count += event->count;
}

/* Whether a record holds whole transfers of display data. On I2C, where a transfer has an address, its
 * control byte says so. */
static bool holds_data(const journal_t *journal, const record_t *record)
{
    if (record->kind != EVENT_WRITE || !record->begins || !record->ends || record->length == 0) {
        return false;
    }
    const bool has_address = record->value != 0;
    return record->data || (has_address && (journal->bytes[record->offset] & ~CONTROL_CO) == CONTROL_DC);
}

/* Some drivers make a transfer of each byte, which would soon use up the records. So a data transfer is
 * folded into the record before it if they are alike. It loses the text of its line, and is cited by number
 * only. */
static void fold_last(journal_t *journal)
{
    if (journal->record_count < 2) {
        return;
    }
    record_t *last = &journal->records[journal->record_count - 1];
    record_t *before = last - 1;
    const bool alike =
        last->length == before->length && last->value == before->value && last->nacked == before->nacked;
    if (!alike || last->at - before->until >= GAP) {
        return;
    }
    if (!holds_data(journal, last) || !holds_data(journal, before)) {
        return;
    }
    const bool line_each = before->transfers == 1 ? last->line != before->line : before->line_each;
    if (last->line == before->line + (line_each ? before->transfers : 0)) {
        memmove(&journal->bytes[last->source], &journal->bytes[last->offset], last->length);
        journal->byte_count = (size_t)last->source + last->length;
        journal->record_count--;
        before->line_each = line_each;
        before->until = last->until;
        before->transfers++;
    }
}

void journal_add(journal_t *journal, const event_t *event)
{
    record_t *last = journal->record_count ? &journal->records[journal->record_count - 1] : NULL;
    if (event->kind == EVENT_WRITE) {
        add_bytes(journal, last, event);
    } else if (event->kind == EVENT_END && is_open_transfer(last)) {
        last->ends = true;
        fold_last(journal);
    } else if (event->kind == EVENT_WAIT && last && last->kind == EVENT_WAIT && !event->assumed) {
        last->at = last->until = event->at;
    } else if (event->kind != EVENT_MARK && event->kind != EVENT_EXPECT) {
        record_t *record = open_record(journal, event);
        if (event->kind == EVENT_BEGIN) {
            record->kind = EVENT_WRITE; /* it has no bytes yet, and the writes that follow join it */
            record->begins = true;
        } else if (event->kind == EVENT_READ) {
            record->length = (uint16_t)event->count;
        }
    }
}

place_t journal_place(const journal_t *journal, size_t offset)
{
    const record_t *record = journal->records;
    while (record + 1 < journal->records + journal->record_count && record[1].offset <= offset) {
        record++;
    }
    const size_t index = offset - record->offset;
    const size_t lines = record->line_each ? index / record->length : 0;
    return place_of(&(event_t){.at = record->at + (ps_t)index * record_step(record),
                               .line = record->line + lines,
                               .source = lines ? NULL : (const char *)&journal->bytes[record->source]});
}
