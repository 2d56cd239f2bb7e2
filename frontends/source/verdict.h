/* From an exploration to either traffic or a refusal.
 *
 * Whatever is not settled before the display is turned on is refused by name. After that, the run is only cut
 * short there: the initialisation is whole, and what follows is drawing. */
#ifndef FRONTENDS_SOURCE_VERDICT_H
#define FRONTENDS_SOURCE_VERDICT_H

#include "frontends/source/explore.h"
#include "sim/pipeline/feed.h"

typedef struct {
    spot_t spot;
    const char *text;
    const char *define; /* the name that would settle it, or NULL */
} gap_t;

typedef struct {
    const exploration_t *exploration;
    size_t usable; /* steps that are settled */
    bool lit;      /* among which is the display's AF */
    gap_t *gaps;   /* in order */
    size_t gap_count;
} reading_of_source_t;

/* Arduino's Wire drops what does not fit its buffer. The smallest comes first. */
enum { WIRE_BUFFER_COUNT = 3 };
extern const struct wire_buffer {
    const char *macro, *chip;
    size_t size;
} wire_buffers[WIRE_BUFFER_COUNT];

reading_of_source_t source_judge(const exploration_t *exploration);

static inline bool is_refused(const reading_of_source_t *it)
{
    return it->exploration->commands == 0 ||
           (it->gap_count > 0 && (!it->lit || it->exploration->best->run.is_past_limit));
}

/* Puts the refusal in the feed's problem. */
void source_refuse(const reading_of_source_t *it, feed_t *feed);

/* Sends the traffic, with notes on how it was read. */
bool source_send(const reading_of_source_t *it, feed_t *feed);

#endif
