/* The commands of the `oledsim` program: run, check, decode and so on.
 *
 * main.c parses the options and calls one of these, which returns the exit status. `view` is a program of
 * its own (frontends/desktop/). */
#ifndef FRONTENDS_CLI_VERBS_H
#define FRONTENDS_CLI_VERBS_H

#include "frontends/common/job.h"

exit_status_t verb_judge(const options_t *options);
exit_status_t verb_decode(const options_t *options);
exit_status_t verb_live(const options_t *options);
exit_status_t verb_modules(const options_t *options);
exit_status_t verb_explain(const options_t *options);

/* Reads an input into a feed. When it is the only one, shows progress, and lets Ctrl-C end a serial port. */
bool replay(feed_t *feed, const options_t *options);

/* A whole job; NULL if out of memory. */
job_t *judge(const options_t *run);

#endif
