#include "core/rules/families/glass.h"

#include "core/controller/scan.h"

#include <stdlib.h>
#include <string.h>

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_GLASS_MISMATCH, "glass-mismatch", SEVERITY_ERROR,
        "With this multiplex ratio, COM pin layout, offset or start line, the rows of the glass do not show the "
        "picture that was written. Scrolling and page flipping are silent, and unused rows, or rows that are sent twice, are a note. Glass with "
        "dual COM lines that is driven without them is a warning.",
        "Rows come out dark, interleaved, squashed or shifted.",
        "SSD1306 rev 1.5, tables 10-1 to 10-3; the module's wiring"},
    {RULE_PICTURE_MIRRORED, "picture-mirrored", SEVERITY_WARNING,
        "The segment remap and the COM scan give a mirror image, whichever way up the glass is held. It is a "
        "note if the driver sets both, since it may mirror its picture in software; or sets one after it has drawn. "
        "With `--layout`, the text on the screen decides.",
        "Text reads backwards. That may be meant, for a display that is seen in a mirror.",
        "SSD1306 rev 1.5, 10.1.8 and 10.1.14; the module's wiring"},
};
/* clang-format on */

/* What the rows of the glass show. */
typedef struct {
    int dark;      /* how many are not scanned */
    bool in_order; /* the lit rows are side by side, and show consecutive lines */
    bool upwards;  /* the lines rise towards the top */
    unsigned top;  /* the line that they begin with */
} rows_t;

static rows_t rows_of(const module_t *module, const uint8_t reg[REG_COUNT])
{
    const int coms = module->controller->coms;
    const int count = (int)glass_rows(&module->glass);
    int lit = 0;
    bool rising = true;  /* each lit row is scanned just after the row above it */
    bool falling = true; /* or just before it */
    int first_slot = 0;
    int last_slot = 0;
    int previous = NOT_SCANNED;
    for (int y = 0; y < count; y++) {
        const int slot = scan_slot_of_pin(module->controller, reg, module->glass.pin_of_row[y]);
        if (slot != NOT_SCANNED) {
            if (lit == 0) {
                first_slot = slot;
            } else {
                rising &= previous != NOT_SCANNED && slot == (previous + 1) % coms;
                falling &= previous == (slot + 1) % coms;
            }
            last_slot = slot;
            lit++;
        }
        previous = slot;
    }
    const int top_slot = rising ? first_slot : last_slot;
    return (rows_t){
        .dark = count - lit,
        .in_order = rising || falling,
        .upwards = !rising,
        .top = (unsigned)((top_slot + reg[REG_START_LINE]) % coms),
    };
}

static bool fits(const module_t *module, const uint8_t reg[REG_COUNT])
{
    const rows_t rows = rows_of(module, reg);
    return rows.in_order && rows.dark == 0 && rows.top == 0;
}

void glass_fit(const module_t *module, uint8_t reg[REG_COUNT])
{
    const struct {
        reg_t reg;
        uint8_t value;
    } right[] = {
        {REG_COM_ALTERNATE, module->glass.com_alternate},
        {REG_COM_SWAP, module->glass.com_swap},
        {REG_START_LINE, 0},
        {REG_MUX, (uint8_t)(glass_rows(&module->glass) - 1)},
    };
    reg[REG_COM_DUAL] = module->glass.com_dual;
    for (size_t i = 0; i < COUNT_OF(right) && !fits(module, reg); i++) {
        reg[right[i].reg] = right[i].value;
    }
    for (unsigned i = 0; i < module->controller->coms && !fits(module, reg); i++) {
        reg[REG_OFFSET] = (uint8_t)((reg[REG_OFFSET] + 1U) % module->controller->coms);
    }
}

/* Words the draft: the settings that are wrong, their effect, and the bytes that would put them right. It
 * blames the first wrong setting that a command made, or else AF. */
static void describe(const watch_t *watch, finding_t *draft, words_t effect)
{
    static const reg_t settings[] = {REG_MUX,      REG_COM_ALTERNATE, REG_COM_SWAP,
                                     REG_COM_DUAL, REG_OFFSET,        REG_START_LINE};
    const module_t *module = module_of(watch);
    const uint8_t *reg = registers_of(watch);
    uint8_t right[REG_COUNT];
    memcpy(right, reg, sizeof right);
    glass_fit(module, right);

    words_t wrong = {""};
    words_t cure = {""};
    reg_t blamed = REG_DISPLAY_ON;
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        const reg_t it = settings[i];
        if (reg[it] == right[it]) {
            continue;
        }
        const words_t bytes = controller_bytes_for(module->controller, it, right);
        if (!*bytes.s || strstr(cure.s, bytes.s)) {
            continue;
        }
        append(wrong.s, sizeof wrong.s, "%s%s %s%s", *wrong.s ? " and " : "",
               register_label(module->controller, it).s, register_text(module->controller, it, reg[it]).s,
               watch->ledger.is_set[it] ? "" : " (from reset)");
        append(cure.s, sizeof cure.s, "%s`%s`", *cure.s ? " and " : "", bytes.s);
        if (blamed == REG_DISPLAY_ON && watch->ledger.is_set[it]) {
            blamed = it;
        }
        draft->amount++;
    }
    draft->place = watch->ledger.set_by[blamed];
    finding_say(draft, "this %dx%d glass is driven with %s: %s", module->glass.width, module->glass.height,
                wrong.s, effect.s);
    finding_hint(draft, "this glass needs %s", cure.s);
}

/* Whether every line of these pages is on a lit row. */
static bool shows_all(const watch_t *watch, rows_t rows, pages_t pages)
{
    const controller_t *controller = controller_of(watch);
    const unsigned lit = glass_rows(&module_of(watch)->glass) - (unsigned)rows.dark;
    for (unsigned line = 0; line < controller->coms; line++) {
        if (pages_has(&pages, line / controller->ram->page_pixels) &&
            (line - rows.top) % controller->coms >= lit) {
            return false;
        }
    }
    return !controller->ram->turned; /* the pages of turned RAM say nothing of its lines */
}

/* The COM pins drive rows, which the user sees as columns if the glass is turned. */
static const char *rows_word(const watch_t *watch)
{
    return module_of(watch)->glass.turned ? "columns" : "rows";
}

static bool are_lines_equal(const chip_t *chip, unsigned one, unsigned other)
{
    uint8_t levels[2][SEG_MAX] = {{0}};
    chip->controller->ram->fetch(chip, one, levels[0]);
    chip->controller->ram->fetch(chip, other, levels[1]);
    return memcmp(levels[0], levels[1], sizeof levels[0]) == 0;
}

static bool is_line_blank(const chip_t *chip, unsigned line)
{
    uint8_t levels[SEG_MAX] = {0};
    chip->controller->ram->fetch(chip, line, levels);
    return memcmp(levels, (const uint8_t[SEG_MAX]){0}, sizeof levels) == 0;
}

/* Glass of 32 rows that is driven as if it had 64 shows every second line. Some drivers allow for that, and
 * send each row twice, or a blank line after each. */
static bool skips_only_spare_lines(const watch_t *watch)
{
    const chip_t *chip = &watch->machine->chip;
    const glass_t *glass = &module_of(watch)->glass;
    bool twice = true;
    bool spaced = true;
    for (int y = 0, previous = 0; y < (int)glass_rows(glass); y++) {
        const int slot = scan_slot_of_pin(chip->controller, chip->reg, glass->pin_of_row[y]);
        if (slot == NOT_SCANNED || (y > 0 && abs(slot - previous) != 2)) {
            return false;
        }
        const unsigned line = scan_line(chip, (unsigned)slot);
        twice = twice && are_lines_equal(chip, line, line ^ 1);
        spaced = spaced && is_line_blank(chip, line ^ 1);
        previous = slot;
    }
    if (!ledger_has_picture(&watch->ledger)) {
        /* A picture that allows for it may still come. */
        return watch->check.reason != CHECK_AT_END;
    }
    return twice || spaced;
}

/* A driver may slide its picture off the glass by one offset after another. The first step looks like a slip,
 * so it is excused until the input ends with no second one. */
static bool is_sliding_off(const watch_t *watch)
{
    const ledger_t *ledger = &watch->ledger;
    const unsigned moves = ledger->ram.moves;
    const bool keeps_moving = moves > 1 || (moves == 1 && watch->check.reason != CHECK_AT_END);
    return keeps_moving && ledger->set_by[REG_OFFSET].at > ledger->ram.first_drawn_at;
}

/* A driver may leave rows dark on purpose, to save current, but then it draws nothing on them. */
static bool judge_order(const watch_t *watch, finding_t *draft)
{
    const rows_t rows = rows_of(module_of(watch), registers_of(watch));
    if (rows.in_order && rows.dark == 0) {
        return false;
    }
    if (rows.in_order && ledger_has_picture(&watch->ledger) &&
        shows_all(watch, rows, ledger_drawn(&watch->ledger))) {
        draft->severity = SEVERITY_NOTE;
    }
    if (rows.in_order && is_sliding_off(watch)) {
        return false;
    }
    if (skips_only_spare_lines(watch)) {
        draft->severity = SEVERITY_NOTE;
        describe(watch, draft, words("it shows only every second line, which the picture allows for"));
    } else if (rows.dark) {
        const unsigned count = glass_rows(&module_of(watch)->glass);
        describe(watch, draft, words("%d of its %u %s stay dark", rows.dark, count, rows_word(watch)));
    } else {
        describe(watch, draft, words("its %s are out of order", rows_word(watch)));
    }
    return true;
}

/* Glass with two COM pins to a row needs dual COM mode. Nobody has reported what it looks like without, so
 * the model shows it as usual. */
static bool judge_dual(const watch_t *watch, finding_t *draft)
{
    if (!module_of(watch)->glass.com_dual || registers_of(watch)[REG_COM_DUAL]) {
        return false;
    }
    draft->key = 1;
    draft->severity = SEVERITY_WARNING;
    describe(watch, draft, words("each of its rows hangs on two COM pins, which now pull different ways"));
    return true;
}

/* A view that keeps moving is scrolling. One that moved once is suspect if a whole frame came after it. */
static bool judge_shift(const watch_t *watch, finding_t *draft)
{
    const ledger_t *ledger = &watch->ledger;
    const module_t *module = module_of(watch);
    const rows_t rows = rows_of(module, registers_of(watch));
    if (!rows.in_order || rows.dark || rows.top == 0 || ledger->ram.moves > 1) {
        return false;
    }
    const bool wraps = rows.top + glass_rows(&module->glass) > module->controller->coms;
    const bool redrawn = pages_count(ledger->ram.since_moved) > glass_area(watch->machine).last_page;
    const pages_t not_yet_shown = pages_without(ledger_drawn(ledger), ledger->ram.shown);
    if (!ledger_has_picture(ledger)) {
        /* Only a picture can show that the driver has allowed for it. */
        draft->severity = wraps ? SEVERITY_ERROR : SEVERITY_WARNING;
    } else if (ledger->ram.moves && !redrawn) {
        return false;
    } else if (!wraps) {
        const pages_t view = pages_in_view(module, registers_of(watch));
        if (pages_count(pages_without(not_yet_shown, view)) == 0) {
            return false; /* the driver draws where the view is */
        }
    }
    describe(watch, draft,
             words("its %s are shifted, and begin with %s %u of RAM", rows_word(watch),
                   module->controller->ram->turned ? "column" : "line", rows.top));
    return true;
}

static bool judge_mirror(const watch_t *watch, finding_t *draft)
{
    const module_t *module = module_of(watch);
    const uint8_t *reg = registers_of(watch);
    const rows_t rows = rows_of(module, reg);
    const bool backwards = (module->glass.seg_step < 0) != reg[REG_SEG_REMAP];
    /* Drivers use vertical addressing on turned RAM to swap x and y. With a mirror, that makes a quarter
     * turn. */
    const bool swapped = module->controller->ram->turned && reg[REG_ADDRESSING] == ADDRESSING_VERTICAL;
    /* Reversing just one axis is a mirror, except on a module that is given a quarter turn, which
     * needs that. */
    const bool one_axis_reversed = backwards != rows.upwards;
    const bool quarter_turned = module->glass.quarter_turns % 2 == 1;
    const bool mirrored = one_axis_reversed != quarter_turned;
    if (!rows.in_order || rows.dark || !mirrored || swapped) {
        return false;
    }
    const place_t *set_by = watch->ledger.set_by;
    const ps_t set_at = MAX(set_by[REG_SEG_REMAP].at, set_by[REG_COM_REVERSE].at);
    const bool *is_set = watch->ledger.is_set;
    /* A driver may mirror its picture in software, so it is a slip only if one setting is never made. */
    const bool half_set = is_set[REG_SEG_REMAP] != is_set[REG_COM_REVERSE];
    const bool set_later = ledger_has_picture(&watch->ledger) && set_at > watch->ledger.ram.first_drawn_at;
    draft->severity = half_set && !set_later ? SEVERITY_WARNING : SEVERITY_NOTE;
    const reg_t odd = backwards ? REG_SEG_REMAP : REG_COM_REVERSE;
    draft->place = set_by[is_set[odd] ? odd : REG_DISPLAY_ON];
    finding_say(draft, "the picture is mirrored %s",
                backwards != module->glass.turned ? "left to right" : "top to bottom");
    finding_hint(draft, "unless that is meant, or the driver mirrors it back, send %s%s",
                 bytes_to_set(watch, odd, !reg[odd]).s, backwards ? " before drawing" : "");
    return true;
}

static const condition_kind_t conditions[] = {
    {RULE_GLASS_MISMATCH, judge_order, .brief = SEVERITY_WARNING, .lasting = SEVERITY_ERROR,
     .outlives_sleep = true},
    {RULE_GLASS_MISMATCH, judge_shift, .outlives_sleep = true},
    {RULE_GLASS_MISMATCH, judge_dual, .outlives_sleep = true},
    {RULE_PICTURE_MIRRORED, judge_mirror},
};

static void check_glass(watch_t *watch)
{
    glass_state_t *glass = watch->state;
    conditions_check(watch, conditions, glass->conditions, COUNT_OF(conditions));
}

const family_t glass_family = {rules, COUNT_OF(rules), {[ON_GLASS_CHECK] = check_glass}};
