/* Answers on bit-banged I2C buses, before anyone has said which pins they are.
 *
 * A pin that falls while another is high, which then falls too, may be a START. Each such pair gets a
 * responder, which acknowledges if an address with something behind it follows. */
#include "frontends/engines/board/board.h"

enum { BYTE_CLOCKS = 8, ACK_CLOCK = 9 };

static bool is_high(const board_t *board, line_t line)
{
    return board->lines[line].wire != LEVEL_LOW;
}

static void begin(responder_t *it)
{
    it->hearing = HEARING_ADDRESS;
    it->clocks = it->shift = 0;
    it->answering = false;
}

/* SPI can look like an address by chance, but hardly like that and a control byte. */
static void take_byte(board_t *board, responder_t *it, ps_t at)
{
    const uint8_t byte = (uint8_t)it->shift;
    if (it->hearing == HEARING_ADDRESS) {
        it->address = byte >> 1;
        it->answering = byte && byte != UINT8_MAX && i2c_call(board, at, it->scl, it->address);
        it->confirmed |= it->answering;
        it->hearing = !it->answering ? HEARING_NOTHING : byte & 1 ? HEARING_READ : HEARING_WRITE;
    } else if (!i2c_is_panel(board, it->scl, it->address)) {
        i2c_part_write(board, at, it->address, byte);
    } else if (!board_is_wired(board) && !(byte & CONTROL_RESERVED)) {
        wiring_settle_i2c(board, it->scl, it->sda, it->cycle);
    }
    if (it->answering) {
        board_pull_up(board, it->scl);
        board_pull_up(board, it->sda);
    }
}

static uint8_t next_reply(board_t *board, const responder_t *it, ps_t at)
{
    if (!i2c_is_panel(board, it->scl, it->address)) {
        return i2c_part_read(board, at, it->address);
    }
    if (!board_is_wired(board)) {
        wiring_settle_i2c(board, it->scl, it->sda, it->cycle);
    }
    return panel_peek(board);
}

static void clock_rises(const board_t *board, responder_t *it, ps_t at)
{
    it->cycle = it->clocks > 1 && it->clocks < BYTE_CLOCKS ? at - it->rose : it->cycle;
    it->rose = at;
    it->shift = it->shift << 1 | is_high(board, it->sda);
    it->clocks++;
}

/* A device moves SDA only while SCL is low. */
static void clock_falls(board_t *board, responder_t *it, ps_t at)
{
    bool low = false;
    if (it->clocks == BYTE_CLOCKS && it->hearing != HEARING_READ) {
        take_byte(board, it, at);
        low = it->answering;
    } else if (it->clocks == ACK_CLOCK) {
        const bool goes_on =
            it->hearing != HEARING_READ || !(it->shift & 1) || board->lines[it->sda].held_low;
        it->hearing = goes_on ? it->hearing : HEARING_NOTHING;
        it->reply = it->hearing == HEARING_READ ? next_reply(board, it, at) : 0;
        it->clocks = 0;
    }
    if (it->hearing == HEARING_READ && it->clocks < BYTE_CLOCKS) {
        low = !(it->reply << it->clocks & 0x80);
    }
    if (low != board->lines[it->sda].held_low && it->confirmed) {
        line_hold_low(board, at, it->sda, low);
    }
}

static void follow(board_t *board, responder_t *it, ps_t at, line_t line)
{
    if (line == it->sda && is_high(board, it->scl)) {
        if (it->answering && is_high(board, line)) {
            i2c_part_stop(board, at, it->address);
        }
        begin(it);
        it->hearing = is_high(board, line) ? HEARING_NOTHING : HEARING_ADDRESS;
        if (it->confirmed && board->lines[line].held_low) {
            line_hold_low(board, at, line, false);
        }
    } else if (line == it->scl && it->hearing != HEARING_NOTHING) {
        is_high(board, line) ? clock_rises(board, it, at) : clock_falls(board, it, at);
    }
}

static void add_responder(i2c_t *i2c, line_t scl, line_t sda)
{
    for (const responder_t *it = i2c->responders; it < i2c->responders + i2c->responder_count; it++) {
        if ((it->scl == scl && it->sda == sda) || (it->confirmed && (it->sda == scl || it->scl == sda))) {
            return;
        }
    }
    responder_t *it = &i2c->responders[i2c->responder_count < RESPONDERS ? i2c->responder_count++
                                                                         : i2c->replaced++ % RESPONDERS];
    if (!it->confirmed || i2c->responder_count < RESPONDERS) {
        *it = (responder_t){scl, sda, .cycle = MICROSECOND};
        begin(it);
    }
}

void i2c_line_changed(board_t *board, ps_t at, line_t line)
{
    i2c_t *i2c = &board->i2c;
    if (board->lines[line].pins && board->panel.connection.bus != BUS_I2C) {
        return;
    }
    for (responder_t *it = i2c->responders; it < i2c->responders + i2c->responder_count; it++) {
        follow(board, it, at, line);
    }
    if (is_high(board, line)) {
        i2c->last_fallen = NO_LINE;
        return;
    }
    if (i2c->last_fallen != NO_LINE && i2c->last_fallen != line) {
        add_responder(i2c, line, i2c->last_fallen);
    }
    i2c->last_fallen = line;
}
