/* libzip, loaded when an archive is first met. It brings a cryptography library with it, and linking
 * that would add over half to the time that `oledsim check` takes on a trace. */
#include "sim/input/capture/unzip.h"
#include "sim/platform/process.h"

#include <stdlib.h>
#include <unistd.h>
#include <zip.h>

#define LIBZIP_FUNCTIONS(X) \
    X(fdopen) X(discard) X(strerror) X(name_locate) X(stat_index) X(fopen) X(fread) X(fclose) X(file_strerror)

struct unzip {
    zip_t *archive;
#define DECLARE(name) __typeof__(zip_##name) *(name);
    LIBZIP_FUNCTIONS(DECLARE)
};

static bool load(unzip_t *zip, problem_t *problem)
{
    const char *cause = NULL;
#define LOAD(name) load_function(LIBZIP_SONAME, "zip_" #name, &zip->name, &cause);
    LIBZIP_FUNCTIONS(LOAD)
    return !cause || FAIL(problem, "reading this needs libzip: %s", cause);
}

unzip_t *unzip_open(int fd, problem_t *problem)
{
    unzip_t *zip = calloc(1, sizeof *zip);
    if (zip && load(zip, problem)) {
        zip->archive = zip->fdopen(fd, 0, NULL);
    }
    if (zip && zip->archive) {
        return zip;
    }
    problem_set(problem, zip ? UNZIP_DAMAGED : "out of memory");
    close(fd);
    free(zip);
    return NULL;
}

void unzip_close(unzip_t *zip)
{
    if (zip) {
        zip->discard(zip->archive);
    }
    free(zip);
}

const char *unzip_entry(unzip_t *zip, size_t index, uint64_t *size)
{
    zip_stat_t status;
    if (zip->stat_index(zip->archive, index, 0, &status) < 0) {
        return NULL;
    }
    *size = status.size;
    return status.name;
}

bool unzip_has(unzip_t *zip, const char *name)
{
    return zip->name_locate(zip->archive, name, 0) >= 0;
}

member_t *member_open(unzip_t *zip, const char *name, const char **cause)
{
    zip_file_t *file = zip->fopen(zip->archive, name, 0);
    *cause = file ? "" : zip->strerror(zip->archive);
    return (member_t *)file;
}

int64_t member_read(unzip_t *zip, member_t *member, void *to, size_t size, const char **cause)
{
    const int64_t count = zip->fread((zip_file_t *)member, to, size);
    *cause = count < 0 ? zip->file_strerror((zip_file_t *)member) : "";
    return count;
}

void member_close(unzip_t *zip, member_t *member)
{
    zip->fclose((zip_file_t *)member);
}
