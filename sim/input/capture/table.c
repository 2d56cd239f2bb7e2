#include "sim/input/capture/table.h"

#include "sim/base/quantity.h"
#include "sim/input/common/readers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define TIME_NAMES                                                                                         \
    "times|time|starttime|timestamp|seconds|second|xaxis|timesec|timems|milliseconds|timeus|microseconds|" \
    "timens|nanoseconds|sample|samples|samplenumber"

void table_split(span_t line, char delimiter, row_t *row)
{
    const char *end = line.at + line.length;
    row->count = 0;
    for (const char *at = line.at; at <= end && row->count < CELLS_MAX; at++) {
        const char *start = at;
        for (bool quoted = false; at < end && (quoted || *at != delimiter); at++) {
            quoted ^= *at == '"';
        }
        span_t cell = {start, (size_t)(at - start)};
        /* Most cells are a single digit, which needs no trimming. */
        if (cell.length != 1 || *start <= ' ') {
            cell = span_trim(cell);
        }
        if (cell.length >= 2 && *cell.at == '"' && cell.at[cell.length - 1] == '"') {
            cell = span_trim((span_t){cell.at + 1, cell.length - 2});
        }
        row->cells[row->count++] = cell;
    }
    while (row->count > 0 && row->cells[row->count - 1].length == 0) {
        row->count--;
    }
}

static int find_column(const row_t *row, const char *names)
{
    for (size_t i = 0; i < row->count; i++) {
        char letters[32];
        size_t length = 0;
        for (size_t at = 0; at < row->cells[i].length && length < sizeof letters; at++) {
            const char c = row->cells[i].at[at];
            if (isalnum((unsigned char)c)) {
                letters[length++] = c;
            }
        }
        if (length && span_in((span_t){letters, length}, names) >= 0) {
            return (int)i;
        }
    }
    return NO_COLUMN;
}

int table_column(const table_t *table, const char *names)
{
    return find_column(&table->header, names);
}

span_t table_cell(const table_t *table, int column)
{
    return column != NO_COLUMN && (size_t)column < table->row.count ? table->row.cells[column] : span_of("");
}

bool table_number(span_t cell, double *value)
{
    decimal_t number;
    const bool good = cell.length > 0 && scan_decimal(cell, true, &number) == cell.length;
    *value = good ? (double)number.digits * pow(10, number.exponent) : 0;
    return good;
}

static bool is_number(span_t cell)
{
    double value = 0;
    return table_number(cell, &value);
}

/* Splits by whichever delimiter gives the most cells. */
static char split_any(span_t line, row_t *row)
{
    char best = ',';
    size_t most = 0;
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
        table_split(line, *delimiter, row);
        if (row->count > most) {
            most = row->count;
            best = *delimiter;
        }
    }
    table_split(line, best, row);
    return best;
}

static bool is_comment(span_t line)
{
    if (span_starts(line, "\"")) {
        line = (span_t){line.at + 1, line.length - 1};
    }
    line = span_trim(line);
    if (span_starts(line, "; ")) {
        /* Unless a letter follows, this may be a row whose first cell is empty. */
        return line.length > 2 && isalpha((unsigned char)line.at[2]);
    }
    return span_starts(line, "#") || span_starts(line, "META ");
}

/* A spreadsheet takes a comment for cells, and saves them quoted and padded, with its own delimiter. */
static span_t restore_comment(span_t line, char text[COMMENT_SIZE])
{
    size_t length = 0;
    for (const char *at = line.at; at < line.at + line.length && length + 1 < COMMENT_SIZE; at++) {
        if (length > 0 && (*at == ';' || *at == '\t')) {
            text[length++] = ',';
        } else if (space_length(at)) {
            at += space_length(at) - 1;
            text[length++] = ' ';
        } else if (*at != '"') {
            text[length++] = *at;
        }
    }
    text[length] = '\0';
    return span_trim(span_of(text));
}

static bool is_header(const row_t *row)
{
    if (row->count < 2) {
        return false;
    }
    /* An oscilloscope's settings come first, two cells to a row, and the second may be "Sample" or "Time". */
    const int time = find_column(row, TIME_NAMES);
    const bool names_time = time != NO_COLUMN && (time == 0 || row->count > 2);
    const bool is_sigroks = span_is(row->cells[0], "logic");
    const bool is_rigols =
        find_column(row, "start") != NO_COLUMN && find_column(row, "increment") != NO_COLUMN;
    return names_time || is_sigroks || is_rigols;
}

/* Tektronix puts its settings beside the first rows of samples. */
static bool is_tektronix_row(const row_t *row)
{
    return row->count == 5 && span_is(row->cells[0], "Record Length") && is_number(row->cells[3]);
}

/* A Saleae I2C export from which the header has been deleted. */
static bool is_bare_i2c_row(const row_t *row)
{
    return row->count >= 6 && span_in(row->cells[4], "write|read") >= 0 &&
           span_in(row->cells[5], "ack|nak") >= 0;
}

/* The same for Logic 1's list of results, which may have lost its times and its analyzer's name too. */
static bool is_bare_result_row(const row_t *row)
{
    const span_t last = row->count > 0 ? row->cells[row->count - 1] : span_of("");
    return row->count <= 3 && (span_starts(last, "Setup Write to [") || span_starts(last, "Setup Read to ["));
}

bool table_recognises(span_t line)
{
    row_t row;
    char text[COMMENT_SIZE];
    if (is_comment(line) || span_starts(span_trim(line), "//")) {
        line = restore_comment(line, text);
        return span_starts(line, "; CSV generated by libsigrok") || span_starts(line, "; Channels (") ||
               span_starts(line, "; Samplerate:");
    }
    split_any(line, &row);
    return is_header(&row) || is_bare_i2c_row(&row) || is_bare_result_row(&row) || is_tektronix_row(&row);
}

/* Whether the line, which has just been split into `table->row`, holds values. Nearly every such line begins
 * with a digit, so that is tested before anything slower. */
static bool holds_values(const table_t *table, span_t line)
{
    const bool repeats_header = *line.at > '9' && strcmp(line.at, table->header_text) == 0;
    if (table->row.count == 0 || repeats_header) {
        return false;
    }
    /* A spreadsheet's errors, such as #VALUE!, begin as a comment does, but must not be passed over. */
    const bool has_error_cell = *line.at == '#' && table->row.count > 1;
    return isdigit((unsigned char)*line.at) || has_error_cell || !is_comment(line);
}

bool table_next(table_t *table)
{
    span_t line;
    if (table->row_waiting) {
        table->row_waiting = false;
        return true;
    }
    while ((line.at = stream_line(table->stream, &line.length))) {
        table_split(line, table->delimiter, &table->row);
        if (holds_values(table, line)) {
            return true;
        }
    }
    return false;
}

/* ---- The head of the file ---- */

/* Reads a rate such as "24 MHz", whatever follows it. */
static bool scan_rate(span_t text, double *hertz)
{
    const char *unit = span_find(text, "Hz");
    if (!unit) {
        return false;
    }
    problem_t ignored = {""};
    text.length = (size_t)(unit - text.at) + strlen("Hz");
    return parse_hertz(text, hertz, &ignored);
}

static void take_comment(table_t *table, span_t line)
{
    char text[COMMENT_SIZE];
    line = restore_comment(line, text);
    const char *colon = memchr(line.at, ':', line.length);
    if (!colon) {
        return;
    }
    const span_t key = {line.at, (size_t)(colon - line.at)};
    const span_t value = span_trim((span_t){colon + 1, line.length - key.length - 1});
    const bool names_rate = span_find(key, "samplerate") || span_find(key, "sample rate");
    double hertz = 0;
    if (names_rate && scan_rate(value, &hertz)) {
        table->hertz = hertz;
    } else if (span_find(key, "channels")) {
        snprintf(table->channel_list, sizeof table->channel_list, "%.*s", (int)value.length, value.at);
    }
}

static void use_header(table_t *table, const char *text, char delimiter)
{
    snprintf(table->header_text, sizeof table->header_text, "%s", text);
    table_split(span_of(table->header_text), delimiter, &table->header);
}

/* Makes up a header for Logic 1's list of results. The result is the last of its one to three cells. */
static void use_result_header(table_t *table)
{
    const int commas = (int)table->row.count - 1;
    table->row_waiting = true;
    table->untimed = !is_number(table->row.cells[0]);
    if (table->row.count == 1) {
        table->delimiter = ',';
    }
    const words_t header =
        words("%s%.*sDecoded Protocol Result", table->untimed ? "" : "Time [s]", commas, ",,");
    use_header(table, header.s, ',');
}

/* Whatever stands above the header is a title. After sigrok's comments, any row is the header. */
static bool find_header(table_t *table)
{
    span_t line;
    while ((line.at = stream_line(table->stream, &line.length))) {
        if (is_comment(line)) {
            take_comment(table, line);
            continue;
        }
        table->delimiter = split_any(line, &table->row);
        const bool after_sigrok = *table->channel_list && table->row.count >= 2;
        if (is_bare_i2c_row(&table->row)) {
            table->row_waiting = true;
            use_header(table, "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK", ',');
            return true;
        }
        if (is_bare_result_row(&table->row)) {
            use_result_header(table);
            return true;
        }
        if (is_tektronix_row(&table->row)) {
            table->row_waiting = true;
            table->one_channel = true;
            use_header(table, ",,,Time,CH", ',');
            return true;
        }
        if (is_header(&table->row) || after_sigrok) {
            use_header(table, line.at, table->delimiter);
            return true;
        }
    }
    return STREAM_FAIL(table->stream, "the table has no header row; is it cut off?");
}

typedef struct {
    const char *names;
    ps_t unit;
} time_unit_t;

/* B5 is the micro sign in Windows-1252, and also its last byte in UTF-8. */
static bool says_microseconds(span_t text)
{
    return span_find(text, "\xB5s") != NULL;
}

/* Rigol's rows have no times. Its row of units gives the first time and the step, in the columns Start and
 * Increment. Those are no channels, and neither is a first column X, which has the sample's number. */
static void take_rigol_step(table_t *table, double step)
{
    const int increment = table_column(table, "increment");
    const int start = MAX(table_column(table, "start"), 0);
    table->hertz = step >= 1e-12 && step <= 1 ? 1 / step : 0;
    table->header.count = (size_t)MIN(increment, start);
    if (table_column(table, "x") == 0) {
        table->header.cells[0].length = 0;
    }
}

/* A row of units may stand under the header. If the first row holds values instead, it is left waiting. */
static bool take_units(table_t *table)
{
    static const time_unit_t units[] = {{"s|sec|second|seconds", SECOND},
                                        {"ms|millisecond|milliseconds", MILLISECOND},
                                        {"us|microsecond|microseconds", MICROSECOND},
                                        {"ns|nanosecond|nanoseconds", NANOSECOND}};
    double step = 0;
    if (table->row_waiting || !table_next(table)) {
        return !table->stream->failed;
    }
    if (table->time_column == NO_COLUMN &&
        table_number(table_cell(table, table_column(table, "increment")), &step)) {
        take_rigol_step(table, step);
        return true;
    }
    for (size_t i = 0; i < table->row.count; i++) {
        if (table->time_column == NO_COLUMN || isdigit((unsigned char)*table->row.cells[i].at)) {
            table->row_waiting = true;
        }
    }
    const span_t cell = table_cell(table, table->time_column);
    const row_t cell_as_row = {{cell}, 1};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (find_column(&cell_as_row, units[i].names) != NO_COLUMN) {
            table->row_waiting = false;
            table->time_unit = says_microseconds(cell) ? MICROSECOND : units[i].unit;
        }
    }
    return true;
}

/* The unit that the name of the time column shows, or 0 if it counts samples. */
static ps_t unit_from_header(const table_t *table)
{
    static const time_unit_t units[] = {{"timems|milliseconds", MILLISECOND},
                                        {"timeus|microseconds", MICROSECOND},
                                        {"timens|nanoseconds", NANOSECOND},
                                        {"sample|samples|samplenumber", 0}};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (table_column(table, units[i].names) == table->time_column) {
            return units[i].unit;
        }
    }
    const span_t name = table->header.cells[table->time_column];
    if (says_microseconds(name)) {
        return MICROSECOND;
    }
    ps_t unit = SECOND;
    /* With label=channel, sigrok-cli names no unit, and takes the largest in which a period is 1 or more. */
    if (*table->channel_list && span_is(name, "Time")) {
        while (unit > 1 && (double)unit * table->hertz > (double)SECOND) {
            unit /= 1000;
        }
    }
    return unit;
}

static bool find_time(table_t *table)
{
    table->time_column = table_column(table, TIME_NAMES);
    table->time_unit = table->time_column == NO_COLUMN ? 0 : unit_from_header(table);
    if (!take_units(table)) {
        return false;
    }
    const bool has_times = table->time_unit || table->hertz > 0;
    return has_times ||
           STREAM_FAIL(table->stream, "the table has neither times nor a sample rate; export it with either");
}

bool table_open(table_t *table, feed_t *feed, stream_t *stream)
{
    *table = (table_t){.feed = feed, .stream = stream};
    const bool opened = find_header(table) && (table->untimed || find_time(table));
    stream->exported = opened;
    return opened;
}

bool read_table(feed_t *feed, stream_t *stream)
{
    table_t table;
    plan_admit(&feed->plan, UNSEEN_EDGES);
    if (!table_open(&table, feed, stream)) {
        return false;
    }
    if (table_column(&table, "packetid|type|address|decodedprotocolresult") != NO_COLUMN) {
        return read_analyzer(&table);
    }
    if (table_column(&table, "id") != NO_COLUMN && span_find(span_of(table.header_text), ":")) {
        return read_decoded_list(&table);
    }
    return table_holds_volts(&table) ? read_scope(&table) : read_levels(&table);
}
