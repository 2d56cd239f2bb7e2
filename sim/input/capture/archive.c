/* The ZIP-based formats: sigrok's .sr, versions 1 and 2, and DSView's .dsl. */
#include "sim/base/outfile.h"
#include "sim/base/quantity.h"
#include "sim/input/capture/capture.h"
#include "sim/input/capture/libzip.h"
#include "sim/input/readers.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { CHUNK = 1 << 16, PLANE = CHUNK / CHANNELS_MAX, UNIT_LIMIT = 64 };

typedef struct {
    libzip_t lib;
    zip_t *zip;
    stream_t *stream;
    capture_t *capture;

    char base[64]; /* the name of sigrok's sample members */
    uint64_t unit_size, total_samples;
    double hertz;

    sample_clock_t clock;
    uint64_t index; /* of the next sample */
    uint64_t levels;
    uint64_t bytes_read, bytes_total;
    uint8_t buffer[CHUNK + UNIT_LIMIT + sizeof(uint64_t)];
} archive_t;

#define REFUSE(archive, ...) FAIL((archive)->stream->problem, __VA_ARGS__)

/* ---- Members ---- */

static bool has_member(const archive_t *archive, const char *name)
{
    return archive->lib.name_locate(archive->zip, name, 0) >= 0;
}

static zip_file_t *open_member(archive_t *archive, const char *name)
{
    zip_file_t *file = archive->lib.fopen(archive->zip, name, 0);
    if (!file) {
        problem_set(archive->stream->problem, "cannot read its member `%s`: %s", name,
                    archive->lib.strerror(archive->zip));
    }
    return file;
}

static bool read_member(archive_t *archive, zip_file_t *file, void *to, size_t size, size_t *count)
{
    const zip_int64_t got = archive->lib.fread(file, to, size);
    *count = (size_t)MAX(got, 0);
    archive->bytes_read += *count;
    return got >= 0 || REFUSE(archive, "the archive is damaged: %s", archive->lib.file_strerror(file));
}

static bool report_progress(archive_t *archive)
{
    return stream_progress(archive->stream,
                           MIN((double)archive->bytes_read / (double)MAX(archive->bytes_total, 1), 1));
}

/* Counts the members whose names begin so, and adds up their sizes. */
static uint64_t survey(archive_t *archive, const char *prefix)
{
    uint64_t count = 0;
    zip_stat_t status;
    for (zip_uint64_t i = 0; archive->lib.stat_index(archive->zip, i, 0, &status) == 0; i++) {
        if (span_starts(span_of(status.name), prefix)) {
            archive->bytes_total += status.size;
            count++;
        }
    }
    return count;
}

/* ---- Settings ---- */

static bool take_setting(archive_t *archive, span_t key, span_t value, unsigned first_probe)
{
    uint64_t probe = 0;
    if (span_starts(key, "probe") && scan_unsigned((span_t){key.at + 5, key.length - 5}, 10, &probe)) {
        if (probe - first_probe < CHANNELS_MAX) {
            capture_name(archive->capture, (unsigned)(probe - first_probe), value);
        }
    } else if (span_is(key, "capturefile")) {
        snprintf(archive->base, sizeof archive->base, "%.*s", (int)value.length, value.at);
    } else if (span_is(key, "unitsize") || span_is(key, "total samples")) {
        return scan_unsigned(value, 10,
                             span_is(key, "unitsize") ? &archive->unit_size : &archive->total_samples) ||
               REFUSE(archive, "`%.*s` is not a number", SPAN(key));
    } else if (span_is(key, "samplerate")) {
        /* Letter case is free, so "2 mHz" is 2 MHz, as sigrok reads it. */
        return parse_hertz(span_ends(value, "Hz") ? value : span_of(words("%.*sHz", SPAN(value)).s),
                           &archive->hertz, archive->stream->problem);
    }
    return true;
}

static bool read_settings(archive_t *archive, const char *member, unsigned first_probe)
{
    zip_file_t *file = open_member(archive, member);
    size_t size = 0;
    bool good = file && read_member(archive, file, archive->buffer, CHUNK, &size);
    archive->buffer[size] = '\0';
    for (const char *line = (const char *)archive->buffer; good && *(line += strspn(line, "\r\n"));) {
        const size_t length = strcspn(line, "\r\n");
        const size_t key = strcspn(line, "=\r\n");
        good =
            key == length || take_setting(archive, span_trim((span_t){line, key}),
                                          span_trim((span_t){line + key + 1, length - key - 1}), first_probe);
        line += length;
    }
    if (file) {
        archive->lib.fclose(file);
    }
    if (!good || archive->hertz <= 0) {
        return REFUSE(archive, "it states no sample rate, so its samples have no times");
    }
    archive->clock = sample_clock(archive->hertz);
    archive->capture->stated_period = archive->clock.whole + (archive->clock.fraction > 0);
    return true;
}

static bool fits_in_time(archive_t *archive, size_t samples)
{
    return archive->index + samples <= archive->clock.last_index ||
           REFUSE(archive, "it is past " TIME_LIMIT_TEXT);
}

/* ---- sigrok: whole samples, one after another ---- */

/* `per_word` samples of `size` bytes are compared with their predecessors at once, and only those that
 * differ are looked at. Inlined with constants, so that the shifts are too. */
static inline __attribute__((always_inline)) size_t scan_words(archive_t *archive, size_t count,
                                                               unsigned size, bool *good)
{
    const unsigned bits = 8 * size;
    const unsigned per_word = (unsigned)sizeof(uint64_t) / size;
    const uint64_t one = UINT64_MAX >> (64 - bits);
    const uint64_t lanes = UINT64_MAX / one;
    capture_t *capture = archive->capture;
    const sample_clock_t clock = archive->clock;
    const uint64_t first = archive->index;
    const uint64_t mask = (capture->wanted & capture->channels.present & one) * lanes;
    uint64_t last = archive->levels & mask & one;
    size_t done = 0;
    for (; done + per_word <= count; done += per_word) {
        const uint64_t word = load_le64(archive->buffer + done * size) & mask;
        uint64_t changed = word ^ (word << bits | last);
        last = word >> (64 - bits);
        while (changed) {
            const unsigned lane = (unsigned)__builtin_ctzll(changed) / bits;
            changed &= ~(one << lane * bits);
            if (!capture_push(capture, sample_time(&clock, first + done + lane), word >> lane * bits & one)) {
                *good = false;
                return count;
            }
        }
    }
    archive->levels = last;
    return done;
}

static bool scan_samples(archive_t *archive, size_t count)
{
    const size_t size = (size_t)archive->unit_size;
    const uint64_t one = size < sizeof(uint64_t) ? (UINT64_C(1) << 8 * size) - 1 : UINT64_MAX;
    const uint64_t mask = archive->capture->wanted & archive->capture->channels.present & one;
    bool good = fits_in_time(archive, count);
    size_t done = 0;
    if (good && archive->index == 0 && count > 0) {
        archive->levels = load_le64(archive->buffer) & mask;
        good = capture_push(archive->capture, 0, archive->levels);
    }
    if (good && size <= 2) {
        done = size == 1 ? scan_words(archive, count, 1, &good) : scan_words(archive, count, 2, &good);
    } else if (good && size == 4) {
        done = scan_words(archive, count, 4, &good);
    }
    for (; good && done < count; done++) {
        const uint64_t levels = load_le64(archive->buffer + done * size) & mask;
        good = levels == archive->levels ||
               capture_push(archive->capture, sample_time(&archive->clock, archive->index + done), levels);
        archive->levels = levels;
    }
    archive->index += count;
    return good;
}

static bool read_chunk(archive_t *archive, const char *name)
{
    const size_t size = (size_t)archive->unit_size;
    zip_file_t *file = open_member(archive, name);
    size_t count = 1;
    bool good = file;
    while (good && count > 0) {
        good = report_progress(archive) &&
               read_member(archive, file, archive->buffer, CHUNK - CHUNK % size, &count) &&
               (count % size == 0 || REFUSE(archive, "its member `%s` ends inside a sample", name)) &&
               scan_samples(archive, count / size);
    }
    if (file) {
        archive->lib.fclose(file);
    }
    return good;
}

/* Chunks are found by name, in numeric order: in the archive they may lie in any. */
static bool read_sigrok(archive_t *archive)
{
    if (!read_settings(archive, "metadata", 1)) {
        return false;
    }
    if (!*archive->base || archive->unit_size == 0 || archive->unit_size > UNIT_LIMIT) {
        return REFUSE(archive, "it has no logic channels; analogue ones cannot be decoded");
    }
    const uint64_t chunks = survey(archive, words("%s-", archive->base).s);
    if (has_member(archive, archive->base)) {
        survey(archive, archive->base);
        return read_chunk(archive, archive->base);
    }
    for (uint64_t i = 1; i <= MAX(chunks, 1); i++) {
        if (!read_chunk(archive, words("%s-%" PRIu64, archive->base, i).s)) {
            return false;
        }
    }
    return true;
}

/* ---- DSView: a member for each channel, a bit for each sample ---- */

static uint64_t plane_levels(const archive_t *archive, uint64_t channels, size_t index)
{
    uint64_t levels = 0;
    for (; channels; channels &= channels - 1) {
        const unsigned channel = (unsigned)__builtin_ctzll(channels);
        levels |= (uint64_t)(archive->buffer[(size_t)channel * PLANE + index / 8] >> index % 8 & 1)
                  << channel;
    }
    return levels;
}

static bool scan_planes(archive_t *archive, uint64_t channels, size_t count)
{
    bool good = fits_in_time(archive, count);
    for (size_t base = 0; good && base < count; base += 64) {
        uint64_t changed = archive->index + base == 0;
        for (uint64_t rest = channels; rest; rest &= rest - 1) {
            const unsigned channel = (unsigned)__builtin_ctzll(rest);
            const uint64_t word = load_le64(&archive->buffer[(size_t)channel * PLANE + base / 8]);
            changed |= word ^ (word << 1 | (archive->levels >> channel & 1));
        }
        for (; good && changed && base + (size_t)__builtin_ctzll(changed) < count; changed &= changed - 1) {
            const size_t index = base + (size_t)__builtin_ctzll(changed);
            archive->levels = plane_levels(archive, channels, index);
            good = capture_push(archive->capture, sample_time(&archive->clock, archive->index + index),
                                archive->levels);
        }
    }
    archive->index += count;
    return good;
}

static bool read_block(archive_t *archive, uint64_t channels, uint64_t block)
{
    zip_file_t *files[CHANNELS_MAX] = {NULL};
    bool good = true;
    for (unsigned i = 0; good && i < CHANNELS_MAX; i++) {
        good = !(channels >> i & 1) || (files[i] = open_member(archive, words("L-%u/%" PRIu64, i, block).s));
    }
    for (size_t least = 1; good && least > 0;) {
        least = PLANE;
        for (size_t i = 0, count = 0; good && i < CHANNELS_MAX; i++) {
            good = !files[i] || read_member(archive, files[i], &archive->buffer[i * PLANE], PLANE, &count);
            least = files[i] ? MIN(least, count) : least;
        }
        good = good && report_progress(archive) &&
               scan_planes(archive, channels,
                           (size_t)MIN(8 * (uint64_t)least, archive->total_samples - archive->index));
    }
    for (size_t i = 0; i < CHANNELS_MAX; i++) {
        if (files[i]) {
            archive->lib.fclose(files[i]);
        }
    }
    return good;
}

static bool read_dsview(archive_t *archive)
{
    uint64_t *channels = &archive->capture->channels.present;
    if (!read_settings(archive, "header", 0)) {
        return false;
    }
    for (unsigned i = 0; i < CHANNELS_MAX; i++) {
        *channels &= has_member(archive, words("L-%u/0", i).s) ? UINT64_MAX : ~(UINT64_C(1) << i);
    }
    if (!*channels) {
        return REFUSE(archive,
                      "it has no logic channels in a layout that oledsim reads; export it as VCD or CSV");
    }
    survey(archive, "L-");
    for (uint64_t block = 0; archive->index < archive->total_samples; block++) {
        if (!read_block(archive, *channels, block)) {
            return false;
        }
    }
    return true;
}

/* ---- The archive ---- */

/* A ZIP is read from its end, so a pipe has to be copied first. */
static int seekable_copy(stream_t *stream)
{
    if (stream->regular) {
        return dup(stream->fd);
    }
    FILE *copy = scratch_file(stream->problem);
    bool good = copy;
    for (bool more = true; good && more; more = stream_fill(stream)) {
        const span_t unread = stream_unread(stream);
        good = fwrite(unread.at, 1, unread.length, copy) == unread.length && fflush(copy) == 0;
        stream->start = stream->end;
    }
    const int fd = good && !stream->failed ? dup(fileno(copy)) : -1;
    if (copy) {
        fclose(copy);
    }
    return fd;
}

static bool read_members(archive_t *archive)
{
    if (has_member(archive, "metadata") || has_member(archive, "header")) {
        return (has_member(archive, "metadata") ? read_sigrok(archive) : read_dsview(archive)) &&
               capture_finish(archive->capture, sample_time(&archive->clock, archive->index));
    }
    if (has_member(archive, "meta.json")) {
        return REFUSE(archive, "this is a Saleae .sal session, whose layout is private; in Logic 2 choose "
                               "File > Export Raw Data > CSV");
    }
    return REFUSE(archive, "%s",
                  has_member(archive, "[Content_Types].xml") || has_member(archive, "mimetype")
                      ? "this is a spreadsheet or a document; save it as CSV or as text"
                      : "this ZIP archive is neither a sigrok nor a DSView capture; unpack it");
}

static bool open_archive(archive_t *archive)
{
    const int fd = seekable_copy(archive->stream);
    if (fd < 0) {
        return REFUSE(archive, "cannot make a copy to read: %s", strerror(errno));
    }
    archive->zip = archive->lib.fdopen(fd, 0, NULL);
    if (!archive->zip) {
        close(fd);
    }
    return archive->zip || REFUSE(archive, "this ZIP archive is cut off or damaged");
}

bool read_archive(feed_t *feed, stream_t *stream)
{
    archive_t *archive = calloc(1, sizeof *archive);
    if (!archive) {
        return FAIL(feed->problem, "out of memory");
    }
    archive->stream = stream;
    archive->capture = capture_new(feed);
    const bool good = archive->capture && libzip_load(&archive->lib, feed->problem) &&
                      open_archive(archive) && read_members(archive);
    if (archive->zip) {
        archive->lib.discard(archive->zip);
    }
    capture_free(archive->capture);
    free(archive);
    return good;
}
