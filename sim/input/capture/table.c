#include "sim/input/capture/table.h"

#include "sim/base/quantity.h"
#include "sim/input/capture/capture.h"
#include "sim/input/common/readers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <time.h>

#define TIME_NAMES                                                                                         \
    "times|time|starttime|timestamp|seconds|second|xaxis|timesec|timems|milliseconds|timeus|microseconds|" \
    "timens|"                                                                                              \
    "nanoseconds|sample|samples|samplenumber"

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
            letters[length] = row->cells[i].at[at];
            length += isalnum((unsigned char)letters[length]) != 0;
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
    line = span_trim(span_starts(line, "\"") ? (span_t){line.at + 1, line.length - 1} : line);
    return span_starts(line, "#") ||
           (span_starts(line, "; ") && line.length > 2 && isalpha((unsigned char)line.at[2])) ||
           span_starts(line, "META ");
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

/* An oscilloscope's settings come first, two cells to a row, and a value among them may be "Sample" or
 * "Time". */
static bool is_header(const row_t *row)
{
    const int time = find_column(row, TIME_NAMES);
    return row->count >= 2 &&
           ((time != NO_COLUMN && (time == 0 || row->count > 2)) || span_is(row->cells[0], "logic") ||
            (find_column(row, "start") != NO_COLUMN && find_column(row, "increment") != NO_COLUMN));
}

/* Tektronix puts its settings beside the first rows of samples. */
static bool is_tektronix_row(const row_t *row)
{
    return row->count == 5 && span_is(row->cells[0], "Record Length") &&
           table_number(row->cells[3], &(double){0});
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

bool table_next(table_t *table)
{
    span_t line;
    if (table->row_waiting) {
        table->row_waiting = false;
        return true;
    }
    while ((line.at = stream_line(table->stream, &line.length))) {
        table_split(line, table->delimiter, &table->row);
        const bool repeated_header = *line.at > '9' && strcmp(line.at, table->header_text) == 0;
        /* #VALUE! and its kin begin as a comment does, and must not be passed over. */
        const bool spoilt = *line.at == '#' && table->row.count > 1;
        if (table->row.count > 0 && !repeated_header &&
            (isdigit((unsigned char)*line.at) || spoilt || !is_comment(line))) {
            return true;
        }
    }
    return false;
}

/* ---- Times ---- */

/* 2024-03-01T10:00:00.000001250+00:00. The zone is the same on every row, so it is left out. */
static bool scan_date(span_t cell, int64_t *seconds, decimal_t *fraction)
{
    static const uint8_t starts[] = {0, 5, 8, 11, 14, 17};
    uint64_t part[COUNT_OF(starts)];
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        if (cell.length < 19 || cell.at[4] != '-' ||
            !scan_unsigned((span_t){cell.at + starts[i], i ? 2 : 4}, 10, &part[i])) {
            return false;
        }
    }
    struct tm date = {.tm_year = (int)part[0] - 1900,
                      .tm_mon = (int)part[1] - 1,
                      .tm_mday = (int)part[2],
                      .tm_hour = (int)part[3],
                      .tm_min = (int)part[4],
                      .tm_sec = (int)part[5]};
    *seconds = timegm(&date);
    *fraction = (decimal_t){0};
    if (cell.length > 20 && (cell.at[19] == '.' || cell.at[19] == ',')) {
        scan_decimal((span_t){cell.at + 19, cell.length - 19}, true, fraction);
    }
    return true;
}

/* 1700000000.000012500: seconds since 1970 are too many to count in picoseconds. */
static bool scan_epoch(span_t cell, int64_t *seconds, decimal_t *fraction)
{
    enum { DIGITS = 10 };
    uint64_t whole = 0;
    if (cell.length <= DIGITS + 1 || !strchr(".,", cell.at[DIGITS]) ||
        !scan_unsigned((span_t){cell.at, DIGITS}, 10, &whole)) {
        return false;
    }
    *seconds = (int64_t)whole;
    return scan_decimal((span_t){cell.at + DIGITS, cell.length - DIGITS}, true, fraction) ==
           cell.length - DIGITS;
}

static bool scale(const table_t *table, decimal_t number, ps_t *time)
{
    int64_t index = 0;
    if (table->time_unit) {
        return decimal_scale(number, table->time_unit, time);
    }
    const sample_clock_t clock = sample_clock(table->hertz);
    const bool fits = decimal_scale(number, 1, &index) && (uint64_t)MAX(index, -index) <= clock.last_index;
    *time = fits ? sample_time(&clock, (uint64_t)index) : 0;
    return fits;
}

bool table_time(table_t *table, ps_t *time)
{
    const span_t cell = table_cell(table, table->time_column);
    decimal_t number;
    int64_t whole = 0;
    const bool epoch = table->time_unit == SECOND && scan_epoch(cell, &whole, &number);
    const bool plain = !epoch && cell.length && scan_decimal(cell, true, &number) == cell.length;
    if (!plain && !epoch && !scan_date(cell, &whole, &number)) {
        return STREAM_FAIL(table->stream, "`%.*s` is not a time", SPAN(cell));
    }
    bool fits = scale(table, number, time);
    if (fits && !table->has_origin) {
        table->has_origin = true;
        table->origin_seconds = whole;
        table->origin = plain && *time >= 0 && *time < DAY ? 0 : *time;
        if (table->origin || !plain) {
            feed_note(table->feed, "times count from the first row, %.*s", SPAN(cell));
        }
    }
    whole -= table->origin_seconds;
    fits = fits && !__builtin_mul_overflow(whole, SECOND, &whole) &&
           !__builtin_add_overflow(*time, whole, time) &&
           !__builtin_sub_overflow(*time, table->origin, time) && *time <= TIME_LIMIT;
    return fits || STREAM_FAIL(table->stream, "`%.*s` is past " TIME_LIMIT_TEXT, SPAN(cell));
}

/* ---- The head of the file ---- */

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
    const char *unit = span_find(value, "Hz");
    double hertz = 0;
    if ((span_find(key, "samplerate") || span_find(key, "sample rate")) && unit &&
        parse_hertz((span_t){value.at, (size_t)(unit + 2 - value.at)}, &hertz, &(problem_t){""})) {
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

static void use_result_header(table_t *table)
{
    const size_t cells = table->row.count;
    table->row_waiting = true;
    table->untimed = !table_number(table->row.cells[0], &(double){0});
    table->delimiter = cells == 1 ? ',' : table->delimiter;
    use_header(
        table,
        words("%s%.*sDecoded Protocol Result", table->untimed ? "" : "Time [s]", (int)cells - 1, ",,").s,
        ',');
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
            table->row_waiting = table->one_channel = true;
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

/* A row of units may stand under the header. Rigol's also gives the first time and the step, for its rows
 * have none. */
static bool take_units(table_t *table)
{
    static const char *const names[] = {"s|sec|second|seconds", "ms|millisecond|milliseconds",
                                        "us|microsecond|microseconds", "ns|nanosecond|nanoseconds"};
    double step = 0;
    if (table->row_waiting || !table_next(table)) {
        return !table->stream->failed;
    }
    if (table->time_column == NO_COLUMN &&
        table_number(table_cell(table, table_column(table, "increment")), &step)) {
        table->hertz = step >= 1e-12 && step <= 1 ? 1 / step : 0;
        table->header.count =
            (size_t)MIN(table_column(table, "increment"), MAX(table_column(table, "start"), 0));
        table->header.cells[0].length *= table_column(table, "x") != 0; /* the sample's number */
        return true;
    }
    const row_t cell = {{table_cell(table, table->time_column)}, 1};
    for (size_t i = 0; i < table->row.count; i++) {
        table->row_waiting |=
            table->time_column == NO_COLUMN || isdigit((unsigned char)*table->row.cells[i].at);
    }
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (find_column(&cell, names[i]) != NO_COLUMN) {
            table->row_waiting = false;
            table->time_unit =
                span_find(cell.cells[0], "\xB5s") ? MICROSECOND : SECOND / (ps_t)pow(1000, (double)i);
        }
    }
    return true;
}

static bool find_time(table_t *table)
{
    static const struct {
        const char *names;
        ps_t unit;
    } units[] = {{"timems|milliseconds", MILLISECOND},
                 {"timeus|microseconds", MICROSECOND},
                 {"timens|nanoseconds", NANOSECOND},
                 {"sample|samples|samplenumber", 0}};
    table->time_column = table_column(table, TIME_NAMES);
    table->time_unit = table->time_column == NO_COLUMN ? 0 : SECOND;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        table->time_unit =
            table_column(table, units[i].names) == table->time_column ? units[i].unit : table->time_unit;
    }
    if (table->time_unit == SECOND && span_find(table->header.cells[table->time_column], "\xB5s")) {
        table->time_unit = MICROSECOND;
    }
    /* With label=channel, sigrok-cli names no unit, and takes the largest in which a period is 1 or more. */
    if (table->time_unit == SECOND && *table->channel_list &&
        span_is(table->header.cells[table->time_column], "Time")) {
        while (table->time_unit > 1 && (double)table->time_unit * table->hertz > (double)SECOND) {
            table->time_unit /= 1000;
        }
    }
    return take_units(table) &&
           (table->time_unit || table->hertz > 0 ||
            STREAM_FAIL(table->stream,
                        "the table has neither times nor a sample rate; export it with either"));
}

bool table_open(table_t *table, feed_t *feed, stream_t *stream)
{
    *table = (table_t){.feed = feed, .stream = stream};
    stream->exported = find_header(table) && (table->untimed || find_time(table));
    return stream->exported;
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
