/* When firmware draws nothing, says why. */
#include "frontends/engines/board/board.h"

#include <stdarg.h>
#include <string.h>

#define SAY(reason, ...) snprintf((reason)->text, sizeof(reason)->text, __VA_ARGS__)
#define TRIAL_PRESS (60 * MILLISECOND)

enum { SCAN_ADDRESSES = 8, POLLS_OF_A_WAIT = 16, TRIALS_MAX = 32 };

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

/* A scan calls every address once or twice, and the rules deal with those that were meant for the display. */
static int absent_device(const i2c_t *i2c)
{
    unsigned refused = 0;
    uint64_t least = UINT64_MAX;
    int most = -1;
    for (unsigned address = 0; address < I2C_ADDRESSES; address++) {
        refused += i2c->refusals[address] > 0;
        least = i2c->refusals[address] ? MIN(least, i2c->refusals[address]) : least;
        if (i2c->refusals[address] && !i2c_address_is_near(address) &&
            (most < 0 || i2c->refusals[address] > i2c->refusals[most])) {
            most = (int)address;
        }
    }
    if (refused < SCAN_ADDRESSES && i2c->refusals[i2c->last_refusal.value] &&
        !i2c_address_is_near(i2c->last_refusal.value)) {
        return i2c->last_refusal.value;
    }
    return most >= 0 && (refused < SCAN_ADDRESSES ||
                         (most == i2c->last_refusal.value && i2c->refusals[most] > least))
               ? most
               : -1;
}

static bool waits_for_device(const board_t *board, reason_t *reason)
{
    const i2c_t *i2c = &board->i2c;
    const int address = absent_device(i2c);
    if (i2c->polls >= POLLS_OF_A_WAIT) {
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
            "there, stand in for it with `device %02X` in a --script",
            address, address);
    }
    return address >= 0;
}

/* ---- Pins ---- */

static bool is_polled(const board_t *board, line_t line)
{
    return board->now - board->polled_at[line / 8] <= TRIAL_PRESS;
}

static void run_on(board_t *board, ps_t time)
{
    for (ps_t end = board->now + time; board->now < end; board->now += time / 4) {
        board->engine->run(board->engine->context, board->now + time / 4);
    }
}

typedef struct {
    board_t *board;
    line_t line;
    bool press;
} press_trial_t;

/* Runs on with a press of the pin, and returns a digest of what the firmware did. */
static int run_pressed(void *context)
{
    const press_trial_t *it = context;
    it->board->activities = 0;
    if (it->press) {
        line_press(it->board, it->line, PRESS_EITHER_WAY);
    }
    run_on(it->board, TRIAL_PRESS);
    line_release(it->board, it->line);
    run_on(it->board, 2 * TRIAL_PRESS);
    return (int)(it->board->activities % 127 * 2 + is_polled(it->board, it->line));
}

static int try_pressing(board_t *board, line_t line, bool press)
{
    return board_try(board, run_pressed, &(press_trial_t){board, line, press});
}

static bool waits_for_pin(board_t *board, reason_t *reason)
{
    unsigned trials = 0;
    int unpressed = 0;
    for (line_t line = 0, port = NO_LINE;
         line < board->engine->line_count && trials < TRIALS_MAX && board->running; line++) {
        const line_state_t *it = &board->lines[line];
        const words_t name = board_line_name(board, line);
        if (!is_polled(board, line) || it->pad.drive != LEVEL_FLOATING || !*name.s) {
            continue;
        }
        unpressed = port == line / 8 ? unpressed : try_pressing(board, line, false);
        port = line / 8;
        trials++;
        if (try_pressing(board, line, true) != unpressed) {
            SAY(reason,
                "nothing is drawn: the firmware waits on pin %s, which %s and reads %d\nit goes on when the "
                "pin changes: put `press %s 100ms` or `set %s %d` in a --script",
                name.s, it->outside_mv == NOT_DRIVEN ? "nothing drives" : "the script drives",
                board_level(board, line), name.s, name.s, !board_level(board, line));
            return true;
        }
    }
    return false;
}

/* ---- The reason ---- */

static words_t advice(const board_t *board, bool reached)
{
    const engine_t *engine = board->engine;
    const char *part = engine->unmodelled ? engine->unmodelled(engine->context) : NULL;
    if (part) {
        return words("it has started %s, which oledsim does not model, so it must not wait for that", part);
    }
    return words(
        "%s",
        reached ? "if it draws later, run for longer with --for"
        : board->spi.clock != NO_LINE
            ? "its SPI bytes do not read as a display's commands; if they are, name D/C with `--pin dc=`"
            : "run for longer with --for; or name the chip with --mcu, or the display's pins with --pin");
}

static void say_where_it_is(const board_t *board, reason_t *reason, bool reached)
{
    const engine_t *engine = board->engine;
    const words_t polling = board->running ? engine->polling(engine->context) : words("has stopped");
    const bool stuck = span_in((span_t){polling.s, strcspn(polling.s, " ")}, "polls|never|hits") >= 0;
    const bool has_data = board->panel.machine.data_bytes > 0;
    SAY(reason, "%s in %s, and the firmware %s\n%s",
        reached ? "nothing is drawn" : "no command or data reached the panel", time_text(board->now).s,
        polling.s, advice(board, reached).s);
    reason->rule =
        reached || (stuck && !board->i2c.near_miss) ? RULE_FIRMWARE_STALLED : RULE_DISPLAY_NEVER_ON;
    reason->severity = !reached || (stuck && !has_data)   ? SEVERITY_ERROR
                       : has_data && board->now >= SECOND ? SEVERITY_WARNING
                                                          : SEVERITY_NONE;
}

reason_t no_picture_reason(board_t *board)
{
    const machine_t *machine = &board->panel.machine;
    const bool reached = board->feed->started && machine->command_bytes + machine->data_bytes > 0;
    reason_t reason = {RULE_FIRMWARE_STALLED, SEVERITY_ERROR, board->now};
    if (board->panel.drew || board->failure.severity || (reached && board_is_linux(board))) {
        return (reason_t){RULE_NONE};
    }
    if (board->blocked.severity && !reached) {
        return board->blocked;
    }
    reason.site = board_site(board);
    if (waits_for_device(board, &reason) || (!board_is_linux(board) && waits_for_pin(board, &reason))) {
        return reason;
    }
    if (board->engine->blame) {
        board->engine->blame(board->engine->context);
    }
    if (board->blocked.severity) {
        return board->blocked;
    }
    if (board_is_linux(board)) {
        reason.rule = RULE_DISPLAY_NEVER_ON;
        SAY(&reason, "no command or data reached the panel\nthe panel is on /dev/i2c-N, /dev/spidevB.C and "
                     "/dev/gpiochipN; a child that outlives the program is not waited for");
    } else {
        say_where_it_is(board, &reason, reached);
    }
    return reason;
}

static void emit_reason(board_t *board, const reason_t *reason)
{
    if (reason->severity) {
        feed_emit(board->feed,
                  &(event_t){EVENT_FINDING, (int32_t)reason->rule, reason->at,
                             .x = (uint16_t)reason->severity, .text = reason->text, .line = reason->site});
    }
}

void no_picture_report(board_t *board)
{
    const reason_t reason = no_picture_reason(board);
    const int address = absent_device(&board->i2c);
    emit_reason(board, &board->failure);
    emit_reason(board, &reason);
    /* A parallel bus can spell an address by chance. */
    if (address >= 0 &&
        !(board->lines[board->i2c.refused_on[address]].pins && board->panel.connection.bus != BUS_I2C) &&
        reason.rule != RULE_FIRMWARE_STALLED && reason.rule != RULE_PERIPHERAL_SETUP) {
        feed_note(board->feed,
                  "nothing answers at I2C address %02X; `device %02X` in a --script stands in for it",
                  address, address);
    }
}
