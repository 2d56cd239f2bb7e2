/* The one table of what names mean: which functions send commands, begin a transfer or wait, and which pins
 * are RES# and D/C.
 *
 * It is the last resort of the paste reader, of oledsim-source, and of the choice of a line to cite. */
#ifndef SIM_INPUT_SOURCE_C_NAMES_H
#define SIM_INPUT_SOURCE_C_NAMES_H

#include "sim/input/source/c_words.h"

typedef enum {
    SIDE_COMMAND,
    SIDE_DATA,
    SIDE_CONTROL,
    SIDE_ELSEWHERE, /* for another device */
    SIDE_UNSURE,
} byte_side_t;

/* ---- Functions ---- */

typedef enum {
    ROLE_OF_NOTHING,
    ROLE_OF_DELAY,
    ROLE_OF_START,
    ROLE_OF_STOP,
    ROLE_OF_ADDRESS,
    ROLE_OF_WRITER,   /* of bytes, whose meaning lies in its arguments or in what came before */
    ROLE_OF_LABELLED, /* a writer of commands, or of data */
} name_role_t;

typedef struct {
    name_role_t role;
    byte_side_t side; /* that the name gives, or SIDE_UNSURE */
    bool on_i2c, on_spi;
    ps_t unit; /* of a delay; 0 if the name does not say */
} meaning_t;

meaning_t c_name_meaning(span_t name);
bool c_name_is_display(span_t name);

/* A looser test for a writer of commands or of data, which lets any other word stand in the name. */
bool c_name_is_writer(span_t name);

/* Whether the function only carries bytes that its caller chose, or waits. */
bool c_name_passes_on(span_t name);

/* What an argument such as OLED_CMD or SSD1306_DATA_STREAM says; else SIDE_UNSURE. */
byte_side_t c_name_side(span_t text);

/* ---- Pins ---- */

typedef enum { NAMES_NO_PIN, NAMES_RES, NAMES_DC, NAMES_CS } named_pin_t;
typedef enum { NAMES_LOW, NAMES_HIGH, NAMES_NO_LEVEL } named_level_t;

/* The pin that a piece of code speaks of. `word` is set to the word that names it, unless it is NULL. */
named_pin_t c_name_pin(span_t text, span_t *word);
named_level_t c_name_level(span_t name);
bool c_name_is_gpio(span_t name);
bool c_name_sets_pin_up(span_t text);

#endif
