/* Everything that an input did, for replay in any order. Events go round a nameless file of a fixed size, so
 * the oldest are forgotten. Memory holds only a fixed number of checkpoints, which thin out as the input
 * grows.
 *
 * One thread may write while another reads; readers see what has been published. */
#ifndef SIM_HISTORY_HISTORY_H
#define SIM_HISTORY_HISTORY_H

#include "sim/history/tape.h"
#include "sim/pipeline/feed.h"
#include "sim/platform/thread.h"

enum {
    CHECKPOINTS_MAX = 128,
    TRAFFIC_BINS = 2048,
    MARKS_MAX = 256,
    RECORD_BYTES_MAX = 4096,
    HISTORY_BYTES = 512 << 20
};

typedef struct {
    ps_t at;
    char text[ENTRY_TEXT];
} mark_t;

/* The whole input at a glance. */
typedef struct {
    bool started;
    bool running; /* more will come, from `end` on */
    ps_t start;   /* of what has not been forgotten */
    ps_t rest;    /* when the picture has settled, and is the one that `run` gives */
    ps_t end;     /* later than that, if it still moves */
    uint64_t size;
    ps_t bin;
    uint64_t traffic[TRAFFIC_BINS]; /* bytes */
    mark_t marks[MARKS_MAX];
    size_t mark_count;
} overview_t;

typedef struct {
    lock_t lock;
    setup_t setup;
    const feed_t *feed;
    FILE *file;
    uint64_t room; /* in the file */
    tape_t head;
    overview_t draft, published;
    tape_t *checkpoints[CHECKPOINTS_MAX];
    size_t checkpoint_count;
    uint64_t work, spacing;
} history_t;

/* A window on the file, for one thread. Start from all zeros. */
typedef struct {
    uint64_t size; /* how far it may read */
    uint64_t start;
    size_t length;
    uint8_t bytes[8 * RECORD_BYTES_MAX];
} history_reader_t;

history_t *history_new(uint64_t room);
void history_free(history_t *history);

sink_t history_sink(history_t *history);
bool history_publish(history_t *history);
void history_overview(history_t *history, overview_t *overview);

/* Copies the latest checkpoint that is within `time`, `index` and `size`, unless the tape is already between
 * it and them. An index of 0 marks a tape that holds nothing. */
void history_rewind(history_t *history, tape_t *tape, ps_t time, uint32_t index, uint64_t size);

/* The event at `offset`, valid until the next call. Returns the offset of the next, or 0 if there is none. */
uint64_t history_read(history_t *history, history_reader_t *reader, uint64_t offset, event_t *event);

#endif
