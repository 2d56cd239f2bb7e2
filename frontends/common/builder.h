/* Has oledsim-build make an ELF file of a project, and then runs that as any other firmware. */
#ifndef FRONTENDS_COMMON_BUILDER_H
#define FRONTENDS_COMMON_BUILDER_H

#include "frontends/common/options.h"

#define BUILDER_NAME "oledsim-build"

/* As delegate_t's `build`. */
build_result_t builder_run(feed_t *feed, stream_t *stream, problem_t *why_not);

/* Builds the driver file whose text `input` has, and gives the path of the result. With `called`, which lists
 * functions, that also has the one function of the project that calls them. */
bool builder_make_driver(feed_t *feed, const options_t *options, int input, const char *called,
                         char elf[PATH_SIZE]);

#endif
