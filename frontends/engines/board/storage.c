/* --storage: keeps the non-volatile memories from one run to the next. docs/scripts.md has the format.
 *
 * The file holds only the rows that differ from a freshly flashed chip, so it outlives a new build. */
#include "frontends/engines/board/board.h"
#include "sim/base/quantity.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { STORAGE_FORMAT = 1, ROW = 16 };

struct kept {
    memory_t memory;
    uint8_t *fresh; /* as it was before the file was read */
    kept_t *next;
};

void board_keep(board_t *board, memory_t memory)
{
    if (!board->options->storage) {
        return;
    }
    kept_t *it = malloc(sizeof *it + memory.size);
    if (!it) {
        problem_set(board->feed->problem, "out of memory");
        return;
    }
    *it = (kept_t){memory, .fresh = (uint8_t *)(it + 1), .next = board->storage.list};
    memcpy(it->fresh, memory.bytes, memory.size);
    board->storage.list = it;
}

void storage_free(storage_t *storage)
{
    while (storage->list) {
        kept_t *next = storage->list->next;
        free(storage->list);
        storage->list = next;
    }
    free(storage->others);
    free(storage->written);
}

/* FNV-1a. */
static uint32_t program_hash(const storage_t *storage)
{
    const uint32_t offset_basis = 0x811C9DC5;
    const uint32_t prime = 0x01000193;
    uint32_t hash = offset_basis;
    for (const kept_t *it = storage->list; it; it = it->next) {
        for (size_t i = 0; i < it->memory.program_size; i++) {
            hash = (hash ^ it->fresh[i]) * prime;
        }
    }
    return hash;
}

/* ---- Reading ---- */

typedef struct {
    board_t *board;
    stream_t *stream;
    span_t rest; /* of the line */
    FILE *others;
    bool has_format, has_chip, same_program, ended;
    size_t overwritten;
} loader_t;

static span_t next_word(loader_t *it)
{
    const span_t line = span_trim(it->rest);
    size_t length = 0;
    while (length < line.length && !space_length(line.at + length)) {
        length++;
    }
    it->rest = (span_t){line.at + length, line.length - length};
    return (span_t){line.at, length};
}

/* If the file is from another build, its bytes within this program are dropped, as flashing would do. */
static void store(loader_t *it, const kept_t *kept, size_t offset, uint8_t byte)
{
    if (offset < kept->memory.program_size && !it->same_program) {
        it->overwritten++;
    } else {
        kept->memory.bytes[offset] = byte;
    }
}

/* A part's memory has an @ in its name. If this script lacks the part, its rows are kept for a later run. */
static bool take_row(loader_t *it, span_t name)
{
    const char *mcu = it->board->engine->mcu;
    const kept_t *kept = it->board->storage.list;
    while (kept && !span_is(name, kept->memory.name.s)) {
        kept = kept->next;
    }
    if (!kept && !span_find(name, "@")) {
        return STREAM_FAIL(it->stream, "the %s has no memory `%.*s`", mcu, SPAN(name));
    }
    if (!kept) {
        fprintf(it->others, "%.*s\n", (int)(name.length + it->rest.length), name.at);
    }
    uint64_t address = 0;
    span_t word = next_word(it);
    if (!scan_unsigned(word, 16, &address)) {
        return STREAM_FAIL(it->stream, "`%.*s` is not an address in hex", SPAN(word));
    }
    for (word = next_word(it); word.length > 0; word = next_word(it)) {
        uint8_t byte = 0;
        if (!scan_byte(word, &byte)) {
            return STREAM_FAIL(it->stream, "`%.*s` is not a byte", SPAN(word));
        }
        if (kept && address - kept->memory.base >= kept->memory.size) {
            return STREAM_FAIL(it->stream, "it does not fit the %s, whose %s has no address %" PRIX64, mcu,
                               kept->memory.name.s, address);
        }
        if (kept) {
            store(it, kept, (size_t)(address - kept->memory.base), byte);
        }
        address++;
    }
    return true;
}

static bool take_format_line(loader_t *it, span_t keyword)
{
    uint64_t format = 0;
    it->has_format = span_is(keyword, "oledsim") && span_is(next_word(it), "storage") &&
                     scan_unsigned(next_word(it), 10, &format);
    if (!it->has_format) {
        return STREAM_FAIL(
            it->stream,
            "this is not a storage file, which begins `oledsim storage 1`; name a new file, and it is made");
    }
    return format <= STORAGE_FORMAT ||
           STREAM_FAIL(it->stream, "format %" PRIu64 " needs a later oledsim", format);
}

static bool take_chip_line(loader_t *it, span_t keyword)
{
    const char *mcu = it->board->engine->mcu;
    const span_t chip = next_word(it);
    it->has_chip = span_is(keyword, "chip");
    if (!it->has_chip) {
        return STREAM_FAIL(it->stream, "the line `chip NAME` is missing");
    }
    return span_is(chip, mcu) ||
           STREAM_FAIL(it->stream,
                       "it is for the %.*s, and does not fit the %s; give this chip a file of its own",
                       SPAN(chip), mcu);
}

static bool take_line(loader_t *it, span_t line)
{
    const char *comment = memchr(line.at, '#', line.length);
    it->rest = (span_t){line.at, comment ? (size_t)(comment - line.at) : line.length};
    const span_t keyword = next_word(it);
    uint64_t hash = 0;
    if (keyword.length == 0) {
        return true;
    }
    if (it->ended) {
        return STREAM_FAIL(it->stream, "this comes after `end`");
    }
    if (!it->has_format) {
        return take_format_line(it, keyword);
    }
    if (!it->has_chip) {
        return take_chip_line(it, keyword);
    }
    if (span_is(keyword, "program")) {
        it->same_program =
            scan_unsigned(next_word(it), 16, &hash) && hash == program_hash(&it->board->storage);
        return true;
    }
    it->ended = span_is(keyword, "end");
    return it->ended || take_row(it, keyword);
}

bool storage_read(board_t *board, stream_t *stream)
{
    storage_t *storage = &board->storage;
    loader_t it = {board, stream, .others = open_memstream(&storage->others, &storage->others_size)};
    bool good = it.others || FAIL(board->feed->problem, "out of memory");
    for (span_t line; good && (line.at = stream_line(stream, &line.length));) {
        good = take_line(&it, line);
    }
    if (it.others) {
        fclose(it.others);
    }
    if (it.overwritten) {
        feed_note(
            board->feed,
            "%zu stored bytes lie within this build of the program, and are overwritten as flashing it would",
            it.overwritten);
    }
    if (!good || stream->failed) {
        return false;
    }
    if (it.has_format && !it.ended) {
        return STREAM_FAIL(stream, "there is no `end` line; is the file cut off?");
    }
    return true;
}

bool storage_load(board_t *board)
{
    const char *path = board->options->storage;
    stream_t stream;
    struct stat status;
    if (stat(path, &status) < 0 && errno == ENOENT) {
        return true;
    }
    const bool good = stream_open(&stream, path, NULL, board->feed->problem) && storage_read(board, &stream);
    stream_close(&stream);
    return good;
}

/* ---- Writing ---- */

static void write_rows(const kept_t *kept, FILE *out)
{
    const memory_t *memory = &kept->memory;
    for (size_t at = 0; at < memory->size; at += ROW) {
        const size_t count = MIN(ROW, memory->size - at);
        if (memcmp(memory->bytes + at, kept->fresh + at, count) == 0) {
            continue;
        }
        fprintf(out, "%s %04zX", memory->name.s, memory->base + at);
        for (size_t i = 0; i < count; i++) {
            fprintf(out, " %02X", memory->bytes[at + i]);
        }
        fputc('\n', out);
    }
}

void storage_write(const board_t *board, FILE *out)
{
    const storage_t *storage = &board->storage;
    size_t program_size = 0;
    for (const kept_t *it = storage->list; it; it = it->next) {
        program_size += it->memory.program_size;
    }
    fprintf(out, "oledsim storage %d\nchip %s\n", STORAGE_FORMAT, board->engine->mcu);
    if (program_size) {
        fprintf(out, "program %08" PRIX32 "\n", program_hash(storage));
    }
    for (const kept_t *it = storage->list; it; it = it->next) {
        write_rows(it, out);
    }
    fprintf(out, "%send\n", storage->others ? storage->others : "");
}

bool storage_save(board_t *board)
{
    storage_t *storage = &board->storage;
    problem_t *problem = board->feed->problem;
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (!memory) {
        return FAIL(problem, "out of memory");
    }
    storage_write(board, memory);
    bool good = fclose(memory) == 0 || FAIL(problem, "out of memory");
    if (good && (!storage->written || strcmp(text, storage->written) != 0)) {
        outfile_t out = {NULL};
        good = outfile_open(&out, board->options->storage, problem);
        if (good) {
            fputs(text, out.file);
            good = outfile_commit(&out, problem);
        }
        outfile_discard(&out);
    }
    free(storage->written);
    storage->written = text;
    return good;
}
