/* The layout needs each byte to reach the panel while the firmware's RAM still holds it, and not from a log.
 * Emulation is repeatable, so a copy of the process runs ahead to find the wiring. */
#include "frontends/engines/board/board.h"
#include "sim/platform/process.h"

#define REVIEW_INTERVAL (100 * MILLISECOND)

/* The copy keeps the panel's sink, and tells nobody else. */
static connection_t run_ahead(board_t *board, ps_t until)
{
    while (board->feed->sink_count > 0) {
        feed_disconnect_last(board->feed);
    }
    feed_connect(board->feed, panel_sink(board));
    board_start(board);
    for (ps_t reviewed_at = 0; board->now < until && !board_is_wired(board) && !board_has_problem(board);) {
        board_step(board, until);
        if (board->now - reviewed_at >= REVIEW_INTERVAL) {
            reviewed_at = board->now;
            wiring_review(board, REVIEW_EAGER);
        }
    }
    if (board->wiring.stage == WIRING_LIKELY || board->wiring.assumed.bus != BUS_COUNT) {
        wiring_review(board, REVIEW_LAST);
    }
    return board_is_wired(board) ? board->panel.connection : connection_empty(BUS_COUNT);
}

typedef struct {
    board_t *board;
    ps_t until;
} look_ahead_t;

static void find_connection(void *context, void *found)
{
    const look_ahead_t *it = context;
    *(connection_t *)found = run_ahead(it->board, it->until);
}

void wiring_foresee(board_t *board, ps_t until)
{
    connection_t found;
    if (run_in_copy(find_connection, &(look_ahead_t){board, until}, &found, sizeof found)) {
        board->wiring.foreseen = found;
    }
}
