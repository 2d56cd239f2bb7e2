/* Logic 2's binary export, versions 0 and 1, as Saleae documents it. Each channel is a file, digital_N.bin,
 * of the times at which it changes. Given one, this reads all that lie beside it. */
#include "sim/input/capture/saleae.h"

#include "sim/input/capture/tracks.h"
#include "sim/input/common/readers.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    track_t track;
    uint32_t version;
    uint64_t chunks, changes; /* that are left */
    bool begun;
    double origin; /* a capture may begin before its trigger, at a negative time */
    ps_t end;
} export_track_t;

saleae_mark_t saleae_mark(binary_t *in)
{
    if (binary_number(in, 8) != load_le64("<SALEAE>")) {
        binary_refuse(in, "it does not begin with <SALEAE>");
    }
    const uint32_t version = (uint32_t)binary_number(in, 4);
    return (saleae_mark_t){version, (uint32_t)binary_number(in, 4)};
}

static ps_t time_of(export_track_t *reader, double time)
{
    time -= reader->origin;
    if (!(time >= 0 && time < seconds(TIME_LIMIT))) {
        binary_refuse(&reader->track.binary, "a time is out of range");
        return 0;
    }
    return llround(time * 1e9) * NANOSECOND;
}

static void begin_chunk(export_track_t *reader)
{
    track_t *track = &reader->track;
    binary_t *in = &track->binary;
    track->level = binary_number(in, 4);
    if (reader->version == 1) {
        binary_skip(in, sizeof(double)); /* the sample rate */
    }
    const double begin = binary_double(in);
    if (!reader->begun) {
        reader->origin = MIN(begin, 0);
    }
    track->at = time_of(reader, begin);
    track->after_gap = reader->begun && track->at > reader->end + MICROSECOND;
    reader->end = time_of(reader, binary_double(in));
    reader->changes = binary_number(in, 8);
    reader->begun = true;
}

static bool advance(track_t *track)
{
    export_track_t *reader = (export_track_t *)track;
    track->after_gap = false;
    if (reader->changes > 0) {
        reader->changes--;
        track->level = !track->level;
        track->at = time_of(reader, binary_double(&track->binary));
    } else if (reader->chunks > 0) {
        reader->chunks--;
        begin_chunk(reader);
    } else {
        track->at = NEVER;
    }
    return true;
}

static bool open_track(export_track_t *reader, int fd, unsigned channel, problem_t *problem)
{
    binary_t *in = &reader->track.binary;
    reader->track = (track_t){advance, .channel = channel};
    binary_open(in, fd, 0, words("digital_%u.bin", channel).s, problem);
    const saleae_mark_t mark = saleae_mark(in);
    reader->version = mark.version;
    reader->chunks = mark.version == 1 ? binary_number(in, 8) : 1;
    if (in->failed) {
        return false;
    }
    if (mark.type != SALEAE_DIGITAL || mark.version > 1) {
        return FAIL(problem,
                    "%s is version %" PRIu32 ", type %" PRIu32
                    " of Saleae's binary export, which oledsim does not know; " SALEAE_WAY_IN,
                    in->name.s, mark.version, mark.type);
    }
    return true;
}

static bool open_tracks(capture_t *capture, export_track_t *all, track_t **tracks, size_t *count,
                        uint64_t *size)
{
    feed_t *feed = capture->feed;
    for (unsigned channel = 0; channel < CHANNELS_MAX; channel++) {
        char path[PATH_SIZE];
        path_beside(path, feed->name, span_of(words("digital_%u.bin", channel).s));
        const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        if (fd < 0 && errno != ENOENT) {
            return FAIL(feed->problem, "cannot read digital_%u.bin: %s", channel, strerror(errno));
        }
        if (fd >= 0) {
            *size += (uint64_t)MAX(lseek(fd, 0, SEEK_END), 0);
            tracks[(*count)++] = &all[channel].track;
            capture_name(capture, channel, span_of(words("Channel %u", channel).s));
            if (!open_track(&all[channel], fd, channel, feed->problem) ||
                !outputs_spare(&feed->outputs, path, feed->problem)) {
                return false;
            }
        }
    }
    return *count > 0 || FAIL(feed->problem, "its name is not digital_N.bin, as in Saleae's export");
}

bool read_saleae_export(feed_t *feed, stream_t *stream)
{
    const char *slash = strrchr(feed->name, '/');
    if (!stream->regular || !span_starts(span_of(slash ? slash + 1 : feed->name), "digital_")) {
        return FAIL(feed->problem,
                    "this is one channel of a Saleae capture; give the .sal, or any digital_N.bin of an "
                    "export, with the others beside it");
    }
    export_track_t *all = calloc(CHANNELS_MAX, sizeof *all);
    capture_t *capture = capture_new(feed);
    track_t *tracks[CHANNELS_MAX];
    size_t count = 0;
    uint64_t size = 0;
    bool good = false;
    if (!all || !capture) {
        problem_set(feed->problem, "out of memory");
    } else if (open_tracks(capture, all, tracks, &count, &size)) {
        grid_init(&capture->grid, NANOSECOND);
        good = tracks_merge(capture, stream, tracks, count, 0, NEVER, size) &&
               capture_finish(capture, all[tracks[0]->channel].end);
    }
    for (size_t i = 0; i < count; i++) {
        close(tracks[i]->binary.fd);
    }
    capture_free(capture);
    free(all);
    return good;
}
