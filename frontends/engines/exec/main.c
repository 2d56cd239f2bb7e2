/* oledsim-exec: runs a Linux program whose I2C, SPI and GPIO devices lead to the board.
 *
 * umockdev was weighed for this. It can answer a device's ioctls, but not hand the caller a new descriptor
 * as a GPIO line request does, and a static program passes it by. */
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
    double give_up_at; /* on a program that has been asked to stop; or 0 */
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
    if (!it->signals) {               /* else it has been started before */
        it->signals = signalfd(-1, &watched, SFD_CLOEXEC | SFD_NONBLOCK);
        it->kernel.zero = wall_seconds();
    }
    it->program = program_start(it->job.options.operands, &it->kernel.listener, &it->job.problem);
}

/* Ctrl-C reaches the program by itself. */
static void take_signals(supervisor_t *it)
{
    int status = 0;
    for (struct signalfd_siginfo news; read(it->signals, &news, sizeof news) == sizeof news;) {
        if (news.ssi_signo != SIGCHLD && news.ssi_code != SI_KERNEL && it->program > 0) {
            kill(it->program, (int)news.ssi_signo);
        }
        it->asked_to_stop |= news.ssi_signo != SIGCHLD;
    }
    for (pid_t ended = 0; (ended = waitpid(-1, &status, WNOHANG)) > 0;) {
        if (ended == it->program) {
            it->program = -1;
            it->status = it->asked_to_stop   ? 0
                         : WIFEXITED(status) ? WEXITSTATUS(status)
                                             : KILLED_BY_SIGNAL + WTERMSIG(status);
        }
    }
}

/* What the program has started becomes our own child as each parent ends. */
static bool signal_children(int number)
{
    char list[4096] = "";
    FILE *file = fopen(words("/proc/self/task/%d/children", (int)getpid()).s, "r");
    const bool any = file && fgets(list, sizeof list, file);
    for (char *at = list; strtol(at, NULL, 10) > 0;) {
        kill((pid_t)strtol(at, &at, 10), number);
    }
    return (!file || fclose(file) == 0) && any;
}

static void end_program(supervisor_t *it, bool at_once)
{
    enum { PATIENCE_MS = 20 };
    const double began = wall_seconds();
    it->asked_to_stop = true;
    for (bool any = true; (any || it->program > 0) && wall_seconds() < began + 2;) {
        const int number = wall_seconds() < began + 1 && !at_once ? SIGTERM : SIGKILL;
        any = signal_children(number) || (it->program > 0 && kill(it->program, number) == 0);
        for (const double next = wall_seconds() + PATIENCE_MS / 1000.0; any && wall_seconds() < next;) {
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
    for (double left = 1; left > 0 && it->program > 0;) {
        left = kernel->zero + seconds(until) - wall_seconds();
        if (kernel_serve(kernel, (int)ceil(1000 * MAX(left, 0)), it->signals)) {
            take_signals(it);
        }
    }
    if (it->asked_to_stop && it->program > 0) {
        it->give_up_at = it->give_up_at > 0 ? it->give_up_at : wall_seconds() + time_to_tidy_up;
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

/* With nobody listening, a child that outlives the program could open no file at all. */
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
    static engine_t engine = {&it,
                              "linux",
                              LINES_MAX,
                              SUPPLY_MV,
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
