/* Starting the user's program under the filter. */
#ifndef FRONTENDS_ENGINES_EXEC_PROGRAM_H
#define FRONTENDS_ENGINES_EXEC_PROGRAM_H

#include "sim/base/problem.h"

#include <sys/types.h>

/* Returns its process id, or -1. It is never run without the filter, since it would open the real devices. */
pid_t program_start(char *const *arguments, int *listener, problem_t *problem);

#endif
