/* Steps the board for the program at the other end of the relay. In a window it keeps to the wall clock, and
 * takes keys. */
#include "frontends/common/process.h"
#include "frontends/engines/board/board.h"

#include <poll.h>
#include <signal.h>

#define DEFAULT_DURATION (3 * SECOND)
#define SHORTEST_PRESS (50 * MILLISECOND) /* so that firmware which polls once a frame sees a tap */
#define SEARCH_INTERVAL (100 * MILLISECOND)

/* In seconds of the wall clock. */
static const double report_interval = 0.015;
static const double most_behind = 0.25;

typedef struct {
    board_t *board;
    delegated_t *job;
    bool watched; /* in a window, so it keeps to the wall clock */
    bool paused, stopped, explained;
    double zero; /* the wall clock's time when the board's was 0, had it always kept pace */
    double reported, measured;
    ps_t measured_at, searched_at;
    ps_t pressed_at[LIVE_KEYS];
    uint32_t let_go; /* a bit for each key whose pin is still pressed */
} runner_t;

/* ---- The other end of the relay ---- */

/* A Linux program may still want to tidy the display up, unless nobody is left to see it. */
static void stop(runner_t *runner, control_t control)
{
    const engine_t *engine = runner->board->engine;
    const bool gone = control.kind == CONTROL_GONE;
    runner->stopped = gone || !engine->ask_to_stop;
    if (engine->ask_to_stop) {
        engine->ask_to_stop(engine->context, gone ? SIGKILL : control.value);
    }
}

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
    case CONTROL_PAUSE: runner->paused = control.value && !board->engine->in_real_time; break;
    default: stop(runner, control); break;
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
        link_report(&board->feed->link, &board->live);
        if (!relay_flush(&runner->job->relay)) {
            obey(runner, (control_t){CONTROL_GONE});
        }
        if (runner->paused) {
            poll(&(struct pollfd){runner->job->back, POLLIN, 0}, 1, PAUSED_MS);
            runner->measured = wall_seconds();
            runner->zero = runner->measured - seconds(runner->measured_at = board->now);
        }
        for (control_t control; !runner->stopped && control_take(runner->job->back, &control);) {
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
    live_state_t *live = &board->live;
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
        wiring_review(board, board->i2c.near_miss ? REVIEW_LAST : REVIEW_EAGER);
        const reason_t reason = no_picture_reason(board);
        snprintf(live->waiting, sizeof live->waiting, "%s", reason.severity ? reason.text : "");
    }
    *live->waiting = (char)(board->panel.drew ? '\0' : *live->waiting);
}

/* ---- Running ---- */

static void end_slice(runner_t *runner)
{
    board_t *board = runner->board;
    if (runner->watched && board->now - runner->searched_at >= SEARCH_INTERVAL) {
        runner->searched_at = board->now;
        wiring_review(board, REVIEW_EAGER);
    }
    if (runner->watched && board->running) {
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
    const ps_t given = board->options->duration;
    const bool open_ended = runner->watched || board->engine->in_real_time;
    if (!board->running && (board->engine->in_real_time || (given == NEVER && open_ended))) {
        return MIN(board->script.length, given);
    }
    if (given != NEVER) {
        return given;
    }
    if (board->script.length && !runner->watched) {
        return board->script.length;
    }
    return open_ended ? TIME_LIMIT : DEFAULT_DURATION;
}

static void run(runner_t *runner)
{
    board_t *board = runner->board;
    runner->zero = runner->measured = wall_seconds();
    board->live.running = true;
    board->live.speed = 1;
    feed_set_cut_off(board->feed, true);
    while (board->now < duration_of(runner) && !runner->stopped && !board_has_problem(board)) {
        board_step(board, duration_of(runner));
        end_slice(runner);
    }
    board_finish(board);
    board->live.running = false;
    link_report(&board->feed->link, &board->live);
}

void board_serve(board_t *board, delegated_t *job)
{
    const options_t *options = board->options;
    runner_t runner = {board, job, options->verb == VERB_VIEW || options->view};
    if (!board->engine->ask_to_stop) {
        signal(SIGINT, SIG_IGN); /* the program at the other end of the relay decides what that means */
    }
    if (!board_wire(board)) {
        return;
    }
    job->located = !board_start(board, options->script);
    if (!job->located) {
        run(&runner);
    }
}
