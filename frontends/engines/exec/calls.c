/* Takes one stopped system call, and answers it or lets it go on. */
#include "frontends/engines/exec/filter.h"
#include "frontends/engines/exec/kernel.h"

#include <fcntl.h>
#include <glob.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

enum { PAGE = 4096, FIRST_COPY = 256, PIECES_MAX = 1024 };

/* ---- Paths ---- */

/* No copy crosses the end of a page, since the next page may not be mapped. The copies start small and grow,
 * since most paths are short. */
static bool copy_text(kernel_t *kernel, char text[PATH_SIZE], uint64_t address)
{
    for (size_t done = 0, size = 0; done < PATH_SIZE; done += size) {
        const size_t left_in_page = PAGE - (size_t)((address + done) % PAGE);
        const size_t most = MIN(left_in_page, PATH_SIZE - done);
        size = MIN(most, FIRST_COPY + done);
        if (!copy_from_user(kernel, text + done, address + done, size)) {
            return false;
        }
        if (memchr(text + done, '\0', size)) {
            return true;
        }
    }
    errno = ENAMETOOLONG;
    return false;
}

/* The length of the path up to its last slash. */
static size_t parent_length(const char *path, size_t length)
{
    while (length > 0) {
        length--;
        if (path[length] == '/') {
            break;
        }
    }
    return length;
}

/* The result has no `.`, `..` or doubled slashes. */
static void make_absolute(const kernel_t *kernel, char path[2 * PATH_SIZE], int folder, const char *given)
{
    const words_t link = folder == AT_FDCWD ? words("/proc/%d/cwd", (int)kernel->caller)
                                            : words("/proc/%d/fd/%d", (int)kernel->caller, folder);
    const ssize_t start = *given == '/' ? 0 : readlink(link.s, path, PATH_SIZE - 2);
    size_t length = start > 1 ? (size_t)start : 0;
    const char *at = given + strspn(given, "/");
    while (*at) {
        const span_t part = {at, strcspn(at, "/")};
        if (span_is(part, "..")) {
            length = parent_length(path, length);
        } else if (!span_is(part, ".")) {
            path[length++] = '/';
            length = (size_t)((char *)mempcpy(path + length, at, part.length) - path);
        }
        at += part.length;
        at += strspn(at, "/");
    }
    path[length] = '\0';
}

static bool has_real_devices(void)
{
    glob_t found;
    const bool any = glob("/dev/{i2c-,spidev,gpio}*", GLOB_BRACE | GLOB_NOSORT, NULL, &found) == 0;
    globfree(&found);
    return any;
}

static int64_t take_path(kernel_t *kernel, const system_call_t *call, const __u64 *all)
{
    const __u64 *arguments = call->has_folder ? all + 1 : all; /* from the path onward */
    char given[PATH_SIZE];
    char path[2 * PATH_SIZE];
    uint64_t flags = call->does == DOES_OPEN ? arguments[1] : 0;
    if (!copy_text(kernel, given, arguments[0])) {
        /* A process may hide its memory, and so the path. It may then open files only if this machine has no
         * real bus that it could reach. */
        const bool is_hidden = errno == EPERM;
        const bool opens = call->does <= DOES_CREATE;
        return is_hidden && opens && has_real_devices() ? -EACCES : PASS_ON;
    }
    if (!*given) {
        return PASS_ON;
    }
    /* openat2() takes a struct open_how, whose first field is the flags. */
    if (call->does == DOES_OPEN_HOW && !copy_from_user(kernel, &flags, arguments[1], sizeof flags)) {
        return PASS_ON;
    }
    make_absolute(kernel, path, call->has_folder ? (int)all[0] : AT_FDCWD, given);
    switch (call->does) {
    case DOES_ACCESS: return path_access(kernel, path);
    case DOES_STAT: return path_stat(kernel, path, arguments[1], false);
    case DOES_STATX: return path_stat(kernel, path, arguments[3], true);
    case DOES_READ_LINK: return path_read_link(kernel, path, arguments[1], arguments[2]);
    default: return path_open(kernel, path, (int)flags);
    }
}

/* ---- Descriptors ---- */

/* readv() and writev(). Linux's drivers for these devices have no write_iter, so it makes a separate transfer
 * of each piece. */
static int64_t take_pieces(kernel_t *kernel, device_t *device, call_kind_t kind, uint64_t address,
                           uint64_t count)
{
    struct iovec pieces[PIECES_MAX];
    int64_t total = 0;
    if (count > PIECES_MAX) {
        return -EINVAL;
    }
    if (!copy_from_user(kernel, pieces, address, (size_t)count * sizeof *pieces)) {
        return -EFAULT;
    }
    for (const struct iovec *it = pieces; it < pieces + count; it++) {
        if (it->iov_len == 0) {
            continue;
        }
        const int64_t result =
            kernel_drive(kernel, device, &(call_t){kind, it->iov_len, (uintptr_t)it->iov_base});
        if (result < (int64_t)it->iov_len) {
            const bool failed_at_once = result < 0 && total == 0;
            return failed_at_once ? result : total + MAX(result, 0);
        }
        total += result;
    }
    return total;
}

/* A copy needs a high descriptor too. Only a process's first thread can be asked for the original. */
static int64_t duplicate(const kernel_t *kernel, uint64_t fd, int flags)
{
    const int process = (int)syscall(SYS_pidfd_open, kernel->caller, 0);
    const int original = (int)syscall(SYS_pidfd_getfd, process, (int)fd, 0);
    const int64_t result = original < 0 ? PASS_ON : kernel_give(kernel, original, flags, true);
    close(original);
    close(process);
    return result;
}

/* Of fcntl()'s commands, only those that copy a descriptor concern us. */
static int64_t take_fcntl(const kernel_t *kernel, const __u64 *arguments)
{
    const int command = (int)arguments[1];
    const int lowest_fd = (int)arguments[2];
    const bool copies = command == F_DUPFD || command == F_DUPFD_CLOEXEC;
    if (!copies || lowest_fd > FIRST_DEVICE_FD) {
        return PASS_ON;
    }
    return duplicate(kernel, arguments[0], command == F_DUPFD ? 0 : O_CLOEXEC);
}

static int64_t take_descriptor(kernel_t *kernel, system_call_kind_t does, const __u64 *arguments)
{
    device_t *device = kernel_device(kernel, arguments[0]);
    if (!device) {
        return does == DOES_LIST ? path_list(kernel, arguments[0], arguments[1], arguments[2]) : PASS_ON;
    }
    const bool reads = does == DOES_READ || does == DOES_READ_PIECES;
    const bool is_gpio = device->kind >= DEVICE_GPIO_CHIP;
    if (reads && is_gpio) {
        return PASS_ON; /* GPIO events wait in the socket, so the real kernel can read them */
    }
    const call_kind_t kind = reads ? CALL_READ : CALL_WRITE;
    switch (does) {
    case DOES_IOCTL:
        return kernel_drive(kernel, device, &(call_t){CALL_IOCTL, (uint32_t)arguments[1], arguments[2]});
    case DOES_READ:
    case DOES_WRITE: return kernel_drive(kernel, device, &(call_t){kind, arguments[2], arguments[1]});
    case DOES_READ_PIECES:
    case DOES_WRITE_PIECES: return take_pieces(kernel, device, kind, arguments[1], arguments[2]);
    case DOES_DUPLICATE: return duplicate(kernel, arguments[0], 0);
    case DOES_CONTROL: return take_fcntl(kernel, arguments);
    default: return PASS_ON;
    }
}

int64_t calls_answer(kernel_t *kernel, int number, const __u64 arguments[6])
{
    const system_call_t *call = system_call(number);
    const bool names_path = call->does < DOES_READ;
    return names_path ? take_path(kernel, call, arguments) : take_descriptor(kernel, call->does, arguments);
}

void calls_take(kernel_t *kernel)
{
    struct seccomp_notif notice = {0};
    if (ioctl(kernel->listener, SECCOMP_IOCTL_NOTIF_RECV, &notice) < 0) {
        return;
    }
    kernel->caller = (pid_t)notice.pid;
    kernel->call_id = notice.id;
    const int64_t result = calls_answer(kernel, notice.data.nr, notice.data.args);
    struct seccomp_notif_resp response = {.id = notice.id};
    if (result == PASS_ON) {
        response.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
    } else if (result < 0) {
        response.error = (int32_t)result;
    } else {
        response.val = result;
    }
    ioctl(kernel->listener, SECCOMP_IOCTL_NOTIF_SEND, &response);
}
