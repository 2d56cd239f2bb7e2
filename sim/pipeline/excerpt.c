#include "sim/pipeline/excerpt.h"

#include "sim/base/stream.h"

#include <string.h>
#include <sys/stat.h>

static void keep_line(char out[SOURCE_LINE_SIZE], const char *line)
{
    *out = '\0';
    for (; *line && strlen(out) + 1 < SOURCE_LINE_SIZE; line++) {
        append(out, SOURCE_LINE_SIZE, *line == '\t' ? "  " : "%c", *line);
    }
}

/* Only a regular file is opened, since a pipe or a serial port cannot be read a second time. */
void excerpt_read(excerpt_t *excerpt, frame_t frame, uint32_t around)
{
    struct stat status;
    stream_t stream;
    problem_t problem = {""};
    size_t length = 0;
    around = MIN(around, SOURCE_LINES / 2);
    excerpt->first = frame.line > around ? frame.line - around : 1;
    excerpt->count = 0;
    if (!frame.line || stat(frame.file, &status) < 0 || !S_ISREG(status.st_mode)) {
        return;
    }
    const bool is_open = stream_open(&stream, frame.file, NULL, &problem);
    while (is_open && stream.line < frame.line + around) {
        const char *line = stream_line(&stream, &length);
        if (!line) {
            break;
        }
        if (stream.line >= excerpt->first) {
            keep_line(excerpt->lines[excerpt->count++], line);
        }
    }
    stream_close(&stream);
    const bool has_cited_line = excerpt->first + excerpt->count > frame.line;
    if (!has_cited_line) {
        excerpt->count = 0;
    }
}
