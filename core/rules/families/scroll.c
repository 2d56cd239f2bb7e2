#include "core/rules/families/scroll.h"

#include "core/controller/scan.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_WRITE_WHILE_SCROLLING, "write-while-scrolling", SEVERITY_ERROR,
        "RAM is written or read during a scroll.",
        "Scrolling moves RAM itself, so new bytes land in the wrong place and the picture is garbled.",
        "SSD1306 rev 1.5, 10.2.4; SSD1327 rev 1.8, 9.2"},
    {RULE_SCROLL_TOO_FAST, "scroll-too-fast", SEVERITY_WARNING,
        "A one-column scroll is followed within two frames by another, or by data.",
        "The shift happens as the glass is scanned, so a step may be lost, or the new column moved with the rest.",
        "SSD1315 command appendix, 1.3.6; SSD1309 rev 1.1, table 9-2"},
    {RULE_SCROLL_SETUP, "scroll-setup", SEVERITY_WARNING,
        "A scroll is set up while one runs, is started without a set-up, has limits that contradict each "
        "other, or has dummy bytes that are not the documented ones. Column limits on an SSD1306 are a note.",
        "RAM may be corrupted. On the SSD1306 the last two dummy bytes really are column limits.",
        "SSD1306 rev 1.5, 10.2; Adafruit_SSD1306 pull request 3"},
};
/* clang-format on */

static scroll_state_t *own(const watch_t *watch)
{
    return watch->state;
}

typedef enum { WHILE_RUNNING, NO_SETUP, BACKWARDS, DUMMY, AREA } scroll_fault_t;

static finding_t *report_setup(watch_t *watch, scroll_fault_t fault)
{
    return report_as(watch, RULE_SCROLL_SETUP, SEVERITY_WARNING, fault, 0, &watch->ledger.opcode_place);
}

static unsigned value_of(const instruction_t *it, reg_t reg)
{
    return it->values[command_field(it->command, reg)];
}

static void check_limits(watch_t *watch, const instruction_t *it, reg_t first, reg_t last)
{
    if (value_of(it, first) > value_of(it, last)) {
        finding_t *finding = report_setup(watch, BACKWARDS);
        finding_say(finding, "the scroll's %s is %u, past its %s, %u",
                    register_label(controller_of(watch), first).s, value_of(it, first),
                    register_label(controller_of(watch), last).s, value_of(it, last));
        finding_hint(finding, "give the smaller one first; `oledsim decode` shows how each argument is read");
    }
}

static void check_dummies(watch_t *watch, const instruction_t *it)
{
    const controller_t *controller = controller_of(watch);
    const unsigned first = value_of(it, REG_SCROLL_FIRST_COLUMN);
    const unsigned last = value_of(it, REG_SCROLL_LAST_COLUMN);
    for (unsigned i = 1; i < it->length; i++) {
        if (it->off_pattern >> i & 1 && !controller_tolerates(controller, it->bytes[0], i, it->bytes[i])) {
            finding_t *finding = report_setup(watch, DUMMY);
            finding_say(finding, "argument %u of %s may not be %02X", i, instruction_text(it).s,
                        it->bytes[i]);
            finding_hint(finding, "`oledsim modules %s` lists the arguments; they differ from chip to chip",
                         module_of(watch)->id);
            return;
        }
    }
    if (it->out_of_range) {
        const int field = __builtin_ctz(it->out_of_range);
        finding_t *finding = report_setup(watch, DUMMY);
        finding_say(finding, "%s gives `%s` the value %u", instruction_text(it).s,
                    register_label(controller, it->command->fields[field].reg).s, it->values[field]);
        finding_hint(finding, "the most that the %s allows is %u", controller->name,
                     it->command->fields[field].max);
    }
    const bool one_column_scroll = it->command->flags & COMMAND_TRANSIENT;
    const bool whole_width = first == 0 && last == controller->columns - 1U;
    if (controller->scroll_limits_undocumented && !one_column_scroll && !whole_width) {
        finding_t *finding =
            report_as(watch, RULE_SCROLL_SETUP, SEVERITY_NOTE, DUMMY, 0, &watch->ledger.opcode_place);
        finding_say(
            finding,
            "the last two arguments of %02X are not the dummy bytes 00 FF, so only columns %u to %u scroll",
            it->bytes[0], first, last);
        finding_hint(finding, "end the command with 00 FF to scroll the whole width");
    }
}

/* SSD1306 table 9-1, command A3. */
static void check_area(watch_t *watch)
{
    const uint8_t *reg = registers_of(watch);
    const unsigned rows = reg[REG_MUX] + 1U;
    const unsigned area = reg[REG_AREA_ROWS];
    const bool fits =
        reg[REG_FIXED_ROWS] + area <= rows && reg[REG_SCROLL_ROWS] < area && reg[REG_START_LINE] < area;
    if (reg[REG_SCROLL_ROWS] && !fits) {
        finding_t *it = report_setup(watch, AREA);
        finding_say(it,
                    "a scroll area of %u rows from row %u does not fit a multiplex of %u, steps of %u and "
                    "start line %u",
                    area, reg[REG_FIXED_ROWS], rows, reg[REG_SCROLL_ROWS], reg[REG_START_LINE]);
        finding_hint(
            it, "send A3 00 %02X before the set-up, and keep the step and the start line under that height",
            rows);
    }
}

static void check_start(watch_t *watch)
{
    if (!own(watch)->set_up) {
        finding_t *it = report_setup(watch, NO_SETUP);
        finding_say(it, "scrolling is started, but none has been set up");
        finding_hint(it, "send a set-up command such as 26 before 2F");
    }
    check_area(watch);
}

static void check_pace(watch_t *watch, const char *what, const place_t *place)
{
    const ps_t needed = 2 * scan_frame_period(&watch->machine->chip);
    if (registers_of(watch)[REG_DISPLAY_ON] &&
        too_soon(watch, RULE_SCROLL_TOO_FAST, own(watch)->shifted, needed)) {
        finding_t *it = report_at(watch, RULE_SCROLL_TOO_FAST, place);
        finding_say(it, "%s comes %s after a one-column scroll, which takes up to two frames", what,
                    time_text(watch->event->at - own(watch)->shifted.at).s);
        finding_hint(it, "wait %s after each 2C or 2D", time_text(needed).s);
    }
}

static void scroll_init(watch_t *watch)
{
    own(watch)->set_up = setup_of(watch)->warm;
    own(watch)->shifted = (moment_t){LONG_AGO};
}

static void scroll_restart(watch_t *watch)
{
    own(watch)->set_up = own(watch)->started = false;
}

static void scroll_command(watch_t *watch)
{
    const instruction_t *it = &watch->machine->chip.instruction;
    const bool sets_up = command_sets(it->command, REG_SCROLL_LEFT);
    const bool one_column_scroll = it->command->flags & COMMAND_TRANSIENT;
    if ((sets_up || command_sets(it->command, REG_AREA_ROWS)) && registers_of(watch)[REG_SCROLLING]) {
        finding_t *finding = report_setup(watch, WHILE_RUNNING);
        finding_say(finding, "a scroll is set up while one is running, which may corrupt RAM");
        finding_hint(finding, "send 2E first");
    }
    if (command_sets(it->command, REG_SCROLLING)) {
        own(watch)->started = registers_of(watch)[REG_SCROLLING];
    }
    if (one_column_scroll) {
        check_pace(watch, "another", &watch->ledger.opcode_place);
        own(watch)->shifted = moment_now(watch);
    }
    if (sets_up) {
        own(watch)->set_up |= !one_column_scroll;
        check_limits(watch, it, REG_SCROLL_FIRST_PAGE, REG_SCROLL_LAST_PAGE);
        if (!controller_of(watch)->scroll_limits_undocumented) {
            check_limits(watch, it, REG_SCROLL_FIRST_COLUMN, REG_SCROLL_LAST_COLUMN);
        }
        check_dummies(watch, it);
    } else if (turned_on(watch, REG_SCROLLING)) {
        check_start(watch);
    }
}

static void scroll_ram_access(watch_t *watch)
{
    if (own(watch)->shifted.at != LONG_AGO && watch->event->kind == EVENT_WRITE) {
        check_pace(watch, "data", NULL);
    }
    if (!own(watch)->started || watch->machine->step.kind == STEP_STATUS_READ) {
        return;
    }
    finding_t *it = report_transfer(watch, RULE_WRITE_WHILE_SCROLLING, 0);
    if (it) {
        finding_say(it, "RAM is %s with no 2E since the scroll was started %s",
                    watch->event->kind == EVENT_READ ? "read" : "written",
                    place_text(&watch->ledger.set_by[REG_SCROLLING]).s);
        finding_hint(it, "send 2E, redraw the whole picture, then set the scroll up and start it again");
    }
}

const family_t scroll_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_START] = scroll_init,
        [ON_RESTART] = scroll_restart,
        [ON_COMMAND] = scroll_command,
        [ON_DATA] = scroll_ram_access,
        [ON_READ] = scroll_ram_access,
    },
};
