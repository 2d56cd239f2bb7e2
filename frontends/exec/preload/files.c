/* The calls that name or use a device. */
#undef _FORTIFY_SOURCE /* whose inline wrappers would stand where ours must */
#include "frontends/exec/preload/client.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* glibc names its parameters in its own way, and its fortified entry points are reserved words. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,bugprone-reserved-identifier) */

int __open_2(const char *path, int flags);
int __open64_2(const char *path, int flags);
int __openat_2(int folder, const char *path, int flags);
int __openat64_2(int folder, const char *path, int flags);
ssize_t __read_chk(int fd, void *buffer, size_t count, size_t room);

static any_function_t *next_openat64, *next_fopen64, *next_read, *next___read_chk, *next_write, *next_ioctl;
static any_function_t *next_faccessat, *next_fstatat, *next_fstatat64, *next_statx, *next_realpath;

#define NULL_DEVICE "1:3"

/* ---- Names ---- */

typedef struct {
    device_kind_t kind;
    bool forbidden;
    char node[16];
} target_t;

static target_t by_name(const char *name)
{
    static const struct {
        const char *prefix;
        device_kind_t kind;
    } devices[] = {{"i2c-", DEVICE_I2C}, {"spidev", DEVICE_SPI}, {"gpiochip", DEVICE_GPIO_CHIP}};
    /* Through these a program could reach real pins. */
    target_t target = {DEVICE_NONE,
                       strncmp(name, "gpiomem", strlen("gpiomem")) == 0 || strcmp(name, "mem") == 0};
    for (size_t i = 0; i < sizeof devices / sizeof *devices; i++) {
        const size_t length = strlen(devices[i].prefix);
        if (strncmp(name, devices[i].prefix, length) == 0 && name[length] &&
            !name[length + strspn(name + length, "0123456789.")]) {
            target.kind = devices[i].kind;
            memcpy(target.node, name + length, strnlen(name + length, sizeof target.node - 1));
        }
    }
    return target;
}

static bool is_in_dev(int folder, const char *path, const char *name)
{
    char parent[PATH_MAX];
    struct stat dev;
    struct stat its;
    snprintf(parent, sizeof parent, "%.*s.", (int)(name - path), path);
    return NEXT(fstatat)(AT_FDCWD, "/dev", &dev, 0) == 0 && NEXT(fstatat)(folder, parent, &its, 0) == 0 &&
           dev.st_dev == its.st_dev && dev.st_ino == its.st_ino;
}

/* A real device may go by any name, through a link. O_PATH finds the true one without opening it. */
static target_t behind_links(int folder, const char *path)
{
    char link[32];
    char real[PATH_MAX] = "/";
    struct stat status;
    if (NEXT(fstatat)(folder, path, &status, 0) == 0 && S_ISCHR(status.st_mode)) {
        const int fd = NEXT(openat64)(folder, path, O_PATH | O_CLOEXEC);
        snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
        if (readlink(link, real, sizeof real - 1) < 0 || *real != '/') {
            *real = '/';
        }
        close(fd);
    }
    return by_name(strrchr(real, '/') + 1);
}

static target_t target_of(int folder, const char *path, bool follow)
{
    const int before = errno;
    const char *slash = path ? strrchr(path, '/') : NULL;
    const char *name = slash ? slash + 1 : path;
    target_t target = path ? by_name(name) : (target_t){DEVICE_NONE};
    if (!(target.kind || target.forbidden) || !is_in_dev(folder, path, name)) {
        target = follow && path ? behind_links(folder, path) : (target_t){DEVICE_NONE};
    }
    errno = before;
    return target;
}

/* libgpiod 1 asks sysfs for a chip's device number, and compares it with that of the node. */
static bool is_chip_number(const char *path)
{
    return path && fnmatch("/sys/bus/gpio/devices/gpiochip*/dev", path, FNM_PATHNAME) == 0;
}

static int open_chip_number(void)
{
    const int fd = memfd_create("dev", MFD_CLOEXEC);
    return pwrite(fd, NULL_DEVICE "\n", strlen(NULL_DEVICE "\n"), 0) < 0 ? -1 : fd;
}

/* ---- Opening ---- */

static int open_target(target_t target, int flags)
{
    errno = EACCES;
    return target.forbidden ? -1 : client_open(target.kind, target.node, flags);
}

static int open_at(int folder, const char *path, int flags, mode_t mode)
{
    const target_t target = target_of(folder, path, true);
    if (is_chip_number(path)) {
        return open_chip_number();
    }
    return target.kind || target.forbidden ? open_target(target, flags)
                                           : NEXT(openat64)(folder, path, flags, mode);
}

static mode_t mode_of(int flags, va_list more)
{
    return flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(more, mode_t) : 0;
}

#define OPEN_BODY(folder)                          \
    {                                              \
        va_list more;                              \
        va_start(more, flags);                     \
        const mode_t mode = mode_of(flags, more);  \
        va_end(more);                              \
        return open_at(folder, path, flags, mode); \
    }

/* clang-format off */
EXPORT int open(const char *path, int flags, ...) OPEN_BODY(AT_FDCWD)
EXPORT int open64(const char *path, int flags, ...) OPEN_BODY(AT_FDCWD)
EXPORT int openat(int folder, const char *path, int flags, ...) OPEN_BODY(folder)
EXPORT int openat64(int folder, const char *path, int flags, ...) OPEN_BODY(folder)
EXPORT int __open_2(const char *path, int flags) { return open_at(AT_FDCWD, path, flags, 0); }
EXPORT int __open64_2(const char *path, int flags) { return open_at(AT_FDCWD, path, flags, 0); }
EXPORT int __openat_2(int folder, const char *path, int flags) { return open_at(folder, path, flags, 0); }
EXPORT int __openat64_2(int folder, const char *path, int flags) { return open_at(folder, path, flags, 0); }
EXPORT int creat(const char *path, mode_t mode) { return open_at(AT_FDCWD, path, O_CREAT | O_WRONLY | O_TRUNC, mode); }
EXPORT int creat64(const char *path, mode_t mode) { return creat(path, mode); }
EXPORT FILE *fopen(const char *path, const char *mode) { return fopen64(path, mode); }
/* clang-format on */

EXPORT FILE *fopen64(const char *path, const char *mode)
{
    const target_t target = target_of(AT_FDCWD, path, true);
    if (!target.kind && !target.forbidden) {
        return NEXT(fopen64)(path, mode);
    }
    const int fd = open_target(target, strchr(mode, 'e') ? O_CLOEXEC : 0);
    return fd < 0 ? NULL : fdopen(fd, mode);
}

/* ---- Using ---- */

EXPORT ssize_t read(int fd, void *buffer, size_t count)
{
    return client_owns(fd) ? client_call(fd, CALL_READ, count, buffer) : NEXT(read)(fd, buffer, count);
}

EXPORT ssize_t __read_chk(int fd, void *buffer, size_t count, size_t room)
{
    return count <= room ? read(fd, buffer, count) : NEXT(__read_chk)(fd, buffer, count, room);
}

EXPORT ssize_t write(int fd, const void *buffer, size_t count)
{
    return client_owns(fd) ? client_call(fd, CALL_WRITE, count, buffer) : NEXT(write)(fd, buffer, count);
}

EXPORT int ioctl(int fd, unsigned long request, ...)
{
    va_list more;
    va_start(more, request);
    void *argument = va_arg(more, void *);
    va_end(more);
    const bool generic = request == FIOCLEX || request == FIONCLEX || request == FIONBIO;
    return !generic && client_owns(fd) ? (int)client_call(fd, CALL_IOCTL, (uint32_t)request, argument)
                                       : NEXT(ioctl)(fd, request, argument);
}

/* ---- Looking. To a program that checks first, each device is there, in the likeness of /dev/null. ---- */

static const char *likeness(int folder, const char *path)
{
    return target_of(folder, path, false).kind || is_chip_number(path) ? "/dev/null" : path;
}

/* clang-format off */
EXPORT int faccessat(int folder, const char *path, int mode, int flags) { return NEXT(faccessat)(folder, likeness(folder, path), mode, flags); }
EXPORT int fstatat(int folder, const char *path, struct stat *to, int flags) { return NEXT(fstatat)(folder, likeness(folder, path), to, flags); }
EXPORT int fstatat64(int folder, const char *path, struct stat64 *to, int flags) { return NEXT(fstatat64)(folder, likeness(folder, path), to, flags); }
EXPORT int statx(int folder, const char *path, int flags, unsigned mask, struct statx *to) { return NEXT(statx)(folder, likeness(folder, path), flags, mask, to); }
EXPORT int access(const char *path, int mode) { return faccessat(AT_FDCWD, path, mode, 0); }
EXPORT int stat(const char *path, struct stat *to) { return fstatat(AT_FDCWD, path, to, 0); }
EXPORT int stat64(const char *path, struct stat64 *to) { return fstatat64(AT_FDCWD, path, to, 0); }
EXPORT int lstat(const char *path, struct stat *to) { return fstatat(AT_FDCWD, path, to, AT_SYMLINK_NOFOLLOW); }
EXPORT int lstat64(const char *path, struct stat64 *to) { return fstatat64(AT_FDCWD, path, to, AT_SYMLINK_NOFOLLOW); }
/* clang-format on */

/* libgpiod 2 asks sysfs whether the device that it has been shown, here /dev/null, is a GPIO chip. */
EXPORT char *realpath(const char *path, char *resolved)
{
    static const char answer[] = "/sys/bus/gpio";
    if (path && strcmp(path, "/sys/dev/char/" NULL_DEVICE "/subsystem") == 0) {
        return resolved ? memcpy(resolved, answer, sizeof answer) : strdup(answer);
    }
    return NEXT(realpath)(path, resolved);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name,bugprone-reserved-identifier) */
