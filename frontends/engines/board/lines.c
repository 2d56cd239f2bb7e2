/* Pins: who drives each, and what firmware reads there. */
#include "frontends/engines/board/board.h"

void lines_init(board_t *board)
{
    for (size_t i = 0; i < LINES_MAX; i++) {
        board->lines[i].outside_mv = NOT_DRIVEN;
        board->lines[i].watched_at = board->polled_at[i / 8] = LONG_AGO;
    }
}

bool board_level(const board_t *board, line_t line)
{
    return (board->levels[line / 8] >> (line % 8)) & 1;
}

int32_t board_millivolts(const board_t *board, line_t line)
{
    const line_state_t *it = &board->lines[line];
    if (it->pad.drive == LEVEL_FLOATING && it->outside_mv != NOT_DRIVEN) {
        return it->outside_mv;
    }
    const level_t level = it->wire == LEVEL_FLOATING ? it->pad.pull : it->wire;
    return level == LEVEL_HIGH ? board->engine->supply_mv : 0;
}

uint32_t board_read_port(board_t *board, line_t first, unsigned count)
{
    uint32_t levels = 0;
    for (unsigned i = 0; i < (count + 7) / 8; i++) {
        levels |= (uint32_t)board->levels[first / 8 + i] << 8 * i;
        board->polled_at[first / 8 + i] = board->now;
    }
    return levels;
}

void board_watch_pin(board_t *board, line_t line)
{
    board->lines[line].watched_at = board->now;
}

static bool reads_high(const board_t *board, const line_state_t *it)
{
    if (it->wire != LEVEL_FLOATING) {
        return it->wire == LEVEL_HIGH;
    }
    if (it->outside_mv != NOT_DRIVEN) {
        return it->outside_mv >= board->engine->supply_mv / 2;
    }
    return it->pad.pull == LEVEL_FLOATING ? it->pulled_up : it->pad.pull == LEVEL_HIGH;
}

void line_refresh(board_t *board, line_t line)
{
    if (reads_high(board, &board->lines[line]) != board_level(board, line)) {
        board->levels[line / 8] ^= (uint8_t)(1U << line % 8);
        board->engine->input_changed(board->engine->context, line);
    }
}

/* ---- The chip's side ---- */

void line_drive_wire(board_t *board, ps_t at, line_t line, level_t level, uint64_t site)
{
    line_state_t *it = &board->lines[line];
    if (it->wire != level) {
        it->wire = level;
        /* A part's pin is kept from the search, which might take it for one of the display's. */
        if (!it->part) {
            wiring_take(board, (activity_t){at, site, ACTIVITY_LINE, (uint8_t)level, line});
        }
    }
}

/* An output that is driven high wins against a device's acknowledge. */
static void update_wire(board_t *board, ps_t at, line_t line)
{
    const line_state_t *it = &board->lines[line];
    const bool device_pulls_low = it->pad.drive == LEVEL_FLOATING && it->held_low;
    line_drive_wire(board, at, line, device_pulls_low ? LEVEL_LOW : it->pad.drive, 0);
    line_refresh(board, line);
}

void board_set_pad(board_t *board, ps_t at, line_t line, pad_t pad)
{
    line_state_t *it = &board->lines[line];
    const bool was_low = it->wire == LEVEL_LOW;
    if (pad.drive == it->pad.drive && pad.pull == it->pad.pull && pad.open_drain == it->pad.open_drain) {
        return;
    }
    spi_run_until(board, at);
    /* Firmware that lets go of a pin that it has driven expects a resistor to take it high. */
    const bool lets_go = pad.drive == LEVEL_FLOATING && it->pad.drive != LEVEL_FLOATING;
    it->pulled_up |= pad.open_drain || lets_go;
    it->ever_driven |= pad.drive != LEVEL_FLOATING;
    const bool moves_part = it->part && (it->pad.drive == LEVEL_LOW) != (pad.drive == LEVEL_LOW);
    it->pad = pad;
    if (moves_part) {
        parts_pin_moved(board, at, it->part, pad.drive == LEVEL_LOW);
    }
    update_wire(board, at, line);
    if (was_low != (it->wire == LEVEL_LOW) && !it->part) {
        i2c_line_changed(board, at, line);
    }
}

void board_commit_pads(board_t *board)
{
    panel_commit(board);
}

void line_hold_low(board_t *board, ps_t at, line_t line, bool low)
{
    board->lines[line].held_low = low;
    update_wire(board, at, line);
}

void board_pull_up(board_t *board, line_t line)
{
    board->lines[line].pulled_up = true;
    line_refresh(board, line);
}

void board_suggest(board_t *board, line_t line, role_t role)
{
    board->lines[line].suggested |= 1U << role;
}

void board_reboot(board_t *board, ps_t at)
{
    spi_run_until(board, at);
    board->spi.busy = 0;
    wiring_take(board, (activity_t){at, .kind = ACTIVITY_REBOOT});
    for (size_t line = 0; line < board->engine->line_count; line++) {
        board->lines[line].pad = (pad_t){LEVEL_FLOATING};
        line_hold_low(board, at, (line_t)line, false);
    }
    board->i2c.responder_count = 0;
    panel_commit(board);
}

/* ---- The user's side ---- */

void line_set_outside(board_t *board, line_t line, int32_t millivolts)
{
    board->lines[line].outside_mv = millivolts;
    line_refresh(board, line);
}

void line_press(board_t *board, line_t line, int32_t millivolts)
{
    line_state_t *it = &board->lines[line];
    if (!it->pressed) {
        it->before_press = it->outside_mv;
    } else if (millivolts == PRESS_EITHER_WAY) {
        return;
    }
    it->pressed = true;
    if (millivolts == PRESS_EITHER_WAY) { /* it goes to the opposite of its idle level */
        millivolts = board_level(board, line) ? 0 : board->engine->supply_mv;
    }
    line_set_outside(board, line, millivolts);
}

void line_release(board_t *board, line_t line)
{
    if (board->lines[line].pressed) {
        board->lines[line].pressed = false;
        line_set_outside(board, line, board->lines[line].before_press);
    }
}
