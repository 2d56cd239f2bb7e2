/* The table of every command and option.
 *
 * The parser, --help and the man page are all made from it, so a new option is one row in option_table.c
 * and one field in options_t. */
#ifndef FRONTENDS_COMMON_OPTION_TABLE_H
#define FRONTENDS_COMMON_OPTION_TABLE_H

#include "frontends/common/options.h"

typedef enum {
    OPT_FLAG,
    OPT_TEXT,
    OPT_SETTING,
    OPT_PIN,
    OPT_DEFINE,
    OPT_SCRIPT,
    OPT_LIBRARY,
    OPT_RULE,
    OPT_CHOICE,
    OPT_NUMBER,
    OPT_TIME,
    OPT_RATE
} option_kind_t;

typedef struct {
    const char *name;
    const char *argument;
    unsigned verbs; /* a bit for each that takes it */
    option_kind_t kind;
    size_t target; /* an offset into options_t, or a setting_t */
    const char *help;
    size_t limit; /* the largest number, or how many choices */
    const char *const *choices;
    char letter;
} option_t;

typedef struct {
    const char *operands;
    const char *summary;
    size_t least, most;
} verb_info_t;

extern const option_t option_table[];
extern const size_t option_count;
extern const verb_info_t verb_info[VERB_COUNT];

void print_help(FILE *out, verb_t verb);

#endif
