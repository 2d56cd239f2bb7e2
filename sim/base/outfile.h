/* Files that appear whole or not at all. The content gathers in a nameless file, so an interruption
 * leaves nothing behind, and takes its name with signals held. */
#ifndef SIM_BASE_OUTFILE_H
#define SIM_BASE_OUTFILE_H

#include "sim/base/problem.h"

#include <stdio.h>

typedef struct {
    FILE *file;
    const char *path; /* "-" is standard output */
} outfile_t;

bool outfile_open(outfile_t *out, const char *path, problem_t *problem);
bool outfile_commit(outfile_t *out, problem_t *problem);
void outfile_discard(outfile_t *out); /* harmless after a commit */

/* Whether the path could be written, without touching it. */
bool outfile_possible(const char *path, problem_t *problem);

/* Makes each folder on the way to a file, where it is missing. */
bool make_folders_for(const char *path, problem_t *problem);

/* Whether two paths lead to one regular file, or would once it exists. */
bool same_file(const char *a, const char *b);

enum { OUTPUTS_MAX = 6 };

/* Files that will be written, so that no input may name them. */
typedef struct {
    const char *paths[OUTPUTS_MAX];
    bool clashed; /* one did, so none may be written, not even a report that says so */
} outputs_t;

/* Fails if the path leads to one of the outputs, which may be NULL. */
bool outputs_spare(outputs_t *outputs, const char *path, problem_t *problem);

/* A nameless file in $TMPDIR. */
FILE *scratch_file(problem_t *problem);

#endif
