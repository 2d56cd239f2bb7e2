/* Prints a controller's commands as a table, for `oledsim modules ID`. */
#ifndef SIM_DECODE_COMMAND_TABLE_H
#define SIM_DECODE_COMMAND_TABLE_H

#include "core/controller/controller.h"

#include <stdio.h>

#define COMMAND_TABLE_KEY                                                                  \
    "Each byte is hex or eight bits: letters are fields, x is unused, and . is ignored.\n" \
    "A wrong fixed bit, or an unused one that is set, is masked and reported."

void print_command_table(FILE *out, const controller_t *controller);

#endif
