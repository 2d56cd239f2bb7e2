#include "sim/platform/channel.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

bool pipe_open(int ends[2])
{
    return pipe2(ends, O_CLOEXEC) == 0;
}

unsigned await_either(int first, int second, int milliseconds)
{
    struct pollfd fds[] = {{first, POLLIN, 0}, {second, POLLIN, 0}};
    while (poll(fds, COUNT_OF(fds), milliseconds) < 0 && errno == EINTR) {
    }
    return (fds[0].revents ? READY_FIRST : 0U) | (fds[1].revents ? READY_SECOND : 0U);
}

void message_send(int socket, const void *bytes, size_t size)
{
    send(socket, bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT);
}

message_t message_take(int socket, void *bytes, size_t size)
{
    const ssize_t received = recv(socket, bytes, size, MSG_DONTWAIT);
    if (received == 0 || (received < 0 && errno != EAGAIN && errno != EINTR)) {
        return MESSAGE_SENDER_GONE;
    }
    return received == (ssize_t)size ? MESSAGE_TAKEN : MESSAGE_NONE;
}
