#include "core/rules/families/loop.h"

#include <stdlib.h>

enum {
    FEWEST_TURNS = 4, /* a frame of 32 rows */
    USUAL_TURNS = 5,  /* the length of run that is examined on any glass */
};

/* The keys of findings. The families that own these rules use 0. */
enum { KEY = 1, KEY_GARBLED = 2 };

static loop_state_t *own(const watch_t *watch)
{
    return watch->state;
}

/* The turn that came `back` turns before the latest. */
static turn_t *turn_before(const watch_t *watch, size_t back)
{
    return &own(watch)->turns[(own(watch)->count - 1 - back) % TURNS_KEPT];
}

/* ---- The commands before a burst ---- */

static void add_to_hash(lead_t *lead, unsigned value)
{
    lead->hash = lead->hash * 31 + value + 1;
}

static void note_byte(watch_t *watch)
{
    lead_t *lead = &own(watch)->coming;
    if (lead->bytes == 0) {
        lead->place = watch->ledger.opcode_place;
    }
    lead->bytes++;
}

static void note_stray(watch_t *watch)
{
    lead_t *lead = &own(watch)->coming;
    if (lead->strays == 0 && !lead->changes_view) {
        lead->place = place_of(watch->event);
    }
    lead->strays++;
}

/* Data that an SSD1322 does not let into RAM is an argument with no opcode. */
static void note_lost(watch_t *watch)
{
    const step_t *step = &watch->machine->step;
    if (step->kind == STEP_RAM_SHUT && step->count < COMMAND_BYTES_MAX) {
        own(watch)->coming.bytes += (uint32_t)step->count;
        note_stray(watch);
    }
}

static bool changes_view(const watch_t *watch, const command_t *command)
{
    const reg_t reg = command->fields[0].reg;
    const bool is_geometry = reg >= REG_SEG_REMAP && reg <= REG_ZOOM;
    return is_geometry && registers_of(watch)[reg] != watch->machine->step.before[reg];
}

static void note_command(watch_t *watch)
{
    const instruction_t *it = &watch->machine->chip.instruction;
    const reg_t reg = it->command->fields[0].reg;
    lead_t *lead = &own(watch)->coming;
    if (command_places(it->command)) {
        const uint8_t move = (uint8_t)(1U << (reg - REG_PAGE));
        lead->repeats |= lead->moves & move;
        lead->moves |= move;
        /* A position differs from turn to turn, so only its kind is hashed, as a number that no byte
         * can be. */
        add_to_hash(lead, UINT8_MAX + reg);
        return;
    }
    for (size_t i = 0; i < it->length; i++) {
        add_to_hash(lead, it->bytes[i]);
    }
    if (changes_view(watch, it->command)) {
        lead->changes_view = true;
        lead->place = watch->ledger.opcode_place;
    }
}

static void note_data(watch_t *watch)
{
    loop_state_t *loop = own(watch);
    const burst_t *burst = &watch->ledger.burst;
    const bool begins_turn = burst->bytes == watch->machine->step.count && burst->before == 0;
    if (begins_turn) {
        loop->current = loop->coming;
        loop->current.place = loop->coming.bytes ? loop->coming.place : burst->place;
        loop->coming = (lead_t){0};
    }
}

/* ---- Turns that are alike ---- */

static bool is_alike(const turn_t *a, const turn_t *b)
{
    return a->bytes == b->bytes && a->lead.bytes == b->lead.bytes && a->lead.hash == b->lead.hash;
}

static bool lacks_a_move(const turn_t *turn, const turn_t *usual)
{
    return usual->lead.moves & ~turn->lead.moves;
}

static bool is_at(const turn_t *turn, column_page_t spot)
{
    return turn->spot.column == spot.column && turn->spot.page == spot.page;
}

static column_page_t stepped(column_page_t from, column_page_t step, int32_t times)
{
    return (column_page_t){from.column + step.column * times, from.page + step.page * times};
}

/* A loop goes right, down or up, and leaves no gap. */
enum { STEPS = 3 };

static column_page_t step_of(const turn_t *turn, size_t which)
{
    const column_page_t steps[STEPS] = {{turn->size.column, 0}, {0, turn->size.page}, {0, -turn->size.page}};
    return steps[which];
}

static bool follows(const turn_t *turn, const turn_t *previous)
{
    bool beside = false;
    for (size_t i = 0; i < STEPS; i++) {
        beside |= is_at(turn, stepped(previous->spot, step_of(previous, i), 1));
    }
    return beside && is_alike(turn, previous);
}

/* ---- The odd one out ---- */

/* The latest turns, all of which but one are alike and in step. */
typedef struct {
    size_t count;
    size_t back; /* how many turns came after the odd one */
    turn_t *odd;
    const turn_t *usual;
    column_page_t step;
    column_page_t expected; /* where the odd one should be */
} run_t;

static bool are_others_in_step(const watch_t *watch, const run_t *run)
{
    for (size_t back = 0; back < run->count; back++) {
        if (back == run->back) {
            continue;
        }
        const turn_t *turn = turn_before(watch, back);
        const column_page_t spot = stepped(run->expected, run->step, (int32_t)run->back - (int32_t)back);
        /* The commands before a loop's first turn may do much else besides. */
        const bool is_first = back + 1 == run->count;
        const bool fits = is_first ? turn->bytes == run->usual->bytes : is_alike(turn, run->usual);
        if (!fits || !is_at(turn, spot)) {
            return false;
        }
    }
    return run->odd->bytes == run->usual->bytes;
}

/* Whether the odd turn is neither the first nor the last of the run. */
static bool is_inside(const run_t *run)
{
    return run->back > 0 && run->back + 1 < run->count;
}

/* Whether each turn crosses the whole glass, so that together they are a frame. */
static bool is_frame(const run_t *run, area_t glass)
{
    return run->step.page ? run->usual->size.column >= (int32_t)area_columns(glass)
                          : run->usual->size.page > glass.last_page;
}

/* Looks only along the axis that the run steps on. */
static bool is_on_glass(const run_t *run, column_page_t spot, area_t glass)
{
    if (run->step.page) {
        return spot.page >= 0 && spot.page <= glass.last_page;
    }
    return spot.column >= glass.first_column && spot.column <= glass.last_column;
}

/* The turn at either end of a run belongs to the loop only if a frame would begin or end with it. */
static bool is_in_loop(const run_t *run, area_t glass)
{
    if (is_inside(run)) {
        return true;
    }
    const int32_t outwards = run->back == 0 ? 1 : -1;
    const column_page_t beyond = stepped(run->expected, run->step, outwards);
    const bool at_edge = is_on_glass(run, run->expected, glass) && !is_on_glass(run, beyond, glass);
    return is_frame(run, glass) && at_edge;
}

/* A driver that sends only the pages that have changed may jump anywhere. So a jump with the usual commands
 * is a slip only inside a frame that is otherwise whole. */
static bool is_misplaced(const run_t *run, area_t glass)
{
    const bool whole_frame =
        is_frame(run, glass) && run->count * (size_t)abs(run->step.page) > glass.last_page;
    if (is_at(run->odd, run->expected) || !is_in_loop(run, glass)) {
        return false;
    }
    if (lacks_a_move(run->odd, run->usual)) {
        return true;
    }
    return is_inside(run) && (!is_alike(run->odd, run->usual) || whole_frame);
}

/* Whether the odd turn is in its place, but is alone in moving or mirroring the picture. The first turn may
 * do that, since its commands come between two frames. */
static bool changes_view_inside_frame(const run_t *run, area_t glass)
{
    const bool is_first = run->back + 1 >= run->count;
    if (!run->odd->lead.changes_view || run->usual->lead.changes_view || is_first) {
        return false;
    }
    return is_at(run->odd, run->expected) && is_frame(run, glass) && is_in_loop(run, glass);
}

static void report_misplaced(watch_t *watch, const run_t *run)
{
    const char *page = controller_of(watch)->ram->page_name;
    finding_t *it = report_loss(watch, RULE_POSITION_UNUSED, SEVERITY_ERROR, KEY, 1, &run->odd->lead.place);
    if (run->odd->lead.bytes == 0) {
        finding_say(
            it,
            "each write of this loop is placed by commands, but those for column %d, %s %d arrive as data",
            run->expected.column, page, run->expected.page);
    } else {
        finding_say(it,
                    "a loop writes one piece beside another, but the piece for column %d, %s %d goes to "
                    "column %d, %s %d",
                    run->expected.column, page, run->expected.page, run->odd->spot.column, page,
                    run->odd->spot.page);
    }
    finding_hint(it, "place it as the others are placed; `oledsim decode` shows how each command is read");
}

static void report_changed_view(watch_t *watch, const run_t *run)
{
    finding_t *it = report_loss(watch, RULE_STRAY_BYTE, SEVERITY_ERROR, KEY, 1, &run->odd->lead.place);
    finding_say(it, "a command moves or mirrors the whole picture in the middle of a frame");
    finding_hint(it, "no other turn of this loop sends it; if it is meant, send it between two frames");
}

static void judge_run(watch_t *watch, run_t *run)
{
    const area_t glass = watch->ledger.closed.glass;
    if (is_misplaced(run, glass)) {
        report_misplaced(watch, run);
        run->odd->reported = true;
    } else if (changes_view_inside_frame(run, glass)) {
        report_changed_view(watch, run);
        run->odd->reported = true;
    }
}

/* Supposes that the turn `back` is the odd one among the latest `count`, and tries each direction of the
 * loop. */
static void try_as_odd_one(watch_t *watch, size_t count, size_t back)
{
    const size_t usual_back = back == 0 ? 1 : 0;
    turn_t *odd = turn_before(watch, back);
    for (size_t which = 0; which < STEPS && !odd->reported; which++) {
        run_t run = {.count = count, .back = back, .odd = odd, .usual = turn_before(watch, usual_back)};
        run.step = step_of(run.usual, which);
        run.expected = stepped(run.usual->spot, run.step, (int32_t)usual_back - (int32_t)back);
        if (are_others_in_step(watch, &run)) {
            judge_run(watch, &run);
        }
    }
}

static void look_for_odd_one(watch_t *watch, size_t count)
{
    const loop_state_t *loop = own(watch);
    if (count > loop->count) {
        return;
    }
    /* The turns after the odd one are all in step. So it is the latest turn, or the one just before those
     * that are in step, or the first of those. */
    const size_t candidates[] = {0, loop->in_step, loop->in_step - 1};
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        if (candidates[i] < count) {
            try_as_odd_one(watch, count, candidates[i]);
        }
    }
}

/* ---- Turns that need not be in step ---- */

/* The commands are as many as usual, but a part of the position has become bytes that mean nothing. */
static void check_garbled(watch_t *watch, turn_t *turn, const turn_t *usual)
{
    const int64_t difference = (int64_t)turn->lead.bytes - usual->lead.bytes;
    const bool has_new_strays = turn->lead.strays > 0 && usual->lead.strays == 0;
    if (has_new_strays && lacks_a_move(turn, usual) && llabs(difference) <= 1) {
        finding_t *it =
            report_loss(watch, RULE_POSITION_UNUSED, SEVERITY_ERROR, KEY_GARBLED, 1, &turn->lead.place);
        finding_say(
            it,
            "a part of this write's position is missing, and bytes that are no command stand in its place");
        finding_hint(it, "place it as the write before it is placed");
        turn->reported = true;
    }
}

/* One task is interrupted between its position and its data. So one turn has two whole positions, and that
 * turn or a later one has two turns' data. */
static void check_two_at_once(watch_t *watch, const turn_t *turn, const turn_t *previous)
{
    loop_state_t *loop = own(watch);
    const chunks_t *chunks = &watch->ledger.closed.chunks;
    const bool has_two_positions = turn->lead.bytes == 2 * previous->lead.bytes && turn->lead.moves &&
                                   turn->lead.repeats == previous->lead.moves;
    if (has_two_positions) {
        loop->owed = previous->bytes;
        loop->owed_place = turn->lead.place;
    }
    const bool has_two_writes =
        turn->bytes == 2 * loop->owed && chunks->count == 2 && chunks->first == loop->owed;
    if (loop->owed && has_two_writes) {
        finding_t *it =
            report_loss(watch, RULE_WRITES_INTERLEAVED, SEVERITY_WARNING, KEY, 1, &loop->owed_place);
        finding_say(it,
                    "two writes are interleaved: this position is replaced before it is used, and its %s "
                    "bytes land after the other write's",
                    count_text(loop->owed).s);
        finding_hint(it, "if two tasks, threads or an interrupt draw, hold a lock from each position to the "
                         "end of its data");
        loop->owed = 0;
    }
}

/* ---- Each burst ---- */

static void add_turn(watch_t *watch, turn_t turn)
{
    loop_state_t *loop = own(watch);
    const unsigned pages = watch->ledger.closed.glass.last_page + 1U;
    const bool keeps_step = loop->count > 0 && follows(&turn, turn_before(watch, 0));
    loop->in_step = keeps_step ? loop->in_step + 1 : 1;
    loop->turns[loop->count % TURNS_KEPT] = turn;
    loop->count++;
    if (loop->in_step == loop->count) {
        return;
    }
    if (loop->count > 1) {
        check_two_at_once(watch, turn_before(watch, 0), turn_before(watch, 1));
    }
    look_for_odd_one(watch, USUAL_TURNS);
    if (pages >= FEWEST_TURNS && pages <= TURNS_KEPT) {
        look_for_odd_one(watch, pages);
    }
}

static turn_t turn_of(const watch_t *watch, uint64_t bytes)
{
    const burst_t *burst = &watch->ledger.closed;
    const bool by_rows = burst->mode != ADDRESSING_VERTICAL && !(burst->placed & PLACED_WINDOW);
    const int32_t pages = by_rows ? 1 : (int32_t)pages_count(burst->pages);
    const int32_t cells = (int32_t)MIN(bytes / burst->window.cell_bytes, INT16_MAX);
    return (turn_t){
        .lead = own(watch)->current,
        .spot = {burst->column, burst->page},
        .size = {cells / pages, pages},
        .bytes = bytes,
    };
}

static void note_burst(watch_t *watch)
{
    loop_state_t *loop = own(watch);
    const burst_t *burst = &watch->ledger.closed;
    turn_t turn = turn_of(watch, burst->bytes);
    if (loop->count > 0 && burst->before == 0) {
        check_garbled(watch, &turn, turn_before(watch, 0));
    }
    const bool after_pause = burst->place.at - loop->last_at >= GLANCE || burst->before > 0;
    if (after_pause) {
        loop->count = loop->owed = 0;
    }
    loop->last_at = burst->last_at;
    const turn_t *previous = loop->count > 0 ? turn_before(watch, 0) : NULL;
    /* If a turn's commands are sent as data, two turns make one burst. Split it again, the second with no
     * lead. */
    if (previous && previous->lead.bytes > 0 && burst->bytes == 2 * previous->bytes + previous->lead.bytes) {
        turn = turn_of(watch, previous->bytes);
        add_turn(watch, turn);
        turn.lead = (lead_t){.place = burst->place};
    }
    add_turn(watch, turn);
}

static void restart(watch_t *watch)
{
    own(watch)->count = 0;
    own(watch)->coming = (lead_t){0};
}

const family_t loop_family = {
    .hooks =
        {
            [ON_RESTART] = restart,
            [ON_COMMAND_BYTE] = note_byte,
            [ON_COMMAND] = note_command,
            [ON_UNKNOWN] = note_stray,
            [ON_LOST] = note_lost,
            [ON_DATA] = note_data,
            [ON_BURST] = note_burst,
        },
};
