/* The parts that the script has put on the board. */
#include "frontends/engines/board/board.h"

#include <stdlib.h>

socket_t *parts_find(const board_t *board, part_bus_t bus, uint16_t place)
{
    socket_t *it = board->sockets;
    while (it && (it->part.type->bus != bus || it->part.place != place)) {
        it = it->next;
    }
    return it;
}

socket_t *parts_add(board_t *board, const part_type_t *type, uint16_t place)
{
    socket_t *it = calloc(1, sizeof *it + type->state_size + type->memory_size);
    if (!it) {
        return NULL;
    }
    it->part = (part_t){
        type, place, it + 1, (uint8_t *)(it + 1) + type->state_size, .alarm = NEVER, .pointer = NO_POINTER};
    it->next = board->sockets;
    board->sockets = it;
    return it;
}

void parts_attach(board_t *board, socket_t *socket)
{
    part_t *part = &socket->part;
    if (socket->attached) {
        return;
    }
    socket->attached = true;
    board->i2c.parts[part->place] = part;
    part->type->power_on(part);
}

void parts_free(board_t *board)
{
    while (board->sockets) {
        socket_t *next = board->sockets->next;
        free(board->sockets);
        board->sockets = next;
    }
}
