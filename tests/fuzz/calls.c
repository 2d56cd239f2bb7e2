/* Whatever system calls a program makes under `exec`, each gets a result or an errno.
 *
 * This file stands in for frontends/engines/exec/caller.c. The input is the program's memory, from address 0.
 * It begins with calls of 16 bytes: a place in the table below, then arguments of two, four and two bytes,
 * and of one each. A place past the table ends them. Descriptors count from FIRST_DEVICE_FD. */
#include "frontends/engines/exec/kernel.h"
#include "sim/platform/clock.h"
#include "tests/fuzz/board.h"

#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MEMORY = 1 << 13, CALLS_MAX = 64, ERRNO_MAX = 4095 };

typedef struct {
    uint16_t number, first;
    uint32_t second;
    uint16_t third;
    uint8_t rest[6];
} packed_call_t;

static const int numbers[] = {SYS_openat, SYS_read,      SYS_write,     SYS_ioctl,      SYS_readv,
                              SYS_writev, SYS_dup,       SYS_fcntl,     SYS_getdents64, SYS_openat2,
                              SYS_statx,  SYS_faccessat, SYS_readlinkat};
static uint8_t memory[MEMORY];

static bool is_mapped(uint64_t address, size_t size)
{
    errno = EFAULT;
    return address <= MEMORY && size <= MEMORY - address;
}

bool copy_from_user(kernel_t *kernel, void *to, uint64_t address, size_t size)
{
    (void)kernel;
    return size == 0 || (is_mapped(address, size) && memcpy(to, memory + address, size));
}

bool copy_to_user(kernel_t *kernel, uint64_t address, const void *from, size_t size)
{
    (void)kernel;
    return size == 0 || (is_mapped(address, size) && memcpy(memory + address, from, size));
}

int64_t kernel_give(const kernel_t *kernel, int fd, int flags, bool high)
{
    (void)fd, (void)flags;
    return high ? FIRST_DEVICE_FD + (int64_t)kernel->device_count : 3;
}

device_t *kernel_device(kernel_t *kernel, uint64_t fd)
{
    return fd - FIRST_DEVICE_FD < kernel->device_count ? &kernel->devices[fd - FIRST_DEVICE_FD] : NULL;
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's name */
void __wrap_sleep_until(double time)
{
    (void)time;
}

/* Gives whether any call failed. */
static bool make_calls(kernel_t *kernel)
{
    bool failed = false;
    packed_call_t it;
    for (size_t i = 0; i < CALLS_MAX && memcpy(&it, memory + i * sizeof it, sizeof it) &&
                       it.number < COUNT_OF(numbers) && !*kernel->board->feed->problem->text;
         i++) {
        const __u64 arguments[6] = {it.first,  it.second, it.third, it.rest[0], it.rest[1] * UINT64_C(32),
                                    it.rest[2]};
        kernel->zero = wall_seconds(); /* so that only the bus takes time */
        const int64_t result = calls_answer(kernel, numbers[it.number], arguments);
        REQUIRE(result == PASS_ON || result >= -ERRNO_MAX);
        failed |= result < 0;
    }
    return failed;
}

bool fuzz_calls(fuzz_input_t input)
{
    static kernel_t kernel;
    static engine_t engine = {&kernel,
                              "linux",
                              LINES_MAX,
                              3300,
                              .line_name = lines_name,
                              .input_changed = gpio_input_changed,
                              .find_line = lines_find,
                              .panel_advice = ""};
    memset(memory, UINT8_MAX, sizeof memory);
    memcpy(memory, input.bytes, MIN(input.size, sizeof memory));
    memset(&kernel, 0, offsetof(kernel_t, devices));
    memset(&kernel.device_count, 0, sizeof kernel - offsetof(kernel_t, device_count));
    kernel.board = fuzz_board_open(&engine);
    kernel.options = kernel.board->options;
    kernel.is_pi = input.size % 2;
    kernel.home_chip = kernel.is_pi ? 0 : -1;
    kernel.listener = -1;
    kernel.i2c = (i2c_master_t){NO_LINE, NO_LINE, 2500 * NANOSECOND};
    const bool failed = make_calls(&kernel);
    for (size_t i = 0; i < DEVICES_MAX; i++) {
        (void)(i < kernel.device_count && close(kernel.devices[i].fd));
        (void)(kernel.listings[i] && close(kernel.listings[i]));
    }
    return fuzz_board_close(kernel.board, kernel.now) && !failed;
}
