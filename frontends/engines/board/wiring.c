/* Decides which pins are the display's: by the options, by who answers on I2C, or by the search that captures
 * use (sim/search/search.h). */
#include "frontends/engines/board/board.h"
#include "sim/search/habits.h"
#include "sim/search/trial.h"

#include <stdlib.h>
#include <string.h>

connection_t connection_empty(bus_t bus)
{
    connection_t it = {bus, .how = ""};
    for (role_t role = 0; role < ROLE_DATA; role++) {
        it.lines[role] = NO_LINE;
    }
    return it;
}

void board_usual_wiring(board_t *board, line_t dc, line_t res)
{
    board->wiring.usual_dc = dc;
    board->wiring.usual_res = res;
}

/* ---- What the user has said ---- */

static bus_t implied_bus(const wiring_t *given, const line_t *lines)
{
    if (given->has[SETTING_BUS]) {
        return (bus_t)given->value[SETTING_BUS];
    }
    return lines[ROLE_WR] != NO_LINE                                                               ? BUS_8080
           : lines[ROLE_E] != NO_LINE                                                              ? BUS_6800
           : lines[ROLE_DC] != NO_LINE || lines[ROLE_SCLK] != NO_LINE || lines[ROLE_CS] != NO_LINE ? BUS_SPI4
           : lines[ROLE_SCL] != NO_LINE                                                            ? BUS_I2C
                                        : BUS_COUNT;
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

/* A board's own wiring counts only if the user has named no pin or bus. */
bool wiring_pin_down(board_t *board)
{
    const wiring_t *given = &board->feed->given;
    connection_t *pinned = &board->wiring.pinned;
    bool any = given->has[SETTING_BUS];
    *pinned = connection_empty(BUS_COUNT);
    for (int own = 0; own < 2 && !(own && (any || !board->info)); own++) {
        for (role_t role = 0; role < ROLE_DATA; role++) {
            words_t room;
            const char *name = own ? NULL : wiring_pin(given, role, false, &room);
            const span_t text = own ? boards_look_up(board->info->wiring, span_of(role_ids[role]))
                                    : span_of(name ? name : "");
            any |= text.length > 0;
            if (text.length > 0 && !pin_role(board, role, text)) {
                return false;
            }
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

/* ---- Settling ---- */

void wiring_take(board_t *board, activity_t activity)
{
    board->activities++;
    if (!board->on_trial) {
        board->wiring.settled ? panel_take(board, &activity) : log_add(board, activity);
    }
}

static bool has_line(const connection_t *connection, line_t line)
{
    bool found = false;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        found |= role != ROLE_RES && connection->lines[role] == line;
    }
    return found;
}

/* Four-pin I2C modules have no RES#, so there it is never guessed. The usual pin for it may as well be an
 * LED, unless the rest of the wiring is the usual too or the program has left it high. */
static void choose_reset(const board_t *board, connection_t *it)
{
    const wiring_state_t *wiring = &board->wiring;
    const line_t usual = wiring->usual_res;
    it->res_guessed = false;
    if (wiring->is_pinned[ROLE_RES]) {
        it->lines[ROLE_RES] = wiring->pinned.lines[ROLE_RES];
    } else if (usual != NO_LINE && board->lines[usual].ever_driven && !has_line(it, usual) &&
               (it->lines[ROLE_DC] == wiring->usual_dc || it->lines[ROLE_RES] == usual ||
                (it->lines[ROLE_RES] == NO_LINE && board_level(board, usual)))) {
        it->lines[ROLE_RES] = usual;
    } else {
        it->lines[ROLE_RES] = it->bus == BUS_I2C ? NO_LINE : it->lines[ROLE_RES];
        it->res_guessed = it->lines[ROLE_RES] != NO_LINE;
    }
}

static void describe(board_t *board, const connection_t *it)
{
    char roles[512] = "";
    for (role_t role = 0; role < ROLE_DATA; role++) {
        if (it->lines[role] != NO_LINE) {
            append(roles, sizeof roles, "%s %s=%s", *roles ? "" : ", with", role_ids[role],
                   board_line_name(board, it->lines[role]).s);
        }
    }
    if (it->cycle) {
        feed_note(board->feed, "%s at %s%s%s", bus_info[it->bus].title, rate_text(it->cycle).s, roles,
                  it->how);
    }
}

void wiring_settle(board_t *board, connection_t connection)
{
    wiring_state_t *it = &board->wiring;
    if (board->on_trial) {
        return;
    }
    /* The measured rate takes in the pauses between words. */
    const ps_t exact =
        connection.lines[ROLE_SCLK] == NO_LINE ? 0 : board->lines[connection.lines[ROLE_SCLK]].cycle;
    connection.cycle = llabs(connection.cycle - exact) < exact / 8 ? exact : connection.cycle;
    choose_reset(board, &connection);
    boards_recognise(board, connection.lines, &connection.res_guessed);
    describe(board, &connection);
    it->settled = true;
    if (panel_connect(board, &connection)) {
        panel_replay(board, it->log, it->count, it->at_start);
    }
    free(it->log);
    it->log = NULL;
}

void wiring_settle_i2c(board_t *board, line_t scl, line_t sda, ps_t cycle)
{
    connection_t it = connection_empty(BUS_I2C);
    it.lines[ROLE_SCL] = scl;
    it.lines[ROLE_SDA] = sda;
    it.cycle = cycle;
    wiring_settle(board, it);
}

/* ---- The search ---- */

/* Commands alone never move D/C, so the search cannot find it; and broken traffic may convince it of nothing.
 * Then the pins are the user's and the SPI peripheral's, unless what they carry is for some other chip. */
static bool assume_pins(board_t *board, const log_view_t *view, connection_t *it)
{
    const wiring_state_t *wiring = &board->wiring;
    const bool was_told = wiring->pinned.bus != BUS_COUNT;
    *it = wiring->pinned;
    it->bus = was_told ? it->bus : BUS_SPI4;
    if (bus_is_spi(it->bus) && !wiring->is_pinned[ROLE_SCLK]) {
        it->lines[ROLE_SCLK] = wiring->is_pinned[ROLE_SCL] ? it->lines[ROLE_SCL] : board->spi.clock;
        it->lines[ROLE_MOSI] = wiring->is_pinned[ROLE_SDA] ? it->lines[ROLE_SDA] : board->spi.data;
        it->lines[ROLE_SCL] = it->lines[ROLE_SDA] = NO_LINE;
    }
    probe_t probe = probe_empty(it->bus);
    EACH_CHANNEL (channel, view->channels.present) {
        if (!wiring->is_pinned[ROLE_DC] && view->lines[channel] == wiring->usual_dc && it->bus == BUS_SPI4) {
            it->lines[ROLE_DC] = wiring->usual_dc;
        }
        for (role_t role = 0; role < ROLE_DATA; role++) {
            probe.channel[role] =
                (int8_t)(it->lines[role] == view->lines[channel] ? channel : probe.channel[role]);
        }
    }
    const int8_t clock = probe.channel[probe_clock_role(it->bus)];
    if (clock == NO_CHANNEL) {
        return false;
    }
    it->cycle = probe.cycle = measure_cycle(view->block, clock);
    const trial_t trial = trial_run(&probe, view->block);
    it->how = it->bus == BUS_SPI4 && it->lines[ROLE_DC] == NO_LINE
                  ? "; no pin acts as D/C, so every byte is a command: name it with `--pin dc=`"
                  : "";
    return was_told || trial.opens_well || (board_is_linux(board) && !board->i2c.any_call) ||
           (trial.commands > 0 && 4 * trial.odd <= trial.commands && !board->i2c.near_miss);
}

static void fall_back(board_t *board)
{
    const wiring_state_t *it = &board->wiring;
    const i2c_master_t *master = &board->i2c.likeliest;
    const bool may_be_i2c = it->pinned.bus == BUS_COUNT || it->pinned.bus == BUS_I2C;
    if (it->found == FOUND_PERHAPS && !(board->i2c.near_miss && may_be_i2c)) {
        wiring_settle(board, it->best);
    } else if (it->has_assumed && !(it->assumed.bus == BUS_I2C && board->i2c.any_call)) {
        wiring_settle(board, it->assumed);
    } else if (board->i2c.any_call && may_be_i2c) {
        wiring_settle_i2c(board, master->scl, master->sda, master->cycle);
    } else {
        wiring_settle(board, connection_empty(may_be_i2c ? BUS_I2C : it->pinned.bus));
    }
}

/* A LED strip or an SD card may keep its pins busy for good, and is not searched again until
 * another joins. */
static bool is_worth_searching(wiring_state_t *it, const log_view_t *view, bool full)
{
    enum { TRIES = 4 };
    uint64_t hash = 0;
    EACH_CHANNEL (channel, view->channels.present) {
        hash = hash * 1000003 + view->lines[channel] + 1;
    }
    it->same_lines = hash == it->lines_hash ? it->same_lines + full : 0;
    it->sites_taken = it->same_lines ? it->sites_taken : 0;
    it->lines_hash = hash;
    return it->same_lines < TRIES;
}

static void search(board_t *board, const log_view_t *view, bool may_ask)
{
    wiring_state_t *it = &board->wiring;
    wiring_found_t result;
    search_wiring(&result, &view->channels, &view->given, view->block);
    if (result.found == FOUND_QUESTION) {
        (void)(may_ask && FAIL(board->feed->problem, "%s", result.why.text));
    } else if (result.found == FOUND_PERHAPS && it->pinned.bus == BUS_COUNT &&
               result.merit < 2 * SENSE_OF_SETTING) {
        return; /* among all of a chip's pins, some will always look a little like a bus */
    } else if (result.found > it->found || (result.found == it->found && result.merit >= it->merit)) {
        it->found = result.found;
        it->merit = result.merit;
        it->opens_well = result.opens_well;
        it->best = (connection_t){result.probe.bus, .cycle = result.probe.cycle,
                                  .how = it->pinned.bus == BUS_COUNT ? " (found by replay)" : ""};
        for (role_t role = 0; role < ROLE_DATA; role++) {
            it->best.lines[role] =
                result.probe.channel[role] == NO_CHANNEL ? NO_LINE : view->lines[result.probe.channel[role]];
        }
    }
}

/* The user who has named pins is not kept waiting for traffic that would prove them. Nor is a sound
 * start-up left to drop out of the log. */
static bool has_waited_enough(const board_t *board, bool full)
{
    const wiring_state_t *it = &board->wiring;
    if (it->pinned.bus == BUS_COUNT) {
        return it->found == FOUND_PERHAPS && it->opens_well && it->from > (size_t)4 * SEARCH_BLOCK;
    }
    return !*board->feed->problem->text &&
           (it->found == FOUND_PERHAPS
                ? full || board->now > SECOND
                : it->has_assumed && (it->from > (size_t)4 * SEARCH_BLOCK || board->now > SECOND));
}

/* Blocks overlap, so that a start-up is seen whole. `eager` searches one that is not yet full. */
void wiring_review(board_t *board, bool eager, bool last)
{
    wiring_state_t *it = &board->wiring;
    while (!it->settled && !*board->feed->problem->text) {
        const bool full = it->count - it->from >= SEARCH_BLOCK;
        if (!full && !last && !(eager && it->count > it->searched)) {
            return;
        }
        it->searched = MIN(it->count, it->from + SEARCH_BLOCK);
        const log_view_t *view = log_view(board, it->searched);
        if (is_worth_searching(it, view, full)) {
            search(board, view, full || last);
        }
        connection_t assumed;
        if (it->found != FOUND_DISPLAY && (!it->has_assumed || !it->from) &&
            assume_pins(board, view, &assumed)) {
            it->has_assumed = true;
            it->assumed = assumed;
        }
        if (it->found == FOUND_DISPLAY) {
            wiring_settle(board, it->best);
        } else if (has_waited_enough(board, full) || (!full && last && !*board->feed->problem->text)) {
            fall_back(board);
        } else if (full) {
            log_advance(board, SEARCH_BLOCK - SEARCH_BLOCK / 4);
        }
    }
}
