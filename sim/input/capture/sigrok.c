/* sigrok's .sr, versions 1 and 2, and DSView's .dsl, which grew out of it. Both hold every sample. */
#include "sim/base/quantity.h"
#include "sim/input/capture/archive.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    CHUNK = 1 << 16,              /* bytes that are read at a time */
    PLANE = CHUNK / CHANNELS_MAX, /* each channel's share of those, in DSView's layout */
    UNIT_LIMIT = 64,              /* the most bytes to a sample */
    GROUP = 64,                   /* samples that are searched for changes together, a bit for each */
};

typedef struct {
    archive_t *archive;
    char base[64]; /* the name of sigrok's sample members */
    uint64_t unit_size, total_samples, total_blocks;
    double hertz;

    sample_clock_t clock;
    uint64_t index; /* of the next sample */
    uint64_t levels;
    /* Room for the sample before a chunk, for the chunk, and for reading a group and a word past its end. */
    uint8_t buffer[UNIT_LIMIT + CHUNK + GROUP * UNIT_LIMIT + sizeof(uint64_t)];
} sample_reader_t;

/* ---- Settings ---- */

static bool take_setting(sample_reader_t *reader, span_t key, span_t value, unsigned first_probe)
{
    const size_t prefix = strlen("probe");
    uint64_t probe = 0;
    if (span_starts(key, "probe") &&
        scan_unsigned((span_t){key.at + prefix, key.length - prefix}, 10, &probe)) {
        if (probe - first_probe < CHANNELS_MAX) {
            capture_name(reader->archive->capture, (unsigned)(probe - first_probe), value);
        }
    } else if (span_is(key, "capturefile")) {
        snprintf(reader->base, sizeof reader->base, "%.*s", (int)value.length, value.at);
    } else if (span_is(key, "unitsize") || span_is(key, "total samples")) {
        uint64_t *number = span_is(key, "unitsize") ? &reader->unit_size : &reader->total_samples;
        return scan_unsigned(value, 10, number) ||
               ARCHIVE_FAIL(reader->archive, "`%.*s` is not a number", SPAN(key));
    } else if (span_is(key, "total blocks")) {
        scan_unsigned(value, 10, &reader->total_blocks);
    } else if (span_is(key, "samplerate")) {
        /* Letter case is free, so "2 mHz" is 2 MHz, as sigrok reads it. */
        return parse_hertz(span_ends(value, "Hz") ? value : span_of(words("%.*sHz", SPAN(value)).s),
                           &reader->hertz, reader->archive->stream->problem);
    }
    return true;
}

static bool read_settings(sample_reader_t *reader, const char *member, unsigned first_probe)
{
    member_t *file = archive_open(reader->archive, member);
    size_t size = 0;
    bool good = file && archive_read(reader->archive, file, reader->buffer, CHUNK, &size);
    reader->buffer[size] = '\0';
    for (span_t rest = span_of((const char *)reader->buffer); good && rest.length > 0;) {
        const span_t line = span_take_line(&rest);
        const char *equals = memchr(line.at, '=', line.length);
        if (equals) {
            const span_t key = {line.at, (size_t)(equals - line.at)};
            const span_t value = {equals + 1, line.length - key.length - 1};
            good = take_setting(reader, span_trim(key), span_trim(value), first_probe);
        }
    }
    archive_close(reader->archive, file);
    if (!good || reader->hertz <= 0) {
        return ARCHIVE_FAIL(reader->archive, "it states no sample rate, so its samples have no times");
    }
    reader->clock = capture_state_rate(reader->archive->capture, reader->hertz);
    return true;
}

static bool fits_in_time(sample_reader_t *reader, size_t samples)
{
    return reader->index + samples <= reader->clock.last_index ||
           ARCHIVE_FAIL(reader->archive, "it is past " TIME_LIMIT_TEXT);
}

/* ---- sigrok: whole samples, one after another ---- */

/* A bit for each of GROUP samples, set if it differs from the one before in any of the `mask` channels.
 * Samples of up to a word are compared a word at a time. This is inlined with a constant `size`. */
static inline __attribute__((always_inline)) uint64_t find_changes(const uint8_t *at, size_t size,
                                                                   uint64_t mask)
{
    const size_t per_word = size == 1 || size == 2 || size == 4 ? sizeof(uint64_t) / size : 1;
    const size_t bits = 64 / per_word;
    const uint64_t lanes = UINT64_MAX / (UINT64_MAX >> (64 - bits)); /* the lowest bit of each sample */
    const uint64_t tops = lanes << (bits - 1);                       /* and the highest */
    uint64_t gather = 0; /* multiplying by this brings the top bits of all samples together */
    for (size_t i = 0; i < per_word; i++) {
        gather |= UINT64_C(1) << i * (bits - 1);
    }
    const uint64_t watched = mask * lanes;
    uint64_t any = 0; /* a quick first pass, since most groups have no change at all */
    for (size_t i = 0; i < GROUP; i += per_word) {
        any |= load_le64(at + i * size) ^ load_le64(at + i * size - size);
    }
    uint64_t changes = 0;
    for (size_t i = 0; (any & watched) && i < GROUP; i += per_word) {
        const uint64_t differs = (load_le64(at + i * size) ^ load_le64(at + i * size - size)) & watched;
        /* The addition carries into a sample's top bit if any of its lower bits differs. */
        const uint64_t changed_tops = (((differs & ~tops) + ~tops) | differs) & tops;
        const uint64_t changed = (changed_tops * gather) >> (64 - per_word);
        changes |= changed << i;
    }
    return changes;
}

/* Each usual size gets a copy of find_changes() that is compiled for it. */
static inline __attribute__((always_inline)) uint64_t find_changes_by_size(const uint8_t *at, size_t size,
                                                                           uint64_t mask)
{
    switch (size) {
    case 1: return find_changes(at, 1, mask);
    case 2: return find_changes(at, 2, mask);
    case 4: return find_changes(at, 4, mask);
    default: return find_changes(at, size, mask);
    }
}

/* Pushes the samples that differ from the one before. The last sample of the previous call must lie just
 * before `samples`. The bytes after the last sample are read too, and ignored. */
static bool scan_samples(sample_reader_t *reader, const uint8_t *samples, size_t count)
{
    capture_t *capture = reader->archive->capture;
    const sample_clock_t clock = reader->clock;
    const size_t size = (size_t)reader->unit_size;
    const uint64_t whole = size < sizeof(uint64_t) ? (UINT64_C(1) << 8 * size) - 1 : UINT64_MAX;
    const uint64_t mask = capture->wanted & capture->channels.present & whole;
    bool good = fits_in_time(reader, count);
    for (size_t done = 0; good && done < count; done += GROUP) {
        const uint8_t *at = samples + done * size;
        const uint64_t first = reader->index + done;
        const size_t in_group = MIN(count - done, GROUP);
        uint64_t changes = find_changes_by_size(at, size, mask);
        if (first == 0) {
            changes |= 1; /* the starting levels */
        }
        changes &= UINT64_MAX >> (GROUP - in_group);
        sample_t *to = capture->samples + capture->count;
        for (; changes; changes &= changes - 1) {
            const size_t i = (size_t)__builtin_ctzll(changes);
            *to++ = (sample_t){sample_time(&clock, first + i), load_le64(at + i * size) & mask};
        }
        capture->count = (size_t)(to - capture->samples);
        good = capture->count + GROUP < capture->limit || capture_flush(capture);
    }
    reader->index += count;
    memmove(reader->buffer + UNIT_LIMIT - size, samples + count * size - size, size);
    return good;
}

static bool scan_chunk(sample_reader_t *reader, member_t *file, const char *name)
{
    const size_t size = (size_t)reader->unit_size;
    uint8_t *samples = reader->buffer + UNIT_LIMIT;
    size_t bytes = 0;
    do {
        if (!archive_progress(reader->archive) ||
            !archive_read(reader->archive, file, samples, CHUNK - CHUNK % size, &bytes)) {
            return false;
        }
        if (bytes % size != 0) {
            return ARCHIVE_FAIL(reader->archive, "its member `%s` ends inside a sample", name);
        }
        if (!scan_samples(reader, samples, bytes / size)) {
            return false;
        }
    } while (bytes > 0);
    return true;
}

static bool read_chunk(sample_reader_t *reader, const char *name)
{
    member_t *file = archive_open(reader->archive, name);
    const bool good = file && scan_chunk(reader, file, name);
    archive_close(reader->archive, file);
    return good;
}

/* Chunks are found by name, in numeric order: in the archive they may lie in any. */
static bool read_chunks(sample_reader_t *reader)
{
    if (!read_settings(reader, "metadata", 1)) {
        return false;
    }
    if (reader->unit_size > UNIT_LIMIT) {
        return ARCHIVE_FAIL(reader->archive,
                            "its samples are past the limit of 64 bytes; save fewer channels");
    }
    if (!*reader->base || reader->unit_size == 0) {
        return ARCHIVE_FAIL(reader->archive, "it has no logic channels; analogue ones cannot be decoded");
    }
    const uint64_t chunks = archive_survey(reader->archive, words("%s-", reader->base).s);
    if (archive_has(reader->archive, reader->base)) {
        archive_survey(reader->archive, reader->base);
        return read_chunk(reader, reader->base);
    }
    for (uint64_t i = 1; i <= MAX(chunks, 1); i++) {
        if (!read_chunk(reader, words("%s-%" PRIu64, reader->base, i).s)) {
            return false;
        }
    }
    return true;
}

/* ---- DSView: a member for each channel, a bit for each sample ---- */

static uint64_t plane_levels(const sample_reader_t *reader, uint64_t channels, size_t index)
{
    uint64_t levels = 0;
    for (; channels; channels &= channels - 1) {
        const unsigned channel = (unsigned)__builtin_ctzll(channels);
        const uint8_t byte = reader->buffer[(size_t)channel * PLANE + index / 8];
        const uint64_t level = (byte >> (index % 8)) & 1;
        levels |= level << channel;
    }
    return levels;
}

/* A bit for each of the GROUP samples from `base`, set if it differs from the one before in any channel. */
static uint64_t plane_changes(const sample_reader_t *reader, uint64_t channels, size_t base)
{
    uint64_t changes = 0;
    for (; channels; channels &= channels - 1) {
        const unsigned channel = (unsigned)__builtin_ctzll(channels);
        const uint64_t levels = load_le64(&reader->buffer[(size_t)channel * PLANE + base / 8]);
        const uint64_t levels_before = levels << 1 | ((reader->levels >> channel) & 1);
        changes |= levels ^ levels_before;
    }
    return changes;
}

static bool scan_planes(sample_reader_t *reader, uint64_t channels, size_t count)
{
    bool good = fits_in_time(reader, count);
    for (size_t base = 0; good && base < count; base += GROUP) {
        uint64_t changes = plane_changes(reader, channels, base);
        if (reader->index + base == 0) {
            changes |= 1; /* the starting levels */
        }
        for (; good && changes; changes &= changes - 1) {
            const size_t index = base + (size_t)__builtin_ctzll(changes);
            if (index >= count) {
                break;
            }
            reader->levels = plane_levels(reader, channels, index);
            good = capture_push(reader->archive->capture, sample_time(&reader->clock, reader->index + index),
                                reader->levels);
        }
    }
    reader->index += count;
    return good;
}

/* Fills each channel's plane from its member. `fewest` gets the fewest bytes that any of them gave. */
static bool read_planes(sample_reader_t *reader, member_t *const files[CHANNELS_MAX], size_t *fewest)
{
    *fewest = PLANE;
    for (size_t i = 0; i < CHANNELS_MAX; i++) {
        size_t bytes = 0;
        if (!files[i]) {
            continue;
        }
        if (!archive_read(reader->archive, files[i], &reader->buffer[i * PLANE], PLANE, &bytes)) {
            return false;
        }
        *fewest = MIN(*fewest, bytes);
    }
    return true;
}

static bool scan_block(sample_reader_t *reader, uint64_t channels, member_t *const files[CHANNELS_MAX])
{
    size_t bytes = 0;
    do {
        if (!read_planes(reader, files, &bytes) || !archive_progress(reader->archive)) {
            return false;
        }
        const size_t count = (size_t)MIN(8 * (uint64_t)bytes, reader->total_samples - reader->index);
        if (!scan_planes(reader, channels, count)) {
            return false;
        }
    } while (bytes > 0);
    return true;
}

static bool read_block(sample_reader_t *reader, uint64_t channels, uint64_t block)
{
    member_t *files[CHANNELS_MAX] = {NULL};
    bool good = true;
    for (unsigned i = 0; good && i < CHANNELS_MAX; i++) {
        if ((channels >> i) & 1) {
            files[i] = archive_open(reader->archive, words("L-%u/%" PRIu64, i, block).s);
            good = files[i] != NULL;
        }
    }
    good = good && scan_block(reader, channels, files);
    for (size_t i = 0; i < CHANNELS_MAX; i++) {
        archive_close(reader->archive, files[i]);
    }
    return good;
}

static bool read_blocks(sample_reader_t *reader)
{
    uint64_t *channels = &reader->archive->capture->channels.present;
    if (!read_settings(reader, "header", 0)) {
        return false;
    }
    for (unsigned i = 0; i < CHANNELS_MAX; i++) {
        if (!archive_has(reader->archive, words("L-%u/0", i).s)) {
            *channels &= ~(UINT64_C(1) << i);
        }
    }
    if (!*channels) {
        return ARCHIVE_FAIL(
            reader->archive,
            "it has no logic channels in a layout that oledsim reads; export it as VCD or CSV");
    }
    archive_survey(reader->archive, "L-");
    /* A part that was saved between cursors still gives the whole capture's count of samples. So the count of
     * blocks ends it too, where the file has one. */
    const uint64_t blocks = reader->total_blocks ? reader->total_blocks : UINT64_MAX;
    for (uint64_t block = 0; reader->index < reader->total_samples && block < blocks; block++) {
        if (!read_block(reader, *channels, block)) {
            return false;
        }
    }
    return true;
}

static bool read_samples(archive_t *archive, bool (*read)(sample_reader_t *))
{
    sample_reader_t *reader = calloc(1, sizeof *reader);
    if (!reader) {
        return ARCHIVE_FAIL(archive, "out of memory");
    }
    reader->archive = archive;
    const bool good =
        read(reader) && capture_finish(archive->capture, sample_time(&reader->clock, reader->index));
    free(reader);
    return good;
}

bool read_sigrok(archive_t *archive)
{
    return read_samples(archive, read_chunks);
}

bool read_dsview(archive_t *archive)
{
    return read_samples(archive, read_blocks);
}
