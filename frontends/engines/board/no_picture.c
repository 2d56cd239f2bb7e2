/* When firmware draws nothing, says why. */
#include "frontends/engines/board/board.h"

#include "frontends/engines/parts/device.h"

#include <stdarg.h>

#define SAY(reason, ...) snprintf((reason)->text, sizeof(reason)->text, __VA_ARGS__)
#define LATELY (60 * MILLISECOND)

enum { SCAN_ADDRESSES = 8, POLLS_OF_A_WAIT = 16 };

static PRINTF_LIKE(4, 0) void keep_first(board_t *board, reason_t *reason, reason_t first, const char *text,
                                         va_list arguments)
{
    if (!reason->severity) {
        *reason = first;
        reason->site = board_site(board);
        vsnprintf(reason->text, sizeof reason->text, text, arguments);
    }
}

void board_blocked(board_t *board, ps_t at, const char *text, ...)
{
    va_list arguments;
    va_start(arguments, text);
    keep_first(board, &board->blocked, (reason_t){RULE_PERIPHERAL_SETUP, SEVERITY_ERROR, at}, text,
               arguments);
    va_end(arguments);
}

void board_failed(board_t *board, ps_t at, const char *text, ...)
{
    va_list arguments;
    va_start(arguments, text);
    keep_first(board, &board->failure, (reason_t){RULE_PROGRAM_FAILED, SEVERITY_ERROR, at}, text, arguments);
    va_end(arguments);
}

/* ---- I2C ---- */

/* The address of a device that the firmware needs and the board lacks; or -1. Addresses that were meant for
 * the display are left to the rules. */
static int absent_device(const i2c_t *i2c)
{
    const uint8_t latest = i2c->last_refusal.value;
    unsigned refused_addresses = 0;
    uint64_t fewest_refusals = UINT64_MAX;
    int most_refused = -1;
    for (unsigned address = 0; address < I2C_ADDRESSES; address++) {
        const uint64_t refusals = i2c->refusals[address];
        if (refusals == 0) {
            continue;
        }
        refused_addresses++;
        fewest_refusals = MIN(fewest_refusals, refusals);
        if (!i2c_address_is_near(address) && (most_refused < 0 || refusals > i2c->refusals[most_refused])) {
            most_refused = (int)address;
        }
    }
    if (refused_addresses >= SCAN_ADDRESSES) {
        /* A scan calls every address once or twice. One counts only if it was called both most and last. */
        const bool stands_out = most_refused == latest && i2c->refusals[latest] > fewest_refusals;
        return stands_out ? latest : -1;
    }
    const bool latest_counts = i2c->refusals[latest] > 0 && !i2c_address_is_near(latest);
    return latest_counts ? latest : most_refused;
}

static bool waits_for_device(const board_t *board, reason_t *reason)
{
    const i2c_t *i2c = &board->i2c;
    const int address = absent_device(i2c);
    if (i2c->polls >= POLLS_OF_A_WAIT && i2c->parts[i2c->polled_address]->type == &device_type) {
        SAY(reason,
            "nothing is drawn, and the firmware keeps reading register %02X of the device at %02X\ngive it "
            "the value that is waited for: `device %02X %02X=VALUE`",
            i2c->polled_register, i2c->polled_address, i2c->polled_address, i2c->polled_register);
        return true;
    }
    if (address >= 0) {
        reason->at = i2c->last_refusal.at;
        reason->site = i2c->last_refusal.site;
        SAY(reason,
            "nothing is drawn, and nothing answers the firmware at I2C address %02X\nif a sensor belongs "
            "there, stand in for it with `device %02X` or a `part` in a --script",
            address, address);
    }
    return address >= 0;
}

/* ---- Pins ---- */

/* The more that firmware or the script has done with an input, the likelier it is to be a button. */
typedef enum { INTEREST_NONE, INTEREST_IN_PORT, INTEREST_SET_UP, INTEREST_WATCHED } interest_t;

static interest_t interest_in(const board_t *board, line_t line)
{
    const line_state_t *it = &board->lines[line];
    if (it->pad.drive != LEVEL_FLOATING || it->pulled_up || !*board_line_name(board, line).s) {
        return INTEREST_NONE;
    }
    if (board->now - it->watched_at <= LATELY) {
        return INTEREST_WATCHED;
    }
    if (board->now - board->polled_at[line / 8] > LATELY) {
        return INTEREST_NONE;
    }
    const bool is_set_up = it->pad.pull != LEVEL_FLOATING || it->outside_mv != NOT_DRIVEN;
    return is_set_up ? INTEREST_SET_UP : INTEREST_IN_PORT;
}

static interest_t greatest_interest(const board_t *board)
{
    interest_t most = INTEREST_NONE;
    for (size_t line = 0; line < board->engine->line_count; line++) {
        const interest_t interest = interest_in(board, (line_t)line);
        most = MAX(most, interest);
    }
    return most;
}

/* A pin that could interrupt is of no use to a processor that has halted. */
static bool is_alive(const board_t *board)
{
    const engine_t *engine = board->engine;
    return board->running && engine->doing && engine->doing(engine->context).kind != ENGINE_HALTED;
}

/* A read of a port does not show which of its pins is meant, so all the likeliest are listed. */
static bool polls_pins(const board_t *board, reason_t *reason)
{
    enum { LISTED = 6 };
    const line_t lines = (line_t)board->engine->line_count;
    const interest_t most = greatest_interest(board);
    if (most == INTEREST_NONE || !is_alive(board)) {
        return false;
    }
    char names[128] = "";
    line_t first = NO_LINE;
    unsigned count = 0;
    for (line_t line = 0; line < lines; line++) {
        if (interest_in(board, line) != most) {
            continue;
        }
        count++;
        if (count <= LISTED) {
            append(names, sizeof names, "%s%s (%d)", *names ? ", " : "", board_line_name(board, line).s,
                   board_level(board, line));
            first = MIN(first, line);
        }
    }
    const words_t name = board_line_name(board, first);
    SAY(reason,
        "nothing is drawn, and the firmware keeps reading pin%s %s%s\nif it waits for a button, put a line "
        "such as `press %s 100ms` or `set %s %d` in a --script",
        plural(count), names, count > LISTED ? words(" and %u more", count - LISTED).s : "", name.s, name.s,
        !board_level(board, first));
    return true;
}

static bool reads_a_button(const board_t *board)
{
    return greatest_interest(board) >= INTEREST_SET_UP && is_alive(board);
}

/* Firmware that asked for a sensor long ago, and now reads a button, has done without the sensor. */
static bool has_moved_on_to_pins(const board_t *board)
{
    return reads_a_button(board) && board->i2c.polls < POLLS_OF_A_WAIT &&
           board->i2c.last_refusal.at < board->now / 2;
}

/* ---- The reason ---- */

static words_t unmodelled_parts(const board_t *board)
{
    const engine_t *engine = board->engine;
    return engine->unmodelled ? engine->unmodelled(engine->context) : (words_t){""};
}

static void advise(const board_t *board, reason_t *reason, bool reached)
{
    const words_t parts = unmodelled_parts(board);
    const char *advice =
        "run for longer with --for; or name the chip with --mcu, or the display's pins with --pin";
    if (reached) {
        advice = "if it draws later, run for longer with --for; if it waits for a button, `press` that in a "
                 "--script";
    } else if (board->spi.clock != NO_LINE) {
        advice = "its SPI bytes do not read as a display's commands; if they are, name D/C with `--pin dc=`";
    } else if (board->engine->has_no_processor) {
        advice = "run for longer with --for, or name the display's pins with --pin";
    }
    append(reason->text, sizeof reason->text, "\n%s", advice);
    if (*parts.s) {
        append(reason->text, sizeof reason->text,
               ". If it waits for %s, which oledsim does not model, that is no fault of its own", parts.s);
    }
}

static void say_where_it_is(const board_t *board, reason_t *reason, bool reached)
{
    const engine_t *engine = board->engine;
    const engine_doing_t doing = board->running ? engine->doing(engine->context)
                                                : (engine_doing_t){ENGINE_WAITS, words("has stopped")};
    const bool stuck = doing.kind >= ENGINE_STUCK;
    const bool has_data = board->panel.machine.data_bytes > 0;
    SAY(reason, "%s in %s, and the firmware %s",
        reached ? "nothing is drawn" : "no command or data reached the panel", time_text(board->now).s,
        doing.text.s);
    advise(board, reason, reached);
    const bool has_stalled = reached || (stuck && !board->i2c.near_miss);
    reason->rule = has_stalled ? RULE_FIRMWARE_STALLED : RULE_DISPLAY_NEVER_ON;
    if (!reached || (stuck && !has_data)) {
        reason->severity = SEVERITY_ERROR;
    } else if (has_data && board->now >= SECOND) {
        reason->severity = SEVERITY_WARNING;
    } else {
        reason->severity = SEVERITY_NONE;
    }
}

reason_t no_picture_reason(board_t *board)
{
    const machine_t *machine = &board->panel.machine;
    const bool reached = board->feed->plan.started && machine->command_bytes + machine->data_bytes > 0;
    reason_t reason = {RULE_FIRMWARE_STALLED, SEVERITY_ERROR, board->now};
    if (board->panel.drew || board->failure.severity || (reached && !board->engine->doing)) {
        return (reason_t){RULE_NONE};
    }
    reason_t mishap = mishaps_reason(board);
    if (mishap.severity && (board->mishaps.restarts > 0 || !reads_a_button(board))) {
        mishap.severity = SEVERITY_ERROR;
        return mishap;
    }
    if (board->blocked.severity && !reached) {
        return board->blocked;
    }
    reason.site = board_site(board);
    if (!has_moved_on_to_pins(board) && waits_for_device(board, &reason)) {
        return reason;
    }
    if (board->engine->blame) {
        board->engine->blame(board->engine->context);
    }
    if (board->blocked.severity) {
        return board->blocked;
    }
    if (!board->engine->doing) {
        reason.rule = RULE_DISPLAY_NEVER_ON;
        SAY(&reason, "no command or data reached the panel\n%s", board->engine->panel_advice);
    } else if (!polls_pins(board, &reason)) {
        say_where_it_is(board, &reason, reached);
    } else if (machine->data_bytes > 0 && board->now - board->active_at < LATELY) {
        reason.severity = SEVERITY_WARNING; /* it is sending blank frames, and may draw later by itself */
    }
    return reason;
}

/* Two findings of one rule stay apart if their keys differ. */
static void emit_reason(board_t *board, reason_t reason, uint16_t key)
{
    if (reason.severity) {
        feed_emit(board->feed,
                  &(event_t){EVENT_FINDING, (int32_t)reason.rule, reason.at, .x = (uint16_t)reason.severity,
                             .y = (uint16_t)(UINT16_MAX - key), .text = reason.text, .line = reason.site});
    }
}

/* Firmware that waits for something that is not modelled may be right, so the run ends with no verdict. */
static bool is_beyond_the_model(board_t *board)
{
    const engine_t *engine = board->engine;
    if (board->panel.drew || !board->running || !engine->doing || board->blocked.severity) {
        return false;
    }
    const engine_doing_t doing = engine->doing(engine->context);
    if (doing.kind == ENGINE_BEYOND_MODEL) {
        problem_set(
            board->feed->problem,
            "before it draws, the firmware %s. oledsim does not model that, so it cannot go on; give it the "
            "driver's source, a capture or a log from the recorder",
            doing.text.s);
    }
    return doing.kind == ENGINE_BEYOND_MODEL;
}

/* Whether the absent device needs a note, since the reason that was reported is about something else. */
static bool needs_note_on_device(const board_t *board, int address, rule_t reported)
{
    /* The panel's own pins can spell an address by chance, as those of a parallel bus do. */
    const line_t scl = board->i2c.refused_on[address];
    if (board->lines[scl].pins && board->panel.connection.bus != BUS_I2C) {
        return false;
    }
    if (reported == RULE_FIRMWARE_STALLED) {
        return has_moved_on_to_pins(board);
    }
    return reported != RULE_PERIPHERAL_SETUP;
}

void no_picture_report(board_t *board)
{
    if (is_beyond_the_model(board)) {
        return;
    }
    const reason_t reason = no_picture_reason(board);
    const int address = absent_device(&board->i2c);
    const words_t parts = unmodelled_parts(board);
    emit_reason(board, board->failure, 0);
    emit_reason(board, reason, 0);
    if (reason.rule != RULE_PROGRAM_FAILED) {
        emit_reason(board, mishaps_reason(board), 1);
    }
    emit_reason(board, mishaps_after_drawing(board), 1);
    if (*parts.s) {
        feed_note(board->feed, "it uses %s, which oledsim does not model", parts.s);
    }
    if (address >= 0 && needs_note_on_device(board, address, reason.rule)) {
        feed_note(board->feed,
                  "nothing answers at I2C address %02X; `device %02X` in a --script stands in for it",
                  address, address);
    }
}
