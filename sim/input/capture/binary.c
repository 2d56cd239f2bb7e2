#include "sim/input/capture/binary.h"

#include "sim/base/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static bool fill_from_file(binary_t *binary, size_t *got)
{
    const ssize_t count =
        pread(binary->fd, binary->buffer, sizeof binary->buffer, (off_t)MIN(binary->offset, INT64_MAX / 2));
    *got = (size_t)MAX(count, 0);
    return count >= 0 || FAIL(binary->problem, "cannot read %s: %s", binary->name.s, strerror(errno));
}

void binary_open(binary_t *binary, int fd, uint64_t offset, const char *name, problem_t *problem)
{
    *binary = (binary_t){problem, words("%s", name), fill_from_file, .fd = fd, .offset = offset};
}

bool binary_at_end(binary_t *binary)
{
    if (binary->start == binary->end && !binary->failed) {
        binary->start = 0;
        binary->end = 0;
        binary->failed = !binary->fill(binary, &binary->end);
    }
    return binary->start == binary->end || binary->failed;
}

static bool has_more(binary_t *binary)
{
    if (binary_at_end(binary)) {
        binary->failed = true;
        problem_set(binary->problem, "%s is cut off at byte %" PRIu64, binary->name.s, binary->offset);
    }
    return !binary->failed;
}

uint64_t binary_number(binary_t *binary, size_t bytes)
{
    uint64_t value = 0;
    for (size_t i = 0; i < bytes && has_more(binary); i++) {
        value |= (uint64_t)binary->buffer[binary->start] << (8 * i);
        binary->start++;
        binary->offset++;
    }
    return binary->failed ? 0 : value;
}

double binary_double(binary_t *binary)
{
    const uint64_t bits = binary_number(binary, sizeof bits);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

void binary_skip(binary_t *binary, uint64_t bytes)
{
    while (bytes > 0 && has_more(binary)) {
        const size_t step = (size_t)MIN(bytes, binary->end - binary->start);
        binary->start += step;
        binary->offset += step;
        bytes -= step;
    }
}

bool binary_refuse(binary_t *binary, const char *cause)
{
    binary->failed = true;
    return FAIL(binary->problem, "%s is damaged at byte %" PRIu64 ": %s", binary->name.s, binary->offset,
                cause);
}

static bool copy_rest(stream_t *stream, FILE *copy)
{
    bool good = true;
    bool more = true;
    while (good && more) {
        const span_t unread = stream_unread(stream);
        good = fwrite(unread.at, 1, unread.length, copy) == unread.length && fflush(copy) == 0;
        stream->start = stream->end;
        more = stream_fill(stream);
    }
    return good;
}

int binary_seekable(stream_t *stream)
{
    FILE *copy = NULL;
    bool good = true;
    if (!stream->regular) {
        copy = scratch_file(stream->problem);
        good = copy && copy_rest(stream, copy);
    }
    int fd = -1;
    if (good && !stream->failed) {
        fd = fcntl(copy ? fileno(copy) : stream->fd, F_DUPFD_CLOEXEC, 0);
    }
    if (fd < 0) {
        problem_set(stream->problem, "cannot make a copy to read: %s", strerror(errno));
    }
    if (copy) {
        fclose(copy);
    }
    return fd;
}
