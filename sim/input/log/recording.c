/* Lines from oledsim_recorder.h, picked out of whatever else the firmware and the serial monitor print:
 *
 *     @oled 2A cmd AE D5 80 ~5F
 *
 * 2A counts the lines: 00 for the first after a restart, then 01 to FF, and then 01 again. 5F is the CRC-8
 * (polynomial 07) of everything from the count to the space before the tilde. */
#include "sim/base/quantity.h"
#include "sim/input/common/readers.h"
#include "sim/input/trace/trace.h"

#include <string.h>

enum { COUNT_LENGTH = sizeof "2A " - 1, CRC_LENGTH = sizeof " ~5F" - 1, LAST_COUNT = 0xFF };

typedef struct {
    trace_t trace;
    uint8_t expected; /* the count of the next line */
    unsigned damaged; /* damaged lines since the last good one; each explains one missing count */
    words_t damage;
    uint64_t damage_line; /* 0 if there is none to report */
} recording_t;

static uint8_t crc8(span_t text)
{
    unsigned crc = 0;
    for (size_t i = 0; i < text.length; i++) {
        crc ^= (uint8_t)text.at[i];
        for (unsigned bit = 0; bit < 8; bit++) {
            crc = (crc << 1 ^ (crc & 0x80 ? 0x07U : 0)) & 0xFF;
        }
    }
    return (uint8_t)crc;
}

/* Until the header has been read, damage is held back: an event would fix the setup too early. */
static bool report_damage(recording_t *recording, const char *line)
{
    feed_t *feed = recording->trace.feed;
    if (!recording->damage_line || !feed->plan.started) {
        return true;
    }
    const event_t event = {EVENT_FAULT,
                           .at = feed->clock.now,
                           .fault = FAULT_DAMAGED_LOG,
                           .text = recording->damage.s,
                           .line = recording->damage_line,
                           .source = recording->damage_line == recording->trace.stream->line ? line : NULL};
    recording->damage_line = 0;
    return feed_emit(feed, &event);
}

static bool note_damage(recording_t *recording, const char *line, words_t what)
{
    recording->damage = what;
    recording->damage_line = recording->trace.stream->line;
    return report_damage(recording, line);
}

/* Returns where the record's " ~" is, and gives its count. NULL if the record is damaged. */
static char *check_record(char *record, uint8_t *count)
{
    char *end = strstr(record, " ~");
    uint8_t crc = 0;
    if (!end || end < record + COUNT_LENGTH || strnlen(end, CRC_LENGTH) < CRC_LENGTH) {
        return NULL;
    }
    if (!scan_byte((span_t){record, 2}, count) || !scan_byte((span_t){end + strlen(" ~"), 2}, &crc)) {
        return NULL;
    }
    return crc == crc8((span_t){record, (size_t)(end - record)}) ? end : NULL;
}

static unsigned lines_lost(unsigned count, unsigned expected)
{
    if (count == 0) {
        return 0; /* the firmware has restarted */
    }
    return count >= expected ? count - expected : count + LAST_COUNT - expected;
}

static bool take_record(recording_t *recording, char *line, char *record)
{
    uint8_t count = 0;
    char *end = check_record(record, &count);
    if (!end) {
        recording->damaged++;
        return note_damage(recording, line, words("a recorded line is damaged"));
    }
    const unsigned lost = lines_lost(count, recording->expected);
    if (lost > recording->damaged) {
        const words_t what =
            words("%u recorded line%s missing before this one", lost, lost == 1 ? " is" : "s are");
        if (!note_damage(recording, line, what)) {
            return false;
        }
    }
    recording->damaged = 0;
    recording->expected = count == LAST_COUNT ? 1 : count + 1;
    *end = '\0';
    const bool done = trace_statement(&recording->trace, line, record + COUNT_LENGTH);
    *end = ' ';
    return done && report_damage(recording, line);
}

bool read_recording(feed_t *feed, stream_t *stream)
{
    recording_t recording = {.trace = {.feed = feed, .stream = stream, .forgiving = true}};
    size_t length = 0;
    stream->lenient = true;
    feed_leave_open(feed);
    for (char *line = NULL; (line = stream_line(stream, &length));) {
        /* A lost line end puts two records on one line. */
        for (char *record = line; (record = strstr(record, RECORDER_MARKER));) {
            record += strlen(RECORDER_MARKER);
            if (!take_record(&recording, line, record)) {
                return stream_blame(stream);
            }
        }
    }
    /* Firmware that has gone quiet leaves a whole last line. Half a line shows that it was still sending. */
    feed_set_cut_off(feed, feed->cut_off || recording.damaged > 0);
    if (!stream->failed && !recording.trace.any_statement) {
        return FAIL(feed->problem,
                    "no whole line from the recorder came; do both ends use the same baud rate?");
    }
    return !stream->failed && feed_start(feed) && report_damage(&recording, NULL);
}
