#include "frontends/common/process.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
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
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    setrlimit(RLIMIT_CPU, &(struct rlimit){SECONDS, SECONDS + 1});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}
