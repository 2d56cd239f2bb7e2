/* Which frame of a call stack to cite: the innermost in the user's own code, outside the library that draws
 * or sends. */
#ifndef FRONTENDS_ENGINES_IMAGE_CITING_H
#define FRONTENDS_ENGINES_IMAGE_CITING_H

#include "frontends/engines/image/frames.h"

typedef enum { FOR_TRAFFIC, FOR_PICTURE, FOR_TEXT } cited_for_t;

/* The frames before `first` are known to be the library's. `manifest` may have no text. */
size_t frame_to_cite(const frames_list_t *list, size_t first, cited_for_t purpose, span_t manifest);

#endif
