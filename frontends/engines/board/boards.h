/* The boards that --board names, such as the Uno or the Arduboy.
 *
 * Each is a row of a table: its chip, its clock, its names for the pins, and any display and buttons that
 * it carries. */
#ifndef FRONTENDS_ENGINES_BOARD_BOARDS_H
#define FRONTENDS_ENGINES_BOARD_BOARDS_H

#include "frontends/engines/board/engine.h"

/* Each list has spaces between its items. */
typedef struct {
    const char *name;
    helper_t engine;
    const char *mcu;
    double hertz;
    const char *digital, *analog; /* the chip's names for D0, D1 ... and for A0, A1 ... */
    const char *buttons;          /* NAME=PIN:VOLTS, the voltage being that of a press */
    const char *wiring;           /* ROLE=PIN, of the display that it carries */
    const char *script;           /* that runs before the user's */
    bool runs_micropython;
} board_info_t;

typedef struct {
    line_t line;
    int32_t pressed_mv; /* or PRESS_EITHER_WAY */
} pin_name_t;

/* NULL, with the problem set, unless it is one for this engine. */
const board_info_t *boards_find(const char *name, helper_t engine, problem_t *problem);

/* With no --board, a name from any board with that chip will do. */
bool boards_find_pin(board_t *board, span_t name, pin_name_t *pin);

/* What follows `key=` in a list; empty if it is not there. */
span_t boards_look_up(const char *list, span_t key);

/* If the display is on the same pins as an Arduboy's, the board is taken to be one. */
void boards_recognise(board_t *board, line_t lines[ROLE_DATA], bool *res_guessed);

#endif
