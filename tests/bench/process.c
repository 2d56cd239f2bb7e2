/* bench_process RUNS PROGRAM...: prints the shortest time in seconds, the peak memory in KiB and the exit
 * status. A child inherits its parent's peak, so the parent must be smaller than Python. */
#include "tests/bench/stopwatch.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    double best = 1e9;
    int status = 0;
    struct rusage usage = {0};
    for (long runs = argc > 2 ? strtol(argv[1], NULL, 10) : 0; runs > 0; runs--) {
        const double start = wall_clock();
        pid_t child = 0;
        if (posix_spawnp(&child, argv[2], &actions, NULL, argv + 2, environ) != 0 ||
            wait4(child, &status, 0, &usage) < 0 || !WIFEXITED(status)) {
            return 1;
        }
        const double took = wall_clock() - start;
        best = took < best ? took : best;
    }
    printf("%.9f %ld %d\n", best, usage.ru_maxrss, WEXITSTATUS(status));
    return 0;
}
