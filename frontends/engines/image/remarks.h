/* Passes on what the builder of a project has to say. */
#ifndef FRONTENDS_ENGINES_IMAGE_REMARKS_H
#define FRONTENDS_ENGINES_IMAGE_REMARKS_H

#include "frontends/engines/board/engine.h"
#include "frontends/engines/image/manifest.h"

/* Its notes go to the feed, and each statement that it cut becomes a warning. */
void remarks_pass_on(span_t manifest, feed_t *feed, board_t *board);

#endif
