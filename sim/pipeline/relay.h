/* Carries a feed from one oledsim program to another: from one that runs source or firmware, to the one that
 * reports or to the window. The records are plain structs, since both ends come from one build; they are no
 * format to be kept. They are trusted too, so a relay is read only from a program that this one knows. */
#ifndef SIM_PIPELINE_RELAY_H
#define SIM_PIPELINE_RELAY_H

#include "sim/base/stream.h"
#include "sim/pipeline/feed.h"

#define RELAY_NAME "oledsim relay "
#define RELAY_MARK RELAY_NAME OLEDSIM_VERSION "\n"

typedef struct {
    FILE *out;
    const feed_t *feed;
    size_t notes_sent;
    uint64_t sites_sent;
} relay_t;

sink_t relay_sink(relay_t *relay, const feed_t *feed, FILE *out);

/* Sends what the feed holds beside its events. False once the other end has gone. */
bool relay_flush(relay_t *relay);

/* Likewise, with the feed's problem if it has one. Without this the other end takes the sender to have
 * crashed. */
void relay_finish(relay_t *relay);

bool read_relay(feed_t *feed, stream_t *stream);

/* ---- The way back, on the same socket ---- */

typedef enum {
    CONTROL_KEY_DOWN, /* `value` counts the keys of live_state_t */
    CONTROL_KEY_UP,
    CONTROL_PUSH,  /* `value` counts its knobs; `amount` is 1 for down and 0 for up */
    CONTROL_TURN,  /* by `amount` detents or steps */
    CONTROL_SLIDE, /* to `amount` of SLIDE_STEPS */
    CONTROL_REBOOT,
    CONTROL_SAVE_SCRIPT,
    CONTROL_SPEED,  /* real time is a `value` of SPEED_STEPS */
    CONTROL_SERIAL, /* a byte for the firmware */
    CONTROL_PAUSE,  /* or go on, if `value` is 0 */
    CONTROL_STOP,   /* a Linux program is sent the signal `value` */
    CONTROL_GONE,   /* is never sent: the other end has closed */
} control_kind_t;

enum { SLIDE_STEPS = 10000, SPEED_STEPS = 10000 };

typedef struct {
    control_kind_t kind;
    int32_t value, amount;
} control_t;

/* Neither waits. */
void control_send(int fd, control_t control);
bool control_take(int fd, control_t *control);

#endif
