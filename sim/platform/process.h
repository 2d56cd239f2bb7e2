/* What a program needs from the operating system.
 *
 * It finds the optional programs that are installed beside this one, starts others, catches Ctrl-C, limits
 * memory and processor time, and reads the wall clock. */
#ifndef SIM_PLATFORM_PROCESS_H
#define SIM_PLATFORM_PROCESS_H

#include "sim/base/problem.h"
#include "sim/base/text.h"

#include <sys/types.h>

/* The path of a file, given relative to the folder of the running program. False if it is not there. */
bool find_beside(char path[PATH_SIZE], const char *name);

enum { COMMAND_WORDS_MAX = 256 };

/* The first word is a path, or a name to look for on the PATH. */
typedef struct {
    const char *words[COMMAND_WORDS_MAX + 1];
    size_t count;
} command_line_t;

void command_line_add(command_line_t *command, const char *name, const char *value); /* unless it is NULL */

typedef enum {
    CHILD_TALKS_ON_STDIO, /* and ends by itself when the socket is closed */
    CHILD_TALKS_ON_FD_3,  /* and is killed when this process ends; it reads nothing else, and prints to
                             standard error */
} child_manner_t;

typedef struct {
    pid_t pid;
    int socket;
    int error; /* an errno, if it could not be started */
} child_t;

child_t child_start(const command_line_t *command, child_manner_t manner);
void child_wait(pid_t child);
void child_kill(pid_t child);
double child_seconds(pid_t child); /* of processor time */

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
