/* What the options, or else the board, say of the display's wiring. */
#include "frontends/engines/board/board.h"

static bus_t implied_bus(const wiring_t *given, const line_t *lines)
{
    static const struct {
        role_t role;
        bus_t bus;
    } signs[] = {{ROLE_WR, BUS_8080},   {ROLE_E, BUS_6800},  {ROLE_DC, BUS_SPI4},
                 {ROLE_SCLK, BUS_SPI4}, {ROLE_CS, BUS_SPI4}, {ROLE_SCL, BUS_I2C}};
    if (given->has[SETTING_BUS]) {
        return (bus_t)given->value[SETTING_BUS];
    }
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        if (lines[signs[i].role] != NO_LINE) {
            return signs[i].bus;
        }
    }
    return BUS_COUNT;
}

static bool pin_role(board_t *board, role_t role, span_t name)
{
    pin_name_t pin = {NO_LINE};
    board->wiring.is_pinned[role] = true;
    if (role >= ROLE_VDD) {
        problem_set(board->feed->problem, "firmware has no supply pins to name");
    } else if (span_is(name, "none") || boards_find_pin(board, name, &pin)) {
        board->wiring.pinned.lines[role] = pin.line;
        return true;
    }
    problem_locate(board->feed->problem, "--pin %s", role_ids[role]);
    return false;
}

static bool names_pin_or_bus(const wiring_t *given)
{
    bool any = given->has[SETTING_BUS];
    for (role_t role = 0; role < ROLE_DATA; role++) {
        words_t room;
        any |= wiring_pin(given, role, false, &room) != NULL;
    }
    return any;
}

/* A board's own wiring counts only if the user has named no pin or bus. */
bool board_wire(board_t *board)
{
    const wiring_t *given = &board->feed->plan.given;
    const bool uses_boards_wiring = board->info && !names_pin_or_bus(given);
    connection_t *pinned = &board->wiring.pinned;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        words_t room;
        const char *named = wiring_pin(given, role, false, &room);
        span_t name = span_of(named ? named : "");
        if (uses_boards_wiring) {
            name = boards_look_up(board->info->wiring, span_of(role_ids[role]));
        }
        if (name.length > 0 && !pin_role(board, role, name)) {
            return false;
        }
    }
    pinned->bus = implied_bus(given, pinned->lines);
    for (role_t role = ROLE_SCL; role <= ROLE_SDA; role++) {
        if (pinned->lines[role] != NO_LINE) {
            board_pull_up(board, pinned->lines[role]);
        }
    }
    return true;
}
