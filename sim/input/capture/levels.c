/* A table of pin levels: a row for each change, or for each sample. */
#include "sim/base/quantity.h"
#include "sim/input/capture/capture.h"
#include "sim/input/capture/table.h"

typedef struct {
    table_t *table;
    capture_t *capture;
    int columns[CHANNELS_MAX];
    unsigned count;
    uint64_t rows;
    sample_t last;
    bool collided; /* two rows had one time, so a spreadsheet has cut their digits */
    sample_clock_t clock;
    uint64_t unknown;
    /* sigrok-cli may step its time column by a period that is cut to whole units: 41 ns at 24 MHz. */
    ps_t cut_period; /* 0 if the times are exact */
    double stretch;  /* the true period divided by the cut one */
} levels_t;

/* sigrok-cli labels every column "logic", and names the channels in a comment. */
static void name_channels(levels_t *levels)
{
    const table_t *table = levels->table;
    const char *listed = table->channel_list;
    for (size_t column = 0; column < table->header.count && levels->count < CHANNELS_MAX; column++) {
        span_t name = table->header.cells[column];
        if ((int)column == table->time_column || name.length == 0) {
            continue;
        }
        if (span_is(name, "logic")) {
            name = (span_t){listed, strcspn(listed, ",")};
            listed += name.length;
            if (*listed == ',') {
                listed++;
            }
        }
        levels->columns[levels->count] = (int)column;
        capture_name(levels->capture, levels->count++, span_trim(name));
    }
}

/* 0 or 1; or -1 if the cell holds no level. */
static int level_in(span_t cell)
{
    if (cell.length == 1 && (*cell.at == '0' || *cell.at == '1')) {
        return *cell.at - '0';
    }
    /* The words for low and for high alternate. */
    const int index = span_in(cell, "false|true|0.0|1.0|0,0|1,0|0.00|1.00|0,00|1,00|low|high");
    return index < 0 ? -1 : index % 2;
}

/* A cell with X has no data, and leaves the level as it was. */
static bool read_cells(levels_t *levels, uint64_t *result)
{
    table_t *table = levels->table;
    *result = levels->last.levels;
    levels->unknown = 0;
    for (unsigned channel = 0; channel < levels->count; channel++) {
        const span_t cell = table_cell(table, levels->columns[channel]);
        const int level = level_in(cell);
        const uint64_t bit = UINT64_C(1) << channel;
        if (level >= 0) {
            *result = level ? *result | bit : *result & ~bit;
        } else if (span_is(cell, "X")) {
            levels->unknown |= bit;
        } else if (levels->rows == 0) {
            levels->capture->channels.present &= ~bit; /* a column of notes or of volts */
        } else if (levels->capture->channels.present & bit) {
            return STREAM_FAIL(table->stream, "%s is `%.*s`, not 0 or 1%s",
                               levels->capture->channels.names[channel], SPAN(cell),
                               cell.length ? "" : "; is the file cut off?");
        }
    }
    return true;
}

/* A time that is no multiple of the cut period shows that this version of sigrok writes exact ones. */
static void undo_stretch(levels_t *levels)
{
    capture_t *capture = levels->capture;
    for (size_t i = 0; i < capture->count; i++) {
        capture->samples[i].at = (ps_t)((double)capture->samples[i].at / levels->stretch);
    }
    levels->last.at = (ps_t)((double)levels->last.at / levels->stretch);
    levels->cut_period = 0;
}

static bool read_time(levels_t *levels, ps_t *time)
{
    table_t *table = levels->table;
    if (table->time_column == NO_COLUMN) {
        *time = sample_time(&levels->clock, MIN(levels->rows, levels->clock.last_index));
        return levels->rows <= levels->clock.last_index ||
               STREAM_FAIL(table->stream, "this is past " TIME_LIMIT_TEXT);
    }
    if (!table_time(table, time)) {
        return false;
    }
    if (levels->cut_period && *time % levels->cut_period != 0) {
        undo_stretch(levels);
    }
    if (levels->cut_period) {
        *time = (ps_t)MIN((double)*time * levels->stretch, (double)TIME_LIMIT);
    }
    return *time >= levels->last.at ||
           STREAM_FAIL(table->stream, "time goes back to %.*s; were the rows sorted?",
                       SPAN(table_cell(table, table->time_column)));
}

/* If the levels change between two rows that have one time, the times have lost digits. The step to the next
 * time then shows how coarse they are. */
static void watch_for_lost_digits(levels_t *levels, ps_t at, bool changed)
{
    const ps_t step = at - levels->last.at;
    if (step > 0 && levels->collided) {
        levels->capture->least_period = MAX(levels->capture->least_period, MIN(step, MILLISECOND));
    }
    const bool repeats_time = step == 0 && levels->rows > 0;
    levels->collided = repeats_time && (changed || levels->collided);
}

static bool read_row(levels_t *levels)
{
    const uint64_t was_unknown = levels->unknown;
    sample_t sample;
    if (!read_time(levels, &sample.at) || !read_cells(levels, &sample.levels)) {
        return false;
    }
    /* Rows with no data at all are a gap, unless they come first. */
    const bool gap = was_unknown == levels->capture->channels.present && levels->capture->count > 1;
    if (levels->unknown != was_unknown &&
        !capture_unknown(levels->capture, sample.at, levels->unknown, gap)) {
        return false;
    }
    const bool changed = levels->rows == 0 || sample.levels != levels->last.levels;
    watch_for_lost_digits(levels, sample.at, changed);
    levels->rows++;
    levels->last = sample;
    return !changed || capture_push(levels->capture, sample.at, sample.levels);
}

static void take_rate(levels_t *levels)
{
    const table_t *table = levels->table;
    grid_init(&levels->capture->grid, MIN(NANOSECOND, MAX(table->time_unit, 1)));
    if (table->hertz <= 0) {
        return;
    }
    levels->clock = capture_state_rate(levels->capture, table->hertz);
    const bool is_sigroks = *table->channel_list != '\0';
    const bool has_small_unit = table->time_unit && table->time_unit < SECOND;
    if (is_sigroks && has_small_unit && levels->clock.whole >= table->time_unit) {
        levels->cut_period = levels->clock.whole - levels->clock.whole % table->time_unit;
        levels->stretch = (double)SECOND / table->hertz / (double)levels->cut_period;
    }
}

bool read_levels(table_t *table)
{
    levels_t levels = {table, capture_new(table->feed)};
    bool good = levels.capture;
    if (good) {
        name_channels(&levels);
        take_rate(&levels);
    }
    while (good && table_next(table)) {
        good = read_row(&levels);
    }
    good = good && !table->stream->failed && capture_finish(levels.capture, levels.last.at);
    capture_free(levels.capture);
    return good;
}
