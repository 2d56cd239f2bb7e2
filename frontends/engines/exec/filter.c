#include "frontends/engines/exec/filter.h"

#include "frontends/engines/exec/kernel.h"

#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#if defined(__x86_64__)
#define OWN_ARCH AUDIT_ARCH_X86_64
#elif defined(__aarch64__)
#define OWN_ARCH AUDIT_ARCH_AARCH64
#elif defined(__arm__)
#define OWN_ARCH AUDIT_ARCH_ARM
#elif defined(__i386__)
#define OWN_ARCH AUDIT_ARCH_I386
#else
#define OWN_ARCH AUDIT_ARCH_RISCV64
#endif

#ifndef SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV
#define SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV (1UL << 5)
#endif

/* clang-format off */
static const system_call_t calls[] = {
    {SYS_read, DOES_READ}, {SYS_write, DOES_WRITE}, {SYS_ioctl, DOES_IOCTL},
    {SYS_pread64, DOES_READ}, {SYS_pwrite64, DOES_WRITE},
    {SYS_readv, DOES_READ_PIECES}, {SYS_preadv, DOES_READ_PIECES}, {SYS_preadv2, DOES_READ_PIECES},
    {SYS_writev, DOES_WRITE_PIECES}, {SYS_pwritev, DOES_WRITE_PIECES}, {SYS_pwritev2, DOES_WRITE_PIECES},
    {SYS_dup, DOES_DUPLICATE}, {SYS_fcntl, DOES_CONTROL}, {SYS_getdents64, DOES_LIST},
    {SYS_openat, DOES_OPEN, true}, {SYS_openat2, DOES_OPEN_HOW, true}, {SYS_statx, DOES_STATX, true},
    {SYS_faccessat, DOES_ACCESS, true}, {SYS_faccessat2, DOES_ACCESS, true}, {SYS_readlinkat, DOES_READ_LINK, true},
#ifdef SYS_open
    {SYS_open, DOES_OPEN}, {SYS_creat, DOES_CREATE}, {SYS_access, DOES_ACCESS}, {SYS_readlink, DOES_READ_LINK},
#endif
#ifdef SYS_stat64
    {SYS_stat64, DOES_STAT}, {SYS_lstat64, DOES_STAT}, {SYS_fstatat64, DOES_STAT, true}, {SYS_fcntl64, DOES_CONTROL},
#else
    {SYS_newfstatat, DOES_STAT, true},
#endif
#ifdef __x86_64__
    {SYS_stat, DOES_STAT}, {SYS_lstat, DOES_STAT},
#endif
};
/* clang-format on */

const system_call_t *system_call(int number)
{
    for (const system_call_t *it = calls; it < calls + COUNT_OF(calls); it++) {
        if (it->number == number) {
            return it;
        }
    }
    return NULL;
}

#define LOAD(field) \
    ((struct sock_filter)BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field)))
/* `yes` and `no` are how many instructions to skip if the test holds, and if it does not. */
#define TEST(kind, value, yes, no) \
    ((struct sock_filter)BPF_JUMP(BPF_JMP | (kind) | BPF_K, (uint32_t)(value), yes, no))
#define RETURN(action) ((struct sock_filter)BPF_STMT(BPF_RET | BPF_K, action))

/* Writes the tests of one call's arguments, and then two returns: the first stops the call, and the second
 * allows it. Returns the number of instructions. */
static size_t add_tests(struct sock_filter *at, const system_call_t *call)
{
    enum { REQUEST_TYPE = 0xFF00, I2C_REQUESTS = 0x0700, SPI_REQUESTS = 0x6B00, GPIO_REQUESTS = 0xB400 };
    size_t count = 0;
    if (call->does == DOES_IOCTL) {
        at[count++] = LOAD(args[1]);
        at[count++] = (struct sock_filter)BPF_STMT(BPF_ALU | BPF_AND | BPF_K, REQUEST_TYPE);
        at[count++] = TEST(BPF_JEQ, I2C_REQUESTS, 2, 0);
        at[count++] = TEST(BPF_JEQ, SPI_REQUESTS, 1, 0);
        at[count++] = TEST(BPF_JEQ, GPIO_REQUESTS, 0, 1);
    } else if (call->does >= DOES_READ) {
        at[count++] = LOAD(args[0]);
        at[count++] = TEST(BPF_JGE, FIRST_DEVICE_FD, 0, 2);
        at[count++] = TEST(BPF_JGE, FIRST_DEVICE_FD + DEVICES_MAX, 1, 0);
    } else if (call->does == DOES_STAT && call->has_folder) {
        /* The C library makes fstat() with AT_EMPTY_PATH. That names no path, so it is allowed. */
        at[count++] = LOAD(args[3]);
        at[count++] = TEST(BPF_JSET, AT_EMPTY_PATH, 1, 0);
    }
    at[count++] = RETURN(SECCOMP_RET_USER_NOTIF);
    at[count++] = RETURN(SECCOMP_RET_ALLOW);
    return count;
}

struct sock_fprog filter_build(void)
{
    enum { HEAD_AND_END_MAX = 8, PER_CALL_MAX = 8 };
    static struct sock_filter code[HEAD_AND_END_MAX + PER_CALL_MAX * COUNT_OF(calls)];
    const struct sock_filter head[] = {
        /* Another architecture has other numbers for its calls. */
        LOAD(arch),
        TEST(BPF_JEQ, OWN_ARCH, 1, 0),
        RETURN(SECCOMP_RET_KILL_PROCESS),
        /* io_uring could open a device unseen, so it is refused. Programs that use it can do without. */
        LOAD(nr),
        TEST(BPF_JEQ, SYS_io_uring_setup, 0, 1),
        RETURN(SECCOMP_RET_ERRNO | ENOSYS),
    };
    size_t count = COUNT_OF(head);
    memcpy(code, head, sizeof head);
    for (const system_call_t *it = calls; it < calls + COUNT_OF(calls); it++) {
        const size_t tests = add_tests(&code[count + 1], it);
        code[count] = TEST(BPF_JEQ, it->number, 0, (uint8_t)tests);
        count += 1 + tests;
    }
    code[count++] = RETURN(SECCOMP_RET_ALLOW);
    return (struct sock_fprog){(unsigned short)count, code};
}

/* WAIT_KILLABLE_RECV keeps a signal from making a transfer start again. Older kernels refuse that flag, so
 * the filter is then installed without it. */
int filter_install(struct sock_fprog program)
{
    const unsigned long flags = SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    const long listener = syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                                  flags | SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV, &program);
    if (listener < 0 && errno == EINVAL) {
        return (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program);
    }
    return (int)listener;
}
