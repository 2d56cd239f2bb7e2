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

/* ---- Settling ---- */

static bool has_role_besides_res(const connection_t *connection, line_t line)
{
    for (role_t role = 0; role < ROLE_DATA; role++) {
        if (role != ROLE_RES && connection->lines[role] == line) {
            return true;
        }
    }
    return false;
}

/* Whether RES# is on the pin that tutorials use for it. That pin may as well drive an LED, so it takes more
 * evidence: D/C is on its usual pin too, the search chose this one, or the program has left it high. */
static bool has_usual_reset(const board_t *board, const connection_t *it)
{
    const line_t usual = board->wiring.usual_res;
    if (usual == NO_LINE || !board->lines[usual].ever_driven || has_role_besides_res(it, usual)) {
        return false;
    }
    if (it->lines[ROLE_DC] == board->wiring.usual_dc || it->lines[ROLE_RES] == usual) {
        return true;
    }
    return it->lines[ROLE_RES] == NO_LINE && board_level(board, usual);
}

/* Four-pin I2C modules have no RES#, so on I2C it is never guessed. */
static void choose_reset(const board_t *board, connection_t *it)
{
    const wiring_state_t *wiring = &board->wiring;
    it->res_guessed = false;
    if (wiring->is_pinned[ROLE_RES]) {
        it->lines[ROLE_RES] = wiring->pinned.lines[ROLE_RES];
    } else if (has_usual_reset(board, it)) {
        it->lines[ROLE_RES] = wiring->usual_res;
    } else if (it->bus == BUS_I2C) {
        it->lines[ROLE_RES] = NO_LINE;
    } else {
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

static void connect_panel(board_t *board, connection_t connection)
{
    wiring_state_t *it = &board->wiring;
    boards_recognise(board, connection.lines, &connection.res_guessed);
    describe(board, &connection);
    it->stage = WIRING_SETTLED;
    if (panel_connect(board, &connection)) {
        panel_replay(board, it->log, it->count, it->at_start);
    }
    free(it->log);
    it->log = NULL;
}

void wiring_settle(board_t *board, connection_t connection)
{
    /* The measured cycle includes the pauses between words, so an SPI peripheral's own is used if close. */
    const line_t sclk = connection.lines[ROLE_SCLK];
    const ps_t exact = sclk == NO_LINE ? 0 : board->lines[sclk].cycle;
    if (llabs(connection.cycle - exact) < exact / 8) {
        connection.cycle = exact;
    }
    choose_reset(board, &connection);
    connect_panel(board, connection);
}

/* Connects the panel as the trial run found it, but only after a few clocks. By then the log holds all the
 * stray edges that panel_replay() passes over. */
static void settle_if_foreseen(board_t *board, const activity_t *activity)
{
    wiring_state_t *it = &board->wiring;
    const bool is_clock = it->foreseen.bus != BUS_COUNT && activity->kind == ACTIVITY_LINE &&
                          activity->line == it->foreseen.lines[probe_clock_role(it->foreseen.bus)];
    if (!is_clock || activity->value != LEVEL_HIGH) {
        return;
    }
    it->foreseen_clocks++;
    if (it->foreseen_clocks > STRAY_CLOCKS + 1) {
        connect_panel(board, it->foreseen);
    }
}

void wiring_take(board_t *board, activity_t activity)
{
    if (activity.kind != ACTIVITY_SCRIPT) {
        board->active_at = activity.at;
    }
    if (board_is_wired(board)) {
        panel_take(board, &activity);
    } else {
        log_add(board, activity);
        settle_if_foreseen(board, &activity);
    }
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

/* Whether traffic on pins that the user has not named is likely to be for the display. */
static bool is_for_display(const board_t *board, const trial_t *trial)
{
    const bool has_nowhere_else = board->engine->panel_advice && !board->i2c.any_call;
    const bool is_mostly_sound = trial->commands > 0 && 4 * trial->odd <= trial->commands;
    return trial->opens_well || has_nowhere_else || (is_mostly_sound && !board->i2c.near_miss);
}

/* Makes a wiring to fall back on, from the pins that the user named and those of the SPI peripheral. The
 * search may find none: commands alone never move D/C, and broken traffic does not convince it. False if the
 * block has no clock, or the traffic seems to be for some other chip. */
static bool assume_pins(board_t *board, const log_view_t *view, connection_t *it)
{
    const wiring_state_t *wiring = &board->wiring;
    const bool was_told = wiring->pinned.bus != BUS_COUNT;
    *it = wiring->pinned;
    if (!was_told) {
        it->bus = BUS_SPI4;
    }
    if (bus_is_spi(it->bus) && !wiring->is_pinned[ROLE_SCLK]) {
        it->lines[ROLE_SCLK] = wiring->is_pinned[ROLE_SCL] ? it->lines[ROLE_SCL] : board->spi.clock;
        it->lines[ROLE_MOSI] = wiring->is_pinned[ROLE_SDA] ? it->lines[ROLE_SDA] : board->spi.data;
        it->lines[ROLE_SCL] = it->lines[ROLE_SDA] = NO_LINE;
    }
    const bool needs_dc = it->bus == BUS_SPI4 && !wiring->is_pinned[ROLE_DC];
    probe_t probe = probe_empty(it->bus);
    EACH_CHANNEL (channel, view->channels.present) {
        if (needs_dc && view->lines[channel] == wiring->usual_dc) {
            it->lines[ROLE_DC] = wiring->usual_dc;
        }
        for (role_t role = 0; role < ROLE_DATA; role++) {
            if (it->lines[role] == view->lines[channel]) {
                probe.channel[role] = (int8_t)channel;
            }
        }
    }
    const int8_t clock = probe.channel[probe_clock_role(it->bus)];
    if (clock == NO_CHANNEL) {
        return false;
    }
    it->cycle = probe.cycle = measure_cycle(view->block, clock);
    const trial_t trial = trial_run(&probe, view->block);
    const bool lacks_dc = it->bus == BUS_SPI4 && it->lines[ROLE_DC] == NO_LINE;
    it->how = lacks_dc ? "; no pin acts as D/C, so every byte is a command: name it with `--pin dc=`" : "";
    return was_told || is_for_display(board, &trial);
}

/* No display's start-up has been found, so this settles on the best wiring that there is. */
static void fall_back(board_t *board)
{
    const wiring_state_t *it = &board->wiring;
    const i2c_master_t *master = &board->i2c.likeliest;
    const bool may_be_i2c = it->pinned.bus == BUS_COUNT || it->pinned.bus == BUS_I2C;
    const bool was_called_on_i2c = board->i2c.near_miss && may_be_i2c;
    const bool peripheral_knows_better = it->assumed.bus == BUS_I2C && board->i2c.any_call;
    if (it->stage == WIRING_LIKELY && !was_called_on_i2c) {
        wiring_settle(board, it->best);
    } else if (it->assumed.bus != BUS_COUNT && !peripheral_knows_better) {
        wiring_settle(board, it->assumed);
    } else if (board->i2c.any_call && may_be_i2c) {
        wiring_settle_i2c(board, master->scl, master->sda, master->cycle);
    } else {
        wiring_settle(board, connection_empty(may_be_i2c ? BUS_I2C : it->pinned.bus));
    }
}

/* An LED strip or an SD card may keep its pins busy for good. After a few full blocks in which the same pins
 * move, the search rests until the set of moving pins changes. */
static bool is_worth_searching(wiring_state_t *it, const log_view_t *view, bool full)
{
    enum { TRIES = 4 };
    uint64_t hash = 0;
    EACH_CHANNEL (channel, view->channels.present) {
        hash = hash * 1000003 + view->lines[channel] + 1;
    }
    if (hash != it->lines_hash) {
        it->same_lines = 0;
    } else if (full) {
        it->same_lines++;
    }
    if (it->same_lines == 0) {
        it->sites_taken = 0;
    }
    it->lines_hash = hash;
    return it->same_lines < TRIES;
}

static void search(board_t *board, const log_view_t *view, bool may_ask)
{
    wiring_state_t *it = &board->wiring;
    wiring_found_t result;
    search_wiring(&result, &view->channels, &view->given, view->block);
    if (result.found == FOUND_QUESTION && may_ask) {
        problem_set(board->feed->problem, "%s", result.why.text);
    }
    /* Among all of a chip's pins, some will always look a little like a bus. */
    const bool likely = result.found == FOUND_PERHAPS &&
                        (it->pinned.bus != BUS_COUNT || result.merit >= 2 * SENSE_OF_SETTING);
    const bool better = it->stage == WIRING_UNKNOWN || result.merit >= it->merit;
    if (result.found != FOUND_DISPLAY && !(likely && better)) {
        return;
    }
    it->stage = result.found == FOUND_DISPLAY ? WIRING_FOUND : WIRING_LIKELY;
    it->merit = result.merit;
    it->opens_well = result.opens_well;
    it->best = (connection_t){result.probe.bus, .cycle = result.probe.cycle,
                              .how = it->pinned.bus == BUS_COUNT ? " (found by replay)" : ""};
    for (role_t role = 0; role < ROLE_DATA; role++) {
        it->best.lines[role] =
            result.probe.channel[role] == NO_CHANNEL ? NO_LINE : view->lines[result.probe.channel[role]];
    }
}

/* Whether to stop searching. A user who has named pins is not kept waiting for traffic that would prove them.
 * With no pins named, a sound start-up is settled on before it can drop out of the log. */
static bool has_waited_enough(const board_t *board, bool full)
{
    const wiring_state_t *it = &board->wiring;
    const bool log_is_long = it->from > (size_t)4 * SEARCH_BLOCK;
    if (it->pinned.bus == BUS_COUNT) {
        return it->stage == WIRING_LIKELY && it->opens_well && log_is_long;
    }
    if (it->stage == WIRING_LIKELY) {
        return full || board->now > SECOND;
    }
    return it->assumed.bus != BUS_COUNT && (log_is_long || board->now > SECOND);
}

static void review_block(board_t *board, bool full, bool last)
{
    wiring_state_t *it = &board->wiring;
    connection_t assumed;
    it->searched = MIN(it->count, it->from + SEARCH_BLOCK);
    const log_view_t *view = log_view(board, it->searched);
    if (is_worth_searching(it, view, full)) {
        search(board, view, full || last);
    }
    if (it->stage == WIRING_FOUND) {
        wiring_settle(board, it->best);
        return;
    }
    const bool may_assume = it->assumed.bus == BUS_COUNT || it->from == 0;
    if (may_assume && assume_pins(board, view, &assumed)) {
        it->assumed = assumed;
    }
    const bool is_last_block = last && !full;
    if (!board_has_problem(board) && (has_waited_enough(board, full) || is_last_block)) {
        fall_back(board);
    } else if (full) {
        /* Blocks overlap, so that a start-up is seen whole. */
        log_advance(board, SEARCH_BLOCK - SEARCH_BLOCK / 4);
    }
}

void wiring_review(board_t *board, review_t review)
{
    const wiring_state_t *it = &board->wiring;
    while (!board_is_wired(board) && !board_has_problem(board)) {
        const bool full = it->count - it->from >= SEARCH_BLOCK;
        const bool has_grown = it->count > it->searched;
        const bool is_due = full || review == REVIEW_LAST || (review == REVIEW_EAGER && has_grown);
        if (!is_due) {
            return;
        }
        review_block(board, full, review == REVIEW_LAST);
    }
}
