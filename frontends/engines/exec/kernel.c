/* Open devices, and the loop that serves their calls. */
#include "frontends/engines/exec/kernel.h"

#include "sim/platform/clock.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

/* A shorter sleep would take several times as long as was asked, so the time is owed until then. */
#define SHORTEST_SLEEP (200 * MICROSECOND)

enum { RAW_MAX = 1 << 16 };

int64_t kernel_open_device(kernel_t *kernel, device_kind_t kind, const char *node, int flags,
                           device_t **device)
{
    int ends[2];
    struct stat status;
    if (kernel->unplugged || kernel->device_count == DEVICES_MAX ||
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0) {
        return kernel->unplugged ? -ENODEV : -EMFILE;
    }
    fstat(ends[1], &status);
    const int64_t fd = kernel_give(kernel, ends[1], flags, true);
    close(ends[1]);
    if (kind != DEVICE_GPIO_LINES && kind != DEVICE_GPIO_CHIP) {
        shutdown(ends[0], SHUT_WR); /* a read through a low descriptor ends, rather than hangs */
    }
    *device = &kernel->devices[kernel->device_count++];
    **device = (device_t){ends[0], status.st_ino, kind, flags & O_ACCMODE};
    snprintf((*device)->node, NODE_SIZE, "%s", node);
    if (kind == DEVICE_SPI) {
        spi_open(kernel, *device);
    }
    return fd;
}

/* ---- Serving ---- */

/* A call blocks for its time on the bus, or a program that goes by the clock would send too much. */
int64_t kernel_drive(kernel_t *kernel, device_t *device, const call_t *call)
{
    static driver_t *const drivers[] = {[DEVICE_I2C] = i2c_driver,
                                        [DEVICE_SPI] = spi_driver,
                                        [DEVICE_GPIO_CHIP] = gpio_chip_driver,
                                        [DEVICE_GPIO_LINES] = gpio_lines_driver};
    const ps_t wall = (ps_t)((wall_seconds() - kernel->zero) * 1e6) * MICROSECOND;
    if (kernel->unplugged) {
        return -ENODEV;
    }
    const bool is_bus = device->kind == DEVICE_I2C || device->kind == DEVICE_SPI;
    if (is_bus && call->kind != CALL_IOCTL &&
        device->access == (call->kind == CALL_WRITE ? O_RDONLY : O_WRONLY)) {
        return -EBADF;
    }
    kernel->now = MAX(kernel->now + MICROSECOND, wall);
    const int64_t result = drivers[device->kind](kernel, device, call);
    if (kernel->now - wall > SHORTEST_SLEEP) {
        sleep_until(kernel->zero + seconds(kernel->now));
    }
    return result;
}

/* Takes what was written through a low descriptor, as a shell's redirection does. False once it is closed. */
static bool drain(kernel_t *kernel, device_t *device, short events)
{
    static uint8_t bytes[RAW_MAX];
    for (ssize_t count = 0;
         events & POLLIN && (count = recv(device->fd, bytes, sizeof bytes, MSG_DONTWAIT)) > 0;) {
        kernel->raw = bytes;
        kernel_drive(kernel, device, &(call_t){CALL_WRITE, (uint64_t)count});
        kernel->raw = NULL;
    }
    return !(events & (POLLHUP | POLLERR)) || close(device->fd) < 0;
}

/* The devices are polled after the listener, so that what was written or closed before a call is
 * seen first. */
bool kernel_serve(kernel_t *kernel, int timeout_ms, int other)
{
    struct pollfd fds[2 + DEVICES_MAX];
    fds[0] = (struct pollfd){other, POLLIN, 0};
    fds[1] = (struct pollfd){kernel->listener, POLLIN, 0};
    for (size_t i = 0; i < kernel->device_count; i++) {
        fds[2 + i] = (struct pollfd){kernel->devices[i].fd, POLLIN, 0};
    }
    if (poll(fds, 2 + kernel->device_count, timeout_ms) <= 0) {
        return false;
    }
    size_t kept = 0;
    for (size_t i = 0; i < kernel->device_count; i++) {
        if (drain(kernel, &kernel->devices[i], fds[2 + i].revents) && kept++ != i) {
            kernel->devices[kept - 1] = kernel->devices[i];
        }
    }
    kernel->device_count = kept;
    if (fds[1].revents & POLLIN) {
        calls_take(kernel);
    } else if (fds[1].revents) {
        close(kernel->listener); /* the last process under the filter has gone */
        kernel->listener = -1;
    }
    return fds[0].revents;
}
