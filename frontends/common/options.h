/* The command line, which all oledsim programs share.
 *
 * options_parse() fills in an options_t, and checks that the options make sense together. The options
 * themselves are listed in option_table.c. */
#ifndef FRONTENDS_COMMON_OPTIONS_H
#define FRONTENDS_COMMON_OPTIONS_H

#include "sim/output/animation.h"
#include "sim/report/report.h"

typedef enum { EXIT_PASSED, EXIT_FINDINGS, EXIT_TROUBLE } exit_status_t;

typedef enum {
    VERB_RUN,
    VERB_CHECK,
    VERB_VIEW,
    VERB_DECODE,
    VERB_EXEC,
    VERB_AVR,
    VERB_MODULES,
    VERB_EXPLAIN,
    VERB_COUNT
} verb_t;

enum { UNSET = -1, DEFINES_MAX = 32, SCRIPTS_MAX = 256, LIBRARIES_MAX = 64 };

/* The name under which `exec --view` starts the window. No option can give it, so no user's pipe passes for a
 * relay. */
#define RELAYED_VIEW "oledsim-view (live)"

typedef struct {
    verb_t verb;
    wiring_t wiring;
    const char *png, *gif, *frames, *diff, *expect, *output, *record, *mcu, *entry, *board, *storage;
    const char *scripts[SCRIPTS_MAX];
    size_t script_count;
    const char *input, *script;       /* of this run; see options_for_run() */
    size_t run;                       /* its number, from 0 */
    const char *defines[DEFINES_MAX]; /* NAME=VALUE */
    size_t define_count;
    const char *libraries[LIBRARIES_MAX];
    size_t library_count;
    int style, colour, report, fail_on, rotate; /* an index into that option's choices, or UNSET */
    unsigned scale, jobs, baud;                 /* 0 if not given */
    ps_t at, from, to, duration, clock;         /* NEVER if not given */
    rule_set_t allowed;
    bool accept, timing, stats, layout, vcd, view, help;
    bool relayed;     /* the window's standard input is a relay */
    char unused[256]; /* what was given twice, and is passed over */
    char **operands;
    size_t operand_count;
    int argc; /* the whole, from the verb on */
    char **argv;
} options_t;

extern const char *const verb_ids[VERB_COUNT];

/* argv[0] is the verb's name. */
bool options_read(options_t *options, verb_t verb, int argc, char **argv, problem_t *problem);

/* The same, but on a mistake or --help it prints, and returns false with the exit status. */
bool options_parse(options_t *options, verb_t verb, int argc, char **argv, exit_status_t *status);

/* Each input is run once with each script. The options of one such run name its input and its script. */
size_t options_run_count(const options_t *options);
options_t options_for_run(const options_t *options, size_t index);

/* Whether --diff names a folder: one that exists, or a name that ends in a slash. */
bool options_diff_is_folder(const options_t *options);

/* A feed for one input, with the wiring that the options give. */
void options_feed(const options_t *options, feed_t *feed, const char *name, problem_t *problem);

void print_overview(FILE *out);

/* How pictures look, by the options or else by `style`'s defaults. */
appearance_t options_appearance(const options_t *options, style_t style, unsigned glass_scale,
                                const glass_t *glass);

/* Prints a problem on standard error. Returns EXIT_TROUBLE. */
exit_status_t complain(const problem_t *problem);

/* Reports a failure to write standard output, which would otherwise pass unseen. */
exit_status_t finish_output(exit_status_t status);

#endif
