/* Places in the user's own code, for input that is not itself the text to be cited: a driver with its
 * headers, or firmware with symbols. An event's `line` then holds the number of a site above its line number
 * (core/base/event.h).
 *
 * Sites are only ever added, and never move, so another thread may read those that it has been told of. */
#ifndef SIM_PIPELINE_SITES_H
#define SIM_PIPELINE_SITES_H

#include "core/base/event.h"
#include "sim/base/text.h"

enum { SITE_FRAMES_MAX = 32 };

/* An empty function or file, or a line of 0, is not known. */
typedef struct {
    const char *function, *file;
    uint32_t line;
} frame_t;

typedef struct {
    uint32_t count, cited; /* the frame that a finding names */
    frame_t frames[];      /* the innermost first */
} site_t;

typedef struct sites sites_t;

/* Copies the frames, and returns what events of that place carry as their `line`; 0 if there is no
 * more room. */
uint64_t sites_add(sites_t **sites, const frame_t *frames, size_t count, size_t cited);
void sites_free(sites_t *sites);

/* NULL if the line has no site. */
const site_t *sites_find(const sites_t *sites, uint64_t line);

/* The frame to cite. Its file is `name` if the line has no site, or if the site has no file. */
frame_t sites_cite(const sites_t *sites, uint64_t line, const char *name);

#endif
