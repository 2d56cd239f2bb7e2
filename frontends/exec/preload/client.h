/* The preloaded library's side of the protocol. It takes no lock and allocates nothing, since it runs
 * inside other people's signal handlers and between their fork() and exec(). */
#ifndef FRONTENDS_EXEC_PRELOAD_CLIENT_H
#define FRONTENDS_EXEC_PRELOAD_CLIENT_H

#include "frontends/exec/protocol.h"

#include <stdbool.h>
#include <sys/types.h>

#define EXPORT __attribute__((visibility("default")))

/* The function that the caller meant, looked up once. */
#define NEXT(name) ((__typeof__(&(name)))next_function(#name, &next_##name))
typedef void any_function_t(void);
any_function_t *next_function(const char *name, any_function_t **cache);

/* "OLEDSIM_SOCKET=...", as it was when the program started; empty outside `oledsim exec`. */
const char *client_variable(void);

bool client_owns(int fd);

/* Both set errno and return -1 on failure. */
int client_open(device_kind_t device, const char *node, int flags);
ssize_t client_call(int fd, call_kind_t kind, uint64_t request, const void *argument);

#endif
