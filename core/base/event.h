/* An event is one thing that happens at the module's connector, with its time: bytes are written, RES#
 * moves, a supply comes up.
 *
 * Every input, whether a trace, a capture or running firmware, is turned into a stream of these. An
 * event's pointers are good only during the call that hands it on. */
#ifndef CORE_BASE_EVENT_H
#define CORE_BASE_EVENT_H

#include "core/base/units.h"

typedef enum {
    EVENT_WAIT,   /* time passes; `assumed` if nobody knows how much */
    EVENT_POWER,  /* `rail` goes to `value` millivolts; `assumed` if it was not probed */
    EVENT_RES,    /* RES# goes to `value` */
    EVENT_STRAP,  /* SA0 selects the I2C address `value` */
    EVENT_BEGIN,  /* CS# falls, or a START addresses `value` */
    EVENT_WRITE,  /* `count` `bytes`: the first is latched `at`, the others `step` apart */
    EVENT_READ,   /* likewise, into `reply` if there is one */
    EVENT_END,    /* CS# rises, or a STOP */
    EVENT_FAULT,  /* a pin decoder met `fault`; `value` counts bits or clocks */
    EVENT_MARK,   /* the user's label `text` */
    EVENT_EXPECT, /* the user's claim `expect`; the hardware ignores it */
    /* A finding of rule `value` and severity `x`, from a source that sees more than the connector. `text` has
     * the message, a newline and the hint. Those with the same `y` fold into one. */
    EVENT_FINDING,
    EVENT_REBOOT, /* the whole board loses its power and has it back, in an order that is not known */
} event_kind_t;

typedef enum { RAIL_LOGIC, RAIL_PANEL, RAIL_COUNT } rail_t;

typedef enum {
    FAULT_PARTIAL_BYTE,
    FAULT_DC_RACE,
    FAULT_NOT_SELECTED,
    FAULT_GLITCH,
    FAULT_DAMAGED_LOG, /* `text` says how */
    FAULT_DOUBT,       /* likewise, and `value` is a doubt_t */
} fault_t;

/* Why a capture or log may not show what the chip got. */
typedef enum {
    DOUBT_UNDERSAMPLED,
    DOUBT_SPIKES,
    DOUBT_UNKNOWN_LEVEL,
    DOUBT_GAP,
    DOUBT_CUT,
    DOUBT_BOUNDARIES
} doubt_t;

typedef enum {
    EXPECT_PICTURE,
    EXPECT_PIXEL,
    EXPECT_REGISTER,
    EXPECT_READ,
    EXPECT_IGNORE, /* the next picture leaves out a box at `x` and `y`, `value` wide and `step` high */
} expect_t;

typedef struct {
    event_kind_t kind;
    int32_t value;
    ps_t at;
    ps_t step; /* in a BEGIN, the clock cycle; 0 if that is unknown or is measured at the pins */
    size_t count;
    const uint8_t *bytes;
    uint8_t *reply;
    bool data;    /* the level of D/C#; I2C has control bytes instead */
    bool reading; /* I2C: the R/W# bit */
    bool nacked;  /* I2C: nobody was seen to acknowledge the address */
    bool assumed;
    union {
        rail_t rail;
        fault_t fault;
        expect_t expect;
    };
    uint16_t x, y; /* an expected pixel; x alone is an expected register */
    const char *text;
    uint64_t line;      /* where it came from; 0 in a capture, where the time says it */
    const char *source; /* the text of that line, or NULL */
} event_t;

/* Above its line number, `line` may hold the number of a place in some other file (sim/pipeline/sites.h). */
enum { LINE_BITS = 40 };

static inline uint64_t line_number(uint64_t line)
{
    return line & ((UINT64_C(1) << LINE_BITS) - 1);
}

/* Takes an event; false asks the sender to stop. */
typedef bool event_handler_t(void *context, const event_t *event);

/* A copy of an event with at most its first `count` bytes. The copy has no `reply`, because it is for a
 * second machine, and only the first answers reads. */
static inline event_t event_head(const event_t *event, size_t count)
{
    event_t head = *event;
    head.count = MIN(head.count, count);
    head.reply = NULL;
    return head;
}

/* Drops the first `count` bytes of a WRITE or READ. Returns whether any are left. */
static inline bool event_consume(event_t *event, size_t count)
{
    if (count >= event->count) {
        return false;
    }
    event->count -= count;
    event->at += (ps_t)count * event->step;
    if (event->bytes) {
        event->bytes += count;
    }
    if (event->reply) {
        event->reply += count;
    }
    return true;
}

/* The time of an event's last byte. */
static inline ps_t event_end(const event_t *event)
{
    return event->at + (event->count > 1 ? (ps_t)(event->count - 1) * event->step : 0);
}

#endif
