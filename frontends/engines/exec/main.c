/* oledsim-exec: runs a Linux program whose I2C, SPI and GPIO devices lead to the board.
 *
 * umockdev would not do for this. It can answer a device's ioctls, but it cannot hand the caller a new
 * descriptor as a GPIO line request does, and it never sees the calls of a static program. */
#include "frontends/engines/exec/kernel.h"
#include "frontends/engines/exec/program.h"
#include "sim/platform/clock.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

/* The Raspberry Pi wiring that luma.oled and most tutorials use. */
enum { USUAL_DC = 24, USUAL_RES = 25 };
enum { KILLED_BY_SIGNAL = 128, SUPPLY_MV = 3300 };

static const double time_to_tidy_up = 3; /* in seconds */

#define USUAL_I2C_CYCLE (2500 * NANOSECOND)

typedef struct {
    kernel_t kernel; /* first, since the drivers are handed the engine's context */
    delegated_t job;
    pid_t program; /* 0 before it starts, and -1 once it has ended */
    int signals;
    bool asked_to_stop;
    double give_up_at; /* when to end a program that was asked to stop and has not; or 0 */
    int32_t status;
} supervisor_t;

static void start(supervisor_t *it)
{
    sigset_t watched;
    sigemptyset(&watched);
    sigaddset(&watched, SIGCHLD);
    sigaddset(&watched, SIGINT);
    sigaddset(&watched, SIGTERM);
    signal(SIGCHLD, SIG_DFL); /* were it ignored, the program's status would be lost */
    sigprocmask(SIG_BLOCK, &watched, NULL);
    prctl(PR_SET_CHILD_SUBREAPER, 1); /* since only an ancestor may read a process's memory */
    const bool is_first_start = !it->signals;
    if (is_first_start) {
        it->signals = signalfd(-1, &watched, SFD_CLOEXEC | SFD_NONBLOCK);
        it->kernel.zero = wall_seconds();
    }
    it->program = program_start(it->job.options.operands, &it->kernel.listener, &it->job.problem);
}

/* As a shell gives it. */
static int32_t exit_status_of(int status)
{
    return WIFEXITED(status) ? WEXITSTATUS(status) : KILLED_BY_SIGNAL + WTERMSIG(status);
}

static void reap_children(supervisor_t *it)
{
    for (;;) {
        int status = 0;
        const pid_t ended = waitpid(-1, &status, WNOHANG);
        if (ended <= 0) {
            return;
        }
        if (ended == it->program) {
            it->program = -1;
            it->status = it->asked_to_stop ? 0 : exit_status_of(status);
        }
    }
}

/* SIGINT and SIGTERM are passed on to the program, except for Ctrl-C, which the terminal sends to it too. */
static void take_signals(supervisor_t *it)
{
    struct signalfd_siginfo info;
    while (read(it->signals, &info, sizeof info) == sizeof info) {
        if (info.ssi_signo == SIGCHLD) {
            continue;
        }
        const bool is_from_terminal = info.ssi_code == SI_KERNEL;
        if (!is_from_terminal && it->program > 0) {
            kill(it->program, (int)info.ssi_signo);
        }
        it->asked_to_stop = true;
    }
    reap_children(it);
}

/* Returns whether there were any. A process that the program started becomes our own child when its parent
 * ends. */
static bool signal_children(int number)
{
    char list[4096] = "";
    FILE *file = fopen(words("/proc/self/task/%d/children", (int)getpid()).s, "r");
    if (!file) {
        return false;
    }
    const bool any = fgets(list, sizeof list, file);
    for (char *at = list; strtol(at, NULL, 10) > 0;) {
        kill((pid_t)strtol(at, &at, 10), number);
    }
    return fclose(file) == 0 && any;
}

/* Sends SIGTERM for a second, and then SIGKILL for another, until no process is left. Their calls are still
 * served meanwhile. */
static void end_program(supervisor_t *it, bool at_once)
{
    enum { PATIENCE_MS = 20, KILL_AFTER_SECONDS = 1, GIVE_UP_AFTER_SECONDS = 2 };
    const double began = wall_seconds();
    bool any_left = true;
    it->asked_to_stop = true;
    while ((any_left || it->program > 0) && wall_seconds() < began + GIVE_UP_AFTER_SECONDS) {
        const bool asks_first = wall_seconds() < began + KILL_AFTER_SECONDS && !at_once;
        const int number = asks_first ? SIGTERM : SIGKILL;
        any_left = signal_children(number);
        if (!any_left && it->program > 0) {
            any_left = kill(it->program, number) == 0;
        }
        const double next_try = wall_seconds() + PATIENCE_MS / 1000.0;
        while (any_left && wall_seconds() < next_try) {
            kernel_serve(&it->kernel, PATIENCE_MS, -1);
        }
        take_signals(it);
    }
}

static bool run(void *context, ps_t until)
{
    supervisor_t *it = context;
    kernel_t *kernel = &it->kernel;
    if (it->program == 0) {
        start(it);
    }
    while (it->program > 0) {
        const double seconds_left = kernel->zero + seconds(until) - wall_seconds();
        if (kernel_serve(kernel, (int)ceil(1000 * MAX(seconds_left, 0)), it->signals)) {
            take_signals(it);
        }
        if (seconds_left <= 0) {
            break;
        }
    }
    if (it->asked_to_stop && it->program > 0) {
        if (it->give_up_at <= 0) {
            it->give_up_at = wall_seconds() + time_to_tidy_up;
        }
        if (wall_seconds() > it->give_up_at) {
            end_program(it, false);
        }
    }
    if (it->program < 0) {
        kernel_serve(kernel, 0, -1);
    }
    if (it->status) {
        board_failed(kernel->board, MAX(kernel->now, until),
                     "the program failed, with status %d\nits own output may say why", it->status);
    }
    return it->program > 0;
}

/* ---- The end ---- */

/* A child that outlives the program is still under the filter, and could open no file at all if nobody
 * answered its calls. So a copy of this process stays behind to answer them. */
static void serve_orphans(supervisor_t *it)
{
    kernel_serve(&it->kernel, 0, -1);
    if (it->kernel.listener >= 0 && fork() == 0) {
        for (int fd = 0; fd <= it->job.back; fd++) {
            close(fd);
        }
        while (it->kernel.listener >= 0) {
            kernel_serve(&it->kernel, -1, -1);
        }
        _exit(EXIT_SUCCESS);
    }
}

static int32_t finish(void *context)
{
    supervisor_t *it = context;
    if (it->program != 0) {
        it->kernel.unplugged = true;
        if (it->program > 0) {
            end_program(it, false);
        }
        serve_orphans(it);
    }
    return it->status;
}

/* The program is killed, and the next slice starts it again. */
static void power_cycle(void *context, ps_t at)
{
    supervisor_t *it = context;
    const bool asked_to_stop = it->asked_to_stop;
    if (it->program != 0) {
        end_program(it, true);
        kernel_serve(&it->kernel, 0, -1);
    }
    close(it->kernel.listener);
    it->kernel.listener = -1;
    it->asked_to_stop = asked_to_stop;
    it->program = 0;
    board_reboot(it->kernel.board, MAX(at, it->kernel.now));
}

static void ask_to_stop(void *context, int number)
{
    supervisor_t *it = context;
    if (it->program > 0) {
        take_signals(it);
    }
    if (it->program > 0 && (!it->asked_to_stop || number == SIGKILL)) {
        kill(it->program, number);
    }
    it->asked_to_stop = true;
}

int main(int argc, char **argv)
{
    static supervisor_t it;
    static engine_t engine = {.context = &it,
                              .mcu = "linux",
                              .line_count = LINES_MAX,
                              .supply_mv = SUPPLY_MV,
                              .in_real_time = true,
                              .pin_advice = "a GPIO line, such as 24, or 1:24 on gpiochip1",
                              .panel_advice =
                                  "the panel is on /dev/i2c-N, /dev/spidevB.C and /dev/gpiochipN; a child "
                                  "that outlives the program is not waited for",
                              .run = run,
                              .power_cycle = power_cycle,
                              .line_name = lines_name,
                              .input_changed = gpio_input_changed,
                              .find_line = lines_find,
                              .ask_to_stop = ask_to_stop,
                              .finish = finish};
    if (!delegated_open(&it.job, argc, argv)) {
        return EXIT_TROUBLE;
    }
    kernel_t *kernel = &it.kernel;
    const wiring_t *given = &it.job.options.wiring;
    kernel->board = board_new(&it.job.options, &it.job.feed, HELPER_EXEC, &engine);
    if (!kernel->board) {
        delegated_close(&it.job);
    }
    kernel->options = &it.job.options;
    kernel->is_pi = board_mcu_choice(kernel->board).board;
    kernel->home_chip = kernel->is_pi ? 0 : -1;
    kernel->listener = -1;
    kernel->i2c = (i2c_master_t){NO_LINE, NO_LINE,
                                 given->has[SETTING_RATE] ? given->value[SETTING_RATE] : USUAL_I2C_CYCLE};
    board_usual_wiring(kernel->board, USUAL_DC, USUAL_RES);
    board_serve(kernel->board, &it.job);
    delegated_close(&it.job);
}
