#include "sim/platform/process.h"

#include "sim/platform/channel.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

/* A signal handler can reach nothing else. */
static int wake_fd = -1;
static volatile sig_atomic_t interrupted;

bool find_beside(char *path, size_t size, const char *name)
{
    memset(path, 0, size);
    const bool is_known = readlink("/proc/self/exe", path, size - 1) > 0;
    char *slash = strrchr(path, '/');
    if (!is_known || !slash) {
        return false;
    }
    slash[1] = '\0';
    append(path, size, "%s", name);
    return access(path, R_OK) == 0;
}

static void die_with_parent(void)
{
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}

/* ---- Children ---- */

/* Every descriptor is first moved clear of those that the child is given, so that none overwrites another. */
static int moved_clear(int fd)
{
    enum { FIRST_SPARE_FD = 10 };
    return fcntl(fd, F_DUPFD_CLOEXEC, FIRST_SPARE_FD);
}

static void arrange_descriptors(const launch_t *launch, int socket)
{
    int passed[PASSED_MAX];
    socket = moved_clear(socket);
    for (int i = 0; i < PASSED_MAX; i++) {
        passed[i] = launch->passed[i] ? moved_clear(launch->passed[i]) : -1;
    }
    for (int i = 0; i < PASSED_MAX; i++) {
        if (passed[i] >= 0) {
            dup2(passed[i], FIRST_PASSED_FD + i);
        }
    }
    if (launch->prints_to_stderr) {
        dup2(STDERR_FILENO, STDOUT_FILENO);
    }
    if (launch->manner == CHILD_IS_KEPT_APART) {
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    }
    if (launch->manner == CHILD_TALKS_ON_STDIO) {
        dup2(socket, STDOUT_FILENO);
    }
    const bool is_standard_input =
        launch->manner == CHILD_TALKS_ON_STDIO || launch->manner == CHILD_READS_SOCKET;
    dup2(socket, is_standard_input ? STDIN_FILENO : CHILD_SOCKET_FD);
}

/* If the program cannot be run, its errno goes back on `failure`, which a successful exec closes. */
static _Noreturn void become_child(const launch_t *launch, int socket, int failure)
{
    char *const *words = NULL;
    memcpy(&words, &launch->words, sizeof words); /* execvp() takes no const, but changes nothing */
    failure = moved_clear(failure);
    if (launch->manner == CHILD_IS_KEPT_APART) {
        die_with_parent();
        setsid();
    }
    arrange_descriptors(launch, socket);
    execvp(launch->path ? launch->path : words[0], words);
    const int error = errno;
    _exit(write(failure, &error, sizeof error) < 0);
}

child_t child_start(const launch_t *launch)
{
    int ends[2] = {-1, -1};
    int failure[2] = {-1, -1};
    const bool has_ends = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 && pipe_open(failure);
    child_t child = {has_ends ? fork() : -1, ends[0]};
    if (child.pid == 0) {
        become_child(launch, ends[1], failure[1]);
    }
    child.error = child.pid < 0 ? errno : 0;
    close(ends[1]);
    close(failure[1]);
    if (child.pid > 0 && read(failure[0], &child.error, sizeof child.error) > 0) {
        child_wait(child.pid);
    }
    close(failure[0]);
    if (child.error) {
        close(ends[0]);
        return (child_t){0, -1, child.error};
    }
    return child;
}

/* SIGKILL and SIGPIPE come of this process having finished with it. */
child_end_t child_wait(pid_t child)
{
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    const int number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (number == 0 || number == SIGKILL || number == SIGPIPE) {
        return (child_end_t){CHILD_ENDED};
    }
    return (child_end_t){number == SIGXCPU ? CHILD_RAN_OUT_OF_TIME : CHILD_CRASHED, strsignal(number)};
}

child_end_t child_kill(pid_t child)
{
    kill(child, SIGKILL);
    return child_wait(child);
}

double child_seconds(pid_t child)
{
    clockid_t clock = CLOCK_MONOTONIC;
    struct timespec used = {0};
    clock_getcpuclockid(child, &clock);
    clock_gettime(clock, &used);
    return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

bool run_in_copy(void (*work)(void *context, void *result), void *context, void *result, size_t size)
{
    int ends[2];
    if (!pipe_open(ends)) {
        return false;
    }
    const pid_t child = fork();
    if (child == 0) {
        work(context, result);
        _exit(write(ends[1], result, size) < 0);
    }
    close(ends[1]);
    const bool has_result = child > 0 && read(ends[0], result, size) == (ssize_t)size;
    close(ends[0]);
    if (child > 0) {
        child_wait(child);
    }
    return has_result;
}

void become_program(char *const *words)
{
    execv(words[0], words);
}

/* ---- This process ---- */

static void on_interrupt(int number)
{
    interrupted = number;
    close(wake_fd); /* which makes the other end readable for good */
    wake_fd = -1;
}

int catch_interrupt(void)
{
    int ends[2] = {-1, -1};
    if (pipe_open(ends)) {
        const struct sigaction action = {.sa_handler = on_interrupt,
                                         .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
        wake_fd = ends[1];
        sigaction(SIGINT, &action, NULL);
        sigaction(SIGTERM, &action, NULL);
    }
    return ends[0];
}

int interruption(void)
{
    return interrupted;
}

void ignore_interrupt(void)
{
    signal(SIGINT, SIG_IGN);
}

void survive_closed_pipes(void)
{
    signal(SIGPIPE, SIG_IGN);
}

void survive_file_size_limit(void)
{
    signal(SIGXFSZ, SIG_IGN);
}

void limit_process(void)
{
    enum { SECONDS = 60 };
    die_with_parent();
    setrlimit(RLIMIT_CPU, &(struct rlimit){SECONDS, SECONDS + 1});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

bool has_address_space(size_t size)
{
    void *trial = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (trial == MAP_FAILED) {
        return false;
    }
    munmap(trial, size);
    return true;
}

bool load_function(const char *library, const char *name, void *function, const char **cause)
{
    void *handle = dlopen(library, RTLD_LAZY | RTLD_LOCAL);
    void *address = handle ? dlsym(handle, name) : NULL;
    memcpy(function, &address, sizeof address);
    if (!address) {
        *cause = dlerror();
    }
    return address;
}
