/* The link from a feed to the program that runs source or firmware for it: how to start one, what it says of
 * itself, and the way back to it. */
#ifndef SIM_PIPELINE_LINK_H
#define SIM_PIPELINE_LINK_H

#include "sim/base/stream.h"

typedef struct feed feed_t;

typedef enum { HELPER_SOURCE, HELPER_AVR, HELPER_ARM, HELPER_EXEC, HELPER_COUNT } helper_t;

/* How an input that needs one of the optional programs reaches it. All zeros, where there are none. */
typedef struct {
    bool (*has)(helper_t program);
    bool (*run)(feed_t *feed, stream_t *stream, helper_t program);
    const void *context;
    bool for_source;   /* the user has given options that only a whole driver can take */
    bool for_firmware; /* or a script */
    bool dry_run;      /* the input is being read to choose a module, and nobody watches */
} delegate_t;

enum { LIVE_KEYS = 24, KEY_NAME_SIZE = 8 };

/* What running firmware says of itself. */
typedef struct {
    bool running, has_serial;
    float speed;    /* simulated seconds to a real one, where it keeps pace with a window */
    int32_t status; /* with which a Linux program ended */
    char keys[LIVE_KEYS][KEY_NAME_SIZE]; /* that press its pins */
    char waiting[256];                   /* why nothing is drawn, if that is so */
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
