/* Makes the board, and moves it through time in slices, between which the script has its turn. */
#include "frontends/engines/board/board.h"

#include <math.h>
#include <stdlib.h>

#define SLICE (10 * MILLISECOND)

board_t *board_new(const options_t *options, feed_t *feed, helper_t kind, engine_t *engine)
{
    const board_info_t *info = options->board ? boards_find(options->board, kind, feed->problem) : NULL;
    if (*feed->problem->text) {
        return NULL;
    }
    board_t *board = calloc(1, sizeof *board);
    if (!board) {
        problem_set(feed->problem, "out of memory");
        return NULL;
    }
    board->options = options;
    board->feed = feed;
    board->engine = engine;
    board->info = info;
    board->spi.clock = board->spi.data = board->i2c.last_fallen = NO_LINE;
    board->wiring.pinned = board->wiring.assumed = board->wiring.foreseen = connection_empty(BUS_COUNT);
    board_usual_wiring(board, NO_LINE, NO_LINE);
    lines_init(board);
    framing_init(&board->framing);
    log_grow(board);
    feed_connect(feed, panel_sink(board));
    return board;
}

void board_free(board_t *board)
{
    if (board) {
        script_free(&board->script);
        parts_free(board);
        inspector_free(&board->inspector);
        storage_free(&board->storage);
        free(board->typed);
        free(board->heard);
        free(board->wiring.log);
    }
    free(board);
}

mcu_choice_t board_mcu_choice(const board_t *board)
{
    const options_t *options = board->options;
    mcu_choice_t choice = {NULL};
    if (board->info) {
        choice = (mcu_choice_t){board->info->name, board->info->mcu, board->info->hertz};
    }
    if (options->mcu) {
        choice.mcu = options->mcu;
    }
    if (options->clock != NEVER) {
        choice.hertz = round((double)SECOND / (double)options->clock);
    }
    return choice;
}

bool board_read_script(board_t *board, const char *path)
{
    script_add_builtin(board, board->info ? board->info->script : NULL);
    return !path || script_read(board, path);
}

void board_start(board_t *board)
{
    board->running = true;
    board->live.has_serial = board->engine->has_serial;
    script_run_until(board, 0);
}

bool board_may_skip(void)
{
    return !getenv("OLEDSIM_NO_SKIPPING");
}

/* The display and the parts lose their power with the chip. */
void board_power_cycle(board_t *board)
{
    spi_run_until(board, board->now);
    wiring_take(board, (activity_t){board->now, .kind = ACTIVITY_POWER_CYCLE});
    board->typed_from = board->typed_to;
    board->mishaps.restarts = 0;
    board->mishaps.powered_at = board->now;
    board->engine->power_cycle(board->engine->context, board->now);
    parts_power_cycle(board);
    board->running = true;
}

/* Once the firmware has stopped, the glass keeps its picture and the script goes on. */
void board_step(board_t *board, ps_t until)
{
    board->slice_end = MIN(until, parts_next_alarm(board));
    if (!board->framing.is_closing) {
        board->slice_end = MIN(board->slice_end, script_next_time(&board->script));
    }
    if (board->running || board->inspector.awaited || board->framing.is_waiting) {
        const ps_t next_boundary = (board->now / SLICE + 1) * SLICE;
        board->slice_end = MIN(board->slice_end, next_boundary);
    }
    if (board->running) {
        board->running = board->engine->run(board->engine->context, board->slice_end);
    }
    board->now = MAX(board->now, board->slice_end);
    spi_run_until(board, board->running ? board->now : TIME_LIMIT);
    parts_run_until(board, board->now);
    wiring_review(board, REVIEW_FULL_BLOCKS);
    if (board->framing.is_waiting) {
        panel_flush(board);
        framing_before_time(board, board->now);
    }
    inspector_end_slice(board);
    if (!board->framing.is_closing) {
        script_run_until(board, board->now);
    }
}

void board_finish(board_t *board)
{
    feed_set_cut_off(board->feed, board->running);
    if (board->engine->finish) {
        board->live.status = board->engine->finish(board->engine->context);
    }
    serial_flush(board);
    wiring_review(board, REVIEW_LAST);
    framing_end_wait(board, board->now);
    panel_report(board, board->now, true);
    if (!board_has_problem(board)) {
        no_picture_report(board);
        inspector_finish(board);
    }
}
