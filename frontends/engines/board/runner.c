/* Steps the board for the program at the other end of the relay. In a window it keeps to the wall clock, and
 * takes what the user does. */
#include "frontends/engines/board/board.h"
#include "sim/platform/channel.h"
#include "sim/platform/clock.h"
#include "sim/platform/process.h"

#include <ctype.h>
#include <signal.h>
#include <unistd.h>

#define DEFAULT_DURATION (3 * SECOND)
#define SEARCH_INTERVAL (100 * MILLISECOND)

/* In seconds of the wall clock. */
static const double report_interval = 0.015;
static const double save_interval = 0.25;
static const double message_time = 4;
static const double most_behind = 0.25;
static const double longest_catch_up =
    10; /* after the last input, since a window may have been open for hours */

/* A moment on both clocks. */
typedef struct {
    double wall;
    ps_t board;
} moment_on_both_t;

typedef struct {
    board_t *board;
    delegated_t *job;
    bool watched; /* in a window */
    bool paused, stopped, explained;
    double speed; /* that is asked for */
    moment_on_both_t paced_from, measured_from;
    replay_times_t hurry;
    double hurry_ends, reported, saved, message_ends;
    ps_t searched_at;
} runner_t;

static moment_on_both_t moment(const runner_t *runner)
{
    return (moment_on_both_t){wall_seconds(), runner->board->now};
}

/* ---- What the user does ---- */

/* An input waits for any press or turn that is under way, so that a script can say the same. */
static void take_input(runner_t *runner, input_t input)
{
    board_t *board = runner->board;
    input.at = script_free_time(&board->script, input.at, input.length);
    if (!*input.statement.s || board->live.hurrying || !script_add(board, input.at, input.statement.s)) {
        return;
    }
    if (runner->job->memento.inputs) {
        memento_add(&runner->job->memento, &input);
    }
    script_run_until(board, board->now);
}

static input_t typing(const board_t *board, uint8_t byte)
{
    const bool plain = isprint(byte) && byte != '"' && byte != '\\';
    if (byte == '\n') {
        return (input_t){words("send \"\\n\""), board->now};
    }
    return (input_t){words(plain ? "send \"%c\"" : "send \"\\x%02X\"", byte), board->now};
}

/* It goes beside the user's script, whose golden pictures it names. */
static void save_script(runner_t *runner)
{
    board_t *board = runner->board;
    problem_t problem = {""};
    outfile_t out = {NULL};
    char path[PATH_SIZE];
    unsigned number = 1;
    do {
        path_beside(path, board->options->script ? board->options->script : "",
                    span_of(words("oledsim-%u.script", number++).s));
    } while (access(path, F_OK) == 0);
    if (outfile_open(&out, path, &problem)) {
        script_write(&board->script, board->now, out.file);
        outfile_commit(&out, &problem);
    }
    outfile_discard(&out);
    snprintf(board->live.message, sizeof board->live.message, "%s%.140s", *problem.text ? "" : "saved ",
             *problem.text ? problem.text : path);
    runner->message_ends = wall_seconds() + message_time;
}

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
    const bool has_own_time = !board->engine->in_real_time;
    switch (control.kind) {
    case CONTROL_STOP:
    case CONTROL_GONE: stop(runner, control); break;
    case CONTROL_PAUSE: runner->paused = control.value && has_own_time; break;
    case CONTROL_SPEED:
        runner->speed = has_own_time ? (double)control.value / SPEED_STEPS : 1;
        runner->paced_from = runner->measured_from = moment(runner);
        break;
    case CONTROL_SAVE_SCRIPT: save_script(runner); break;
    case CONTROL_SERIAL: take_input(runner, typing(board, (uint8_t)control.value)); break;
    case CONTROL_REBOOT: take_input(runner, (input_t){words("reboot"), board->now}); break;
    default: take_input(runner, knobs_work(board, control)); break;
    }
}

/* ---- The other end of the relay ---- */

/* A window may be closed at any moment, so the storage is saved as it goes. A replay has nothing new to save.
 */
static void keep_for_next_time(runner_t *runner)
{
    board_t *board = runner->board;
    if (!runner->watched || board->live.hurrying) {
        return;
    }
    if (runner->job->memento.inputs && !runner->paused) {
        memento_reach(&runner->job->memento, board->now);
    }
    if (board->options->storage && wall_seconds() - runner->saved >= save_interval) {
        runner->saved = wall_seconds();
        runner->job->located = !storage_save(board);
    }
}

static void send_news(runner_t *runner)
{
    board_t *board = runner->board;
    if (runner->watched) {
        panel_report(board, board->now, false);
        knobs_describe(board);
    }
    if (wall_seconds() > runner->message_ends) {
        *board->live.message = '\0';
    }
    board->live.time = board->now;
    serial_flush(board);
    link_report(&board->feed->link, &board->live);
    if (!relay_flush(&runner->job->relay)) {
        stop(runner, (control_t){CONTROL_GONE});
    }
    runner->reported = wall_seconds();
}

static void exchange(runner_t *runner)
{
    enum { PAUSED_MS = 100 };
    do {
        send_news(runner);
        keep_for_next_time(runner);
        if (runner->paused) {
            await_either(runner->job->back, -1, PAUSED_MS);
            runner->paced_from = runner->measured_from = moment(runner);
        }
        for (control_t control; !runner->stopped && control_take(runner->job->back, &control);) {
            obey(runner, control);
        }
    } while (runner->paused && !runner->stopped);
}

/* ---- Pace ---- */

static bool must_hurry(runner_t *runner)
{
    const ps_t now = runner->board->now;
    if (now < runner->hurry.last_input) {
        runner->hurry_ends = wall_seconds() + longest_catch_up;
        return true;
    }
    return now < runner->hurry.reached && wall_seconds() < runner->hurry_ends;
}

static double due_on_wall(const runner_t *runner)
{
    return runner->paced_from.wall + seconds(runner->board->now - runner->paced_from.board) / runner->speed;
}

/* Time that has been lost is not made up for, or a game would race after each hitch. */
static void keep_pace(runner_t *runner)
{
    board_t *board = runner->board;
    while (due_on_wall(runner) > wall_seconds() + report_interval && !runner->stopped) {
        sleep_until(runner->reported + report_interval);
        exchange(runner);
    }
    sleep_until(runner->stopped ? 0 : due_on_wall(runner));
    const moment_on_both_t now = moment(runner);
    if (now.wall > due_on_wall(runner) + most_behind) {
        runner->paced_from = (moment_on_both_t){now.wall - most_behind, now.board};
    }
    if (now.wall - runner->measured_from.wall >= 1) {
        board->live.speed = (float)(seconds(now.board - runner->measured_from.board) /
                                    (now.wall - runner->measured_from.wall));
        runner->measured_from = now;
    }
}

/* ---- Running ---- */

static void explain_blank(runner_t *runner)
{
    board_t *board = runner->board;
    live_state_t *live = &board->live;
    if (board->now - runner->searched_at >= SEARCH_INTERVAL) {
        runner->searched_at = board->now;
        wiring_review(board, REVIEW_EAGER);
    }
    if (board->now >= DEFAULT_DURATION && !runner->explained) {
        runner->explained = true;
        wiring_review(board, board->i2c.near_miss ? REVIEW_LAST : REVIEW_EAGER);
        const reason_t reason = no_picture_reason(board);
        snprintf(live->waiting, sizeof live->waiting, "%.255s", reason.severity ? reason.text : "");
    }
    if (board->panel.drew) {
        *live->waiting = '\0';
    }
}

static void end_slice(runner_t *runner)
{
    board_t *board = runner->board;
    if (runner->watched) {
        explain_blank(runner);
    }
    if (board->live.hurrying) {
        board->live.hurrying = must_hurry(runner);
        runner->paced_from = runner->measured_from = moment(runner);
    } else if (runner->watched && board->running) {
        keep_pace(runner);
    }
    if (wall_seconds() - runner->reported >= report_interval) {
        exchange(runner);
    }
}

static ps_t duration_of(const runner_t *runner)
{
    const board_t *board = runner->board;
    const ps_t given = board->options->duration;
    const bool open_ended = runner->watched || board->engine->in_real_time;
    const bool ends_with_program = board->engine->in_real_time || (given == NEVER && open_ended);
    if (!board->running && ends_with_program) {
        const ps_t next = script_next_time(&board->script);
        return MIN(MAX(board->script.length, next == NEVER ? 0 : next), given);
    }
    if (given != NEVER) {
        return given;
    }
    if (board->script.length && !runner->watched) {
        return board->script.length;
    }
    return open_ended ? TIME_LIMIT : DEFAULT_DURATION;
}

static ps_t foreseeable_duration(const board_t *board)
{
    return board->options->duration != NEVER ? board->options->duration
                                             : MAX(board->script.length, DEFAULT_DURATION);
}

static void run(runner_t *runner)
{
    board_t *board = runner->board;
    runner->paced_from = runner->measured_from = moment(runner);
    runner->hurry_ends = wall_seconds() + longest_catch_up;
    board->live.running = true;
    board->live.hurrying = must_hurry(runner);
    board->live.speed = 1;
    feed_set_cut_off(board->feed, true);
    while (board->now < duration_of(runner) && !runner->stopped && !board_has_problem(board)) {
        board_step(board, duration_of(runner));
        end_slice(runner);
    }
    while (!runner->stopped && !board_has_problem(board) && framing_needs_time(board)) {
        board_step(board, TIME_LIMIT);
    }
    board_finish(board);
    const bool was_stopped_in_replay = runner->stopped && board->live.hurrying;
    if (board->options->storage && !runner->job->dry_run && !board_has_problem(board) &&
        !was_stopped_in_replay) {
        runner->job->located = !storage_save(board);
    }
    board->live.running = board->live.hurrying = false;
    link_report(&board->feed->link, &board->live);
}

/* What the window's earlier run did is done again, and --at is gone to, as fast as may be. */
static bool prepare(runner_t *runner)
{
    board_t *board = runner->board;
    const options_t *options = board->options;
    const memento_t *memento = &runner->job->memento;
    if (!board_read_script(board, options->script)) {
        return false;
    }
    if (options->storage) {
        const bool has_loaded = memento->inputs ? memento_load_storage(board, memento) : storage_load(board);
        if (!has_loaded) {
            return false;
        }
    }
    if (memento->inputs) {
        runner->hurry = memento_replay(board, memento);
        runner->hurry.last_input =
            MAX(runner->hurry.last_input, MIN(runner->hurry.reached, board->script.length));
    }
    if (options->verb == VERB_VIEW && options->at != NEVER) {
        runner->hurry.last_input = MAX(runner->hurry.last_input, options->at);
    }
    return true;
}

void board_serve(board_t *board, delegated_t *job)
{
    const options_t *options = board->options;
    runner_t runner = {board, job, !job->dry_run && (options->verb == VERB_VIEW || options->view),
                       .speed = 1};
    if (!board->engine->ask_to_stop) {
        ignore_interrupt(); /* the program at the other end of the relay decides what that means */
    }
    if (!board_wire(board)) {
        return;
    }
    job->located = !prepare(&runner);
    if (job->located) {
        return;
    }
    if (job->dry_run || inspector_start(board, runner.watched, foreseeable_duration(board))) {
        board_start(board);
        run(&runner);
    }
}
