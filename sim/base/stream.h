/* Reads a file, a pipe or a serial port, in bounded memory. All input comes through here.
 *
 * UTF-16 is converted to UTF-8, and any line end is accepted. A reader takes a line at a time with
 * stream_line(), or looks at the bytes with stream_unread() and stream_fill(). */
#ifndef SIM_BASE_STREAM_H
#define SIM_BASE_STREAM_H

#include "sim/base/problem.h"
#include "sim/base/text.h"

#include <iconv.h>

enum { LINE_LIMIT = 1 << 20, STREAM_CHUNK = 1 << 16, STREAM_SLACK = 32 };

/* All optional. */
typedef struct {
    /* Called before each read, with the share done or -1. False stops the reading, as a failure. */
    bool (*progress)(void *context, double done);
    void *context;
    const int *end_fd; /* when this becomes readable, the input ends */
    unsigned baud;
    bool keeps_fifo; /* a named pipe is read on after a writer has closed it */
    bool is_relay;   /* another of oledsim's programs writes it (sim/pipeline/relay.h) */
} stream_options_t;

typedef struct {
    const char *name;
    problem_t *problem;
    stream_options_t options;
    int fd;
    bool regular, terminal;
    uint64_t size, position;

    char *buffer; /* unread text is [start, end), followed by STREAM_SLACK zeros */
    size_t start, end;
    bool ended, failed;
    bool lenient;      /* NUL bytes are line noise, not a sign of a binary file */
    bool exported;     /* a program wrote it, so a faulty last line with no line end was cut off */
    bool unterminated; /* the latest line is such a one */
    uint64_t line;
    bool after_cr;

    bool converting;
    iconv_t converter;
    char *raw;
    size_t raw_length;
} stream_t;

/* "-" is standard input. Close the stream whatever this returns. */
bool stream_open(stream_t *stream, const char *path, const stream_options_t *options, problem_t *problem);

/* The same for a file that is already open, from its start. The descriptor stays the caller's. */
bool stream_reopen(stream_t *stream, int fd, const char *name, const stream_options_t *options,
                   problem_t *problem);

/* The same for a descriptor of binary data, which the stream then owns. */
bool stream_adopt(stream_t *stream, int fd, const char *name, const stream_options_t *options,
                  problem_t *problem);
void stream_close(stream_t *stream);

/* Reads more, which may move the unread text. False at the end, and on failure. */
bool stream_fill(stream_t *stream);

/* The next line without its end, valid until the next call. NULL at the end, and on failure. */
char *stream_line(stream_t *stream, size_t *length);

bool stream_progress(stream_t *stream, double done);

/* Puts "FILE:LINE" in front of the recorded problem. Returns false. */
bool stream_blame(stream_t *stream);

/* Records a problem on the present line. */
#define STREAM_FAIL(stream, ...) (problem_set((stream)->problem, __VA_ARGS__), stream_blame(stream), false)

static inline span_t stream_unread(const stream_t *stream)
{
    return (span_t){stream->buffer + stream->start, stream->end - stream->start};
}

#endif
