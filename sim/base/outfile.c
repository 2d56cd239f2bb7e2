#include "sim/base/outfile.h"

#include "sim/base/text.h"
#include "sim/platform/device.h"
#include "sim/platform/thread.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

FILE *scratch_file(problem_t *problem)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%s/oledsim-XXXXXX", folder && *folder ? folder : "/tmp");
    const int fd = temporary_file_open(path);
    FILE *file = fd < 0 ? NULL : fdopen(fd, "w+");
    if (!file) {
        problem_set(problem, "%s: cannot make a temporary file: %s", path, strerror(errno));
    }
    if (fd >= 0) {
        unlink(path);
    }
    return file;
}

static bool cannot_write(const char *path, problem_t *problem)
{
    return FAIL(problem, "%s: cannot write it: %s", path, strerror(errno));
}

bool outfile_possible(const char *path, problem_t *problem)
{
    char folder[PATH_SIZE];
    struct stat status;
    path_beside(folder, path, span_of("."));
    if (strcmp(path, "-") == 0) {
        return true;
    }
    if (stat(path, &status) < 0) {
        return (errno == ENOENT && *path && access(folder, W_OK) == 0) || cannot_write(path, problem);
    }
    errno = EISDIR;
    return (!S_ISDIR(status.st_mode) && access(path, W_OK) == 0) || cannot_write(path, problem);
}

bool make_folders_for(const char *path, problem_t *problem)
{
    char folder[PATH_SIZE];
    for (const char *slash = path; *slash && (slash = strchr(slash + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        if (access(folder, F_OK) < 0 && mkdir(folder, 0777) < 0 && errno != EEXIST) {
            return FAIL(problem, "%s: cannot make this folder: %s", folder, strerror(errno));
        }
    }
    return true;
}

bool same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    if (strcmp(b, "-") == 0) {
        return false;
    }
    const int failed = strcmp(a, "-") == 0 ? fstat(STDIN_FILENO, &first) : stat(a, &first);
    if (failed || stat(b, &second) < 0) {
        return strcmp(a, b) == 0;
    }
    return S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool outfile_open(outfile_t *out, const char *path, problem_t *problem)
{
    out->path = path;
    out->file = outfile_possible(path, problem) ? scratch_file(problem) : NULL;
    return out->file;
}

void outfile_discard(outfile_t *out)
{
    if (out->file) {
        fclose(out->file);
    }
    out->file = NULL;
}

static bool copy(FILE *from, FILE *to)
{
    char block[1 << 16];
    bool good = fseek(from, 0, SEEK_SET) == 0;
    for (size_t count = 0; good && (count = fread(block, 1, sizeof block, from)) > 0;) {
        good = fwrite(block, 1, count, to) == count;
    }
    return good && !ferror(from) && fflush(to) == 0;
}

static bool copy_and_close(FILE *from, FILE *to)
{
    const bool copied = to && copy(from, to);
    const int cause = errno;
    const bool closed = to && fclose(to) == 0;
    errno = copied ? errno : cause;
    return copied && closed;
}

typedef struct {
    FILE *content;
    const char *path;
    const struct stat *old; /* NULL if the file is new */
} replacement_t;

/* Writes through a symbolic link, and keeps the old file's permissions. */
static bool replace(void *context)
{
    const replacement_t *it = context;
    const char *path = it->path;
    const struct stat *old = it->old;
    char target[PATH_SIZE];
    char draft[PATH_SIZE];
    if (!old || !realpath(path, target)) {
        snprintf(target, sizeof target, "%s", path);
    }
    FILE *file = NULL;
    errno = EEXIST;
    for (unsigned attempt = 0; !file && errno == EEXIST && attempt < 1000; attempt++) {
        path_beside(draft, target, span_of(words(".oledsim-%ld-%u", (long)getpid(), attempt).s));
        file = fopen(draft, "wxe");
    }
    if (!file) {
        return false;
    }
    if (old) {
        fchmod(fileno(file), old->st_mode & 07777);
    }
    const bool done = copy_and_close(it->content, file) && rename(draft, target) == 0;
    const int cause = errno;
    if (!done) {
        unlink(draft);
    }
    errno = cause;
    return done;
}

static bool deliver(FILE *content, const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        return copy(content, stdout);
    }
    const bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode)) {
        return copy_and_close(content, fopen(path, "we"));
    }
    return run_uninterrupted(replace, &(replacement_t){content, path, exists ? &status : NULL});
}

bool outfile_commit(outfile_t *out, problem_t *problem)
{
    const bool done = (fflush(out->file) == 0 && !ferror(out->file) && deliver(out->file, out->path)) ||
                      cannot_write(out->path, problem);
    outfile_discard(out);
    return done;
}

bool outputs_spare(outputs_t *outputs, const char *path, problem_t *problem)
{
    for (size_t i = 0; outputs && i < OUTPUTS_MAX; i++) {
        if (outputs->paths[i] && same_file(path, outputs->paths[i])) {
            outputs->clashed = true;
            return FAIL(problem, "%s is named as an output, and also as an input", path);
        }
    }
    return true;
}
