/* One line of a hex log, such as "I (312) oled: write addr=0x3C len=2 00 AF". It has a head, which may give
 * the address, the length and the direction among other words, and then the bytes. */
#ifndef SIM_INPUT_LOG_HEX_LINE_H
#define SIM_INPUT_LOG_HEX_LINE_H

#include "sim/base/stream.h"
#include "sim/pipeline/feed.h"

typedef enum {
    LAYOUT_ADDRESSED, /* an I2C address, then a control byte */
    LAYOUT_CONTROL,   /* a control byte first */
    LAYOUT_LABELLED,  /* a word says whether the bytes are commands or data */
} layout_t;

typedef struct {
    layout_t layout;
    bool stamped; /* the first number on a line is a time or a count */
    bool decimal;
    bool dc_column; /* the label is the level of D/C, 0 or 1 */
} log_style_t;

enum { NOT_GIVEN = -1, LINE_BYTES_MAX = 1 << 16, SEVEN_BIT_MAX = 0x7F };

typedef struct {
    int address;       /* as written: 7 or 8 bits; or NOT_GIVEN */
    int data;          /* 1 if the label says data, 0 if it says commands; or NOT_GIVEN */
    int64_t length;    /* the number of bytes that the line declares; or NOT_GIVEN */
    bool exact_length; /* `length` is known not to count the address */
    bool reading, nacked;
    bool stamped;   /* a time or a count was found in the head */
    bool elided;    /* it ends in "..." */
    bool bare;      /* the head has no word */
    bool like_mac;  /* six bytes joined by colons or dashes, as a network address is */
    uint64_t shape; /* a hash of the head's words and the notation, which the lines of one printf() share */
    span_t broken;  /* a word among the bytes that is no byte */
    size_t count;
    uint8_t bytes[LINE_BYTES_MAX];
} hex_line_t;

void hex_line_parse(hex_line_t *line, span_t text, log_style_t style);

/* Sends the line's bytes in the open transfer. Where it is cut short, says so, and pads display data
 * with 00. */
bool hex_line_send(const hex_line_t *line, feed_t *feed, bool data);

/* Sets a feed up for a log, which has no clock and may begin anywhere. */
void log_begin(feed_t *feed, bus_t bus);

/* False at the end, and on failure. The line is valid until the next call. */
static inline bool log_next_line(stream_t *stream, span_t *line)
{
    line->at = stream_line(stream, &line->length);
    return line->at != NULL;
}

/* Notes how many lines were no traffic, if any. */
void log_count_others(feed_t *feed, uint64_t lines);

/* The 7-bit addresses 78 to 7B are reserved, so they can only be 8-bit ones. */
static inline bool is_8_bit_address(unsigned address)
{
    return address > SEVEN_BIT_MAX || is_display_address((int32_t)address >> 1);
}

#endif
