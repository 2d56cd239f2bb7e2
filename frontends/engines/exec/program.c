#include "frontends/engines/exec/program.h"

#include "frontends/engines/exec/filter.h"
#include "sim/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

/* From Linux 6.6, a call can be served on the caller's own core. */
#define NOTIFY_SET_FLAGS _IOW('!', 4, uint64_t)
enum { WAKE_IN_STEP = 1 };

static bool is_runnable(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

static bool find_program(char path[PATH_SIZE], const char *name)
{
    snprintf(path, PATH_SIZE, "%s", name);
    if (strchr(name, '/')) {
        return is_runnable(path);
    }
    const char *folders = getenv("PATH");
    const char *at = folders ? folders : "/usr/bin:/bin";
    while (*at) {
        const int length = (int)strcspn(at, ":");
        snprintf(path, PATH_SIZE, "%.*s/%s", length, at, name);
        if (length > 0 && is_runnable(path)) {
            return true;
        }
        at += length;
        if (*at == ':') {
            at++;
        }
    }
    return false;
}

/* The filter knows only this machine's own system calls, and takes away the rights that setuid would give. */
static bool check_program(const char *path, problem_t *problem)
{
    ElfW(Ehdr) header;
    struct stat status;
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    const bool is_elf =
        pread(fd, &header, sizeof header, 0) == sizeof header && memcmp(header.e_ident, ELFMAG, SELFMAG) == 0;
    close(fd);
    if (stat(path, &status) == 0 && status.st_mode & (S_ISUID | S_ISGID)) {
        return FAIL(
            problem,
            "it runs with another user's rights; leave out sudo, which the virtual devices do not need");
    }
    const int own_class = sizeof(void *) == 8 ? ELFCLASS64 : ELFCLASS32;
    if (is_elf && header.e_ident[EI_CLASS] != own_class) {
        return FAIL(problem, "it is built for another word size; give firmware to `oledsim run`");
    }
    return true;
}

/* What the child tells its parent: an errno, or 0 together with the filter's listener. */
typedef struct {
    int error;
    struct iovec text;
    _Alignas(struct cmsghdr) char room[CMSG_SPACE(sizeof(int))];
    struct msghdr header;
} note_t;

static struct msghdr *note_init(note_t *note, int error)
{
    *note = (note_t){error, {&note->error, sizeof note->error}};
    note->header = (struct msghdr){.msg_iov = &note->text,
                                   .msg_iovlen = 1,
                                   .msg_control = note->room,
                                   .msg_controllen = sizeof note->room};
    return &note->header;
}

static _Noreturn void become_program(const char *path, char *const *arguments, int link,
                                     struct sock_fprog filter)
{
    sigset_t none;
    note_t note;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    const int listener = filter_install(filter);
    if (listener >= 0) {
        struct cmsghdr *rights = CMSG_FIRSTHDR(note_init(&note, 0));
        *rights = (struct cmsghdr){CMSG_LEN(sizeof listener), SOL_SOCKET, SCM_RIGHTS};
        memcpy(CMSG_DATA(rights), &listener, sizeof listener);
        sendmsg(link, &note.header, 0);
        execv(path, arguments);
    }
    send(link, &(int){errno}, sizeof(int), 0);
    _exit(EXIT_FAILURE);
}

/* The child first sends the listener. Then it sends an errno if execv() fails; if not, the link closes. */
static void receive_listener(int link, int *listener, problem_t *problem)
{
    note_t note;
    const ssize_t size = recvmsg(link, note_init(&note, ENOSYS), MSG_CMSG_CLOEXEC);
    if (size <= 0 || note.error || !CMSG_FIRSTHDR(&note.header)) {
        problem_set(problem,
                    "it was not run, since it would reach the real devices: this needs seccomp's user "
                    "notification, from Linux 5.9 (%s)",
                    strerror(note.error));
        return;
    }
    memcpy(listener, CMSG_DATA(CMSG_FIRSTHDR(&note.header)), sizeof *listener);
    ioctl(*listener, NOTIFY_SET_FLAGS, (unsigned long)WAKE_IN_STEP);
    if (recv(link, &note.error, sizeof note.error, 0) > 0) {
        problem_set(problem, "cannot run it: %s", strerror(note.error));
    }
}

pid_t program_start(char *const *arguments, int *listener, problem_t *problem)
{
    char path[PATH_SIZE];
    int ends[2];
    if (!find_program(path, arguments[0])) {
        problem_set(problem, "there is no such program, or it may not be run");
        return -1;
    }
    if (!check_program(path, problem)) {
        return -1;
    }
    const struct sock_fprog filter = filter_build();
    const pid_t pid = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0 ? fork() : -1;
    if (pid == 0) {
        become_program(path, arguments, ends[1], filter);
    }
    if (pid < 0) {
        problem_set(problem, "cannot run it: %s", strerror(errno));
        return -1;
    }
    close(ends[1]);
    receive_listener(ends[0], listener, problem);
    close(ends[0]);
    return *problem->text ? -1 : pid;
}
