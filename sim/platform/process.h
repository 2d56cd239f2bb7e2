/* Other programs, copies of this one, and signals.
 *
 * This folder has every call that is particular to Linux or to GNU's C library, and all that starts a process
 * or a thread. The rest of oledsim uses C, and POSIX's files. The one exception is `oledsim exec`, whose
 * whole job is to stand in for Linux. */
#ifndef SIM_PLATFORM_PROCESS_H
#define SIM_PLATFORM_PROCESS_H

#include "core/base/units.h"

#include <sys/types.h>

/* The path of a file, given relative to the folder of the running program. False if it is not there. */
bool find_beside(char *path, size_t size, const char *name);

/* ---- Children ---- */

enum { PASSED_MAX = 3, CHILD_SOCKET_FD = 3, FIRST_PASSED_FD };

typedef enum {
    CHILD_TALKS_ON_STDIO, /* and ends by itself when the socket is closed */
    CHILD_TALKS_ON_FD_3,  /* and shares this process's standard streams */
    CHILD_READS_SOCKET,   /* as its standard input */
    CHILD_IS_KEPT_APART,  /* it talks on descriptor 3, reads nothing else, hears no Ctrl-C, and dies with this
                             process */
} child_manner_t;

typedef struct {
    const char *const *words; /* ended by NULL; the first is a path, or a name to look for on the PATH */
    const char *path;         /* of the program, if the first word is only its name; or NULL */
    child_manner_t manner;
    bool prints_to_stderr;  /* what it writes to standard output goes there instead */
    int passed[PASSED_MAX]; /* descriptors that it gets from FIRST_PASSED_FD on; 0 for none */
} launch_t;

typedef struct {
    pid_t pid;
    int socket;
    int error; /* an errno, if it could not be started */
} child_t;

typedef enum { CHILD_ENDED, CHILD_RAN_OUT_OF_TIME, CHILD_CRASHED } child_fate_t;

typedef struct {
    child_fate_t fate;
    const char *signal_name; /* if it crashed */
} child_end_t;

child_t child_start(const launch_t *launch);
child_end_t child_wait(pid_t child);
child_end_t child_kill(pid_t child);
double child_seconds(pid_t child); /* of processor time */

/* Runs `work` in a copy of this process, and brings back what it leaves in `result`. False if it did not
 * finish. */
bool run_in_copy(void (*work)(void *context, void *result), void *context, void *result, size_t size);

/* Turns this process into another program. It returns only if that fails, with errno set. */
void become_program(char *const *words);

/* ---- This process ---- */

/* From now on SIGINT and SIGTERM only make the returned descriptor readable; a second one ends the program.
 */
int catch_interrupt(void);
int interruption(void); /* the signal that came, or 0 */
void ignore_interrupt(void);

/* A write then fails with an errno, where a signal would have ended the program. */
void survive_closed_pipes(void);
void survive_file_size_limit(void);

/* Ends this process when its parent ends, or after a minute of work. */
void limit_process(void);

bool has_address_space(size_t size);

/* A function of a shared library, which is loaded if need be. False, with the cause, if it cannot be had. */
bool load_function(const char *library, const char *name, void *function, const char **cause);

#endif
