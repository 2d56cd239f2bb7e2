/* A board for the targets that stand in for an engine. */
#ifndef TESTS_FUZZ_BOARD_H
#define TESTS_FUZZ_BOARD_H

#include "frontends/engines/board/board.h"
#include "tests/fuzz/fuzz.h"

/* It lasts until fuzz_board_close(), which ends the run as board_run() does and says whether all was well. */
board_t *fuzz_board_open(engine_t *engine);
bool fuzz_board_close(board_t *board, ps_t now);

#endif
