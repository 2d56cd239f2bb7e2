/* Saleae Logic 2's own .sal: meta.json, and a member of run lengths for each digital channel.
 *
 * Saleae does not document it. The layout was worked out from public files and checked against their exports,
 * so any other version is refused. A member is a header and then chunks, each of which lists the lengths of
 * its runs. */
#include "sim/input/capture/archive.h"
#include "sim/input/capture/saleae.h"
#include "sim/input/capture/tracks.h"

#include <cjson/cJSON.h>
#include <inttypes.h>
#include <stdlib.h>

enum { META_LIMIT = 8 << 20, NEWEST_VERSION = 3 };

typedef struct {
    uint32_t version;
    double hertz;
    uint64_t first_kept, last_kept; /* of a capture that was trimmed */
    uint64_t chunks;
} sal_header_t;

typedef struct {
    uint64_t first, end, run_bytes;
    bool level;
} chunk_t;

typedef struct {
    track_t track;
    binary_t ahead; /* version 1 gives a chunk's first level after its runs, so this reads a chunk ahead */
    sal_header_t header;
    sample_clock_t clock;
    chunk_t chunk;
    uint64_t sample;
    uint64_t runs_end; /* the offset in the member at which the chunk's runs end; 0 before the first chunk */
} sal_track_t;

typedef struct {
    archive_t *archive;
    size_t count;
    track_t *tracks[CHANNELS_MAX];
} sal_t;

/* ---- A channel ---- */

/* A flag, and then a number only if the flag is set. */
static uint64_t read_optional(binary_t *in, uint64_t otherwise)
{
    const bool present = binary_number(in, 1);
    return present ? binary_number(in, 8) : otherwise;
}

static bool read_header(binary_t *in, sal_header_t *header)
{
    const saleae_mark_t mark = saleae_mark(in);
    if (in->failed || mark.type != SALEAE_RUNS || mark.version < 1 || mark.version > NEWEST_VERSION) {
        return FAIL(in->problem,
                    "%s is version %" PRIu32 ", type %" PRIu32
                    " of Saleae's private format, which oledsim does not know; " SALEAE_WAY_IN,
                    in->name.s, mark.version, mark.type);
    }
    binary_skip(in, 1); /* 1 in every file seen */
    *header = (sal_header_t){mark.version, binary_double(in)};
    binary_skip(in, 16); /* the date */
    header->first_kept = read_optional(in, 0);
    header->last_kept = read_optional(in, UINT64_MAX);
    header->chunks = binary_number(in, 8);
    return (header->hertz >= 1 && header->hertz <= 1e12) || binary_refuse(in, "it has no sample rate");
}

static chunk_t read_chunk_head(binary_t *in, uint32_t version)
{
    chunk_t chunk = {.first = binary_number(in, 8)};
    chunk.end = binary_number(in, 8);
    if (version == 1) {
        binary_skip(in, 3 * sizeof(uint64_t)); /* its length, the rate again, and a 1 */
    } else {
        chunk.level = binary_number(in, 2);
    }
    chunk.run_bytes = binary_number(in, 8);
    return chunk;
}

/* In version 1, an index follows a chunk's runs. Each entry is a sample's offset, a byte's offset and a
 * level. Returns the level of the first. */
static bool read_index(binary_t *in)
{
    enum { OFFSETS_SIZE = 16, LEVEL_SIZE = 4, ENTRY_SIZE = OFFSETS_SIZE + LEVEL_SIZE };
    const uint64_t entries = binary_number(in, 8);
    if (entries == 0 || entries > UINT32_MAX) {
        return binary_refuse(in, "a chunk has no index");
    }
    binary_skip(in, OFFSETS_SIZE);
    const bool level = binary_number(in, LEVEL_SIZE);
    binary_skip(in, (entries - 1) * ENTRY_SIZE);
    return level;
}

static bool begin_chunk(sal_track_t *reader)
{
    binary_t *in = &reader->track.binary;
    const bool first = reader->runs_end == 0;
    if (reader->header.version == 1 && !first) {
        read_index(in);
    }
    if (reader->header.chunks == 0) {
        reader->track.at = NEVER;
        return binary_at_end(in) || binary_refuse(in, "there is more after the last chunk");
    }
    reader->header.chunks--;
    reader->chunk = read_chunk_head(in, reader->header.version);
    if (reader->header.version == 1) {
        binary_skip(&reader->ahead, read_chunk_head(&reader->ahead, 1).run_bytes);
        reader->chunk.level = read_index(&reader->ahead);
    }
    const bool in_order = reader->sample <= reader->chunk.first && reader->chunk.first < reader->chunk.end;
    if (!in_order || reader->chunk.end > reader->clock.last_index || reader->ahead.failed) {
        return binary_refuse(in, "a chunk's times are out of order");
    }
    reader->track.after_gap = !first && reader->chunk.first > reader->sample;
    reader->track.level = reader->chunk.level;
    reader->sample = reader->chunk.first;
    reader->track.at = sample_time(&reader->clock, reader->sample);
    reader->runs_end = in->offset + reader->chunk.run_bytes;
    return true;
}

/* Reads the length of a run, which is stored less one. The first byte has its highest six bits, and each
 * further byte seven more. The bit above those says that another byte follows. */
static uint64_t read_run(binary_t *in)
{
    enum { FIRST_BITS = 0x3F, FIRST_MORE = 0x40, LATER_BITS = 0x7F, LATER_MORE = 0x80 };
    uint64_t byte = binary_number(in, 1);
    uint64_t value = byte & FIRST_BITS;
    bool more = byte & FIRST_MORE;
    while (more && value < UINT64_MAX >> 8) {
        byte = binary_number(in, 1);
        value = value << 7 | (byte & LATER_BITS);
        more = byte & LATER_MORE;
    }
    return value + 1;
}

static bool advance(track_t *track)
{
    sal_track_t *reader = (sal_track_t *)track;
    if (reader->runs_end == 0) {
        return begin_chunk(reader);
    }
    const uint64_t run = read_run(&track->binary);
    const uint64_t samples_left = reader->chunk.end - reader->sample;
    const bool last = track->binary.offset == reader->runs_end;
    const bool fits = last ? run == samples_left : run < samples_left;
    if (!fits || track->binary.offset > reader->runs_end) {
        return binary_refuse(&track->binary, "a chunk's runs do not add up to its length");
    }
    reader->sample += run;
    track->after_gap = false;
    track->level = !track->level;
    track->at = sample_time(&reader->clock, reader->sample);
    return last ? begin_chunk(reader) : true;
}

static bool open_channel(sal_t *sal, const char *member, unsigned channel)
{
    sal_track_t *reader = calloc(1, sizeof *reader);
    if (!reader) {
        return ARCHIVE_FAIL(sal->archive, "out of memory");
    }
    sal->tracks[sal->count++] = &reader->track;
    reader->track.advance = advance;
    reader->track.channel = channel;
    if (!archive_open_binary(sal->archive, member, &reader->track.binary) ||
        !read_header(&reader->track.binary, &reader->header)) {
        return false;
    }
    reader->clock = capture_state_rate(sal->archive->capture, reader->header.hertz);
    capture_name(sal->archive->capture, channel, span_of(words("Channel %u", channel).s));
    if (reader->header.version == 1) {
        return archive_open_binary(sal->archive, member, &reader->ahead) &&
               read_header(&reader->ahead, &reader->header);
    }
    return true;
}

/* ---- meta.json ---- */

static const cJSON *field(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static span_t text_of(const cJSON *object, const char *name)
{
    const char *text = cJSON_GetStringValue(field(object, name));
    return span_of(text ? text : "");
}

static bool is_digital(const cJSON *object)
{
    return span_is(text_of(object, "type"), "Digital");
}

static int channel_of(const cJSON *number)
{
    return cJSON_IsNumber(number) && number->valueint >= 0 && number->valueint < CHANNELS_MAX
               ? number->valueint
               : NO_CHANNEL;
}

static bool open_channels(sal_t *sal, const cJSON *meta)
{
    const uint64_t *present = &sal->archive->capture->channels.present;
    const cJSON *entry = NULL;
    cJSON_ArrayForEach(entry, field(meta, "binData"))
    {
        /* Older files call the channel its index. */
        const char *key = field(entry, "deviceChannel") ? "deviceChannel" : "index";
        const int channel = channel_of(field(entry, key));
        const bool is_new = channel_bit(channel) & ~*present;
        if (!is_digital(entry) || !is_new) {
            continue;
        }
        const span_t file = text_of(entry, "file");
        const char *member = span_starts(file, "./") ? file.at + strlen("./") : file.at;
        if (!open_channel(sal, member, (unsigned)channel)) {
            return false;
        }
    }
    return sal->count > 0 ||
           ARCHIVE_FAIL(sal->archive, "this Saleae session has no digital channel; " SALEAE_WAY_IN);
}

static void take_names(capture_t *capture, const cJSON *data)
{
    const cJSON *row = NULL;
    cJSON_ArrayForEach(row, field(data, "rowsSettings"))
    {
        const cJSON *source = field(row, "channel");
        const int channel = channel_of(field(source, "deviceChannel"));
        const bool is_present = capture->channels.present & channel_bit(channel);
        const span_t name = text_of(row, "name");
        if (is_digital(source) && is_present && name.length > 0) {
            capture_name(capture, (unsigned)channel, name);
        }
    }
}

/* The channels that the user gave to the I2C and SPI analyzers. */
static void take_roles(capture_t *capture, const cJSON *data)
{
    static const role_t roles[] = {ROLE_SCL, ROLE_SDA, ROLE_SCLK, ROLE_MOSI, ROLE_CS};
    const cJSON *analyzer = NULL;
    const cJSON *setting = NULL;
    cJSON_ArrayForEach(analyzer, field(data, "analyzers"))
    {
        cJSON_ArrayForEach(setting, field(analyzer, "settings"))
        {
            const int role = span_in(text_of(setting, "title"), "SCL|SDA|Clock|MOSI|Enable");
            const int channel = channel_of(field(field(setting, "setting"), "value"));
            if (role >= 0 && channel != NO_CHANNEL && span_in(text_of(analyzer, "type"), "I2C|SPI") >= 0) {
                capture->channels.suggested[channel] |= 1U << roles[role];
            }
        }
    }
}

static cJSON *read_meta(archive_t *archive)
{
    char *text = malloc(META_LIMIT);
    member_t *file = text ? archive_open(archive, "meta.json") : NULL;
    size_t size = 0;
    cJSON *meta = NULL;
    if (file && archive_read(archive, file, text, META_LIMIT, &size)) {
        meta = cJSON_ParseWithLength(text, size);
    }
    if (!meta) {
        problem_set(archive->stream->problem,
                    "its member `meta.json` is damaged, or past the limit of 8 MiB");
    }
    archive_close(archive, file);
    free(text);
    return meta;
}

/* ---- The session ---- */

static bool play(sal_t *sal)
{
    archive_t *archive = sal->archive;
    const sal_track_t *first = (const sal_track_t *)sal->tracks[0];
    const ps_t from = sample_time(&first->clock, MIN(first->header.first_kept, first->clock.last_index));
    const ps_t until = sample_time(&first->clock, MIN(first->header.last_kept, first->clock.last_index));
    archive_survey(archive, "digital");
    return tracks_merge(archive->capture, archive->stream, sal->tracks, sal->count, from, until,
                        archive->bytes_total) &&
           capture_finish(archive->capture, MIN(until, sample_time(&first->clock, first->chunk.end)));
}

bool read_sal(archive_t *archive)
{
    sal_t sal = {archive};
    cJSON *meta = read_meta(archive);
    bool good = meta && open_channels(&sal, meta);
    if (good) {
        take_names(archive->capture, field(meta, "data"));
        take_roles(archive->capture, field(meta, "data"));
    }
    cJSON_Delete(meta);
    good = good && play(&sal);
    for (size_t i = 0; i < sal.count; i++) {
        archive_close(archive, sal.tracks[i]->binary.source);
        archive_close(archive, ((sal_track_t *)sal.tracks[i])->ahead.source);
        free(sal.tracks[i]);
    }
    return good;
}
