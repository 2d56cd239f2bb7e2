#include "core/rules/families/positions.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_WRITE_OFF_GLASS, "write-off-glass", SEVERITY_ERROR,
        "A picture is written where this glass never shows it. It is a warning if it only runs off the right "
        "edge. Clearing, padding, test patterns and double buffering are silent.",
        "Small glass hangs on only some of the chip's pins.",
        "The module's initialisation and wiring"},
    {RULE_STALE_POINTER, "stale-pointer", SEVERITY_WARNING,
        "After a second initialisation with no reset, data relies on a pointer, window or mode left from "
        "before. It is a note if an SSD1315 is sent frames with no window at all.",
        "Restarting the microcontroller does not reset the display, so the picture comes up shifted.",
        "Matiasus/SSD1306 issue 16; the ssd1306xled library's notes on the SSD1315"},
    {RULE_POSITION_UNUSED, "position-unused", SEVERITY_WARNING,
        "A column or a window is set, and replaced by another before any data. It is an error if one turn of "
        "a drawing loop is out of step with the turns round it.",
        "The data lands where the later command says. 21 and 22 move the pointer as well as the window.",
        "SSD1306 rev 1.5, 10.1.4 and 10.1.5"},
};
/* clang-format on */

static positions_state_t *own(const watch_t *watch)
{
    return watch->state;
}

/* ---- Left from before ---- */

static bool was_initialised_again(const watch_t *watch)
{
    static const reg_t settings[] = {REG_MUX,       REG_OFFSET,    REG_DIVIDER,       REG_PHASE1,
                                     REG_VCOMH,     REG_PUMP,      REG_COM_ALTERNATE, REG_COM_REVERSE,
                                     REG_SEG_REMAP, REG_ADDRESSING};
    enum { ENOUGH = 4 };
    const bool *set = watch->ledger.prelude.set;
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        if (set[settings[i]]) {
            count++;
        }
    }
    return own(watch)->any_data && count >= ENOUGH && (set[REG_MUX] || set[REG_PUMP]);
}

static void check_stale(watch_t *watch)
{
    const prelude_t *prelude = &watch->ledger.prelude;
    const uint8_t *reg = registers_of(watch);
    const ram_run_t run = watch->machine->step.run;
    const controller_t *controller = controller_of(watch);
    const struct {
        reg_t reg;
        uint8_t value;
        bool set;
    } relied_on[] = {
        {REG_COLUMN, run.column, prelude->placed & (PLACED_COLUMN | PLACED_COLUMN_WINDOW)},
        {REG_PAGE, run.page, prelude->placed & (PLACED_PAGE | PLACED_PAGE_WINDOW)},
        {REG_COLUMN_START, reg[REG_COLUMN_START], prelude->set[REG_COLUMN_START]},
        {REG_COLUMN_END, reg[REG_COLUMN_END], prelude->set[REG_COLUMN_END]},
        {REG_PAGE_START, reg[REG_PAGE_START], prelude->set[REG_PAGE_START]},
        {REG_PAGE_END, reg[REG_PAGE_END], prelude->set[REG_PAGE_END]},
        {REG_ADDRESSING, reg[REG_ADDRESSING], prelude->set[REG_ADDRESSING]},
    };
    for (size_t i = 0; i < COUNT_OF(relied_on); i++) {
        const reg_t which = relied_on[i].reg;
        if (!relied_on[i].set && relied_on[i].value != controller->reset[which]) {
            finding_t *it = report(watch, RULE_STALE_POINTER);
            finding_say(it,
                        "the chip is initialised again with no reset, and this data relies on %s %s, left "
                        "from before",
                        register_label(controller, which).s,
                        register_text(controller, which, relied_on[i].value).s);
            finding_hint(
                it,
                "pulse RES#, or set the addressing mode, the window and the pointer in the initialisation");
            return;
        }
    }
}

static void check_first_data(watch_t *watch)
{
    if (watch->ledger.prelude.bytes && was_initialised_again(watch)) {
        check_stale(watch);
    }
    own(watch)->any_data = true;
}

static void check_no_window(watch_t *watch, const burst_t *burst)
{
    const bool *is_set = watch->ledger.is_set;
    const bool is_frame = burst->mode != ADDRESSING_PAGE && burst->bytes >= burst->size;
    const bool window_set = is_set[REG_COLUMN_START] && is_set[REG_PAGE_START];
    if (controller_of(watch)->needs_window && is_frame && is_set[REG_ADDRESSING] && !window_set) {
        finding_t *it = report_as(watch, RULE_STALE_POINTER, SEVERITY_NOTE, 1, 0, &burst->place);
        finding_say(it,
                    "a frame relies on the window from reset, which is reported to leave the bottom rows of "
                    "an %s stale",
                    controller_of(watch)->name);
        finding_hint(it, "send 21 00 7F 22 00 07 once, before the first frame");
    }
}

/* ---- Set to no purpose ---- */

/* Whether the window touches neither side of the glass. */
static bool is_inner_window(const uint8_t reg[REG_COUNT], area_t glass)
{
    return reg[REG_COLUMN_START] > glass.first_column && reg[REG_COLUMN_END] < glass.last_column;
}

/* Drivers often put the cursor home, or move it twice. So an unused position is suspect only if it is a
 * column window that replaces it. */
static void check_unused(watch_t *watch)
{
    const instruction_t *command = &watch->machine->chip.instruction;
    const prelude_t *prelude = &watch->ledger.prelude;
    const uint8_t *before = watch->machine->step.before;
    const uint8_t *reg = registers_of(watch);
    if (command_places(command->command) != PLACED_COLUMN_WINDOW || before[REG_COLUMN] == reg[REG_COLUMN]) {
        return;
    }
    const area_t glass = glass_area(watch->machine);
    const bool cursor = prelude->set[REG_COLUMN_LOW] && prelude->set[REG_COLUMN_HIGH] &&
                        before[REG_COLUMN] > glass.first_column && !prelude->set[REG_MUX];
    if (cursor || (prelude->replaced && is_inner_window(before, glass))) {
        finding_t *it = report_at(watch, RULE_POSITION_UNUSED, &watch->ledger.opcode_place);
        finding_say(it, "%s moves the pointer to column %u, so column %u, set %s, is never used",
                    instruction_text(command).s, reg[REG_COLUMN], before[REG_COLUMN],
                    place_text(&prelude->place).s);
        finding_hint(it, "%s",
                     cursor ? "set the window first, and the column after it"
                            : "send each window's data before the next window; if two tasks or an interrupt "
                              "draw, let one finish first");
    }
}

/* ---- Off the glass ---- */

/* A scroll brings other columns into view. On turned RAM, so does a new start line or offset. */
static void note_moving_columns(watch_t *watch)
{
    const command_t *command = watch->machine->chip.instruction.command;
    const uint8_t *before = watch->machine->step.before;
    const uint8_t *reg = registers_of(watch);
    own(watch)->columns_move |= reg[REG_SCROLLING] || command->flags & COMMAND_TRANSIENT;
    if (controller_of(watch)->ram->turned && own(watch)->hidden.count) {
        own(watch)->columns_move |=
            reg[REG_START_LINE] != before[REG_START_LINE] || reg[REG_OFFSET] != before[REG_OFFSET];
    }
}

/* How much greater a cell is than the one `period` columns before it, modulo 256. */
static uint8_t rise_at(const chip_t *chip, unsigned page, unsigned column, unsigned period)
{
    const uint16_t here = ram_value(chip, ram_cell(chip, column, page));
    const uint16_t earlier = ram_value(chip, ram_cell(chip, column - period, page));
    return (uint8_t)(here - earlier);
}

/* Whether a page of RAM repeats itself all the way across, or counts up evenly. */
static bool is_page_pattern(const chip_t *chip, unsigned page)
{
    enum { LONGEST_PERIOD = 32 };
    const unsigned columns = chip->controller->columns;
    for (unsigned period = 1; period <= MIN(LONGEST_PERIOD, columns / 2); period++) {
        const uint8_t rise = rise_at(chip, page, period, period);
        unsigned column = period;
        while (column < columns && rise_at(chip, page, column, period) == rise) {
            column++;
        }
        if (column == columns) {
            return true;
        }
    }
    return false;
}

/* A test pattern may cover all of RAM. Nothing is lost by that, since the glass shows more of the same. */
static bool is_pattern(const watch_t *watch, pages_t pages)
{
    for (unsigned page = 0; page < controller_of(watch)->pages; page++) {
        if (pages_has(&pages, page) && !is_page_pattern(&watch->machine->chip, page)) {
            return false;
        }
    }
    return true;
}

static void check_columns(watch_t *watch, const burst_t *burst)
{
    enum { SHORTEST_PADDING = 16, LONGEST_PROBE = 4 };
    finding_t *held = &own(watch)->hidden;
    const area_t *glass = &burst->glass;
    const bool padding = !burst->hidden_varies && burst->hidden >= SHORTEST_PADDING;
    if (burst->hidden == 0 || burst_is_fill(burst) || padding || is_pattern(watch, burst->pages)) {
        return;
    }
    /* A short piece that runs off the right edge is only clipped. One byte too many is a loop that runs too
     * far. */
    const bool begins_on_glass = burst->column >= glass->first_column && burst->column <= glass->last_column;
    const bool short_piece = pages_count(burst->pages) == 1 && burst->bytes < area_width(*glass);
    const bool one_too_many = burst->bytes == burst_goal(burst) + 1;
    const bool clipped = begins_on_glass && short_piece && !one_too_many;
    const severity_t severity = clipped ? SEVERITY_WARNING : SEVERITY_ERROR;
    held->amount += burst->hidden;
    if (burst->bytes == 1 && held->amount <= LONGEST_PROBE) {
        return; /* a driver may write a few bytes and read them back, to tell which chip it has */
    }
    held->count++;
    if (severity > held->severity) {
        held->severity = severity;
        held->place = burst->place;
        finding_say(held,
                    "%s byte%s of a picture that begins at column %u %s outside columns %u to %u, the only "
                    "ones that this glass shows",
                    count_text(burst->hidden).s, plural(burst->hidden), burst->column,
                    burst->hidden == 1 ? "falls" : "fall", glass->first_column, glass->last_column);
        finding_hint(held, "this glass is %u columns wide, and its left edge is column %u (%02X)",
                     area_columns(*glass), glass->first_column, glass->first_column);
    }
}

static void note_new_pages(watch_t *watch, const burst_t *burst)
{
    positions_state_t *state = own(watch);
    const pages_t fresh = pages_without(watch->ledger.ram.drawn, state->drawn);
    if (pages_count(state->patterned) > 0 && !is_pattern(watch, burst->inked)) {
        state->patterned = pages_without(state->patterned, burst->inked);
    }
    if (pages_count(fresh) == 0) {
        return;
    }
    const pages_t view = pages_in_view(module_of(watch), registers_of(watch));
    if (is_pattern(watch, watch->ledger.ram.drawn)) {
        state->patterned = pages_union(state->patterned, fresh);
    }
    if (pages_count(pages_without(state->drawn, view)) == 0) {
        state->page_place = burst->place;
    }
    state->drawn = watch->ledger.ram.drawn;
}

static void check_command(watch_t *watch)
{
    note_moving_columns(watch);
    check_unused(watch);
}

static void check_burst(watch_t *watch)
{
    const burst_t *burst = &watch->ledger.closed;
    check_columns(watch, burst);
    note_new_pages(watch, burst);
    check_no_window(watch, burst);
}

static void check_pages(watch_t *watch)
{
    const ram_account_t *ram = &watch->ledger.ram;
    const controller_t *controller = controller_of(watch);
    const pages_t lost = pages_without(pages_without(ram->drawn, ram->shown), own(watch)->patterned);
    /* A recording of a driver that flips between two buffers may stop just before the flip that
     * shows these. */
    const bool flip_may_follow = ram->moves > 1 && watch->ending != ENDING_WHOLE;
    if (pages_count(lost) == 0 || pages_count(ram->shown) == 0 || flip_may_follow) {
        return;
    }
    finding_t *it = report_loss(watch, RULE_WRITE_OFF_GLASS, SEVERITY_ERROR, 1, pages_count(lost),
                                &own(watch)->page_place);
    finding_say(it, "part of the picture is written to %s, but the glass shows only %s",
                pages_text(controller, lost).s, pages_text(controller, ram->shown).s);
    finding_hint(
        it, "this glass has %d rows: give the driver that height, or name a taller module with `--module`",
        module_of(watch)->glass.height);
}

static void finish(watch_t *watch)
{
    finding_t *held = &own(watch)->hidden;
    if (held->count && !own(watch)->columns_move) {
        held->rule = RULE_WRITE_OFF_GLASS;
        report_draft(watch, held, held->severity);
    }
    check_pages(watch);
}

static void restart(watch_t *watch)
{
    own(watch)->any_data = false;
}

const family_t positions_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_RESTART] = restart,
        [ON_COMMAND] = check_command,
        [ON_DATA] = check_first_data,
        [ON_BURST] = check_burst,
        [ON_FINISH] = finish,
    },
};
