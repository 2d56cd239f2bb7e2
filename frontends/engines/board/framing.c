/* Tells where frames end, and holds the script's expectations of the screen back until then. */
#include "frontends/engines/board/board.h"

/* An AVR may take 20 ms to draw one page of a frame. */
#define QUIET_TIME (30 * MILLISECOND)

/* The bytes of one update follow each other more closely than this, even on a slow bus. */
#define PAUSE (2 * MILLISECOND)

/* A frame of sixteen greys takes 0.75 s at 100 kHz. */
#define LONGEST_WAIT SECOND

/* ---- Rounds ---- */

void framing_init(framing_t *framing)
{
    framing->round = 1;
    framing->data_at = LONG_AGO;
}

bool framing_is_quiet(const framing_t *framing, ps_t now)
{
    return now - framing->data_at >= QUIET_TIME;
}

bool framing_comes_round(const framing_t *framing, const machine_t *machine)
{
    const size_t cell = ram_next_cell(&machine->chip);
    return cell < RAM_CELLS_MAX && framing->rounds[cell] == framing->round;
}

static bool is_data(const machine_t *machine, const event_t *event)
{
    return event->kind == EVENT_WRITE && machine_takes_data(machine, event);
}

static void begin_round(board_t *board, ps_t at)
{
    framing_t *it = &board->framing;
    inspector_end_round(board, at);
    it->bytes_before = it->bytes;
    it->bytes = 0;
    it->round++;
}

static void step_machine(board_t *board, const event_t *event)
{
    if (board->inspector.tracer) {
        inspector_step(board, event);
    } else {
        machine_step(&board->panel.machine, event, NEVER);
    }
}

void framing_step(board_t *board, const event_t *event)
{
    framing_t *it = &board->framing;
    const machine_t *machine = &board->panel.machine;
    if (!is_data(machine, event)) {
        const event_t first = event_head(event, 1);
        step_machine(board, event->kind == EVENT_WRITE ? &first : event);
        return;
    }
    const size_t cell = ram_next_cell(&machine->chip);
    if (it->bytes > 0 && (framing_comes_round(it, machine) || framing_is_quiet(it, event->at))) {
        begin_round(board, event->at);
    }
    const event_t first = event_head(event, 1);
    step_machine(board, &first);
    if (cell < RAM_CELLS_MAX && !machine->chip.mid_cell) {
        it->rounds[cell] = it->round;
    }
    it->bytes++;
    it->data_at = event->at;
}

/* A round that has covered the glass, and is as long as the one before, is a whole frame. There is no need to
 * wait for the next round to begin. */
static bool is_whole_frame(const board_t *board)
{
    const framing_t *it = &board->framing;
    const module_t *module = &board->feed->plan.setup.module;
    const uint64_t glass_bits =
        (uint64_t)module->glass.width * (uint64_t)module->glass.height * module->controller->ram->bits;
    return it->bytes == it->bytes_before && 8 * it->bytes >= glass_bits;
}

/* ---- Waiting ---- */

bool framing_holds_back(const script_step_t *step)
{
    const event_t *event = &step->event;
    const bool is_of_pixels = event->expect != EXPECT_REGISTER && event->expect != EXPECT_READ;
    return step->kind == SCRIPT_EXPECT_TEXT ||
           (step->kind == SCRIPT_EVENT && event->kind == EVENT_EXPECT && is_of_pixels);
}

static void judge_step(board_t *board, size_t index, ps_t at)
{
    script_step_t *step = &board->script.steps[index];
    const screen_t *screen = inspector_share(board, at);
    if (step->kind == SCRIPT_EXPECT_TEXT) {
        screen_judge_text(board, step, screen);
    }
    if (step->event.kind != EVENT_WAIT) {
        step->event.at = at;
        feed_emit(board->feed, &step->event);
    }
}

void framing_end_wait(board_t *board, ps_t at)
{
    framing_t *it = &board->framing;
    if (!it->is_waiting) {
        return;
    }
    it->is_waiting = false;
    for (size_t i = it->waiting_from; i < it->waiting_to; i++) {
        if (framing_holds_back(&board->script.steps[i])) {
            judge_step(board, i, MAX(at, board->feed->clock.now));
        }
    }
    it->waiting_from = it->waiting_to;
    it->is_closed = it->is_closing;
}

static ps_t wait_began_at(const framing_t *it)
{
    return it->gives_up_at - LONGEST_WAIT;
}

static void give_up(board_t *board)
{
    static const char text[] =
        "the screen never came to rest, so after 1 s it was judged in the middle of drawing\n"
        "let the firmware pause between updates, or send whole frames";
    const framing_t *it = &board->framing;
    const ps_t at = MAX(it->gives_up_at, board->feed->clock.now);
    const uint64_t line =
        it->waiting_from < it->waiting_to ? board->script.steps[it->waiting_from].event.line : 0;
    feed_emit(board->feed, &(event_t){EVENT_FINDING, RULE_EXPECTATION, at, .x = SEVERITY_NOTE,
                                      .y = UINT16_MAX, .text = text, .line = line});
    framing_end_wait(board, at);
}

void framing_before_time(board_t *board, ps_t at)
{
    const framing_t *it = &board->framing;
    if (!it->is_waiting) {
        return;
    }
    if (is_whole_frame(board)) {
        framing_end_wait(board, wait_began_at(it));
    } else if (framing_is_quiet(it, at)) {
        framing_end_wait(board, MAX(it->data_at + QUIET_TIME, wait_began_at(it)));
    } else if (at >= it->gives_up_at) {
        give_up(board);
    }
}

/* A driver with no buffer clears the screen and at once draws on it, which is two rounds and one picture. So
 * a round is a frame only if a pause follows it, or the one before was as long. */
void framing_before_byte(board_t *board, const event_t *event)
{
    const framing_t *it = &board->framing;
    const machine_t *machine = &board->panel.machine;
    framing_before_time(board, event->at);
    const bool ends_round = it->is_waiting && is_data(machine, event) && framing_comes_round(it, machine);
    if (!ends_round) {
        return;
    }
    const bool follows_pause = event->at - it->data_at >= PAUSE;
    if (follows_pause || it->bytes == it->bytes_before) {
        framing_end_wait(board, it->data_at);
    }
}

static void begin_wait(board_t *board, ps_t at)
{
    framing_t *it = &board->framing;
    if (!it->is_waiting) {
        it->gives_up_at = at + LONGEST_WAIT;
    }
    it->is_waiting = true;
    framing_before_time(board, at);
}

/* A Linux program runs by the wall clock and cannot be kept going until a frame ends, so its wait ends at
 * once. */
void framing_wait(board_t *board, size_t step, ps_t at)
{
    framing_t *it = &board->framing;
    framing_before_time(board, at);
    if (!it->is_waiting) {
        it->waiting_from = step;
    }
    it->waiting_to = step + 1;
    begin_wait(board, at);
    if (board->engine->in_real_time) {
        framing_end_wait(board, at);
    }
}

bool framing_needs_time(board_t *board)
{
    framing_t *it = &board->framing;
    const options_t *options = board->options;
    if (it->is_closing || board->engine->in_real_time) {
        return it->is_waiting;
    }
    wiring_review(board, REVIEW_LAST);
    if (!board->feed->plan.started || board_has_problem(board)) {
        return false;
    }
    panel_flush(board);
    if ((options->expect || options->png) && options->at == NEVER) {
        begin_wait(board, board->now);
    }
    it->is_closing = true;
    return it->is_waiting;
}
