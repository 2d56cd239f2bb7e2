/* The panel's connector: turns the activity on its pins, and on its I2C bus, into the feed's events. */
#include "frontends/engines/board/board.h"

/* ---- The copy of the machine ---- */

static bool begin(void *context, const feed_t *feed)
{
    machine_init(&((board_t *)context)->panel.machine, &feed->plan.setup);
    return true;
}

static bool follow(void *context, const event_t *event)
{
    board_t *board = context;
    panel_t *panel = &board->panel;
    event_t rest = *event;
    do {
        framing_step(board, &rest);
        if (panel->machine.step.kind == STEP_DATA) {
            panel->drew |= rest.bytes && *rest.bytes;
        } else {
            /* Either of these lights the glass with no data. */
            panel->drew |= panel->machine.chip.reg[REG_ALL_ON] || panel->machine.chip.reg[REG_INVERSE];
        }
    } while (event_consume(&rest, panel->machine.step.count));
    return true;
}

sink_t panel_sink(board_t *board)
{
    return (sink_t){begin, follow, board};
}

uint8_t panel_peek(const board_t *board)
{
    static machine_t copy;
    if (!board->feed->plan.started) {
        return 0;
    }
    machine_copy(&copy, &board->panel.machine);
    machine_step(&copy, &(event_t){EVENT_READ, .at = copy.chip.now, .count = 1}, NEVER);
    return copy.last_read;
}

/* ---- Pins ---- */

/* The site that was given, or else where the firmware is now. In a replay, it has long since moved on. */
static uint64_t site_of(const board_t *board, uint64_t given)
{
    if (given || board->panel.replaying) {
        return given;
    }
    return board_site(board);
}

/* While an expectation waits, bytes go to the feed one by one, since the frame may end before any of them. */
static bool hand_on(board_t *board, event_t event)
{
    const framing_t *framing = &board->framing;
    while (framing->is_waiting) {
        const event_t first = event_head(&event, 1);
        framing_before_byte(board, &first);
        if (!framing->is_waiting || event.count <= 1) {
            break;
        }
        if (!feed_emit(board->feed, &first)) {
            return false;
        }
        event_consume(&event, 1);
    }
    event.at = MAX(event.at, board->feed->clock.now);
    return framing->is_closed || feed_emit(board->feed, &event);
}

/* The decoder sees only what the firmware drives, so the board knows better who acknowledged. */
static bool emit(void *context, const event_t *event)
{
    board_t *board = context;
    panel_t *panel = &board->panel;
    event_t it = *event;
    it.at = MAX(it.at, board->feed->clock.now);
    it.line = it.kind == EVENT_END ? 0 : site_of(board, panel->site);
    if (it.kind == EVENT_BEGIN && panel->connection.bus == BUS_I2C) {
        it.nacked = !i2c_answers(board, panel->connection.lines[ROLE_SCL], (uint8_t)it.value);
    } else if (it.kind == EVENT_BEGIN && !panel->replaying && panel->connection.lines[ROLE_SCLK] != NO_LINE) {
        it.step = board->lines[panel->connection.lines[ROLE_SCLK]].cycle;
    }
    if (it.kind == EVENT_WRITE && panel->connection.res_guessed) {
        panel->res_armed = false;
    }
    return hand_on(board, it);
}

void panel_flush(board_t *board)
{
    panel_commit(board);
    if (board->panel.decoding) {
        pins_flush(&board->panel.pins);
    }
}

void panel_commit(board_t *board)
{
    panel_t *panel = &board->panel;
    if (panel->pending && panel->decoding) {
        pins_feed(&panel->pins, &(sample_t){panel->at, panel->levels}, 1);
        pins_flush(&panel->pins);
    }
    panel->pending = false;
}

/* A floating pin is pulled high, but a floating SCLK makes no edge. A RES# that was only guessed may be an
 * LED, so it counts only until the traffic begins. */
static void take_level(board_t *board, const activity_t *activity)
{
    panel_t *panel = &board->panel;
    uint32_t pins = board->lines[activity->line].pins;
    if (!panel->res_armed) {
        pins &= ~(uint32_t)PIN_RES;
    }
    if (activity->value == LEVEL_FLOATING && bus_is_spi(panel->connection.bus)) {
        pins &= ~(uint32_t)PIN_CLOCK;
    }
    const uint32_t levels = activity->value == LEVEL_LOW ? panel->levels & ~pins : panel->levels | pins;
    if (levels == panel->levels) {
        return;
    }
    if (activity->at > panel->at) {
        panel_commit(board);
        panel->at = activity->at;
    }
    panel->site = activity->site;
    if (!panel->decoding && pins & PIN_RES) {
        emit(board, &(event_t){EVENT_RES, (levels & PIN_RES) != 0, panel->at});
    }
    panel->levels = levels;
    panel->pending = true;
}

/* ---- An SPI peripheral ---- */

bool panel_has_spi(const board_t *board, const spi_word_t *word)
{
    return board->panel.decoding && !board_has_problem(board) &&
           board->lines[word->clock].pins == PIN_CLOCK && board->lines[word->data].pins == PIN_DATA;
}

void panel_take_spi(board_t *board, const spi_change_t *changes, size_t count, uint64_t site)
{
    panel_t *panel = &board->panel;
    sample_t samples[SPI_CHANGES_MAX];
    size_t used = 0;
    panel_commit(board);
    uint32_t last = panel->levels;
    /* A sample is kept only if it changes a level. This runs for every edge, so it avoids a branch. */
    for (const spi_change_t *it = changes; it < changes + count; it++) {
        const uint32_t pin = it->is_data ? PIN_DATA : PIN_CLOCK;
        const uint32_t levels = (last & ~pin) | (it->high * pin);
        samples[used] = (sample_t){MAX(it->at, panel->at), levels};
        used += levels != last;
        last = levels;
    }
    panel->levels = last;
    panel->at = MAX(panel->at, changes[count - 1].at);
    panel->site = site;
    pins_feed(&panel->pins, samples, used);
}

/* ---- An I2C peripheral ---- */

static void take_transfer(board_t *board, const activity_t *activity)
{
    feed_t *feed = board->feed;
    const connection_t *connection = &board->panel.connection;
    const uint8_t address = activity->value >> 1;
    const bool is_panels_bus = connection->bus == BUS_I2C && activity->line == connection->lines[ROLE_SCL];
    const bool is_in_transfer = activity->kind == ACTIVITY_START || feed->clock.in_transfer;
    if (!is_panels_bus || !is_in_transfer) {
        return;
    }
    panel_commit(board);
    if (activity->kind == ACTIVITY_WRITE) {
        framing_before_byte(
            board, &(event_t){EVENT_WRITE, .at = activity->at, .count = 1, .bytes = &activity->value});
    }
    if (board->framing.is_closed) {
        return;
    }
    bus_clock_reach(&feed->clock, activity->at);
    bus_clock_cite(&feed->clock, activity->kind == ACTIVITY_STOP ? 0 : site_of(board, activity->site), NULL);
    if (activity->kind == ACTIVITY_START) {
        bus_clock_set_cycle(&feed->clock, MAX(activity->cycle, 1));
        bus_clock_set_nacked(&feed->clock, !i2c_answers(board, activity->line, address));
        feed_begin(feed, address, activity->value & ADDRESS_READ_BIT);
    } else if (activity->kind == ACTIVITY_WRITE) {
        feed_write(feed, &activity->value, 1, false);
    } else if (activity->kind == ACTIVITY_READ) {
        feed_read(feed, &board->panel.last_read, 1, false);
    } else {
        feed_end(feed);
    }
}

/* CS# is about to float high, which drops the word that the reset has cut off. That is nobody's mistake. */
static void take_reboot(board_t *board)
{
    panel_t *panel = &board->panel;
    panel_commit(board);
    panel->res_armed = true;
    if (bus_is_spi(panel->connection.bus) && panel->connection.lines[ROLE_CS] != NO_LINE) {
        panel->pins.spi.bits = 0;
    }
}

/* Whatever was being sent is cut off, through no fault of the firmware's. */
static void take_power_cycle(board_t *board, ps_t at)
{
    panel_t *panel = &board->panel;
    panel_commit(board);
    framing_end_wait(board, at);
    panel->pins.i2c.bits = panel->pins.spi.bits = 0;
    feed_emit(board->feed, &(event_t){EVENT_REBOOT, .at = MAX(at, board->feed->clock.now)});
    feed_end(board->feed);
}

static void take_step(board_t *board, const activity_t *activity)
{
    const script_step_t *step = &board->script.steps[activity->site];
    event_t event = step->event;
    panel_flush(board);
    event.at = MAX(activity->at, board->feed->clock.now);
    if (framing_holds_back(step)) {
        framing_wait(board, activity->site, event.at);
    } else {
        feed_emit(board->feed, &event);
    }
}

void panel_take(board_t *board, const activity_t *activity)
{
    if (board_has_problem(board)) {
        return;
    }
    if (activity->kind == ACTIVITY_LINE) {
        take_level(board, activity);
    } else if (activity->kind == ACTIVITY_REBOOT) {
        take_reboot(board);
    } else if (activity->kind == ACTIVITY_POWER_CYCLE) {
        take_power_cycle(board, activity->at);
    } else if (activity->kind == ACTIVITY_SCRIPT) {
        take_step(board, activity);
    } else {
        take_transfer(board, activity);
    }
}

/* ---- The beginning ---- */

bool panel_connect(board_t *board, const connection_t *connection)
{
    panel_t *panel = &board->panel;
    feed_t *feed = board->feed;
    panel->connection = *connection;
    panel->res_armed = true;
    panel->levels = pins_idle_levels(connection->bus);
    for (role_t role = 0; role < ROLE_DATA; role++) {
        if (connection->lines[role] != NO_LINE) {
            line_state_t *line = &board->lines[connection->lines[role]];
            line->pins |= role_pin(role);
            panel->levels |= line->pins;
        }
    }
    plan_state(&feed->plan, SETTING_BUS, connection->bus);
    if (connection->cycle) {
        plan_state(&feed->plan, SETTING_RATE, connection->cycle);
    }
    if (!feed_start(feed)) {
        return false;
    }
    pins_init(&panel->pins, &feed->plan.setup, PIN_RES, emit, board);
    return true;
}

/* As firmware sets its pins up one by one, they may make a stray clock or strobe, which the display's reset
 * then undoes. Gives how many entries of the log come before the end of that reset. If RES# is not known, a
 * pause is taken for the reset. */
static size_t set_up_length(const board_t *board, const activity_t *log, size_t count)
{
    const ps_t pause = MILLISECOND / 2;
    const connection_t *it = &board->panel.connection;
    const line_t clock = it->lines[probe_clock_role(it->bus)];
    const line_t res = it->lines[ROLE_RES];
    size_t length = 0;
    unsigned clocks = 0;
    ps_t last_at = 0;
    if (it->bus == BUS_I2C) {
        return 0;
    }
    for (size_t i = 0; i < count && clocks <= STRAY_CLOCKS; i++) {
        if (log[i].kind != ACTIVITY_LINE || !board->lines[log[i].line].pins) {
            continue;
        }
        const bool rises = log[i].value == LEVEL_HIGH;
        if (log[i].line == res && rises) {
            length = i + 1;
        } else if (res == NO_LINE && log[i].at - last_at > pause) {
            length = i;
        }
        if (log[i].line == clock && rises) {
            clocks++;
        }
        last_at = log[i].at;
    }
    return length;
}

void panel_replay(board_t *board, const activity_t *log, size_t count, const uint8_t *levels)
{
    panel_t *panel = &board->panel;
    const size_t first_decoded = set_up_length(board, log, count);
    panel->replaying = true;
    for (size_t line = 0; line < LINES_MAX; line++) {
        take_level(board, &(activity_t){.kind = ACTIVITY_LINE, .value = levels[line], .line = (line_t)line});
    }
    for (size_t i = 0; i <= count; i++) {
        if (i == first_decoded) {
            panel->decoding = panel->pending = true;
            panel_commit(board);
        }
        if (i < count) {
            panel_take(board, &log[i]);
        }
    }
    panel_commit(board);
    panel->replaying = false;
}

/* ---- Results ---- */

/* A bit for each timing figure that is only an estimate, because the engine does not count cycles exactly. An
 * SPI peripheral's own edges follow from its registers, so then only those of D/C and CS# are in doubt. */
static uint64_t estimated_figures(const board_t *board)
{
    const connection_t *it = &board->panel.connection;
    const bool by_peripheral = bus_is_spi(it->bus) && it->lines[ROLE_SCLK] != NO_LINE &&
                               board->lines[it->lines[ROLE_SCLK]].suggested;
    if (!board->engine->cycle_doubt) {
        return 0;
    }
    if (by_peripheral) {
        return 1U << T_AS | 1U << T_AH | 1U << T_CSS | 1U << T_CSH;
    }
    return UINT64_MAX;
}

void panel_report(board_t *board, ps_t now, bool last)
{
    panel_t *panel = &board->panel;
    feed_t *feed = board->feed;
    if (!feed->plan.started || *feed->problem->text) {
        return;
    }
    if (last) {
        pins_finish(&panel->pins);
    }
    stopwatch_t stopwatch = panel->pins.stopwatch;
    stopwatch.estimated = estimated_figures(board);
    stopwatch.resolution = board->engine->cycle_doubt;
    if (stopwatch.gauges[T_CYCLE].worst != NEVER) {
        feed_take_timing(feed, &stopwatch);
    }
    feed_emit(feed, &(event_t){EVENT_WAIT, .at = MAX(now, feed->clock.now)});
}
