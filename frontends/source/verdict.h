/* Turns an exploration into either traffic or a refusal.
 *
 * A "gap" is something that the source does not settle. If there is one before the display is turned on, the
 * file is refused, and the gap is named. A later one only cuts the run short there: the initialisation is
 * whole, and what follows is drawing. */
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
    size_t usable; /* how many steps come before the first gap */
    bool lit;      /* one of those turns the display on */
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
