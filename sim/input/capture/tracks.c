#include "sim/input/capture/tracks.h"

typedef struct {
    capture_t *capture;
    track_t *const *tracks;
    size_t count;
    uint64_t levels;
    ps_t next; /* the time of the earliest change that is still to be taken */
} merge_t;

static bool advance_track(track_t *track)
{
    return track->advance(track) && !track->binary.failed;
}

/* Takes every change up to `now`. */
static bool take_changes(merge_t *merge, ps_t now)
{
    merge->next = NEVER;
    for (track_t *const *each = merge->tracks; each < merge->tracks + merge->count; each++) {
        track_t *track = *each;
        while (track->at <= now) {
            const ps_t before = track->at;
            merge->levels &= ~channel_bit((int)track->channel);
            merge->levels |= (uint64_t)track->level << track->channel;
            if (track->after_gap && !capture_unknown(merge->capture, now, 0, true)) {
                return false;
            }
            if (!advance_track(track)) {
                return false;
            }
            if (track->at < before) {
                return binary_refuse(&track->binary, "time goes back");
            }
        }
        merge->next = MIN(merge->next, track->at);
    }
    return true;
}

static double share_read(const merge_t *merge, uint64_t size)
{
    uint64_t read = 0;
    for (size_t i = 0; i < merge->count; i++) {
        read += merge->tracks[i]->binary.offset;
    }
    return MIN((double)read / (double)MAX(size, 1), 1);
}

bool tracks_merge(capture_t *capture, stream_t *stream, track_t *const *tracks, size_t count, ps_t from,
                  ps_t until, uint64_t size)
{
    enum { BETWEEN_REPORTS = 1 << 16 };
    merge_t merge = {capture, tracks, count};
    for (size_t i = 0; i < count; i++) {
        if (!advance_track(tracks[i])) {
            return false;
        }
        const ps_t begins = tracks[i]->at == NEVER ? 0 : tracks[i]->at;
        from = MAX(from, begins);
    }
    uint64_t steps = 0;
    for (ps_t now = from; now <= until && now != NEVER; now = merge.next) {
        const uint64_t before = merge.levels;
        if (!take_changes(&merge, now)) {
            return false;
        }
        const bool first_or_changed = merge.levels != before || now == from;
        if (first_or_changed && !capture_push(capture, now, merge.levels)) {
            return false;
        }
        steps++;
        if (steps % BETWEEN_REPORTS == 0 && !stream_progress(stream, share_read(&merge, size))) {
            return false;
        }
    }
    return true;
}
