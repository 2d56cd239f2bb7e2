/* Finds which channels are the display's bus, by replay.
 *
 * The channels' names, and how they behave (their habits), suggest wirings. Each is decoded, and its bytes
 * are read as each controller would read them; the one that makes sense is kept. The search takes edges and
 * knows nothing of files, so it serves a capture and the pins of an emulated chip alike. */
#ifndef SIM_SEARCH_SEARCH_H
#define SIM_SEARCH_SEARCH_H

#include "sim/search/probe.h"

typedef enum {
    FOUND_NOTHING,
    FOUND_PERHAPS, /* a bus, but nothing in this block shows it to be a display's */
    FOUND_DISPLAY,
    FOUND_QUESTION, /* only the user can settle it */
} found_t;

typedef struct {
    found_t found;
    probe_t probe;
    int32_t merit;    /* to compare one FOUND_PERHAPS with another */
    bool opens_well;  /* its first few commands are sound */
    bool by_replay;   /* names alone did not give it */
    char remark[200]; /* on a name that was set aside */
    problem_t why;    /* for FOUND_NOTHING and FOUND_QUESTION */
} wiring_found_t;

/* `given` holds what the user has said of the bus and the pins. */
void search_wiring(wiring_found_t *result, const channels_t *channels, const wiring_t *given, block_t block);

#endif
