/* The kernel that a program under `oledsim exec` sees.
 *
 * A seccomp filter (filter.c) stops each system call that may concern a device, and hands it to this process
 * (calls.c). So it works alike for dynamic, static and Go programs. Paths are looked up among the virtual
 * ones (paths.c), and a driver for each kind of device answers as Linux's does.
 *
 * An open device is one end of a socket, so dup(), fork(), poll() and close() need no help. It gets a high
 * descriptor, since a filter can pick those out and leave all other reading and writing at full speed. */
#ifndef FRONTENDS_ENGINES_EXEC_KERNEL_H
#define FRONTENDS_ENGINES_EXEC_KERNEL_H

#include "frontends/engines/board/engine.h"

#include <errno.h>
#include <linux/types.h>
#include <sys/types.h>

enum {
    DEVICES_MAX = 256,
    FIRST_DEVICE_FD = 768,
    REQUEST_LINES = 64,
    CHIP_LINES = 512,
    SPI_NODES = 16,
    NODE_SIZE = 16
};

typedef enum { DEVICE_NONE, DEVICE_I2C, DEVICE_SPI, DEVICE_GPIO_CHIP, DEVICE_GPIO_LINES } device_kind_t;
typedef enum { CALL_READ, CALL_WRITE, CALL_IOCTL } call_kind_t;

typedef struct {
    call_kind_t kind;
    uint64_t request;  /* an ioctl's request, or the byte count of a read or write */
    uint64_t argument; /* an ioctl's argument, or the buffer of a read or write */
} call_t;

typedef struct {
    line_t line;
    uint32_t offset; /* its number on its GPIO chip */
    uint32_t event_count;
    uint64_t flags; /* GPIO_V2_LINE_FLAG_* */
} held_line_t;

typedef struct {
    int fd;      /* our end of the socket */
    ino_t inode; /* of the program's end */
    device_kind_t kind;
    int access;           /* O_RDONLY, O_WRONLY or O_RDWR */
    char node[NODE_SIZE]; /* what follows the device's name: "0.1" of spidev0.1 */

    uint16_t address; /* I2C */
    bool ten_bit;

    held_line_t lines[REQUEST_LINES]; /* GPIO */
    unsigned line_count;
    bool has_v1_events;
    uint32_t event_count;
} device_t;

typedef struct {
    char node[NODE_SIZE];
    uint32_t mode, hertz;
    uint8_t word_bits;
} spi_settings_t;

typedef enum { LISTING_OF_DEV, LISTING_OF_W1, LISTING_OF_IIO } listing_t;

typedef struct {
    board_t *board;
    const options_t *options;
    bool is_pi;
    bool unplugged; /* the run is over */
    double zero;    /* when the run began, on the wall clock */
    ps_t now;

    int listener;
    pid_t caller;
    uint64_t call_id;
    const uint8_t *raw; /* the bytes of a write that came through the socket itself */
    device_t devices[DEVICES_MAX];
    size_t device_count;
    int listings[DEVICES_MAX];     /* for each high descriptor that is a folder, our own copy; or 0 */
    listing_t listed[DEVICES_MAX]; /* which folder that is */

    i2c_master_t i2c;
    spi_settings_t spi[SPI_NODES];
    long home_chip; /* the GPIO chip whose lines are named by number alone; or -1 */
    char line_names[LINES_MAX - CHIP_LINES][NODE_SIZE + 8];
} kernel_t;

/* ---- kernel.c ---- */

/* Serves the calls that come within the timeout. Returns true, at once, if the descriptor `other` becomes
 * readable. */
bool kernel_serve(kernel_t *kernel, int timeout_ms, int other);

/* Returns the program's new descriptor, or minus an errno. */
int64_t kernel_open_device(kernel_t *kernel, device_kind_t kind, const char *node, int flags,
                           device_t **device);
int64_t kernel_drive(kernel_t *kernel, device_t *device, const call_t *call);

/* ---- caller.c ---- */

/* Gives the program a copy of our descriptor. Returns its number there, or minus an errno. */
int64_t kernel_give(const kernel_t *kernel, int fd, int flags, bool high);

/* The device behind one of the caller's descriptors; NULL if it is not one of ours. */
device_t *kernel_device(kernel_t *kernel, uint64_t fd);

bool copy_from_user(kernel_t *kernel, void *to, uint64_t address, size_t size);
bool copy_to_user(kernel_t *kernel, uint64_t address, const void *from, size_t size);

/* ---- calls.c and paths.c ---- */

/* The result for a call that does not concern us. The real kernel then carries it out. */
#define PASS_ON INT64_MIN

void calls_take(kernel_t *kernel);
int64_t calls_answer(kernel_t *kernel, int number, const __u64 arguments[6]);

int64_t path_open(kernel_t *kernel, const char *path, int flags);
int64_t path_access(const kernel_t *kernel, const char *path);
int64_t path_stat(kernel_t *kernel, const char *path, uint64_t buffer, bool extended);
int64_t path_read_link(kernel_t *kernel, const char *path, uint64_t buffer, uint64_t size);
int64_t path_list(kernel_t *kernel, uint64_t fd, uint64_t buffer, uint64_t size);

/* ---- sensors.c. Each gives no text if there is no such sensor. ---- */

words_t sensor_folder(const kernel_t *kernel, bool one_wire, size_t index, const part_t **found);
words_t sensor_file(const kernel_t *kernel, const char *path);

/* ---- lines.c ---- */

/* NO_LINE if there are too many. */
line_t line_by_name(kernel_t *kernel, const char *name);
line_t line_of_chip(kernel_t *kernel, const char *node, uint32_t offset, bool claim);
line_t lines_find(void *context, span_t name);
words_t lines_name(void *context, line_t line);

/* ---- The drivers. Each returns the call's result, or minus an errno. ---- */

typedef int64_t driver_t(kernel_t *kernel, device_t *device, const call_t *call);
driver_t i2c_driver, spi_driver, gpio_chip_driver, gpio_lines_driver;

void spi_open(kernel_t *kernel, const device_t *device);

void gpio_input_changed(void *context, line_t line);

#endif
