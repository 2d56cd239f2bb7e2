#include "frontends/exec/preload/client.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static char variable[64];
static struct sockaddr_un server = {AF_UNIX};
static socklen_t server_length;

any_function_t *next_function(const char *name, any_function_t **cache)
{
    if (!*cache) {
        void *address = dlsym(RTLD_NEXT, name);
        memcpy(cache, &address, sizeof address);
    }
    return *cache;
}

__attribute__((constructor)) static void find_server(void)
{
    const char *name = getenv(SOCKET_VARIABLE);
    if (name && strlen(name) < 32) {
        snprintf(variable, sizeof variable, SOCKET_VARIABLE "=%s", name);
        memcpy(server.sun_path + 1, name, strlen(name));
        server_length = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + strlen(name));
    }
}

const char *client_variable(void)
{
    return variable;
}

bool client_owns(int fd)
{
    struct sockaddr_un peer;
    socklen_t length = sizeof peer;
    const int before = errno;
    const bool ours = server_length && getpeername(fd, (struct sockaddr *)&peer, &length) == 0 &&
                      length == server_length && memcmp(&peer, &server, length) == 0;
    errno = before;
    return ours;
}

static uint64_t token_of(int fd)
{
    struct stat status = {0};
    fstat(fd, &status);
    return status.st_ino;
}

static bool pass(int link, void *bytes, size_t size, bool outwards)
{
    ssize_t count = 0;
    do {
        count = outwards ? send(link, bytes, size, MSG_NOSIGNAL) : recv(link, bytes, size, 0);
    } while (count < 0 && errno == EINTR);
    errno = count < 0 && errno == EFAULT ? EFAULT : ENODEV;
    return count == (ssize_t)size;
}

/* If the server has gone, the device has; the real one is still not opened. */
static int dial(call_t *call, int flags)
{
    const int link = socket(AF_UNIX, SOCK_SEQPACKET | (flags & O_CLOEXEC ? SOCK_CLOEXEC : 0), 0);
    int connected = -1;
    while (link >= 0 && (connected = connect(link, (const struct sockaddr *)&server, server_length)) < 0 &&
           errno == EINTR) {
    }
    call->token = call->kind == CALL_OPEN ? token_of(link) : call->token;
    if (link < 0 || (connected == 0 && pass(link, call, sizeof *call, true))) {
        return link;
    }
    close(link);
    errno = ENODEV;
    return -1;
}

int client_open(device_kind_t device, const char *node, int flags)
{
    call_t call = {CALL_OPEN, device};
    memcpy(call.node, node, strnlen(node, sizeof call.node - 1));
    return dial(&call, flags);
}

static bool obey(int link, const ask_t *ask)
{
    void *memory =
        (void *)(uintptr_t)ask->address; /* NOLINT(performance-no-int-to-ptr): it was a pointer of ours */
    if (ask->kind == ASK_OPEN_LINES) {
        const int fd = *(int *)memory = client_open(DEVICE_GPIO_LINES, "", O_CLOEXEC);
        return fd >= 0 && pass(link, &(uint64_t){token_of(fd)}, sizeof(uint64_t), true);
    }
    return pass(link, memory, (size_t)ask->value, ask->kind == ASK_COPY_FROM) &&
           (ask->kind == ASK_COPY_FROM || pass(link, &(char){0}, 1, true));
}

ssize_t client_call(int fd, call_kind_t kind, uint64_t request, const void *argument)
{
    const int before = errno;
    const int link =
        dial(&(call_t){kind, .token = token_of(fd), .request = request, .argument = (uintptr_t)argument},
             O_CLOEXEC);
    ask_t ask = {ASK_COPY_FROM};
    bool good = link >= 0;
    while (good && (good = pass(link, &ask, sizeof ask, false)) && ask.kind != ASK_RETURN) {
        good = obey(link, &ask);
    }
    const int error = !good ? errno : ask.value < 0 ? (int)-ask.value : before;
    if (link >= 0) {
        close(link);
    }
    errno = error;
    return good && ask.value >= 0 ? (ssize_t)ask.value : -1;
}
