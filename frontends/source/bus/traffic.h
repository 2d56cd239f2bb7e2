/* What a run has put on the bus, as a list of steps that can be undone.
 *
 * Bytes that went through the SDK are `exact`, and are replayed as they are, faults and all. Other bytes were
 * inferred from the names of functions. Of those only the commands and data are replayed, so that a wrong
 * guess about the framing is never reported as the driver's fault. */
#ifndef FRONTENDS_SOURCE_BUS_TRAFFIC_H
#define FRONTENDS_SOURCE_BUS_TRAFFIC_H

#include "core/bus/bus.h"
#include "core/bus/i2c_port.h"
#include "frontends/source/run/values.h"

enum { STEPS_MAX = 1 << 18 };

/* The opcode that turns a display on. */
enum { DISPLAY_ON = 0xAF };

typedef enum { SENT_START, SENT_BYTE, SENT_STOP, SENT_WAIT, SENT_RES, SENT_UNREAD } bus_step_kind_t;

typedef struct {
    bus_step_kind_t kind;
    byte_side_t side;
    bool exact;
    bool framed;     /* it is part of an I2C transfer */
    bool begins;     /* a call's first byte */
    bool labelled;   /* by the name of a function */
    bool maybe_data; /* if nothing else says which it is */
    value_t value;   /* a byte, a 7-bit address or a level */
    ps_t time;       /* NEVER if it is not known */
    span_t text;     /* why it is unread; or for RES#, the words before `RES` in the pin's name */
} bus_step_t;

typedef struct {
    bool open, wants_address;
    bool implied; /* no START was seen, so the transfer ends with the function that began it */
    bool exact, misframed;
    i2c_port_t port;
    value_t address;
    bool has_display;
    value_t display; /* the address that the first command went to */
    byte_side_t dc;
    bool dc_is_exact; /* its level came through the SDK */
    size_t dc_set;    /* how many times D/C has been set */
} lines_t;

typedef struct {
    bus_step_t *steps;
    size_t count;
    bool full;
    bool any_address; /* a transfer to any address is taken to be meant for the display */
    lines_t state;
} traffic_t;

typedef struct {
    size_t count;
    lines_t state;
} traffic_mark_t;

static inline traffic_mark_t traffic_mark(const traffic_t *traffic)
{
    return (traffic_mark_t){traffic->count, traffic->state};
}

void traffic_add(traffic_t *traffic, bus_step_t step);
void traffic_undo(traffic_t *traffic, const traffic_mark_t *mark);

/* After traffic_start(), the next byte is the address, in its 8-bit form. traffic_address() takes the 7-bit
 * form. */
void traffic_start(traffic_t *traffic, bool exact);
void traffic_address(traffic_t *traffic, value_t address, bool exact);
void traffic_stop(traffic_t *traffic);

/* A byte of the open I2C transfer; or else of SPI, with D/C as it stands. */
void traffic_byte(traffic_t *traffic, value_t byte, bool exact);
void traffic_labelled(traffic_t *traffic, value_t byte, byte_side_t side, bool begins);

void traffic_wait(traffic_t *traffic, ps_t time, spot_t spot);

/* Notes that this statement may send something, but that there is no telling what. */
void traffic_unread(traffic_t *traffic, spot_t spot, const char *why);

static inline bool may_be_command(const bus_step_t *step)
{
    return step->kind == SENT_BYTE &&
           (step->side == SIDE_COMMAND || (step->side == SIDE_UNSURE && !step->maybe_data));
}

static inline bool is_control_byte(value_t value)
{
    return !value.origin && (value.bits & ~(uint32_t)(CONTROL_CO | CONTROL_DC)) == 0;
}

/* Whether it is a display's I2C address, in its 7-bit form or shifted left for a write. */
static inline bool is_display_value(value_t value)
{
    return !value.origin &&
           (value.bits == I2C_ADDRESS_SA0_LOW || value.bits == I2C_ADDRESS_SA0_HIGH ||
            value.bits == I2C_ADDRESS_SA0_LOW << 1 || value.bits == I2C_ADDRESS_SA0_HIGH << 1);
}

#endif
