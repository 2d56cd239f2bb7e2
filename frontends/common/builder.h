/* Has oledsim-build make an ELF file of a project, and then runs that as any other firmware. */
#ifndef FRONTENDS_COMMON_BUILDER_H
#define FRONTENDS_COMMON_BUILDER_H

#include "frontends/common/options.h"

#define BUILDER_NAME "oledsim-build"

/* As delegate_t's `build`. */
build_result_t builder_run(feed_t *feed, stream_t *stream, problem_t *why_not);

#endif
