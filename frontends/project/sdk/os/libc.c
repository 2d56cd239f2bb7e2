/* What newlib asks of a system: memory, the console, the time, and an end. */
#include "oledsim/os.h"

#include <errno.h>
#include <reent.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/time.h>

/* Sunday 2025-06-15T10:09:00Z, so that each run shows the same time. */
#define WORLD_EPOCH INT64_C(1749982140)

enum { MILLION = 1000000 };

extern char os_heap_start[], os_heap_end[];

void *__dso_handle;
static int64_t clock_offset;     /* in microseconds */
static uint32_t byte_ns = 86806; /* ten bits at 115200 baud */

/* ---- Memory ---- */

void *_sbrk(ptrdiff_t growth)
{
    static char *top = os_heap_start;
    if (growth > os_heap_end - top) {
        errno = ENOMEM;
        return (void *)-1;
    }
    top += growth;
    return top - growth;
}

static unsigned heap_locks;
static bool were_off_before_heap;

void __malloc_lock(struct _reent *unused)
{
    const bool were_off = os_lock();
    if (heap_locks == 0) {
        were_off_before_heap = were_off;
    }
    heap_locks++;
}

void __malloc_unlock(struct _reent *unused)
{
    heap_locks--;
    os_unlock(heap_locks > 0 || were_off_before_heap);
}

/* ---- The console ---- */

void os_set_baud(uint32_t baud)
{
    enum { BITS_A_BYTE = 10, SLOWEST_BAUD = 300 };
    byte_ns = (uint32_t)(BITS_A_BYTE * UINT64_C(1000000000) / (baud < SLOWEST_BAUD ? SLOWEST_BAUD : baud));
}

/* The port has a FIFO, so only a long text makes the program wait. */
void os_print(uint8_t byte)
{
    enum { FIFO_BYTES = 128 };
    static uint64_t empty_at_ns;
    const uint64_t now_ns = 1000 * os_now();
    empty_at_ns = (empty_at_ns > now_ns ? empty_at_ns : now_ns) + byte_ns;
    if (empty_at_ns - now_ns > (uint64_t)FIFO_BYTES * byte_ns) {
        os_pause(byte_ns / 1000 + 1);
    }
    CHIP->serial = byte;
}

int _write(int fd, const char *bytes, int count)
{
    for (int i = 0; i < count; i++) {
        os_print((uint8_t)bytes[i]);
    }
    return count;
}

int _read(int fd, char *bytes, int count)
{
    if (!CHIP->serial_waiting || count < 1) {
        errno = EAGAIN;
        return -1;
    }
    *bytes = (char)CHIP->serial;
    return 1;
}

int _fstat(int fd, struct stat *status)
{
    status->st_mode = S_IFCHR;
    return 0;
}

int _isatty(int fd)
{
    return 1;
}

/* There are no other files. */
int _open(const char *path, int flags, int mode)
{
    errno = ENOENT;
    return -1;
}

int _close(int fd)
{
    return 0;
}

int _lseek(int fd, int offset, int whence)
{
    return 0;
}

/* ---- Time and chance ---- */

int64_t os_world_time(void)
{
    return WORLD_EPOCH + (int64_t)(os_now() / MILLION);
}

void os_take_network_time(void)
{
    clock_offset = WORLD_EPOCH * MILLION;
}

int _gettimeofday(struct timeval *time, void *zone)
{
    const int64_t now = clock_offset + (int64_t)os_now();
    *time = (struct timeval){now / MILLION, (suseconds_t)(now % MILLION)};
    return 0;
}

int settimeofday(const struct timeval *time, const struct timezone *zone)
{
    if (time) {
        clock_offset = time->tv_sec * MILLION + time->tv_usec - (int64_t)os_now();
    }
    return 0;
}

int usleep(useconds_t microseconds)
{
    os_sleep(microseconds);
    return 0;
}

unsigned sleep(unsigned seconds)
{
    os_sleep((uint64_t)seconds * MILLION);
    return 0;
}

/* Xorshift, from a fixed seed, so that each run is the same. */
uint32_t os_random(void)
{
    static uint32_t state = 0x0ED51306;
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}

/* ---- The end ---- */

void __assert_func(const char *file, int line, const char *function, const char *condition)
{
    char message[160];
    snprintf(message, sizeof message, "assert failed: %s", condition);
    os_panic(message);
}

void _fini(void) {}

void abort(void)
{
    os_panic("abort() was called");
}

void _exit(int status)
{
    os_panic("exit() was called");
}

int _getpid(void)
{
    return 1;
}

int _kill(int pid, int signal)
{
    os_panic("a signal was raised");
}
