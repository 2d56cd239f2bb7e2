/* The files that are not really there: the devices, what sysfs says of them, and what makes a
 * Raspberry Pi. */
#include "frontends/engines/exec/kernel.h"

#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define GPIO_MAJOR 4000 /* Linux gives out the real one at boot; no device has this number */
#define AS_TEXT(number) #number
#define TEXT_OF(number) AS_TEXT(number)
#define HOLDS(text) S_IFREG, text, sizeof(text) - 1
#define BLOCK_BYTES 4096
#define PI_MODEL "Raspberry Pi 5 Model B Rev 1.0"
#define PI_CORE(number)     \
    "processor\t: " #number \
    "\nBogoMIPS\t: 108.00\nCPU implementer\t: 0x41\nCPU architecture: 8\nCPU part\t: 0xd0b\n\n"

typedef struct {
    const char *pattern;
    mode_t type;         /* 0 if it may not be opened, because it leads to real pins */
    const char *content; /* or a link's target */
    size_t size;
    bool on_pi;
    device_kind_t device;
    unsigned major;
    bool of_sensor; /* it is there only if the script has put that part on the board */
} virtual_file_t;

/* The GPIO entries of /sys are for libgpiod: version 1 compares a chip's number with its `dev`, and version 2
 * follows `subsystem`. The Pi is a Pi 5, since on that model the libraries use the GPIO character device. */
/* clang-format off */
static const virtual_file_t files[] = {
    {"/dev/i2c-+([0-9])", S_IFCHR, .device = DEVICE_I2C, .major = 89},
    {"/dev/spidev+([0-9]).+([0-9])", S_IFCHR, .device = DEVICE_SPI, .major = 153},
    {"/dev/gpiochip+([0-9])", S_IFCHR, .device = DEVICE_GPIO_CHIP, .major = GPIO_MAJOR},
    {"/dev/@(mem|gpiomem*)"},
    {"/sys/class/gpio/@(export|gpio+([0-9])/*)"},
    {"/sys/bus/gpio/devices/gpiochip+([0-9])/dev", S_IFREG},
    {"/sys/dev/char/" TEXT_OF(GPIO_MAJOR) ":+([0-9])/subsystem", S_IFLNK, "/sys/bus/gpio", sizeof "/sys/bus/gpio" - 1},
    {"/sys?(/bus|/bus/gpio|/dev|/dev/char|/dev/char/" TEXT_OF(GPIO_MAJOR) ":+([0-9]))", S_IFDIR},
    {"/sys/bus/@(w1|iio)/devices?(/|/28-+([0-9a-f])|/iio:device+([0-9]))", S_IFDIR, .of_sensor = true},
    {"/sys/bus/w1/devices+(/)28-+([0-9a-f])/@(w1_slave|temperature)", S_IFREG, .of_sensor = true},
    {"/sys/bus/iio/devices+(/)iio:device+([0-9])/in_@(temp|humidityrelative)_input", S_IFREG, .of_sensor = true},
    {"/sys/module/spidev/parameters/bufsiz", HOLDS("4096\n")},
    {"/@(proc/device-tree|sys/firmware/devicetree/base)?(/system)", S_IFDIR, .on_pi = true},
    {"/@(proc/device-tree|sys/firmware/devicetree/base)/model", HOLDS(PI_MODEL "\0"), true},
    {"/@(proc/device-tree|sys/firmware/devicetree/base)/compatible", HOLDS("raspberrypi,5-model-b\0brcm,bcm2712\0"), true},
    {"/@(proc/device-tree|sys/firmware/devicetree/base)/system/linux,revision", HOLDS("\x00\xC0\x41\x70"), true},
    {"/proc/cpuinfo", HOLDS(PI_CORE(0) PI_CORE(1) PI_CORE(2) PI_CORE(3)
        "Hardware\t: BCM2835\nRevision\t: c04170\nSerial\t\t: 0000000000000000\nModel\t\t: " PI_MODEL "\n"), true},
};
/* clang-format on */

static bool has_sensor(const kernel_t *kernel, const virtual_file_t *file, const char *path)
{
    const part_t *part = NULL;
    if (file->type != S_IFDIR) {
        return *sensor_file(kernel, path).s;
    }
    const bool one_wire = strstr(path, "/w1/");
    return *sensor_folder(kernel, one_wire, 0, &part).s;
}

static const virtual_file_t *find_virtual(const kernel_t *kernel, const char *path)
{
    const bool may_be_virtual =
        strncmp(path, "/dev/", 5) == 0 || strncmp(path, "/sys", 4) == 0 || strncmp(path, "/proc/", 6) == 0;
    if (!may_be_virtual) {
        return NULL;
    }
    for (const virtual_file_t *it = files; it < files + COUNT_OF(files); it++) {
        const bool is_on_this_board = kernel->is_pi || !it->on_pi;
        if (is_on_this_board && fnmatch(it->pattern, path, FNM_EXTMATCH) == 0) {
            const bool exists = !it->of_sensor || has_sensor(kernel, it, path);
            return exists ? it : NULL;
        }
    }
    return NULL;
}

/* What follows a device's name: "0.1" of /dev/spidev0.1. */
static const char *node_of(const char *path)
{
    const char *node = path + strlen(path);
    while (strchr("0123456789.", node[-1])) {
        node--;
    }
    return node;
}

/* ---- Opening ---- */

static int64_t open_text(const kernel_t *kernel, const virtual_file_t *file, const char *path, int flags)
{
    words_t made_up = {""};
    if (file->of_sensor) {
        made_up = sensor_file(kernel, path);
    } else if (!file->content) { /* a GPIO chip's `dev`, which holds its major and minor numbers */
        const long chip = strtol(strpbrk(path, "0123456789"), NULL, 10);
        made_up = words("%d:%ld\n", GPIO_MAJOR, chip);
    }
    const char *content = file->content ? file->content : made_up.s;
    const size_t size = file->content ? file->size : strlen(made_up.s);
    const int fd = memfd_create("oledsim", MFD_CLOEXEC);
    const bool is_written = pwrite(fd, content, size, 0) >= 0;
    const int64_t result = is_written ? kernel_give(kernel, fd, flags, false) : -errno;
    close(fd);
    return result;
}

/* A folder gets a high descriptor, so that the filter stops the calls that list it. The descriptor is always
 * one for /dev, which stands in for a folder that is not there. */
static int64_t open_listing(kernel_t *kernel, listing_t listing, int flags)
{
    const int fd = open("/dev", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const int64_t result = fd < 0 ? PASS_ON : kernel_give(kernel, fd, flags, true);
    const bool is_high = result >= FIRST_DEVICE_FD && result < FIRST_DEVICE_FD + DEVICES_MAX;
    if (!is_high) {
        close(fd);
        return result;
    }
    const int64_t slot = result - FIRST_DEVICE_FD;
    if (kernel->listings[slot]) {
        close(kernel->listings[slot]);
    }
    kernel->listings[slot] = fd;
    kernel->listed[slot] = listing;
    return result;
}

/* A path that leads to a real device is looked up again by its true name, since a link may have any name. */
int64_t path_open(kernel_t *kernel, const char *path, int flags)
{
    char real[PATH_SIZE];
    struct stat status;
    device_t *device = NULL;
    const virtual_file_t *file = find_virtual(kernel, path);
    if (!file && stat(path, &status) == 0 && S_ISCHR(status.st_mode) && realpath(path, real)) {
        path = real;
        file = find_virtual(kernel, path);
    }
    if (!file) {
        const bool may_list = !(flags & O_PATH) && (flags & O_TMPFILE) != O_TMPFILE;
        return may_list && strcmp(path, "/dev") == 0 ? open_listing(kernel, LISTING_OF_DEV, flags) : PASS_ON;
    }
    if (file->of_sensor && file->type == S_IFDIR) {
        return open_listing(kernel, strstr(path, "/w1/") ? LISTING_OF_W1 : LISTING_OF_IIO, flags);
    }
    if (file->device) {
        return kernel_open_device(kernel, file->device, node_of(path), flags, &device);
    }
    if (file->type == S_IFREG) {
        return open_text(kernel, file, path, flags);
    }
    return file->type ? PASS_ON : -EACCES;
}

/* ---- Looking ---- */

int64_t path_access(const kernel_t *kernel, const char *path)
{
    const virtual_file_t *file = find_virtual(kernel, path);
    return file && file->type ? 0 : PASS_ON;
}

static mode_t permissions_of(const virtual_file_t *file)
{
    if (file->device) {
        return 0666;
    }
    return file->type == S_IFREG ? 0444 : 0555;
}

int64_t path_stat(kernel_t *kernel, const char *path, uint64_t buffer, bool extended)
{
    const virtual_file_t *file = find_virtual(kernel, path);
    if (!file || !file->type) {
        return PASS_ON;
    }
    const bool is_real_folder = file->type == S_IFDIR && access(path, F_OK) == 0;
    if (is_real_folder) {
        return PASS_ON;
    }
    const mode_t mode = file->type | permissions_of(file);
    const unsigned minor = file->device ? (unsigned)strtoul(node_of(path), NULL, 10) : 0;
    const struct stat64 for_stat = {.st_mode = mode,
                                    .st_nlink = 1,
                                    .st_rdev = makedev(file->major, minor),
                                    .st_size = (off64_t)file->size,
                                    .st_blksize = BLOCK_BYTES};
    const struct statx for_statx = {.stx_mask = STATX_BASIC_STATS,
                                    .stx_blksize = BLOCK_BYTES,
                                    .stx_nlink = 1,
                                    .stx_mode = (uint16_t)mode,
                                    .stx_size = file->size,
                                    .stx_rdev_major = file->major,
                                    .stx_rdev_minor = minor};
    const bool copied = extended ? copy_to_user(kernel, buffer, &for_statx, sizeof for_statx)
                                 : copy_to_user(kernel, buffer, &for_stat, sizeof for_stat);
    return copied ? 0 : -EFAULT;
}

int64_t path_read_link(kernel_t *kernel, const char *path, uint64_t buffer, uint64_t size)
{
    const virtual_file_t *file = find_virtual(kernel, path);
    if (!file || !file->type) {
        return PASS_ON;
    }
    if (file->type != S_IFLNK) {
        return -EINVAL;
    }
    const size_t length = (size_t)MIN(size, file->size);
    return copy_to_user(kernel, buffer, file->content, length) ? (int64_t)length : -EFAULT;
}

static int64_t list_sensors(kernel_t *kernel, listing_t listing, uint64_t buffer, uint64_t size)
{
    enum { ENTRY = 40 };
    const part_t *part = NULL;
    uint64_t length = 0;
    for (; length + ENTRY <= size; length += ENTRY) {
        const words_t name = sensor_folder(kernel, listing == LISTING_OF_W1, length / ENTRY, &part);
        if (!*name.s) {
            break;
        }
        struct dirent64 entry = {.d_ino = 1, .d_reclen = ENTRY, .d_type = DT_DIR};
        snprintf(entry.d_name, sizeof entry.d_name, "%s", name.s);
        if (!copy_to_user(kernel, buffer + length, &entry, ENTRY)) {
            return -EFAULT;
        }
    }
    return (int64_t)length;
}

/* The real /dev, with a Raspberry Pi's devices added at its start. A device of any other number opens too,
 * but is not listed. */
static int64_t list_dev(kernel_t *kernel, int ours, uint64_t buffer, uint64_t size)
{
    enum { ENTRY = 32, ROOM = 1 << 14 };
    static const char *const names[] = {"gpiochip0", "i2c-1", "spidev0.0", "spidev0.1"};
    char entries[ROOM] = "";
    size_t length = 0;
    const bool is_at_start = lseek(ours, 0, SEEK_CUR) == 0;
    for (size_t i = 0; is_at_start && i < COUNT_OF(names); i++) {
        struct dirent64 entry = {.d_ino = 1, .d_reclen = ENTRY, .d_type = DT_CHR};
        snprintf(entry.d_name, sizeof entry.d_name, "%s", names[i]);
        if (faccessat(ours, names[i], F_OK, 0) < 0) {
            length = (size_t)((char *)mempcpy(entries + length, &entry, ENTRY) - entries);
        }
    }
    const ssize_t count = getdents64(ours, entries + length, (size_t)MIN(size, ROOM) - length);
    if (count < 0) {
        return -errno;
    }
    return copy_to_user(kernel, buffer, entries, length + (size_t)count) ? (int64_t)length + count : -EFAULT;
}

/* The program may have closed the descriptor that open_listing() gave it, and used the number again. */
static bool still_leads_to_dev(const kernel_t *kernel, uint64_t fd)
{
    char target[8] = "";
    const words_t link = words("/proc/%d/fd/%d", (int)kernel->caller, (int)fd);
    return readlink(link.s, target, sizeof target - 1) >= 0 && strcmp(target, "/dev") == 0;
}

int64_t path_list(kernel_t *kernel, uint64_t fd, uint64_t buffer, uint64_t size)
{
    const uint32_t slot = ((uint32_t)fd - FIRST_DEVICE_FD) % DEVICES_MAX;
    const int ours = kernel->listings[slot];
    if (!ours || size < 2 * sizeof(struct dirent64) || !still_leads_to_dev(kernel, fd)) {
        return PASS_ON;
    }
    if (kernel->listed[slot] == LISTING_OF_DEV) {
        return list_dev(kernel, ours, buffer, size);
    }
    /* The first call gets all the sensors. The folder's offset counts the calls. */
    const bool is_first_call = lseek(ours, 1, SEEK_CUR) == 1;
    return is_first_call ? list_sensors(kernel, kernel->listed[slot], buffer, size) : 0;
}
