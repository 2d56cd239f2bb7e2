#include "core/rules/families/arguments.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_ARGUMENT_RANGE, "argument-range", SEVERITY_WARNING,
        "An argument is out of range, a window ends before it starts, a grey table does not rise, or its top "
        "level is no wider than the two phases. It is a note if only spare bits are wrong, or if it is "
        "put right before the outputs come on. What widely used drivers send to good effect is silent.",
        "The chip keeps only the bits that fit the register.",
        "The controller's command table"},
};
/* clang-format on */

/* Whether every flaw is one that working drivers have. A value out of range can be looked up only in a
 * command with one argument, since otherwise it is not known which byte holds it. */
static bool is_tolerated(const watch_t *watch, const instruction_t *it)
{
    const bool one_argument = it->length == 2;
    if (it->out_of_range && !one_argument) {
        return false;
    }
    for (unsigned i = 1; i < it->length; i++) {
        const bool suspect = it->off_pattern >> i & 1 || it->out_of_range;
        if (suspect && !controller_tolerates(controller_of(watch), it->bytes[0], i, it->bytes[i])) {
            return false;
        }
    }
    return true;
}

/* The same command as the chip understands it. */
static instruction_t as_taken(const instruction_t *it)
{
    uint8_t reg[REG_COUNT] = {0};
    for (size_t i = 0; i < COMMAND_FIELDS_MAX; i++) {
        reg[it->command->fields[i].reg] = it->values[i];
    }
    return instruction_pack(it->command, reg);
}

static const char *column_advice(const ram_layout_t *ram)
{
    switch (ram->column_pixels) {
    case 2: return ", and each is a pair of pixels: halve x";
    case 4: return ", and each is four pixels: divide x by 4";
    default: return "";
    }
}

static void hint_range(const watch_t *watch, finding_t *finding, const instruction_t *it)
{
    enum { WIDEST_IN_SIX_BITS = 0x3F };
    const controller_t *controller = controller_of(watch);
    switch (it->command->fields[0].reg) {
    case REG_MUX:
        finding_hint(finding, "the argument is the number of rows less one: %s for this glass",
                     bytes_to_set(watch, REG_MUX, (uint8_t)(glass_rows(&module_of(watch)->glass) - 1)).s);
        break;
    case REG_COLUMN_START:
    case REG_COLUMN_HIGH:
        finding_hint(finding, "columns run from 00 to %02X, first to last%s", controller->columns - 1,
                     column_advice(controller->ram));
        break;
    case REG_PAGE_START:
        finding_hint(finding, "%ss run from 00 to %02X, first to last%s", controller->ram->page_name,
                     controller->pages - 1,
                     controller->ram->page_pixels > 1 ? ", and each is eight rows of pixels" : "");
        break;
    case REG_ADDRESSING:
        finding_hint(finding, "00 is horizontal, 01 is vertical and 02 is page addressing");
        break;
    case REG_GREY1:
        finding_hint(finding, "send 15 rising widths, none over %02X, or B9 for the linear table",
                     it->command->fields[0].max ? it->command->fields[0].max : WIDEST_IN_SIX_BITS);
        break;
    default:
        finding_hint(finding, "`oledsim modules %s` lists the bits of each command", module_of(watch)->id);
    }
}

static void say_flaw(const watch_t *watch, finding_t *finding, const instruction_t *it)
{
    const controller_t *controller = controller_of(watch);
    if (it->out_of_range) {
        const int i = __builtin_ctz(it->out_of_range);
        const field_t *field = &it->command->fields[i];
        const bool low = it->values[i] < field->min;
        finding_say(finding, "%s gives %s the value %u; the %s that the %s allows is %u",
                    instruction_text(it).s, register_label(controller, field->reg).s, it->values[i],
                    low ? "least" : "most", controller->name, low ? field->min : field->max);
        return;
    }
    const instruction_t taken = as_taken(it);
    char meaning[128];
    instruction_describe(controller, &taken, meaning, sizeof meaning);
    if (it->command->flags & COMMAND_EXACT) {
        finding_say(finding, "%s is not a valid %s setting", instruction_text(it).s, it->command->name);
    } else {
        finding_say(finding, "%s has bits that do not belong, and acts as %s (%s)", instruction_text(it).s,
                    instruction_text(&taken).s, meaning);
    }
}

static finding_t *report_argument(watch_t *watch, const instruction_t *it, severity_t severity)
{
    const uint64_t harm = is_tolerated(watch, it) ? 0 : 1;
    finding_t *finding =
        report_loss(watch, RULE_ARGUMENT_RANGE, severity, it->bytes[0], harm, &watch->ledger.opcode_place);
    if (finding) {
        hint_range(watch, finding, it);
    }
    return finding;
}

/* SSD1327 table 8-1. The first width may be 0, as it is in the chip's own linear table. */
static int first_grey_not_rising(const instruction_t *it)
{
    if (it->command->fields[0].reg != REG_GREY1) {
        return 0;
    }
    for (int i = 1; i < GREY_LEVELS - 1; i++) {
        if (it->values[i] <= it->values[i - 1]) {
            return i;
        }
    }
    return 0;
}

/* Reports values that fit their fields, but not each other or the chip. Returns whether there were any. */
static bool check_sense(watch_t *watch, const instruction_t *it)
{
    const reg_t first = it->command->fields[0].reg;
    const uint8_t *reg = registers_of(watch);
    const int grey = first_grey_not_rising(it);
    const bool fits = !it->off_pattern && !it->out_of_range;
    const bool sets_range =
        first == REG_COLUMN_START || first == REG_PAGE_START || first == REG_PARTIAL_FIRST;
    if (grey) {
        finding_say(report_argument(watch, it, SEVERITY_WARNING),
                    "the grey table does not rise: level %d is %u clocks wide, level %d is %u", grey,
                    it->values[grey - 1], grey + 1, it->values[grey]);
    } else if (fits && sets_range && it->values[0] > it->values[1]) {
        finding_say(report_argument(watch, it, SEVERITY_WARNING), "%s: the %s ends before it starts",
                    instruction_text(it).s, it->command->name);
    } else if (fits && first == REG_PUMP && !controller_of(watch)->pump[reg[REG_PUMP_LEVEL]].output_mv) {
        finding_say(report_argument(watch, it, SEVERITY_WARNING),
                    "%s asks for a pump voltage that the %s does not have", instruction_text(it).s,
                    controller_of(watch)->name);
    } else if (fits && command_sets(it->command, REG_COM_DUAL) && reg[REG_COM_DUAL] &&
               reg[REG_COM_ALTERNATE]) {
        finding_say(report_argument(watch, it, SEVERITY_WARNING),
                    "%s asks for dual COM lines and the alternating layout, which exclude each other",
                    instruction_text(it).s);
    } else {
        return false;
    }
    return true;
}

/* Spare bits change nothing, unless they were part of a position that is too large. An end that is given as
 * FF becomes the last column or page, which is what was meant. */
static bool loses_nothing(const watch_t *watch, const instruction_t *it)
{
    enum { ONLY_SECOND_ARGUMENT = 1 << 2 };
    const uint8_t places = command_places(it->command);
    if (it->out_of_range) {
        return false;
    }
    if (!places) {
        return true;
    }
    const controller_t *controller = controller_of(watch);
    const unsigned last = (places == PLACED_COLUMN_WINDOW ? controller->columns : controller->pages) - 1U;
    return it->off_pattern == ONLY_SECOND_ARGUMENT && it->values[1] == last;
}

/* A bad setting that is sent again correctly before the glass is lit becomes a note. That does not hold for a
 * window, since the data that followed it has already used it. */
static void soften_if_put_right(watch_t *watch, const instruction_t *it)
{
    finding_t *earlier = findings_find(watch->findings, RULE_ARGUMENT_RANGE, it->bytes[0]);
    if (earlier && watch->ledger.last_lit < earlier->place.at && !it->command->effect) {
        earlier->severity = SEVERITY_NOTE;
    }
}

static void arguments_check(watch_t *watch)
{
    const instruction_t *it = &watch->machine->chip.instruction;
    /* scroll.c has the scroll set-ups. */
    if (command_sets(it->command, REG_SCROLL_LEFT) || check_sense(watch, it)) {
        return;
    }
    if (it->off_pattern || it->out_of_range) {
        const bool tolerated = is_tolerated(watch, it);
        if (tolerated && !(it->command->flags & COMMAND_KEEPS)) {
            /* It comes from a library, where the user could not mend it, and the chip does what was meant. */
            return;
        }
        const bool harmless = tolerated || loses_nothing(watch, it);
        finding_t *finding = report_argument(watch, it, harmless ? SEVERITY_NOTE : SEVERITY_WARNING);
        if (finding) {
            say_flaw(watch, finding, it);
        }
    } else if (watch->findings->raised.has[RULE_ARGUMENT_RANGE]) {
        soften_if_put_right(watch, it);
    }
}

/* SSD1327 table 8-1, command B8. The grey table and the phases may be sent in either order, so they are
 * compared only when the display is on. */
static bool judge_phases(const watch_t *watch, finding_t *draft)
{
    const uint8_t *reg = registers_of(watch);
    const place_t *set_by = watch->ledger.set_by;
    const int phases = reg[REG_PHASE1] + reg[REG_PHASE2];
    if (controller_of(watch)->ram->bits == 1 || reg[REG_GREY15] > phases) {
        return false;
    }
    draft->key = UINT8_MAX + 1; /* this rule's other findings have an opcode as their key */
    const reg_t set_last = set_by[REG_GREY15].at > set_by[REG_PHASE1].at ? REG_GREY15 : REG_PHASE1;
    draft->place = set_by[set_last];
    finding_say(draft,
                "level 15 (GS15) is %u clocks wide, but must be wider than the two phases, which take %d",
                reg[REG_GREY15], phases);
    finding_hint(draft, "shorten the phases with B1, or send a wider grey table with B8");
    return true;
}

static void check_glass(watch_t *watch)
{
    static const condition_kind_t phases = {RULE_ARGUMENT_RANGE, judge_phases, .brief = SEVERITY_NOTE,
                                            .lasting = SEVERITY_WARNING, .outlives_sleep = true};
    arguments_state_t *arguments = watch->state;
    conditions_check(watch, &phases, &arguments->phases, 1);
}

const family_t arguments_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_COMMAND] = arguments_check,
        [ON_GLASS_CHECK] = check_glass,
    },
};
