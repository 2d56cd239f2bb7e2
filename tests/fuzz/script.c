/* Whatever a script holds, it is refused on its line before anything runs, or it runs to its end. */
#include "tests/fuzz/board.h"

#include <string.h>

board_t *fuzz_board_open(engine_t *engine)
{
    static const options_t options = {.duration = NEVER, .clock = NEVER, .accept = true, .storage = "kept"};
    static problem_t problem;
    static feed_t feed;
    *problem.text = '\0';
    feed_init(&feed, "fuzz", &options.wiring, &problem);
    board_t *board = board_new(&options, &feed, HELPER_AVR, engine);
    REQUIRE(board && board_wire(board));
    feed_connect(&feed, fuzz_sink(&feed, 20000));
    return board;
}

bool fuzz_board_close(board_t *board, ps_t now)
{
    feed_t *feed = board->feed;
    board->running = false;
    while (!board_has_problem(board) && board->now < now) {
        board_step(board, now);
    }
    board_finish(board);
    board_free(board);
    feed_free(feed);
    return !*feed->problem->text;
}

static words_t port_pin(void *context, line_t line)
{
    static words_t names[32];
    (void)context;
    if (!*names[line].s) {
        names[line] = words("P%c%u", 'A' + line / 8, line % 8U);
    }
    return names[line];
}

static void ignore(void *context, line_t line)
{
    (void)context, (void)line;
}

static void stay_off(void *context, ps_t at)
{
    (void)context, (void)at;
}

static engine_doing_t sleeps(void *context)
{
    (void)context;
    return (engine_doing_t){ENGINE_WAITS};
}

/* It lets the statements about text be read. Nothing here starts the inspector. */
static tracer_t *no_tracer(void *context)
{
    (void)context;
    return NULL;
}

bool fuzz_script(fuzz_input_t input)
{
    static engine_t engine = {NULL,
                              "atmega328p",
                              32,
                              5000,
                              .has_serial = true,
                              .has_network = true,
                              .line_name = port_pin,
                              .input_changed = ignore,
                              .power_cycle = stay_off,
                              .doing = sleeps,
                              .trace = no_tracer};
    const char *path = fuzz_file(0, input.bytes, input.size).path;
    board_t *board = fuzz_board_open(&engine);
    const bool good = board_read_script(board, path);
    board_start(board);
    REQUIRE(good || strstr(board->feed->problem->text, path) != NULL);
    while (good && script_next_time(&board->script) != NEVER) {
        board->running = false;
        board_step(board, TIME_LIMIT);
    }
    return fuzz_board_close(board, board->script.length);
}

/* A storage file is read, or refused with a reason. */
bool fuzz_storage(fuzz_input_t input)
{
    static engine_t engine = {NULL, "atmega328p", .doing = sleeps};
    static uint8_t memory[64];
    stream_t stream;
    board_t *board = fuzz_board_open(&engine);
    memset(memory, 0xFF, sizeof memory);
    board_keep(board, (memory_t){words("flash"), 0x1000, memory, sizeof memory, 16});
    const bool good =
        stream_open(&stream, fuzz_file(0, input.bytes, input.size).path, NULL, board->feed->problem) &&
        storage_read(board, &stream);
    stream_close(&stream);
    REQUIRE(good != board_has_problem(board));
    return fuzz_board_close(board, 0);
}
