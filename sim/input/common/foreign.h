/* Formats that oledsim knows and does not read.
 *
 * Each function returns advice on what to give oledsim instead, or NULL if it recognises nothing. */
#ifndef SIM_INPUT_COMMON_FOREIGN_H
#define SIM_INPUT_COMMON_FOREIGN_H

#include "sim/base/text.h"

#define SHELL_WAY_IN "run it with `oledsim exec -- sh FILE`"

const char *foreign_by_name(const char *name);
const char *foreign_by_magic(span_t head);

/* For a line that no other format could hold. */
const char *foreign_by_line(span_t line);

/* For a line that looks like Python, Rust or Lua, though a log or a comment in C could hold it too. */
const char *foreign_by_manner(span_t line);

#endif
