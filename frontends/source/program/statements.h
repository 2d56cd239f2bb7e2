/* The user's code as the compiler saw it: a statement to a line, with its macros expanded.
 *
 * It is read from the section .oledsim, which builder/driver/unit.py writes. A macro's name stands where it
 * was used, after an @. */
#ifndef FRONTENDS_SOURCE_PROGRAM_STATEMENTS_H
#define FRONTENDS_SOURCE_PROGRAM_STATEMENTS_H

#include "frontends/source/program/keep.h"

/* The number of a statement. The first is 1. */
typedef uint32_t spot_t;

typedef struct {
    const char *file; /* empty if the builder added it */
    uint32_t line;
    bool in_function, in_class;
    const char *original;  /* the user's line */
    const char *text;      /* with its strings emptied */
    const char *failure;   /* the compiler's error, if it was cut; else NULL */
    const char *unsettled; /* a macro of an #if near it, which an absent header may define; else NULL */
} statement_t;

/* A file that was compiled. */
typedef struct {
    const char *name;
    spot_t before; /* its line N is statement `before + N` */
} compiled_unit_t;

typedef struct {
    span_t manifest;
    statement_t *list;
    size_t count;
    compiled_unit_t *units;
    size_t unit_count;
} statements_t;

void statements_read(statements_t *it, span_t manifest);

/* The statement at a file and line of the debugging information; 0 if the file is not the user's. */
spot_t statements_spot(const statements_t *it, const char *file, uint32_t line);

/* The statement that has that element of a table of plain values, which begins at `table`. If it cannot be
 * found, `table` itself. */
spot_t statements_element(const statements_t *it, spot_t table, size_t index);

/* The first statement outside any function that declares a function of that name, preferring one with that
 * many parameters; or 0. */
spot_t statements_prototype(const statements_t *it, const char *name, size_t parameters);

/* Whether any function assigns to that name or takes its address, but for those that `except` lists. */
bool statements_set(const statements_t *it, const char *name, const char *except);

/* Splits what is between the brackets of `name(...)` at its commas. SIZE_MAX if the text has no such call. */
size_t split_call(const char *text, const char *name, span_t *parts, size_t room);

#endif
