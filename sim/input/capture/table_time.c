/* The time of a table's row: a number in the table's unit, a date, or seconds since 1970. */
#include "sim/base/quantity.h"
#include "sim/input/capture/capture.h"
#include "sim/input/capture/table.h"

#include <string.h>
#include <time.h>

/* 2024-03-01T10:00:00.000001250+00:00. The zone is the same on every row, so it is left out. */
static bool scan_date(span_t cell, int64_t *seconds, decimal_t *fraction)
{
    enum { PARTS = 6, DATE_LENGTH = sizeof "2024-03-01T10:00:00" - 1 };
    static const uint8_t starts[PARTS] = {0, 5, 8, 11, 14, 17}; /* of the year, the month and so on */
    uint64_t part[PARTS];
    if (cell.length < DATE_LENGTH || cell.at[4] != '-') {
        return false;
    }
    for (size_t i = 0; i < PARTS; i++) {
        const span_t digits = {cell.at + starts[i], i == 0 ? 4 : 2};
        if (!scan_unsigned(digits, 10, &part[i])) {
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
    const span_t rest = {cell.at + DATE_LENGTH, cell.length - DATE_LENGTH};
    if (rest.length > 1 && (*rest.at == '.' || *rest.at == ',')) {
        scan_decimal(rest, true, fraction);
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
    const span_t rest = {cell.at + DIGITS, cell.length - DIGITS};
    return scan_decimal(rest, true, fraction) == rest.length;
}

/* Turns a number from the time column into a time. False if that is too large. */
static bool scale_time(const table_t *table, decimal_t number, ps_t *time)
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

/* Adds the whole seconds to `time`, and counts it from the table's origin. False if it is then too large. */
static bool count_from_origin(const table_t *table, int64_t whole_seconds, ps_t *time)
{
    ps_t whole = 0;
    if (__builtin_mul_overflow(whole_seconds - table->origin_seconds, SECOND, &whole)) {
        return false;
    }
    if (__builtin_add_overflow(*time, whole, time) || __builtin_sub_overflow(*time, table->origin, time)) {
        return false;
    }
    return *time <= TIME_LIMIT;
}

bool table_time(table_t *table, ps_t *time)
{
    const span_t cell = table_cell(table, table->time_column);
    decimal_t number; /* of a date or an epoch, only the fraction of a second */
    int64_t whole_seconds = 0;
    const bool epoch = table->time_unit == SECOND && scan_epoch(cell, &whole_seconds, &number);
    const bool plain = !epoch && cell.length && scan_decimal(cell, true, &number) == cell.length;
    if (!plain && !epoch && !scan_date(cell, &whole_seconds, &number)) {
        return STREAM_FAIL(table->stream, "`%.*s` is not a time", SPAN(cell));
    }
    const bool fits = scale_time(table, number, time);
    if (fits && !table->has_origin) {
        const bool keeps_times = plain && *time >= 0 && *time < DAY;
        table->has_origin = true;
        table->origin_seconds = whole_seconds;
        table->origin = keeps_times ? 0 : *time;
        if (!keeps_times) {
            feed_note(table->feed, "times count from the first row, %.*s", SPAN(cell));
        }
    }
    if (!fits || !count_from_origin(table, whole_seconds, time)) {
        return STREAM_FAIL(table->stream, "`%.*s` is past " TIME_LIMIT_TEXT, SPAN(cell));
    }
    return true;
}
