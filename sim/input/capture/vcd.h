/* What the two halves of the VCD reader share: vcd_header.c reads the header, and vcd.c the changes. */
#ifndef SIM_INPUT_CAPTURE_VCD_H
#define SIM_INPUT_CAPTURE_VCD_H

#include "sim/base/stream.h"
#include "sim/input/capture/capture.h"

enum { VCD_CANDIDATES = 256, VCD_ID_SIZE = 32 };

typedef struct {
    char id[VCD_ID_SIZE];
    char name[CHANNEL_NAME_SIZE];
    unsigned width;
    unsigned first_bit; /* of a wider vector, counted from its right */
    bool is_vector;
    int lowest; /* the index of the vector's rightmost bit */
    int step;   /* what each bit to the left adds to the index: 1 or -1 */
    int priority;
    unsigned order;   /* its place among the header's signals */
    unsigned channel; /* of its rightmost bit */
} vcd_signal_t;

typedef struct {
    stream_t *stream;
    capture_t *capture;
    ps_t tick;
    uint64_t ticks_per_ps;
    vcd_signal_t signals[VCD_CANDIDATES];
    size_t signal_count;
    bool all_kept;           /* every declared id is among `signals`, so any other id is an error */
    uint64_t short_ids[256]; /* the channels of each scalar whose id is one character */

    ps_t now;
    uint64_t levels, pushed;      /* the present levels, and those that the capture last got */
    uint64_t given, given_before; /* channels that have had a value */
    bool any_pushed;
    uint64_t unknown, unknown_told; /* channels that are x, and those that the capture knows to be */
    bool paused, resumed;           /* by $dumpoff and $dumpon */
    char value[LINE_LIMIT + 3 * STREAM_CHUNK];
} vcd_t;

/* Valid until the next call. Empty at the end, and on failure. */
span_t vcd_token(vcd_t *vcd);
bool vcd_skip_block(vcd_t *vcd);

/* Chooses the signals that may matter, as a design can have far more than a capture has channels. */
bool vcd_read_header(vcd_t *vcd);

#endif
