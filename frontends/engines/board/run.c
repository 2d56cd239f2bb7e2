/* Runs an engine in slices of time, between which the script and the window's keys have their turn. */
#include "frontends/common/process.h"
#include "frontends/engines/board/board.h"

#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define DEFAULT_DURATION (3 * SECOND)
#define SLICE (10 * MILLISECOND)
#define SHORTEST_PRESS (50 * MILLISECOND) /* so that firmware which polls once a frame sees a tap */
#define SEARCH_INTERVAL (100 * MILLISECOND)

/* In seconds of the wall clock. */
static const double report_interval = 0.015;
static const double most_behind = 0.25;

typedef struct {
    board_t *board;
    bool watched; /* in a window, so it keeps to the wall clock */
    bool paused, stopped, explained;
    double zero; /* the wall clock's time when the board's was 0, had it always kept pace */
    double reported, measured;
    ps_t measured_at, searched_at;
    ps_t pressed_at[LIVE_KEYS];
    uint32_t let_go; /* a bit for each key whose pin is still pressed */
} runner_t;

void board_init(board_t *board, delegated_t *job, engine_t *engine)
{
    board->job = job;
    board->engine = engine;
    board->feed = &job->feed;
    board->spi.clock = board->spi.data = board->i2c.last_fallen = NO_LINE;
    board_usual_wiring(board, NO_LINE, NO_LINE);
    lines_init(board);
    log_grow(board);
    feed_connect(board->feed, panel_sink(board));
}

void board_free(board_t *board)
{
    script_free(&board->script);
    free(board->wiring.log);
}

board_t *board_open(delegated_t *job, helper_t kind, engine_t *engine, mcu_choice_t *choice)
{
    static board_t board;
    const options_t *options = &job->options;
    board_init(&board, job, engine);
    if (options->board && !(board.info = boards_find(options->board, kind, &job->problem))) {
        delegated_close(job);
    }
    *choice = board.info ? (mcu_choice_t){board.info->name, board.info->mcu, board.info->hertz}
                         : (mcu_choice_t){NULL};
    choice->mcu = options->mcu ? options->mcu : choice->mcu;
    choice->hertz = options->clock != NEVER ? round((double)SECOND / (double)options->clock) : choice->hertz;
    return &board;
}

int board_try(board_t *board, int (*trial)(void *context), void *context)
{
    int status = 0;
    const pid_t child = fork();
    if (child == 0) {
        board->on_trial = true;
        _exit(trial(context));
    }
    return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : 0;
}

/* ---- The other end of the relay ---- */

static void obey(runner_t *runner, control_t control)
{
    board_t *board = runner->board;
    const uint32_t key = (uint32_t)control.value % LIVE_KEYS;
    switch (control.kind) {
    case CONTROL_KEY_DOWN:
        line_press(board, board->script.keys[key].line, board->script.keys[key].pressed_mv);
        runner->pressed_at[key] = board->now;
        runner->let_go &= ~(1U << key);
        break;
    case CONTROL_KEY_UP: runner->let_go |= 1U << key; break;
    case CONTROL_SERIAL: serial_type(board, (span_t){&(char){(char)control.value}, 1}); break;
    case CONTROL_PAUSE: runner->paused = control.value && !board_is_linux(board); break;
    default:
        /* A Linux program may still want to tidy the display up, unless nobody is left to see it. */
        runner->stopped = !board_is_linux(board) || control.kind == CONTROL_GONE;
        if (board_is_linux(board)) {
            board->engine->stop(board->engine->context,
                                control.kind == CONTROL_GONE ? SIGKILL : control.value);
        }
        break;
    }
}

static void release_keys(runner_t *runner)
{
    board_t *board = runner->board;
    for (unsigned key = 0; key < LIVE_KEYS; key++) {
        if (runner->let_go >> key & 1 && board->now - runner->pressed_at[key] >= SHORTEST_PRESS) {
            runner->let_go &= ~(1U << key);
            line_release(board, board->script.keys[key].line);
        }
    }
}

static void exchange(runner_t *runner)
{
    enum { PAUSED_MS = 100 };
    board_t *board = runner->board;
    do {
        serial_flush(board);
        if (!relay_flush(&board->job->relay)) {
            obey(runner, (control_t){CONTROL_GONE});
        }
        if (runner->paused) {
            poll(&(struct pollfd){board->job->back, POLLIN, 0}, 1, PAUSED_MS);
            runner->measured = wall_seconds();
            runner->zero = runner->measured - seconds(runner->measured_at = board->now);
        }
        for (control_t control; !runner->stopped && control_take(board->job->back, &control);) {
            obey(runner, control);
        }
    } while (runner->paused && !runner->stopped);
    release_keys(runner);
    runner->reported = wall_seconds();
}

/* Time that has been lost is not made up for, or a game would race after each hitch. */
static void keep_pace(runner_t *runner)
{
    board_t *board = runner->board;
    live_state_t *live = &board->feed->live;
    sleep_until(runner->zero + seconds(board->now));
    const double now = wall_seconds();
    runner->zero = MAX(runner->zero, now - seconds(board->now) - most_behind);
    if (now - runner->measured >= 1) {
        live->speed = (float)(seconds(board->now - runner->measured_at) / (now - runner->measured));
        runner->measured = now;
        runner->measured_at = board->now;
    }
    if (board->now >= DEFAULT_DURATION && !runner->explained) {
        runner->explained = true;
        wiring_review(board, true, board->i2c.near_miss);
        const reason_t reason = no_picture_reason(board);
        snprintf(live->waiting, sizeof live->waiting, "%s", reason.severity ? reason.text : "");
    }
    *live->waiting = (char)(board->panel.drew ? '\0' : *live->waiting);
}

/* ---- Running ---- */

static void end_slice(runner_t *runner)
{
    board_t *board = runner->board;
    const bool eager = runner->watched && board->now - runner->searched_at >= SEARCH_INTERVAL;
    runner->searched_at = eager ? board->now : runner->searched_at;
    spi_run_until(board, board->now);
    wiring_review(board, eager, false);
    if (runner->watched) {
        keep_pace(runner);
    }
    if (wall_seconds() - runner->reported >= report_interval) {
        if (runner->watched) {
            panel_report(board, board->now, false);
        }
        exchange(runner);
    }
}

static ps_t duration_of(const runner_t *runner)
{
    const board_t *board = runner->board;
    if (board->job->options.duration != NEVER) {
        return board->job->options.duration;
    }
    return runner->watched         ? TIME_LIMIT
           : board->script.length  ? board->script.length
           : board_is_linux(board) ? TIME_LIMIT
                                   : DEFAULT_DURATION;
}

static void run(runner_t *runner)
{
    board_t *board = runner->board;
    const ps_t duration = duration_of(runner);
    board->running = board->feed->live.running = board->feed->cut_off = true;
    board->feed->live.speed = 1;
    board->feed->live.has_serial = !board_is_linux(board);
    for (ps_t next = script_run_until(board, 0);
         board->now < duration && board->running && !runner->stopped && !*board->feed->problem->text;) {
        const ps_t until = MIN(MIN(board->now + SLICE, next), duration);
        board->running = board->engine->run(board->engine->context, until);
        board->now = until;
        end_slice(runner);
        next = script_run_until(board, board->now);
    }
    if (!board->running) {
        /* The glass keeps its picture, for the rest of the script and of the time. */
        board->now = MAX(board->now, duration == TIME_LIMIT || board_is_linux(board)
                                         ? MIN(board->script.length, duration)
                                         : duration);
        spi_run_until(board, TIME_LIMIT);
        script_run_until(board, board->now);
    }
}

static bool prepare(board_t *board)
{
    const char *script = board->job->options.script;
    if (!wiring_pin_down(board)) {
        return false;
    }
    script_add_builtin(board, board->info ? board->info->script : NULL);
    board->job->located = script && !script_read(board, script);
    return !*board->feed->problem->text;
}

void board_run(board_t *board)
{
    const options_t *options = &board->job->options;
    runner_t runner = {board, options->verb == VERB_VIEW || options->view};
    if (!board_is_linux(board)) {
        signal(SIGINT, SIG_IGN); /* the program at the other end of the relay decides what that means */
    }
    if (prepare(board)) {
        runner.zero = runner.measured = wall_seconds();
        run(&runner);
        board->feed->cut_off = board->running;
        if (board_is_linux(board)) {
            board->engine->stop(board->engine->context, 0);
        }
        serial_flush(board);
        wiring_review(board, true, true);
        panel_report(board, board->now, true);
    }
    if (!*board->feed->problem->text) {
        no_picture_report(board);
    }
    board->feed->live.running = false;
    board_free(board);
    delegated_close(board->job);
}
