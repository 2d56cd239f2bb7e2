/* Captures that are ZIP archives: sigrok's .sr, DSView's .dsl and Saleae's .sal.
 *
 * The members' names tell which it is. These helpers read a member in pieces, report progress, and word
 * the errors. */
#ifndef SIM_INPUT_CAPTURE_ARCHIVE_H
#define SIM_INPUT_CAPTURE_ARCHIVE_H

#include "sim/input/capture/binary.h"
#include "sim/input/capture/capture.h"
#include "sim/input/capture/unzip.h"

typedef struct {
    unzip_t *zip;
    stream_t *stream;
    capture_t *capture;
    uint64_t bytes_read, bytes_total;
} archive_t;

#define ARCHIVE_FAIL(archive, ...) FAIL((archive)->stream->problem, __VA_ARGS__)

bool archive_has(const archive_t *archive, const char *name);

/* Counts the members whose names begin with `prefix`, and adds their sizes to the total. */
uint64_t archive_survey(archive_t *archive, const char *prefix);

member_t *archive_open(archive_t *archive, const char *name); /* NULL on failure */
bool archive_read(archive_t *archive, member_t *file, void *to, size_t size, size_t *count);
void archive_close(const archive_t *archive, member_t *file); /* accepts NULL */
bool archive_progress(archive_t *archive);

/* Close it with archive_close(archive, binary->source). */
bool archive_open_binary(archive_t *archive, const char *name, binary_t *binary);

bool read_sigrok(archive_t *archive);
bool read_dsview(archive_t *archive);
bool read_sal(archive_t *archive);

#endif
