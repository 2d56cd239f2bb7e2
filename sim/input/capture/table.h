/* Reads CSV files, as analysers write them and as spreadsheets save them again.
 *
 * table_open() finds the delimiter, the header and the column of times. Then one of the read_ functions
 * takes the rows, which hold levels, volts or decoded bytes. */
#ifndef SIM_INPUT_CAPTURE_TABLE_H
#define SIM_INPUT_CAPTURE_TABLE_H

#include "sim/base/stream.h"
#include "sim/pipeline/feed.h"

enum { CELLS_MAX = 80, COMMENT_SIZE = 1024, NO_COLUMN = -1 };

typedef struct {
    span_t cells[CELLS_MAX];
    size_t count;
} row_t;

typedef struct {
    feed_t *feed;
    stream_t *stream;
    char delimiter;
    char header_text[4096];
    row_t header;
    row_t row;
    bool row_waiting;                /* the first row has already been read */
    bool one_channel;                /* the file holds one channel, and the others are in files beside it */
    char channel_list[COMMENT_SIZE]; /* from a comment */
    double hertz;                    /* from a comment */

    bool untimed; /* it has no times, which only a list of decoded bytes may lack */
    int time_column;
    ps_t time_unit; /* 0 if the column counts samples */
    bool has_origin;
    int64_t origin_seconds; /* of the first row, if its time is a date or counts from 1970 */
    ps_t origin;            /* what is taken off each time, besides those seconds */
} table_t;

/* Reads as far as the first row. */
bool table_open(table_t *table, feed_t *feed, stream_t *stream);

/* False at the end, and on failure. Blank rows and comments are passed over. */
bool table_next(table_t *table);

/* The column with one of these names, "a|b", compared by their letters and digits alone. */
int table_column(const table_t *table, const char *names);
span_t table_cell(const table_t *table, int column); /* empty if there is none */

void table_split(span_t line, char delimiter, row_t *row);
bool table_number(span_t cell, double *value);

/* The row's time. A table that starts before zero, or on a date, is moved to start at zero. */
bool table_time(table_t *table, ps_t *time);

bool read_levels(table_t *table);
bool read_analyzer(table_t *table);
bool read_decoded_list(table_t *table); /* DSView's */

bool table_holds_volts(const table_t *table);
bool read_scope(table_t *table);

#endif
