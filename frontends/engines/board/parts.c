/* The parts that the script has put on the board: their power, their alarms, and those on pins and on SPI. */
#include "frontends/engines/board/board.h"

#include <stdlib.h>

/* Calls one of the part's functions, unless that is NULL. Then the part's pin follows `holds_low`, and the
 * slice is cut short if the part's alarm falls within it. */
static void call(board_t *board, part_t *part, ps_t at, void (*function)(part_t *part))
{
    part->now = MAX(part->now, at);
    if (function) {
        function(part);
    }
    if (part->type->bus == PART_ON_PIN && part->holds_low != board->lines[part->place].held_low) {
        line_hold_low(board, part->now, part->place, part->holds_low);
    }
    if (part->alarm < board->slice_end) {
        board->slice_end = MAX(part->alarm, board->now);
        if (board->engine->end_sooner) {
            board->engine->end_sooner(board->engine->context, board->slice_end);
        }
    }
}

socket_t *parts_find(const board_t *board, bool on_i2c, uint16_t place)
{
    for (socket_t *it = board->sockets; it; it = it->next) {
        const bool is_on_i2c = it->part.type->bus == PART_ON_I2C;
        if (is_on_i2c == on_i2c && it->part.place == place) {
            return it;
        }
    }
    return NULL;
}

const part_t *board_next_part(const board_t *board, const part_t *after)
{
    const socket_t *it = after ? ((const socket_t *)after)->next : board->sockets;
    while (it && !it->attached) {
        it = it->next;
    }
    return it ? &it->part : NULL;
}

socket_t *parts_add(board_t *board, const part_type_t *type, uint16_t place)
{
    socket_t *it = calloc(1, sizeof *it + type->state_size + type->memory_size);
    if (!it) {
        return NULL;
    }
    uint8_t *state = (uint8_t *)(it + 1); /* the state and then the memory follow the socket */
    it->part = (part_t){type, place, .state = state, .memory = state + type->state_size, .alarm = NEVER};
    socket_t **last = &board->sockets;
    while (*last) {
        last = &(*last)->next;
    }
    *last = it;
    if (type->make) {
        type->make(&it->part);
    }
    if (type->memory_size) {
        const words_t where = type->bus == PART_ON_I2C ? words("%02X", place) : board_line_name(board, place);
        const words_t name = words("%s@%s", type->name, where.s);
        board_keep(board, (memory_t){name, .bytes = it->part.memory, .size = type->memory_size});
    }
    return it;
}

void parts_free(board_t *board)
{
    while (board->sockets) {
        socket_t *next = board->sockets->next;
        free(board->sockets);
        board->sockets = next;
    }
}

/* ---- The script's side ---- */

void parts_set_reading(board_t *board, part_t *part, size_t which, double value)
{
    call(board, part, board->now, part->type->catch_up);
    part->readings[which] = value;
    if (part->type->take_reading) {
        part->type->take_reading(part, which);
    }
}

/* A module on a pin has its own pull-up. */
void parts_attach(board_t *board, socket_t *socket)
{
    part_t *part = &socket->part;
    if (socket->attached) {
        return;
    }
    socket->attached = true;
    call(board, part, board->now, part->type->power_on);
    for (size_t i = 0; i < READINGS_MAX && part->type->readings[i].name; i++) {
        parts_set_reading(board, part, i, part->type->readings[i].usual);
    }
    if (part->type->bus == PART_ON_I2C) {
        board->i2c.parts[part->place] = part;
    } else {
        board->lines[part->place].part = part;
    }
    if (part->type->bus == PART_ON_PIN) {
        board_pull_up(board, part->place);
    }
}

void parts_power_cycle(board_t *board)
{
    for (socket_t *it = board->sockets; it; it = it->next) {
        it->part.alarm = NEVER;
        it->part.holds_low = false;
        it->part.written = 0;
        call(board, &it->part, board->now, it->attached ? it->part.type->power_on : NULL);
    }
}

/* ---- Time ---- */

ps_t parts_next_alarm(const board_t *board)
{
    ps_t next = NEVER;
    for (const socket_t *it = board->sockets; it; it = it->next) {
        next = MIN(next, it->part.alarm);
    }
    return next;
}

void parts_run_until(board_t *board, ps_t time)
{
    for (socket_t *it = board->sockets; it; it = it->next) {
        while (it->part.alarm <= time) {
            const ps_t due = it->part.alarm;
            it->part.alarm = NEVER;
            call(board, &it->part, due, it->part.type->ring);
        }
    }
}

/* ---- The chip's side ---- */

void parts_pin_moved(board_t *board, ps_t at, part_t *part, bool low)
{
    part->now = MAX(part->now, at);
    if (part->type->edge) {
        part->type->edge(part, low);
    }
    call(board, part, at, low ? part->type->start : NULL);
}

/* The first part on SPI whose chip select is low; or NULL. */
static part_t *selected_part(const board_t *board)
{
    for (socket_t *it = board->sockets; it; it = it->next) {
        if (it->attached && it->part.type->bus == PART_ON_SPI &&
            board->lines[it->part.place].wire == LEVEL_LOW) {
            return &it->part;
        }
    }
    return NULL;
}

/* A part sends whole bytes, so the bits past the end of the word are dropped. */
uint32_t parts_spi_reply(board_t *board, unsigned bits)
{
    part_t *part = selected_part(board);
    if (!part) {
        return 0;
    }
    uint32_t word = 0;
    unsigned taken = 0;
    for (; taken < bits; taken += 8) {
        word = word << 8 | part->type->read(part);
    }
    return word >> (taken - bits);
}
