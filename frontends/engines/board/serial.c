/* The serial port: what firmware prints, and what is typed at it. */
#include "frontends/engines/board/board.h"

void serial_flush(board_t *board)
{
    if (board->printed_count > 0) {
        feed_serial(board->feed, (span_t){board->printed, board->printed_count});
    }
    board->printed_count = 0;
}

void board_serial_print(board_t *board, uint8_t byte)
{
    board->printed[board->printed_count++] = (char)byte;
    if (board->printed_count == SERIAL_ROOM) {
        serial_flush(board);
    }
}

/* What firmware leaves unread for too long is lost, as on a real port. */
void serial_type(board_t *board, span_t text)
{
    for (size_t i = 0; i < text.length && board_serial_waiting(board) < SERIAL_ROOM; i++) {
        board->typed[board->typed_to++ % SERIAL_ROOM] = text.at[i];
    }
}

size_t board_serial_waiting(const board_t *board)
{
    return board->typed_to - board->typed_from;
}

uint8_t board_serial_take(board_t *board)
{
    return board_serial_waiting(board) ? (uint8_t)board->typed[board->typed_from++ % SERIAL_ROOM] : 0;
}
