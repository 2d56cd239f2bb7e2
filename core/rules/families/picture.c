#include "core/rules/families/picture.h"

#include "core/controller/scan.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_UNWRITTEN_RAM_SHOWN, "unwritten-ram-shown", SEVERITY_ERROR,
        "RAM that was never written is left on the glass beside what was. It is a warning if it only flashes, "
        "or if no data is sent at all, and a note if RAM is written before the outputs come on.",
        "RAM holds random dots after power-up, and RES# does not clear it.",
        "The module's power-up sequence; luma.oled issue 26"},
    {RULE_REMAP_WITHOUT_REDRAW, "remap-without-redraw", SEVERITY_WARNING,
        "The segment remap changed and the old data stays on show.",
        "Segment remap acts on the way into RAM, so only later writes are mirrored. The COM scan flips at once.",
        "SSD1306 rev 1.5, 10.1.8"},
    {RULE_IREF_MISSING, "iref-missing", SEVERITY_WARNING,
        "The module has no IREF resistor and the internal reference is off.",
        "The picture is dim and contrast has no effect.",
        "SSD1315 rev 1.1, command AD; u8g2 issue 1047"},
    {RULE_ALL_PIXELS_ON, "all-pixels-on", SEVERITY_WARNING,
        "The display is left in A5. It is an error if that hides a picture that was sent since.",
        "Every pixel lights whatever RAM holds, and the module draws its highest current.",
        "SSD1306 rev 1.5, table 9-1", .dark = true},
    {RULE_ALL_PIXELS_OFF, "all-pixels-off", SEVERITY_WARNING,
        "An SSD1327 is left in A6, or an SSD1322 in A4. On the 1-bit chips both show RAM. It is an error if "
        "that hides a picture that was sent since.",
        "Every pixel stays dark whatever RAM holds.",
        "SSD1327, table 8-1; SSD1322, table 9-1", .dark = true},
};
/* clang-format on */

static picture_state_t *own(const watch_t *watch)
{
    return watch->state;
}

typedef struct {
    unsigned pixels;
    unsigned left, right, top, bottom;
} region_t;

typedef bool cell_test_t(const chip_t *chip, size_t cell);

static bool is_unwritten(const chip_t *chip, size_t cell)
{
    return chip->stamps[cell] == 0;
}

/* A cell looks the same under either remap if it is blank, or if it equals its mirror image. */
static bool looks_the_same_remapped(const chip_t *chip, size_t cell)
{
    const ram_layout_t *ram = chip->controller->ram;
    const unsigned value = ram_value(chip, cell);
    const unsigned but_last = (1U << ram->bits * (ram_cell_segs(ram) - 1)) - 1;
    /* All its pixels are equal if shifting it by one pixel gives the same as dropping its last. */
    const bool uniform = ram_cell_segs(ram) == 1 || value >> ram->bits == (value & but_last);
    return !value || (uniform && value == ram_value(chip, ram_opposite(chip->controller, cell)));
}

static bool is_from_other_remap(const chip_t *chip, size_t cell)
{
    const stamp_t remap = STAMP_SEG_REMAP | STAMP_NIBBLE_REMAP;
    if (is_unwritten(chip, cell)) {
        return false;
    }
    const bool remap_differs = (chip->stamps[cell] ^ ram_remap_stamp(chip)) & remap;
    return remap_differs && !looks_the_same_remapped(chip, cell);
}

/* The pixels of one row of the glass whose cells pass the test. `first` is the cell of SEG0. The region's
 * left and right count along the row. */
static inline region_t in_row(const watch_t *watch, size_t first, cell_test_t *test)
{
    const chip_t *chip = &watch->machine->chip;
    const controller_t *controller = chip->controller;
    const glass_t *glass = &module_of(watch)->glass;
    const int shift = __builtin_ctz(ram_cell_segs(controller->ram));
    const size_t stride = controller->ram->turned ? controller->columns : 1;
    region_t row = {.left = SEG_MAX};
    if (!controller->ram->turned) {
        /* The row's cells lie side by side, so it is quick to find that none passes. */
        bool any = false;
        for (size_t cell = first; cell < first + controller->columns; cell++) {
            any |= test(chip, cell);
        }
        if (!any) {
            return row;
        }
    }
    for (unsigned along = 0; along < glass_row_length(glass); along++) {
        if (test(chip, first + (glass_seg(glass, along) >> shift) * stride)) {
            row.pixels++;
            row.left = MIN(row.left, along);
            row.right = along;
        }
    }
    return row;
}

/* The pixels on show whose cells pass the test: how many, and the box around them as the user sees it. */
static inline region_t on_show(const watch_t *watch, cell_test_t *test)
{
    const chip_t *chip = &watch->machine->chip;
    const glass_t *glass = &module_of(watch)->glass;
    region_t it = {.left = SEG_MAX, .top = COM_MAX};
    if (chip->reg[REG_ALL_ON] || chip->reg[REG_ALL_OFF] || !machine_supplied(watch->machine)) {
        return it;
    }
    const int shift = __builtin_ctz(ram_cell_lines(chip->controller->ram));
    region_t row = {0};
    unsigned band = COM_MAX; /* the lines of one band share their cells, so `row` holds for them all */
    for (unsigned y = 0; y < glass_rows(glass); y++) {
        const int slot = scan_slot_of_pin(chip->controller, chip->reg, glass->pin_of_row[y]);
        if (slot == NOT_SCANNED || !scan_shows(chip->reg, (unsigned)slot)) {
            continue;
        }
        const unsigned line = scan_line(chip, (unsigned)slot);
        if (line >> shift != band) {
            band = line >> shift;
            row = in_row(watch, ram_locate(chip->controller, 0, line).cell, test);
        }
        if (row.pixels) {
            it.pixels += row.pixels;
            it.left = MIN(it.left, row.left);
            it.right = MAX(it.right, row.right);
            it.top = MIN(it.top, y);
            it.bottom = y;
        }
    }
    if (glass->turned) {
        return (region_t){it.pixels, .left = it.top, .right = it.bottom, .top = it.left, .bottom = it.right};
    }
    return it;
}

static void say_no_data(const watch_t *watch, finding_t *draft)
{
    draft->severity = setup_of(watch)->commands_only ? SEVERITY_NOTE : SEVERITY_WARNING;
    if (watch->check.reason != CHECK_AT_END) {
        finding_say(draft, "the display is on before RAM is written, and RAM holds random dots");
        finding_hint(
            draft,
            "clear all of RAM before AF; with a library, clear and send its buffer straight after begin()");
        return;
    }
    finding_say(
        draft, "no display data is ever sent, so the glass shows the random dots that RAM holds at power-up");
    finding_hint(draft, "%s",
                 setup_of(watch)->commands_only
                     ? "this code sends only commands; the firmware should clear RAM before this AF"
                     : "clear all of RAM before AF; if a picture should follow, see whether the bus driver "
                       "refuses so long a write");
}

static bool judge_noise(const watch_t *watch, finding_t *draft)
{
    const place_t *set_by = watch->ledger.set_by;
    const region_t noise = on_show(watch, is_unwritten);
    if (noise.pixels == 0) {
        return false;
    }
    const bool moved =
        registers_of(watch)[REG_START_LINE] && set_by[REG_START_LINE].at > set_by[REG_DISPLAY_ON].at;
    draft->place = set_by[moved ? REG_START_LINE : REG_DISPLAY_ON];
    draft->amount = noise.pixels / 8;
    if (watch->machine->data_bytes == 0) {
        say_no_data(watch, draft);
        return true;
    }
    finding_say(draft,
                "%s pixels between (%u, %u) and (%u, %u) show RAM that was never written, as random dots",
                count_text(noise.pixels).s, noise.left, noise.top, noise.right, noise.bottom);
    const area_t glass = glass_area(watch->machine);
    finding_hint(draft, "clear all that the glass shows before AF: %s bytes, in columns %u to %u of %s",
                 count_text(area_size(glass)).s, glass.first_column, glass.last_column,
                 pages_text(controller_of(watch), pages_in_view(module_of(watch), registers_of(watch))).s);
    return true;
}

static bool judge_remap(const watch_t *watch, finding_t *draft)
{
    const unsigned other_remaps = watch->ledger.ram.remaps & ~(1U << ram_remap_stamp(&watch->machine->chip));
    if (!other_remaps || on_show(watch, is_from_other_remap).pixels == 0) {
        return false;
    }
    draft->place = watch->ledger.set_by[watch->ledger.is_set[REG_SEG_REMAP] ? REG_SEG_REMAP : REG_DISPLAY_ON];
    finding_say(
        draft,
        "the segment remap changed, but what was drawn before it is still on show, and is not mirrored");
    finding_hint(draft, "the remap acts only on later writes: send the whole picture again after it");
    return true;
}

static bool judge_iref(const watch_t *watch, finding_t *draft)
{
    const module_t *module = module_of(watch);
    if (module->modes[setup_of(watch)->supply].iref_ua > 0 || registers_of(watch)[REG_IREF_INTERNAL]) {
        return false;
    }
    draft->place =
        watch->ledger.set_by[watch->ledger.is_set[REG_IREF_INTERNAL] ? REG_IREF_INTERNAL : REG_DISPLAY_ON];
    finding_say(draft, "this module has no IREF resistor and the internal reference is off, so it is dim");
    finding_hint(draft, "send AD 30 before AF, or AD 10 for less current");
    return true;
}

/* Lighting or blanking every pixel after the last picture may be meant. It is an error if a
 * picture follows. */
static void blame_mode(const watch_t *watch, finding_t *draft, reg_t mode)
{
    const ledger_t *ledger = &watch->ledger;
    const ps_t drawn_at = burst_is_fill(&ledger->burst) ? ledger->ram.drawn_at : ledger->burst.last_at;
    draft->place = ledger->set_by[mode];
    draft->severity = drawn_at > draft->place.at ? SEVERITY_ERROR : SEVERITY_WARNING;
}

static bool judge_all_on(const watch_t *watch, finding_t *draft)
{
    if (!registers_of(watch)[REG_ALL_ON]) {
        return false;
    }
    blame_mode(watch, draft, REG_ALL_ON);
    finding_say(draft, "A5 leaves every pixel lit, whatever RAM holds");
    finding_hint(draft, "send %s to show RAM", bytes_to_set(watch, REG_ALL_ON, 0).s);
    return true;
}

static bool judge_all_off(const watch_t *watch, finding_t *draft)
{
    if (!registers_of(watch)[REG_ALL_OFF]) {
        return false;
    }
    blame_mode(watch, draft, REG_ALL_OFF);
    finding_say(draft, "on the %s, %s leaves every pixel dark, whatever RAM holds",
                controller_of(watch)->name, bytes_to_set(watch, REG_ALL_OFF, 1).s);
    finding_hint(draft, "send %s to show RAM; A4 to A7 do not mean what they do on the 1-bit chips",
                 bytes_to_set(watch, REG_ALL_OFF, 0).s);
    return true;
}

static const condition_kind_t conditions[] = {
    {RULE_IREF_MISSING, judge_iref, .brief = SEVERITY_NOTE, .lasting = SEVERITY_WARNING,
     .outlives_sleep = true},
    {RULE_UNWRITTEN_RAM_SHOWN, judge_noise, .unseen = SEVERITY_NOTE, .brief = SEVERITY_WARNING,
     .lasting = SEVERITY_WARNING, .normal_at_start = true},
    {RULE_REMAP_WITHOUT_REDRAW, judge_remap, .lasting = SEVERITY_WARNING},
    {RULE_ALL_PIXELS_ON, judge_all_on},
    {RULE_ALL_PIXELS_OFF, judge_all_off},
};

static void picture_check(watch_t *watch)
{
    conditions_check(watch, conditions, own(watch)->conditions, COUNT_OF(conditions));
}

const family_t picture_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_GLASS_CHECK] = picture_check,
    },
};
