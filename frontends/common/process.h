/* What a program needs from the operating system.
 *
 * It finds the optional programs that are installed beside this one, catches Ctrl-C, limits memory and
 * processor time, and reads the wall clock. */
#ifndef FRONTENDS_COMMON_PROCESS_H
#define FRONTENDS_COMMON_PROCESS_H

#include "sim/base/problem.h"
#include "sim/base/text.h"

/* The path of a file, given relative to the folder of the running program. False if it is not there. */
bool find_beside(char path[PATH_SIZE], const char *name);

/* From now on SIGINT and SIGTERM only make the returned descriptor readable; a second one ends
 * the program. */
int catch_interrupt(void);
int interruption(void); /* the signal that came, or 0 */

/* Ends this process when its parent ends, or with SIGXCPU after a minute of work. */
void limit_process(void);

/* A steady clock, for progress and for keeping pace with a window. */
double wall_seconds(void);
void sleep_until(double wall);

#endif
