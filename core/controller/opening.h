/* The opening commands of some traffic, and how well they read as each chip's.
 *
 * Chips share many opcodes, so one opcode proves little, but a whole start-up does. This also knows the
 * opcodes of a few controllers that are not modelled, so that their traffic is not mistaken for a modelled
 * chip's. */
#ifndef CORE_CONTROLLER_OPENING_H
#define CORE_CONTROLLER_OPENING_H

#include "core/controller/controller.h"

enum { OPENING_MAX = 96 };

/* Start with all zeros. */
typedef struct {
    uint8_t bytes[OPENING_MAX];     /* that came with D/C low */
    uint8_t followers[OPENING_MAX]; /* how many came after each with D/C high, up to 255 */
    size_t count;
    bool full;
} opening_t;

/* Notes one command byte, or `count` bytes of data. For data, `byte` is ignored. */
void opening_hear(opening_t *opening, bool data, uint8_t byte, uint64_t count);

/* For a chip whose arguments go as data: whether the opcode at `at` has as many after it as it should. */
bool opening_suits(const opening_t *opening, size_t at, const command_t *command);

/* The name of an unmodelled controller that reads them clearly better than any modelled one; else NULL. */
const char *opening_stranger(const opening_t *opening);

#endif
