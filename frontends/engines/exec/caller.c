/* The memory and the descriptors of the process whose call is being served. */
#include "frontends/engines/exec/kernel.h"

#include <fcntl.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/uio.h>

/* ---- Memory ---- */

static struct iovec remote(uint64_t address, size_t size)
{
    return (struct iovec){(void *)(uintptr_t)address, size}; /* NOLINT(performance-no-int-to-ptr): not ours */
}

bool copy_from_user(kernel_t *kernel, void *to, uint64_t address, size_t size)
{
    const struct iovec theirs = remote(address, size);
    if (kernel->raw) {
        memcpy(to, kernel->raw, size);
        return true;
    }
    const struct iovec ours = {to, size};
    return size == 0 || process_vm_readv(kernel->caller, &ours, 1, &theirs, 1, 0) == (ssize_t)size;
}

bool copy_to_user(kernel_t *kernel, uint64_t address, const void *from, size_t size)
{
    const struct iovec ours = remote((uintptr_t)from, size);
    const struct iovec theirs = remote(address, size);
    return size == 0 || process_vm_writev(kernel->caller, &ours, 1, &theirs, 1, 0) == (ssize_t)size;
}

/* ---- Descriptors ---- */

static words_t callers_fd(const kernel_t *kernel, uint64_t fd)
{
    return words("/proc/%d/fd/%d", (int)kernel->caller, (int)fd);
}

/* Gives the first high descriptor that the caller has free. Returns its number, or -1. */
static int give_high(const kernel_t *kernel, struct seccomp_notif_addfd request)
{
    struct stat status;
    request.flags = SECCOMP_ADDFD_FLAG_SETFD;
    for (uint32_t number = FIRST_DEVICE_FD; number < FIRST_DEVICE_FD + DEVICES_MAX; number++) {
        const bool is_taken = lstat(callers_fd(kernel, number).s, &status) == 0;
        if (!is_taken) {
            request.newfd = number;
            return ioctl(kernel->listener, SECCOMP_IOCTL_NOTIF_ADDFD, &request);
        }
    }
    return -1;
}

/* If the program's limit on descriptors allows no high one, it gets the lowest that is free. */
int64_t kernel_give(const kernel_t *kernel, int fd, int flags, bool high)
{
    struct seccomp_notif_addfd request = {
        .id = kernel->call_id, .srcfd = (uint32_t)fd, .newfd_flags = (uint32_t)flags & O_CLOEXEC};
    int given = high ? give_high(kernel, request) : -1;
    if (given < 0) {
        given = ioctl(kernel->listener, SECCOMP_IOCTL_NOTIF_ADDFD, &request);
    }
    return given < 0 ? -errno : given;
}

device_t *kernel_device(kernel_t *kernel, uint64_t fd)
{
    struct stat status;
    const bool is_socket = stat(callers_fd(kernel, fd).s, &status) == 0 && S_ISSOCK(status.st_mode);
    if (!is_socket) {
        return NULL;
    }
    for (device_t *it = kernel->devices; it < kernel->devices + kernel->device_count; it++) {
        if (it->inode == status.st_ino) {
            return it;
        }
    }
    return NULL;
}
