/* libzip, loaded when an archive is first met. It brings a cryptography library with it, and linking
 * that would add over half to the time that `oledsim check` takes on a trace. */
#ifndef SIM_INPUT_CAPTURE_LIBZIP_H
#define SIM_INPUT_CAPTURE_LIBZIP_H

#include "sim/base/problem.h"

#include <zip.h>

#define LIBZIP_FUNCTIONS(X) \
    X(fdopen) X(discard) X(strerror) X(name_locate) X(stat_index) X(fopen) X(fread) X(fclose) X(file_strerror)

typedef struct {
#define DECLARE(name) __typeof__(zip_##name) *(name);
    LIBZIP_FUNCTIONS(DECLARE)
#undef DECLARE
} libzip_t;

bool libzip_load(libzip_t *lib, problem_t *problem);

#endif
