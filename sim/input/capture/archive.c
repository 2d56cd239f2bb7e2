#include "sim/input/capture/archive.h"

#include "sim/input/common/readers.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <string.h>

bool archive_has(const archive_t *archive, const char *name)
{
    return unzip_has(archive->zip, name);
}

member_t *archive_open(archive_t *archive, const char *name)
{
    const char *cause = "";
    member_t *file = member_open(archive->zip, name, &cause);
    if (!file) {
        problem_set(archive->stream->problem, "cannot read its member `%s`: %s", name, cause);
    }
    return file;
}

bool archive_read(archive_t *archive, member_t *file, void *to, size_t size, size_t *count)
{
    const char *cause = "";
    const int64_t got = member_read(archive->zip, file, to, size, &cause);
    *count = (size_t)MAX(got, 0);
    archive->bytes_read += *count;
    return got >= 0 || ARCHIVE_FAIL(archive, "the archive is damaged: %s", cause);
}

bool archive_progress(archive_t *archive)
{
    return stream_progress(archive->stream,
                           MIN((double)archive->bytes_read / (double)MAX(archive->bytes_total, 1), 1));
}

uint64_t archive_survey(archive_t *archive, const char *prefix)
{
    uint64_t count = 0;
    uint64_t size = 0;
    const char *name = NULL;
    for (size_t i = 0; (name = unzip_entry(archive->zip, i, &size)); i++) {
        if (span_starts(span_of(name), prefix)) {
            archive->bytes_total += size;
            count++;
        }
    }
    return count;
}

void archive_close(const archive_t *archive, member_t *file)
{
    if (file) {
        member_close(archive->zip, file);
    }
}

static bool fill_from_member(binary_t *binary, size_t *got)
{
    return archive_read(binary->context, binary->source, binary->buffer, sizeof binary->buffer, got);
}

bool archive_open_binary(archive_t *archive, const char *name, binary_t *binary)
{
    *binary = (binary_t){.problem = archive->stream->problem,
                         .name = words("its member `%.60s`", name),
                         .fill = fill_from_member,
                         .source = archive_open(archive, name),
                         .context = archive};
    return binary->source;
}

/* ---- The archive ---- */

/* An .arduboy file holds the game as Intel HEX. */
static bool read_game(archive_t *archive, const char *name)
{
    enum { HEX_LIMIT = 4 << 20 };
    feed_t *feed = archive->capture->feed;
    FILE *copy = scratch_file(feed->problem);
    member_t *file = copy ? archive_open(archive, name) : NULL;
    char bytes[4096];
    size_t count = sizeof bytes;
    bool good = file;
    while (good && count > 0 && archive->bytes_read < HEX_LIMIT) {
        good = archive_read(archive, file, bytes, sizeof bytes, &count);
        if (good && (fwrite(bytes, 1, count, copy) != count || fflush(copy) != 0)) {
            good = FAIL(feed->problem, "%s: cannot unpack it: %s", feed->name, strerror(errno));
        }
    }
    archive_close(archive, file);
    if (good) {
        stream_t game;
        good = stream_reopen(&game, fileno(copy), feed->name, &archive->stream->options, feed->problem) &&
               read_firmware(feed, &game);
        archive->stream->failed |= game.failed;
        stream_close(&game);
    }
    if (copy) {
        fclose(copy);
    }
    return good;
}

/* An .arduboy file's info.json lists each binary with its device. Returns the name of the one for an Arduboy,
 * which is empty if there is none. */
static words_t game_in_info(archive_t *archive)
{
    char text[1 << 15];
    const char *cause = "";
    words_t name = {""};
    member_t *file =
        archive_has(archive, "info.json") ? member_open(archive->zip, "info.json", &cause) : NULL;
    const int64_t size = file ? member_read(archive->zip, file, text, sizeof text, &cause) : 0;
    cJSON *info = size > 0 ? cJSON_ParseWithLength(text, (size_t)size) : NULL;
    const cJSON *binary = NULL;
    cJSON_ArrayForEach(binary, cJSON_GetObjectItem(info, "binaries"))
    {
        const char *device = cJSON_GetStringValue(cJSON_GetObjectItem(binary, "device"));
        const char *filename = cJSON_GetStringValue(cJSON_GetObjectItem(binary, "filename"));
        if (!*name.s && device && filename && strcmp(device, "Arduboy") == 0) {
            name = words("%s", filename);
        }
    }
    cJSON_Delete(info);
    archive_close(archive, file);
    return name;
}

static bool read_members(archive_t *archive)
{
    static const struct {
        const char *member;
        bool (*read)(archive_t *archive);
    } formats[] = {{"metadata", read_sigrok}, {"header", read_dsview}, {"meta.json", read_sal}};
    uint64_t size = 0;
    const char *name = NULL;
    const words_t game = game_in_info(archive);
    if (*game.s && archive_has(archive, game.s)) {
        return read_game(archive, game.s);
    }
    for (size_t i = 0; (name = unzip_entry(archive->zip, i, &size)); i++) {
        if (span_ends(span_of(name), ".hex") && !span_starts(span_of(name), "__MACOSX")) {
            return read_game(archive, name);
        }
    }
    for (size_t i = 0; i < COUNT_OF(formats) && !archive->capture->feed->link.delegate.for_firmware; i++) {
        if (archive_has(archive, formats[i].member)) {
            return formats[i].read(archive);
        }
    }
    if (archive_has(archive, "[Content_Types].xml") || archive_has(archive, "mimetype")) {
        return ARCHIVE_FAIL(archive, "this is a spreadsheet or a document; save it as CSV or as text");
    }
    return ARCHIVE_FAIL(archive, "this ZIP archive is no sigrok, DSView or Saleae capture; unpack it");
}

bool read_archive(feed_t *feed, stream_t *stream)
{
    archive_t archive = {.stream = stream, .capture = capture_new(feed)};
    const int fd = archive.capture ? binary_seekable(stream) : -1;
    archive.zip = fd < 0 ? NULL : unzip_open(fd, feed->problem);
    const bool good = archive.zip && read_members(&archive);
    unzip_close(archive.zip);
    capture_free(archive.capture);
    return good;
}
