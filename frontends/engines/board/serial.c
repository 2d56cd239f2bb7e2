/* The serial port: what firmware prints, and what is typed at it. */
#include "frontends/engines/board/board.h"

#include <stdlib.h>
#include <string.h>

void serial_flush(board_t *board)
{
    if (board->printed_count > 0) {
        feed_serial(board->feed, (span_t){board->printed, board->printed_count});
    }
    board->printed_count = 0;
}

void board_serial_print(board_t *board, uint8_t byte)
{
    probes_hear(board, byte);
    board->printed[board->printed_count++] = (char)byte;
    if (board->printed_count == SERIAL_ROOM) {
        serial_flush(board);
    }
}

/* The text waits at the sender's end until the port takes it, however long that is. */
void serial_type(board_t *board, span_t text)
{
    if (board_serial_waiting(board) == 0) {
        board->typed_from = board->typed_to = 0;
    }
    char *larger = realloc(board->typed, board->typed_to + text.length + 1);
    if (!larger) {
        problem_set(board->feed->problem, "out of memory");
        return;
    }
    board->typed = larger;
    memcpy(larger + board->typed_to, text.at, text.length);
    board->typed_to += text.length;
}

size_t board_serial_waiting(const board_t *board)
{
    return board->typed_to - board->typed_from;
}

uint8_t board_serial_take(board_t *board)
{
    return board_serial_waiting(board) ? (uint8_t)board->typed[board->typed_from++] : 0;
}
