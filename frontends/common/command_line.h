/* Builds the words of a command, for a program that oledsim starts. */
#ifndef FRONTENDS_COMMON_COMMAND_LINE_H
#define FRONTENDS_COMMON_COMMAND_LINE_H

#include "sim/base/text.h"

#include <string.h>

enum { COMMAND_WORDS_MAX = 256 };

typedef struct {
    const char *words[COMMAND_WORDS_MAX + 1];
    size_t count;
} command_line_t;

/* An option whose value is NULL is left out. */
static inline void command_line_add(command_line_t *command, const char *name, const char *value)
{
    if (value && command->count + 2 <= COMMAND_WORDS_MAX) {
        command->words[command->count++] = name;
        command->words[command->count++] = value;
    }
}

/* Such a program answers in lines that begin with a keyword. Gives the rest, or NULL if it has another. */
static inline const char *answer_after(const char *line, const char *keyword)
{
    return span_starts(span_of(line), keyword) ? line + strlen(keyword) : NULL;
}

#endif
