#include "sim/platform/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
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

bool find_beside(char path[PATH_SIZE], const char *name)
{
    char self[PATH_SIZE] = "";
    const bool known = readlink("/proc/self/exe", self, sizeof self - 1) > 0;
    path_beside(path, self, span_of(name));
    return known && access(path, R_OK) == 0;
}

void command_line_add(command_line_t *command, const char *name, const char *value)
{
    if (value && command->count + 2 <= COMMAND_WORDS_MAX) {
        command->words[command->count++] = name;
        command->words[command->count++] = value;
    }
}

static void die_with_parent(void)
{
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}

/* If the command cannot be run, its errno goes back on `failure`, which a successful exec closes. */
static _Noreturn void become(const command_line_t *command, child_manner_t manner, int socket, int failure)
{
    enum { TALKS_ON = 3, CLEAR_OF_IT = 10 };
    char *words[COMMAND_WORDS_MAX + 1];
    memcpy(words, command->words, sizeof words); /* execvp() takes no const, but changes nothing */
    socket = fcntl(socket, F_DUPFD_CLOEXEC, CLEAR_OF_IT);
    failure = fcntl(failure, F_DUPFD_CLOEXEC, CLEAR_OF_IT);
    if (manner == CHILD_TALKS_ON_STDIO) {
        dup2(socket, STDIN_FILENO);
        dup2(socket, STDOUT_FILENO);
    } else {
        die_with_parent();
        setsid(); /* so that Ctrl-C is for oledsim to deal with */
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
        dup2(STDERR_FILENO, STDOUT_FILENO);
        dup2(socket, TALKS_ON);
    }
    execvp(words[0], words);
    const int error = errno;
    _exit(write(failure, &error, sizeof error) < 0);
}

child_t child_start(const command_line_t *command, child_manner_t manner)
{
    int ends[2] = {-1, -1};
    int failure[2] = {-1, -1};
    const bool has_ends =
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 && pipe2(failure, O_CLOEXEC) == 0;
    child_t child = {has_ends ? fork() : -1, ends[0]};
    if (child.pid == 0) {
        become(command, manner, ends[1], failure[1]);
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

void child_wait(pid_t child)
{
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
}

void child_kill(pid_t child)
{
    kill(child, SIGKILL);
    child_wait(child);
}

double child_seconds(pid_t child)
{
    clockid_t clock = CLOCK_MONOTONIC;
    struct timespec used = {0};
    clock_getcpuclockid(child, &clock);
    clock_gettime(clock, &used);
    return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

static void on_interrupt(int number)
{
    interrupted = number;
    close(wake_fd); /* which makes the other end readable for good */
    wake_fd = -1;
}

int catch_interrupt(void)
{
    int ends[2] = {-1, -1};
    if (pipe2(ends, O_CLOEXEC) == 0) {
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

double wall_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void sleep_until(double wall)
{
    const double left = wall - wall_seconds();
    if (left > 0) {
        nanosleep(&(struct timespec){(time_t)left, (long)((left - (double)(time_t)left) * 1e9)}, NULL);
    }
}

void limit_process(void)
{
    enum { SECONDS = 60 };
    die_with_parent();
    setrlimit(RLIMIT_CPU, &(struct rlimit){SECONDS, SECONDS + 1});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}
