#include "sim/base/stream.h"

#include "sim/platform/channel.h"
#include "sim/platform/device.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Room for the longest line and one more chunk, which conversion can double. Untouched pages cost nothing. */
enum { CAPACITY = LINE_LIMIT + 3 * STREAM_CHUNK };

static bool give_up(stream_t *stream, const char *cause)
{
    stream->failed = stream->ended = true;
    return FAIL(stream->problem, "%s: %s", stream->name, cause);
}

bool stream_blame(stream_t *stream)
{
    if (!stream->failed && stream->exported && stream->unterminated) {
        char *text = stream->problem->text;
        char *guess = span_ends(span_of(text), "?") ? strrchr(text, ';') : NULL;
        if (guess) {
            *guess = '\0'; /* "did you mean" is no help with half a word */
        }
        append(text, sizeof stream->problem->text, "; is the file cut off? It ends inside this line");
    }
    if (!stream->failed) {
        problem_locate(stream->problem, "%s:%" PRIu64, stream->name, MAX(stream->line, 1));
    }
    stream->failed = stream->ended = true;
    return false;
}

bool stream_progress(stream_t *stream, double done)
{
    return !stream->options.progress || stream->options.progress(stream->options.context, done) ||
           give_up(stream, "stopped");
}

static bool told_to_end(const stream_t *stream)
{
    if (!stream->options.end_fd) {
        return false;
    }
    return await_either(stream->fd, *stream->options.end_fd, WAIT_FOR_EVER) & READY_SECOND;
}

static size_t read_some(stream_t *stream, char *to, size_t room)
{
    if (!stream_progress(stream, stream->size ? (double)stream->position / (double)stream->size : -1)) {
        return 0;
    }
    ssize_t count = 0;
    do {
        count = told_to_end(stream) ? 0 : read(stream->fd, to, room);
    } while (count < 0 && (errno == EINTR || (errno == EAGAIN && stream->options.end_fd)));
    /* A serial port that is unplugged reads as EIO. */
    if (count < 0 && !(stream->terminal && errno == EIO)) {
        give_up(stream, strerror(errno));
    }
    stream->ended = count <= 0;
    stream->position += (uint64_t)MAX(count, 0);
    return (size_t)MAX(count, 0);
}

static void convert(stream_t *stream)
{
    char *from = stream->raw;
    char *to = stream->buffer + stream->end;
    size_t room = CAPACITY - stream->end;
    const bool stuck = iconv(stream->converter, &from, &stream->raw_length, &to, &room) == (size_t)-1;
    if (stuck && (errno == EILSEQ || stream->ended)) {
        give_up(stream, "the text is marked as UTF-16 or UTF-32, but is damaged or cut off");
    }
    memmove(stream->raw, from, stream->raw_length);
    stream->end = (size_t)(to - stream->buffer);
}

bool stream_fill(stream_t *stream)
{
    const size_t unread = stream->end - stream->start;
    memmove(stream->buffer, stream->buffer + stream->start, unread);
    stream->start = 0;
    stream->end = unread;
    while (stream->end == unread && !stream->ended) {
        if (unread > LINE_LIMIT + STREAM_CHUNK) {
            give_up(stream, "the text is past the limit of 1 MiB");
        } else if (stream->converting) {
            stream->raw_length +=
                read_some(stream, stream->raw + stream->raw_length, STREAM_CHUNK - stream->raw_length);
            convert(stream);
        } else {
            stream->end += read_some(stream, stream->buffer + stream->end, STREAM_CHUNK);
        }
    }
    memset(stream->buffer + stream->end, 0, STREAM_SLACK);
    return stream->end > unread && !stream->failed;
}

/* Text without a mark shows itself as UTF-16 by its zero bytes, since it starts in ASCII. */
static const char *encoding_of(span_t head, size_t *mark)
{
    static const struct {
        const char *name, *mark;
        size_t length;
    } marks[] = {
        {NULL, "\xEF\xBB\xBF", 3},   {"UTF-32LE", "\xFF\xFE\0\0", 4}, {"UTF-32BE", "\0\0\xFE\xFF", 4},
        {"UTF-16LE", "\xFF\xFE", 2}, {"UTF-16BE", "\xFE\xFF", 2},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (head.length >= marks[i].length && memcmp(head.at, marks[i].mark, marks[i].length) == 0) {
            *mark = marks[i].length;
            return marks[i].name;
        }
    }
    const char *c = head.at;
    if (head.length >= 4 && c[0] && !c[1] && c[2] && !c[3]) {
        return "UTF-16LE";
    }
    /* The third character tells it from a Cortex-M's first stack pointer, such as 00 50 00 20. */
    return head.length >= 4 && !c[0] && c[1] && !c[2] && c[3] && !c[4] ? "UTF-16BE" : NULL;
}

static bool detect_encoding(stream_t *stream)
{
    while (stream->end < 4 && stream_fill(stream)) {
    }
    const char *encoding = stream->terminal ? NULL : encoding_of(stream_unread(stream), &stream->start);
    if (!encoding) {
        return !stream->failed;
    }
    stream->raw = malloc(STREAM_CHUNK + STREAM_SLACK);
    stream->converter = iconv_open("UTF-8", encoding);
    stream->converting = (intptr_t)stream->converter != -1;
    if (!stream->raw || !stream->converting) {
        return give_up(stream, strerror(errno));
    }
    stream->raw_length = stream->end - stream->start;
    memcpy(stream->raw, stream->buffer + stream->start, stream->raw_length);
    stream->start = stream->end = 0;
    convert(stream);
    memset(stream->buffer + stream->end, 0, STREAM_SLACK);
    return !stream->failed;
}

static bool start(stream_t *stream, bool standard)
{
    struct stat status;
    if (stream->fd < 0 || fstat(stream->fd, &status) < 0) {
        return give_up(stream, strerror(errno));
    }
    stream->buffer = malloc(CAPACITY + STREAM_SLACK);
    if (!stream->buffer) {
        return give_up(stream, strerror(errno));
    }
    stream->regular = S_ISREG(status.st_mode);
    stream->size = stream->regular ? (uint64_t)status.st_size : 0;
    stream->terminal = !standard && S_ISCHR(status.st_mode) && isatty(stream->fd);
    if (stream->terminal && !serial_configure(stream->fd, stream->options.baud)) {
        return give_up(stream, "the serial port does not take this baud rate");
    }
    return detect_encoding(stream);
}

/* The shell's <(command) is a pipe too, but has no next writer. */
static bool is_named_fifo(int fd, const char *path)
{
    struct stat status;
    const bool is_the_shells = span_starts(span_of(path), "/dev/") || span_starts(span_of(path), "/proc/");
    return fd >= 0 && fstat(fd, &status) == 0 && S_ISFIFO(status.st_mode) && !is_the_shells;
}

bool stream_open(stream_t *stream, const char *path, const stream_options_t *options, problem_t *problem)
{
    const bool standard = strcmp(path, "-") == 0;
    *stream = (stream_t){.name = standard ? "<stdin>" : path, .problem = problem};
    stream->options = options ? *options : (stream_options_t){NULL};
    /* With somebody to wake it, a FIFO is opened without waiting for its writer. */
    const int flags = O_RDONLY | O_CLOEXEC | O_NOCTTY | (stream->options.end_fd ? O_NONBLOCK : 0);
    stream->fd = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, flags);
    if (stream->options.keeps_fifo && !standard && is_named_fifo(stream->fd, path)) {
        /* A FIFO ends when its last writer closes it. By being one ourselves, we wait for the next. */
        const int both = open(path, (flags & ~O_ACCMODE) | O_RDWR);
        if (both >= 0) {
            close(stream->fd);
            stream->fd = both;
        }
    }
    return start(stream, standard);
}

bool stream_reopen(stream_t *stream, int fd, const char *name, const stream_options_t *options,
                   problem_t *problem)
{
    *stream = (stream_t){name, problem, options ? *options : (stream_options_t){NULL},
                         fcntl(fd, F_DUPFD_CLOEXEC, 0)};
    lseek(stream->fd, 0, SEEK_SET);
    return start(stream, false);
}

bool stream_adopt(stream_t *stream, int fd, const char *name, const stream_options_t *options,
                  problem_t *problem)
{
    *stream = (stream_t){name, problem, *options, fd, .buffer = calloc(CAPACITY + STREAM_SLACK, 1)};
    return stream->buffer || give_up(stream, strerror(errno));
}

void stream_close(stream_t *stream)
{
    if (stream->converting) {
        iconv_close(stream->converter);
    }
    if (stream->fd >= 0) {
        close(stream->fd);
    }
    free(stream->buffer);
    free(stream->raw);
}

/* The length of the next line, reading as much as it takes. */
static size_t find_line_end(stream_t *stream)
{
    size_t length = 0;
    for (;;) {
        const span_t unread = stream_unread(stream);
        length += strcspn(unread.at + length, "\r\n");
        if (length < unread.length && !unread.at[length] && stream->lenient) {
            stream->buffer[stream->start + length] = '?';
        } else if (length < unread.length || length > LINE_LIMIT || !stream_fill(stream)) {
            return length;
        }
    }
}

char *stream_line(stream_t *stream, size_t *length)
{
    if (stream->after_cr && (stream->start < stream->end || stream_fill(stream))) {
        stream->start += stream->buffer[stream->start] == '\n';
    }
    *length = find_line_end(stream);
    if (stream->failed || stream->start == stream->end) {
        return NULL;
    }
    char *line = stream->buffer + stream->start;
    const bool terminated = *length < stream->end - stream->start;
    stream->line++;
    if (*length > LINE_LIMIT || (terminated && !line[*length])) {
        problem_set(stream->problem, *length > LINE_LIMIT ? "the line is past the limit of 1 MiB"
                                                          : "a NUL byte: this is not text");
        stream_blame(stream);
        return NULL;
    }
    stream->unterminated = !terminated;
    stream->after_cr = line[*length] == '\r';
    stream->start += *length + terminated;
    line[*length] = '\0';
    return line;
}
