#include "core/diagnosis/remedies/targets.h"

#include <string.h>

typedef struct {
    targets_t *targets;
    const controller_t *controller;
    uint8_t reg[REG_COUNT];
    size_t burst;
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

/* `regs` ends in REG_NONE. */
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

/* Windows and whole frames want a mode that goes on to the next page; pages that are placed one by one may
 * not. */
static void find_mode(finder_t *finder, const survey_t *survey)
{
    bool frames = survey->ledger.is_set[REG_COLUMN_START];
    for (size_t i = 0; i < survey->suspect_count; i++) {
        frames |= survey->suspects[i].bytes % area_size(survey->suspects[i].glass) == 0;
    }
    for (unsigned mode = 0; mode <= ADDRESSING_PAGE; mode++) {
        if (mode != survey->reg[REG_ADDRESSING] && (mode == ADDRESSING_PAGE ? !frames : frames)) {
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
    const uint8_t right[][2] = {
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
        if (survey->reg[right[i][0]] != right[i][1]) {
            add_value(finder, right[i][0], right[i][1]);
        }
    }
    find_mode(finder, survey);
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

/* A span of `count` on one axis of the window that keeps its start, keeps its end, or begins with
 * the glass. */
static void add_spans(finder_t *finder, reg_t start, unsigned first, unsigned last, unsigned glass_first,
                      unsigned glass_last, uint64_t count)
{
    const int64_t starts[] = {first, (int64_t)last + 1 - (int64_t)count, glass_first};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        if (count > 0 && starts[i] >= glass_first && starts[i] + (int64_t)count <= glass_last + 1) {
            finder->cost = starts[i] == first ? 0 : 3; /* an end is wrong far more often than a start */
            finder->reg[start] = (uint8_t)starts[i];
            finder->reg[start + 1] = (uint8_t)((uint64_t)starts[i] + count - 1);
            add(finder, (const reg_t[]){start, REG_NONE});
        }
    }
    finder->cost = 0;
}

static void find_windows(finder_t *finder, const burst_t *burst)
{
    const area_t *window = &burst->window;
    const area_t *glass = &burst->glass;
    const uint64_t bytes = burst->bytes + (burst->bytes % area_size(*glass) ? burst->before : 0);
    const uint64_t cells = bytes / glass->cell_bytes;
    /* A window of just the glass is meant. To shrink it round too few bytes would only silence the check. */
    if (memcmp(window, glass, sizeof *window) == 0 && bytes < area_size(*glass) &&
        burst->placed & PLACED_WINDOW) {
        return;
    }
    const unsigned width = (uint8_t)(window->last_column - window->first_column) + 1U;
    const unsigned height = MAX(burst->size / glass->cell_bytes / width, 1);
    const unsigned shown = glass->last_page + 1U - MIN(window->first_page, glass->last_page);
    const uint64_t widths[] = {cells % height ? 0 : cells / height, cells % shown ? 0 : cells / shown,
                               bytes % area_width(*glass) ? 0 : area_columns(*glass)};
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        add_spans(finder, REG_COLUMN_START, window->first_column, window->last_column, glass->first_column,
                  glass->last_column, widths[i]);
    }
    const uint64_t heights[] = {cells % width ? 0 : cells / width,
                                bytes % area_size(*glass) ? 0 : glass->last_page + 1U};
    for (size_t i = 0; i < COUNT_OF(heights); i++) {
        add_spans(finder, REG_PAGE_START, window->first_page, window->last_page, 0, glass->last_page,
                  heights[i]);
    }
    if (bytes % area_size(*glass) == 0) {
        set_window(finder, *glass);
        add(finder, (const reg_t[]){REG_COLUMN_START, REG_PAGE_START, REG_NONE});
    }
}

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
