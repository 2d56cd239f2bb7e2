/* What a run of a paste has sent, as a list that can be taken back. */
#ifndef SIM_INPUT_PASTE_TRAFFIC_H
#define SIM_INPUT_PASTE_TRAFFIC_H

#include "core/bus/i2c_port.h"
#include "sim/input/paste/values.h"
#include "sim/input/source/c_names.h"

enum { STEPS_MAX = 1 << 19 };

typedef enum {
    PASTED_BYTE,
    PASTED_START,
    PASTED_STOP,
    PASTED_WAIT,
    PASTED_RES,
    PASTED_LISTED, /* a byte of an array that no code sends (array.h) */
} sent_kind_t;

typedef struct {
    sent_kind_t kind;
    byte_side_t side;
    const token_t *place;
    int64_t value; /* a byte, an address, a time or a level; UNSETTLED if it is not known */
    bool is_exact; /* it is in an I2C transfer of a known SDK, and is replayed as it is, faults and all */
    bool is_drawing;
    bool begins; /* a call's first byte */
} sent_t;

enum { UNSETTLED = -1 };

typedef struct {
    bool is_open, is_exact, wants_address;
    i2c_port_t port;
    byte_side_t dc;
    size_t dc_sets;
    uint8_t preset_address; /* of the display, if it was given apart from any transfer; else 0 */
    bool presets_another;   /* such an address was given that is no display's */
    bool uses_i2c, uses_spi;
    bool holds_res, has_unknown_res;
} wires_t;

typedef struct {
    sent_t *steps;
    size_t count;
    size_t payload; /* how many of them are bytes, control bytes apart */
    wires_t wires;
} traffic_t;

typedef struct {
    size_t count, payload;
    wires_t wires;
} traffic_mark_t;

static inline traffic_mark_t traffic_mark(const traffic_t *traffic)
{
    return (traffic_mark_t){traffic->count, traffic->payload, traffic->wires};
}

static inline void traffic_undo(traffic_t *traffic, const traffic_mark_t *mark)
{
    *traffic = (traffic_t){traffic->steps, mark->count, mark->payload, mark->wires};
}

static inline bool is_command(const sent_t *step)
{
    return (step->kind == PASTED_BYTE && step->side == SIDE_COMMAND) || step->kind == PASTED_LISTED;
}

/* The commands from some step on. */
typedef struct {
    size_t count;
    size_t end;       /* the step after the last */
    uint64_t digest;  /* of their values, but for those of functions that draw */
    uint64_t sources; /* of their values and places */
    bool turn_on, set_pump;
    bool begin_afresh; /* the first turns the display off, or unlocks it */
} commands_t;

commands_t traffic_commands(const traffic_t *traffic, size_t from);
size_t traffic_count(const traffic_t *traffic, size_t from, sent_kind_t kind, byte_side_t side);

#endif
