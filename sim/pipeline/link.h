/* The link from a feed to the program that runs source or firmware for it: how to start one, what it says of
 * itself, and the way back to it. */
#ifndef SIM_PIPELINE_LINK_H
#define SIM_PIPELINE_LINK_H

#include "sim/base/stream.h"

typedef struct feed feed_t;

typedef enum {
    HELPER_SOURCE,
    HELPER_AVR,
    HELPER_ARM,
    HELPER_EXEC,
    HELPER_BUILD,
    HELPER_PYTHON,
    HELPER_COUNT
} helper_t;

/* Two nameless files in which a window keeps what the user has done, for the next build. All zeros if there
 * are none. */
typedef struct {
    int inputs, storage;
} memento_t;

typedef enum {
    BUILD_FAILED,
    BUILD_RAN,
    BUILD_IS_DRIVER, /* it is not a whole program, or cannot be built as one here, but it may hold a driver to
                        check */
} build_result_t;

/* How an input that needs one of the optional programs reaches it. All zeros, where there are none. */
typedef struct {
    bool (*has)(helper_t program);
    bool (*run)(feed_t *feed, stream_t *stream, helper_t program);
    const void *context;
    bool for_source;   /* the user has given options that only a whole driver can take */
    bool for_firmware; /* the user has given a script or storage, which only firmware can take */
    bool dry_run;      /* the input is being read to choose a module, and nobody watches */
    memento_t memento;
    /* Builds the project and runs it. For BUILD_IS_DRIVER, `why_not` may say what stopped it. */
    build_result_t (*build)(feed_t *feed, stream_t *stream, problem_t *why_not);
    bool for_driver; /* the user has named a function to check */
} delegate_t;

enum { LIVE_KEYS = 24, KEY_NAME_SIZE = 8, KNOBS_MAX = 48 };

typedef enum { KNOB_BUTTON, KNOB_SWITCH, KNOB_ENCODER, KNOB_SLIDER } knob_kind_t;

/* Something on the board that the user can work. */
typedef struct {
    knob_kind_t kind;
    char label[36], value[16];
    float share; /* how far along a slider is; 1 for a button that is down, or a switch that is high */
} knob_t;

/* What running firmware says of itself. */
typedef struct {
    bool running, has_serial;
    bool building; /* `message` says how far the build has got */
    bool hurrying; /* it runs ahead to the time that the user wants to see */
    ps_t time;
    float speed;    /* simulated seconds to a real one, where it keeps pace with a window */
    int32_t status; /* the exit status of a Linux program */
    char keys[LIVE_KEYS][KEY_NAME_SIZE]; /* the names of the keys that press its pins */
    char waiting[256];                   /* why nothing is drawn, if that is so */
    char message[160];
    size_t knob_count;
    knob_t knobs[KNOBS_MAX];
} live_state_t;

typedef struct {
    delegate_t delegate;
    live_state_t live;
    int back; /* the descriptor of the relay that is being read, or -1 */
} link_t;

void link_delegate(link_t *link, delegate_t delegate);
void link_attach(link_t *link, int back);
void link_report(link_t *link, const live_state_t *live);
void link_detach(link_t *link);

/* What it would take to have one of the optional programs, as the end of a sentence. */
const char *link_lacks(const link_t *link, helper_t program);

#endif
