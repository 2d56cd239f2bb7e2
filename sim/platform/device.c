#include "sim/platform/device.h"

#include "core/base/units.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/magic.h>
#include <sys/inotify.h>
#include <sys/vfs.h>
#endif

bool serial_configure(int fd, unsigned baud)
{
    static const struct {
        unsigned baud;
        speed_t speed;
    } speeds[] = {
        {0, B115200},      {9600, B9600},     {19200, B19200},   {38400, B38400},     {57600, B57600},
        {115200, B115200}, {230400, B230400},
#ifdef B2000000
        {460800, B460800}, {500000, B500000}, {921600, B921600}, {1000000, B1000000}, {2000000, B2000000},
#endif
    };
    struct termios settings;
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        if (speeds[i].baud == baud && tcgetattr(fd, &settings) == 0) {
            cfmakeraw(&settings);
            settings.c_cflag |= CLOCAL | CREAD;
            return cfsetspeed(&settings, speeds[i].speed) == 0 && tcsetattr(fd, TCSANOW, &settings) == 0;
        }
    }
    return false;
}

unsigned terminal_columns(int fd)
{
    struct winsize size = {0};
    ioctl(fd, TIOCGWINSZ, &size);
    return size.ws_col;
}

int temporary_file_open(char *pattern)
{
    return mkostemp(pattern, O_CLOEXEC);
}

#ifdef __linux__

int save_news_open(void)
{
    return inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
}

/* A Windows drive under WSL sends no events, and nor do network drives, so only a disk that is known is
 * trusted. */
bool save_news_add(int news, const char *folder)
{
    struct statfs drive;
    const uint32_t type = statfs(folder, &drive) == 0 ? (uint32_t)drive.f_type : 0;
    const bool is_local = type == EXT4_SUPER_MAGIC || type == XFS_SUPER_MAGIC || type == BTRFS_SUPER_MAGIC ||
                          type == TMPFS_MAGIC || type == OVERLAYFS_SUPER_MAGIC;
    return is_local && inotify_add_watch(news, folder, IN_CLOSE_WRITE | IN_MOVED_TO) >= 0;
}

void save_news_clear(int news)
{
    char events[4096];
    while (read(news, events, sizeof events) > 0) {
    }
}

#endif
