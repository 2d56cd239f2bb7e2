/* The files round a driver. The compiler's include paths are not known, so a header is looked for in the
 * whole project, nearest first. A vendor's SDK is left out even where it is present: it is large, and only
 * reaches registers. */
#ifndef FRONTENDS_SOURCE_PARSE_PROJECT_H
#define FRONTENDS_SOURCE_PARSE_PROJECT_H

#include "frontends/source/keep.h"
#include "sim/input/source/c_words.h"

/* A file's number, and a line in it. 0 is nowhere. */
typedef uint32_t spot_t;

enum { SPOT_LINE_BITS = 20, FILES_MAX = 1 << (32 - SPOT_LINE_BITS) };

typedef struct file file_t;

struct file {
    char *path;           /* absolute */
    const char *shown;    /* in reports */
    const char *original; /* as UTF-8; NULL until it is needed */
    const char *plain;    /* with the same lines, but no comments and no other compiler's keywords */
    const char *text;     /* as it is parsed, with each #include resolved; NULL until then */
    uint32_t number;      /* 0 until it is parsed */
    file_t **includes;
    size_t include_count;
};

typedef struct {
    file_t **files;
    size_t count;
    file_t *parsed[FILES_MAX];
    size_t parsed_count;
    file_t *main;
    const char *const *defines; /* NAME=VALUE, which outrank the project's own */
    size_t define_count;
} project_t;

/* `input` is a descriptor for the file that the user named. False if that is too large or cannot be read. */
bool project_open(project_t *project, const char *name, int input);

/* Each reads the file if it has not been read. One that cannot be read is empty. */
const char *project_plain(file_t *file);
void project_prepare(project_t *project, file_t *file); /* gives it, and all that it includes, a `text` */

bool is_source_file(const file_t *file);
bool is_cpp_file(const file_t *file);

/* How far one file's folder is from another's. */
unsigned folders_between(const file_t *one, const file_t *other);

const file_t *spot_file(const project_t *project, spot_t spot);
span_t spot_text(const project_t *project, spot_t spot);

static inline uint32_t spot_line(spot_t spot)
{
    return spot & ((1U << SPOT_LINE_BITS) - 1);
}

/* The value that --define gives a name, or NULL. */
const char *project_define(const project_t *project, span_t name, size_t *index);

/* The compiler warns with these words where an #include that it reached has no file. */
#define ABSENT_HEADER "absent header "

#endif
