/* A feed stands between one input and all that consumes it.
 *
 * A reader calls the functions below. The feed settles the module, the bus and the supply from the options
 * and the input's header. It gives times to traffic that has none, and hands each event to its sinks, such
 * as a simulation or a trace writer. */
#ifndef SIM_PIPELINE_FEED_H
#define SIM_PIPELINE_FEED_H

#include "core/pins/stopwatch.h"
#include "sim/layout/common/screen.h"
#include "sim/pipeline/bus_clock.h"
#include "sim/pipeline/link.h"
#include "sim/pipeline/plan.h"
#include "sim/pipeline/sites.h"

/* Any of the functions may be NULL. The first two may fail, with the reason in feed->problem. */
typedef struct {
    bool (*begin)(void *context, const feed_t *feed);
    event_handler_t *event;
    void *context;
    void (*serial)(void *context, span_t text);            /* what running firmware prints */
    void (*screen)(void *context, const screen_t *screen); /* and what it has drawn, where that is followed */
} sink_t;

enum { FEED_SINKS = 5 };

/* Other files may read these fields, but change them only through the feed_, plan_, bus_clock_, link_ and
 * sites_ functions. */
struct feed {
    const char *name;
    char own_name[PATH_SIZE]; /* room for a name that the input gives itself */
    problem_t *problem;
    sink_t sinks[FEED_SINKS];
    size_t sink_count;
    outputs_t outputs;
    sites_t *sites;
    char notes[2048]; /* what was chosen for the user, a line each */

    plan_t plan;
    bus_clock_t clock;
    link_t link;

    /* What the input has shown. */
    bool cut_off;    /* the source is still running, or was stopped */
    bool open_ended; /* a log, which ends whenever the listening does */
    bool address_found;
    bool address_answered;      /* in the present transfer */
    uint64_t addresses_seen[2]; /* a bit for each I2C address */
    bool has_pins;
    bool undersampled; /* a capture has too few samples to a clock to be sure of seeing every pulse */
    stopwatch_t stopwatch;
    screen_t *screen; /* the latest; NULL unless the layout is known */
};

void feed_init(feed_t *feed, const char *name, const wiring_t *given, problem_t *problem);
void feed_free(feed_t *feed);
void feed_connect(feed_t *feed, sink_t sink);
void feed_disconnect_last(feed_t *feed);
void feed_rename(feed_t *feed, const char *name);
void feed_protect(feed_t *feed, outputs_t outputs); /* the input may not name these files */
void feed_note(feed_t *feed, const char *format, ...) PRINTF_LIKE(2, 3);

void feed_serial(const feed_t *feed, span_t text);
bool feed_screen(feed_t *feed, const screen_t *screen);

void feed_set_cut_off(feed_t *feed, bool cut_off);
void feed_leave_open(feed_t *feed);
void feed_set_undersampled(feed_t *feed, bool undersampled);
void feed_take_timing(feed_t *feed, const stopwatch_t *stopwatch); /* as measured at the pins */

/* What it means if the input ends straight after some traffic. */
ending_t feed_ending(const feed_t *feed);

/* Loads the module that the input names, unless the user has named one. */
bool feed_state_module(feed_t *feed, span_t reference);

/* Fixes the setup and tells the sinks; later calls do nothing. The functions below call it. */
bool feed_start(feed_t *feed);

/* Hands on an event that has its own time. It is an event_handler_t. */
bool feed_emit(void *feed, const event_t *event);

/* Says that from feed->clock.now on, the input may not show what the chip got. */
bool feed_doubt(feed_t *feed, doubt_t kind, const char *text);

/* These happen at feed->clock.now, and move it on by the time that the bus needs. */
bool feed_begin(feed_t *feed, uint8_t address, bool reading); /* in an I2C transfer, a repeated START */
bool feed_write(feed_t *feed, const uint8_t *bytes, size_t count, bool data);
bool feed_read(feed_t *feed, uint8_t *reply, size_t count, bool data);
bool feed_end(feed_t *feed);

/* Begins a transfer of commands or of data, on any bus. */
bool feed_open(feed_t *feed, bool data);

/* These end any transfer first. */
bool feed_now(feed_t *feed, event_t event);
bool feed_wait(feed_t *feed, ps_t time);
bool feed_power(feed_t *feed, rail_t rail, int32_t millivolts); /* or RAIL_ON */
enum { RAIL_ON = -1 };

#endif
