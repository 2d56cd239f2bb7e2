#include "sim/history/history.h"

#include "core/controller/motion.h"
#include "core/panel/scanout.h"
#include "sim/base/outfile.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* What an event costs to replay, in bytes of data. */
enum { EVENT_WORK = 32, FIRST_SPACING = 1 << 14 };

/* A scroll that is left running is shown for this long. */
#define SCROLL_SHOWN (10 * SECOND)

/* In the file, followed by `length` bytes of data or text. The file never outlives the program. */
typedef struct {
    ps_t at, step;
    uint64_t line;
    uint32_t count;
    int32_t value;
    uint16_t length;
    uint8_t kind, which;
    bool data;
    uint8_t unused[3];
} record_t;

history_t *history_new(void)
{
    history_t *history = calloc(1, sizeof *history);
    if (history) {
        pthread_mutex_init(&history->lock, NULL);
        history->spacing = history->work = FIRST_SPACING;
        history->draft.bin = MICROSECOND;
    }
    return history;
}

void history_free(history_t *history)
{
    if (!history) {
        return;
    }
    if (history->file) {
        fclose(history->file);
    }
    for (size_t i = 0; i < history->checkpoint_count; i++) {
        free(history->checkpoints[i]);
    }
    pthread_mutex_destroy(&history->lock);
    free(history);
}

/* ---- Writing ---- */

static bool add_checkpoint(history_t *history)
{
    tape_t *copy = malloc(sizeof *copy);
    if (!copy) {
        return FAIL(history->feed->problem, "out of memory");
    }
    tape_copy(copy, &history->head);
    history->work = 0;
    pthread_mutex_lock(&history->lock);
    if (history->checkpoint_count == CHECKPOINTS_MAX) {
        for (size_t i = 0; i < CHECKPOINTS_MAX; i += 2) {
            history->checkpoints[i / 2] = history->checkpoints[i];
            free(history->checkpoints[i + 1]);
        }
        history->checkpoint_count /= 2;
        history->spacing *= 2;
    }
    history->checkpoints[history->checkpoint_count++] = copy;
    pthread_mutex_unlock(&history->lock);
    return true;
}

static void count_traffic(overview_t *overview, ps_t at, size_t bytes)
{
    for (; at / overview->bin >= TRAFFIC_BINS; overview->bin *= 2) {
        for (size_t i = 0; i < TRAFFIC_BINS; i++) {
            overview->traffic[i] =
                i < TRAFFIC_BINS / 2 ? overview->traffic[2 * i] + overview->traffic[2 * i + 1] : 0;
        }
    }
    overview->traffic[at / overview->bin] += bytes;
}

static bool cannot_write(history_t *history)
{
    return FAIL(history->feed->problem, "cannot keep the history in a temporary file: %s", strerror(errno));
}

static bool append_record(history_t *history, const event_t *event)
{
    const bool mark = event->kind == EVENT_MARK;
    const size_t length = mark ? strlen(event->text) + 1 : event->kind == EVENT_WRITE ? event->count : 0;
    const record_t record = {event->at,    event->step,      event->line,          (uint32_t)event->count,
                             event->value, (uint16_t)length, (uint8_t)event->kind, (uint8_t)event->rail,
                             event->data};
    if (history->work >= history->spacing && !add_checkpoint(history)) {
        return false;
    }
    if (fwrite(&record, sizeof record, 1, history->file) != 1 ||
        (length && fwrite(mark ? (const void *)event->text : event->bytes, length, 1, history->file) != 1)) {
        return cannot_write(history);
    }
    for (event_t rest = *event;;) {
        const size_t count = tape_step(&history->head, &rest, rest.at + history->draft.bin);
        count_traffic(&history->draft, rest.at, count);
        if (!event_consume(&rest, count)) {
            break;
        }
    }
    history->head.offset += sizeof record + length;
    history->head.index++;
    history->work += EVENT_WORK + event->count;
    return true;
}

static bool take_event(void *context, const event_t *event)
{
    history_t *history = context;
    overview_t *overview = &history->draft;
    event_t rest = *event;
    if (event->kind == EVENT_EXPECT || event->kind == EVENT_FINDING) {
        return true;
    }
    if (event->kind == EVENT_MARK && overview->mark_count < MARKS_MAX) {
        mark_t *mark = &overview->marks[overview->mark_count++];
        mark->at = event->at;
        snprintf(mark->text, sizeof mark->text, "%s", event->text);
    }
    do {
        const event_t part = event_head(&rest, RECORD_BYTES_MAX);
        if (!append_record(history, &part)) {
            return false;
        }
    } while (event_consume(&rest, RECORD_BYTES_MAX));
    return true;
}

static bool begin(void *context, const feed_t *feed)
{
    history_t *history = context;
    history->setup = feed->plan.setup;
    history->feed = feed;
    history->file = scratch_file(feed->problem);
    tape_init(&history->head, &history->setup);
    return history->draft.started = history->file && add_checkpoint(history);
}

sink_t history_sink(history_t *history)
{
    return (sink_t){begin, take_event, history};
}

bool history_publish(history_t *history)
{
    if (!history->draft.started) {
        return true;
    }
    if (fflush(history->file) != 0) {
        return cannot_write(history);
    }
    machine_t settled;
    machine_copy(&settled, &history->head.machine);
    machine_settle(&settled);
    const bool moving = motion_active(&settled.chip);
    history->draft.rest = settled.chip.now + (moving ? 0 : PERSISTENCE + MILLISECOND);
    history->draft.end = history->draft.rest + (moving ? SCROLL_SHOWN : 0);
    history->draft.running = history->feed->link.live.running;
    if (history->draft.running) {
        history->draft.end = history->draft.rest = MAX(history->head.machine.chip.now, 1);
    }
    history->draft.size = history->head.offset;
    pthread_mutex_lock(&history->lock);
    history->published = history->draft;
    pthread_mutex_unlock(&history->lock);
    return true;
}

/* ---- Reading ---- */

void history_overview(history_t *history, overview_t *overview)
{
    pthread_mutex_lock(&history->lock);
    *overview = history->published;
    pthread_mutex_unlock(&history->lock);
}

void history_rewind(history_t *history, tape_t *tape, ps_t time, uint32_t index, uint64_t size)
{
    pthread_mutex_lock(&history->lock);
    size_t i = history->checkpoint_count - 1;
    for (; i > 0; i--) {
        const tape_t *it = history->checkpoints[i];
        if (it->machine.chip.now <= time && it->index <= index && it->offset <= size) {
            break;
        }
    }
    const tape_t *best = history->checkpoints[i];
    if (tape->index < best->index || tape->index > index || tape->machine.chip.now > time) {
        tape_copy(tape, best);
    }
    pthread_mutex_unlock(&history->lock);
}

uint64_t history_read(const history_t *history, history_reader_t *reader, uint64_t offset, event_t *event)
{
    record_t record;
    const uint64_t needed = MIN(offset + sizeof record + RECORD_BYTES_MAX, reader->size);
    if (offset >= reader->size) {
        return 0;
    }
    if (offset < reader->start || needed > reader->start + reader->length) {
        const ssize_t count = pread(fileno(history->file), reader->bytes,
                                    (size_t)MIN(sizeof reader->bytes, reader->size - offset), (off_t)offset);
        reader->start = offset;
        reader->length = (size_t)MAX(count, 0);
        if (needed > offset + reader->length) {
            return 0;
        }
    }
    const uint8_t *at = reader->bytes + (offset - reader->start);
    memcpy(&record, at, sizeof record);
    *event =
        (event_t){record.kind,         record.value,         record.at,          record.step, record.count,
                  .data = record.data, .rail = record.which, .line = record.line};
    event->bytes = record.kind == EVENT_WRITE ? at + sizeof record : NULL;
    event->text = (const char *)at + sizeof record;
    return offset + sizeof record + record.length;
}
