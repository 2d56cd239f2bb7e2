/* Starting the user's program with the library preloaded. */
#ifndef FRONTENDS_EXEC_PROGRAM_H
#define FRONTENDS_EXEC_PROGRAM_H

#include "frontends/common/options.h"

#include <sys/types.h>

/* Refuses a program that the library cannot get into, since that one would open the real devices.
 * Returns its process id, or -1. */
pid_t program_start(const options_t *options, const char *socket_name, problem_t *problem);

#endif
