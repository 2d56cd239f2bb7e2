/* Runs an input in one of the programs beside this one, and takes its feed back over a relay
 * (sim/pipeline/relay.h). The heavy libraries stay in those programs, and so does any crash or hang that an
 * input causes in them. */
#ifndef FRONTENDS_COMMON_DELEGATE_H
#define FRONTENDS_COMMON_DELEGATE_H

#include "frontends/common/options.h"
#include "sim/pipeline/relay.h"

delegate_t delegate_for(const options_t *options);

/* Where firmware's own output goes: standard error, if a machine may be reading standard output. */
FILE *console_of(const options_t *options);

/* ---- In the program that is handed the input ---- */

typedef struct {
    options_t options;
    problem_t problem;
    feed_t feed;
    relay_t relay;
    int input;    /* a descriptor for the input, which can be read in any order */
    bool located; /* the problem names its place already */
    bool dry_run;
    memento_t memento;
    int back; /* on which the other program may send keys */
} delegated_t;

/* False, with the message printed, if the program was not started by another. */
bool delegated_open(delegated_t *it, int argc, char **argv);

/* Sends the rest, and ends the program. */
_Noreturn void delegated_close(delegated_t *it);

#endif
