/* Says in words how a screen differs from its golden picture.
 *
 * Only the present screen has a layout. An element has moved if the golden picture has exactly the same
 * pixels in another place. */
#ifndef SIM_PIPELINE_CHANGES_H
#define SIM_PIPELINE_CHANGES_H

#include "sim/layout/common/screen.h"
#include "sim/picture/golden.h"
#include "sim/pipeline/sites.h"

/* A clause for each change, joined by "; ". Those that do not fit are counted. */
void changes_describe(const golden_t *golden, const screen_t *screen, const sites_t *sites, char *out,
                      size_t size);

#endif
