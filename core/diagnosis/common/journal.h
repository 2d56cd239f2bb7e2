/* A bounded record of the latest stretch of the input, and the state in which that stretch began. Streams and
 * live firmware cannot be rewound, so this is what a cure is tried on. */
#ifndef CORE_DIAGNOSIS_COMMON_JOURNAL_H
#define CORE_DIAGNOSIS_COMMON_JOURNAL_H

#include "core/rules/rules.h"

enum { JOURNAL_BYTES = 48 << 10, JOURNAL_RECORDS = 1536, JOURNAL_EVENT_MAX = 4 << 10 };

/* A record of writes holds a transfer, a part of one, or several data transfers with the same address and
 * length. Any other record holds one event. */
typedef struct {
    ps_t at, until; /* of its first and last byte */
    uint64_t line;
    int32_t value;      /* as in the event; for writes, the I2C address */
    uint16_t offset;    /* of its bytes, which follow the text of its line */
    uint16_t source;    /* the offset of that text */
    uint16_t length;    /* of each transfer */
    uint16_t transfers; /* more than 1 if several were folded into this record */
    uint8_t kind;       /* event_kind_t */
    uint8_t which;      /* the rail or fault */
    bool begins : 1, ends : 1, data : 1, assumed : 1, nacked : 1, reading : 1;
    bool line_each : 1; /* each transfer is on the next line */
} record_t;

typedef struct {
    bool opening; /* it begins at the start of the input, and `machine` and `rules` are not in use */
    size_t record_count, byte_count;
    record_t records[JOURNAL_RECORDS];
    uint8_t bytes[JOURNAL_BYTES];
    machine_t machine;
    rules_t rules; /* with no findings */
} journal_t;

/* Empties it. `rules` is NULL at the start of the input. */
void journal_restart(journal_t *journal, const machine_t *machine, const rules_t *rules);

/* Whether it should be restarted before this event, which has at most JOURNAL_EVENT_MAX bytes. Once it is
 * three quarters full it ends after the next complete burst, so that a burst and the commands that placed it
 * stay together. */
bool journal_is_full(const journal_t *journal, const rules_t *rules, const event_t *event);

bool journal_has_room(const journal_t *journal, const event_t *event);
void journal_add(journal_t *journal, const event_t *event);

/* Where and when the byte at `offset` was sent. */
place_t journal_place(const journal_t *journal, size_t offset);

static inline size_t record_size(const record_t *record)
{
    return (size_t)record->length * record->transfers;
}

/* Bytes are taken to be evenly spaced. */
static inline ps_t record_step(const record_t *record)
{
    return record_size(record) > 1 ? (record->until - record->at) / (ps_t)(record_size(record) - 1) : 0;
}

#endif
