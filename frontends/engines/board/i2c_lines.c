/* Answers on bit-banged I2C buses, before anyone has said which pins they are.
 *
 * When one pin falls and then another, they may be SDA and SCL in a START. Each such pair gets a responder.
 * If the bits that follow are the address of the panel or of a part, the responder acknowledges. */
#include "frontends/engines/board/board.h"

enum { BYTE_CLOCKS = 8, ACK_CLOCK = 9, FIRST_BIT = 0x80 };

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

static void take_address(board_t *board, responder_t *it, ps_t at, uint8_t byte)
{
    const bool sda_stood_still = byte == 0 || byte == UINT8_MAX;
    it->address = byte >> 1;
    it->answering = !sda_stood_still && i2c_call(board, at, it->scl, it->address);
    if (it->answering) {
        it->confirmed = true;
        it->hearing = byte & ADDRESS_READ_BIT ? HEARING_READ : HEARING_WRITE;
    } else {
        it->hearing = HEARING_NOTHING;
    }
}

/* SPI traffic can look like the panel's address by chance. So the wiring is settled only once a valid control
 * byte has followed. */
static void take_byte(board_t *board, responder_t *it, ps_t at)
{
    const uint8_t byte = (uint8_t)it->shift;
    if (it->hearing == HEARING_ADDRESS) {
        take_address(board, it, at, byte);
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
    const bool is_mid_byte = it->clocks > 1 && it->clocks < BYTE_CLOCKS;
    if (is_mid_byte) {
        it->cycle = at - it->rose_at;
    }
    it->rose_at = at;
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
        /* The master ends a read by not acknowledging a byte. */
        const bool acknowledged = !(it->shift & 1) || board->lines[it->sda].held_low;
        if (it->hearing == HEARING_READ && !acknowledged) {
            it->hearing = HEARING_NOTHING;
        }
        it->reply = it->hearing == HEARING_READ ? next_reply(board, it, at) : 0;
        it->clocks = 0;
    }
    if (it->hearing == HEARING_READ && it->clocks < BYTE_CLOCKS) {
        low = !(it->reply & (FIRST_BIT >> it->clocks));
    }
    if (low != board->lines[it->sda].held_low && it->confirmed) {
        line_hold_low(board, at, it->sda, low);
    }
}

/* SDA has moved while SCL is high. A fall is a START, and a rise is a STOP. */
static void take_start_or_stop(board_t *board, responder_t *it, ps_t at)
{
    const bool is_stop = is_high(board, it->sda);
    if (is_stop && it->answering) {
        i2c_part_stop(board, at, it->address);
    }
    begin(it);
    if (is_stop) {
        it->hearing = HEARING_NOTHING;
    }
    if (it->confirmed && board->lines[it->sda].held_low) {
        line_hold_low(board, at, it->sda, false);
    }
}

static void follow(board_t *board, responder_t *it, ps_t at, line_t line)
{
    if (line == it->sda && is_high(board, it->scl)) {
        take_start_or_stop(board, it, at);
    } else if (line == it->scl && it->hearing != HEARING_NOTHING) {
        if (is_high(board, line)) {
            clock_rises(board, it, at);
        } else {
            clock_falls(board, it, at);
        }
    }
}

/* When all the responders are in use, they are replaced in turn, except for those that are confirmed. */
static void add_responder(i2c_t *i2c, line_t scl, line_t sda)
{
    for (const responder_t *it = i2c->responders; it < i2c->responders + i2c->responder_count; it++) {
        const bool is_same_pair = it->scl == scl && it->sda == sda;
        const bool swaps_a_role = it->sda == scl || it->scl == sda;
        if (is_same_pair || (it->confirmed && swaps_a_role)) {
            return;
        }
    }
    const bool has_room = i2c->responder_count < RESPONDERS;
    const size_t index = has_room ? i2c->responder_count++ : i2c->replaced++ % RESPONDERS;
    responder_t *it = &i2c->responders[index];
    if (has_room || !it->confirmed) {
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
