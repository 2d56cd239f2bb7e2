/* Between the preloaded library and `oledsim exec`, which plays the kernel.
 *
 * An open device is a connected socket, so dup(), fork() and exec() carry it as they would a real one, and
 * bytes that are written to it behind the library's back still arrive. Each system call makes a connection
 * of its own, on which the server asks for the caller's memory as a driver would, and then answers. */
#ifndef FRONTENDS_EXEC_PROTOCOL_H
#define FRONTENDS_EXEC_PROTOCOL_H

#include <stdint.h>

/* Holds the server's name in the abstract socket namespace. */
#define SOCKET_VARIABLE "OLEDSIM_SOCKET"

typedef enum { DEVICE_NONE, DEVICE_I2C, DEVICE_SPI, DEVICE_GPIO_CHIP, DEVICE_GPIO_LINES } device_kind_t;
typedef enum { CALL_OPEN, CALL_READ, CALL_WRITE, CALL_IOCTL } call_kind_t;

typedef struct {
    call_kind_t kind;
    device_kind_t device; /* to open */
    char node[16];        /* what follows the device's name: "0.1" of spidev0.1 */
    uint64_t token;       /* the inode of the device's socket */
    uint64_t request;     /* or the byte count */
    uint64_t argument;    /* or the buffer */
} call_t;

typedef enum {
    ASK_RETURN,    /* `value` is the result, or minus an errno */
    ASK_COPY_FROM, /* send `value` bytes from `address` */
    ASK_COPY_TO,   /* receive them there, then send a byte */
    ASK_OPEN_LINES /* store a new descriptor at `address`, and send its token */
} ask_kind_t;

typedef struct {
    int64_t kind;
    int64_t value;
    uint64_t address;
} ask_t;

#endif
