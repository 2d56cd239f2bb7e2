#include "oledsim/linux.h"

#include "oledsim/os.h"

#include <stdarg.h>
#include <string.h>

enum { FILES_MAX = 32, FIRST_FD = 3, BCM2835_FD = 1000, SPI_IOC_MESSAGE_0 = SPI_IOC_MESSAGE(0) };

/* A control byte is Co and D/C#, and then six zeros. */
enum { USUAL_ADDRESS = 0x3C, CONTROL_FOR_DATA = 0x40, CONTROL_ZEROS = 0x3F };

/* An ioctl's request has the size of its argument in these bits. */
enum { REQUEST_SIZE_SHIFT = 16, REQUEST_SIZE_MASK = 0x3FFF };
#define REQUEST_WITHOUT_SIZE 0xC000FFFF

typedef enum { FILE_UNKNOWN, FILE_I2C, FILE_SPI, FILE_OTHER } file_kind_t;

/* Each open file keeps its own address. */
typedef struct {
    uintptr_t fd;
    file_kind_t kind;
    bool has_address;
    uint8_t address;
} file_t;

static file_t files[FILES_MAX];
static size_t file_count;
static const os_i2c_t bus;

/* A descriptor that is new to us is added, since another source file may have opened it. */
static file_t *file_of(int fd)
{
    const uintptr_t key = os_as_key((uintptr_t)fd);
    for (size_t i = 0; i < file_count; i++) {
        if (files[i].fd == key) {
            return &files[i];
        }
    }
    if (file_count < FILES_MAX) {
        file_count++;
    }
    const bool is_console = key == STDOUT_FILENO || key == STDERR_FILENO;
    files[file_count - 1] = (file_t){key, is_console ? FILE_OTHER : FILE_UNKNOWN};
    return &files[file_count - 1];
}

int open(const char *path, int flags, ...)
{
    static int next = FIRST_FD;
    file_t *file = file_of(next);
    if (path && !os_is_unknown((uintptr_t)path) && !os_is_unknown((uintptr_t)*path)) {
        if (strstr(path, "/dev/i2c")) {
            file->kind = FILE_I2C;
        } else {
            file->kind = strstr(path, "/dev/spi") ? FILE_SPI : FILE_OTHER;
        }
    }
    return next++;
}

int close(int fd)
{
    return 0;
}

static void choose_address(int fd, uint8_t address)
{
    file_t *file = file_of(fd);
    *file = (file_t){file->fd, FILE_I2C, true, address};
}

/* If the driver file chooses no address, another source file is assumed to have chosen the display's. */
static void send_i2c(int fd, const uint8_t *first, const void *bytes, size_t count)
{
    const file_t *file = file_of(fd);
    const uint8_t address = file->has_address ? file->address : USUAL_ADDRESS;
    os_i2c_start(&bus, (uint8_t)(address << 1));
    os_i2c_write(first, first != NULL);
    os_i2c_write(bytes, count);
    os_i2c_stop();
}

/* A write that begins with text is for a terminal or /sys. One that begins with a control byte is for I2C,
 * and any other is for SPI. */
static file_kind_t kind_by_first_write(const uint8_t *bytes, size_t count)
{
    if (os_is_unknown(bytes[0]) || os_is_unknown(count)) {
        return FILE_UNKNOWN;
    }
    if (bytes[0] >= '0' && bytes[0] <= 'z' && bytes[0] != CONTROL_FOR_DATA) {
        return FILE_OTHER;
    }
    return count > 1 && (bytes[0] & CONTROL_ZEROS) == 0 ? FILE_I2C : FILE_SPI;
}

_READ_WRITE_RETURN_TYPE write(int fd, const void *bytes, size_t count)
{
    file_t *file = file_of(fd);
    const file_kind_t kind = file->kind == FILE_UNKNOWN ? kind_by_first_write(bytes, count) : file->kind;
    if (kind == FILE_I2C) {
        send_i2c(fd, NULL, bytes, count);
    } else if (kind != FILE_OTHER) {
        os_spi_write(file->fd, bytes, count);
    }
    if (kind != FILE_OTHER) {
        file->kind = kind;
    }
    return (int)count;
}

static int send_messages(const struct i2c_rdwr_ioctl_data *list)
{
    for (const struct i2c_msg *it = list->msgs; it < list->msgs + list->nmsgs; it++) {
        const bool reads = it->flags & I2C_M_RD;
        os_i2c_start(&bus, (uint8_t)(it->addr << 1 | reads));
        if (reads) {
            os_i2c_read(it->buf, it->len);
        } else {
            os_i2c_write(it->buf, it->len);
        }
    }
    os_i2c_stop();
    return (int)list->nmsgs;
}

static int send_transfers(int fd, const struct spi_ioc_transfer *list, size_t count)
{
    uint32_t total = 0;
    for (const struct spi_ioc_transfer *it = list; it < list + count; it++) {
        os_spi_write(os_as_key((uintptr_t)fd), (const void *)(uintptr_t)it->tx_buf, it->len);
        total += it->len;
    }
    return (int)total;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    request = os_as_key(request);
    if (request == I2C_SLAVE || request == I2C_SLAVE_FORCE) {
        choose_address(fd, (uint8_t)(uintptr_t)argument);
    } else if (request == I2C_RDWR) {
        return send_messages(argument);
    } else if ((request & REQUEST_WITHOUT_SIZE) == SPI_IOC_MESSAGE_0) {
        const size_t size = request >> REQUEST_SIZE_SHIFT & REQUEST_SIZE_MASK;
        return send_transfers(fd, argument, size / sizeof(struct spi_ioc_transfer));
    }
    return 0;
}

/* ---- Libraries ---- */

int i2c_smbus_write_byte_data(int fd, uint8_t first, uint8_t byte)
{
    send_i2c(fd, &first, &byte, 1);
    return 0;
}

/* libi2c cuts a longer block short, and says nothing. */
int i2c_smbus_write_i2c_block_data(int fd, uint8_t first, uint8_t count, const uint8_t *bytes)
{
    send_i2c(fd, &first, bytes, count > I2C_SMBUS_BLOCK_MAX ? I2C_SMBUS_BLOCK_MAX : count);
    return 0;
}

int wiringPiI2CSetup(int address)
{
    const int fd = open("/dev/i2c-1", O_RDWR);
    choose_address(fd, (uint8_t)address);
    return fd;
}

int wiringPiI2CWriteReg8(int fd, int first, int byte)
{
    return i2c_smbus_write_byte_data(fd, (uint8_t)first, (uint8_t)byte);
}

/* What it reads takes the place of what it has sent. */
int wiringPiSPIDataRW(int channel, unsigned char *bytes, int count)
{
    os_spi_write((uintptr_t)channel, bytes, (size_t)count);
    memset(bytes, 0, (size_t)count);
    return count;
}

void bcm2835_i2c_setSlaveAddress(uint8_t address)
{
    choose_address(BCM2835_FD, address);
}

uint8_t bcm2835_i2c_write(const char *bytes, uint32_t count)
{
    send_i2c(BCM2835_FD, NULL, bytes, count);
    return 0;
}
