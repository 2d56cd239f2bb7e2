/* A child that is given an environment of its own still gets the library, and so the same panel. */
#include "frontends/exec/preload/client.h"

#include <dlfcn.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

enum { VARIABLES_MAX = 2048 };

static any_function_t *next_execve, *next_execvpe, *next_posix_spawn, *next_posix_spawnp;
static char library[PATH_MAX];

typedef struct {
    char *list[VARIABLES_MAX + 3];
    char preload[2 * PATH_MAX];
    char socket[64];
} environment_t;

/* Looking things up is not safe between fork() and exec(), so it is done now. */
__attribute__((constructor)) static void prepare(void)
{
    Dl_info self;
    if (dladdr(library, &self)) {
        snprintf(library, sizeof library, "%s", self.dli_fname);
    }
    (void)NEXT(execve);
    (void)NEXT(execvpe);
}

static bool is_variable(const char *entry, const char *name)
{
    return strncmp(entry, name, strlen(name)) == 0 && entry[strlen(name)] == '=';
}

/* One too large for the stack is surely an inherited one, and is passed as it is. */
static char *const *complete(environment_t *to, char *const *from)
{
    const char *others = "";
    bool has_socket = false;
    size_t count = 0;
    for (char *const *entry = from; entry && *entry; entry++) {
        if (count == VARIABLES_MAX) {
            return from;
        }
        has_socket |= is_variable(*entry, SOCKET_VARIABLE);
        if (is_variable(*entry, "LD_PRELOAD")) {
            others = strchr(*entry, '=') + 1;
        } else {
            to->list[count++] = *entry;
        }
    }
    snprintf(to->preload, sizeof to->preload, "LD_PRELOAD=%s %s", others,
             strstr(others, library) ? "" : library);
    snprintf(to->socket, sizeof to->socket, "%s", client_variable());
    to->list[count++] = to->preload;
    to->list[count++] = has_socket || !*to->socket ? NULL : to->socket;
    to->list[count] = NULL;
    return to->list;
}

EXPORT int execve(const char *path, char *const arguments[], char *const variables[])
{
    environment_t environment;
    return NEXT(execve)(path, arguments, complete(&environment, variables));
}

EXPORT int execvpe(const char *name, char *const arguments[], char *const variables[])
{
    environment_t environment;
    return NEXT(execvpe)(name, arguments, complete(&environment, variables));
}

EXPORT int execv(const char *path, char *const arguments[])
{
    return execve(path, arguments, environ);
}

EXPORT int execvp(const char *name, char *const arguments[])
{
    return execvpe(name, arguments, environ);
}

EXPORT int posix_spawn(pid_t *pid, const char *path, const posix_spawn_file_actions_t *actions,
                       const posix_spawnattr_t *attributes, char *const arguments[], char *const variables[])
{
    environment_t environment;
    return NEXT(posix_spawn)(pid, path, actions, attributes, arguments, complete(&environment, variables));
}

EXPORT int posix_spawnp(pid_t *pid, const char *name, const posix_spawn_file_actions_t *actions,
                        const posix_spawnattr_t *attributes, char *const arguments[], char *const variables[])
{
    environment_t environment;
    return NEXT(posix_spawnp)(pid, name, actions, attributes, arguments, complete(&environment, variables));
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
