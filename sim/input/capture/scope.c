/* A table of volts, from an oscilloscope or an analyser's analogue inputs. */
#include "sim/base/quantity.h"
#include "sim/input/capture/table.h"
#include "sim/input/capture/volts.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { FILES_MAX = 4 };

/* A file beside the input, with one more channel. */
typedef struct {
    char path[PATH_SIZE];
    stream_t stream;
    table_t table;
} channel_file_t;

typedef struct {
    volts_t volts;
    table_t *tables[VOLTS_CHANNELS]; /* the table that holds each channel */
    int columns[VOLTS_CHANNELS];
    size_t other_count;
    channel_file_t others[FILES_MAX];
} scope_t;

static bool is_channel(const table_t *table, size_t column)
{
    return (int)column != table->time_column && table->header.cells[column].length > 0;
}

/* A bit for each column. */
typedef struct {
    uint64_t analogue, digital;
} column_kinds_t;

static void note_column_kinds(const table_t *table, const row_t *row, column_kinds_t *kinds)
{
    const size_t columns = MIN(MIN(row->count, table->header.count), CHANNELS_MAX);
    for (size_t i = 0; i < columns; i++) {
        double value = 0;
        if (!is_channel(table, i) || !table_number(row->cells[i], &value)) {
            continue;
        }
        if (value == 0 || value == 1 || row->cells[i].length == 1) {
            kinds->digital |= UINT64_C(1) << i;
        } else {
            kinds->analogue |= UINT64_C(1) << i;
        }
    }
}

/* This is judged from the rows that have been read ahead. If two columns are purely digital, they are taken
 * for the bus, and any volts are left out. */
bool table_holds_volts(const table_t *table)
{
    enum { ROWS = 400 };
    column_kinds_t kinds = {0};
    span_t rest = stream_unread(table->stream);
    if (table->row_waiting) {
        note_column_kinds(table, &table->row, &kinds);
    }
    for (unsigned rows = 1; rows < ROWS; rows++) {
        row_t row;
        table_split(span_take_line(&rest), table->delimiter, &row);
        note_column_kinds(table, &row, &kinds);
    }
    const int purely_digital = __builtin_popcountll(kinds.digital & ~kinds.analogue);
    return table->one_channel || (kinds.analogue && purely_digital < 2);
}

static void add_channel(scope_t *scope, table_t *table, size_t column, span_t name)
{
    const unsigned channel = scope->volts.count++;
    scope->tables[channel] = table;
    scope->columns[channel] = (int)column;
    capture_name(scope->volts.capture, channel, name);
}

/* Tektronix saves F0000CH1.CSV, F0000CH2.CSV and so on. */
static bool add_files(scope_t *scope, table_t *table)
{
    enum { VOLTS_COLUMN = 4, AFTER_CH = sizeof "1.csv" - 1 };
    feed_t *feed = table->feed;
    const size_t length = strlen(feed->name);
    const bool numbered =
        length < PATH_SIZE && length > AFTER_CH && span_ends((span_t){feed->name, length - AFTER_CH}, "CH");
    const char own = numbered ? feed->name[length - AFTER_CH] : '1';
    add_channel(scope, table, VOLTS_COLUMN, span_of(words("CH%c", own).s));
    for (char digit = '1'; numbered && digit < '1' + FILES_MAX; digit++) {
        channel_file_t *other = &scope->others[scope->other_count];
        snprintf(other->path, sizeof other->path, "%s", feed->name);
        other->path[length - AFTER_CH] = digit;
        if (digit != own && access(other->path, F_OK) == 0) {
            scope->other_count++;
            if (!stream_open(&other->stream, other->path, NULL, feed->problem) ||
                !outputs_spare(&feed->outputs, other->path, feed->problem) ||
                !table_open(&other->table, feed, &other->stream)) {
                return false;
            }
            add_channel(scope, &other->table, VOLTS_COLUMN, span_of(words("CH%c", digit).s));
        }
    }
    return true;
}

static bool add_channels(scope_t *scope, table_t *table)
{
    if (table->one_channel) {
        return add_files(scope, table);
    }
    for (size_t i = 0; i < table->header.count && scope->volts.count < VOLTS_CHANNELS; i++) {
        double value = 0;
        const bool holds_text = table->row_waiting && !table_number(table_cell(table, (int)i), &value);
        if (is_channel(table, i) && !holds_text) {
            add_channel(scope, table, i, table->header.cells[i]);
        }
    }
    return true;
}

static bool read_time(const scope_t *scope, table_t *table, ps_t *time)
{
    const volts_t *volts = &scope->volts;
    if (table->time_column != NO_COLUMN) {
        if (!table_time(table, time)) {
            return false;
        }
        return *time >= volts->last_at || STREAM_FAIL(table->stream, "time goes back; were the rows sorted?");
    }
    const sample_clock_t clock = sample_clock(table->hertz);
    *time = sample_time(&clock, MIN(volts->rows, clock.last_index));
    return volts->rows <= clock.last_index || STREAM_FAIL(table->stream, "this is past " TIME_LIMIT_TEXT);
}

static bool read_row(scope_t *scope, table_t *table)
{
    reading_row_t row = {0};
    for (unsigned i = 0; i < scope->volts.count; i++) {
        table_t *holder = scope->tables[i];
        double value = 0;
        if (holder != table && !table_next(holder)) {
            return STREAM_FAIL(holder->stream, "it has fewer rows than the other channels; is it cut off?");
        }
        const span_t cell = table_cell(holder, scope->columns[i]);
        if (!table_number(cell, &value) || !(fabs(value) < 1e6)) {
            return STREAM_FAIL(holder->stream, "%s is `%.*s`, not a voltage%s",
                               scope->volts.capture->channels.names[i], SPAN(cell),
                               cell.length ? "" : "; is the file cut off?");
        }
        row.volts[i] = (float)value;
    }
    return read_time(scope, table, &row.at) && volts_add(&scope->volts, &row);
}

bool read_scope(table_t *table)
{
    scope_t *scope = calloc(1, sizeof *scope);
    if (!scope) {
        return FAIL(table->feed->problem, "out of memory");
    }
    scope->volts.capture = capture_new(table->feed);
    bool good = scope->volts.capture && add_channels(scope, table);
    while (good && table_next(table)) {
        good = read_row(scope, table);
    }
    good = good && !table->stream->failed && volts_finish(&scope->volts);
    for (size_t i = 0; i < scope->other_count; i++) {
        stream_close(&scope->others[i].stream);
    }
    volts_free(&scope->volts);
    capture_free(scope->volts.capture);
    free(scope);
    return good;
}
