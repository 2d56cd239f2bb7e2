/* The sentences that the debugger shows about a pixel, a command or a register.
 *
 * They are kept apart from the drawing, so that tests and screen readers get the same text. */
#ifndef FRONTENDS_VIEWER_STATE_WORDING_H
#define FRONTENDS_VIEWER_STATE_WORDING_H

#include "frontends/viewer/state/viewer.h"

typedef struct {
    char s[256];
} sentence_t;

typedef struct {
    const char *label;
    words_t value;
    bool changed;
} register_row_t;

/* Where an event came from: "in oled_init, oled.c:42", "on line 5", or nothing. */
sentence_t say_sender(const viewer_t *viewer, uint64_t line);

/* A caption for the glass that says why it is empty; or nothing. */
sentence_t say_caption(const viewer_t *viewer);

/* The inspector's two lines: where the pixel is, and who drew it. */
sentence_t say_pixel(const viewer_t *viewer);
sentence_t say_author(const viewer_t *viewer);

/* Its text in quotes, or the size of a picture. */
sentence_t say_element_name(const element_t *element);

void say_registers(const viewer_t *viewer, register_row_t rows[REGISTER_ROWS]);

/* An entry of the command list: its bytes or keyword, and its meaning. */
words_t say_entry_bytes(const entry_t *entry);
sentence_t say_entry(const viewer_t *viewer, const entry_t *entry);

sentence_t say_status(const viewer_t *viewer);

#endif
