/* KingstVIS's .kvdat: its settings as XML, a header, and then for each channel the sample numbers at which it
 * changes.
 *
 * Kingst does not document it. The layout was worked out from one file of version 3.6.4. */
#include "sim/input/capture/tracks.h"
#include "sim/input/common/readers.h"

#include <stdlib.h>
#include <unistd.h>

enum { BLOCK_MARK = 0x00442323, NUMBER_SIZE = 5 };

typedef struct {
    track_t track;
    const sample_clock_t *clock;
    uint64_t samples; /* in the capture; the last number is this, and is no edge */
    uint64_t left;    /* numbers that are still to be read */
    bool begun;
} kingst_track_t;

typedef struct {
    capture_t *capture;
    int fd;
    uint64_t size, samples;
    sample_clock_t clock;
    size_t count;
    track_t *tracks[CHANNELS_MAX];
    kingst_track_t all[CHANNELS_MAX];
    char names[CHANNELS_MAX][CHANNEL_NAME_SIZE];
} kingst_t;

bool kingst_recognises(span_t head)
{
    return span_starts(head, "<?xml") && span_find((span_t){head.at, MIN(head.length, 4096)}, "<chnShowName");
}

/* The text of an element, which is empty if there is none. */
static span_t element(span_t xml, const char *name)
{
    const words_t tag = words("<%s>", name);
    const char *at = span_find(xml, tag.s);
    return at ? (span_t){at + strlen(tag.s), strcspn(at + strlen(tag.s), "<")} : span_of("");
}

/* `offset` gets the place of the header. */
static bool read_settings(kingst_t *kingst, stream_t *stream, uint64_t *offset)
{
    const char *mark = NULL;
    do {
        mark = memmem(stream->buffer, stream->end, "kvdat\0\0\0", 8);
    } while (!mark && stream->end < LINE_LIMIT && stream_fill(stream));
    const span_t xml = {stream->buffer, mark ? (size_t)(mark - stream->buffer) : stream->end};
    const span_t version = element(xml, "version");
    if (!span_starts(version, "3.")) {
        return FAIL(stream->problem,
                    "this is from KingstVIS %.*s, and oledsim knows the private format of version 3 only; "
                    "export the data as CSV",
                    SPAN(version));
    }
    for (unsigned i = 0; i < CHANNELS_MAX; i++) {
        const span_t name = element(xml, words("chnShowName%u", i).s);
        snprintf(kingst->names[i], CHANNEL_NAME_SIZE, "%.*s",
                 SPAN(name.length ? name : span_of(words("CH%u", i).s)));
    }
    *offset = xml.length + 8; /* past the mark */
    return mark || FAIL(stream->problem, "this Kingst file has settings but no samples; is it cut off?");
}

static bool advance(track_t *track)
{
    kingst_track_t *reader = (kingst_track_t *)track;
    if (!reader->begun) {
        reader->begun = true; /* the starting level has been set already */
        return true;
    }
    uint64_t sample = reader->samples;
    if (reader->left > 0) {
        sample = binary_number(&track->binary, NUMBER_SIZE);
        reader->left--;
    }
    if (sample > reader->samples || (sample == reader->samples && reader->left > 0)) {
        return binary_refuse(&track->binary, "an edge lies past the end of the capture");
    }
    track->level = !track->level;
    track->at = sample < reader->samples ? sample_time(reader->clock, sample) : NEVER;
    return true;
}

/* A channel that began low had three zero bytes after its number. No file was seen in which one began high,
 * so any other value there is guessed to mean that. */
static bool open_block(kingst_t *kingst, binary_t *in)
{
    const bool marked = binary_number(in, 4) == BLOCK_MARK;
    const unsigned channel = (unsigned)binary_number(in, 1);
    const uint64_t flags = binary_number(in, 3);
    const uint64_t count = binary_number(in, 8);
    const bool is_new = channel < CHANNELS_MAX && !((kingst->capture->channels.present >> channel) & 1);
    if (!marked || !is_new || in->failed) {
        return binary_refuse(in, "no channel begins here");
    }
    if (count > (kingst->size - in->offset) / NUMBER_SIZE) {
        return FAIL(in->problem, "the file is cut off inside channel %u", channel);
    }
    if (flags) {
        feed_note(kingst->capture->feed, "%s is taken to begin high", kingst->names[channel]);
    }
    kingst_track_t *reader = &kingst->all[channel];
    *reader = (kingst_track_t){
        .track = {.advance = advance, .binary = *in, .channel = channel, .level = flags != 0},
        .clock = &kingst->clock,
        .samples = kingst->samples,
        .left = count,
    };
    kingst->tracks[kingst->count++] = &reader->track;
    capture_name(kingst->capture, channel, span_of(kingst->names[channel]));
    binary_open(in, kingst->fd, in->offset + count * NUMBER_SIZE, "the file", in->problem);
    return true;
}

static bool read_samples(kingst_t *kingst, stream_t *stream, uint64_t offset)
{
    binary_t in;
    binary_open(&in, kingst->fd, offset, "the file", stream->problem);
    kingst->size = (uint64_t)MAX(lseek(kingst->fd, 0, SEEK_END), 0);
    kingst->samples = binary_number(&in, 8);
    const uint64_t hertz = binary_number(&in, 8);
    binary_skip(&in, 16); /* perhaps the trigger, and then the number of the device's channels */
    if (hertz == 0 || hertz > (uint64_t)SECOND || in.failed) {
        return binary_refuse(&in, "it has no sample rate");
    }
    kingst->clock = capture_state_rate(kingst->capture, (double)hertz);
    if (kingst->samples > kingst->clock.last_index) {
        return binary_refuse(&in, "it is longer than 100 days");
    }
    while (!binary_at_end(&in) || kingst->count == 0) {
        if (!open_block(kingst, &in)) {
            return false;
        }
    }
    return tracks_merge(kingst->capture, stream, kingst->tracks, kingst->count, 0, NEVER, UINT64_MAX) &&
           capture_finish(kingst->capture, sample_time(&kingst->clock, kingst->samples));
}

bool read_kingst(feed_t *feed, stream_t *stream)
{
    kingst_t *kingst = calloc(1, sizeof *kingst);
    capture_t *capture = capture_new(feed);
    uint64_t offset = 0;
    int fd = -1;
    if (!kingst || !capture) {
        problem_set(feed->problem, "out of memory");
    } else if (read_settings(kingst, stream, &offset)) {
        fd = binary_seekable(stream);
    }
    bool good = fd >= 0;
    if (good) {
        kingst->capture = capture;
        kingst->fd = fd;
        good = read_samples(kingst, stream, offset);
        close(fd);
    }
    capture_free(capture);
    free(kingst);
    return good;
}
