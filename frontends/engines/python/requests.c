/* Does on the board what the stand-ins ask for. */
#include "frontends/engines/python/python.h"

#include <math.h>
#include <string.h>

/* Assumed: about what a board takes from a reset to boot.py. */
#define BOOT_TIME (100 * MILLISECOND)

enum { I2C_BYTE_CLOCKS = 9, NO_START = -1 };

static const char *text_of(const python_t *it)
{
    return (const char *)it->data;
}

static line_t pin_in(const python_t *it, size_t index)
{
    return (line_t)((uint32_t)it->request.values[index] % PIN_COUNT);
}

static ps_t cycle_in(const python_t *it, size_t index)
{
    return SECOND / MAX(it->request.values[index], 1000);
}

/* An edge that is waiting to be heard of brings the horizon in, so that the program asks for it at once. */
static bool reply(python_t *it, int32_t value, const void *bytes, size_t count)
{
    const int64_t at = (it->now + NANOSECOND - 1) / NANOSECOND;
    const int64_t horizon = it->edge_count ? at : (it->until + NANOSECOND - 1) / NANOSECOND;
    const reply_t head = {at, horizon, value, (uint32_t)count};
    processes_write(&it->processes, &head, sizeof head);
    processes_write(&it->processes, bytes, count);
    return true;
}

/* ---- Starting, waiting and ending ---- */

static bool greet(python_t *it)
{
    if (!it->has_greeted) {
        feed_note(&it->job.feed, "MicroPython %.20s, with stand-ins for the %s%s", text_of(it),
                  it->processes.board.s, it->job.options.board ? "" : " (assumed; name yours with --board)");
    }
    if (!it->has_greeted && it->job.options.storage) {
        feed_note(&it->job.feed,
                  "--storage keeps the memories of parts, but not the files that MicroPython writes");
    }
    it->has_greeted = true;
    return reply(it, (int32_t)it->cause, it->rtc_memory, it->rtc_memory_used);
}

static bool wait_for_news(python_t *it)
{
    const ps_t until = time_of_nanoseconds(it->request.until);
    if (it->progress++ == 0) {
        it->doing = words("%s", text_of(it));
        it->typed_before = board_serial_waiting(it->board);
    }
    const bool has_news = it->edge_count > 0 || board_serial_waiting(it->board) != it->typed_before;
    if (!has_news && it->now < until) {
        for (line_t pin = 0; pin < (line_t)PIN_COUNT; pin++) {
            if (it->is_watched[pin]) {
                board_watch_pin(it->board, pin);
            }
        }
        it->now = MIN(until, it->until);
        return false;
    }
    const size_t count = it->edge_count;
    it->edge_count = 0;
    it->doing = words("is running");
    return reply(it, 0, it->edges, count * sizeof *it->edges);
}

void requests_restart(python_t *it, ps_t at, reset_cause_t cause)
{
    processes_stop(&it->processes);
    calls_leave(&it->calls, 0);
    memset(it->is_watched, false, sizeof it->is_watched);
    it->edge_count = 0;
    it->has_request = false;
    it->i2c = (i2c_master_t){0};
    it->starts_at = at + BOOT_TIME;
    it->cause = cause;
    it->doing = words(cause == CAUSE_DEEP_SLEEP ? "is in deep sleep" : "is starting");
    board_reboot(it->board, it->now);
}

static bool restart(python_t *it)
{
    const reset_cause_t cause = (reset_cause_t)it->request.values[0];
    it->rtc_memory_used = MIN(it->request.length, sizeof it->rtc_memory);
    memcpy(it->rtc_memory, it->data, it->rtc_memory_used);
    board_restarted(it->board, it->now, cause == CAUSE_WATCHDOG ? RESTART_BY_WATCHDOG : RESTART_ON_REQUEST);
    requests_restart(it, MAX(it->now, time_of_nanoseconds(it->request.until)), cause);
    return true;
}

/* ---- Pins ---- */

static bool set_pad(python_t *it)
{
    const int32_t *values = it->request.values;
    const pad_t pad = {(level_t)((uint32_t)values[1] % 3), (level_t)((uint32_t)values[2] % 3), values[3]};
    board_set_pad(it->board, it->now, pin_in(it, 0), pad);
    board_commit_pads(it->board);
    return true;
}

static bool watch(python_t *it)
{
    it->is_watched[pin_in(it, 0)] = it->request.values[1];
    return true;
}

static bool read_level(python_t *it)
{
    board_watch_pin(it->board, pin_in(it, 0));
    return reply(it, board_level(it->board, pin_in(it, 0)), NULL, 0);
}

static bool read_volts(python_t *it)
{
    return reply(it, board_millivolts(it->board, pin_in(it, 0)), NULL, 0);
}

static bool read_part(python_t *it)
{
    const size_t which = (uint32_t)it->request.values[1] % READINGS_MAX;
    for (const part_t *part = NULL; (part = board_next_part(it->board, part));) {
        if (part->type->bus == PART_ON_PIN && part->place == pin_in(it, 0)) {
            return reply(it, (int32_t)lround(1000 * part->readings[which]), part->type->name,
                         strlen(part->type->name));
        }
    }
    return reply(it, 0, NULL, 0);
}

/* ---- Buses. Each step is one byte, so that a long transfer does not outrun the board. ---- */

static void start_i2c(python_t *it, int32_t address_byte)
{
    i2c_master_t *master = &it->i2c;
    master->scl = pin_in(it, 0);
    master->sda = pin_in(it, 1);
    master->cycle = cycle_in(it, 2);
    master->site = calls_site(&it->calls);
    if (address_byte != NO_START) {
        board_pull_up(it->board, master->scl);
        board_pull_up(it->board, master->sda);
        board_i2c_start(it->board, master, it->now, (uint8_t)(address_byte >> 1 & 0x7F), address_byte & 1);
        it->now += (1 + I2C_BYTE_CLOCKS) * master->cycle;
    }
}

static bool transfer_i2c(python_t *it)
{
    i2c_master_t *master = &it->i2c;
    const size_t to_write = it->request.length;
    const size_t to_read = MIN((uint32_t)it->request.values[4], DATA_MAX);
    const size_t step = it->progress++;
    if (step == 0) {
        start_i2c(it, it->request.values[3]);
        return false;
    }
    const size_t index = step - 1;
    if (master->answered && index < to_write + to_read) {
        if (index < to_write) {
            board_i2c_write(it->board, master, it->now, it->data[index]);
        } else {
            it->answer[index - to_write] = board_i2c_read(it->board, master, it->now);
        }
        it->now += I2C_BYTE_CLOCKS * master->cycle;
        return false;
    }
    const bool answered = master->answered;
    if (it->request.values[5] || !answered) {
        board_i2c_stop(it->board, master, it->now);
        it->now += 2 * master->cycle;
    }
    return reply(it, answered, it->answer, answered ? to_read : 0);
}

static bool transfer_spi(python_t *it)
{
    const size_t index = it->progress++;
    if (index == it->request.length) {
        return reply(it, 0, it->answer, index);
    }
    const spi_word_t word = {.clock = pin_in(it, 0),
                             .data = pin_in(it, 1),
                             .at = it->now,
                             .half_cycle = cycle_in(it, 2) / 2,
                             .word = it->data[index],
                             .bits = 8,
                             .cpol = it->request.values[3],
                             .cpha = it->request.values[4],
                             .lsb_first = it->request.values[5]};
    it->answer[index] = (uint8_t)board_spi(it->board, &word);
    it->now += word.half_cycle * (2 * word.bits + 1);
    return false;
}

/* ---- The serial port and the network ---- */

static bool print(python_t *it)
{
    for (size_t i = 0; i < it->request.length; i++) {
        board_serial_print(it->board, it->data[i]);
    }
    return true;
}

static bool take_typed(python_t *it)
{
    const size_t count = MIN(board_serial_waiting(it->board), DATA_MAX);
    for (size_t i = 0; i < count; i++) {
        it->answer[i] = board_serial_take(it->board);
    }
    return reply(it, 0, it->answer, count);
}

static bool tell_wifi(python_t *it)
{
    return reply(it, board_has_wifi(it->board), NULL, 0);
}

static bool fetch(python_t *it)
{
    const span_t body = board_request(it->board, text_of(it));
    return reply(it, 0, body.at, body.length);
}

/* ---- Calls, and what is said of them ---- */

static bool define(python_t *it)
{
    if (!calls_define(&it->calls, &it->request, text_of(it))) {
        problem_set(&it->job.problem, "out of memory");
    }
    return true;
}

static bool enter(python_t *it)
{
    calls_enter(&it->calls, &it->request);
    return true;
}

static bool load(python_t *it)
{
    if (it->calls.tracer) {
        tracer_load(it->calls.tracer, (uint32_t)it->request.values[0], it->data);
    }
    return true;
}

static bool paint(python_t *it)
{
    calls_paint(&it->calls, &it->request, it->data);
    return true;
}

static bool note(python_t *it)
{
    if (!strstr(it->job.feed.notes, text_of(it))) {
        feed_note(&it->job.feed, "%s", text_of(it));
    }
    return true;
}

static bool fail(python_t *it)
{
    board_failed(it->board, it->now, "%s", text_of(it));
    return true;
}

static bool refuse(python_t *it)
{
    problem_set(&it->job.problem, "%s", text_of(it));
    return true;
}

bool requests_serve(python_t *it)
{
    static bool (*const servers[REQUEST_COUNT])(python_t *) = {
        [REQUEST_HELLO] = greet,       [REQUEST_WAIT] = wait_for_news, [REQUEST_DEFINE] = define,
        [REQUEST_ENTER] = enter,       [REQUEST_PAD] = set_pad,        [REQUEST_WATCH] = watch,
        [REQUEST_LEVEL] = read_level,  [REQUEST_VOLTS] = read_volts,   [REQUEST_I2C] = transfer_i2c,
        [REQUEST_SPI] = transfer_spi,  [REQUEST_PRINT] = print,        [REQUEST_TYPED] = take_typed,
        [REQUEST_READING] = read_part, [REQUEST_WIFI] = tell_wifi,     [REQUEST_FETCH] = fetch,
        [REQUEST_LOAD] = load,         [REQUEST_PAINT] = paint,        [REQUEST_NOTE] = note,
        [REQUEST_FAIL] = fail,         [REQUEST_REFUSE] = refuse,      [REQUEST_RESTART] = restart,
    };
    calls_leave(&it->calls, it->request.depth);
    return servers[it->request.kind](it);
}
