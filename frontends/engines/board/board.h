/* The board from the inside. Engines include engine.h instead.
 *
 *   engine -> lines.c, spi.c, i2c.c -> activity -> wiring.c -> panel.c -> the feed
 *
 * Whatever the engine does becomes an activity. wiring.c keeps them in a log until the search has found which
 * pins are the display's, then replays the log to panel.c, and from there on passes them straight through. */
#ifndef FRONTENDS_ENGINES_BOARD_BOARD_H
#define FRONTENDS_ENGINES_BOARD_BOARD_H

#include "core/module/machine.h"
#include "frontends/engines/board/boards.h"
#include "frontends/engines/board/engine.h"
#include "frontends/engines/board/script.h"
#include "frontends/engines/parts/part.h"
#include "sim/search/search.h"

typedef enum {
    ACTIVITY_LINE,  /* `line` goes to the level `value` */
    ACTIVITY_START, /* `value` is the address byte. In this and the next three, `line` is the I2C's SCL */
    ACTIVITY_WRITE,
    ACTIVITY_READ,
    ACTIVITY_STOP,
    ACTIVITY_REBOOT,
    ACTIVITY_POWER_CYCLE,
    ACTIVITY_SCRIPT, /* `site` is the number of a step that holds an event */
} activity_kind_t;

typedef struct {
    ps_t at;
    uint64_t site;
    uint8_t kind, value;
    line_t line;
    uint32_t cycle; /* of a START, in picoseconds */
} activity_t;

/* ---- lines.c ---- */

enum { NOT_DRIVEN = -1, PRESS_EITHER_WAY = -2 };

typedef struct {
    pad_t pad;
    level_t wire;         /* as the chip and the I2C devices drive it */
    int32_t outside_mv;   /* as the script or a key does; or NOT_DRIVEN */
    int32_t before_press; /* outside_mv, to go back to on release */
    bool pressed, held_low, pulled_up, ever_driven;
    part_t *part;       /* that is on it, or that it selects; or NULL */
    ps_t watched_at;    /* the latest board_watch_pin() */
    ps_t held_at;       /* when the user's latest press began or ended */
    ps_t cycle;         /* of the latest word, if it is the clock of an SPI peripheral */
    uint32_t suggested; /* a bit for each role that a peripheral has given it */
    uint32_t pins;      /* the panel's pins that it goes to, once the wiring is known */
} line_state_t;

void lines_init(board_t *board);
void line_drive_wire(board_t *board, ps_t at, line_t line, level_t level, uint64_t site);
void line_hold_low(board_t *board, ps_t at, line_t line, bool low); /* by an I2C device */
void line_refresh(board_t *board, line_t line);                     /* after its pull-up has changed */
void line_set_outside(board_t *board, line_t line, int32_t millivolts);
void line_press(board_t *board, line_t line, int32_t millivolts); /* or PRESS_EITHER_WAY */
void line_release(board_t *board, line_t line);

/* ---- spi.c ---- */

enum { SHIFTERS = 4, SPI_CHANGES_MAX = 3 * 32 + 1 };

typedef struct {
    ps_t at;
    bool is_data, high;
} spi_change_t;

typedef struct {
    spi_word_t word;
    unsigned step; /* twice the number of the next clock edge, plus 1 for the data after it */
    ps_t next;     /* when that step is due */
} shifter_t;

typedef struct {
    shifter_t shifters[SHIFTERS];
    size_t busy;        /* how many of them are in use */
    line_t clock, data; /* of the latest word */
} spi_t;

void spi_run_until(board_t *board, ps_t time);

/* ---- parts.c ---- */

/* A part is made as the script is read, and attached when its line's time comes. */
struct socket {
    part_t part; /* first, so that a pointer to the part is one to its socket */
    bool attached;
    socket_t *next;
};

socket_t *parts_find(const board_t *board, bool on_i2c, uint16_t place);      /* or NULL */
socket_t *parts_add(board_t *board, const part_type_t *type, uint16_t place); /* NULL if out of memory */
void parts_attach(board_t *board, socket_t *socket);
void parts_set_reading(board_t *board, part_t *part, size_t which, double value);
void parts_power_cycle(board_t *board);
ps_t parts_next_alarm(const board_t *board);
void parts_run_until(board_t *board, ps_t time);
void parts_pin_moved(board_t *board, ps_t at, part_t *part, bool low);
uint32_t parts_spi_reply(board_t *board, unsigned bits);
void parts_free(board_t *board);

/* ---- fittings.c ---- */

bool run_part(trace_t *trace);
bool run_device(trace_t *trace);

/* ---- network.c ---- */

bool run_wifi(trace_t *trace);
bool run_reply(trace_t *trace);

/* ---- knobs.c ---- */

typedef struct {
    knob_kind_t kind;
    words_t target; /* its pins or its part, as the script names them */
    pin_name_t pin;
    line_t second; /* of an encoder */
    const part_t *part;
    size_t reading;
} knob_info_t;

typedef struct {
    knob_info_t list[KNOBS_MAX];
    size_t count;
    knob_info_t keys[LIVE_KEYS]; /* their names are in the live_state_t */
    int32_t key_detents[LIVE_KEYS];
} knobs_t;

/* Something that the user has done, as a statement. That is empty if it does nothing. */
typedef struct {
    words_t statement;
    ps_t at, length;
} input_t;

void knobs_add(board_t *board, const knob_info_t *knob);
bool knobs_bind_key(board_t *board, span_t name, const knob_info_t *knob,
                    int32_t detents); /* false if there are too many */
void knobs_describe(board_t *board);  /* in its live_state_t */
input_t knobs_work(board_t *board, control_t control);

/* ---- storage.c and memento.c. A problem names its place. ---- */

typedef struct kept kept_t;

typedef struct {
    kept_t *list;
    char *others; /* the rows of parts that are not on this board */
    size_t others_size;
    char *written; /* the file as it was last saved */
} storage_t;

bool storage_read(board_t *board, stream_t *stream);
void storage_write(const board_t *board, FILE *out);
bool storage_load(board_t *board); /* from the file that the options name, if it is there */
bool storage_save(board_t *board);
void storage_free(storage_t *storage);

typedef struct {
    ps_t last_input, reached;
} replay_times_t;

bool memento_load_storage(board_t *board, const memento_t *memento);
replay_times_t memento_replay(board_t *board, const memento_t *memento);
bool memento_add(const memento_t *memento, const input_t *input);
bool memento_reach(const memento_t *memento, ps_t time);

/* ---- i2c.c and i2c_lines.c ---- */

enum { I2C_ADDRESSES = 128, RESPONDERS = 6 };
enum { ADDRESS_READ_BIT = 1 }; /* R/W#, below the address in the first byte of a transfer */

/* What the next byte on a bit-banged bus is. */
typedef enum { HEARING_NOTHING, HEARING_ADDRESS, HEARING_WRITE, HEARING_READ } hearing_t;

/* Follows a pair of pins that may be a bit-banged bus, and answers on it. */
typedef struct {
    line_t scl, sda;
    bool confirmed; /* something has answered there */
    hearing_t hearing;
    unsigned clocks, shift; /* rises of SCL in this byte; and the level of SDA at each, the latest lowest */
    uint8_t address, reply;
    bool answering;
    ps_t rose_at, cycle; /* of SCL */
} responder_t;

typedef struct {
    part_t *parts[I2C_ADDRESSES];
    responder_t responders[RESPONDERS];
    size_t responder_count, replaced;
    line_t last_fallen;
    i2c_master_t likeliest; /* the peripheral that came nearest to calling the display */
    bool any_call;          /* a peripheral has sent some address */
    bool near_miss;         /* one has sent a display's address, or a usual mistake for it */

    uint64_t refusals[I2C_ADDRESSES]; /* calls to each address that found nothing there */
    line_t refused_on[I2C_ADDRESSES]; /* the latest SCL */
    activity_t last_refusal;
    uint8_t polled_address, polled_register;
    uint64_t polls; /* of that register, in a row */
} i2c_t;

bool i2c_is_panel(const board_t *board, line_t scl, uint8_t address);
bool i2c_answers(const board_t *board, line_t scl, uint8_t address);
bool i2c_call(board_t *board, ps_t at, line_t scl, uint8_t address); /* likewise, and remembers it */
void i2c_part_write(board_t *board, ps_t at, uint8_t address, uint8_t byte);
void i2c_part_stop(board_t *board, ps_t at, uint8_t address);
uint8_t i2c_part_read(board_t *board, ps_t at, uint8_t address);
void i2c_line_changed(board_t *board, ps_t at, line_t line);

/* ---- wiring.c ---- */

typedef struct {
    bus_t bus;
    line_t lines[ROLE_DATA];
    ps_t cycle;
    bool res_guessed;
    const char *how; /* the end of the note on the wiring, such as " (found by replay)" */
} connection_t;

/* The search only moves forward through these. */
typedef enum {
    WIRING_UNKNOWN,
    WIRING_LIKELY,  /* `best` has carried something like a display's commands */
    WIRING_FOUND,   /* it has carried a display's start-up */
    WIRING_SETTLED, /* the panel is connected, and the log is gone */
} wiring_stage_t;

typedef struct {
    wiring_stage_t stage;
    bool is_pinned[ROLE_DATA];
    connection_t pinned; /* by --pin and --board; the bus is BUS_COUNT if they do not imply one */
    line_t usual_dc, usual_res;

    activity_t *log;
    size_t count, room;
    size_t from, searched; /* the block that is being searched, and how much of it has been */
    uint8_t at_start[LINES_MAX], at_from[LINES_MAX]; /* each level_t at the log's start, and at `from` */
    uint64_t lines_hash;                             /* of the lines that moved in the latest block */
    unsigned same_lines;                             /* blocks in a row in which the same lines moved */
    uint64_t sites_taken;                            /* call stacks that the log has asked for */

    int32_t merit;
    bool opens_well;
    connection_t best;
    connection_t assumed; /* in case the search finds nothing; the bus is BUS_COUNT until there is one */

    connection_t foreseen; /* by a trial run; likewise */
    unsigned foreseen_clocks;
} wiring_state_t;

connection_t connection_empty(bus_t bus);
void wiring_take(board_t *board, activity_t activity);

typedef enum {
    REVIEW_FULL_BLOCKS,
    REVIEW_EAGER, /* also a block that is not yet full, since someone is watching */
    REVIEW_LAST,  /* and then settles on the best that there is */
} review_t;

void wiring_review(board_t *board, review_t review);
void wiring_settle(board_t *board, connection_t connection);
void wiring_settle_i2c(board_t *board, line_t scl, line_t sda, ps_t cycle);

/* ---- foresight.c ---- */

/* Finds the wiring in a trial run of at most that long, so that the real run need keep no log of its first
 * frames. */
void wiring_foresee(board_t *board, ps_t until);

/* ---- log.c ---- */

enum { SEARCH_BLOCK = 1 << 16 };

typedef struct {
    channels_t channels;
    line_t lines[CHANNELS_MAX];
    wiring_t given;
    block_t block;
} log_view_t;

bool log_grow(board_t *board);
void log_add(board_t *board, activity_t activity);

/* The block from `wiring.from` up to `to`, as the search wants it. It lasts until the next call. */
const log_view_t *log_view(const board_t *board, size_t to);
void log_advance(board_t *board, size_t count);

/* ---- panel.c ---- */

typedef struct {
    connection_t connection;
    machine_t machine; /* a copy of the one that is judged, for its answers */
    pins_t pins;
    uint32_t levels;
    ps_t at;
    uint64_t site;
    bool pending;   /* `levels` have changed, and the decoder has not had them yet */
    bool decoding;  /* the firmware has set its pins up, so their edges go to the decoder */
    bool replaying; /* the activity comes from the log */
    bool res_armed; /* RES# follows its line */
    bool drew;      /* something other than a blank has reached RAM */
    uint8_t last_read;
} panel_t;

/* How many clocks firmware may make by chance as it sets up its pins. */
enum { STRAY_CLOCKS = 2 };

sink_t panel_sink(board_t *board);
bool panel_connect(board_t *board, const connection_t *connection);
void panel_replay(board_t *board, const activity_t *log, size_t count, const uint8_t *levels);
void panel_take(board_t *board, const activity_t *activity);
bool panel_has_spi(const board_t *board, const spi_word_t *word); /* and nothing else on those pins */
void panel_take_spi(board_t *board, const spi_change_t *changes, size_t count, uint64_t site);
void panel_commit(board_t *board);
void panel_flush(board_t *board);         /* also the bytes that the decoder of its pins is still gathering */
uint8_t panel_peek(const board_t *board); /* what an I2C read would give */
void panel_report(board_t *board, ps_t now, bool last);

/* ---- framing.c ---- */

/* Nothing on the bus marks the end of a frame, so it is worked out from rounds. A round is a stretch of data
 * in which no cell of RAM is written twice. An expectation of the screen waits here until a frame ends. */
typedef struct {
    uint32_t round, rounds[RAM_CELLS_MAX]; /* the present one, and that in which each cell was written */
    uint64_t bytes, bytes_before;          /* in the present round, and in the one before */
    ps_t data_at;

    size_t waiting_from, waiting_to; /* the range of the script's steps that holds the waiting ones */
    ps_t gives_up_at;
    bool is_waiting;
    bool is_closing; /* the run has had its time, and goes on only for what waits */
    bool is_closed;  /* the panel takes no more */
} framing_t;

void framing_init(framing_t *framing);
bool framing_is_quiet(const framing_t *framing, ps_t now);

/* Whether the next byte of data would overwrite one of this round. */
bool framing_comes_round(const framing_t *framing, const machine_t *machine);

/* Takes the place of machine_step(). It may take only the first byte. */
void framing_step(board_t *board, const event_t *event);

/* Whether the step must wait for the end of a frame. */
bool framing_holds_back(const script_step_t *step);
void framing_wait(board_t *board, size_t step, ps_t at);

/* These are called before the panel reaches a time, or takes a byte. They end the wait if the frame has ended
 * by then. */
void framing_before_time(board_t *board, ps_t at);
void framing_before_byte(board_t *board, const event_t *event);
void framing_end_wait(board_t *board, ps_t at);

/* Called as the run's time ends. False once nothing is left to wait for. */
bool framing_needs_time(board_t *board);

/* ---- probes.c ---- */

bool run_expect_serial(trace_t *trace);
bool run_expect_pin(trace_t *trace);
void probes_hear(board_t *board, uint8_t byte);
void probes_take_step(board_t *board, script_step_t *step);

/* ---- inspector.c and screen_steps.c ---- */

typedef struct {
    tracer_t *tracer; /* NULL unless the layout is being followed */
    reader_t *reader;
    const screen_t *screen; /* the latest whole one */
    bool is_needed;         /* by the script */
    bool judges;            /* flaws of the layout become findings */
    bool is_watched;        /* each new screen goes to the feed */
    ps_t changed_at, looked_at, read_at;
    uint64_t picture_hash;
    uint16_t flaws;
    const char *awaited; /* by `wait text`; or NULL */
} inspector_t;

bool inspector_start(board_t *board, bool watched,
                     ps_t duration); /* does nothing if nobody wants the layout */
void inspector_free(inspector_t *inspector);
void inspector_step(board_t *board, const event_t *event); /* in place of machine_step() */
void inspector_end_round(board_t *board, ps_t at);
void inspector_end_slice(board_t *board);
void inspector_finish(board_t *board);

/* What the glass shows now; or if a frame is half sent, what it showed before. */
const screen_t *inspector_screen(board_t *board);

/* What the glass shows at that time, which the panel has reached. Whoever reads the feed is told too. */
const screen_t *inspector_share(board_t *board, ps_t at);

bool run_expect(trace_t *trace);
bool run_wait(trace_t *trace);
void screen_take_step(board_t *board, script_step_t *step);
void screen_judge_text(board_t *board, script_step_t *step, const screen_t *screen);
void screen_check_awaited(board_t *board);

/* ---- no_picture.c ---- */

typedef struct {
    rule_t rule;
    severity_t severity; /* SEVERITY_NONE if there is nothing to say */
    ps_t at;
    uint64_t site;
    char text[512];
} reason_t;

/* Why nothing has been drawn. */
reason_t no_picture_reason(board_t *board);
void no_picture_report(board_t *board);

/* ---- mishaps.c ---- */

typedef struct {
    reason_t memory;   /* the first sign that RAM has run out */
    unsigned restarts; /* since the power came on */
    ps_t powered_at, restarted_at;
    uint64_t restart_site;
    restart_t cause;
} mishaps_t;

/* The gravest of the faults that only a whole program shows, as a warning; or one with no severity. */
reason_t mishaps_reason(const board_t *board);

/* For firmware that has drawn: a warning if it has since stopped for good. If it has only stopped drawing,
 * that becomes a note. */
reason_t mishaps_after_drawing(board_t *board);

/* ---- The whole ---- */

enum { SERIAL_ROOM = 4096 };

struct board {
    const options_t *options;
    feed_t *feed;
    engine_t *engine;
    const board_info_t *info; /* or NULL */
    ps_t now;                 /* at the end of the last slice */
    ps_t slice_end;           /* of the one that is being run */
    bool running;
    live_state_t live;

    line_state_t lines[LINES_MAX + 1];                /* the last is NO_LINE, which nothing drives */
    uint8_t levels[LINES_MAX / 8 + sizeof(uint32_t)]; /* a bit for each line, as firmware reads it */
    ps_t polled_at[LINES_MAX / 8];                    /* when firmware last read each byte of those */
    spi_t spi;
    i2c_t i2c;
    wiring_state_t wiring;
    panel_t panel;
    framing_t framing;
    inspector_t inspector;
    script_t script;
    socket_t *sockets;
    bool wifi_is_off;
    unsigned requests_noted;
    knobs_t knobs;
    storage_t storage;

    char printed[SERIAL_ROOM];
    char *typed;
    char *heard; /* what `expect serial` has yet to look through; NULL unless the script has one */
    size_t heard_count;
    size_t printed_count, typed_from, typed_to;

    ps_t active_at; /* when the chip last moved a pin or a bus */
    reason_t blocked, failure;
    mishaps_t mishaps;
};

/* ---- board.c ---- */

/* Reads the wiring that the options give, and the script. A problem with the script names its place. */
bool board_wire(board_t *board);
bool board_read_script(board_t *board, const char *path); /* which may be NULL */
void board_start(board_t *board);
void board_power_cycle(board_t *board);

/* Runs for a slice of time, which ends at `until` or sooner. */
void board_step(board_t *board, ps_t until);

/* Settles the wiring, and says why if nothing has been drawn. */
void board_finish(board_t *board);

static inline uint64_t board_site(const board_t *board)
{
    return board->engine->site ? board->engine->site(board->engine->context) : 0;
}

static inline words_t board_line_name(const board_t *board, line_t line)
{
    return board->engine->line_name(board->engine->context, line);
}

static inline bool board_is_wired(const board_t *board)
{
    return board->wiring.stage == WIRING_SETTLED;
}

static inline bool board_has_problem(const board_t *board)
{
    return *board->feed->problem->text;
}

/* ---- serial.c ---- */

void serial_type(board_t *board, span_t text);
void serial_flush(board_t *board);

#endif
