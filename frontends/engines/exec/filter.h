/* The seccomp filter of `oledsim exec`, and the table of the system calls that it stops.
 *
 * A stopped call waits while calls.c answers it. All others go to the real kernel at full speed. */
#ifndef FRONTENDS_ENGINES_EXEC_FILTER_H
#define FRONTENDS_ENGINES_EXEC_FILTER_H

#include "core/base/units.h"

#include <linux/filter.h>

typedef enum {
    /* These name a path. */
    DOES_OPEN,
    DOES_OPEN_HOW,
    DOES_CREATE,
    DOES_ACCESS,
    DOES_STAT,
    DOES_STATX,
    DOES_READ_LINK,
    /* These have a descriptor, and are stopped only if it is a high one. */
    DOES_READ,
    DOES_WRITE,
    DOES_READ_PIECES,
    DOES_WRITE_PIECES,
    DOES_DUPLICATE,
    DOES_CONTROL,
    DOES_LIST,
    /* This is stopped by the kind of its request. */
    DOES_IOCTL,
} system_call_kind_t;

typedef struct {
    int number;
    system_call_kind_t does;
    bool has_folder; /* as its first argument */
} system_call_t;

/* NULL if the filter does not stop that call. */
const system_call_t *system_call(int number);

struct sock_fprog filter_build(void);

/* Puts the calling process and all that it starts under the filter. Returns the listener, or -1
 * with errno. */
int filter_install(struct sock_fprog program);

#endif
