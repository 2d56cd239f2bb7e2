#include "sim/base/problem.h"

#include <stdarg.h>
#include <stdio.h>

void problem_set(problem_t *problem, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!*problem->text) {
        vsnprintf(problem->text, sizeof problem->text, format, arguments);
    }
    va_end(arguments);
}

void problem_locate(problem_t *problem, const char *format, ...)
{
    const problem_t cause = *problem;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
    va_end(arguments);
    append(problem->text, sizeof problem->text, ": %s", cause.text);
}
