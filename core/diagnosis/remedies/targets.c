#include "core/diagnosis/remedies/targets.h"

#include <string.h>

typedef struct {
    targets_t *targets;
    const controller_t *controller;
    uint8_t reg[REG_COUNT]; /* the wanted values */
    size_t burst;           /* this and the cost go to each target that is added */
    uint8_t cost;
} finder_t;

/* Appends the command that gives `reg` its wanted value, unless the chip has none or it is there already. */
static void append_setter(const finder_t *finder, target_t *target, reg_t reg)
{
    const command_t *command = controller_setter(finder->controller, reg, finder->reg[reg]);
    if (!command) {
        return;
    }
    const instruction_t it = instruction_pack(command, finder->reg);
    if (!it.out_of_range && target->length + it.length <= CURE_TEXT_MAX &&
        !memmem(target->bytes, target->length, it.bytes, it.length)) {
        target->several = target->length > 0;
        memcpy(target->bytes + target->length, it.bytes, it.length);
        target->length = (uint8_t)(target->length + it.length);
    }
}

/* Adds the target that gives these registers their wanted values, unless it is listed already. `regs` ends in
 * REG_NONE. */
static void add(const finder_t *finder, const reg_t *regs)
{
    targets_t *targets = finder->targets;
    target_t target = {.cost = finder->cost, .burst = finder->burst};
    for (; *regs; regs++) {
        append_setter(finder, &target, *regs);
    }
    for (const target_t *it = targets->list; it < targets->list + targets->count; it++) {
        if (it->burst == target.burst && it->length == target.length &&
            memcmp(it->bytes, target.bytes, it->length) == 0) {
            return;
        }
    }
    if (target.length && targets->count < TARGETS_MAX) {
        targets->list[targets->count++] = target;
    }
}

static void add_value(finder_t *finder, reg_t reg, unsigned value)
{
    const uint8_t before = finder->reg[reg];
    finder->reg[reg] = (uint8_t)value;
    add(finder, (const reg_t[]){reg, REG_NONE});
    finder->reg[reg] = before;
}

/* ---- Settings ---- */

/* A driver that sets windows or sends whole frames needs a mode that goes on to the next page. Any other is
 * taken to place its pages one by one, and to need page mode. */
static void find_mode(finder_t *finder, const survey_t *survey)
{
    bool frames = survey->ledger.is_set[REG_COLUMN_START];
    for (size_t i = 0; i < survey->suspect_count; i++) {
        frames |= survey->suspects[i].bytes % area_size(survey->suspects[i].glass) == 0;
    }
    for (unsigned mode = ADDRESSING_HORIZONTAL; mode <= ADDRESSING_PAGE; mode++) {
        const bool suits = mode == ADDRESSING_PAGE ? !frames : frames;
        if (suits && mode != survey->reg[REG_ADDRESSING]) {
            finder->cost = mode == ADDRESSING_VERTICAL ? 3 : 0; /* few drivers draw by columns */
            add_value(finder, REG_ADDRESSING, mode);
        }
    }
    finder->cost = 0;
}

static void find_settings(finder_t *finder, const survey_t *survey)
{
    static const reg_t geometry[] = {REG_MUX,      REG_COM_ALTERNATE, REG_COM_SWAP,
                                     REG_COM_DUAL, REG_OFFSET,        REG_START_LINE};
    const module_t *module = &survey->setup->module;
    const struct {
        reg_t reg;
        uint8_t value;
    } right[] = {
        {REG_DISPLAY_ON, 1},
        {REG_ALL_ON, 0},
        {REG_ALL_OFF, 0},
        {REG_LOCK, 0},
        {REG_REGULATOR_OFF, 0},
        {REG_SCROLLING, 0},
        {REG_PUMP, survey->setup->supply == SUPPLY_INTERNAL},
        {REG_GPIO, module->vcc_from_gpio ? GPIO_DRIVES_HIGH : survey->reg[REG_GPIO]},
    };
    finder->reg[REG_PUMP_LEVEL] = 0; /* a stray bit must not raise the voltage that is advised */
    for (size_t i = 0; i < COUNT_OF(right); i++) {
        if (survey->reg[right[i].reg] != right[i].value) {
            add_value(finder, right[i].reg, right[i].value);
        }
    }
    find_mode(finder, survey);
    /* Each register that does not fit the glass is a target, and so are all of them together. */
    reg_t wrong[COUNT_OF(geometry) + 1] = {REG_NONE};
    glass_fit(module, finder->reg);
    for (size_t i = 0, count = 0; i < COUNT_OF(geometry); i++) {
        if (finder->reg[geometry[i]] != survey->reg[geometry[i]]) {
            wrong[count++] = geometry[i];
            add(finder, (const reg_t[]){geometry[i], REG_NONE});
        }
    }
    add(finder, wrong);
}

/* ---- Positions ---- */

static void set_window(finder_t *finder, area_t area)
{
    finder->reg[REG_COLUMN_START] = area.first_column;
    finder->reg[REG_COLUMN_END] = area.last_column;
    finder->reg[REG_PAGE_START] = area.first_page;
    finder->reg[REG_PAGE_END] = area.last_page;
}

/* One axis of a burst's window: its columns, or its pages. */
typedef struct {
    reg_t start; /* the register of its first address; that of its last comes next */
    unsigned first, last;
    unsigned glass_first, glass_last;
} window_axis_t;

/* Adds the windows that span `count` addresses of one axis and lie on the glass. They keep the window's
 * start, or keep its end, or start where the glass does. */
static void add_spans(finder_t *finder, const window_axis_t *axis, uint64_t count)
{
    const int64_t starts[] = {axis->first, (int64_t)axis->last + 1 - (int64_t)count, axis->glass_first};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        const bool on_glass =
            starts[i] >= axis->glass_first && starts[i] + (int64_t)count <= axis->glass_last + 1;
        if (count > 0 && on_glass) {
            finder->cost = starts[i] == axis->first ? 0 : 3; /* an end is wrong far more often than a start */
            finder->reg[axis->start] = (uint8_t)starts[i];
            finder->reg[axis->start + 1] = (uint8_t)((uint64_t)starts[i] + count - 1);
            add(finder, (const reg_t[]){axis->start, REG_NONE});
        }
    }
    finder->cost = 0;
}

/* Adds the windows that a burst would fill exactly. */
static void find_windows(finder_t *finder, const burst_t *burst)
{
    const area_t *window = &burst->window;
    const area_t *glass = &burst->glass;
    uint64_t bytes = burst->bytes;
    if (bytes % area_size(*glass) != 0) {
        bytes += burst->before; /* it is not whole frames, so it may go on from before a pause */
    }
    /* If the driver set a window of just the glass, it meant to. Shrinking that window to fit too few bytes
     * would only silence the check. */
    const bool frames_glass = burst->placed & PLACED_WINDOW && memcmp(window, glass, sizeof *window) == 0;
    if (frames_glass && bytes < area_size(*glass)) {
        return;
    }
    const uint64_t cells = bytes / glass->cell_bytes;
    const unsigned width = (uint8_t)(window->last_column - window->first_column) + 1U;
    const unsigned height = MAX(burst->size / glass->cell_bytes / width, 1);
    const unsigned pages_to_bottom = glass->last_page + 1U - MIN(window->first_page, glass->last_page);
    const window_axis_t columns = {.start = REG_COLUMN_START,
                                   .first = window->first_column,
                                   .last = window->last_column,
                                   .glass_first = glass->first_column,
                                   .glass_last = glass->last_column};
    const window_axis_t pages = {.start = REG_PAGE_START,
                                 .first = window->first_page,
                                 .last = window->last_page,
                                 .glass_first = 0,
                                 .glass_last = glass->last_page};
    if (cells % height == 0) {
        add_spans(finder, &columns, cells / height);
    }
    if (cells % pages_to_bottom == 0) {
        add_spans(finder, &columns, cells / pages_to_bottom);
    }
    if (bytes % area_width(*glass) == 0) {
        add_spans(finder, &columns, area_columns(*glass));
    }
    if (cells % width == 0) {
        add_spans(finder, &pages, cells / width);
    }
    if (bytes % area_size(*glass) == 0) {
        add_spans(finder, &pages, glass->last_page + 1U);
        set_window(finder, *glass);
        add(finder, (const reg_t[]){REG_COLUMN_START, REG_PAGE_START, REG_NONE});
    }
}

/* A burst of whole rows should start at the left edge of the glass. Either nibble of its column may be wrong,
 * or both. */
static void find_cursors(finder_t *finder, const burst_t *burst)
{
    if (burst->column != burst->glass.first_column && burst->bytes % area_width(burst->glass) == 0) {
        finder->reg[REG_COLUMN_LOW] = burst->glass.first_column & 0x0F;
        finder->reg[REG_COLUMN_HIGH] = burst->glass.first_column >> 4;
        add(finder, (const reg_t[]){REG_COLUMN_LOW, REG_NONE});
        add(finder, (const reg_t[]){REG_COLUMN_HIGH, REG_NONE});
        add(finder, (const reg_t[]){REG_COLUMN_LOW, REG_COLUMN_HIGH, REG_NONE});
    }
}

void targets_find(targets_t *targets, const survey_t *survey)
{
    finder_t finder = {targets, survey->setup->module.controller, .burst = NO_BURST};
    memcpy(finder.reg, survey->reg, sizeof finder.reg);
    targets->count = 0;
    find_settings(&finder, survey);
    for (size_t i = 0; i < survey->suspect_count; i++) {
        const burst_t *burst = &survey->suspects[i];
        finder.burst = survey->suspect_numbers[i];
        if (burst->mode != ADDRESSING_PAGE) {
            find_windows(&finder, burst);
        }
        find_cursors(&finder, burst);
    }
}
