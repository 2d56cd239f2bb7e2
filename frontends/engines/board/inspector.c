/* Decides when the screen is read: at the end of a frame. A frame is known to have ended when the next one
 * begins, or when the bus falls quiet. */
#include "frontends/engines/board/board.h"

#define SHORTEST_INTERVAL (40 * MILLISECOND)

/* The same picture is read again this often while it is being sent, since other calls may have drawn it. */
#define LONGEST_INTERVAL (500 * MILLISECOND)

bool inspector_start(board_t *board, bool watched, ps_t duration)
{
    inspector_t *it = &board->inspector;
    const engine_t *engine = board->engine;
    it->is_watched = watched;
    it->judges = watched || board->options->layout;
    if (!engine->trace) {
        return !board->options->layout ||
               FAIL(board->feed->problem,
                    "--layout follows the calls that draw, which a Linux program does not show");
    }
    const bool is_for_a_reviewer = board->options->expect || board->options->report == REPORT_HTML;
    if (!it->judges && !it->is_needed && !is_for_a_reviewer) {
        return true;
    }
    wiring_foresee(board, duration);
    it->changed_at = it->looked_at = it->read_at = LONG_AGO;
    it->tracer = engine->trace(engine->context);
    it->reader = it->tracer ? reader_new(it->tracer, engine->locate, engine->context) : NULL;
    return it->reader || FAIL(board->feed->problem, "out of memory");
}

void inspector_free(inspector_t *inspector)
{
    reader_free(inspector->reader);
    tracer_free(inspector->tracer);
}

/* ---- Reading ---- */

/* The panel's own machine is left alone, since bytes may yet come for it from before `now`. */
static const machine_t *settled_machine(const board_t *board, ps_t now)
{
    static machine_t copy;
    machine_copy(&copy, &board->panel.machine);
    machine_step(&copy, &(event_t){EVENT_WAIT, .at = MAX(now, copy.chip.now)}, NEVER);
    machine_settle(&copy);
    return &copy;
}

static uint64_t hash_of_glass(const machine_t *machine)
{
    static picture_t picture;
    picture_take(&picture, machine);
    return picture_hash(&picture);
}

static void read_if_new(board_t *board, ps_t now, bool must_be_fresh)
{
    inspector_t *it = &board->inspector;
    const machine_t *machine = settled_machine(board, now);
    const colour_t colour =
        options_appearance(board->options, STYLE_GLASS, 1, &machine->setup->module.glass).colour;
    const uint64_t hash = hash_of_glass(machine);
    const bool looks_the_same = it->screen && hash == it->picture_hash;
    const bool has_new_data = board->framing.data_at >= it->read_at;
    const bool is_due = has_new_data && (must_be_fresh || now - it->read_at >= LONGEST_INTERVAL);
    it->looked_at = now;
    if (looks_the_same && !is_due) {
        return;
    }
    const ps_t changed_at = it->changed_at > it->read_at ? it->changed_at : now;
    tracer_settle(it->tracer);
    it->screen = reader_read(it->reader, machine, colour, looks_the_same ? it->screen->head.at : changed_at);
    it->picture_hash = hash;
    it->read_at = now;
    if (it->is_watched) {
        feed_screen(board->feed, it->screen);
    }
}

void inspector_end_round(board_t *board, ps_t at)
{
    inspector_t *it = &board->inspector;
    if (!it->tracer) {
        return;
    }
    if (at - it->looked_at >= SHORTEST_INTERVAL) {
        read_if_new(board, at, false);
    }
    tracer_begin_round(it->tracer);
}

void inspector_step(board_t *board, const event_t *event)
{
    inspector_t *it = &board->inspector;
    machine_t *machine = &board->panel.machine;
    tracer_step(it->tracer, machine, event);
    if (machine->step.kind == STEP_DATA && machine->step.run.changed) {
        it->changed_at = event->at;
    }
}

static bool is_quiet(const board_t *board)
{
    return framing_is_quiet(&board->framing, board->now);
}

const screen_t *inspector_screen(board_t *board)
{
    static const screen_t blank;
    inspector_t *it = &board->inspector;
    if (!board->feed->plan.started) {
        return &blank;
    }
    const framing_t *framing = &board->framing;
    const bool is_mid_frame =
        !is_quiet(board) && !framing->is_closed && framing->bytes < framing->bytes_before;
    if (!it->screen || !is_mid_frame) {
        read_if_new(board, board->now, true);
    }
    return it->screen;
}

const screen_t *inspector_share(board_t *board, ps_t at)
{
    inspector_t *it = &board->inspector;
    if (it->tracer) {
        read_if_new(board, at, true);
        feed_screen(board->feed, it->screen);
    }
    return it->screen;
}

/* ---- Reporting ---- */

static void report_flaws(board_t *board)
{
    inspector_t *it = &board->inspector;
    if (!it->judges || !it->screen) {
        return;
    }
    for (const flaw_t *flaw = NULL; (flaw = reader_next_flaw(it->reader, board->now));) {
        feed_emit(board->feed, &(event_t){EVENT_FINDING, (int32_t)flaw->rule, board->feed->clock.now,
                                          .x = (uint16_t)rule_info(flaw->rule)->severity, .y = it->flaws++,
                                          .text = flaw->text, .line = flaw->site});
    }
}

void inspector_end_slice(board_t *board)
{
    inspector_t *it = &board->inspector;
    if (!it->tracer || !board->feed->plan.started || board_has_problem(board)) {
        return;
    }
    if (is_quiet(board) && board->now - it->looked_at >= SHORTEST_INTERVAL) {
        read_if_new(board, board->now, false);
        tracer_begin_round(it->tracer);
    }
    report_flaws(board);
    screen_check_awaited(board);
}

void inspector_finish(board_t *board)
{
    if (board->inspector.tracer) {
        feed_screen(board->feed, inspector_screen(board));
        report_flaws(board);
    }
}
