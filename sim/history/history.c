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

history_t *history_new(uint64_t room)
{
    history_t *history = calloc(1, sizeof *history);
    if (history) {
        lock_init(&history->lock);
        history->spacing = history->work = FIRST_SPACING;
        history->room = room;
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
    lock_free(&history->lock);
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
    lock_take(&history->lock);
    if (history->checkpoint_count == CHECKPOINTS_MAX) {
        for (size_t i = 0; i < CHECKPOINTS_MAX; i += 2) {
            history->checkpoints[i / 2] = history->checkpoints[i];
            free(history->checkpoints[i + 1]);
        }
        history->checkpoint_count /= 2;
        history->spacing = MIN(2 * history->spacing, history->room / 8);
    }
    history->checkpoints[history->checkpoint_count++] = copy;
    lock_release(&history->lock);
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

/* Drops the checkpoints whose events are about to be overwritten. */
static void forget_for(history_t *history, uint64_t end)
{
    while (history->checkpoint_count > 1 && end - history->checkpoints[0]->offset > history->room) {
        lock_take(&history->lock);
        free(history->checkpoints[0]);
        history->checkpoint_count--;
        for (size_t i = 0; i < history->checkpoint_count; i++) {
            history->checkpoints[i] = history->checkpoints[i + 1];
        }
        lock_release(&history->lock);
    }
}

/* The file is a ring of `room` bytes. */
static bool write_round(history_t *history, uint64_t offset, const void *bytes, size_t size)
{
    const uint64_t left = history->room - offset % history->room;
    if (size < left) {
        return size == 0 || fwrite(bytes, size, 1, history->file) == 1;
    }
    return fwrite(bytes, 1, (size_t)left, history->file) == left && fseek(history->file, 0, SEEK_SET) == 0 &&
           fwrite((const char *)bytes + left, 1, size - (size_t)left, history->file) == size - left;
}

static bool append_record(history_t *history, const event_t *event)
{
    const bool mark = event->kind == EVENT_MARK;
    const size_t written = event->kind == EVENT_WRITE ? event->count : 0;
    const size_t length = mark ? strlen(event->text) + 1 : written;
    const record_t record = {event->at,    event->step,      event->line,          (uint32_t)event->count,
                             event->value, (uint16_t)length, (uint8_t)event->kind, (uint8_t)event->rail,
                             event->data};
    const uint64_t offset = history->head.offset;
    if (history->work >= history->spacing && !add_checkpoint(history)) {
        return false;
    }
    forget_for(history, offset + sizeof record + length);
    if (!write_round(history, offset, &record, sizeof record) ||
        !write_round(history, offset + sizeof record, mark ? (const void *)event->text : event->bytes,
                     length)) {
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
    history->draft.started = history->file && add_checkpoint(history);
    return history->draft.started;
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
    history->draft.start = history->checkpoints[0]->offset ? history->checkpoints[0]->machine.chip.now : 0;
    history->draft.size = history->head.offset;
    lock_take(&history->lock);
    history->published = history->draft;
    lock_release(&history->lock);
    return true;
}

/* ---- Reading ---- */

void history_overview(history_t *history, overview_t *overview)
{
    lock_take(&history->lock);
    *overview = history->published;
    lock_release(&history->lock);
}

void history_rewind(history_t *history, tape_t *tape, ps_t time, uint32_t index, uint64_t size)
{
    lock_take(&history->lock);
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
    lock_release(&history->lock);
}

/* Gives 0 if they have been forgotten, even while they were being read. */
static size_t read_round(history_t *history, uint64_t offset, uint8_t *bytes, size_t size)
{
    const int fd = fileno(history->file);
    const size_t first = (size_t)MIN(size, history->room - offset % history->room);
    const bool good = pread(fd, bytes, first, (off_t)(offset % history->room)) == (ssize_t)first &&
                      (first == size || pread(fd, bytes + first, size - first, 0) == (ssize_t)(size - first));
    lock_take(&history->lock);
    const bool kept = offset >= history->checkpoints[0]->offset;
    lock_release(&history->lock);
    return good && kept ? size : 0;
}

uint64_t history_read(history_t *history, history_reader_t *reader, uint64_t offset, event_t *event)
{
    record_t record;
    const uint64_t needed = MIN(offset + sizeof record + RECORD_BYTES_MAX, reader->size);
    if (offset >= reader->size) {
        return 0;
    }
    if (offset < reader->start || needed > reader->start + reader->length) {
        reader->start = offset;
        reader->length = read_round(history, offset, reader->bytes,
                                    (size_t)MIN(sizeof reader->bytes, reader->size - offset));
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
