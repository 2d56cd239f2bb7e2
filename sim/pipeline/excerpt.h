/* The user's source round a line that is cited. */
#ifndef SIM_PIPELINE_EXCERPT_H
#define SIM_PIPELINE_EXCERPT_H

#include "sim/pipeline/sites.h"

enum { SOURCE_LINES = 17, SOURCE_LINE_SIZE = 160 };

typedef struct {
    uint32_t first, count; /* the count is 0 if the file is not here */
    char lines[SOURCE_LINES][SOURCE_LINE_SIZE];
} excerpt_t;

/* With up to `around` lines on either side. Tabs become spaces. */
void excerpt_read(excerpt_t *excerpt, frame_t frame, uint32_t around);

#endif
