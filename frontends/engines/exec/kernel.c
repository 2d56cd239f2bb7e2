/* Open devices, and the loop that serves their calls. */
#include "frontends/engines/exec/kernel.h"

#include "sim/platform/clock.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

/* A shorter sleep would take several times as long as was asked, so bus time adds up until it reaches this.
 */
#define SHORTEST_SLEEP (200 * MICROSECOND)

enum { RAW_MAX = 1 << 16 };

int64_t kernel_open_device(kernel_t *kernel, device_kind_t kind, const char *node, int flags,
                           device_t **device)
{
    int ends[2];
    struct stat status;
    if (kernel->unplugged) {
        return -ENODEV;
    }
    if (kernel->device_count == DEVICES_MAX ||
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0) {
        return -EMFILE;
    }
    fstat(ends[1], &status);
    const int64_t fd = kernel_give(kernel, ends[1], flags, true);
    close(ends[1]);
    if (kind != DEVICE_GPIO_LINES && kind != DEVICE_GPIO_CHIP) {
        shutdown(ends[0], SHUT_WR); /* a read through a low descriptor ends, rather than hangs */
    }
    *device = &kernel->devices[kernel->device_count++];
    **device = (device_t){.fd = ends[0], .inode = status.st_ino, .kind = kind, .access = flags & O_ACCMODE};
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
    const int wrong_access = call->kind == CALL_WRITE ? O_RDONLY : O_WRONLY;
    if (is_bus && call->kind != CALL_IOCTL && device->access == wrong_access) {
        return -EBADF;
    }
    kernel->now = MAX(kernel->now + MICROSECOND, wall);
    const int64_t result = drivers[device->kind](kernel, device, call);
    if (kernel->now - wall > SHORTEST_SLEEP) {
        sleep_until(kernel->zero + seconds(kernel->now));
    }
    return result;
}

/* Takes what was written through a low descriptor, which the filter does not stop. A shell's redirection
 * writes that way. Returns false once the device is closed. */
static bool drain(kernel_t *kernel, device_t *device, short events)
{
    static uint8_t bytes[RAW_MAX];
    while (events & POLLIN) {
        const ssize_t count = recv(device->fd, bytes, sizeof bytes, MSG_DONTWAIT);
        if (count <= 0) {
            break;
        }
        kernel->raw = bytes;
        kernel_drive(kernel, device, &(call_t){CALL_WRITE, (uint64_t)count});
        kernel->raw = NULL;
    }
    if (events & (POLLHUP | POLLERR)) {
        return close(device->fd) < 0;
    }
    return true;
}

/* The devices are polled after the listener, so that what was written or closed before a call is
 * seen first. */
bool kernel_serve(kernel_t *kernel, int timeout_ms, int other)
{
    enum { OTHER, LISTENER, FIRST_DEVICE };
    struct pollfd fds[FIRST_DEVICE + DEVICES_MAX];
    fds[OTHER] = (struct pollfd){other, POLLIN, 0};
    fds[LISTENER] = (struct pollfd){kernel->listener, POLLIN, 0};
    for (size_t i = 0; i < kernel->device_count; i++) {
        fds[FIRST_DEVICE + i] = (struct pollfd){kernel->devices[i].fd, POLLIN, 0};
    }
    if (poll(fds, FIRST_DEVICE + kernel->device_count, timeout_ms) <= 0) {
        return false;
    }
    size_t kept = 0;
    for (size_t i = 0; i < kernel->device_count; i++) {
        const bool is_open = drain(kernel, &kernel->devices[i], fds[FIRST_DEVICE + i].revents);
        if (!is_open) {
            continue;
        }
        if (kept != i) {
            kernel->devices[kept] = kernel->devices[i];
        }
        kept++;
    }
    kernel->device_count = kept;
    if (fds[LISTENER].revents & POLLIN) {
        calls_take(kernel);
    } else if (fds[LISTENER].revents) {
        close(kernel->listener); /* the last process under the filter has gone */
        kernel->listener = -1;
    }
    return fds[OTHER].revents;
}
